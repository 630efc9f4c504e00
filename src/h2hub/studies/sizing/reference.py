"""The sizing problem on the Pyomo model: the extensive form and progressive hedging."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any

import numpy as np

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError, SolveError
from h2hub.optimize import backend
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.optimize.risk import NEUTRAL, measure
from h2hub.optimize.solution import Solution, seconds_of
from h2hub.optimize.value import combine
from h2hub.progress import progress
from h2hub.studies.sizing.case import FLOWS, Case
from h2hub.studies.sizing.fast import FastSizing
from h2hub.studies.sizing.infeasible import check_curtailment, explain
from h2hub.studies.sizing.kernel.recourse import all_flows
from h2hub.studies.sizing.model import build_model


class PyomoSizing:
    """mpi-sppy is imported where it is used, because importing it starts MPI."""

    def __init__(self, case: Case, solver: Solver, executor: Executor = SERIAL):
        self.case, self.solver, self.executor = case, solver, executor

    @cached_property
    def models(self) -> backend.Models:
        case = self.case
        return backend.Models(case.scenarios.probability, partial(build_model, case), _guess(case))

    def solve(self, *, verbose: bool = False) -> Solution:
        sizing = self.case.sizing
        with self._explained():
            if sizing.method == "ph" and len(self.models) > 1:
                from h2hub.optimize.hedging import solve_hedging

                comm = self.executor.comm
                return solve_hedging(self.models, self.solver, sizing.risk, sizing.ph, comm)
            return self._extensive(verbose=verbose)[0]

    def cost_of(self, design: np.ndarray) -> float:
        costs = np.array([cost for cost, _ in self._operate(design)])
        return measure(costs, self.case.scenarios.probability, self.case.sizing.risk)

    def schedules(self, design: np.ndarray) -> Iterator[np.ndarray]:
        """Each scenario's best operation, as the rows of FLOWS."""
        return (flows for _, flows in self._operate(design))

    def mean_value(self) -> "PyomoSizing":
        return PyomoSizing(self.case.on(self.case.scenarios.mean()), self.solver)

    def wait_and_see(self, start: np.ndarray) -> Solution:
        if self.case.pooled and self.case.sizing.risk.weight:
            return self._extensive(tied=False)[0]
        if self.case.pooled:  # As one MILP, with every scenario's integers, this takes hours.
            return FastSizing(self.case, self.solver, self.executor).wait_and_see(start)
        alone = [solution for solution, _ in self._each("Wait and see", None)]
        return combine(alone, self.case.scenarios.probability, self.case.sizing.risk)

    def _operate(self, design: np.ndarray) -> list[tuple[float, np.ndarray]]:
        with self._explained(design):
            if self.case.pooled:
                models = self._extensive(design=design)[1]
                return [(model.cost(), _flows(model)) for model in models]
            return [(solution.cost, flows) for solution, flows in self._each("Operate", design)]

    def _extensive(self, **options: Any) -> tuple[Solution, list[Any]]:
        from h2hub.optimize.extensive import solve_extensive

        return solve_extensive(self.models, self.solver, self.case.sizing.risk, **options)

    def _each(self, what: str, design: np.ndarray | None) -> list[tuple[Solution, np.ndarray]]:
        scenarios = self.case.scenarios
        cases = [self.case.on(scenarios.take([s])) for s in range(len(scenarios))]
        work = partial(_solve_alone, self.solver, design)
        return list(
            progress(backend.in_processes(work, cases, self.executor.threads), what, len(cases))
        )

    @contextmanager
    def _explained(self, design: np.ndarray | None = None) -> Iterator[None]:
        check_curtailment(self.case, (self.case.most_units if design is None else design)[0])
        try:
            yield
        except InfeasibleError as error:
            if cause := explain(self.case, design):
                raise InfeasibleError(cause) from None
            raise SolveError(f"{error} Method benders finds it feasible; use that.") from None


def _guess(case: Case) -> np.ndarray | None:
    try:
        return FastSizing(case, Solver(gap=1e-3)).solve(risk=NEUTRAL).design
    except SolveError:
        return None


def _solve_alone(
    solver: Solver, design: np.ndarray | None, case: Case
) -> tuple[Solution, np.ndarray]:
    model = build_model(case, 0)
    backend.add_objective(model, NEUTRAL)
    first_stage = list(model.design.values())
    box = backend.box_of(first_stage) if design is None else (design, design)
    program = backend.program(model, first_stage, solver, _guess(case) if design is None else None)
    run = program.run(box, seconds=seconds_of(solver))
    program.load()
    return run.solution(solver), _flows(model)


def _flows(model: Any) -> np.ndarray:
    made, stored, withdrawn, blended, bought, _ = np.array(
        [[var.value for var in model.component(flow).values()] for flow in FLOWS]
    )
    # Where compression is free, an LP may store and withdraw at once.
    return all_flows(np.array([made, blended, bought, stored - withdrawn]))

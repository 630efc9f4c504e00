"""The sizing problem on the Pyomo model: the extensive form and progressive hedging."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError, SolveError
from h2hub.hub.component import Design
from h2hub.optimize import backend
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.optimize.risk import NEUTRAL, measure
from h2hub.optimize.solution import Solution, seconds_of
from h2hub.optimize.value import combine
from h2hub.progress import progress
from h2hub.studies.sizing.case import Case, Flows
from h2hub.studies.sizing.infeasible import explain
from h2hub.studies.sizing.model import build_model
from h2hub.studies.sizing.problem import BendersSizing


class PyomoSizing:
    """mpi-sppy is imported where it is used, because importing it starts MPI."""

    def __init__(self, case: Case, solver: Solver, executor: Executor = SERIAL):
        self.case, self.solver, self.executor = case, solver, executor

    @cached_property
    def models(self) -> backend.Models:
        """The scenarios' models, and a design to try first."""
        case = self.case
        return backend.Models(case.scenarios.probability, partial(build_model, case), _guess(case))

    def solve(self, *, verbose: bool = False) -> Solution:
        """The best design, by the configured method."""
        sizing = self.case.sizing
        with self._explained():
            if sizing.method == "ph" and len(self.models) > 1:
                from h2hub.optimize.hedging import solve_hedging

                comm = self.executor.comm
                found = solve_hedging(self.models, self.solver, sizing.risk, sizing.ph, comm)
            else:
                found = self._extensive(verbose=verbose)[0]
        return _or_nothing(self.case, self.solver, found)

    def cost_of(self, design: Design) -> float:
        """Under the risk measure."""
        costs = np.array([cost for cost, _ in self._operate(design)])
        return measure(costs, self.case.scenarios.probability, self.case.sizing.risk)

    def schedules(self, design: Design) -> Iterator[Flows]:
        """Each scenario's best operation."""
        return (flows for _, flows in self._operate(design))

    def mean_value(self) -> "PyomoSizing":
        """The problem on the mean scenario."""
        return PyomoSizing(self.case.on(self.case.scenarios.mean()), self.solver)

    def wait_and_see(self, start: Design) -> Solution:
        """With each scenario sized alone."""
        if (
            self.case.pooled
            and self.case.sizing.risk.weight
            and not self.case.builds_nothing(start)
        ):
            return self._extensive(tied=False)[0]
        if self.case.pooled:  # As one MILP, with every scenario's integers, this takes hours.
            return BendersSizing(self.case, self.solver, self.executor).wait_and_see(start)
        alone = [solution for solution, _ in self._each("Wait and see", None)]
        return combine(alone, self.case.scenarios.probability, self.case.sizing.risk)

    def _operate(self, design: Design) -> list[tuple[float, Flows]]:
        if self.case.builds_nothing(design):
            buying = BendersSizing(self.case, self.solver)
            flows = list(buying.schedules(design))
            return list(zip(self.case.accounts(design, flows)["cost"], flows, strict=True))
        with self._explained(design):
            if self.case.pooled:
                models = self._extensive(design=self.case.vector(design))[1]
                return [(model.cost(), _flows(self.case, model)) for model in models]
            return [(solution.cost, flows) for solution, flows in self._each("Operate", design)]

    def _extensive(self, **options: Any) -> tuple[Solution, list[Any]]:
        from h2hub.optimize.extensive import solve_extensive

        return solve_extensive(self.models, self.solver, self.case.sizing.risk, **options)

    def _each(self, what: str, design: Design | None) -> list[tuple[Solution, Flows]]:
        cases = [replace(self.case.take([s]), cache={}) for s in range(len(self.case.scenarios))]
        work = partial(_solve_alone, self.solver, design)
        solved = backend.in_processes(work, cases, self.executor.threads)
        return list(progress(solved, what, len(cases)))

    @contextmanager
    def _explained(self, design: Design | None = None) -> Iterator[None]:
        self.case.check_needs(design or self.case.most)
        try:
            yield
        except InfeasibleError as error:
            if cause := explain(self.case, design):
                raise InfeasibleError(cause) from None
            raise SolveError(f"{error} Method benders finds it feasible; use that.") from None


def _guess(case: Case) -> np.ndarray | None:
    try:
        return case.vector(BendersSizing(case, Solver(gap=1e-3)).solve(risk=NEUTRAL).design)
    except SolveError:
        return None


def _solve_alone(solver: Solver, design: Design | None, case: Case) -> tuple[Solution, Flows]:
    model = build_model(case, 0)
    backend.add_objective(model, NEUTRAL)
    first_stage = list(model.design.values())
    integer = backend.integers_of(first_stage)
    box = backend.box_of(first_stage) if design is None else (case.vector(design),) * 2
    program = backend.program(model, first_stage, solver, _guess(case) if design is None else None)
    run = program.run(box, seconds=seconds_of(solver))
    program.load()
    found = run.solution(solver, integer)
    return (found if design else _or_nothing(case, solver, found)), _flows(case, model)


def _or_nothing(case: Case, solver: Solver, found: Solution) -> Solution:
    named = replace(found, design=case.named(found.design))
    return (
        BendersSizing(case, solver).or_nothing(named, case.sizing.risk)
        if case.builds_nothing(case.nothing)
        else named
    )


def _flows(case: Case, model: Any) -> Flows:
    values = {n: [x.value or 0.0 for x in model.hourly[n]] for n in case.flows}
    flows: Flows = {name: np.array(hourly) for name, hourly in values.items()}
    return case.netted(flows | ({"hook_cost": model.hook_cost()} if case.sizing.hook.path else {}))

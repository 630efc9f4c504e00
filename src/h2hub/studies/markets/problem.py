"""The day as a two-stage program, by the configured method."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pyomo.environ as pyo

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError, OutOfTimeError
from h2hub.optimize import backend
from h2hub.optimize.risk import NEUTRAL
from h2hub.optimize.solution import Solution, status_of
from h2hub.optimize.value import combine
from h2hub.progress import progress
from h2hub.studies.markets.case import Case
from h2hub.studies.markets.model import add_shared_adversary, add_steps, allowance_of, build_model
from h2hub.studies.markets.operation import Operation, Steps, rows_of
from h2hub.studies.markets.plant import MWH, POWER

Solved = tuple[Solution, Operation]


@dataclass(frozen=True)
class Scheduling:
    """Its costs include `Operation.steering`. mpi-sppy is imported where it is used, because
    importing it starts MPI."""

    case: Case
    solver: Solver
    budget_hours: float = 0

    @cached_property
    def allowance(self) -> np.ndarray:
        """As in `Case`, found once for all scenarios."""
        try:
            return allowance_of(self.case)
        except InfeasibleError:
            raise self._infeasible() from None

    @property
    def models(self) -> backend.Models:
        """The scenarios' models, with the adversary."""
        case, budget = replace(self.case, allowance=self.allowance), self.budget_hours
        if case.hub.adversary == "each_scenario" or budget == 0:
            return backend.Models(case.probability, partial(build_model, case, budget))
        shared = partial(add_shared_adversary, budget * case.per_hour)
        return backend.Models(case.probability, partial(build_model, case, 0), coupling=shared)

    def schedule(self) -> Solved:
        """The best schedule and its operation."""
        hub = self.case.hub
        if hub.method == "ef" or len(self.case.probability) == 1:
            return self.operate(None)
        from h2hub.optimize.hedging import solve_hedging

        hedged = solve_hedging(self.models, self.solver, NEUTRAL, hub.ph)
        # Set points a little off the consensus can leave load unserved, at many times its price.
        # So only the commitment is kept, and one LP over all scenarios chooses the rest.
        commitment = hedged.design.copy()
        commitment[: len(self.case.plant.flows) * len(self.case.hours)] = np.nan
        timed_out = hedged.status == "time_limit"
        try:
            found, operation = self.operate(commitment)
        except OutOfTimeError:
            (found, operation), timed_out = self.operate(hedged.design), True
        bound = min(hedged.lower_bound, found.cost)
        status = status_of(found.cost, bound, self.solver, timed_out)
        return Solution(found.design, found.cost, bound, status, [(bound, found.cost)]), operation

    def operate(self, design: np.ndarray | None, *, tied: bool = True) -> Solved:
        """The best operation under this day-ahead schedule, or under the best one."""
        from h2hub.optimize.extensive import solve_extensive

        try:
            found, models = solve_extensive(self.models, self.solver, design=design, tied=tied)
        except InfeasibleError:
            raise self._infeasible() from None
        return found, Operation.of(self.case, models)

    def _infeasible(self) -> InfeasibleError:
        return InfeasibleError(
            f"On {self.case.hours[0]:%Y-%m-%d} the hub cannot keep its own limits, even with "
            "load left unserved. Lower the min_mw of a unit that is always on, or raise "
            "ramp_mw_per_hour or the limits under markets.connection."
        )

    def solve(self) -> Solution:
        """The best schedule."""
        return self.schedule()[0]

    def cost_of(self, design: np.ndarray) -> float:
        """The cost of a given schedule."""
        return self.operate(design)[0].cost

    def mean_value(self) -> "Scheduling":
        """The problem of the mean scenario."""
        mean = np.tensordot(self.case.probability, self.case.demand, 1)
        return replace(self, case=self.case.certain(mean))

    def wait_and_see(self, start: np.ndarray) -> Solution:
        """The cost with a schedule for each scenario."""
        if self.models.coupling:
            return self.operate(None, tied=False)[0]
        case = replace(self.case, allowance=self.allowance)
        alone = [replace(self, case=case.certain(day)).solve() for day in case.demand]
        return combine(alone, self.case.probability, NEUTRAL)


def sweep(
    case: Case, solver: Solver, budgets_hours: Iterable[float], processes: int = 1
) -> dict[float, Solved]:
    """Each budget takes the best of all schedules found, so no gap lets cost fall as it grows."""
    budgets = sorted(set(budgets_hours))
    problems = [Scheduling(case, solver, budget) for budget in budgets]
    work = backend.in_processes(Scheduling.schedule, problems, processes)
    found = list(progress(work, "Budgets", len(budgets)))
    best = {}
    for budget, (own, _) in zip(budgets, found, strict=True):
        costs = [run.cost(budget) + run.steering for _, run in found]
        cost, (solution, run) = min(costs), found[np.argmin(costs)]
        bound = min(own.lower_bound, cost)
        status = status_of(cost, bound, solver, own.status == "time_limit")
        best[budget] = (
            Solution(solution.design, run.cost(budget), bound - run.steering, status),
            run,
        )
    return best


def nearest_plan(operation: Operation) -> Operation:
    """Of the day-ahead plans of equal cost, the one nearest to what the units will do.

    Gas has one price in both stages, so a plan could burn it to no purpose and hand it back in real
    time. All that bears on the cost or on the real-time operation stays as it is.
    """
    case, plan = operation.case, operation.plan
    plant, hours = case.plant, range(len(case.hours))
    expected = operation.expected_flow
    rows = zip(plant.regions, operation.on.tolist(), strict=True)
    on = {(name, t): row[t] for name, row in rows for t in hours}
    model = pyo.ConcreteModel()
    hub = model.day_ahead = pyo.Block()
    add_steps(hub, plant, on, 1, case.forecast)
    held = [(hub.slack.values(), plan.slack), (hub.flow[POWER, :], plan.flow[POWER])]
    if case.hub.stores_return == "each_hour":
        held.append((hub.level.values(), plan.level))
    for variables, values in held:
        for var, value in zip(variables, values.ravel().tolist(), strict=True):
            var.bounds = value, value

    flows, mw = list(hub.flow.values()), [MWH[flow.unit] for flow in plant.flows for _ in hours]
    model.objective = pyo.Objective(expr=backend.add_distance(model, flows, expected.ravel(), mw))
    program = backend.program(model, flows, Solver())
    program.run(backend.box_of(flows))
    program.load()
    found = (rows_of(part, len(hours)) for part in (hub.flow, hub.level, hub.slack))
    return replace(operation, plan=Steps(*found))

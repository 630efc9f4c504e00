"""The sizing problem by Benders decomposition, and the choice among the methods."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from h2hub.config.solver import Risk, Solver
from h2hub.errors import InfeasibleError, InputError, SolveError
from h2hub.hub.component import Design
from h2hub.optimize.benders import Cuts, StoppingTest
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.optimize.multipliers import Priced, Trials, price_limits
from h2hub.optimize.risk import NEUTRAL, measure
from h2hub.optimize.solution import Solution, status_of
from h2hub.optimize.value import combine
from h2hub.progress import progress
from h2hub.studies.sizing.case import Case, Flows
from h2hub.studies.sizing.infeasible import benders_for, explain
from h2hub.studies.sizing.kernel.coverage import simplified
from h2hub.studies.sizing.recourse import recourse_of, route_of

if TYPE_CHECKING:
    from h2hub.studies.sizing.extensive import PyomoSizing

# Larger sets first size a few of their scenarios, and start from there.
_PILOT_SCENARIOS = 6
Allowance = np.ndarray | None


def sizing_problem(
    case: Case, solver: Solver, executor: Executor = SERIAL
) -> "BendersSizing | PyomoSizing":
    """By the configured method."""
    if case.sizing.method == "benders":
        return BendersSizing(case, solver, executor)
    from h2hub.studies.sizing.extensive import PyomoSizing  # Its imports are slow.

    return PyomoSizing(case, solver, executor)


class BendersSizing:
    """Solves, fixed designs and wait-and-see, on the second stage that `recourse_of` chooses."""

    def __init__(
        self, case: Case, solver: Solver, executor: Executor = SERIAL, allowance: Allowance = None
    ):
        self.case, self.solver, self.executor = case, solver, executor
        self.recourse = recourse_of(case, executor, allowance)
        self.benders = benders_for(self.recourse)

    def solve(
        self, start: Design | None = None, risk: Risk | None = None, *, verbose: bool = False
    ) -> Solution:
        """The best design, under the case's risk measure unless another is given."""
        case, risk = self.case, risk or self.case.sizing.risk
        case.check_needs(case.most)
        if case.pooled and risk.weight:
            raise InputError(
                "This step cannot do annual_limits: on_average with a risk weight. "
                "Use annual_limits: each_scenario."
            )
        first = case.vector(start or self._first_guess())
        try:
            found = self.benders.minimise(first, self.solver, risk, verbose=verbose)
        except InfeasibleError as error:
            raise InfeasibleError(explain(case) or str(error)) from None
        return self.or_nothing(replace(found, design=case.named(found.design)), risk)

    def or_nothing(self, hub: Solution, risk: Risk) -> Solution:
        """The best hub, or building nothing if that is allowed and costs less."""
        case = self.case
        if not case.builds_nothing(case.nothing):
            return hub
        costs = self.recourse.at(case.nothing).price(case.vector(case.nothing), 0).cost
        if (cost := measure(costs, self.recourse.probability, risk)) >= hub.cost:
            return hub
        bound = min(hub.lower_bound, cost)
        status = status_of(cost, bound, self.solver, hub.status == "time_limit")
        return Solution(case.nothing, cost, bound, status, [*hub.progress, (bound, cost)])

    def _first_guess(self) -> Design:
        """From a pilot, if there is a far quicker problem: the kernel's, or a few scenarios."""
        case, scenarios = self.case, self.case.scenarios
        hourly_kg = scenarios.probability @ scenarios["hydrogen_demand_kg"].mean(axis=1)
        guess = {name: np.ceil(hourly_kg * size.guess) for name, size in case.sizes.items()}
        if (
            self.recourse.route != "kernel"
            and route_of(plain := simplified(case)).route == "kernel"
        ):
            case = plain
        elif len(scenarios) > 3 * _PILOT_SCENARIOS:
            case = case.take(np.linspace(0, len(scenarios) - 1, _PILOT_SCENARIOS).astype(int))
        else:
            return guess
        pilot = BendersSizing(case, Solver(gap=1e-4), self.executor)
        try:
            design = pilot.solve(risk=NEUTRAL).design
        except SolveError:
            return guess  # The whole case has the last word, and names the cause.
        if pilot.recourse.route == self.recourse.route:
            self.recourse.multipliers[:] = np.median(pilot.recourse.multipliers, axis=0)
        return guess | dict(design)

    def price(self, design: Design, gap: float) -> Priced:
        """Each scenario's cost. Raises InfeasibleError unless every limit is met."""
        self.case.check_needs(design)
        vector = self.case.vector(design)
        priced = self.recourse.at(design).price(
            vector, gap, lambda bounds: bool(np.isinf(bounds).any())
        )
        if np.isinf(priced.cost).any():
            raise InfeasibleError(explain(self.case, design) or "It only just fails a limit.")
        return priced

    def cost_of(self, design: Design) -> float:
        """Under the risk measure."""
        costs = self.price(design, self.solver.gap / 4).cost
        return measure(costs, self.recourse.probability, self.case.sizing.risk)

    def schedules(self, design: Design, gap: float | None = None) -> Iterator[Flows]:
        """Each scenario's best operation."""
        priced = self.price(design, min(self.solver.gap / 100, 1e-7) if gap is None else gap)
        vector, recourse = self.case.vector(design), self.recourse.at(design)
        return (recourse.flows(vector, priced, s) for s in range(len(self.case.scenarios)))

    def mean_value(self) -> "BendersSizing":
        """The problem on the mean scenario."""
        return BendersSizing(self.case.on(self.case.scenarios.mean()), self.solver)

    def wait_and_see(self, start: Design) -> Solution:
        """With each scenario sized alone."""
        if self.case.pooled and self.case.builds_nothing(start):
            raise SolveError("Limits on average have no meaning for years that may build nothing.")
        if self.case.pooled:
            return self._wait_and_see_pooled(start)
        scenarios, risk = self.case.scenarios, self.case.sizing.risk

        def alone(s: int) -> Solution:
            return BendersSizing(self.case.take([s]), self.solver).solve(start)

        each = self.executor.each(alone, range(len(scenarios)))
        solved = list(progress(each, "Wait and see", len(scenarios)))
        return combine(solved, scenarios.probability, risk)

    def _wait_and_see_pooled(self, start: Design) -> Solution:
        """The limits still tie the scenarios, so price them and size each scenario at those prices.

        That gives a bound; running the designs it picks under the limits gives a cost.
        """
        recourse, scenarios = self.recourse, self.case.scenarios
        at_start = self.price(start, self.solver.gap / 4)
        designs = np.tile(self.case.vector(start), (len(scenarios), 1))
        candidates = {}
        shared = np.isin(list(recourse.limits), [x.name for x in self.case.limits if x.on_average])

        def alone(s: int, multipliers: np.ndarray) -> tuple[np.ndarray, float]:
            case = self.case.take([s])
            own = recourse_of(case)

            def oracle(design: np.ndarray, gap: float, enough: StoppingTest) -> Cuts:
                found = own.trial(design, np.arange(1), multipliers, 1.0)
                if np.isinf(found.bound[0]):
                    no_bound = np.r_[-np.inf, 0 * design][None]
                    return Cuts(found.bound, no_bound, {0: found.optimality[0]})
                return Cuts(found.bound, found.optimality, {})

            benders = benders_for(own, oracle)
            solution = benders.minimise(designs[s], Solver(gap=0))
            return solution.design, solution.lower_bound

        def trial(groups: np.ndarray, multipliers: np.ndarray, cost_weight: float) -> Trials:
            if cost_weight == 0:  # `start` is feasible, so there is nothing to disprove.
                return Trials(*np.zeros((4, 1)))
            sized = list(self.executor.each(lambda s: alone(s, multipliers), range(len(scenarios))))
            designs[:] = [design for design, _ in sized]
            bound = recourse.by_group(np.array([bound for _, bound in sized]))
            candidates[float(bound[0])] = designs.copy()
            return replace(recourse.trial(designs, groups, multipliers, 1.0), bound=bound)

        scale = recourse.scale(self.case.vector(start))
        tolerance = max(self.solver.gap, 1e-7) * abs(at_start.cost[0])
        priced = price_limits(
            trial, at_start.multipliers, recourse.enforced & shared, scale, lambda _: tolerance
        )
        bound = priced.bound[0]
        best = [candidates[key] for key in sorted(candidates)[-3:]]
        costs = [recourse.price(design, self.solver.gap / 4).cost[0] for design in best]
        cost = min(at_start.cost[0], *costs)
        return Solution(start, cost, min(bound, cost), status_of(cost, bound, self.solver, False))

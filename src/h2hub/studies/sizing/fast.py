"""The sizing problem on the dispatch kernel: Benders, fixed designs and wait-and-see."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from h2hub.config.solver import Risk, Solver
from h2hub.errors import InfeasibleError, InputError, SolveError
from h2hub.optimize.benders import Benders, Cuts, StoppingTest
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.optimize.multipliers import Priced, Trials, price_limits
from h2hub.optimize.risk import NEUTRAL, measure
from h2hub.optimize.solution import Solution, status_of
from h2hub.optimize.value import combine
from h2hub.progress import progress
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.infeasible import check_curtailment, explain
from h2hub.studies.sizing.kernel.recourse import Recourse

# Larger sets first size a few of their scenarios, and start from there.
_PILOT_SCENARIOS = 6


class FastSizing:
    def __init__(
        self,
        case: Case,
        solver: Solver,
        executor: Executor = SERIAL,
        allowance: np.ndarray | None = None,
    ):
        self.case, self.solver, self.executor = case, solver, executor
        self.recourse = Recourse(case, executor, allowance)
        self.benders = Benders(
            self.recourse.cuts,
            self.recourse.probability,
            case.fewest_units,
            case.most_units,
            executor,
        )

    def solve(
        self, start: np.ndarray | None = None, risk: Risk | None = None, *, verbose: bool = False
    ) -> Solution:
        check_curtailment(self.case, self.case.most_units[0])
        risk = risk or self.case.sizing.risk
        if self.case.pooled and risk.weight:
            raise InputError(
                "This step cannot do annual_limits: on_average with a risk weight. "
                "Use annual_limits: each_scenario."
            )
        start = self._first_guess() if start is None else start
        try:
            return self.benders.minimise(start, self.solver, risk, verbose=verbose)
        except InfeasibleError as error:
            raise InfeasibleError(explain(self.case) or str(error)) from None

    def _first_guess(self) -> np.ndarray:
        scenarios = self.case.scenarios
        if len(scenarios) > 3 * _PILOT_SCENARIOS:
            few = np.linspace(0, len(scenarios) - 1, _PILOT_SCENARIOS).astype(int)
            pilot = FastSizing(self.case.on(scenarios.take(few)), Solver(gap=1e-4), self.executor)
            try:
                design = pilot.solve(risk=NEUTRAL).design
            except SolveError:
                pass  # The whole set has the last word, and names the cause.
            else:
                self.recourse.multipliers[:] = np.median(pilot.recourse.multipliers, axis=0)
                return design
        # Some spare power, five hours of storage and an hour's flow.
        hourly_kg = scenarios.probability @ scenarios["hydrogen_demand_kg"].mean(axis=1)
        return np.ceil(hourly_kg * np.array([1.3, 5, 1]) / self.recourse.kg_per_unit).astype(int)

    def price(self, design: np.ndarray, gap: float) -> Priced:
        """Raises InfeasibleError unless every limit is met."""
        check_curtailment(self.case, design[0])
        priced = self.recourse.price(design, gap, lambda bounds: bool(np.isinf(bounds).any()))
        if np.isinf(priced.cost).any():
            raise InfeasibleError(explain(self.case, design) or "It only just fails a limit.")
        return priced

    def cost_of(self, design: np.ndarray) -> float:
        costs = self.price(design, self.solver.gap / 4).cost
        return measure(costs, self.recourse.probability, self.case.sizing.risk)

    def schedules(self, design: np.ndarray, gap: float | None = None) -> Iterator[np.ndarray]:
        """Each scenario's best operation, as the rows of FLOWS."""
        priced = self.price(design, min(self.solver.gap / 100, 1e-7) if gap is None else gap)
        return (self.recourse.flows(design, priced, s) for s in range(len(self.case.scenarios)))

    def mean_value(self) -> "FastSizing":
        return FastSizing(self.case.on(self.case.scenarios.mean()), self.solver)

    def wait_and_see(self, start: np.ndarray) -> Solution:
        if self.case.pooled:
            return self._wait_and_see_pooled(start)
        scenarios, risk = self.case.scenarios, self.case.sizing.risk

        def alone(s: int) -> Solution:
            return FastSizing(self.case.on(scenarios.take([s])), self.solver).solve(start)

        each = self.executor.each(alone, range(len(scenarios)))
        solved = list(progress(each, "Wait and see", len(scenarios)))
        return combine(solved, scenarios.probability, risk)

    def _wait_and_see_pooled(self, start: np.ndarray) -> Solution:
        """The limits still tie the scenarios, so price them and size each scenario at those prices.

        That gives a bound; running the designs it picks under the limits gives a cost.
        """
        recourse, scenarios = self.recourse, self.case.scenarios
        at_start = self.price(start, self.solver.gap / 4)
        designs = np.tile(start, (len(scenarios), 1))
        candidates = {}

        def alone(s: int, multipliers: np.ndarray) -> tuple[np.ndarray, float]:
            case = self.case.on(scenarios.take([s]))
            own = Recourse(case)

            def oracle(design: np.ndarray, gap: float, enough: StoppingTest) -> Cuts:
                found = own.trial(design, np.arange(1), multipliers, 1.0)
                return Cuts(found.bound, found.plane, {})

            benders = Benders(oracle, np.ones(1), case.fewest_units, case.most_units)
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

        scale = recourse.scale(start)
        tolerance = max(self.solver.gap, 1e-7) * abs(at_start.cost[0])
        priced = price_limits(
            trial, at_start.multipliers, recourse.enforced, scale, lambda _: tolerance
        )
        bound = priced.bound[0]
        best = [candidates[key] for key in sorted(candidates)[-3:]]
        cost = min(
            at_start.cost[0], *(recourse.price(d, self.solver.gap / 4).cost[0] for d in best)
        )
        return Solution(start, cost, min(bound, cost), status_of(cost, bound, self.solver, False))

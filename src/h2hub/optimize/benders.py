"""Multi-cut Benders decomposition for a few sizes, integer or continuous, and a convex recourse.

A cut is a constant and then a slope for each size.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from h2hub.config.solver import Risk, Solver
from h2hub.errors import InfeasibleError, OutOfTimeError, SolveError
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.optimize.master import lowest_point
from h2hub.optimize.risk import NEUTRAL, measure, risk_weights
from h2hub.optimize.solution import Box, Solution, deadline_of, out_of_time, relative_gap, status_of
from h2hub.optimize.trust_region import TrustRegion

log = logging.getLogger(__name__)

StoppingTest = Callable[[np.ndarray], bool]


@dataclass(frozen=True)
class Cuts:
    """What a design revealed."""

    cost: np.ndarray
    """Whole cost of a feasible operation in each scenario; infinite where none was found."""
    optimality: np.ndarray
    """For each scenario, a cut that lies under its cost at every design."""
    feasibility: dict[int, np.ndarray]
    """For scenarios that proved infeasible: positive here, and at no feasible design."""


Oracle = Callable[[np.ndarray, float, StoppingTest], Cuts]
"""Takes a design, a relative tolerance, and a test on the scenarios' lower bounds that lets it
stop early."""


@dataclass
class Benders:
    """Keeps its cuts, so that another risk measure, or one scenario alone, starts from them."""

    oracle: Oracle
    probability: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    executor: Executor = SERIAL
    optimality: list[np.ndarray] = field(default_factory=list)
    feasibility: list[tuple[int, np.ndarray]] = field(default_factory=list)
    """By scenario. Those under -1 are given, and hold with continuous sizes at their least."""

    def minimise(
        self, start: np.ndarray, solver: Solver, risk: Risk = NEUTRAL, *, verbose: bool = False
    ) -> Solution:
        """The best design, from `start`. Raises InfeasibleError if there is none."""
        deadline = deadline_of(solver)
        design = best = np.clip(start, self.lower, self.upper).astype(float)
        if any(cut[0] + cut[1:] @ design > 0 for group, cut in self.feasibility if group < 0):
            design = best = np.where(self.integer, design, self.lower)
        cost, bound = np.inf, -np.inf
        region = TrustRegion(self.lower, self.upper, self.integer)
        master: list[np.ndarray] = []
        tried: set[tuple[float, ...]] = set()
        progress = []

        timed_out = False
        while tuple(design) not in tried and not timed_out:
            tried.add(tuple(design))
            try:
                found = self.evaluate(design, solver.gap / 4, risk, cost)
            except OutOfTimeError:
                timed_out = True
                break
            region.learn(best, design, found < cost)
            if found < cost:
                best, cost = design, found
            design, bound = self.lowest(master, design, risk, (self.lower, self.upper), cost)
            if bound == np.inf:
                raise InfeasibleError("No design is feasible in every scenario.")
            bound = min(bound, cost)
            progress.append((bound, cost))
            if verbose:
                log.info("Iteration %d: bound %.2f, best %.2f %s", len(tried), bound, cost, best)
            if relative_gap(cost, bound) <= max(solver.gap, 0 if self.integer.all() else 1e-9):
                break
            # A design near the best is quicker to run, and its cuts tell more, than a far one.
            wanted = max(solver.gap, region.least_promise(relative_gap(cost, bound)))
            for near in region.boxes(best) if cost < np.inf else ():
                nearby, promise = self.lowest(master, best, risk, near, cost)
                if relative_gap(cost, promise) > wanted and tuple(nearby) not in tried:
                    design = nearby
                    break
            timed_out = self.executor.on_any_rank(time.monotonic() > deadline)
        if cost == np.inf and timed_out:
            raise out_of_time(solver)
        if cost == np.inf:
            raise SolveError(
                "The limits lie too close to infeasible to decide. Loosen them a little."
            )
        return Solution(best, cost, bound, status_of(cost, bound, solver, timed_out), progress)

    def evaluate(self, design: np.ndarray, gap: float, risk: Risk, to_beat: float) -> float:
        """A design's cost within `gap`, or more once it cannot beat `to_beat`. Keeps its cuts."""
        cuts = self.oracle(design, gap, lambda low: measure(low, self.probability, risk) >= to_beat)
        self.optimality.append(cuts.optimality)
        self.feasibility += cuts.feasibility.items()
        return measure(cuts.cost, self.probability, risk)

    def lowest(
        self, master: list[np.ndarray], design: np.ndarray, risk: Risk, box: Box, best_cost: float
    ) -> tuple[np.ndarray, float]:
        """The optimum of the multi-cut master, without a variable for each scenario.

        At a design, each scenario's highest cut is taken and these are summed into one cut of
        `master`, until that no longer lifts the lowest point of `master`.
        """
        cuts = np.stack(self.optimality)
        limits = np.array([cut for _, cut in self.feasibility]).reshape(-1, cuts.shape[2])
        scenarios, bound = np.arange(cuts.shape[1]), -np.inf
        summed = set()
        while tuple(design) not in summed and bound < np.inf:
            summed.add(tuple(design))
            heights = cuts[:, :, 0] + cuts[:, :, 1:] @ design
            highest = heights.argmax(axis=0)
            weights = risk_weights(heights[highest, scenarios], self.probability, risk)
            cut = np.einsum("s,sk->k", weights, cuts[highest, scenarios])
            # Continuous sizes seldom repeat, so stop once the lift is small beside the gap.
            lift = cut[0] + cut[1:] @ design - bound if bound > -np.inf else np.inf
            small = max(abs(best_cost - bound) / 10, 1e-12 * abs(bound))
            if not self.integer.all() and len(summed) > 1 and not lift > small:
                break
            master.append(cut)
            design, bound = lowest_point(np.array(master), limits, *box, self.integer)
        return design, bound

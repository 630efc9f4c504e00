"""Multi-cut Benders decomposition for a few integers and a convex recourse."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from h2hub.config.solver import Risk, Solver
from h2hub.errors import InfeasibleError, OutOfTimeError, SolveError
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.optimize.lattice import lowest_point
from h2hub.optimize.risk import NEUTRAL, measure, risk_weights
from h2hub.optimize.solution import Solution, deadline_of, out_of_time, relative_gap, status_of

log = logging.getLogger(__name__)

_STEPS_TO_DOUBLE = 6

StoppingTest = Callable[[np.ndarray], bool]


@dataclass(frozen=True)
class Cuts:
    """What a design revealed. A plane or wall is a constant and a slope for each variable."""

    cost: np.ndarray
    """Whole cost of a feasible operation in each scenario; infinite where none was found."""
    planes: np.ndarray
    """For each scenario, a plane that lies under its cost at every design."""
    walls: dict[int, np.ndarray]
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
    executor: Executor = SERIAL
    planes: list[np.ndarray] = field(default_factory=list)
    walls: list[tuple[int, np.ndarray]] = field(default_factory=list)

    def minimise(
        self, start: np.ndarray, solver: Solver, risk: Risk = NEUTRAL, *, verbose: bool = False
    ) -> Solution:
        deadline = deadline_of(solver)
        design = best = np.clip(start, self.lower, self.upper)
        cost, bound = np.inf, -np.inf
        master: list[np.ndarray] = []
        tried: set[tuple[int, ...]] = set()
        progress = []

        def cannot_win(lower_bounds: np.ndarray) -> bool:
            return measure(lower_bounds, self.probability, risk) >= cost

        timed_out = False
        while tuple(design) not in tried and not timed_out:
            tried.add(tuple(design))
            try:
                cuts = self.oracle(design, solver.gap / 4, cannot_win)
            except OutOfTimeError:
                timed_out = True
                break
            self.planes.append(cuts.planes)
            self.walls += cuts.walls.items()
            if (found := measure(cuts.cost, self.probability, risk)) < cost:
                best, cost = design, found
            design, bound = self._master(master, design, risk, self.lower, self.upper)
            if bound == np.inf:
                raise InfeasibleError("No design is feasible in every scenario.")
            bound = min(bound, cost)
            progress.append((bound, cost))
            if verbose:
                log.info("Iteration %d: bound %.2f, best %.2f %s", len(tried), bound, cost, best)
            if relative_gap(cost, bound) <= solver.gap:
                break
            # A design near the best is quicker to run, and its cuts tell more, than a far one.
            step = 1 + np.abs(best) // _STEPS_TO_DOUBLE
            near = np.maximum(best - step, self.lower), np.minimum(best + step, self.upper)
            nearby, promise = self._master(master, best, risk, *near)
            if (
                cost < np.inf
                and relative_gap(cost, promise) > solver.gap
                and tuple(nearby) not in tried
            ):
                design = nearby
            timed_out = self.executor.on_any_rank(time.monotonic() > deadline)
        if cost == np.inf and timed_out:
            raise out_of_time(solver)
        if cost == np.inf:
            raise SolveError(
                "The limits lie too close to infeasible to decide. Loosen them a little."
            )
        return Solution(best, cost, bound, status_of(cost, bound, solver, timed_out), progress)

    def _master(
        self,
        master: list[np.ndarray],
        design: np.ndarray,
        risk: Risk,
        lower: np.ndarray,
        upper: np.ndarray,
    ) -> tuple[np.ndarray, float]:
        """The optimum of the multi-cut master, without a variable for each scenario.

        At a design, each scenario's highest plane is taken and these are summed into one plane of
        `master`, until the lowest point of `master` is a design where that was already done.
        """
        planes = np.stack(self.planes)
        walls = np.array([wall for _, wall in self.walls]).reshape(-1, planes.shape[2])
        scenarios = np.arange(planes.shape[1])
        summed = set()
        while tuple(design) not in summed:
            summed.add(tuple(design))
            heights = planes[:, :, 0] + planes[:, :, 1:] @ design
            highest = heights.argmax(axis=0)
            weights = risk_weights(heights[highest, scenarios], self.probability, risk)
            master.append(np.einsum("s,sk->k", weights, planes[highest, scenarios]))
            design, bound = lowest_point(np.array(master), walls, lower, upper)
        return design, bound

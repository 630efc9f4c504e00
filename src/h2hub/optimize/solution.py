"""What every method returns."""

import math
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from h2hub.config.solver import Solver
from h2hub.errors import OutOfTimeError

# A "zero" gap is as small as floating point allows.
SMALLEST_GAP = 1e-9


def relative_gap(cost: float, lower_bound: float) -> float:
    """The cost above its bound, as a share of the cost."""
    if math.isinf(cost):
        return math.inf
    return max(cost - lower_bound, 0.0) / max(abs(cost), 1.0)


Box = tuple[np.ndarray, np.ndarray]
"""Lower and upper bounds on the design."""


@dataclass(frozen=True)
class Run:
    """How one call of a solver ended."""

    cost: float
    bound: float
    timed_out: bool
    design: np.ndarray

    def solution(self, solver: Solver, integer: np.ndarray) -> "Solution":
        """With the solver's rounding taken off the integers."""
        status = status_of(self.cost, self.bound, solver, self.timed_out)
        design = np.where(integer, np.rint(self.design), self.design) + 0.0
        return Solution(design, self.cost, self.bound, status, [(self.bound, self.cost)])


@dataclass(frozen=True)
class Solution:
    """A feasible first stage, its cost, and a proven bound on the optimum."""

    design: Any
    """An array here; a study may name its entries."""
    cost: float
    lower_bound: float
    status: str
    """`optimal` only if the gap is met; otherwise `time_limit` or `gap_not_closed`."""
    progress: list[tuple[float, float]] = field(default_factory=list)
    """Lower bound and best cost after each iteration."""

    @property
    def gap(self) -> float:
        """The proven relative gap."""
        return relative_gap(self.cost, self.lower_bound)


def status_of(cost: float, lower_bound: float, solver: Solver, timed_out: bool) -> str:
    """A solution's `status`."""
    if relative_gap(cost, lower_bound) <= solver.gap + SMALLEST_GAP:
        return "optimal"
    return "time_limit" if timed_out else "gap_not_closed"


def seconds_of(solver: Solver) -> float:
    """The time limit, which may be infinite."""
    return solver.time_limit_seconds or math.inf


def deadline_of(solver: Solver) -> float:
    """On the clock of `time.monotonic`."""
    return time.monotonic() + seconds_of(solver)


def out_of_time(solver: Solver) -> OutOfTimeError:
    """The error for a solve that ended with nothing to report."""
    return OutOfTimeError(
        f"The time limit of {solver.time_limit_seconds:g} s ran out before a usable solution "
        "was found. Raise solver.time_limit_seconds, or solve fewer scenarios or hours."
    )


def finite(value: float) -> float | None:
    """For JSON, where a bound or gap that is not known is null."""
    return float(value) if math.isfinite(value) else None

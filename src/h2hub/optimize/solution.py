"""What every method returns."""

import math
import time
from dataclasses import dataclass, field

import numpy as np

from h2hub.config.solver import Solver
from h2hub.errors import OutOfTimeError

# A "zero" gap is as small as floating point allows.
SMALLEST_GAP = 1e-9


def relative_gap(cost: float, lower_bound: float) -> float:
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

    def solution(self, solver: Solver) -> "Solution":
        status = status_of(self.cost, self.bound, solver, self.timed_out)
        design = np.rint(self.design).astype(int)
        return Solution(design, self.cost, self.bound, status, [(self.bound, self.cost)])


@dataclass(frozen=True)
class Solution:
    """A feasible first stage, its cost, and a proven bound on the optimum."""

    design: np.ndarray
    cost: float
    lower_bound: float
    status: str
    """`optimal` only if the gap is met; otherwise `time_limit` or `gap_not_closed`."""
    progress: list[tuple[float, float]] = field(default_factory=list)
    """Lower bound and best cost after each iteration."""

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.lower_bound)


def status_of(cost: float, lower_bound: float, solver: Solver, timed_out: bool) -> str:
    if relative_gap(cost, lower_bound) <= solver.gap + SMALLEST_GAP:
        return "optimal"
    return "time_limit" if timed_out else "gap_not_closed"


def seconds_of(solver: Solver) -> float:
    return solver.time_limit_seconds or math.inf


def deadline_of(solver: Solver) -> float:
    """On the clock of `time.monotonic`."""
    return time.monotonic() + seconds_of(solver)


def out_of_time(solver: Solver) -> OutOfTimeError:
    return OutOfTimeError(
        f"The time limit of {solver.time_limit_seconds:g} s ran out before a usable solution "
        "was found. Raise solver.time_limit_seconds, or solve fewer scenarios or hours."
    )


def finite(value: float) -> float | None:
    """For JSON, where a bound or gap that is not known is null."""
    return float(value) if math.isfinite(value) else None

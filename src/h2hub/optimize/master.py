"""The Benders master: minimise the highest optimality cut within a box and the feasibility cuts."""

import numpy as np
from numba import njit

from h2hub.errors import SolveError
from h2hub.optimize import simplex

# Up to so many integers, branching on the box is exact and far quicker than a MILP solver.
_MOST_TO_BRANCH = 4
_MOST_FOR_SIMPLEX = 24


def lowest_point(
    cuts: np.ndarray, limits: np.ndarray, lower: np.ndarray, upper: np.ndarray, integer: np.ndarray
) -> tuple[np.ndarray, float]:
    """The best point at which no limit is positive, and a bound (infinite if there is none)."""
    if integer.all() and len(integer) <= _MOST_TO_BRANCH:
        point, value = _branch(cuts, limits, lower.astype(int), upper.astype(int))
        return point.astype(float), value
    cuts, bound = cuts[np.isfinite(cuts[:, 0])], np.nan
    if len(cuts) and len(integer) <= _MOST_FOR_SIMPLEX:
        point, bound = simplex.lowest(cuts, limits, lower, upper, integer)
    if np.isnan(bound):
        point, bound = _by_highs(cuts, limits, lower, upper, integer)
    return np.where(integer, point.round(), point).clip(lower, upper) + 0.0, bound


def _by_highs(
    cuts: np.ndarray, limits: np.ndarray, lower: np.ndarray, upper: np.ndarray, integer: np.ndarray
) -> tuple[np.ndarray, float]:
    from scipy.sparse import csc_array

    from h2hub.optimize.highs import Highs, LinearProgram

    # In these units HiGHS's absolute tolerances are far below any gap.
    unit = max(np.abs(cuts[:, 0]).min() / 1e5, 1e-3) if len(cuts) else 1.0
    size = np.abs(limits[:, 1:]).max(axis=1, keepdims=True)
    rows = np.r_[cuts / unit, limits / np.where(size > 0, size, 1)]
    matrix = csc_array(np.c_[rows[:, 1:], np.where(np.arange(len(rows)) < len(cuts), -1, 0)])
    columns = np.c_[[lower, upper], [-np.inf if len(cuts) else 0, np.inf]]
    sides = np.array([np.full(len(rows), -np.inf), -rows[:, 0]])
    highs = Highs(LinearProgram(np.r_[0 * lower, 1], matrix, columns, sides))
    highs.options(mip_rel_gap=0.0, mip_abs_gap=1e-7, mip_feasibility_tolerance=1e-9)
    highs.options(mip_heuristic_run_feasibility_jump=False, primal_feasibility_tolerance=1e-9)
    highs.integral(np.flatnonzero(integer))
    try:
        found = highs.optimise()
    except SolveError:  # Its own check can fail at so fine a tolerance.
        highs.options(
            mip_feasibility_tolerance=1e-6, primal_feasibility_tolerance=1e-7, presolve="off"
        )
        found = highs.optimise()
    if not len(found.values):
        return lower, np.inf
    return found.values[:-1], unit * found.bound if len(cuts) else -np.inf


@njit(cache=True, nogil=True)
def _highest_low(cuts: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> float:
    """No point of the box lies under this on all cuts; for a single point it is exact."""
    highest = -np.inf
    for cut in cuts:
        low = cut[0]
        for axis in range(len(lower)):
            low += cut[axis + 1] * (lower[axis] if cut[axis + 1] > 0 else upper[axis])
        highest = max(highest, low)
    return highest


@njit(cache=True, nogil=True)
def _branch(
    cuts: np.ndarray, limits: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> tuple[np.ndarray, float]:
    axes = len(lower)
    boxes = np.empty((64 * axes, 2, axes), np.int64)
    for axis in range(axes):
        boxes[0, 0, axis], boxes[0, 1, axis] = lower[axis], upper[axis]
    point, value, top = lower.copy(), np.inf, 0
    while top >= 0:
        low, high = boxes[top, 0], boxes[top, 1]
        bound = _highest_low(cuts, low, high)
        if bound >= value or _highest_low(limits, low, high) > 0:
            top -= 1
            continue
        split, widest = -1, -1.0
        for axis in range(axes):
            reach = (high[axis] - low[axis]) * (abs(cuts[-1, axis + 1]) + 1e-9)
            if high[axis] > low[axis] and reach > widest:
                split, widest = axis, reach
        if split < 0:
            point, value = low.copy(), bound
            top -= 1
            continue
        for axis in range(axes):
            boxes[top + 1, 0, axis], boxes[top + 1, 1, axis] = low[axis], high[axis]
        middle = (low[split] + high[split]) // 2
        boxes[top, 0, split], boxes[top + 1, 1, split] = middle + 1, middle
        below = _highest_low(cuts, boxes[top + 1, 0], boxes[top + 1, 1])
        if _highest_low(cuts, low, high) < below:  # Take the more promising half first.
            boxes[top, 1, split], boxes[top + 1, 1, split] = middle, boxes[top, 1, split]
            boxes[top, 0, split], boxes[top + 1, 0, split] = boxes[top + 1, 0, split], middle + 1
        top += 1
    return point, value

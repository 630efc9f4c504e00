"""The Benders master: minimise the highest of some planes over the integer points of a box.

With a handful of integers, branching on the box is exact and far quicker than a MILP solver.
"""

import numpy as np
from numba import njit


@njit(cache=True, nogil=True)
def _highest_low(planes: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> float:
    """No point of the box lies under this on all planes; for a single point it is exact."""
    highest = -np.inf
    for plane in planes:
        low = plane[0]
        for axis in range(len(lower)):
            low += plane[axis + 1] * (lower[axis] if plane[axis + 1] > 0 else upper[axis])
        highest = max(highest, low)
    return highest


@njit(cache=True, nogil=True)
def lowest_point(
    planes: np.ndarray, walls: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> tuple[np.ndarray, float]:
    """The best point where no wall is positive, and its value (infinite if there is none).

    Each row of `planes` and `walls` is a constant and then a slope for each axis.
    """
    axes = len(lower)
    boxes = np.empty((64 * axes, 2, axes), np.int64)
    for axis in range(axes):
        boxes[0, 0, axis], boxes[0, 1, axis] = lower[axis], upper[axis]
    point, value, top = lower.copy(), np.inf, 0
    while top >= 0:
        low, high = boxes[top, 0], boxes[top, 1]
        bound = _highest_low(planes, low, high)
        if bound >= value or _highest_low(walls, low, high) > 0:
            top -= 1
            continue
        split, widest = -1, -1.0
        for axis in range(axes):
            reach = (high[axis] - low[axis]) * (abs(planes[-1, axis + 1]) + 1e-9)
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
        below = _highest_low(planes, boxes[top + 1, 0], boxes[top + 1, 1])
        if _highest_low(planes, low, high) < below:  # Take the more promising half first.
            boxes[top, 1, split], boxes[top + 1, 1, split] = middle, boxes[top, 1, split]
            boxes[top, 0, split], boxes[top + 1, 0, split] = boxes[top + 1, 0, split], middle + 1
        top += 1
    return point, value

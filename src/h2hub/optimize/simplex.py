"""Branch and bound for a few variables under many dense rows, by the dual simplex method.

A Benders master is solved thousands of times, and this takes about as long for one as a solver
takes to accept the model. A node's bound is worked out afresh from its multipliers, so it is valid
whatever rounding did to the pivots.
"""

import numpy as np
from numba import njit

_MOST_PIVOTS, _MOST_NODES, _DEEPEST = 300, 20_000, 400
# Rows are scaled so that these are far below any gap.
_FEASIBLE, _PIVOT, _WHOLE = 1e-9, 1e-9, 1e-8


@njit(cache=True, nogil=True, error_model="numpy")
def _relax(
    rows: np.ndarray,
    sides: np.ndarray,
    basis: np.ndarray,
    inverse: np.ndarray,
    z: np.ndarray,
    cutoff: float,
) -> float:
    """Minimise the last of `z` under rows . z <= sides, from a dual feasible `basis` of tight rows.

    The first rows are the upper and then the lower bounds. Returns a bound, which is infinite if
    there is no solution, and NaN if none was found.
    """
    n = len(z)
    last, along = n - 1, np.empty(n)
    for _ in range(_MOST_PIVOTS):
        for i in range(n):
            z[i] = 0.0
            for j in range(n):
                z[i] += inverse[i, j] * sides[basis[j]]
        enter, worst = -1, _FEASIBLE
        for k in range(len(rows) if z[last] < cutoff else 0):
            excess = -sides[k]
            for i in range(n):
                excess += rows[k, i] * z[i]
            if excess > worst:
                enter, worst = k, excess
        if enter < 0:
            for j in range(n):
                along[j] = max(-inverse[last, j], 0.0)
            return _proven(rows, sides, basis, along, -1)
        leave, step = -1, np.inf
        for j in range(n):
            if basis[j] == enter:  # The inverse has drifted.
                return np.nan
            along[j] = 0.0
            for i in range(n):
                along[j] += rows[enter, i] * inverse[i, j]
            if along[j] > _PIVOT and (max(-inverse[last, j], 0.0) + 1e-13) / along[j] < step:
                leave, step = j, (max(-inverse[last, j], 0.0) + 1e-13) / along[j]
        if leave < 0:
            for j in range(n):
                along[j] = max(-along[j], 0.0) * (rows[basis[j], last] == 0)
            return np.inf if _proven(rows, sides, basis, along, enter) == np.inf else np.nan
        basis[leave] = enter
        for i in range(n):
            inverse[i, leave] /= along[leave]
            for j in range(n):
                if j != leave:
                    inverse[i, j] -= along[j] * inverse[i, leave]
    return np.nan


@njit(cache=True, nogil=True, error_model="numpy")
def _proven(
    rows: np.ndarray, sides: np.ndarray, basis: np.ndarray, weights: np.ndarray, more: int
) -> float:
    """The bound that a weighted sum of the rows `basis`, with the row `more`, gives in the box."""
    last, least, cost_weight = len(basis) - 1, 0.0, 0.0
    for i in range(last + 2):
        total = 0.0
        for j in range(last + 2):
            k, weight = (basis[j], weights[j]) if j <= last else (more, 1.0)
            if k >= 2 * last:
                total += weight * (rows[k, i] if i <= last else sides[k])
        if i < last:
            least += total * (-sides[last + i] if total > 0 else sides[i])
        elif i == last:
            cost_weight = -total
        else:
            least -= total
    if cost_weight > 0:
        return least / cost_weight
    return np.inf if least > 0 else np.nan


@njit(cache=True, nogil=True, error_model="numpy")
def branch_and_bound(
    rows: np.ndarray,
    first_sides: np.ndarray,
    unit: np.ndarray,
    bases: np.ndarray,
    inverses: np.ndarray,
    point: np.ndarray,
) -> float:
    """Fill `point`, whose entries are whole multiples of `unit` where that is not 0, and return a
    bound as `_relax` does. `bases` and `inverses` are a stack, with the first node's on it."""
    n = len(point)
    sides, z, boxes = first_sides.copy(), np.empty(n), np.empty((len(bases), 2 * n - 2))
    for k in range(2 * n - 2):
        boxes[0, k] = sides[k]
    best, bound, top = np.inf, np.inf, 0
    for _ in range(_MOST_NODES):
        if top < 0:
            return bound
        for k in range(2 * n - 2):
            sides[k] = boxes[top, k]
        value = _relax(rows, sides, bases[top], inverses[top], z, best - _FEASIBLE)
        if np.isnan(value) or top + 1 == len(bases):
            return np.nan
        split, widest = -1, 0.0
        promising = value < np.inf and z[n - 1] < best - _FEASIBLE
        for i in range(n - 1 if promising else 0):
            apart = abs(z[i] / unit[i] - np.rint(z[i] / unit[i])) if unit[i] else 0.0
            if apart > _WHOLE and apart * unit[i] > widest:
                split, widest = i, apart * unit[i]
        if split < 0:
            bound, top = min(bound, value), top - 1
            if promising:
                best = z[n - 1]
                for i in range(n):
                    point[i] = z[i]
            continue
        for k in range(2 * n - 2):
            boxes[top + 1, k] = boxes[top, k]
        for i in range(n):
            bases[top + 1, i] = bases[top, i]
            for j in range(n):
                inverses[top + 1, i, j] = inverses[top, i, j]
        below = np.floor(z[split] / unit[split])
        up = int(z[split] / unit[split] - below > 0.5)  # The nearer side goes first.
        boxes[top + 1 - up, split] = below * unit[split]
        boxes[top + up, n - 1 + split] = -(below + 1) * unit[split]
        top += 1
    return np.nan


def lowest(
    cuts: np.ndarray, limits: np.ndarray, lower: np.ndarray, upper: np.ndarray, integer: np.ndarray
) -> tuple[np.ndarray, float]:
    """As `master.lowest_point`, for one cut or more, but with NaN for a bound where it fails."""
    count, centre = len(lower), (lower + upper) // 2
    heights = cuts[:, 0] + cuts[:, 1:] @ centre
    money = max(np.abs(cuts[:, 0]).min() / 1e3, np.abs(heights).min() / 1e3, 1e-3)
    # Each variable is counted in the money that it moves.
    per_unit = np.abs(cuts[:, 1:]).mean(axis=0) / money
    per_unit = np.maximum(per_unit, 1 / np.maximum(upper - lower, 1))
    slopes = limits[:, 1:] / per_unit
    size = np.maximum(np.abs(slopes).max(axis=1, initial=0), 1e-12 * np.abs(limits[:, 0]) + 1e-300)
    rows = np.zeros((2 * count + len(cuts) + len(limits), count + 1))
    rows[:, :-1] = np.vstack(
        [np.eye(count), -np.eye(count), cuts[:, 1:] / (money * per_unit), slopes / size[:, None]]
    )
    rows[2 * count : 2 * count + len(cuts), -1] = -1
    sides = np.concatenate(
        [upper * per_unit, -lower * per_unit, -cuts[:, 0] / money, -limits[:, 0] / size]
    )
    bases, inverses = (
        np.empty((_DEEPEST, count + 1), np.int64),
        np.empty((_DEEPEST, count + 1, count + 1)),
    )
    bases[0, :-1], bases[0, -1] = (
        np.arange(count) + count * (cuts[-1, 1:] > 0),
        2 * count + len(cuts) - 1,
    )
    inverses[0], point = np.linalg.inv(rows[bases[0]]), np.zeros(count + 1)
    bound = branch_and_bound(rows, sides, per_unit * integer, bases, inverses, point)
    return point[:-1] / per_unit, money * bound

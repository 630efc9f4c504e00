"""Enforce a few dense limits (slack >= 0) by pricing them: Dantzig-Wolfe column generation.

Each trial minimises cost - multipliers . slack and so gives a lower bound. A mix of the trials'
solutions that meets the limits gives an upper bound, and the duals of that small LP are the next
multipliers. Many independent groups advance together, so that each round is one batch of trials.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numba import njit

MAX_ROUNDS = 120
# Shares of a group's scale: a limit counts as met, and a gap as closed, within these.
FEASIBLE = 1e-10
CLOSED = 1e-12
# Multipliers are of order 1. They stay in a box about the start, which grows when they touch it.
FIRST_REACH, SUSPICIOUS_REACH, LAST_REACH = 0.02, 5.0, 1e6


@dataclass(frozen=True)
class Trials:
    """One row for each group that was tried."""

    cost: np.ndarray
    slack: np.ndarray
    bound: np.ndarray
    """Proven least value of cost weight x cost - multipliers . slack."""
    optimality: np.ndarray
    """The trial's cut over the design, which is handed back from the best trial."""


Trial = Callable[[np.ndarray, np.ndarray, float], Trials]
"""Takes groups, their multipliers and the weight of the cost (1, or 0 to test feasibility)."""


@dataclass(frozen=True)
class Priced:
    """Each group's cost under its limits, with the proof."""

    cost: np.ndarray
    """Of the best mix that meets the limits; infinite if none was found."""
    bound: np.ndarray
    """Infinite where the limits cannot be met."""
    multipliers: np.ndarray
    optimality: np.ndarray
    feasibility: dict[int, np.ndarray]
    """The cut of the trial that proved a group infeasible."""
    tried: np.ndarray = field(default_factory=lambda: np.empty(0))
    """Multipliers by group and round."""
    mix: np.ndarray = field(default_factory=lambda: np.empty(0))
    """Weights by group and round."""


def price_limits(
    trial: Trial,
    start: np.ndarray,
    enforced: np.ndarray,
    scale: np.ndarray,
    tolerance: Callable[[np.ndarray], float],
    enough: Callable[[np.ndarray], bool] | None = None,
) -> Priced:
    """Search until each group's gap is within `tolerance` of the bounds, or they are `enough`."""
    groups, limits = start.shape
    start = start * enforced
    columns = np.empty((groups, MAX_ROUNDS, 1 + limits))
    tried = np.empty((groups, MAX_ROUNDS, limits))
    mix = np.zeros((groups, MAX_ROUNDS))
    cost, bound = np.full(groups, np.inf), np.full(groups, -np.inf)
    reach = np.full(groups, FIRST_REACH)
    best, multipliers = start.copy(), start.copy()
    feasibility = {}
    active = np.arange(groups)
    for turn in range(MAX_ROUNDS):
        found = trial(active, multipliers[active], 1.0)
        if turn == 0:
            optimality = found.optimality.copy()
        tried[active, turn] = multipliers[active]
        columns[active, turn, 0] = found.cost
        columns[active, turn, 1:] = np.where(enforced[active], found.slack, 0)
        better = found.bound > bound[active]
        improved = active[better]
        bound[improved], optimality[improved] = found.bound[better], found.optimality[better]
        best[improved] = multipliers[improved]

        _next_round(active, columns, turn + 1, scale, start, reach, multipliers, mix, cost)
        multipliers *= enforced
        doubtful = active[(reach[active] > SUSPICIOUS_REACH) & np.isinf(cost[active])]
        if len(doubtful):
            direction = multipliers[doubtful] / reach[doubtful, None]
            test = trial(doubtful, direction, 0.0)
            proven = test.bound > FEASIBLE / 2 * scale[doubtful] * direction.sum(axis=1)
            cuts, heights = test.optimality[proven], test.bound[proven]
            for group, cut, height in zip(doubtful[proven], cuts, heights, strict=True):
                # Lowered a little, so that rounding cannot shut out a design exactly on the limit.
                cut[0] -= min(height / 2, CLOSED * scale[group])
                feasibility[int(group)], bound[group] = cut, np.inf
        active = active[cost[active] > bound[active] + tolerance(bound) + CLOSED * scale[active]]
        if not len(active) or (enough is not None and enough(bound)):
            break
    return Priced(cost, bound, best, optimality, feasibility, tried, mix)


@njit(cache=True, nogil=True)
def _next_round(
    active: np.ndarray,
    columns: np.ndarray,
    count: int,
    scale: np.ndarray,
    start: np.ndarray,
    reach: np.ndarray,
    multipliers: np.ndarray,
    mix: np.ndarray,
    cost: np.ndarray,
) -> None:
    """Update `multipliers` and `reach`, and `mix` and `cost` where a better mix is feasible."""
    limits = start.shape[1]
    low, high = np.empty(limits), np.empty(limits)
    for g in active:
        for k in range(limits):
            low[k], high[k] = max(start[g, k] - reach[g], 0.0), start[g, k] + reach[g]
        weights = _best_mix(columns[g, :count], scale[g], low, high, multipliers[g])
        # Checked afresh, so that no slip of the simplex can pass for a feasible answer.
        mixed = np.zeros(1 + limits)
        for j in range(count):
            for k in range(1 + limits):
                mixed[k] += weights[j] * columns[g, j, k]
        feasible, touching = True, False
        for k in range(limits):
            feasible &= mixed[1 + k] >= -FEASIBLE * scale[g]
            margin = 1e-6 * reach[g]
            touching |= multipliers[g, k] > high[k] - margin
            touching |= low[k] > 0 and multipliers[g, k] < low[k] + margin
        if feasible and mixed[0] < cost[g]:
            cost[g] = mixed[0]
            for j in range(count):
                mix[g, j] = weights[j]
        if touching:
            reach[g] = min(4 * reach[g], LAST_REACH)


@njit(cache=True, nogil=True)
def _best_mix(
    columns: np.ndarray, scale: float, low: np.ndarray, high: np.ndarray, duals: np.ndarray
) -> np.ndarray:
    """The cheapest mix of columns when a shortfall costs `high` and a surplus earns `low`.

    A dense simplex: with four rows it takes microseconds, where a solver call takes milliseconds.
    """
    count, limits = len(columns), len(low)
    short, spare, rhs = count, count + limits, count + 2 * limits
    total, goal = limits, limits + 1
    table = np.zeros((limits + 2, rhs + 1))
    for j in range(count):
        table[total, j] = 1.0
        table[goal, j] = (columns[j, 0] - columns[-1, 0]) / scale
        for k in range(limits):
            table[k, j] = columns[j, 1 + k] / scale
    table[total, rhs] = 1.0
    for k in range(limits):
        table[k, short + k], table[goal, short + k] = 1.0, high[k]
        table[k, spare + k], table[goal, spare + k] = -1.0, -low[k]
    basis = np.empty(limits + 1, np.int64)
    _pivot(table, basis, total, count - 1)
    for k in range(limits):
        _pivot(table, basis, k, short + k if table[k, rhs] > 0 else spare + k)
    for _ in range(200):
        enter, leave, step = 0, -1, np.inf
        for j in range(rhs):
            if table[goal, j] < table[goal, enter]:
                enter = j
        for row in range(limits + 1):
            if table[row, enter] > 1e-11 and max(table[row, rhs], 0.0) / table[row, enter] < step:
                leave, step = row, max(table[row, rhs], 0.0) / table[row, enter]
        if table[goal, enter] > -1e-14 or leave < 0:
            break
        _pivot(table, basis, leave, enter)
    weights, weight = np.zeros(count), 0.0
    for row in range(limits + 1):
        if basis[row] < count:
            weights[basis[row]] = max(table[row, rhs], 0.0)
            weight += weights[basis[row]]
    for j in range(count):
        weights[j] /= weight
    for k in range(limits):
        duals[k] = min(max(table[goal, spare + k], 0.0) + low[k], high[k])
    return weights


@njit(cache=True, nogil=True)
def _pivot(table: np.ndarray, basis: np.ndarray, row: int, column: int) -> None:
    basis[row] = column
    size = table[row, column]
    for j in range(table.shape[1]):
        table[row, j] /= size
    for other in range(len(table)):
        factor = table[other, column]
        if other != row:
            for j in range(table.shape[1]):
                table[other, j] -= factor * table[row, j]

"""Solve the pricing MILP exactly, as a dynamic program over the tank's stock.

For given choices to respond or not, the least cost of reaching each stock level is a convex
polyline: a row of stocks and a row of costs. A choice splits each polyline in two. Whatever part of
one lies above another can never win and is cut off, so that few survive.

The functions call each other, and Numba's cache only notices changes in a function's own file.
"""

import numpy as np
from numba import njit

from h2hub.errors import SolveError
from h2hub.studies.pricing.station import Schedule, Station, Weights

# The weight that breaks ties towards cheap production. It can cost that share of it in cash flow.
_TIE_BREAK = 1e-7
_SAME_KG, _SAME_COST = 1e-9, 1e-12
MAX_POLYLINES = 400
Tank = tuple[np.ndarray, np.ndarray, np.ndarray]
"""`withdrawn` by hour, `holding` and `weight`. Each hour costs its weight x the polyline `holding`
at its closing stock, whose last corner is the store's size."""


def solve_dynamic(station: Station, weights: Weights) -> Schedule:
    """The schedule that minimises the weighted sum."""
    hub, called = station.hub, station["demand_response"]
    weight = weights.production + _TIE_BREAK
    power = station["price_per_mwh"] + hub.grid.charge_per_mwh
    water = hub.electrolyser.water_l_per_kg * hub.electrolyser.water_price_per_l
    mmbtu = hub.blending.hydrogen_mmbtu_per_kg
    credit = station.offset_kg_per_kg * hub.carbon.price_per_t / 1000
    blend = weights.per_kg_blended - weights.gas_sales * mmbtu * station["gas_price_per_mmbtu"]
    blend -= weights.services * (credit - mmbtu * hub.blending.fee_per_mmbtu)
    store = weight * np.maximum(power, 0) * hub.compressor.energy_kwh_per_kg / 1000

    # By hour and choice. Responding earns twice the rate on idle power: paid, and not clawed back.
    responds = np.array([0.0, 1.0])
    gain = 2 * weights.services * hub.demand_response.rate_per_mwh
    idle_mw_gain, per_kg = np.outer(gain * called, responds), station.mwh_per_kg
    make = weight * (power * per_kg + water)[:, None] + idle_mw_gain * per_kg
    output = station.output_kg - np.outer(station.least_curtailment_mw / per_kg, responds)
    open_ = (called > 0) & (output[:, 1] > -1e-9)
    output = np.maximum(output, 0)
    wanted = np.where(make + blend[:, None] < 0, station.pipeline_kg[:, None], 0.0)

    # Cost against the amount stored bends where storing starts to displace blending.
    most = np.minimum(output, station.flow_kg)
    stored = np.array([0 * most, np.clip(output - wanted, 0, most), most])
    blended = np.minimum(wanted, output - stored)
    cost = make * (stored + blended) + store[:, None] * stored + blend[:, None] * blended
    cost -= idle_mw_gain * station.capacity_mw
    options = np.ascontiguousarray(np.array([stored, cost]).transpose(2, 3, 0, 1))

    tank = station.withdrawn, station.booster_curve, weight * np.maximum(power, 0) * station.boosted
    choices = best_choices(options, open_, tank)
    if not len(choices):
        raise SolveError(
            "This hub has too many equally good ways to respond for pricing.method dynamic. "
            "Set pricing.method: milp."
        )
    found, chosen = best_storing(options, choices, tank), (np.arange(len(called)), choices)
    return Schedule(found, np.clip(output[chosen] - found, 0, wanted[chosen]))


@njit(cache=True, nogil=True)
def _at(line: np.ndarray, x: float) -> float:
    low, high = 0, line.shape[1] - 1
    if x <= line[0, low] or x >= line[0, high]:
        return line[1, low] if x <= line[0, low] else line[1, high]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if line[0, middle] <= x else (low, middle)
    share = (x - line[0, low]) / (line[0, high] - line[0, low])
    return line[1, low] + share * (line[1, high] - line[1, low])


@njit(cache=True, nogil=True)
def _plus(
    line: np.ndarray, other: np.ndarray, weight: float, low: float, high: float
) -> np.ndarray:
    """line + weight x other, from low to high."""
    found = np.empty((2, line.shape[1] + other.shape[1] + 2))
    x, count, i, j = low, 0, 0, 0
    while True:
        found[0, count], found[1, count] = x, _at(line, x) + weight * _at(other, x)
        count += 1
        if x >= high:
            return found[:, :count].copy()
        while i < line.shape[1] and line[0, i] <= x + _SAME_KG:
            i += 1
        while j < other.shape[1] and other[0, j] <= x + _SAME_KG:
            j += 1
        x = min(high, line[0, i]) if i < line.shape[1] else high
        if weight != 0 and j < other.shape[1]:
            x = min(x, other[0, j])


@njit(cache=True, nogil=True)
def _advance(
    line: np.ndarray, hour: np.ndarray, withdrawn: float, holding: np.ndarray, weight: float
) -> np.ndarray:
    """One hour on: store by the polyline `hour`, withdraw, and pay weight x `holding`."""
    n, m = line.shape[1], hour.shape[1]
    merged = np.empty((2, n + m - 1))
    i = j = 0
    for k in range(n + m - 1):  # Walk both, always along the lesser slope.
        merged[0, k], merged[1, k] = line[0, i] + hour[0, j] - withdrawn, line[1, i] + hour[1, j]
        if j == m - 1 or (
            i < n - 1
            and (line[1, i + 1] - line[1, i]) * (hour[0, j + 1] - hour[0, j])
            < (hour[1, j + 1] - hour[1, j]) * (line[0, i + 1] - line[0, i])
        ):
            i += 1
        else:
            j += 1
    low, high = max(merged[0, 0], 0.0), min(merged[0, -1], holding[0, -1])
    if high < low - 100 * _SAME_KG:
        return np.empty((2, 0))
    return _plus(merged, holding, weight, low, max(high, low))


@njit(cache=True, nogil=True)
def _beaten_until(line: np.ndarray, other: np.ndarray, side: int) -> float:
    """How far `other` is no dearer, from the line's low end (side 1) or its high end (-1)."""
    near, far = (0, -1) if side == 1 else (-1, 0)
    start, stop = side * line[0, near], min(side * line[0, far], side * other[0, far])
    if not side * other[0, near] <= start <= stop:
        return np.nan
    dearer, reached = np.inf, -np.inf
    for corners in (line, other):
        for x in corners[0]:
            if start <= side * x <= stop and _at(other, x) > _at(line, x) + _SAME_COST:
                dearer = min(dearer, side * x)
    for corners in (line, other):
        for x in corners[0]:
            if start <= side * x <= stop and side * x < dearer:
                reached = max(reached, side * x)
    return side * reached if reached > -np.inf else np.nan


@njit(cache=True, nogil=True)
def _trimmed(line: np.ndarray, other: np.ndarray) -> np.ndarray:
    low, high = _beaten_until(line, other, 1), _beaten_until(line, other, -1)
    if low >= line[0, -1]:
        return np.empty((2, 0))
    low, high = line[0, 0] if np.isnan(low) else low, line[0, -1] if np.isnan(high) else high
    if low == line[0, 0] and high == line[0, -1]:
        return line
    return _plus(line, line, 0.0, low, max(high, low))


@njit(cache=True, nogil=True)
def _hour(options: np.ndarray, t: int, choice: int) -> np.ndarray:
    corners = options[t, choice]
    return _plus(corners, corners, 0.0, corners[0, 0], corners[0, -1])


@njit(cache=True, nogil=True)
def best_choices(options: np.ndarray, open_: np.ndarray, tank: Tank) -> np.ndarray:
    """0 or 1 for each hour; empty if too many polylines survive.

    `options[hour, choice]` is the polyline of cost against the amount stored, and choice 1 exists
    where `open_`. The store starts and ends empty.
    """
    withdrawn, holding, weight = tank
    hours = len(withdrawn)
    lines, last_yes = [np.zeros((2, 1))], [0]
    yes_hour, yes_before = [-1], [-1]  # A tree of the hours with choice 1.
    for t in range(hours):
        before, histories = lines, last_yes
        lines, last_yes = before[:0], histories[:0]
        for choice in range(2 if open_[t] else 1):
            hour = _hour(options, t, choice)
            for k in range(len(before)):
                line = _advance(before[k], hour, withdrawn[t], holding, weight[t])
                if line.shape[1]:
                    lines.append(line)
                    last_yes.append(len(yes_hour) if choice else histories[k])
                    if choice:
                        yes_hour.append(t)
                        yes_before.append(histories[k])
        for k in range(len(lines) - 1, -1, -1):
            for j in range(len(lines)):
                if j != k and lines[k].shape[1]:
                    lines[k] = _trimmed(lines[k], lines[j])
            if not lines[k].shape[1]:
                lines.pop(k)
                last_yes.pop(k)
        if not 0 < len(lines) <= MAX_POLYLINES:
            return np.zeros(0, np.int64)
        level = lines[0][1, 0]
        for line in lines:  # Small numbers keep small differences.
            for corner in range(line.shape[1]):
                line[1, corner] -= level
    node, least = 0, np.inf
    for k in range(len(lines)):
        if lines[k][0, 0] <= _SAME_KG and lines[k][1, 0] < least:
            node, least = last_yes[k], lines[k][1, 0]
    choices = np.zeros(hours, np.int64)
    while node > 0:
        choices[yes_hour[node]], node = 1, yes_before[node]
    return choices


@njit(cache=True, nogil=True)
def best_storing(options: np.ndarray, choices: np.ndarray, tank: Tank) -> np.ndarray:
    """The amount stored in each hour under those choices."""
    withdrawn, holding, weight = tank
    lines = [np.zeros((2, 1))]
    for t in range(len(withdrawn)):
        line = _advance(lines[t], _hour(options, t, choices[t]), withdrawn[t], holding, weight[t])
        if not line.shape[1]:
            raise ValueError("The choices cannot meet the withdrawals.")
        for corner in range(line.shape[1] - 1, -1, -1):
            line[1, corner] -= line[1, 0]
        lines.append(line)
    stored, stock = np.zeros(len(withdrawn)), 0.0
    for t in range(len(withdrawn) - 1, -1, -1):
        line, hour, needed = lines[t], options[t, choices[t]], stock + withdrawn[t]
        low, high = max(needed - line[0, -1], 0.0), min(needed - line[0, 0], hour[0, -1])
        least = np.inf
        for k in range(line.shape[1] + hour.shape[1]):  # The best is at a corner of either.
            x = hour[0, k] if k < hour.shape[1] else needed - line[0, k - hour.shape[1]]
            x = max(min(max(x, low), high), 0.0)
            cost = _at(line, needed - x) + _at(hour, x)
            if cost < least:
                stored[t], least = x, cost
        stock = needed - stored[t]
    return stored

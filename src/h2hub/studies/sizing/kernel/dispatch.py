"""Optimal hourly operation at a fixed design, in one pass over the year and no LP solver.

Each hour makes up to three *offers* of hydrogen, each an amount at a price per kg:

    MAKE    run idle electrolyser capacity
    DIVERT  take output that would otherwise be blended at a profit
    BUY     buy it, up to the hour's demand

What an hour offers beyond its own demand must pass the compressors, which add to its price and
cap its amount. Open offers wait in a list sorted by price: that list is the slope of the convex
cost of reaching each stock level. Each hour's demand takes the cheapest offers, from whichever
hour they came; then the dearest are dropped until the rest would fit in the tanks. Offers that were
taken are the schedule.

A backward pass turns the prices at which the list was trimmed into the marginal value of stock in
each hour. Priced so, the hours separate, and their sum is a cut under the cost of every design.
It is valid by weak duality for any values; as they are optimal, it touches the cost.

The functions call each other, and Numba's cache only notices changes in a function's own file.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

PRICE, DEMAND, CALLED, GAS_DEMAND, GAS_PRICE, GRID_CO2 = range(6)  # As scenarios.set.COLUMNS.
MAKE, DIVERT, BUY = range(3)
# What `trials` returns for a scenario; all are sums over its hours.
COST, MADE, MARGIN, BOUGHT, CONSTANT, PER_OUTPUT, PER_STORAGE, PER_FLOW, PER_START = range(9)
OUTPUT, STORAGE, FLOW, START = range(4)  # The entries of `size`.


class Rates(NamedTuple):
    """The hub's figures in the form that the hours need."""

    mwh_per_kg: float
    compression_mwh_per_kg: float
    charge_per_mwh: float
    called_per_mwh: float
    """Payment lost and clawed back on energy used in a called hour."""
    carbon_per_kg: float
    make_per_kg: float
    buy_per_kg: float
    blend_per_kg: float
    mmbtu_per_kg: float
    sale_per_kg: float
    blend_kg_per_mmbtu: float
    curtailed_kg: float


class Hour(NamedTuple):
    """Costs per kg, and limits in kg."""

    make: float
    store: float
    buy: float
    blend: float
    margin: float
    output: float
    pipeline: float


@njit(cache=True, nogil=True, inline="always")
def _hour(series: np.ndarray, t: int, r: Rates, output_kg: float, prices: np.ndarray) -> Hour:
    """`prices` are the weight of cost, and a reward on each of MADE, MARGIN and BOUGHT."""
    power = series[PRICE, t] + r.charge_per_mwh
    energy = power + series[CALLED, t] * r.called_per_mwh + series[GRID_CO2, t] * r.carbon_per_kg
    gas_value = r.mmbtu_per_kg * series[GAS_PRICE, t]
    margin = r.sale_per_kg - gas_value
    return Hour(
        prices[0] * (r.mwh_per_kg * energy + r.make_per_kg) - prices[1],
        prices[0] * r.compression_mwh_per_kg * max(power, 0.0),
        prices[0] * r.buy_per_kg - prices[BOUGHT],
        prices[0] * (r.blend_per_kg - gas_value) - prices[2] * margin,
        margin,
        max(output_kg - series[CALLED, t] * r.curtailed_kg, 0.0),
        series[GAS_DEMAND, t] * r.blend_kg_per_mmbtu,
    )


@njit(cache=True, nogil=True, inline="always")
def _blended_at_rest(hour: Hour) -> float:
    return min(hour.pipeline, hour.output) if hour.make + hour.blend < 0 else 0.0


@njit(cache=True, nogil=True, inline="always")
def _take(
    wanted: float,
    head: int,
    tail: int,
    price: np.ndarray,
    amount: np.ndarray,
    origin: np.ndarray,
    taken: np.ndarray,
) -> tuple[int, float]:
    """Take the cheapest offers. Returns the list's new head, and the last price paid."""
    paid = -np.inf
    while wanted > 0 and head < tail:
        kg, paid = min(wanted, amount[head]), price[head]
        taken[origin[head]] += kg
        amount[head] -= kg
        wanted -= kg
        head += amount[head] <= 0
    return head, paid


@njit(cache=True, nogil=True)
def _forward(
    series: np.ndarray, r: Rates, size: np.ndarray, prices: np.ndarray, first_stock: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """The amount taken of each offer, four prices for each hour, and that of the last stock.

    `size` is the output per hour, the storage, the compressors' flow per hour and the stock to end
    with, in kg. The hour's prices are those at which the list was trimmed below and above, and
    those of its own offers where they meet its demand and where they fill the compressors.
    """
    hours = series.shape[1]
    taken = np.zeros(3 * hours + 1)
    edges = np.empty((hours, 4))
    price, amount = np.empty(4 * hours + 2), np.empty(4 * hours + 2)
    origin = np.empty(4 * hours + 2, np.int64)
    price[0], amount[0], origin[0] = -np.inf, first_stock, 3 * hours
    head, tail, listed = 0, int(first_stock > 0), first_stock
    for t in range(hours):
        hour, demand = _hour(series, t, r, size[0], prices), series[DEMAND, t]
        diverted = _blended_at_rest(hour)
        a, b = (hour.make, hour.output - diverted, MAKE), (-hour.blend, diverted, DIVERT)
        c = (hour.buy, demand, BUY)
        if diverted == 0 or c[0] < b[0]:
            b, c = c, b
            if b[0] < a[0]:
                a, b = b, a
        offered, meets, fills = 0.0, np.inf, np.inf
        for cost, length, kind in (a, b, c):
            if length <= 0:
                continue
            direct = min(length, max(demand - offered, 0.0))
            stored = min(length - direct, size[2] - max(offered - demand, 0.0))
            offered += length
            if offered > demand:
                meets = min(meets, cost)
            if offered > demand + size[2]:
                fills = min(fills, cost)
            for slope, kg in ((cost, direct), (cost + hour.store, stored)):
                if kg > 0:
                    i = tail
                    while i > head and price[i - 1] > slope:
                        price[i], amount[i], origin[i] = price[i - 1], amount[i - 1], origin[i - 1]
                        i -= 1
                    price[i], amount[i], origin[i] = slope, kg, 3 * t + kind
                    tail, listed = tail + 1, listed + kg

        head, below = _take(demand, head, tail, price, amount, origin, taken)
        listed, above = max(listed - demand, 0.0), np.inf
        # Rounding must not reach the first stock, whose price is minus infinity.
        while listed > size[1] and head < tail and price[tail - 1] > -np.inf:
            excess, above = listed - size[1], price[tail - 1]
            if excess < amount[tail - 1]:
                amount[tail - 1] -= excess
                listed = size[1]
            else:
                tail, listed = tail - 1, listed - amount[tail - 1]
        edges[t, 0], edges[t, 1], edges[t, 2], edges[t, 3] = below, above, meets, fills
    _, last = _take(size[START], head, tail, price, amount, origin, taken)
    return taken, edges, last


@njit(cache=True, nogil=True, inline="always")
def _flows(
    hour: Hour, taken: np.ndarray, t: int, demand: float
) -> tuple[float, float, float, float]:
    """Made, blended, bought, and the net flow into the tanks."""
    at_rest = _blended_at_rest(hour)
    make, divert, buy = taken[3 * t + MAKE], taken[3 * t + DIVERT], taken[3 * t + BUY]
    return at_rest + make, at_rest - divert, buy, make + divert + buy - demand


@njit(cache=True, nogil=True)
def _backward(
    series: np.ndarray,
    r: Rates,
    size: np.ndarray,
    prices: np.ndarray,
    taken: np.ndarray,
    edges: np.ndarray,
    last: float,
    out: np.ndarray,
) -> None:
    """Add up the schedule and the cut into `out`. COST is at `prices`."""
    # Any value under every offer will do for stock after the last hour that has demand.
    value = np.inf
    for t in range(series.shape[1]):
        value = min(value, edges[t, 2], edges[t, 0] if edges[t, 0] > -np.inf else 0.0)
    value = last = max(value, last)
    cost = total_made = total_bought = margin = constant = per_output = per_storage = per_flow = 0.0
    for t in range(series.shape[1] - 1, -1, -1):
        hour, demand = _hour(series, t, r, size[0], prices), series[DEMAND, t]
        made, blended, bought, net = _flows(hour, taken, t, demand)
        cost += made * hour.make + blended * hour.blend + bought * hour.buy
        cost += max(net, 0.0) * hour.store
        total_made += made
        total_bought += bought
        margin += blended * hour.margin

        later, value = value, min(max(value, edges[t, 0]), edges[t, 1])
        per_storage += min(value - later, 0.0)
        # Marginal values of hydrogen at the dispenser and at the electrolysers' outlet.
        dispenser = min(max(edges[t, 2], value - hour.store), value, edges[t, 3])
        outlet = max(dispenser, -hour.blend)
        if hour.output > hour.pipeline:
            outlet = max(dispenser, min(hour.make, -hour.blend))
        rent = min(hour.make - outlet, 0.0)
        per_output += rent
        per_flow += min(hour.store + dispenser - value, 0.0)
        constant += demand * min(dispenser, hour.buy) - rent * series[CALLED, t] * r.curtailed_kg
        constant += hour.pipeline * min(hour.blend + outlet, 0.0)
    out[COST], out[MADE], out[MARGIN], out[CONSTANT] = cost, total_made, margin, constant
    out[BOUGHT], out[PER_START] = total_bought, last - value
    out[PER_OUTPUT], out[PER_STORAGE], out[PER_FLOW] = per_output, per_storage, per_flow


@njit(cache=True, nogil=True)
def trials(
    values: np.ndarray, which: np.ndarray, r: Rates, sizes: np.ndarray, prices: np.ndarray
) -> np.ndarray:
    """Run the scenarios `which`, each at its own size and prices."""
    out = np.empty((len(which), PER_START + 1))
    for i in range(len(which)):
        series = values[which[i]]
        taken, edges, last = _forward(series, r, sizes[i], prices[i], sizes[i, START])
        _backward(series, r, sizes[i], prices[i], taken, edges, last, out[i])
    return out


@njit(cache=True, nogil=True)
def schedule(
    series: np.ndarray, r: Rates, size: np.ndarray, prices: np.ndarray, first_stock: float
) -> np.ndarray:
    """Rows of kg made, blended, bought and moved into the tanks, by hour."""
    taken = _forward(series, r, size, prices, first_stock)[0]
    out = np.empty((4, series.shape[1]))
    for t in range(series.shape[1]):
        hour = _hour(series, t, r, size[0], prices)
        out[0, t], out[1, t], out[2, t], out[3, t] = _flows(hour, taken, t, series[DEMAND, t])
    return out


def hours(series: np.ndarray, r: Rates, output_kg: float) -> np.ndarray:
    """The fields of `Hour` for each hour, with no limit priced."""
    prices = np.array([1.0, 0, 0, 0])
    return np.array(
        [_hour.py_func(series, t, r, output_kg, prices) for t in range(series.shape[1])]
    ).T

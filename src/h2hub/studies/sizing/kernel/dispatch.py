"""Optimal hourly operation at a fixed design, in one pass over the year and no LP solver.

Each hour *offers* hydrogen, in amounts at rising prices per kg. Its offers come from merit orders:

    power     own output, export forgone, matched import and other import, against
    the load points, which turn each MWh into kg; then beside those kg
    sales     blending and surplus forgone, and
    purchases up to the hour's demand.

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

from typing import Any, NamedTuple

import numpy as np
from numba import njit

# The rows of `series`, as scenarios.set.COLUMNS and then each source's output per MW.
PRICE, DEMAND, CALLED, GAS_DEMAND, GAS_PRICE, GRID_CO2, PROFILES = range(7)
# The rows of `tariff`: the charge per MWh, and the number of the matching period.
CHARGE, PERIOD = range(2)
# The entries of `size`, in MW, kg and kg an hour. Each source's MW follow.
CAPACITY, STORAGE, COMPRESSION, INJECTION, WITHDRAWAL, START, CONNECTION, SOURCES = range(8)
# The entries of `totals`: the cost, and what limits are made of. SPARE is supply less claim, and
# each period's follows, without the claim of exempt hours. `prices` weigh COST and reward the rest.
COST, ENERGY, MARGIN, BOUGHT, MATCHED, SPARE, PERIODS = range(7)
# The kinds of segment in a merit order, and the columns of one.
EXPORT, IMPORT, UNMATCHED, OWN, MAKE, BLEND, SURPLUS, BUY = range(8)
_PRICE, _AMOUNT, _KIND, _MWH = range(4)
# The rows of a schedule.
MADE_KG, BLENDED_KG, SURPLUS_KG, BOUGHT_KG, NET_KG, ENERGY_MWH, GENERATED_MWH = range(7)
EXPORT_MWH, MATCHED_MWH, CAPACITY_MW, _ROWS = range(7, 11)

UNLIMITED = 1e30
_ONE = np.uint64(1)  # Unsigned indices need no test for counting from the end.
# These allocate nothing, so need not count references to their arrays.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_njit: Any = njit  # Its annotations lack the options that leave out wrappers.
_loop = _njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)
_helper = _njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)


class Rates(NamedTuple):
    """The hub's figures in the form that the hours need."""

    mwh_per_kg: float
    """At full load, with `auxiliary_mwh_per_kg`."""
    auxiliary_mwh_per_kg: float
    compression_mwh_per_kg: float
    energy_per_mwh: float
    """What the electrolysers' energy costs beside its price: their heat's value, taken off."""
    called_per_mwh: float
    """Payment lost and clawed back on energy used in a called hour."""
    carbon_per_kg: float
    make_per_kg: float
    buy_per_kg: float
    blend_per_kg: float
    surplus_per_kg: float
    surplus_kg: float
    mmbtu_per_kg: float
    sale_per_kg: float
    blend_kg_per_mmbtu: float
    curtailed_mw: float
    export_mw: float
    premium_per_mwh: float
    exempt_per_mwh: float
    hourly: float
    """1 under hourly matching."""
    all_matched: float
    """1 if all energy must be matched, or can only be."""
    plain: float
    """1 if power is only bought, without limit, and the modules have one load point."""


class Plant(NamedTuple):
    """All that is the same in every scenario and design."""

    rates: Rates
    on_site: np.ndarray
    """By source: 1 on site, 0 under contract."""
    curves: np.ndarray
    """The segments from off to full load, each as kg and MWh for a MW of modules: along the least
    energy for each output, and along the most. Padded with zeros."""


class Hour(NamedTuple):
    """Costs per kg or MWh at the limits' prices, and amounts in kg or MW."""

    make: float
    store: float
    buy: float
    blend: float
    surplus: float
    margin: float
    pipeline: float
    capacity: float
    energy: float
    """On each MWh for the modules, whatever its source."""
    exported: float
    imported: float
    unmatched: float
    """More on import beyond `matched_mw`; infinite if there may be none."""
    own: float
    matches: bool
    export_mw: float
    matched_mw: float
    own_mw: float
    contracted_mw: float
    timed: bool


@_helper
def hour(
    series: np.ndarray, tariff: np.ndarray, t: int, p: Plant, size: np.ndarray, prices: np.ndarray
) -> Hour:
    """The terms of hour `t`."""
    r, weight, price = p.rates, prices[COST], series[PRICE, t]
    power = price + tariff[CHARGE, t]
    imported = weight * (power + series[GRID_CO2, t] * r.carbon_per_kg)
    energy = weight * (series[CALLED, t] * r.called_per_mwh + r.energy_per_mwh) - prices[ENERGY]
    gas_value = r.mmbtu_per_kg * series[GAS_PRICE, t]
    margin = r.sale_per_kg - gas_value
    own_mw = contracted_mw = own = unmatched = 0.0
    matches, timed, matched_mw = False, False, size[CONNECTION]
    if not r.plain:
        for k in range(len(p.on_site)):
            output = size[SOURCES + k] * series[PROFILES + k, t]
            own_mw += output * p.on_site[k]
            contracted_mw += output * (1 - p.on_site[k])
        timed, of_period = price > r.exempt_per_mwh, prices[PERIODS + int(tariff[PERIOD, t])]
        reward = weight * r.premium_per_mwh + prices[MATCHED] - prices[SPARE] - timed * of_period
        own, matches = -prices[SPARE] - of_period, r.all_matched > 0 or reward > 0
        if matches:
            energy -= reward
        if matches and timed and r.hourly:
            unmatched = np.inf if r.all_matched else reward
            matched_mw = min(contracted_mw, matched_mw)
    return Hour(
        weight * r.make_per_kg - energy * r.auxiliary_mwh_per_kg,
        weight * r.compression_mwh_per_kg * max(power, 0.0),
        weight * r.buy_per_kg - prices[BOUGHT],
        weight * (r.blend_per_kg - gas_value) - prices[MARGIN] * margin,
        weight * r.surplus_per_kg,
        margin,
        series[GAS_DEMAND, t] * r.blend_kg_per_mmbtu,
        max(size[CAPACITY] - series[CALLED, t] * r.curtailed_mw, 0.0),
        energy,
        weight * price,
        imported,
        unmatched,
        own,
        matches,
        min(r.export_mw, size[CONNECTION]),
        matched_mw,
        own_mw,
        contracted_mw,
        timed,
    )


@_helper
def _insert(
    order: np.ndarray, count: int, price: float, amount: float, kind: int, mwh: float
) -> int:
    """Put a segment into a merit order, after those that cost no more. Returns the new count."""
    if amount <= 0 or price == np.inf:
        return count
    i = count
    while i > 0 and order[i - 1, _PRICE] > price:
        for j in range(4):
            order[i, j] = order[i - 1, j]
        i -= 1
    order[i, _PRICE], order[i, _AMOUNT], order[i, _KIND], order[i, _MWH] = price, amount, kind, mwh
    return count + 1


@_helper
def _skip(order: np.ndarray, count: int, amount: float) -> tuple[int, float, float]:
    """Pass the cheapest `amount`: the segment reached, what is left of it, and the last price."""
    i, last = 0, -np.inf
    while i < count and amount > 0:
        last = order[i, _PRICE]
        if amount < order[i, _AMOUNT]:
            break
        amount -= order[i, _AMOUNT]
        i += 1
    return i, order[i, _AMOUNT] - amount if i < count else 0.0, last


@_helper
def _power(h: Hour, connection: float, power: np.ndarray) -> int:
    """The merit order of power, counted from full export."""
    count = _insert(power, 0, h.exported, h.export_mw, EXPORT, 0.0)
    count = _insert(power, count, h.imported, h.matched_mw, IMPORT, 0.0)
    count = _insert(
        power, count, h.imported + h.unmatched, connection - h.matched_mw, UNMATCHED, 0.0
    )
    return _insert(power, count, h.own, h.own_mw, OWN, 0.0)


@_helper
def _production(
    h: Hour, curves: np.ndarray, power: np.ndarray, sources: int, offers: np.ndarray
) -> int:
    """The merit order of making hydrogen. While power is paid for being used, the modules take
    the most energy for their output, and after that the least."""
    i, left, _ = _skip(power, sources, h.export_mw)
    count, kg, mwh = 0, 0.0, 0.0
    for side in (1, 0):
        curve_kg = curve_mwh = 0.0
        for j in range(curves.shape[1]):
            if curves[side, j, 0] == 0:
                break
            rate = curves[side, j, 1] / curves[side, j, 0]
            reached = mwh > curve_mwh
            curve_kg += h.capacity * curves[side, j, 0]
            curve_mwh += h.capacity * curves[side, j, 1]
            if side == 0 and reached:  # The same energy makes more, once it is no longer wasted.
                free = curve_kg - max(curve_mwh - mwh, 0.0) / rate - kg
                if free > 1e-12 * kg:
                    count = _insert(offers, count, h.make, free, MAKE, 0.0)
                    kg += free
            while i < sources and mwh < curve_mwh:
                price = power[i, _PRICE] + h.energy
                if side == 1 and price >= 0:
                    break
                used = min(left, curve_mwh - mwh)
                count = _insert(offers, count, h.make + price * rate, used / rate, MAKE, rate)
                kg, left = kg + used / rate, left - used
                mwh = mwh + used if left <= 0 else curve_mwh
                if left <= 0:
                    i += 1
                    left = power[i, _AMOUNT] if i < sources else 0.0
    return count


@_helper
def _offers(
    h: Hour, p: Plant, connection: float, power: np.ndarray, offers: np.ndarray
) -> tuple[int, int]:
    """Fill the merit orders of power and of hydrogen, the latter counted from full sales."""
    r, sources = p.rates, 0
    if r.plain:
        price = h.make + (h.imported + h.energy) * r.mwh_per_kg
        count = _insert(offers, 0, price, h.capacity / r.mwh_per_kg, MAKE, r.mwh_per_kg)
    else:
        sources = _power(h, connection, power)
        count = _production(h, p.curves, power, sources, offers)
    count = _insert(offers, count, -h.blend, h.pipeline, BLEND, 0.0)
    return sources, _insert(offers, count, -h.surplus, r.surplus_kg, SURPLUS, 0.0)


@_helper
def _make_way(waiting: np.ndarray, head: int, tail: int, price: float) -> tuple[int, int, Any]:
    """Open a place for an offer from the list's nearer end: the new head and tail, and it."""
    if tail - head > 8 and price < waiting[(head + tail) // 2, _PRICE]:
        k = np.uint64(head - 1)
        while waiting[k + _ONE, _PRICE] <= price:
            for j in range(3):
                waiting[k, j] = waiting[k + _ONE, j]
            k += _ONE
        return head - 1, tail, np.int64(k)
    k = np.uint64(tail)
    while k > np.uint64(head) and waiting[k - _ONE, _PRICE] > price:
        for j in range(3):
            waiting[k, j] = waiting[k - _ONE, j]
        k -= _ONE
    return head, tail + 1, np.int64(k)


@_helper
def _take(
    wanted: float, head: int, tail: int, waiting: np.ndarray, taken: np.ndarray
) -> tuple[int, float]:
    """Take the cheapest offers. Returns the list's new head, and the last price paid."""
    paid = -np.inf
    while wanted > 0 and head < tail:
        kg, paid = min(wanted, waiting[head, _AMOUNT]), waiting[head, _PRICE]
        taken[int(waiting[head, _KIND])] += kg
        waiting[head, _AMOUNT] -= kg
        wanted -= kg
        head += waiting[head, _AMOUNT] <= 0
    return head, paid


@_loop
def _forward(
    series: np.ndarray,
    tariff: np.ndarray,
    p: Plant,
    size: np.ndarray,
    prices: np.ndarray,
    first_stock: float,
    wanted: np.ndarray,
    power: np.ndarray,
    offers: np.ndarray,
    waiting: np.ndarray,
    taken: np.ndarray,
    edges: np.ndarray,
) -> float:
    """Fill `taken` with each hour's kg made and bought, and `edges` with six prices for each hour.
    Returns the price of the last stock.

    `wanted` has rows of the most to pay for stock at the end, and up to what level. The hour's
    prices are those at which the list was trimmed below and above; those of its own offers where
    they meet its demand, fill the compressors, and make up what the tanks cannot give; and that at
    which its sales are covered.
    """
    hours, inflow = series.shape[1], min(size[COMPRESSION], size[INJECTION])
    head = len(waiting) // 2
    waiting[head, _PRICE], waiting[head, _AMOUNT] = -np.inf, first_stock
    waiting[head, _KIND], tail, listed = 2 * hours, head + int(first_stock > 0), first_stock
    for t in range(hours):
        h, demand = hour(series, tariff, t, p, size, prices), series[DEMAND, t]
        count = _offers(h, p, size[CONNECTION], power, offers)[1]
        i, left, covered = _skip(offers, count, h.pipeline + p.rates.surplus_kg)
        needed = max(demand - size[WITHDRAWAL], 0.0)
        offered, meets, fills, forced, to_buy = 0.0, np.inf, np.inf, -np.inf, demand > 0
        while (i < count or to_buy) and fills == np.inf:
            if to_buy and (i == count or h.buy < offers[i, _PRICE]):
                cost, length, origin, to_buy = h.buy, demand, 2 * t + 1, False
            else:
                cost, length, origin = offers[i, _PRICE], left, 2 * t
                i += 1
                left = offers[i, _AMOUNT]
            must = min(length, max(needed - offered, 0.0))
            if must > 0:
                taken[origin] += must
                forced = cost
            direct = min(length, max(demand - offered, 0.0))
            stored = min(length - direct, inflow - max(offered - demand, 0.0))
            offered += length
            if offered > demand:
                meets = min(meets, cost)
            if offered > demand + inflow:
                fills = cost
            for slope, kg in ((cost, direct - must), (cost + h.store, stored)):
                if kg > 0:
                    head, tail, k = _make_way(waiting, head, tail, slope)
                    waiting[k, _PRICE], waiting[k, _AMOUNT], waiting[k, _KIND] = slope, kg, origin
                    listed += kg

        head, below = _take(demand - needed, head, tail, waiting, taken)
        listed, above = max(listed - (demand - needed), 0.0), np.inf
        # Rounding must not reach the first stock, whose price is minus infinity.
        while listed > size[STORAGE] and head < tail and waiting[tail - 1, _PRICE] > -np.inf:
            excess, above = listed - size[STORAGE], waiting[tail - 1, _PRICE]
            if excess < waiting[tail - 1, _AMOUNT]:
                waiting[tail - 1, _AMOUNT] -= excess
                listed = size[STORAGE]
            else:
                tail, listed = tail - 1, listed - waiting[tail - 1, _AMOUNT]
        edges[t, 0], edges[t, 1], edges[t, 2], edges[t, 3] = below, above, meets, fills
        edges[t, 4], edges[t, 5] = forced, covered
    level, last = 0.0, -np.inf
    for step in range(len(wanted)):
        while head < tail and level < wanted[step, 1] and waiting[head, _PRICE] <= wanted[step, 0]:
            kg = min(waiting[head, _AMOUNT], wanted[step, 1] - level)
            level = level + kg if kg == waiting[head, _AMOUNT] else wanted[step, 1]
            head, last = _take(kg, head, tail, waiting, taken)
    return last


@_helper
def _power_price(
    h: Hour, curves: np.ndarray, power: np.ndarray, sources: int, gain: float
) -> tuple[float, float]:
    """The lowest price of power that clears the hour when a kg gains `gain`, and the modules' rent
    per MW at that price."""
    i, left, price = _skip(power, sources, h.export_mw)
    side = 0 if gain >= 0 else 1
    for j in range(curves.shape[1]):
        if curves[side, j, 0] == 0:
            break
        worth = gain * curves[side, j, 0] / curves[side, j, 1] - h.energy
        wanted = h.capacity * curves[side, j, 1]
        while i < sources and power[i, _PRICE] < worth:
            price = max(price, power[i, _PRICE])
            if wanted <= left:
                left, wanted = left - wanted, -1.0
                break
            wanted -= left
            i += 1
            left = power[i, _AMOUNT]
        if wanted >= 0:
            price = max(price, worth)
            break
    rent = 0.0
    for j in range(curves.shape[1]):
        rent += min((price + h.energy) * curves[side, j, 1] - gain * curves[side, j, 0], 0.0)
    return price, rent


@_loop
def _backward(
    series: np.ndarray,
    tariff: np.ndarray,
    p: Plant,
    size: np.ndarray,
    prices: np.ndarray,
    last: float,
    power: np.ndarray,
    offers: np.ndarray,
    taken: np.ndarray,
    edges: np.ndarray,
    totals: np.ndarray,
    cut: np.ndarray,
    flows: np.ndarray,
) -> None:
    """Add up the schedule into `totals`, with COST at `prices`, and the cut over `size` into `cut`,
    whose constant is last. The schedule's rows go to `flows`, if that has hours."""
    r, connection = p.rates, size[CONNECTION]
    # Any value under every offer will do for stock after the last hour that has demand.
    value = 0.0
    for t in range(series.shape[1]):
        value = min(value, edges[t, 2], edges[t, 0] if edges[t, 0] > -np.inf else 0.0)
    value = last = max(value, last) if last == -np.inf else last
    cost = energy = margins = purchases = constant = per_mw = per_storage = inflow = outflow = 0.0
    for t in range(series.shape[1] - 1, -1, -1):
        h, demand = hour(series, tariff, t, p, size, prices), series[DEMAND, t]
        sources, count = _offers(h, p, connection, power, offers)
        made, mwh, blended, surplus = 0.0, 0.0, h.pipeline, r.surplus_kg
        wanted, bought = taken[2 * t] + blended + surplus, taken[2 * t + 1]
        net = taken[2 * t] + bought - demand
        for i in range(count):
            kg = min(wanted, offers[i, _AMOUNT])
            wanted -= kg
            if offers[i, _KIND] == MAKE:
                made, mwh = made + kg, mwh + kg * offers[i, _MWH]
            elif offers[i, _KIND] == BLEND:
                blended -= kg
            else:
                surplus -= kg
        used = mwh - made * r.auxiliary_mwh_per_kg
        cost += made * h.make + mwh * h.energy + blended * h.blend + surplus * h.surplus
        cost += bought * h.buy + max(net, 0.0) * h.store
        energy, margins, purchases = energy + used, margins + blended * h.margin, purchases + bought

        later, value = value, min(max(value, edges[t, 0]), edges[t, 1])
        per_storage += min(value - later, 0.0)
        # Marginal values of hydrogen at the dispenser and at the electrolysers' outlet.
        dispenser = max(min(max(edges[t, 2], value - h.store), value, edges[t, 3]), edges[t, 4])
        outlet = max(dispenser, edges[t, 5])
        inflow += min(h.store + dispenser - value, 0.0)
        outflow += min(value - dispenser, 0.0)
        constant += demand * min(dispenser, h.buy) + h.pipeline * min(h.blend + outlet, 0.0)
        constant += r.surplus_kg * min(h.surplus + outlet, 0.0)

        generated = exported = matched = 0.0
        if r.plain:
            cost += mwh * h.imported
            rent = min(h.imported + h.energy + (h.make - outlet) / r.mwh_per_kg, 0.0)
        else:
            wanted, exported, matched = mwh + h.export_mw, h.export_mw, used * h.matches
            cost -= h.export_mw * h.exported
            for i in range(sources):
                mw = min(wanted, power[i, _AMOUNT])
                wanted, cost = wanted - mw, cost + mw * power[i, _PRICE]
                if power[i, _KIND] == OWN:
                    generated = mw
                elif power[i, _KIND] == EXPORT:
                    exported -= mw
                elif power[i, _KIND] == UNMATCHED:
                    matched -= mw
            supply = generated + h.contracted_mw
            cost += h.contracted_mw * h.own
            totals[MATCHED] += matched
            totals[SPARE] += supply - matched
            totals[PERIODS + int(tariff[PERIOD, t])] += supply - matched * h.timed

            price, rent = _power_price(h, p.curves, power, sources, outlet - h.make)
            of_export, of_import = min(price - h.exported, 0.0), min(h.imported - price, 0.0)
            if connection < r.export_mw:
                cut[CONNECTION] += of_export
            else:
                constant += r.export_mw * of_export
            of_contract = h.own
            if h.matched_mw < connection:
                of_unmatched = min(h.imported + h.unmatched - price, 0.0)
                of_import, of_contract = of_unmatched, h.own + of_import - of_unmatched
            cut[CONNECTION] += of_import
            for k in range(len(p.on_site)):
                worth = min(h.own - price, 0.0) if p.on_site[k] else of_contract
                cut[SOURCES + k] += worth * series[PROFILES + k, t]
        per_mw += rent
        constant -= rent * series[CALLED, t] * r.curtailed_mw
        if flows.shape[1]:
            row = (
                made,
                blended,
                surplus,
                bought,
                net,
                used,
                generated,
                exported,
                matched,
                h.capacity,
            )
            for i in range(len(row)):
                flows[i, t] = row[i]
    totals[COST], totals[ENERGY], totals[MARGIN], totals[BOUGHT] = cost, energy, margins, purchases
    cut[CAPACITY], cut[STORAGE], cut[START], cut[-1] = per_mw, per_storage, last - value, constant
    cut[COMPRESSION if size[COMPRESSION] <= size[INJECTION] else INJECTION] = inflow
    cut[WITHDRAWAL] = outflow


def _room(hours: int, p: Plant) -> tuple[np.ndarray, ...]:
    """The merit orders of an hour, the list, what is taken, and the hours' prices."""
    offers = 3 * p.curves.shape[1] + 8
    waiting = np.empty((2 * (offers + 2) * hours + 4, 3))
    return (
        np.zeros((5, 4)),
        np.zeros((offers, 4)),
        waiting,
        np.empty(2 * hours + 1),
        np.empty((hours, 6)),
    )


def _run(
    series: np.ndarray,
    tariff: np.ndarray,
    p: Plant,
    size: np.ndarray,
    prices: np.ndarray,
    first_stock: float,
    wanted: np.ndarray,
    room: tuple[np.ndarray, ...],
    *results: np.ndarray,
) -> None:
    power, offers, _, taken, edges = room
    taken.fill(0)
    last = _forward(series, tariff, p, size, prices, first_stock, wanted, *room)
    _backward(series, tariff, p, size, prices, last, power, offers, taken, edges, *results)


def trials(
    values: np.ndarray,
    which: np.ndarray,
    tariff: np.ndarray,
    p: Plant,
    sizes: np.ndarray,
    prices: np.ndarray,
) -> np.ndarray:
    """Run the scenarios `which`, each at its own size and prices: its totals, and then its cut."""
    count, room = prices.shape[1], _room(values.shape[2], p)
    out, no_flows = np.zeros((len(which), count + sizes.shape[1] + 1)), np.empty((_ROWS, 0))
    ends = np.c_[np.full(len(which), np.inf), sizes[:, START]][:, None]
    for s, size, price, end, row in zip(which, sizes, prices, ends, out, strict=True):
        _run(
            values[s],
            tariff,
            p,
            size,
            price,
            size[START],
            end,
            room,
            row[:count],
            row[count:],
            no_flows,
        )
    return out


def schedule(
    series: np.ndarray,
    tariff: np.ndarray,
    p: Plant,
    size: np.ndarray,
    prices: np.ndarray,
    first_stock: float,
    wanted: np.ndarray,
) -> np.ndarray:
    """The rows of a schedule, by hour. `wanted` is as for `_forward`."""
    flows, room = np.empty((_ROWS, series.shape[1])), _room(series.shape[1], p)
    totals, cut = np.zeros(len(prices)), np.zeros(len(size) + 1)
    _run(series, tariff, p, size, prices, first_stock, wanted, room, totals, cut, flows)
    return flows

"""The day's programs: the value of stock, the bids, and the operation on what clears.

docs/bids.md lists their constraints.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError
from h2hub.optimize.highs import Highs, Point
from h2hub.optimize.linear import Builder, Linear
from h2hub.optimize.solution import deadline_of, out_of_time, relative_gap, status_of
from h2hub.studies.bids.config import Bids
from h2hub.studies.bids.curves import Curves, limits_between, on_ticks, step_of
from h2hub.studies.bids.plant import Plant, Run, State, Window, stores

Flows = dict[str, np.ndarray]
_STOCK_LEVELS = 8
# With fewer scenarios in a step, a curve is fitted to their chance differences.
_PER_STEP = 4
# Extreme days shape the curves beyond the scenarios' prices, and count for next to nothing. These
# are their distances from the scenarios, in halves of their range.
_BELOW, _ABOVE, _EXTREME = (1.5, 0.5), (0.5, 1.5), 1e-4
# From this distance on, a curve holds only what the plant cannot do without.
_FAR = 2.75
_SMALL, _NUDGE_KG = 1e-6, 1e-3


@dataclass(frozen=True)
class Bid:
    """The curves, and what is expected of the day under them."""

    curves: Curves
    run_below: np.ndarray
    """The price up to which the electrolysers take at least half of their most; NaN for none."""
    costs: np.ndarray
    """Of the day, in each scenario."""
    stock_kg: np.ndarray
    """At its end, less any that is due."""
    battery_mwh: np.ndarray
    bought_kg: np.ndarray
    gap: float
    status: str


@dataclass(frozen=True)
class Model:
    """One plant in one market."""

    plant: Plant
    settings: Bids
    solver: Solver

    def stock_values(self, state: State, later: Sequence[Window]) -> np.ndarray:
        """Per kg, in equal bands from empty to full: what a kg saves in the days after the
        horizon, which end nearer to half full."""
        plant = self.plant
        if self.settings.stock_value_per_kg is not None or not plant.capacity_kg:
            return np.array([self.settings.stock_value_per_kg or 0.0])
        lp, dearest = Builder(), 0.99 * plant.hub.hydrogen.purchase_price_per_kg
        start, end = lp.variables(1), lp.variables(1)
        state, costs = State(0, peak_mw=state.peak_mw, positions=state.positions), []
        for window in later:
            run, short = plant.add(lp, window, state, start), lp.variables(1)
            lp.require(run.stock_kg[-1] + short >= end)
            costs.append(run.cost.sum() + run.steering + short * dearest)
        highs = Highs(lp.program(_total(costs) / len(later)))
        demand_kg = later[0].series["hydrogen_demand_kg"].sum() / plant.per_hour
        most_kg = plant.capacity_mw * plant.kg_per_mwh * len(later[0]) / plant.per_hour
        # A large store, or a plant with little to spare, goes only part of the way.
        fall, rise = demand_kg / 4, min(demand_kg / 4, max(most_kg - demand_kg, 0) / 2)
        values, held = [], np.r_[start.columns[0], end.columns[0]]
        for kg in (np.arange(_STOCK_LEVELS) + 0.5) / _STOCK_LEVELS * plant.capacity_kg:
            highs.bound(held, [[kg, np.clip(plant.capacity_kg / 2, kg - fall, kg + rise)]] * 2)
            self._solve(highs)
            values.append(-highs.reduced_costs()[held[0]])
        return np.minimum(sorted(values, reverse=True), dearest)

    def bid(self, state: State, scenarios: Sequence[Window], today: int, values: np.ndarray) -> Bid:
        """The best curves for the first `today` steps. One scenario gives a fixed schedule."""
        plant, market, count = self.plant, self.settings.market, len(scenarios)
        windows, ranks = list(scenarios), np.arange(0)
        if count > 1:
            windows += self._extremes(scenarios, today)
            inner = np.linspace(0, count, -(-count // _PER_STEP) + 1).round().astype(int)
            outer = len(_BELOW) + count + 1
            ranks = np.r_[1 : len(_BELOW), len(_BELOW) + inner, outer : len(windows)]
        weights = np.where(np.arange(len(windows)) < count, 1.0, _EXTREME * count)
        prices = np.array([window.series["price_per_mwh"][:today] for window in windows])
        limits = limits_between(prices, ranks, market)
        if count > 1:
            far = prices[:count].max(axis=0) + _FAR * _half_range(prices[:count])
            limits[:, -2] = np.minimum(limits[:, -2], on_ticks(far, market))
        own = np.arange(today) * (len(ranks) + 1) + step_of(limits, prices)

        lp = Builder()
        mw = lp.variables(today * (len(ranks) + 1), -plant.most_export_mw)
        grid = np.arange(len(mw)).reshape(today, -1)
        drops = lp.variables(limits.size)
        lp.require(mw[grid[:, :-1].ravel()] - mw[grid[:, 1:].ravel()] == drops)
        runs = [plant.add(lp, window, state) for window in windows]
        daily, totals = [], []
        for run, steps in zip(runs, own, strict=True):
            imbalance = self._imbalance(lp, run, mw[steps])
            daily.append(run.cost[:today].sum() + imbalance)
            totals.append(run.cost.sum() + run.steering + imbalance - self._worth(lp, run, values))
        cost = _total([total * weight for total, weight in zip(totals, weights, strict=True)])
        if count > 1:
            cost = self._with_risk(lp, cost, totals[:count])
            cost += count * self._protection(lp, runs[:count], prices[:count])
            # On a day that is dear throughout, the purchase is spread evenly. Else a few hours
            # would bid their full load at any price.
            peak = lp.variables(1)
            lp.require(runs[-2].position[:today] <= peak)
            cost += peak * (weights[-2] * 1e-3 * np.abs(prices[-2]).sum() / plant.per_hour)
        modules = [self._modules(lp, run, today) for run in runs]
        highs = Highs(lp.program(cost))
        point = self._solve(highs)

        # The steps that matter most, if the exchange takes too few points.
        falls, most = drops.at(point.values).reshape(limits.shape), market.max_points // 2 - 1
        if ((falls > _SMALL).sum(axis=1) > most).any():
            reach = np.minimum(ranks - len(_BELOW), count + len(_BELOW) - ranks).clip(0.1)
            dropped = np.argsort(np.argsort(-falls * reach, axis=1), axis=1) >= most
        else:
            dropped = falls <= _SMALL
        highs.bound(drops.columns[dropped.ravel(), 0], np.zeros((2, dropped.sum())))
        if (falls[dropped] > _SMALL).any():
            point = self._solve(highs)
        bound = point.cost
        point = self._rounded(highs, point, runs, modules)
        gap, status = (
            relative_gap(point.cost, bound),
            status_of(point.cost, bound, self.solver, False),
        )
        lots = np.rint(mw.at(point.values).reshape(grid.shape) / market.lot_mw)
        lots[:, 1:][dropped] = np.inf  # So that rounding makes no step of its own.
        lots = np.minimum.accumulate(lots, axis=1).clip(
            -np.floor(plant.most_export_mw / market.lot_mw + _SMALL)
        )
        curves = Curves(limits, (lots * market.lot_mw).round(9) + 0.0)
        highs.bound(mw.columns[:, 0], [curves.mw.ravel()] * 2)
        found = self._rounded(highs, self._solve(highs), runs, modules).values

        # What the electrolysers would take if the plant kept to what cleared.
        spare = [(run.year["energy_mwh"] - run.position)[:today].at(found) for run in runs]
        loads = curves.mw.ravel()[own] + spare
        costs = np.concatenate([cost.at(found) for cost in daily[:count]])
        ended = [plant.solved(run, found) for run in runs[:count]]
        stock, battery = np.array([stores(flows, today - 1) for flows in ended]).T
        bought = np.array([flows["bought_kg"][:today].sum() / plant.per_hour for flows in ended])
        run_below = self._run_below(limits, prices, loads)
        return Bid(curves, run_below, costs, stock, battery, bought, gap, status)

    def operate(
        self, state: State, window: Window, cleared: np.ndarray, values: np.ndarray
    ) -> Flows:
        """The best flows of the day that cleared, which opens the window."""
        lp = Builder()
        run = self.plant.add(lp, window, state)
        cost = run.cost.sum() + run.steering + self._imbalance(lp, run, cleared)
        return self._flows(lp, run, cost - self._worth(lp, run, values), len(cleared))

    def steady(self, state: State, day: Window, usual_kg: float) -> Flows:
        """Make the day's demand at an even rate whatever the price. Where the plant cannot, it
        draws on the tanks before it buys, and later fills them to `usual_kg` again."""
        lp, plant = Builder(), self.plant
        run, short = plant.add(lp, day, state), lp.variables(1)
        lp.require(run.stock_kg[-1] + short >= usual_kg)
        uneven = lp.distance(run.year["made_kg"] - day.series["hydrogen_demand_kg"].mean())
        kg = (uneven * 0.5 + run.year["bought_kg"]).sum() / plant.per_hour + short * 0.75
        # Money only decides between equals, such as whether to export or to curtail.
        cost = kg * plant.hub.worth_per_kg + run.steering + run.cost.sum() * 1e-4
        return self._flows(lp, run, cost, len(day))

    def perfect(
        self, state: State, period: Window, per_kg: float, per_mwh: float
    ) -> tuple[Flows, float]:
        """With the whole period known, no least load, the stock as it began, and the battery's
        last charge worth `per_mwh`.

        Also the marginal cost of the final stock, or at a kink the one nearest to `per_kg`. By
        duality, no operator whose final stock has that value can cost less.
        """
        lp, plant = Builder(), self.plant
        run, end = plant.add(lp, period, state), lp.variables(1)
        missed = lp.distance(run.stock_kg[-1] - end)
        cost = run.cost.sum() + run.steering + missed * (2 * plant.hub.worth_per_kg)
        if plant.hub.battery:
            cost -= run.year["battery_mwh"][-1] * (per_mwh / plant.per_hour)
        highs, slopes = Highs(lp.program(cost)), []
        for kg in state.stock_kg + np.array([-_NUDGE_KG, _NUDGE_KG, 0]):
            highs.bound(end.columns[0], [[kg]] * 2)
            point = self._solve(highs)
            slopes.append(highs.reduced_costs()[end.columns[0, 0]])
        return plant.solved(run, point.values), float(np.clip(per_kg, *slopes[:2]))

    def _extremes(self, scenarios: Sequence[Window], today: int) -> list[Window]:
        """Cheaper and dearer days than any scenario. The last two lie either side of the price at
        which hydrogen is as dear to make as to buy."""
        plant, market, first = self.plant, self.settings.market, scenarios[0]
        mean = {name: np.mean([x.series[name] for x in scenarios], axis=0) for name in first.series}
        prices = np.array([window.series["price_per_mwh"][:today] for window in scenarios])
        low, high, half = prices.min(axis=0), prices.max(axis=0), _half_range(prices)
        days = [*(low - half * far for far in _BELOW), *(high + half * far for far in _ABOVE)]
        even = plant.hub.hydrogen.purchase_price_per_kg * plant.kg_per_mwh
        even -= plant.hub.grid.charge(first.series["hour"][:today])
        days += [np.maximum(even * share, days[-1] * (1 + 1e-9) + share) for share in (0.98, 1.02)]
        weather = first.with_series({k: v for k, v in mean.items() if k.endswith("_per_mw")})
        limits, later = (
            (market.price_floor_per_mwh, market.price_cap_per_mwh),
            mean["price_per_mwh"][today:],
        )
        return [
            weather.with_series({"price_per_mwh": np.r_[day.clip(*limits), later]}) for day in days
        ]

    def _imbalance(self, lp: Builder, run: Run, cleared: Any) -> Linear:
        mw = lp.distance(run.position[: len(cleared)] - cleared)
        return mw.sum() * (self.settings.imbalance_cost_per_mwh / self.plant.per_hour)

    def _worth(self, lp: Builder, run: Run, values: np.ndarray) -> Linear:
        bands = lp.variables(len(values), 0, self.plant.capacity_kg / len(values))
        lp.require(bands.sum() == run.stock_kg[-1])
        return (bands * values).sum()

    def _with_risk(self, lp: Builder, cost: Linear, totals: Sequence[Linear]) -> Linear:
        """Rockafellar and Uryasev (2000). A little of the mean always stays, or the steps that no
        costly scenario reaches would be arbitrary."""
        risk, count = self.settings.risk, len(totals)
        if not (weight := min(risk.weight, 0.999)):
            return cost
        threshold, excess = lp.variables(1, -np.inf), lp.variables(count)
        lp.require(*(total - threshold <= excess[s] for s, total in enumerate(totals)))
        return cost * (1 - weight) + (threshold * count + excess.sum() / (1 - risk.level)) * weight

    def _protection(self, lp: Builder, runs: Sequence[Run], prices: np.ndarray) -> Any:
        """The dual of optimize/robust.py, on the expected position."""
        n, today = self.plant.per_hour, prices.shape[1]
        if not self.settings.budget_hours:
            return 0.0
        # A contract earns the market's price, and so hedges as much of the position.
        exposed = [(run.position - run.year.get("contracted_mwh", 0))[:today] for run in runs]
        swings = lp.distance(_total(exposed) * (np.ptp(prices, axis=0) / 2 / n / len(runs)))
        threshold, excess = lp.variables(1), lp.variables(today)
        lp.require(swings <= excess + threshold)
        return threshold * (self.settings.budget_hours * n) + excess.sum()

    def _modules(self, lp: Builder, run: Run, today: int) -> np.ndarray:
        """The columns of the number of modules that run in each step, if they have a least load."""
        unit = self.plant.hub.electrolyser
        if not unit.min_load:
            return np.arange(0)
        running = lp.variables(today, 0, self.plant.design["electrolysers"])
        lp.require(run.year["occupied_mw"][:today] <= running * unit.module_mw)
        lp.require(run.year["energy_mwh"][:today] >= running * (unit.module_mw * unit.min_load))
        return running.columns[:, 0]

    def _rounded(
        self, highs: Highs, point: Point, runs: Sequence[Run], modules: Sequence[np.ndarray]
    ) -> Point:
        """Fix the modules wherever no whole number of them fits the load, until none is left."""
        unit, columns, today = self.plant.hub.electrolyser, np.concatenate(modules), len(modules[0])

        def bought(at: Point) -> np.ndarray:
            return np.repeat([run.year["bought_kg"].at(at.values).sum() for run in runs], today)

        def held(which: np.ndarray, low: np.ndarray, high: np.ndarray) -> Point | None:
            highs.bound(columns[which], [low[which], high[which]])
            try:
                return self._solve(highs)
            except InfeasibleError:
                return None

        while len(columns):
            occupied, energy = (
                np.concatenate([run.year[name][:today].at(point.values) for run in runs])
                / unit.module_mw
                for name in ("occupied_mw", "energy_mwh")
            )
            up, down = np.ceil(occupied - _SMALL), np.floor(energy / unit.min_load + _SMALL)
            if not (wrong := up > down).any():
                break
            nearer = np.where(up * unit.min_load - energy < occupied - down, up, down)
            before, found = bought(point), held(wrong, nearer, nearer)
            # Where a scenario now buys hydrogen, one more module may be cheaper.
            if (
                found
                and (short := wrong & (nearer < up) & (bought(found) > before + _NUDGE_KG)).any()
            ):
                more = held(short, up, up)
                found = more if more and more.cost < found.cost else held(short, nearer, nearer)
            if not found:  # Less can always be made.
                highs.bound(columns[wrong], [0 * down[wrong], down[wrong]])
            point = found or self._solve(highs)
        return point

    def _run_below(self, limits: np.ndarray, prices: np.ndarray, loads: np.ndarray) -> np.ndarray:
        limits = np.c_[limits, np.full(len(limits), self.settings.market.price_cap_per_mwh)]
        most = loads.max(axis=0)
        votes = ((prices[..., None] <= limits + 1e-9) * (loads - most / 2)[..., None]).sum(axis=0)
        best = limits[np.arange(len(limits)), votes.round(6).argmax(axis=1)]
        return np.where(most > self.settings.market.lot_mw, best, np.nan)

    def _flows(self, lp: Builder, run: Run, cost: Linear, today: int) -> Flows:
        modules = self._modules(lp, run, today)
        highs = Highs(lp.program(cost), mip_rel_gap=self.solver.gap)
        highs.integral(modules)
        flows = self.plant.solved(run, self._solve(highs).values)
        return {name: values[:today] for name, values in flows.items()}

    def _solve(self, highs: Highs) -> Point:
        point = highs.optimise(deadline_of(self.solver))
        if point.timed_out:
            raise out_of_time(self.solver)
        if not len(point.values):
            raise InfeasibleError(
                "The plant cannot keep its limits, even with all hydrogen bought. Check "
                "bids.due_kg against hub.hydrogen.max_delivery_kg_per_hour."
            )
        return point


def _half_range(prices: np.ndarray) -> np.ndarray:
    """Of each product's scenarios, and never next to nothing."""
    return np.maximum(np.ptp(prices, axis=0) / 2, 1 + np.abs(prices.max(axis=0)) / 20)


def _total(parts: Sequence[Linear]) -> Linear:
    terms = (np.hstack([getattr(part, name) for part in parts]) for name in ("columns", "factors"))
    return Linear(next(terms), next(terms), np.sum([part.constant for part in parts], axis=0))

"""Four operators run the plant through the same days, and their costs are compared."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from h2hub.optimize.solution import finite
from h2hub.progress import progress
from h2hub.studies.bids.desk import Desk
from h2hub.studies.bids.inputs import PRICE
from h2hub.studies.bids.model import Bid, Flows
from h2hub.studies.bids.outlook import BAND
from h2hub.studies.bids.plant import State, stores

OPERATORS = ("steady", "fixed", "curves", "perfect")


@dataclass
class Record:
    """What an operator has done so far."""

    state: State
    flows: list[Flows] = field(default_factory=list)
    cleared: list[np.ndarray] = field(default_factory=list)
    bids: list[Bid] = field(default_factory=list)
    expected_prices: list[np.ndarray] = field(default_factory=list)
    """For one who makes no bids, and so promises what the day would cost at these."""
    missed: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    """By how much each limit was missed in the months or years that have closed."""

    def add(self, desk: Desk, day: int, flows: Flows) -> None:
        """A day's operation."""
        came = desk.came(day)
        self.flows.append(flows)
        self.state, missed = desk.plant.closed(desk.plant.after(self.state, came, flows), came)
        for name, amount in missed.items():
            self.missed[name] += amount


class Values(NamedTuple):
    """Of what is in the stores, alike for all operators."""

    per_kg: float
    """From day to day: what the power for a kg cost on average, at most the price of buying it."""
    final_per_kg: float
    per_mwh: float


def operate(desk: Desk) -> tuple[dict[str, Record], Values, dict[str, Any]]:
    """Each operator's record, the stores' values, and the forecast's skill."""
    numbers, period, hub = (
        range(desk.inputs.first, desk.inputs.last + 1),
        desk.period(),
        desk.plant.hub,
    )
    records, forecasts, inside = {name: Record(desk.start) for name in OPERATORS}, [], []
    per_mwh = max(float(np.mean(period.series[PRICE] + hub.grid.charge(period.series["hour"]))), 0)
    per_kg = min(per_mwh / desk.plant.kg_per_mwh, hub.hydrogen.purchase_price_per_kg)
    (best, final_per_kg), at = desk.model.perfect(desk.start, period, per_kg, per_mwh), 0
    for day in progress(numbers, "Backtest days", len(numbers)):
        came, outlook, steps = desk.came(day), desk.outlook(day), desk.count(day)
        price, (low, high) = came.series[PRICE], np.quantile(outlook.prices(steps), BAND, axis=0)
        forecasts.append(outlook.centre.series[PRICE][:steps])
        inside.append((low <= price) & (price <= high))
        values = None
        for name in ("curves", "fixed"):
            record = records[name]
            # Only a limit or a peak makes the value of stock depend on the operator.
            if values is None or record.state.positions or record.state.peak_mw:
                values = desk.stock_values(day, record.state)
            record.bids.append(desk.bid(day, record.state, values, fixed=name == "fixed"))
            record.cleared.append(record.bids[-1].curves.cleared(price))
            record.add(desk, day, desk.operate(day, record.state, record.cleared[-1], values))
        steady = records["steady"]
        steady.expected_prices.append(outlook.prices(steps).mean(axis=0))
        steady.add(desk, day, desk.model.steady(steady.state, came, desk.start.stock_kg))
        records["perfect"].add(desk, day, {k: v[at : at + steps] for k, v in best.items()})
        at += steps
    skill = desk.outlooks.skill(numbers, forecasts)
    skill["share_within_band"] = float(np.concatenate(inside).mean())
    return records, Values(per_kg, final_per_kg, per_mwh), skill


def daily(desk: Desk, name: str, record: Record, values: Values) -> pd.DataFrame:
    """A row for each day. Its `cost` counts the change in the stores."""
    plant, period, first = desk.plant, desk.period(), desk.inputs.first
    flows = {key: np.concatenate([day[key] for day in record.flows]) for key in record.flows[0]}
    if "peak_mw" in flows:
        months, taken = period.clock.periods["month"], plant.operation(period, flows)["import_mwh"]
        peaks = pd.Series(taken).groupby(months).transform("max").to_numpy()
        flows["peak_mw"] = np.maximum(peaks, desk.start.peak_mw * (months == months[0]))
    year = plant.operation(period, flows)
    off = desk.imbalance_mw(period, flows, np.concatenate(record.cleared)) if record.bids else 0.0
    rates = {key: year[key] for key in ("made_kg", "bought_kg", "energy_mwh")}
    rates |= {"demand_kg": year["hydrogen_demand_kg"], "imbalance_mwh": np.abs(off)}
    steps = pd.DataFrame(rates) / plant.per_hour
    steps["imbalance_cost"] = steps["imbalance_mwh"] * desk.settings.imbalance_cost_per_mwh
    steps["running_cost"] = plant.cost(year)
    days = desk.days.day[desk.days.steps(first, len(record.flows))]
    table = steps.groupby(days).sum()
    table["stock_kg"] = [day["stock_kg"][-1] for day in record.flows]
    per_kg = np.r_[[values.per_kg] * (len(table) - 1), values.final_per_kg]

    def gained(levels: Any) -> np.ndarray:
        (kg, mwh), start = np.transpose(levels), desk.start
        kg, mwh = kg - (start.stock_kg - start.due_kg), mwh - start.battery_mwh
        return per_kg * kg + values.per_mwh * mwh

    after = gained([stores(day, -1) for day in record.flows])
    before = np.r_[0, after[:-1]]
    table.insert(0, "cost", table["running_cost"] + table["imbalance_cost"] + before - after)
    table["promised_cost"] = np.nan
    if bids := record.bids:
        expected = gained([(bid.stock_kg.mean(), bid.battery_mwh.mean()) for bid in bids])
        table["promised_cost"] = [bid.costs.mean() for bid in bids] + before - expected
    elif record.expected_prices:
        foreseen = period.with_series({PRICE: np.concatenate(record.expected_prices)})
        costs = pd.Series(plant.cost(plant.operation(foreseen, flows)))
        table["promised_cost"] = costs.groupby(days).sum() + before - after
    table.insert(0, "operator", name)
    table.insert(0, "day", [str(desk.days.date(day)) for day in table.index])
    return table


def backtest(desk: Desk) -> tuple[pd.DataFrame, dict[str, Any]]:
    """A row for each operator and day, and the figures of the whole period."""
    records, values, skill = operate(desk)
    tables = {name: daily(desk, name, record, values) for name, record in records.items()}
    totals = {name: _totals(table, records[name]) for name, table in tables.items()}
    steady = totals["steady"]["cost"]
    possible = steady - totals["perfect"]["cost"]
    gains = possible > 1e-6 * (1 + abs(steady))
    for own in totals.values():
        own["saving"] = steady - own["cost"]
        own["captured_share"] = own["saving"] / possible if gains else None
    ours, days = totals["curves"], tables["curves"]["day"]
    figures = {
        "first_day": days.iloc[0],
        "last_day": days.iloc[-1],
        "days": len(days),
        "costs": {name: own["cost"] for name, own in totals.items()},
        "captured_share": ours["captured_share"],
        "promised_saving": totals["steady"]["promised_cost"] - ours["promised_cost"],
        "earned_saving": ours["saving"],
        "demand_kg": float(tables["curves"]["demand_kg"].sum()),
        "unmet_kg": ours["bought_kg"],
        "start_stock_kg": desk.start.stock_kg,
        "stock_value_per_kg": values.final_per_kg,
        "operators": totals,
        "forecast": skill,
        "reasons": {} if gains else {"captured_share": "Even perfect foresight saves nothing."},
    }
    return pd.concat(tables.values(), ignore_index=True), figures


def _totals(table: pd.DataFrame, record: Record) -> dict[str, Any]:
    sums = ["cost", "running_cost", "imbalance_cost", "imbalance_mwh", "made_kg", "bought_kg"]
    return {key: float(table[key].sum()) for key in sums} | {
        "promised_cost": finite(table["promised_cost"].sum(skipna=False)),
        "final_stock_kg": record.state.stock_kg,
        "limits_missed": dict(record.missed),
        "open_positions": dict(record.state.positions),
        "largest_gap": max((bid.gap for bid in record.bids), default=0.0),
    }

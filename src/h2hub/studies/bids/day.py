"""One day's bids as tables and figures, and its schedule once the auction has cleared."""

from dataclasses import asdict
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from h2hub.studies.bids.desk import Desk
from h2hub.studies.bids.inputs import PRICE
from h2hub.studies.bids.outlook import BAND
from h2hub.studies.bids.plant import LEVELS, MATCHING, State

_SCHEDULE = (
    *("time_local", "time_utc", "product", PRICE, "cleared_mw", "taken_mw", "imbalance_mw"),
    *("electrolysers_mw", "demand_kg", "cost"),
)


class Day:
    """Solves for the bids, and for the schedule if the day's prices are known."""

    def __init__(self, desk: Desk):
        self.desk, self.number = desk, desk.inputs.first
        self.values = desk.stock_values(self.number, desk.start)
        self.bid = desk.bid(self.number, desk.start, self.values)
        starts = desk.days.starts[desk.days.steps(self.number)]
        self.times = pd.DataFrame(
            {
                "time_local": [start.isoformat() for start in starts],
                "time_utc": starts.tz_convert("UTC").strftime("%Y-%m-%dT%H:%M:%SZ"),
                "product": 1 + np.arange(len(starts)),
            }
        )
        self.prices = desk.outlook(self.number).prices(len(starts))
        self.expected_mw = np.mean([self.bid.curves.cleared(row) for row in self.prices], axis=0)
        self.schedule = pd.DataFrame(columns=[*_SCHEDULE, *desk.plant.flows])
        self.next: State | None = None
        self.missed: dict[str, float] = {}
        if desk.inputs.cleared:
            self._run()

    def _run(self) -> None:
        desk, plant, came = self.desk, self.desk.plant, self.desk.came(self.number)
        cleared = self.bid.curves.cleared(came.series[PRICE])
        flows = desk.operate(self.number, desk.start, cleared, self.values)
        self.next, self.missed = plant.closed(plant.after(desk.start, came, flows), came)
        year, off = plant.operation(came, flows), desk.imbalance_mw(came, flows, cleared)
        penalty = np.abs(off) * desk.settings.imbalance_cost_per_mwh / plant.per_hour
        columns = {
            PRICE: came.series[PRICE],
            "cleared_mw": cleared,
            "taken_mw": cleared + off,
            "imbalance_mw": off,
            "electrolysers_mw": year["energy_mwh"],
            "demand_kg": year["hydrogen_demand_kg"] / plant.per_hour,
            "cost": plant.cost(year) + penalty,
        }
        for name, values in flows.items():
            columns[name] = values / (1 if name in (*LEVELS, "peak_mw") else plant.per_hour)
        self.schedule = self.times.assign(**{k: v.round(6) + 0.0 for k, v in columns.items()})

    def bids(self) -> pd.DataFrame:
        """A row for each point of each product's curve."""
        points = self.bid.curves.points(self.desk.settings.market)
        table = self.times.merge(points, on="product")
        return table.assign(run_below_per_mwh=self.bid.run_below[table["product"] - 1])

    def outlook(self) -> pd.DataFrame:
        """A row for each product: what was expected of it."""
        centre = self.desk.outlook(self.number).centre[: len(self.times)].series
        low, high = np.quantile(self.prices, BAND, axis=0)
        columns = {
            "forecast_per_mwh": centre[PRICE],
            "low_per_mwh": low,
            "high_per_mwh": high,
            "run_below_per_mwh": self.bid.run_below,
            "expected_buy_mw": self.expected_mw,
            **{name: values for name, values in centre.items() if name.endswith("_per_mw")},
        }
        return self.times.assign(**{name: x.round(4) + 0.0 for name, x in columns.items()})

    def figures(self) -> dict[str, Any]:
        """For summary.json."""
        desk, bid, per_hour = self.desk, self.bid, self.desk.plant.per_hour
        skill, cleared = desk.outlooks.recent_skill(self.number), None
        if self.next:
            sums = self.schedule[["cost", "made_kg", "bought_kg"]].sum()
            cleared = {
                **sums.to_dict(),
                "mwh": self.schedule["cleared_mw"].sum() / per_hour,
                "imbalance_mwh": self.schedule["imbalance_mw"].abs().sum() / per_hour,
                "next": asdict(self.next),
                "limits_missed": self.missed,
            }
        return {
            "day": str(desk.days.date(self.number)),
            "products": len(self.times),
            "step_minutes": desk.settings.market.step_minutes,
            "scenarios": len(self.prices),
            "start": asdict(desk.start),
            "capacity_kg": desk.plant.capacity_kg,
            "expected_mwh": self.expected_mw.sum() / per_hour,
            "expected_cost": bid.costs.mean(),
            "cost_band": np.quantile(bid.costs, BAND),
            "expected_stock_kg": bid.stock_kg.mean(),
            "expected_bought_kg": bid.bought_kg.mean(),
            "stock_values_per_kg": self.values + 0.0,
            "status": bid.status,
            "gap": bid.gap,
            "forecast": skill,
            "cleared": cleared,
        }

    def next_settings(self) -> dict[str, Any] | None:
        """The keys of `bids` for the day after. They hold the design, so that new prices do not
        size another plant."""
        if (state := self.next) is None:
            return None
        desk, positions = self.desk, dict(state.positions)
        used = {"stock_kg": state.stock_kg}
        used |= {k: getattr(state, k) for k in (*LEVELS, "peak_mw") if k in desk.plant.flows}
        if MATCHING in positions:
            used["matching_position_mwh"] = positions.pop(MATCHING)

        def plain(values: dict[str, float]) -> dict[str, float]:
            return {name: round(float(value), 6) + 0.0 for name, value in values.items()}

        return {
            "day": desk.days.date(self.number) + timedelta(1),
            **plain(used),
            **({"positions": plain(positions)} if positions else {}),
            "design": dict(desk.plant.design),
        }

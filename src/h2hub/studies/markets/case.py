"""One day's problem: the hub, the prices and the demand."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from h2hub.studies.markets.config import Markets
from h2hub.studies.markets.plant import MWH_PER_KG, SLACKS, Plant
from h2hub.studies.markets.units import plant_of

_ARRAYS = ("day_ahead_price", "regulation_price", "gas_price", "forecast", "demand", "probability")


@dataclass(frozen=True)
class Case:
    """Prices are per MWh. Loads are rates, in the order of LOADS."""

    hub: Markets
    hours: pd.DatetimeIndex
    """Their starts, in local time."""
    day_ahead_price: np.ndarray
    regulation_price: np.ndarray
    """Expected, by slot."""
    deviation_share: float
    gas_price: np.ndarray
    forecast: np.ndarray
    """Load x hour."""
    demand: np.ndarray
    """Scenario x load x slot."""
    probability: np.ndarray
    allowance: np.ndarray | None = None
    """Slack x hour: what the plan may leave unserved or dump at no charge. Unset: the load that
    the best plan for the forecast leaves unserved."""

    @cached_property
    def plant(self) -> Plant:
        """The hub's flows, stores and regions."""
        units = {name: unit for named in self.hub.kinds.values() for name, unit in named.items()}
        return plant_of(self.hub.connection, units)

    @property
    def per_hour(self) -> int:
        """Slots in an hour."""
        return 60 // self.hub.slot_minutes

    @property
    def slots(self) -> pd.DatetimeIndex:
        """The slots' starts, in local time."""
        count = len(self.hours) * self.per_hour
        return pd.date_range(self.hours[0], periods=count, freq=f"{self.hub.slot_minutes}min")

    def by_slot(self, hourly: np.ndarray) -> np.ndarray:
        """Each hour's value in each of its slots."""
        return np.repeat(hourly, self.per_hour, axis=-1)

    def by_hour(self, slots: np.ndarray) -> np.ndarray:
        """The mean of each hour's slots."""
        return slots.reshape(*slots.shape[:-1], len(self.hours), self.per_hour).mean(axis=-1)

    @property
    def swing_per_mw(self) -> np.ndarray:
        """The most that a slot's price can add to the cost of 1 MW of regulation."""
        return self.deviation_share * np.abs(self.regulation_price) / self.per_hour

    @cached_property
    def penalties(self) -> np.ndarray:
        """Per MWh or kg of each of SLACKS.

        Only heat can really be dumped. The rest is a last resort, priced so that being paid to
        take energy never covers it.
        """
        given = self.hub.penalties
        prices = self.day_ahead_price, self.regulation_price, self.gas_price
        reward = -min(0, *(price.min() for price in prices)) / self.plant.least_yield
        per_unit = {
            ("heat", "dumped"): given.dumped_heat_per_mwh,
            ("hydrogen", "unserved"): given.unserved_per_kg,
            ("hydrogen", "dumped"): given.unserved_per_kg + reward * MWH_PER_KG,
            ("electricity", "dumped"): given.unserved_per_mwh + reward,
            ("gas", "dumped"): given.unserved_per_mwh + reward,
        }
        return np.array([per_unit.get(slack, given.unserved_per_mwh) for slack in SLACKS])

    def burning_charges(self, price: np.ndarray) -> np.ndarray:
        """Flow x step. At a negative price, burning hydrogen is charged all that a hub could gain
        by making it again, so that it burns only what its loads need."""
        day_ahead = self.by_slot(self.day_ahead_price)
        gain = -min(0, day_ahead.min(), self.regulation_price.min())
        gain += np.abs(self.regulation_price - day_ahead).max() + 1
        kg = [-flow.gives["hydrogen"] if flow.burns_hydrogen else 0 for flow in self.plant.flows]
        return np.outer(kg, price < 0) * MWH_PER_KG * gain / self.plant.least_yield

    def certain(self, demand: np.ndarray) -> "Case":
        """With this one scenario."""
        return replace(self, demand=demand[None], probability=np.ones(1))

    def to_json(self) -> dict[str, Any]:
        """All but the hub, as plain data."""
        clock = {"start": self.hours[0].isoformat(), "time_zone": str(self.hours.tz)}
        return clock | {name: getattr(self, name) for name in ("deviation_share", *_ARRAYS)}

    @classmethod
    def from_json(cls, hub: Markets, saved: Mapping[str, Any]) -> "Case":
        """The case that `to_json` gave."""
        start = pd.Timestamp(saved["start"]).tz_convert(saved["time_zone"])
        hours = pd.date_range(start, periods=len(saved["day_ahead_price"]), freq="h")
        arrays = {name: np.array(saved[name], float) for name in _ARRAYS}
        return cls(hub, hours, deviation_share=saved["deviation_share"], **arrays)

"""A battery behind the meter."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from h2hub.config.base import Number, Positive
from h2hub.hub.component import Line, Operation, PerMegawatt, Size


class Battery(PerMegawatt):
    """Its costs are those of 1 MW with its hours of storage."""

    flows: ClassVar = ("charge_mwh", "discharge_mwh", "battery_mwh")

    hours: Positive = 4
    """MWh that it can give for each MW."""
    round_trip_efficiency: Number = Field(default=0.85, gt=0, le=1)
    """The losses fall on charging. NREL Annual Technology Baseline 2024."""

    def sizes(self, key: str) -> Iterator[Size]:
        """Its power."""
        yield self.megawatts("battery_mw", key, 0.005)

    def quantities(self, year: Operation) -> dict[str, Any]:
        """What it takes, less what it gives, is a load and a claim on renewable supply."""
        return dict.fromkeys(
            ("import_mwh", "claim_mwh"), year["charge_mwh"] - year["discharge_mwh"]
        )

    def constraints(self, year: Operation) -> dict[str, Any]:
        """The first hour follows the last."""
        charge, discharge, level = (year[name] for name in self.flows)
        before = level[np.arange(len(level)) - 1]
        return {
            "battery_balance": level == before + charge * self.round_trip_efficiency - discharge,
            "battery_energy": level <= self.hours * year["battery_mw"],
            "battery_power": charge + discharge <= year["battery_mw"],
        }

    def lines(self, year: Operation) -> Iterator[Line]:
        """What goes in and out, and what that is worth on the market."""
        yield from (Line(name, "quantity", year[name]) for name in self.flows[:2])
        given = year["discharge_mwh"] - year["charge_mwh"]
        yield Line("battery_market_value", "quantity", given * year["price_per_mwh"])

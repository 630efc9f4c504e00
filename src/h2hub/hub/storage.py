"""Hydrogen storage: the tanks, and the compressors that fill them."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from h2hub.config.base import Fraction, NonNegative, Number, Positive, Whole
from h2hub.config.finance import Cost
from h2hub.hub.component import Cap, Equipment, Line, Operation, Size, previous


class Tank(Equipment):
    """One tank."""

    flows: ClassVar = ("stored_kg", "withdrawn_kg", "stock_kg")

    technology: Literal["steel", "cavern"] | None = None
    """Whose figures a 2025 preset takes. Unset: `steel`."""
    capital_per_year: NonNegative = 30_421.5
    """Annual capital charge of a tank. Paper."""
    max_units: Whole = Field(default=220, ge=0, le=10_000)
    full_kg: Positive = 89
    """Content when full. Paper."""
    cushion_kg: NonNegative = 39
    """Content that stays in to hold the pressure. Paper."""
    start_share: Fraction | Literal["chosen"] = 0.0
    """The stock with which each year starts and ends, as a share of what the tanks can give;
    `chosen` makes it the size `start_stock_kg`."""
    max_injection_kg_per_hour: Positive | None = None
    """Most that one tank or cavern takes. Unset: what the compressors give."""
    max_withdrawal_kg_per_hour: Positive | None = None
    """Most that one tank or cavern gives. Unset: no limit."""
    loss_share_per_day: Number = Field(default=0, ge=0, le=0.5)
    """Share of the usable stock that leaks or boils off in a day."""

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if self.cushion_kg >= self.full_kg:
            raise ValueError(f"cushion_kg ({self.cushion_kg:g}) must be below full_kg")
        return self

    @property
    def usable_kg(self) -> float:
        """What one tank can give."""
        return self.full_kg - self.cushion_kg

    def sizes(self, key: str) -> Iterator[Size]:
        """The number of tanks, and the first stock if it is chosen."""
        yield from self.counted("tanks", key, guess=5 / self.usable_kg)
        if self.start_share == "chosen":
            most = self.usable_kg * self.max_units
            yield Size(
                "start_stock_kg", 0, most, Cost(capital_per_year=0), "", "", False, guess=2.5
            )

    def start_kg(self, year: Mapping[str, Any]) -> Any:
        """The stock before the first hour."""
        if self.start_share == "chosen":
            return year["start_stock_kg"]
        return self.start_share * self.usable_kg * year["tanks"] if self.start_share else 0

    def quantities(self, year: Operation) -> dict[str, Any]:
        """It takes from the electrolysers, and gives to the customers."""
        return {"direct_kg": -year["stored_kg"], "indirect_kg": year["withdrawn_kg"]}

    def constraints(self, year: Operation) -> dict[str, Any]:
        """The stock follows the flows, and fits in the tanks."""
        stock, net = year["stock_kg"], year["stored_kg"] - year["withdrawn_kg"]
        kept = previous(stock, self.start_kg(year)) * (1 - self.loss_share_per_day) ** (1 / 24)
        rows = {
            "stock_balance": stock == kept + net,
            "tank_capacity": stock <= self.usable_kg * year["tanks"],
        }
        if most := self.max_injection_kg_per_hour:
            rows["injection_rate"] = year["stored_kg"] <= most * year["tanks"]
        if most := self.max_withdrawal_kg_per_hour:
            rows["withdrawal_rate"] = year["withdrawn_kg"] <= most * year["tanks"]
        return rows

    def end_levels(self, year: Operation) -> dict[str, Any]:
        """The year ends as it began."""
        return {"stock_kg": self.start_kg(year)}

    def caps(self, year: Operation) -> Iterator[Cap]:
        """On injection and withdrawal."""
        for way, flow in (("injection", "stored_kg"), ("withdrawal", "withdrawn_kg")):
            if most := (getattr(self, name := f"max_{way}_kg_per_hour") or 0) * year["tanks"]:
                yield Cap(way.capitalize(), f"hub.tank.{name}", year[flow], most)

    def lines(self, year: Operation) -> Iterator[Line]:
        """What goes in and out."""
        return (Line(name, "quantity", year[name]) for name in ("stored_kg", "withdrawn_kg"))

    def netted(self, flows: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Where compression is free, an LP may store and withdraw at once."""
        both = np.minimum(flows["stored_kg"], flows["withdrawn_kg"])
        return {name: flows[name] - both for name in ("stored_kg", "withdrawn_kg")}


class Compressor(Equipment):
    """One compressor."""

    capital_per_year: NonNegative = 25_442
    """Annual capital charge of a compressor. Paper."""
    max_units: Whole = Field(default=60, ge=0, le=10_000)
    flow_kg_per_hour: Positive = 42
    """Paper."""
    energy_kwh_per_kg: NonNegative = 1.2521
    """Paper."""

    def sizes(self, key: str) -> Iterator[Size]:
        """The number of compressors."""
        return self.counted("compressors", key, guess=1 / self.flow_kg_per_hour)

    def quantities(self, year: Operation) -> dict[str, Any]:
        """The energy to fill the tanks."""
        return {"compression_mwh": year["stored_kg"] * (self.energy_kwh_per_kg / 1000)}

    def constraints(self, year: Operation) -> dict[str, Any]:
        """What is stored passes the compressors."""
        most = self.flow_kg_per_hour * year["compressors"]
        return {"compressor_capacity": year["stored_kg"] <= most}

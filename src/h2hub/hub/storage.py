"""Hydrogen storage: the tanks, and the compressors that fill them."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from h2hub.config.base import NonNegative, Positive, Whole
from h2hub.hub.component import Equipment, Line, Operation, Size, previous


class Tank(Equipment):
    """One tank."""

    flows: ClassVar = ("stored_kg", "withdrawn_kg", "stock_kg")

    capital_per_year: NonNegative = 30_421.5
    """Annual capital charge of a tank. Paper."""
    max_units: Whole = Field(default=220, ge=0, le=10_000)
    full_kg: Positive = 89
    """Content when full. Paper."""
    cushion_kg: NonNegative = 39
    """Content that stays in to hold the pressure. Paper."""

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
        """The number of tanks."""
        return self.counted("tanks", key, guess=5 / self.usable_kg)

    def quantities(self, year: Operation) -> dict[str, Any]:
        """It takes from the electrolysers, and gives to the customers."""
        return {"direct_kg": -year["stored_kg"], "indirect_kg": year["withdrawn_kg"]}

    def constraints(self, year: Operation) -> dict[str, Any]:
        """The stock follows the flows from empty, and fits in the tanks."""
        stock, net = year["stock_kg"], year["stored_kg"] - year["withdrawn_kg"]
        return {
            "stock_balance": stock == previous(stock, 0) + net,
            "tank_capacity": stock <= self.usable_kg * year["tanks"],
        }

    def end_levels(self, year: Operation) -> dict[str, Any]:
        """The year ends empty."""
        return {"stock_kg": 0}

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

"""Hydrogen in the gas pipeline."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from h2hub.config.base import Fraction, NonNegative, Positive
from h2hub.hub.component import Component, Line, Operation

HYDROGEN_KG_PER_KMOL = 2.0


class Blending(Component):
    """Sales into the gas pipeline, at the value of the gas that is displaced."""

    flows: ClassVar = ("blended_kg",)

    max_mole_fraction: Fraction = 0.05
    """Most hydrogen in the gas pipeline; 0 for no blending. Paper."""
    hydrogen_mmbtu_per_kg: Positive = 0.136
    """Higher heating value of hydrogen. Paper."""
    gas_mmbtu_per_kmol: Positive = 0.805
    """Higher heating value of natural gas. Paper."""
    fee_per_mmbtu: NonNegative = 0.055
    """Pipeline fee. Paper."""

    @property
    def kg_per_mmbtu(self) -> float:
        """Most hydrogen per MMBtu of gas demand, at the limit on its mole fraction in the blend."""
        share, per_kmol = self.max_mole_fraction, self.hydrogen_mmbtu_per_kg * HYDROGEN_KG_PER_KMOL
        blend_mmbtu_per_kmol = self.gas_mmbtu_per_kmol * (1 - share) + per_kmol * share
        return HYDROGEN_KG_PER_KMOL * share / blend_mmbtu_per_kmol

    def mole_fraction(self, blended_kg: np.ndarray, gas_demand_mmbtu: np.ndarray) -> np.ndarray:
        """Hydrogen's share of a blend that meets the gas demand."""
        gas_mmbtu = gas_demand_mmbtu - blended_kg * self.hydrogen_mmbtu_per_kg
        hydrogen_kmol = blended_kg / HYDROGEN_KG_PER_KMOL
        kmol = hydrogen_kmol + gas_mmbtu / self.gas_mmbtu_per_kmol
        return np.divide(hydrogen_kmol, kmol, out=np.zeros(len(kmol)), where=kmol > 0)

    def quantities(self, year: Operation) -> dict[str, Any]:
        """It takes from the electrolysers. Its margin is the revenue forgone by blending."""
        as_gas = self.hydrogen_mmbtu_per_kg * year["gas_price_per_mmbtu"]
        margin = year["blended_kg"] * (year.hub.hydrogen.sale_price_per_kg - as_gas)
        return {"direct_kg": -year["blended_kg"], "blend_margin": margin}

    def bounds(self, year: Operation) -> dict[str, np.ndarray]:
        """The pipeline's room."""
        return {"blended_kg": year["gas_demand_mmbtu"] * self.kg_per_mmbtu}

    def lines(self, year: Operation) -> Iterator[Line]:
        """The fee and the sales."""
        mmbtu = year["blended_kg"] * self.hydrogen_mmbtu_per_kg
        yield Line("pipeline_fee", "cost", mmbtu * self.fee_per_mmbtu)
        yield Line("gas_sales", "revenue", mmbtu * year["gas_price_per_mmbtu"])
        yield from (Line(name, "quantity", year[name]) for name in ("blended_kg", "blend_margin"))

"""Electrolyser modules, which turn power into hydrogen."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal

from pydantic import Field

from h2hub.config.base import Fraction, NonNegative, Number, Positive, Whole
from h2hub.hub.component import Equipment, Line, Operation, Size


class Electrolyser(Equipment):
    """One module."""

    flows: ClassVar = ("made_kg",)

    technology: Literal["pem", "alkaline"] | None = None
    """Whose figures a 2025 preset takes. Unset: `pem`."""
    capital_per_year: NonNegative = 108_000
    """Annual capital charge of a module, with stacks. Inferred from Mukherjee et al. (2017b)."""
    upkeep_per_year: NonNegative = 12_000
    """Upkeep of a module. Assumed."""
    min_units: Whole = Field(default=1, ge=0, le=10_000)
    max_units: Whole = Field(default=63, ge=0, le=10_000)
    stack_life_years: Whole = Field(default=5, ge=1, le=100)
    """Years between stack replacements, with `purchase_price`. Paper."""
    stack_cost_share: Fraction = 0.15
    """Cost of a replacement as a share of `purchase_price`. Paper."""
    module_mw: Positive = 1
    """Rated power of a module. Paper."""
    energy_kwh_per_kg: Number = Field(default=54.7, ge=30, le=200)
    """Electricity per kg of hydrogen. Inferred from the paper's Figure 5."""
    water_l_per_kg: NonNegative = 10
    """Water per kg of hydrogen. Assumed."""
    water_price_per_l: NonNegative = 0.00314
    """Paper."""

    def replacements(self, life: int) -> dict[int, float]:
        """The stacks."""
        years = range(self.stack_life_years, life, self.stack_life_years)
        return dict.fromkeys(years, self.stack_cost_share)

    def sizes(self, key: str) -> Iterator[Size]:
        """The number of modules."""
        guess = 1.3 * self.energy_kwh_per_kg / 1000 / self.module_mw
        return self.counted("electrolysers", key, guess=guess, step=0.1)

    def quantities(self, year: Operation) -> dict[str, Any]:
        """Its rated power and energy. What is neither stored nor blended is supplied directly."""
        energy = year["made_kg"] * (self.energy_kwh_per_kg / 1000)
        return {
            "capacity_mw": self.module_mw * year["electrolysers"],
            "energy_mwh": energy,
            "import_mwh": energy,
            "direct_kg": year["made_kg"],
        }

    def constraints(self, year: Operation) -> dict[str, Any]:
        """Energy is at most the rated power, less what is held back for the grid."""
        taken_mw = year["energy_mwh"] + year["reserved_mw"]
        return {"electrolyser_capacity": taken_mw <= year["capacity_mw"]}

    def lines(self, year: Operation) -> Iterator[Line]:
        """Water, output and energy."""
        per_kg = self.water_l_per_kg * self.water_price_per_l
        yield Line("water", "production", year["made_kg"] * per_kg)
        yield from (Line(name, "quantity", year[name]) for name in ("made_kg", "energy_mwh"))

"""The credit for CO2 that the hub avoids."""

from collections.abc import Iterator
from typing import Any

from h2hub.config.base import NonNegative
from h2hub.hub.component import Component, Line, Operation


class Carbon(Component):
    """Against reformed hydrogen and natural gas."""

    price_per_t: NonNegative = 15
    """Credit per tonne of CO2 avoided. Paper."""
    reformer_co2_kg_per_kg: NonNegative = 9
    """CO2 per kg of hydrogen from steam reforming. Paper."""
    gas_co2_kg_per_kmol: NonNegative = 54.203
    """CO2 of natural gas, well to burner. Paper."""
    debit_purchases: bool = True
    """Whether the credit also takes off the reformer's CO2 of bought hydrogen, which counts it
    twice, as the paper's (17) does. The tonnes that are reported never do."""

    def gas_co2_kg_per_kg(self, blending: Any) -> float:
        """CO2 of the gas that a kg of blended hydrogen displaces."""
        gas_kmol = blending.hydrogen_mmbtu_per_kg / blending.gas_mmbtu_per_kmol
        return gas_kmol * self.gas_co2_kg_per_kmol

    def quantities(self, year: Operation) -> dict[str, Any]:
        """The CO2 avoided against buying reformed hydrogen and burning gas, less the grid's."""
        blended, grid = year["blended_kg"], year["import_mwh"] * year["grid_co2_kg_per_mwh"]
        reforming = (year["made_kg"] - blended) * self.reformer_co2_kg_per_kg
        gas = blended * self.gas_co2_kg_per_kg(year.hub.blending)
        offset = gas + reforming - grid
        debit = year["bought_kg"] * (self.debit_purchases * self.reformer_co2_kg_per_kg)
        return {
            "co2_offset_kg": offset,
            "co2_credited_kg": offset - debit,
            "co2_from_grid_kg": grid,
        }

    def lines(self, year: Operation) -> Iterator[Line]:
        """The credit, and the tonnes."""
        yield Line("carbon_credit", "revenue", year["co2_credited_kg"] * (self.price_per_t / 1000))
        yield Line("co2_offset_t", "quantity", year["co2_offset_kg"] / 1000)
        yield Line("co2_credited_t", "quantity", year["co2_credited_kg"] / 1000)
        yield Line("co2_from_grid_t", "quantity", year["co2_from_grid_kg"] / 1000)

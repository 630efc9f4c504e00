"""What a unit of equipment costs, from annual figures or from a purchase price."""

import math
from dataclasses import dataclass

from h2hub.config.finance import Cost, Finance


def annuity_factor(rate: float, years: int) -> float:
    """Present value of 1 at the end of each year."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else float(years)


@dataclass(frozen=True)
class UnitCost:
    """One unit's CAPEX and yearly charges."""

    outlay: float
    capital_per_year: float
    """The outlay as an annuity over the project's life."""
    upkeep_per_year: float
    """With an even reserve for replacements, less any value left at the project's end."""

    @property
    def per_year(self) -> float:
        """Capital charge and fixed O&M."""
        return self.capital_per_year + self.upkeep_per_year


def unit_cost(unit: Cost, finance: Finance) -> UnitCost:
    """From annual figures, or from a purchase price with its life and replacements."""
    rate = finance.discount_rate
    project = annuity_factor(rate, finance.life_years)
    if unit.purchase_price is None:
        return UnitCost(
            unit.capital_per_year * project, unit.capital_per_year, unit.upkeep_per_year
        )
    life = unit.life_years or finance.life_years
    parts = sum(share * (1 + rate) ** -year for year, share in unit.replacements(life).items())
    one_life = unit.purchase_price * (1 + parts)
    capital = unit.purchase_price / project
    reserve = one_life / annuity_factor(rate, life) - capital
    return UnitCost(unit.purchase_price, capital, unit.upkeep_per_year + reserve)

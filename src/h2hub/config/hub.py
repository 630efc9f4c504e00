"""The hub's equipment, tariffs and finance. Money is in 2012 Canadian dollars by default."""

from typing import Literal, Self

from pydantic import Field, model_validator

from h2hub.config.base import Fraction, NonNegative, Number, Positive, Section, Whole


class Cost(Section):
    """What one unit costs."""

    capital_per_year: NonNegative
    """Annual capital charge of one unit. Give this or `purchase_price`."""
    purchase_price: NonNegative | None = None
    """Installed price of one unit; replaces `capital_per_year`."""
    life_years: Whole | None = Field(default=None, ge=1, le=100)
    """Life of a unit given by `purchase_price`; `finance.life_years` if unset."""
    upkeep_per_year: NonNegative = 0
    """Upkeep of one unit."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        # Compared with the defaults, so that a saved configuration with every key loads again.
        fields = type(self).model_fields
        changed = {key for key in fields if getattr(self, key) != fields[key].default}
        if self.purchase_price is not None and "capital_per_year" in changed:
            raise ValueError("give capital_per_year or purchase_price, not both")
        unused = changed & {"life_years", "stack_life_years", "stack_cost_share"}
        if self.purchase_price is None and unused:
            raise ValueError(f"{min(unused)} only counts with purchase_price; give that too")
        return self


class Equipment(Cost):
    """A kind of unit whose number the sizing study chooses."""

    min_units: Whole = Field(default=0, ge=0, le=10_000)
    """Fewest units to build."""
    max_units: Whole = Field(ge=0, le=10_000)
    """Most units to build."""

    @model_validator(mode="after")
    def _counts_in_order(self) -> Self:
        if self.min_units > self.max_units:
            raise ValueError(
                f"min_units ({self.min_units}) is above max_units ({self.max_units}); change one"
            )
        return self


class Electrolyser(Equipment):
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


class Tank(Equipment):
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


class Compressor(Equipment):
    capital_per_year: NonNegative = 25_442
    """Annual capital charge of a compressor. Paper."""
    max_units: Whole = Field(default=60, ge=0, le=10_000)
    flow_kg_per_hour: Positive = 42
    """Paper."""
    energy_kwh_per_kg: NonNegative = 1.2521
    """Paper."""


class Hydrogen(Section):
    sale_price_per_kg: NonNegative = 8
    """What vehicles pay. Paper."""
    purchase_price_per_kg: NonNegative = 6.94
    """What the hub pays for hydrogen that it does not make. Paper."""


class Grid(Section):
    charge_per_mwh: Number = 8
    """Transmission and every other charge on top of the energy price. Paper."""


class Blending(Section):
    max_mole_fraction: Fraction = 0.05
    """Most hydrogen in the gas pipeline; 0 for no blending. Paper."""
    hydrogen_mmbtu_per_kg: Positive = 0.136
    """Higher heating value of hydrogen. Paper."""
    gas_mmbtu_per_kmol: Positive = 0.805
    """Higher heating value of natural gas. Paper."""
    fee_per_mmbtu: NonNegative = 0.055
    """Pipeline fee. Paper."""


class DemandResponse(Section):
    rate_per_mwh: NonNegative = 21.5
    """Paid on load curtailed in a called hour, and clawed back on load kept. Paper."""
    min_curtailment_mw: NonNegative = 1
    """Least curtailment in a called hour. Paper."""


class Carbon(Section):
    price_per_t: NonNegative = 15
    """Credit per tonne of CO2 avoided. Paper."""
    reformer_co2_kg_per_kg: NonNegative = 9
    """CO2 per kg of hydrogen from steam reforming. Paper."""
    gas_co2_kg_per_kmol: NonNegative = 54.203
    """CO2 of natural gas, well to burner. Paper."""


class Hub(Section):
    electrolyser: Electrolyser = Electrolyser()
    tank: Tank = Tank()
    compressor: Compressor = Compressor()
    hydrogen: Hydrogen = Hydrogen()
    grid: Grid = Grid()
    blending: Blending = Blending()
    demand_response: DemandResponse = DemandResponse()
    carbon: Carbon = Carbon()


class Finance(Section):
    discount_rate: Fraction = 0.08
    """A fraction: 0.08 is 8 %. Paper."""
    life_years: Whole = Field(default=20, ge=1, le=100)
    """Life of the project. Paper."""


Stream = Literal["hydrogen_price_per_kg", "demand_response_rate_per_mwh", "carbon_price_per_t"]


class Premium(Section):
    target_years: list[Whole] = Field(default=[8, 9, 10], min_length=1, max_length=100)
    """Lives within which the hub is to pay back. Mukherjee et al. (2017b)."""
    capital_basis: Literal["present_value", "sum_of_charges"] = "present_value"
    """The outlay that leads the results; `sum_of_charges` is the papers'. Both are reported."""
    fixed: dict[Stream, NonNegative] = Field(default={}, max_length=2)
    """Prices held while the others carry the rest, such as `{carbon_price_per_t: 50}`."""

    @model_validator(mode="after")
    def _real_lives(self) -> Self:
        if not all(1 <= years <= 100 for years in self.target_years):
            raise ValueError("every one of target_years must lie between 1 and 100")
        return self

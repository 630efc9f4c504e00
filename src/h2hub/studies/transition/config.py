"""The transition study. "Paper" is Hajimiragha et al. (2011)."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from h2hub.config.base import Fraction, NonNegative, Number, Positive, Section, Whole
from h2hub.config.files import FilePath, TableFile

ShippedCase = Literal["ontario", "three-zones"]
Life = Annotated[Whole, Field(ge=1, le=100)]


class Folder(TableFile):
    """The user's folder of tables."""

    path: FilePath | None = None
    """A folder with your own [tables](../docs/transition.md#tables), in place of `case`."""


class Replacement(TableFile):
    """A file in place of one table."""

    path: FilePath | None = None
    """A file to use for this table."""


class Tables(Section):
    """Files in place of single tables."""

    years: Replacement = Replacement()
    periods: Replacement = Replacement()
    zones: Replacement = Replacement()
    fleet: Replacement = Replacement()
    load: Replacement = Replacement()
    prices: Replacement = Replacement()
    generation: Replacement = Replacement()
    lines: Replacement = Replacement()
    interties: Replacement = Replacement()
    routes: Replacement = Replacement()


class Vehicles(Section):
    """The fuel-cell vehicles and their adoption."""

    km_per_year: Number = Field(default=20_000, ge=100, le=1e6)
    """Driven by each vehicle. Assumed."""
    km_per_kg: Number = Field(default=100, ge=1, le=1000)
    """Of a fuel-cell vehicle. Paper."""
    petrol_co2_kg_per_litre: Number = Field(default=2.3, gt=0, le=100)
    """Paper."""
    penetration: Literal["uniform", "by_zone"] = "uniform"
    """`uniform`: the same share of fuel-cell vehicles in every zone. `by_zone`: each its own."""
    curve: Literal["slow", "rapid", "table"] = "slow"
    """The most that can be adopted, as t runs from 0 to 1 over the years. `slow`: t x t. `rapid`:
    1 - (1 - t) x (1 - t). `table`: the column `max_penetration` of the years. Shapes assumed."""
    curve_end: Fraction = 1
    """Where `slow` and `rapid` end. Paper."""


class Electrolysis(Section):
    """The electrolysis plants."""

    efficiency: Number = Field(default=0.7, ge=0.05, le=1)
    """In the first year, on the higher heating value, with compression. Paper."""
    efficiency_gain: Fraction = 0.05
    """Added evenly over the years, to old plants too. Assumed."""
    heating_value_kwh_per_kg: Number = Field(default=39.45, ge=30, le=60)
    """Paper."""
    cost_per_mw_year: NonNegative = 0
    """Capital and upkeep of the plants. The paper's plan leaves them out."""
    min_load_share: Fraction = 1
    """The least that a plant runs at in a period, as a share of its size. Paper: always full."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.efficiency + self.efficiency_gain > 1 + 1e-12:
            raise ValueError("efficiency and efficiency_gain add up to more than 1; lower one")
        return self


class Trucks(Section):
    """The trucks that carry hydrogen between zones."""

    capacity_kg: Number = Field(default=400, ge=1, le=1e6)
    """A truck makes one round trip a day. Paper."""
    min_route_kg_per_day: NonNegative = 100
    """A route carries at least this, or nothing. Assumed."""
    max_route_kg_per_day: Number = Field(default=4000, ge=0, le=1e8)
    """In each direction. Paper."""
    cost_per_km: Positive = 1
    """Driver, fuel and upkeep. Assumed."""
    cab_price: Positive = 100_000
    """Assumed."""
    cab_life_years: Life = 5
    """Assumed."""
    trailer_price: Positive = 200_000
    """Assumed."""
    trailer_life_years: Life = 20
    """Assumed."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min_route_kg_per_day > self.max_route_kg_per_day > 0:
            raise ValueError("min_route_kg_per_day is above max_route_kg_per_day; lower it")
        return self


class Carbon(Section):
    """The values of CO2."""

    vehicles_per_t: NonNegative = 125
    """The credit for CO2 that petrol vehicles no longer emit. Paper."""
    plants_per_t: NonNegative = 10
    """The cost of CO2 from power plants. Paper."""


class Robust(Section):
    """The uncertainty that the plan is protected against."""

    budget: NonNegative = 20
    """How many uncertain cost terms may be at their worst at once, in the plan. Paper."""
    compare_budgets: list[NonNegative] = Field(default=[10, 20, 30, 40, 50, 60, 70], max_length=200)
    """Solved as well, beside 0 and full protection. Paper."""
    deviation_share: Fraction = 0.1
    """How far each price, and the petrol displaced, may be off. Paper."""
    mileage_factor: Number = Field(default=1.1, ge=0.1, le=10)
    """Robust plans multiply `vehicles.km_per_year` by this, or go as far the other way if that
    costs more. Paper."""
    economy_factor: Number = Field(default=0.9, ge=0.1, le=10)
    """The same for `vehicles.km_per_kg`. Paper."""
    simulations: Whole = Field(default=20_000, ge=100, le=1_000_000)
    """Draws of the cost terms behind each simulated violation rate."""


class CarbonSweep(Section):
    """Plans over the value of carbon."""

    values_per_t: list[NonNegative] = Field(
        default=[10, 50, 75, 100, 110, 125, 150, 175, 200, 250, 300, 400, 500, 700], max_length=200
    )
    """Values of `carbon.vehicles_per_t` to plan for. Empty: no sweep. Paper."""
    emission_cost: bool = False
    """Whether these plans pay `carbon.plants_per_t`. The paper's do not."""


class Sensitivity(Section):
    """The ranking of parameters."""

    draws: Whole = Field(default=4, ge=0, le=100_000)
    """For each parameter. 0: no ranking. The paper has 1000."""
    draws_per_job: Whole = Field(default=10, ge=1)
    """A job solves these for every parameter. A stopped run keeps its finished jobs."""
    error_share: Number = Field(default=0.1, gt=0, le=0.25)
    """The standard deviation of a parameter's error, as a share of its value. Paper."""
    emission_cost: bool = False
    """Whether these plans pay `carbon.plants_per_t`. The paper's do not."""

    @property
    def jobs(self) -> int:
        """How many jobs the draws take."""
        return -(-self.draws // self.draws_per_job)


class BreakEven(Section):
    """The plant whose break-even price is reported."""

    electrolyser_price_per_kg_per_hour: NonNegative = 65_000
    """Paper."""
    compressor_price_per_kw: NonNegative = 2500
    """Paper."""
    compression_share: Fraction = 0.09
    """The compressor's power over the hydrogen's heating value. Paper."""
    storage_price_per_kg: NonNegative = 600
    """The store holds a mean day's output. Paper."""
    upkeep_share: Fraction = 0.1
    """Of the outlay, each year. Paper."""
    plant_kw: Positive = 300
    """Paper."""
    life_years: Life = 20
    """Paper."""


class Transition(Section):
    """The transition study."""

    case: ShippedCase = "ontario"
    """The shipped tables to use without a `region`. `ontario` is a reconstruction, and
    `three-zones` is made up."""
    region: Folder = Folder()
    tables: Tables = Tables()
    discount_rate: Fraction = 0.08
    """Paper."""
    loss_blocks: Whole = Field(default=8, ge=1, le=100)
    """Straight pieces of a line's loss curve in each direction."""
    curtailment_cost_per_mwh: NonNegative | None = None
    """Paid, beyond its price, for must-run power that is thrown away. Unset: none may be."""
    plan_gap: Number = Field(default=2e-4, ge=0, le=0.5)
    """Stop when the plan's net benefit is proven within this share of the optimum."""
    comparison_gap: Number = Field(default=5e-3, ge=0, le=0.5)
    """The same for the other budgets, the carbon sweep and the sensitivity draws."""
    time_limit_seconds: Positive = 60
    """For each solve. The best so far is then reported with its gap."""
    comparison_seconds: Positive = 5
    """The most time that one of the comparisons spends on branching, after its first plan."""
    vehicles: Vehicles = Vehicles()
    electrolysis: Electrolysis = Electrolysis()
    trucks: Trucks = Trucks()
    carbon: Carbon = Carbon()
    robust: Robust = Robust()
    carbon_sweep: CarbonSweep = CarbonSweep()
    sensitivity: Sensitivity = Sensitivity()
    break_even: BreakEven = BreakEven()

"""The pricing study. "Paper" is Mukherjee et al. (2017b) here."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from h2hub.config.base import NonNegative, Number, Positive, Section, Whole
from h2hub.config.files import FilePath, SeriesFile
from h2hub.config.finance import Cost
from h2hub.hub.hub import Hub

Mechanism = Literal["cost_price", "adjusted_price", "market_price"]


class Booster(Cost):
    """The compressor between the tank and the vehicles."""

    capital_per_year: NonNegative = 30_160.5
    """Annual capital charge of a booster. Inferred from the paper's total of 302,024."""
    flow_kg_per_hour: Positive = 87
    """Paper."""
    outlet_bar: Number = Field(default=350, gt=1, le=1000)
    """Paper."""
    efficiency: Number = Field(default=0.65, ge=0.05, le=1)
    """Against adiabatic compression. Assumed."""


class StationDemand(SeriesFile):
    """The station's demand for hydrogen."""

    path: FilePath | None = None
    """Your own hourly demand in kg. Unset: the weekly profile below."""
    busiest_day_kg: NonNegative = 670
    """Paper."""
    day_weights: list[NonNegative] = Field(
        default=[0.935, 0.961, 1.0, 1.059, 1.075, 0.96, 1.011], min_length=7, max_length=7
    )
    """Monday to Sunday. From a third party's reading of the US DOE's filling-station profile."""
    hour_weights: list[NonNegative] = Field(
        default=[
            *(0.6, 0.49, 0.56, 1.06, 1.97, 2.93, 3.92, 4.77, 5.47, 5.88, 6.19, 6.48),
            *(6.74, 6.95, 7.18, 7.32, 7.12, 6.5, 5.49, 4.26, 3.2, 2.32, 1.59, 1.02),
        ],
        min_length=24,
        max_length=24,
    )
    """From midnight. Likewise."""

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        if not any(self.day_weights) or not any(self.hour_weights):
            raise ValueError("day_weights and hour_weights each need a value above 0")
        return self


class Pricing(Section):
    """The pricing study: its year and its fixed hub."""

    first_day: date | None = None
    """Of the twelve months studied. Unset: the paper's 2012-11-01 if the prices cover that year,
    or else their last whole year."""
    electrolysers: Whole = Field(default=2, ge=1, le=1000)
    """Modules of `hub.electrolyser`. Paper."""
    tanks: Whole = Field(default=1, ge=1, le=1000)
    """Of `hub.tank`, whose cushion follows from `tank_floor_bar` here. Paper."""
    compressors: Whole = Field(default=1, ge=1, le=1000)
    """Of `hub.compressor`. Paper."""
    boosters: Whole = Field(default=1, ge=1, le=1000)
    """Paper."""
    tank_full_bar: Number = Field(default=172, gt=1, le=1000)
    """Paper."""
    tank_floor_bar: Number = Field(default=30, ge=1, le=1000)
    """Paper."""
    tank_celsius: Number = Field(default=21, ge=-50, le=100)
    """Paper."""
    booster: Booster = Booster()
    demand: StationDemand = StationDemand()
    petrol_co2_kg_per_kg: NonNegative = 19
    """CO2 of the petrol that a kg of hydrogen saves. Assumed: 100 km at 190 g a km."""
    mechanism: Mechanism = "adjusted_price"
    """The one on which premium prices are built. Paper."""
    method: Literal["dynamic", "milp"] = "dynamic"
    """Exact dynamic programming, or the same MILP by HiGHS."""
    tornado_share: Number = Field(default=0.2, gt=0, lt=1)
    """How far the tornado moves each input, up and down."""

    @model_validator(mode="after")
    def _pressures_in_order(self) -> Self:
        if not self.tank_floor_bar < self.tank_full_bar <= self.booster.outlet_bar:
            raise ValueError("needs tank_floor_bar < tank_full_bar <= booster.outlet_bar")
        return self


def units_of(hub: Hub, settings: Pricing) -> list[tuple[int, Cost]]:
    """The station's equipment."""
    return [
        (settings.electrolysers, hub.electrolyser),
        (settings.tanks, hub.tank),
        (settings.compressors, hub.compressor),
        (settings.boosters, settings.booster),
    ]

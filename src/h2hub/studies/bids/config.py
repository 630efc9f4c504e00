"""The settings of the bids study."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from h2hub.config.base import NonNegative, Number, Positive, Section, Whole
from h2hub.config.files import SeriesFile, Text
from h2hub.config.series import Profile, check_source
from h2hub.config.solver import Risk

Date = Annotated[date, Field(ge=date(1950, 1, 1), le=date(2200, 1, 1))]


class Market(Section):
    """The exchange's limits on a bid. The defaults suit Europe's day-ahead auction."""

    step_minutes: Literal[15, 30, 60] = 60
    """The length of one product."""
    price_floor_per_mwh: Number = -500
    """The lowest price of a bid."""
    price_cap_per_mwh: Number = 4000
    """The highest."""
    tick_per_mwh: Number = Field(default=0.01, ge=1e-4)
    """Prices are multiples of this."""
    lot_mw: Number = Field(default=0.1, ge=1e-6)
    """Quantities are multiples of this."""
    max_points: Whole = Field(default=20, ge=2, le=1000)
    """Most points in a curve. A step takes two."""

    @model_validator(mode="after")
    def _floor_below_cap(self) -> Self:
        if self.price_floor_per_mwh + 4 * self.tick_per_mwh > self.price_cap_per_mwh:
            raise ValueError("price_floor_per_mwh must be several ticks below price_cap_per_mwh")
        return self


class Ensemble(SeriesFile):
    """Your own price scenarios, equally likely, with a column for each."""

    members: list[Text] = Field(default=[], max_length=200)
    """Their columns. Unset: every column of numbers but those of the time and the rows' count."""


class BidsBacktest(Section):
    """The days on which the bids are tested. Unset: no backtest."""

    first_day: Date | None = None
    """It needs four weeks of prices before it."""
    last_day: Date | None = None
    """The last day that is cleared."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if bool(self.first_day) != bool(self.last_day):
            raise ValueError("give both first_day and last_day")
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise ValueError("first_day is after last_day")
        return self


class Bids(Section):
    """The bids study: the plant's sizes and state, the forecast and the market."""

    design: dict[Text, NonNegative] = Field(default={})
    """The sizes, with the keys of sizing's `design`. Unset: sizing is run, and gives them."""
    day: Date | None = None
    """The local day of delivery. Unset: the day after the last whole day of `prices`."""
    stock_kg: NonNegative | None = None
    """Usable hydrogen in the tanks when the day starts, and when a backtest does. Unset: half full,
    or a `hub.tank.start_share` above 0."""
    battery_mwh: NonNegative = 0
    """In the battery at that time."""
    matching_position_mwh: Number = 0
    """For monthly or yearly matching: the period's renewable supply so far, less the energy
    claimed against it."""
    positions: dict[Text, Number] = Field(default={})
    """Likewise by how much the year so far has met `min_matched_share` and `matched_volume`, in
    MWh, and `max_bought_share`, in kg."""
    peak_mw: NonNegative = 0
    """For a peak charge: the month's highest import so far."""
    due_kg: Number = 0
    """For a `delivery_period`: its demand so far, less what was delivered."""
    imbalance_cost_per_mwh: Positive = 30
    """Paid on top of the price for power taken beyond what cleared, or short of it. Assumed."""
    market: Market = Market()
    scenarios: Whole = Field(default=30, ge=2, le=200)
    """Of prices and weather, or as many as the history gives."""
    horizon_days: Whole = Field(default=2, ge=1, le=6)
    """Days that each scenario runs for. The rest of the week values the stock that is left."""
    stock_value_per_kg: NonNegative | None = None
    """Your own value for that stock."""
    price_forecast: SeriesFile = SeriesFile()
    """Your own forecast of the day and any after it, around which the scenarios lie."""
    price_ensemble: Ensemble = Ensemble()
    forecasts: dict[Text, Profile] = Field(default={})
    """Forecasts of wind and solar per MW. Each informs the price forecast, and one with the name
    of a source under `renewables` is also that source's."""
    cleared_prices: SeriesFile = SeriesFile()
    """The auction's result for the day. Unset: those of `prices`, once they hold the day."""
    risk: Risk = Risk()
    """CVaR, over the scenarios."""
    budget_hours: Number = Field(default=0, ge=0, le=25)
    """The bids hold up against so many hours' prices moving by half the scenarios' range."""
    backtest: BidsBacktest = BidsBacktest()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("price_forecast", "price_ensemble", "cleared_prices"):
            series = getattr(self, key)
            try:
                check_source(series, "file" if series.path else None, type(series))
            except ValueError as error:
                raise ValueError(f"{key}.{error}") from None
        if self.price_forecast.path and self.price_ensemble.path:
            raise ValueError("give price_forecast or price_ensemble, not both")
        if self.price_ensemble.column:
            raise ValueError("price_ensemble has several columns; name them under members")
        for name, profile in self.forecasts.items():
            if not profile.path:
                raise ValueError(f"forecasts.{name} needs a path")
            if profile.capacity_factor:
                raise ValueError(f"forecasts.{name} is taken as it is; drop its capacity_factor")
        return self

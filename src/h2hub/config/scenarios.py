"""How scenario years are fitted, generated and reduced."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from h2hub.config.base import Fraction, NonNegative, Number, Positive, Section, Whole
from h2hub.config.files import SeriesFile, TableFile
from h2hub.config.series import check_source, path_means_file

MAX_SCENARIOS = 5000
PAPER_VEHICLES = 1766

Family = Literal["log_logistic", "logistic", "normal", "log_normal", "johnson_su"]
GeneratorName = Literal["persistent", "conditional", "bootstrap", "independent"]


class Fit(Section):
    """How the price distributions are chosen and bounded."""

    distribution: Literal["best"] | Family = "best"
    """The family for every season and hour, or the best of each. The paper's is `log_logistic`."""
    rank_by: Literal["aic", "chi_squared"] = "aic"
    """What makes a fit the best. The paper ranks by `chi_squared`."""
    price_floor_per_mwh: Number | None = None
    """The market's floor, which bounds the fitted distributions. Unset: the history's lowest."""
    price_cap_per_mwh: Number | None = None
    """The market's cap, likewise. Unset: the history's highest."""

    @model_validator(mode="after")
    def _floor_below_cap(self) -> Self:
        floor, cap = self.price_floor_per_mwh, self.price_cap_per_mwh
        if floor is not None and cap is not None and floor >= cap:
            raise ValueError("price_floor_per_mwh must be below price_cap_per_mwh")
        return self


class Refuelling(Section):
    """The vehicles' demand for hydrogen."""

    vehicles: NonNegative | None = None
    """Fills a day, one for each vehicle. Unset: those of `fill_log`, or else the paper's 1,766."""
    fleet_spread: Fraction = 0
    """Standard deviation of the fleet's size between years, as a share of its mean."""
    busy_hours: tuple[Whole, Whole] = (9, 21)
    """First and last busy hour of the day, by the clock at its start; [21, 4] crosses midnight.
    The shares are scaled so that a day has its fills. Paper."""
    busy_share: Fraction = 0.0626
    """Mean share of the day's fills in a busy hour. Paper."""
    busy_share_sd: Fraction = 0.0112
    """Its standard deviation. Paper."""
    quiet_share: Fraction = 0.017
    """Mean share in any other hour. Paper."""
    quiet_share_sd: Fraction = 0.009
    """Its standard deviation. Paper."""
    fill_kg: Positive = 3.45
    """Centre of the normal distribution of a fill. Paper."""
    fill_sd_kg: NonNegative = 1.9
    """Its standard deviation. Paper."""
    fill_range_kg: tuple[NonNegative, Positive] = (0.7, 6.95)
    """Smallest and largest fill. Paper."""
    fill_log: SeriesFile = SeriesFile()
    """A log of fills (time, kg) from which the shares and the fill are fitted instead."""
    hourly: SeriesFile = SeriesFile()
    """A year or more of hourly demand in kg, used instead of the distributions."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not all(0 <= hour <= 23 for hour in self.busy_hours):
            raise ValueError("busy_hours is [first, last], both from 0 to 23")
        first, last = self.busy_hours
        if not self.busy_share and (not self.quiet_share or (last + 1 - first) % 24 == 0):
            raise ValueError("no hour has a share of the fills; raise busy_share")
        if not self.fill_range_kg[0] <= self.fill_kg <= self.fill_range_kg[1]:
            raise ValueError("fill_kg must lie within fill_range_kg, which is [smallest, largest]")
        if self.fill_log.path and self.hourly.path:
            raise ValueError("give fill_log or hourly, not both")
        if self.hourly.path and self.vehicles is not None:
            raise ValueError("hourly gives the demand itself; drop vehicles")
        return self


class Offtake(Section):
    """A steady customer, in place of `refuelling`."""

    kg_per_day: NonNegative | None = None
    """The mean over a week."""
    profile: list[NonNegative] = Field(default=[1] * 24, min_length=24, max_length=24)
    """Weights of the hours from local midnight."""
    weekdays: list[NonNegative] = Field(default=[1] * 7, min_length=7, max_length=7)
    """Weights of Monday to Sunday. A scenario table is taken to start on a Monday at midnight."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not any(self.profile) or not any(self.weekdays):
            raise ValueError("profile and weekdays each need a weight above 0")
        if self.kg_per_day is None and len({*self.profile}) + len({*self.weekdays}) > 2:
            raise ValueError("profile and weekdays only shape the demand; give kg_per_day too")
        return self

    def kg(self, weekday: Any, hour: Any) -> Any:
        """The demand in the hours with these weekdays, from Monday as 0, and hours of the day."""
        import numpy as np  # The Snakefile reads this module, and needs no NumPy.

        days, hours = np.array(self.weekdays, float), np.array(self.profile, float)
        return (self.kg_per_day or 0) * days[weekday] / days.mean() * hours[hour] / hours.sum()


class Scenarios(TableFile):
    """Where the scenario years come from."""

    source: Literal["generated", "history", "file"] = "generated"
    """Draw years from the fit, take each year of history as one, or read a table."""
    generator: GeneratorName = "persistent"
    """With `renewables` the default is `conditional`, whose prices answer to the weather.
    `independent` is the paper's, and understates cost on real prices."""
    count: Whole = Field(default=200, ge=1, le=MAX_SCENARIOS)
    """Years to generate."""
    block_days: Whole = Field(default=7, ge=1, le=91)
    """Length of the `bootstrap` generator's blocks."""
    price_level_per_mwh: Positive | None = None
    """The mean price to expect. Every price is scaled by this over the history's mean."""
    price_shift_per_mwh: Number = 0
    """Added to every price."""
    price_spread_per_mwh: NonNegative | None = None
    """Standard deviation of the yearly mean price, in place of the history's."""

    _file_by_default = model_validator(mode="before")(path_means_file)

    @model_validator(mode="after")
    def _fits_source(self) -> Self:
        check_source(self, self.source, TableFile)
        if self.source != "generated" and self.price_spread_per_mwh is not None:
            raise ValueError("price_spread_per_mwh needs source: generated")
        if self.source == "file" and self.price_level_per_mwh is not None:
            raise ValueError("price_level_per_mwh needs source: generated or history")
        return self

    @property
    def fits_distributions(self) -> bool:
        """Whether the generator is given the price model that `fit` describes."""
        return self.generator != "conditional"


class Reduction(Section):
    """How many scenarios and weeks are kept, and which."""

    keep: Whole | None = Field(default=None, ge=1, le=MAX_SCENARIOS)
    """Scenarios to size on. Unset: all of a history or a table; of generated years, 40 for
    `benders`, and 5 for `ef`, `ph` or a plant that
    [goes by LPs](../docs/checks.md#plants-that-go-by-lps)."""
    distance: Literal["cost", "plain"] = "cost"
    """Between the scenarios' costs at a few designs, or between their hourly series."""
    weeks: Whole | None = Field(default=None, ge=1, le=52)
    """Size on this many representative weeks. Unset: on every hour."""

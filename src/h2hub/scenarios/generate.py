"""Draw scenario years, take the years of history as they were, or make up a sample history."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from itertools import accumulate

import numpy as np
import pandas as pd
import scipy

from h2hub.config.scenarios import Scenarios
from h2hub.progress import progress
from h2hub.scenarios.prices import PriceModel
from h2hub.scenarios.refuelling import RefuellingModel
from h2hub.scenarios.set import COLUMNS, ScenarioSet, equally_likely
from h2hub.timeseries import ontario
from h2hub.timeseries.ontario import IESO_CLOCK
from h2hub.timeseries.years import DAYS, HOURS, Years, slot_of


@dataclass(frozen=True)
class History:
    """The real series, cut into whole years."""

    years: Years
    series: dict[str, np.ndarray]
    """By the names of COLUMNS, each on the hours of the prices. Hydrogen demand is optional."""

    @cached_property
    def by_clock(self) -> dict[str, np.ndarray]:
        """Each series by year and hour of the local clock."""
        return {name: self.years.by_clock(values) for name, values in self.series.items()}

    def take(self, which: list[int]) -> "History":
        """Some of the years, by position."""
        return replace(self, years=self.years.take(which))


PRICE, DEMAND = "price_per_mwh", "hydrogen_demand_kg"
# A year's mean price is a historical year's, blurred by this share of their spread.
_BLUR = 0.5
_BLOCK_REACH_DAYS = 14


class Stream(IntEnum):
    """Draws that must not share random numbers."""

    PLANNING = 0
    HISTORY = 1
    FRESH = 2


@dataclass(frozen=True)
class Generator:
    """Each year has its own seeds, so it does not depend on how many are drawn, or where."""

    history: History
    prices: PriceModel | None
    """Only generated years need it."""
    refuelling: RefuellingModel
    settings: Scenarios
    fleet_spread: float
    seed: int

    def planning_years(self) -> ScenarioSet:
        """Whole-year effects are spread evenly, so that few years cover them well."""
        rng = np.random.default_rng([self.seed, Stream.PLANNING])
        count = self.settings.count
        years = np.resize(rng.permutation(len(self.history.years)), count)
        # Roberts's additive sequence fills the square evenly at any length.
        even = (rng.random(2) + np.arange(count)[:, None] * [0.7548776662, 0.5698402910]) % 1
        return self._draw(Stream.PLANNING, range(count), years, scipy.special.ndtri(even))

    def fresh_years(self, first: int, count: int) -> ScenarioSet:
        """Independent of each other and of the planning years."""
        numbers = range(first, first + count)
        rngs = [np.random.default_rng([self.seed, Stream.FRESH, n, 1]) for n in numbers]
        years = np.array([rng.integers(len(self.history.years)) for rng in rngs])
        effects = np.array([rng.standard_normal(2) for rng in rngs])
        return self._draw(Stream.FRESH, numbers, years, effects)

    def historical_years(self) -> ScenarioSet:
        """Real prices, hour for hour, with the shift; hydrogen demand is drawn unless given."""
        years = self.history.years
        values = np.empty((len(years), len(COLUMNS), HOURS))
        for y, first_year in enumerate(years.first_years):
            rng = np.random.default_rng([self.seed, Stream.HISTORY, first_year])
            columns = {name: series[years.rows[y]] for name, series in self.history.series.items()}
            values[y] = self._finish(columns, rng, years.slots[y] % 24, rng.standard_normal())
        return equally_likely(years.names, values)

    def _draw(
        self, stream: Stream, numbers: range, years: np.ndarray, effects: np.ndarray
    ) -> ScenarioSet:
        values = np.empty((len(numbers), len(COLUMNS), HOURS))
        hour_of_day = np.arange(HOURS) % 24
        for i in progress(range(len(numbers)), "Generate", len(numbers)):
            # The last word keeps these seeds apart from shorter ones padded with zeros.
            seeds = np.random.SeedSequence([self.seed, stream, numbers[i], 2]).spawn(2)
            market, fleet = map(np.random.default_rng, seeds)
            columns = self._market(market, years[i], effects[i, 0])
            values[i] = self._finish(columns, fleet, hour_of_day, effects[i, 1])
        label = "fresh" if stream == Stream.FRESH else "year"
        return equally_likely([f"{label}-{number + 1}" for number in numbers], values)

    def _market(self, rng: np.random.Generator, year: int, effect: float) -> dict[str, np.ndarray]:
        """Prices, with the calendar and the other series of the historical `year`."""
        assert self.prices is not None
        past, spread = self.history.by_clock, self.settings.price_spread_per_mwh
        means = self.prices.yearly_means
        if self.settings.generator == "bootstrap":
            source = self._blocks(rng, year)
            columns = {name: series.ravel()[source] for name, series in past.items()}
        else:
            columns = {name: series[year] for name, series in past.items()}
            noise = rng.standard_normal(HOURS)
            if self.settings.generator == "independent":
                columns[PRICE] = self.prices.marginals.prices(noise)
            else:
                swing = np.sqrt(1 - _BLUR**2) * (means[year] - means.mean())
                swing += _BLUR * means.std() * effect
                mean = means.mean() + (swing if spread is None else 0)
                weekdays = self.history.years.weekdays[year]
                columns[PRICE] = self.prices.persistent_year(noise, weekdays, mean)
        if spread is not None:
            columns[PRICE] = columns[PRICE] - columns[PRICE].mean() + means.mean() + spread * effect
        return columns

    def _blocks(self, rng: np.random.Generator, year: int) -> np.ndarray:
        """Hours of history: blocks from any year, near the same date and on the same weekday."""
        weekdays, length = self.history.years.weekdays, self.settings.block_days
        first = np.arange(0, DAYS, length)
        source = rng.integers(len(weekdays), size=len(first))
        near = first + rng.integers(-_BLOCK_REACH_DAYS, _BLOCK_REACH_DAYS + 1, len(first))
        near = near.clip(3, DAYS - length - 3)
        near += (weekdays[year, first] - weekdays[source, near] + 3) % 7 - 3
        hours = (source * HOURS + 24 * near)[:, None] + np.arange(24 * length)
        return hours.ravel()[:HOURS]

    def _finish(
        self, columns: dict[str, np.ndarray], rng: np.random.Generator, hour: np.ndarray, z: float
    ) -> list[np.ndarray]:
        """Add the demand, at these hours of day and the fleet's normal score `z`, and the shift."""
        demand = columns[DEMAND] if DEMAND in columns else self.refuelling.draw(rng, hour)
        sigma = np.sqrt(np.log1p(self.fleet_spread**2))  # Log-normal with mean 1.
        columns[DEMAND] = demand * np.exp(sigma * z - sigma**2 / 2)
        columns[PRICE] = columns[PRICE] + self.settings.price_shift_per_mwh
        return [columns[name] for name in COLUMNS]


def sample_history(first_year: int, last_year: int) -> pd.DataFrame:
    """Hourly price and demand. A year is always the same, with the real year's mean price."""
    statistics = ontario.statistics()
    model, load = PriceModel.from_json(statistics["prices"]), statistics["demand"]
    years, memory = [], load["correlation"]
    for year in range(first_year, last_year + 1):
        rng = np.random.default_rng(year)
        ends = f"{year}-01-01", f"{year}-12-31 23:00"
        hours = pd.date_range(*ends, freq="h", tz=IESO_CLOCK, name="time_utc")
        slots = slot_of(hours, IESO_CLOCK)
        weekdays = hours.day_of_week.to_numpy()[np.searchsorted(slots, np.arange(0, HOURS, 24))]
        mean = model.yearly_means[(year - statistics["first_year"]) % len(model.yearly_means)]
        price = model.persistent_year(rng.standard_normal(HOURS), weekdays, mean)[slots]
        shocks = rng.normal(0, load["sd_mw"] * np.sqrt(1 - memory**2), len(hours))
        demand = (
            np.array(load["mw_by_month_and_hour"])[hours.month - 1, hours.hour]
            + np.array(load["mw_by_weekend_and_hour"])[hours.day_of_week // 5, hours.hour]
            + list(accumulate(shocks.tolist(), lambda before, shock: shock + memory * before))
        )
        columns = {"price_per_mwh": price.round(2), "demand_mw": demand.round()}
        years.append(pd.DataFrame(columns, hours.tz_convert("UTC")))
    return pd.concat(years)

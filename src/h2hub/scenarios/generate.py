"""Draw scenario years, take the years of history as they were, or make up a sample history."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from itertools import accumulate

import numpy as np
import pandas as pd
import scipy

from h2hub.config.scenarios import Fit, Scenarios
from h2hub.errors import InputError
from h2hub.progress import progress
from h2hub.scenarios.joint import JointModel, fit_joint
from h2hub.scenarios.prices import PriceModel, fit_prices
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
    """By the names of COLUMNS and as `<name>_per_mw`, each on the hours of the prices. Hydrogen
    demand is optional."""

    @property
    def profiles(self) -> list[str]:
        """The names of the sources' series."""
        return [name for name in self.series if name not in COLUMNS]

    @property
    def columns(self) -> tuple[str, ...]:
        """Those of its scenarios."""
        return (*COLUMNS, *self.profiles)

    @cached_property
    def by_clock(self) -> dict[str, np.ndarray]:
        """Each series by year and hour of the local clock."""
        return {name: self.years.by_clock(values) for name, values in self.series.items()}

    @cached_property
    def mean_prices(self) -> np.ndarray:
        """By year."""
        return self.by_clock[PRICE].mean(axis=1)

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
    """Only the generators `persistent` and `independent` need it."""
    refuelling: RefuellingModel
    settings: Scenarios
    fleet_spread: float
    seed: int
    fit: Fit = field(default_factory=Fit)
    price_factor: float = 1
    """Takes the whole history's prices to `price_level_per_mwh`; see `level_factor`."""

    def refitted(self, years: list[int]) -> "Generator":
        """As if the history had only these years, by position."""
        history, prices = self.history.take(years), None
        if self.settings.source == "generated" and self.settings.fits_distributions:
            prices = fit_prices(history.by_clock[PRICE], history.years.weekdays, self.fit)[0]
        return replace(self, history=history, prices=prices)

    @cached_property
    def joint(self) -> JointModel:
        """The model of `conditional`, which is quick to fit."""
        past, names = self.history.by_clock, self.history.profiles
        output = np.array([past[name] for name in names]).reshape(-1, *past[PRICE].shape)
        output = np.ascontiguousarray(output.swapaxes(0, 1))
        return fit_joint(past[PRICE], output, self.history.years.weekdays)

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
        values = np.empty((len(years), len(self.history.columns), HOURS))
        for y, first_year in enumerate(years.first_years):
            rng = np.random.default_rng([self.seed, Stream.HISTORY, first_year])
            columns = {name: series[years.rows[y]] for name, series in self.history.series.items()}
            values[y] = self._finish(columns, rng, years.slots[y] % 24, rng.standard_normal())
        return equally_likely(years.names, values, self.history.columns)

    def _draw(
        self, stream: Stream, numbers: range, years: np.ndarray, effects: np.ndarray
    ) -> ScenarioSet:
        values = np.empty((len(numbers), len(self.history.columns), HOURS))
        hour_of_day = np.arange(HOURS) % 24
        for i in progress(range(len(numbers)), "Generate", len(numbers)):
            # The last word keeps these seeds apart from shorter ones padded with zeros.
            seeds = np.random.SeedSequence([self.seed, stream, numbers[i], 2]).spawn(2)
            market, fleet = map(np.random.default_rng, seeds)
            columns = self._market(market, years[i], effects[i, 0])
            values[i] = self._finish(columns, fleet, hour_of_day, effects[i, 1])
        label = "fresh" if stream == Stream.FRESH else "year"
        names = [f"{label}-{number + 1}" for number in numbers]
        return equally_likely(names, values, self.history.columns)

    def _market(self, rng: np.random.Generator, year: int, effect: float) -> dict[str, np.ndarray]:
        """Prices, with the calendar and the other series of the historical `year`."""
        past, spread = self.history.by_clock, self.settings.price_spread_per_mwh
        spread = spread and spread / self.price_factor
        if self.settings.generator == "conditional":
            prices, output = self.joint.draw(rng, year)
            columns = {name: series[year] for name, series in past.items()}
            columns |= zip(self.history.profiles, output, strict=True)
            return columns | {PRICE: self._at_level(prices, year, effect, spread)}
        means = self.history.mean_prices
        if self.settings.generator == "bootstrap":
            source = self._blocks(rng, year)
            columns = {name: series.ravel()[source] for name, series in past.items()}
        else:
            columns = {name: series[year] for name, series in past.items()}
            assert self.prices is not None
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

    @cached_property
    def _ordinary_means(self) -> np.ndarray:
        return np.array([market.prices[~market.scarce].mean() for market in self.joint.markets])

    @cached_property
    def _price_range(self) -> tuple[float, float, float]:
        """The floor, the history's mean, and the cap."""
        past = self.history.by_clock[PRICE]
        floor, cap = self.fit.price_floor_per_mwh, self.fit.price_cap_per_mwh
        floor = min(past.min(), np.inf if cap is None else cap) if floor is None else floor
        return floor, past.mean(), max(past.max(), floor) if cap is None else cap

    def _at_level(
        self, prices: np.ndarray, year: int, effect: float, spread: float | None
    ) -> np.ndarray:
        """Scaled and not shifted, which keeps the negative hours and the capture rates."""
        floor, mean, cap = self._price_range
        means = self._ordinary_means
        if spread is not None:
            prices = prices.clip(floor, cap)
            if min(means.min(), prices.mean(), mean) <= 0:
                return prices - prices.mean() + mean + spread * effect
            return prices * (mean * _log_normal(spread / mean, effect) / prices.mean())
        if means.min() > 0:
            drawn_in = means.mean() + np.sqrt(1 - _BLUR**2) * (means - means.mean())
            blur = _log_normal(_BLUR * means.std() / np.sqrt(np.mean(drawn_in**2)), effect)
            factor = drawn_in[year] * blur / means[year]
            prices = prices * np.where(self.joint.markets[year].scarce, 1, factor)
        return prices.clip(floor, cap)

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
        columns[DEMAND] = demand * _log_normal(self.fleet_spread, z)
        columns[PRICE] = columns[PRICE] * self.price_factor + self.settings.price_shift_per_mwh
        return [columns[name] for name in self.history.columns]


def _log_normal(sd: float, z: float) -> float:
    """With mean 1, at the normal score `z`."""
    sigma = np.sqrt(np.log1p(sd**2))
    return np.exp(sigma * z - sigma**2 / 2)


def level_factor(prices: np.ndarray, settings: Scenarios) -> float:
    """What the history's prices are multiplied by."""
    if settings.price_level_per_mwh is None:
        return 1
    if prices.mean() <= 0:
        raise InputError(
            f"scenarios.price_level_per_mwh: the history's mean price is {prices.mean():.2f}, "
            "which cannot be scaled. Use scenarios.price_shift_per_mwh."
        )
    return float(settings.price_level_per_mwh / prices.mean())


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

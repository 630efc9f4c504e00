"""Years of price, wind and sun together: blocks of real weather, and a price that answers to it.

A generated year is the market of one historical year under other weather. The weather is pieced
together from any years, for all sources at once. In each quarter of the market's year, the price's
normal score is regressed on the outputs, the hour, the kind of day and a trend. New outputs and the
residuals of nearby weeks give a new score, and that quarter's own prices turn it into a price.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import scipy

from h2hub.scenarios.reduce import WEEK
from h2hub.timeseries.years import DAYS, HOURS

_BLOCK_DAYS = 14
_SHIFTS = np.arange(-7, 8)
_STATES, _STATE_DAYS = 5, 4
_QUARTERS = [slice(a, b) for a, b in pairwise([0, 13 * WEEK, 26 * WEEK, 39 * WEEK, HOURS])]
_WEEK_OF_HOUR = np.minimum(np.arange(HOURS) // WEEK, 51)
# Weeks trade residuals within a third of their quarter.
_GROUP_OF_WEEK = np.arange(52) * 3 // 13
# No regression explains a week this much dearer than its quarter's median, such as a blackout.
_SCARCITY = 4
_CALIBRATION_YEARS = 60


@dataclass(frozen=True)
class Market:
    """One historical year's prices, apart from its weather. Arrays are by hour."""

    prices: np.ndarray
    scarce: np.ndarray
    """The hours of weeks that stay as they were, with the weather that they came with."""
    usual: np.ndarray
    """The score without weather or residual."""
    response: np.ndarray
    """Of the score to each source's output, by source and hour."""
    residual: np.ndarray
    curves: tuple[tuple[np.ndarray, np.ndarray], ...] = ()
    """For each quarter, scores and the prices at them."""

    def scores(self, rng: np.random.Generator, output: np.ndarray) -> np.ndarray:
        """Under this weather."""
        weeks = np.arange(52)
        free = weeks[~self.scarce[::WEEK][:52]]
        weeks[free] = free[np.argsort(_GROUP_OF_WEEK[free] + rng.random(len(free)))]
        hours = np.r_[(WEEK * weeks[:, None] + np.arange(WEEK)).ravel(), 52 * WEEK : HOURS]
        return self.usual + (self.response * output).sum(axis=0) + self.residual[hours]

    def draw(self, rng: np.random.Generator, output: np.ndarray) -> np.ndarray:
        """Prices under this weather."""
        scores = self.scores(rng, output)
        parts = zip(_QUARTERS, self.curves, strict=True)
        prices = np.concatenate([np.interp(scores[hours], *curve) for hours, curve in parts])
        return np.where(self.scarce, self.prices, prices)


@dataclass(frozen=True)
class JointModel:
    """What is fitted to the history, and draws a year of output and prices."""

    output: np.ndarray
    """The history's, by year, source and hour."""
    markets: list[Market]
    yields: np.ndarray
    """A factor on each source's output, by the market's year and source."""

    @cached_property
    def _states(self) -> np.ndarray:
        """By day and stretch (a year and a shift): how much it yields around that midnight, as one
        of a few equally common classes."""
        daily = self.output.sum(axis=1).reshape(-1, DAYS, 24).sum(axis=2)
        around = scipy.ndimage.uniform_filter1d(daily, _STATE_DAYS, mode="wrap")
        stretches = around[:, (np.arange(DAYS)[:, None] + _SHIFTS) % DAYS].swapaxes(0, 1)
        ranks = stretches.reshape(DAYS, -1).argsort(axis=1, kind="stable").argsort(axis=1)
        return ranks * _STATES // ranks.shape[1]

    def weather(self, rng: np.random.Generator, year: int) -> np.ndarray:
        """Output by source and hour: blocks from any year, near the same date.

        A block is followed by one in the same state, so that a lull goes on across the seam.
        Every stretch stays equally likely.
        """
        stretch = np.full(DAYS, rng.integers(self._states.shape[1]))
        for day in range(rng.integers(_BLOCK_DAYS) + 1, DAYS, _BLOCK_DAYS):
            alike = np.flatnonzero(self._states[day] == self._states[day, stretch[day]])
            stretch[day:] = alike[rng.integers(len(alike))]
        years, shifts = np.divmod(stretch, len(_SHIFTS))
        by_day = self.output.reshape(*self.output.shape[:2], DAYS, 24)
        days = by_day[years, :, (np.arange(DAYS) + _SHIFTS[shifts]) % DAYS]
        output = days.swapaxes(0, 1).reshape(-1, HOURS)
        top = output.max(axis=1, keepdims=True)
        output = np.minimum(output * self.yields[year, :, None], top)
        return np.where(self.markets[year].scarce, self.output[year], output)

    def draw(self, rng: np.random.Generator, year: int) -> tuple[np.ndarray, np.ndarray]:
        """Prices by hour and output by source and hour, in the market of the historical `year`."""
        output = self.weather(rng, year)
        return self.markets[year].draw(rng, output), output


def fit_joint(prices: np.ndarray, output: np.ndarray, weekdays: np.ndarray) -> JointModel:
    """Each by year: prices by hour, output by source and hour, and weekdays by day."""
    markets = [_regress(*year) for year in zip(prices, output, weekdays, strict=True)]
    model = JointModel(output, markets, np.ones(output.shape[:2]))
    rng = np.random.default_rng(0)

    # Blocks from many years average out what sets one year apart. Yields put back what is missing.
    drawn = [
        model.weather(rng, n % len(prices)).mean(axis=1) for n in range(4 * _CALIBRATION_YEARS)
    ]
    real = output.mean(axis=2)
    missing = np.sqrt(np.maximum(1 - np.var(drawn, axis=0) / (real.var(axis=0) + 1e-12), 0))
    mean = np.maximum(real.mean(axis=0), 1e-9)
    model = replace(model, yields=1 + missing * (real - mean) / mean)
    return replace(model, markets=[_calibrated(model, y, rng) for y in range(len(prices))])


def _regress(prices: np.ndarray, output: np.ndarray, weekdays: np.ndarray) -> Market:
    size = np.bincount(_WEEK_OF_HOUR, np.abs(prices)) / np.bincount(_WEEK_OF_HOUR)
    median = np.median(size.reshape(4, 13), axis=1).repeat(13)
    scarce = (size > _SCARCITY * median)[_WEEK_OF_HOUR]
    cell = 24 * np.maximum(weekdays - 4, 0).repeat(24) + np.arange(HOURS) % 24
    usual, residual, response = np.zeros(HOURS), np.zeros(HOURS), np.zeros(output.shape)
    for quarter in _QUARTERS:
        hours = np.arange(HOURS)[quarter][~scarce[quarter]]
        scores = scipy.special.ndtri((scipy.stats.rankdata(prices[hours]) - 0.5) / len(hours))
        time = 2 * (hours - quarter.start) / (quarter.stop - quarter.start) - 1
        terms = np.c_[output[:, hours].T, np.eye(72)[cell[hours]], time, time**2, time**3]
        weights = np.linalg.lstsq(terms.T @ terms, terms.T @ scores, rcond=1e-10)[0]
        response[:, hours] = weights[: len(output), None]
        usual[hours] = terms[:, len(output) :] @ weights[len(output) :]
        residual[hours] = scores - terms @ weights
    return Market(prices, scarce, usual, response, residual)


def _calibrated(model: JointModel, year: int, rng: np.random.Generator) -> Market:
    """Over many draws, each quarter then has its real prices: as many negative, as many spikes."""
    market = model.markets[year]
    draws = range(_CALIBRATION_YEARS)
    scores = np.array([market.scores(rng, model.weather(rng, year)) for _ in draws])
    curves = []
    for quarter in _QUARTERS:
        usual = ~market.scarce[quarter]
        drawn = np.sort(scores[:, quarter][:, usual], axis=None)
        middles = drawn[_CALIBRATION_YEARS // 2 :: _CALIBRATION_YEARS]
        curves.append((middles, np.sort(market.prices[quarter][usual])))
    return replace(market, curves=tuple(curves))

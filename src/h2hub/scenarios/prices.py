"""The price model: fitted distributions joined by a Gaussian process (a Gaussian copula).

An hour's normal score is its year's level, plus an effect of the kind of day, plus a stationary
process with the history's persistence. The fitted distribution turns the score into a price.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from h2hub.config.scenarios import Fit
from h2hub.scenarios.marginals import CELL_OF_HOUR, CELLS, Distribution, Marginals, fit_marginals
from h2hub.timeseries.years import DAYS, HOURS

_LAGS = 192  # A week and a day.
# Bands of frequency, in cycles a year: from slower than two months to a cycle of two hours.
_BAND_EDGES = np.r_[1, np.geomspace(6, HOURS // 2, 14)[:-1].astype(int), HOURS // 2 + 1]
_MATCH_YEARS, _MATCH_ROUNDS = 44, 4


@dataclass(frozen=True)
class PriceModel:
    """What is fitted to the history, and draws a year of prices."""

    marginals: Marginals
    yearly_means: np.ndarray
    day_effects: np.ndarray
    """Scores by kind of day (working day, Saturday, Sunday) and hour."""
    autoregression: np.ndarray
    band_gains: np.ndarray
    """Logarithms of factors on the process's amplitude."""
    process_sd: float

    @cached_property
    def _amplitude(self) -> np.ndarray:
        cycles = np.arange(1, HOURS // 2 + 1)
        centres = np.log(_BAND_EDGES[:-1] * _BAND_EDGES[1:]) / 2
        gain = np.exp(np.interp(np.log(cycles), centres, self.band_gains))
        amplitude = gain / np.abs(np.fft.rfft(np.r_[1, -self.autoregression], HOURS))[1:]
        return np.r_[0, amplitude * self.process_sd / np.sqrt(np.mean(amplitude**2))]

    def persistent_year(self, noise: np.ndarray, weekdays: np.ndarray, mean: float) -> np.ndarray:
        """From standard normal noise, at the level that gives the year this mean price."""
        scores = np.fft.irfft(np.fft.rfft(noise) * self._amplitude)
        scores += self.day_effects[_kind_of_day(weekdays)].ravel()

        def excess(level: float) -> float:
            return float(self.marginals.prices(scores + level).mean() - mean)

        low, high = -4.0, 4.0
        if excess(low) >= 0 or excess(high) <= 0:
            return self.marginals.prices(scores + min(low, high, key=lambda z: abs(excess(z))))
        return self.marginals.prices(scores + scipy.optimize.brentq(excess, low, high, xtol=1e-4))

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "PriceModel":
        """The model whose fields were stored."""
        stored = content["marginals"]
        cells = [Distribution(**c | {"shapes": tuple(c["shapes"])}) for c in stored["cells"]]
        names = ("yearly_means", "day_effects", "autoregression", "band_gains")
        arrays = {name: np.array(content[name]) for name in names}
        marginals = Marginals(cells, stored["floor"], stored["cap"])
        return cls(marginals, process_sd=content["process_sd"], **arrays)


def fit_prices(
    prices: np.ndarray, weekdays: np.ndarray, settings: Fit
) -> tuple[PriceModel, pd.DataFrame]:
    """From prices by year and hour and weekdays by year and day, with the table of fits."""
    marginals, table = fit_marginals(prices, settings)
    scores = marginals.scores(prices)
    days = (scores - scores.mean(axis=1, keepdims=True)).reshape(-1, DAYS, 24)
    kinds = _kind_of_day(weekdays)
    day_effects = np.array([days[kinds == kind].mean(axis=0) for kind in range(3)])
    process = (days - day_effects[kinds]).reshape(-1, HOURS)
    covariance = np.fft.irfft(_power(process))[: _LAGS + 1] / HOURS
    covariance[0] += 1e-6  # A history without noise still has a solution.
    weights = scipy.linalg.solve_toeplitz(covariance[:-1], covariance[1:])
    means, gains = prices.mean(axis=1), np.zeros(len(_BAND_EDGES) - 1)
    model = PriceModel(marginals, means, day_effects, weights, gains, float(process.std()))

    # Skewed distributions bend the scores' correlations, so match the spectrum of the prices.
    noise = np.random.default_rng(0).standard_normal((_MATCH_YEARS, HOURS))
    like = np.arange(_MATCH_YEARS) % len(prices)
    target = _band_shares(prices)
    for _ in range(_MATCH_ROUNDS):
        drawn = [
            model.persistent_year(draw, weekdays[year], model.yearly_means[year])
            for draw, year in zip(noise, like, strict=True)
        ]
        step = np.clip(np.log(target / _band_shares(np.array(drawn))) / 2, -1, 1)
        model = replace(model, band_gains=model.band_gains + step)
    return model, table


def _kind_of_day(weekdays: np.ndarray) -> np.ndarray:
    return np.maximum(weekdays - 4, 0)


def _power(years: np.ndarray) -> np.ndarray:
    return np.mean(np.abs(np.fft.rfft(years)) ** 2, axis=0)


def _band_shares(prices: np.ndarray) -> np.ndarray:
    """Of the variance about the yearly, seasonal and hourly means."""
    swing = prices - prices.mean(axis=1, keepdims=True)
    usual = np.bincount(CELL_OF_HOUR, swing.mean(axis=0), CELLS) / np.bincount(CELL_OF_HOUR)
    bands = np.add.reduceat(_power(swing - usual[CELL_OF_HOUR]), _BAND_EDGES[:-1]) + 1e-9
    return bands / bands.sum()

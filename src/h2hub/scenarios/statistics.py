"""Statistics that describe scenario years, and compare them with real ones."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from h2hub.job import Job
from h2hub.scenarios.set import ScenarioSet, read_scenarios
from h2hub.timeseries.stored import price_years
from h2hub.timeseries.years import HOURS, MONTH_OF_DAY

QUANTILES = (0.01, 0.1, 0.5, 0.9, 0.99, 0.999)
LAGS = (1, 24, 168)


def correlation(prices: np.ndarray, lags: np.ndarray | tuple[int, ...]) -> np.ndarray:
    """Autocorrelation within a year, averaged over the years; 0 for a constant price."""
    swing = prices - prices.mean(axis=1, keepdims=True)
    covariance = np.fft.irfft(np.abs(np.fft.rfft(swing, 2 * prices.shape[1])) ** 2)
    return np.mean(covariance[:, list(lags)] / np.maximum(covariance[:, :1], 1e-9), axis=0)


def price_statistics(prices: np.ndarray) -> dict[str, float]:
    """Of equally likely years, by year and hour."""
    quantiles = np.quantile(prices, QUANTILES)
    statistics = {
        "mean_per_mwh": prices.mean(),
        **{f"quantile_{q:g}_per_mwh": v for q, v in zip(QUANTILES, quantiles, strict=True)},
        "negative_share": np.mean(prices < 0),
        **{f"correlation_{h}_h": v for h, v in zip(LAGS, correlation(prices, LAGS), strict=True)},
        "daily_spread_per_mwh": np.ptp(prices.reshape(-1, 24), axis=1).mean(),
        "yearly_mean_sd_per_mwh": prices.mean(axis=1).std(),
    }
    return {name: float(value) for name, value in statistics.items()}


_SHARES = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}


def fan(scenarios: ScenarioSet, history: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """`history` holds the hourly prices of real years, by name."""
    groups = {"month": MONTH_OF_DAY.repeat(24)} if scenarios.hours == HOURS else {}
    groups["hour of day"] = np.arange(scenarios.hours) % 24
    rows, shares, weights = [], list(_SHARES.values()), scenarios.probability
    for by, group in groups.items():
        for position in np.unique(group):
            hours = group == position
            means = scenarios["price_per_mwh"][:, hours].mean(axis=1)
            quantiles = np.quantile(means, shares, weights=weights, method="inverted_cdf")
            row = {"by": by, "position": position, **dict(zip(_SHARES, quantiles, strict=True))}
            rows.append(row | {f"history_{name}": x[hours].mean() for name, x in history.items()})
    return pd.DataFrame(rows)


def price_fan(job: Job) -> None:
    """Write the quantiles of the mean price by month and by hour of the day."""
    history = {}
    if job.files("prices"):
        series, years = price_years(job)
        history = dict(zip(years.names, years.by_clock(series.to_numpy()), strict=True))
    job.write_table("table", fan(read_scenarios(job.input("scenarios")), history))

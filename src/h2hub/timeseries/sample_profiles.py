"""Synthetic wind and solar output for the sample, from statistics of Germany's fleets.

Each month and hour has a beta distribution. The normal scores mix the price's with autoregressions,
so that lulls last, wind ashore and at sea goes together, and windy days are cheap.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy

from h2hub.output import read_json

PATH = Path(__file__).with_suffix(".json")
_ORDER, _WARM_UP = 30, 500


def _standard(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / values.std()


def _price_scores(prices: np.ndarray) -> np.ndarray:
    """Of a year: how dear the day around each hour is for its two months."""
    scores = scipy.special.ndtri((scipy.stats.rankdata(prices) - 0.5) / len(prices))
    day, months = (scipy.ndimage.uniform_filter1d(scores, hours) for hours in (24, 24 * 60))
    return _standard(day - months)


def describe(prices: pd.Series, output: pd.DataFrame) -> dict[str, Any]:
    """The statistics behind the sample, from real series in local standard time."""
    time = prices.index
    cells = output.groupby([time.month, time.hour])
    shares = (cells.rank() - 0.5) / cells.transform("size").to_numpy()[:, None]
    # The night says nothing of the sky, so it takes the scores around it.
    scores = scipy.special.ndtri(shares).where(cells.transform("mean") > 0.005)
    scores = scores.interpolate(limit_direction="both")
    scores.insert(0, "price", prices.groupby(time.year).transform(_price_scores))
    mixing = np.linalg.cholesky(scores.corr())
    own = np.linalg.solve(mixing, (scores / scores.std()).T)
    found = {}
    for n, name in enumerate(output, 1):
        covariance = np.fft.irfft(np.abs(np.fft.rfft(own[n])) ** 2)[: _ORDER + 1]
        found[name] = {
            "mean": cells[name].mean().unstack().to_numpy().round(3),
            "sd": cells[name].std().unstack().to_numpy().round(3),
            "highest": output[name].max(),
            "mixing": mixing[n, : n + 1],
            "autoregression": scipy.linalg.solve_toeplitz(covariance[:-1], covariance[1:]),
        }
    return found


def sample_profile(kind: str, prices: pd.Series, time_zone: str) -> pd.Series:
    """Output per MW in the hours of the sample's prices. A year is always the same."""
    statistics, time = read_json(PATH)["profiles"], prices.index.tz_convert(time_zone)
    own, scores = statistics[kind], np.empty(len(prices))
    for year in np.unique(time.year):
        hours, rng = time.year == year, np.random.default_rng([year, 1])
        parts = [_price_scores(prices.to_numpy()[hours])]
        for other in list(statistics.values())[: len(own["mixing"]) - 1]:
            noise = rng.standard_normal(_WARM_UP + hours.sum())
            filtered = scipy.signal.lfilter(
                [1], np.r_[1, -np.array(other["autoregression"])], noise
            )
            parts.append(filtered[_WARM_UP:] / filtered.std())
        scores[hours] = np.dot(own["mixing"], parts)
    mean, sd = (
        np.array(own[x])[time.month - 1, time.hour] / own["highest"] for x in ("mean", "sd")
    )
    lit = (mean > 0) & (sd > 0)
    weight = np.maximum(mean[lit] * (1 - mean[lit]) / sd[lit] ** 2 - 1, 0.1)
    shapes = weight * mean[lit], weight * (1 - mean[lit])
    mean[lit] = scipy.special.betaincinv(*shapes, scipy.special.ndtr(scores[lit]))
    return pd.Series((mean * own["highest"]).round(4), prices.index)

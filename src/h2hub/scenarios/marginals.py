"""One price distribution for each season and hour of the day, fitted by maximum likelihood.

Each family is a standard normal or logistic variable, bent and then scaled. The three-parameter
log-logistic and log-normal are bent by (exp(shape x w) - 1) / shape, which tends smoothly to w
itself: the usual parameters run to infinity at that limit, where real prices often lie.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import get_args

import numpy as np
import pandas as pd
import scipy

from h2hub.config.scenarios import Family, Fit
from h2hub.timeseries.years import HOURS, SEASON_OF_DAY, SEASONS

FAMILIES: tuple[Family, ...] = get_args(Family)
_LOGISTIC = ("logistic", "log_logistic")
# Shape, or for Johnson's SU its skew and the logarithm of its tail weight.
_SHAPE_BOUNDS: dict[str, list[tuple[float, float]]] = {
    "log_logistic": [(-0.9, 0.9)],
    "log_normal": [(-2, 2)],
    "johnson_su": [(-5, 5), (-3, 0.7)],
}
_EDGE = 1e-10 - 1


@dataclass(frozen=True)
class Distribution:
    """One member of a family."""

    family: Family
    location: float
    scale: float
    shapes: tuple[float, ...] = ()

    def _straighten(self, price: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The standard variable, and the logarithm of its slope in the price."""
        x = (price - self.location) / self.scale
        log_slope = np.full(x.shape, -np.log(self.scale))
        if self.family == "johnson_su":
            skew, log_tail = self.shapes
            w = np.arcsinh(x) / np.exp(log_tail) - skew
            return w, log_slope - log_tail - np.log1p(x * x) / 2
        if self.shapes and self.shapes[0] != 0:
            bent = self.shapes[0] * x
            log_base = np.log1p(np.maximum(bent, _EDGE))
            # Beyond the support the likelihood keeps falling, which leads the search back.
            beyond = np.maximum(_EDGE - bent, 0)
            return log_base / self.shapes[0], log_slope - log_base - 1e3 * beyond
        return x, log_slope

    def log_likelihood(self, price: np.ndarray) -> float:
        """The logarithm of the density, summed over the prices."""
        w, log_slope = self._straighten(price)
        if self.family in _LOGISTIC:
            density = -np.abs(w) - 2 * np.log1p(np.exp(-np.abs(w)))
        else:
            density = -(w * w + np.log(2 * np.pi)) / 2
        return float((density + log_slope).sum())

    def score(self, price: np.ndarray) -> np.ndarray:
        """The standard normal value at the same quantile."""
        w = self._straighten(price)[0]
        if self.family in _LOGISTIC:
            return -np.sign(w) * scipy.special.ndtri_exp(scipy.special.log_expit(-np.abs(w)))
        return w

    def price(self, score: np.ndarray) -> np.ndarray:
        """The inverse of `score`."""
        w = score
        if self.family in _LOGISTIC:
            w = scipy.special.log_ndtr(score) - scipy.special.log_ndtr(-score)
        if self.family == "johnson_su":
            w = np.sinh((w + self.shapes[0]) * np.exp(self.shapes[1]))
        elif self.shapes and self.shapes[0] != 0:
            w = np.expm1(self.shapes[0] * w) / self.shapes[0]
        return self.location + self.scale * w

    def aic(self, price: np.ndarray) -> float:
        """Akaike's information criterion; lower is better."""
        return 2 * (2 + len(self.shapes)) - 2 * self.log_likelihood(price)

    def chi_squared(self, price: np.ndarray) -> float:
        """Pearson's statistic on 1 + log2(n) bins that the fit makes equally likely."""
        bins = 1 + int(np.log2(len(price)))
        seen = np.histogram(scipy.special.ndtr(self.score(price)), bins, (0, 1))[0]
        return float(np.square(seen - len(price) / bins).sum() * bins / len(price))


def fit_family(family: Family, price: np.ndarray) -> Distribution:
    """The family's most likely member."""
    centre, width = float(np.median(price)), float(np.mean(np.abs(price - np.median(price))))
    if family == "normal" or width == 0:
        shapes = (0.0,) * len(_SHAPE_BOUNDS.get(family, []))
        return Distribution(family, float(price.mean()), max(float(price.std()), 1e-9), shapes)

    def candidate(x: np.ndarray) -> Distribution:
        location, scale = centre + width * float(x[0]), width * float(np.exp(x[1]))
        return Distribution(family, location, scale, tuple(map(float, x[2:])))

    # Many equal prices would draw the scale to zero and the likelihood to infinity.
    bounds = [(-20, 20), (-3, 4), *_SHAPE_BOUNDS.get(family, [])]
    best = scipy.optimize.minimize(
        lambda x: -candidate(x).log_likelihood(price) / len(price),
        np.zeros(len(bounds)),
        method="SLSQP",
        bounds=bounds,
        options={"ftol": 1e-9, "maxiter": 200},
    )
    return candidate(best.x)


CELLS = 24 * len(SEASONS)
CELL_OF_HOUR = 24 * SEASON_OF_DAY.repeat(24) + np.arange(HOURS) % 24
# Quantiles are tabulated over normal scores; beyond these lies one hour in 50,000 years.
_REACH, _STEPS = 6.0, 1200


@dataclass(frozen=True)
class Marginals:
    """A distribution for each season and hour, and the bounds on all prices."""

    cells: list[Distribution]
    floor: float
    cap: float

    @cached_property
    def _table(self) -> np.ndarray:
        scores = np.linspace(-_REACH, _REACH, _STEPS + 1)
        return np.clip([cell.price(scores) for cell in self.cells], self.floor, self.cap).ravel()

    def prices(self, scores: np.ndarray) -> np.ndarray:
        """From normal scores by hour of the year (the last axis)."""
        position = (np.clip(scores, -_REACH, _REACH - 1e-9) + _REACH) * (_STEPS / (2 * _REACH))
        step = position.astype(np.intp)
        at = step + CELL_OF_HOUR * (_STEPS + 1)
        below = self._table[at]
        return below + (position - step) * (self._table[at + 1] - below)

    def scores(self, prices: np.ndarray) -> np.ndarray:
        """Normal scores by year and hour."""
        scores = np.empty(prices.shape)
        for index, cell in enumerate(self.cells):
            scores[:, index == CELL_OF_HOUR] = cell.score(prices[:, index == CELL_OF_HOUR])
        return scores.clip(-_REACH, _REACH)

    def against(self, prices: np.ndarray) -> pd.DataFrame:
        """Each cell's quantiles beside those of prices by year and hour."""
        shares = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
        tables = []
        for index, cell in enumerate(self.cells):
            history = np.quantile(prices[:, index == CELL_OF_HOUR], shares)
            fitted = cell.price(scipy.special.ndtri(shares)).clip(self.floor, self.cap)
            columns = {"quantile": shares, "history": history, "fitted": fitted}
            tables.append(pd.DataFrame(_labels(index, cell) | columns))
        return pd.concat(tables)


def _labels(cell: int, fit: Distribution) -> dict[str, object]:
    return {"season": SEASONS[cell // 24], "hour": cell % 24, "family": fit.family}


def fit_marginals(prices: np.ndarray, settings: Fit) -> tuple[Marginals, pd.DataFrame]:
    """From prices by year and hour. The table ranks every candidate of every cell."""
    rows, chosen = [], []
    for cell in range(CELLS):
        seen = prices[:, cell == CELL_OF_HOUR].ravel()
        fits = [fit_family(family, seen) for family in FAMILIES]
        merit = {
            "aic": np.array([fit.aic(seen) for fit in fits]),
            "chi_squared": np.array([fit.chi_squared(seen) for fit in fits]),
        }
        rank = {name: 1 + np.argsort(np.argsort(v, kind="stable")) for name, v in merit.items()}
        best = int(rank[settings.rank_by].argmin())
        pick = best if settings.distribution == "best" else FAMILIES.index(settings.distribution)
        chosen.append(fits[pick])
        rows += [
            {
                **_labels(cell, fits[i]),
                "chosen": i == pick,
                **{name: values[i] for name, values in merit.items()},
                **{f"rank_by_{name}": ranks[i] for name, ranks in rank.items()},
                "location": fits[i].location,
                "scale": fits[i].scale,
                **{f"shape_{n}": shape for n, shape in enumerate(fits[i].shapes, 1)},
            }
            for i in np.argsort(rank[settings.rank_by])
        ]
    floor, cap = settings.price_floor_per_mwh, settings.price_cap_per_mwh
    if floor is None:
        floor = float(min(prices.min(), np.inf if cap is None else cap))
    if cap is None:
        cap = float(max(prices.max(), floor))
    return Marginals(chosen, floor, cap), pd.DataFrame(rows)

"""One price distribution for each season and hour of the day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from h2hub.config.scenarios import Fit
from h2hub.scenarios.distributions import FAMILIES, Distribution, fit_family
from h2hub.timeseries.years import HOURS, SEASON_OF_DAY, SEASONS

CELLS = 24 * len(SEASONS)
CELL_OF_HOUR = 24 * SEASON_OF_DAY.repeat(24) + np.arange(HOURS) % 24
# Quantiles are tabulated over normal scores; beyond these lies one hour in 50,000 years.
_REACH, _STEPS = 6.0, 1200


@dataclass(frozen=True)
class Marginals:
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
        return pd.concat(
            pd.DataFrame(
                {
                    "season": SEASONS[index // 24],
                    "hour": index % 24,
                    "family": cell.family,
                    "quantile": shares,
                    "history": np.quantile(prices[:, index == CELL_OF_HOUR], shares),
                    "fitted": cell.price(scipy.special.ndtri(shares)).clip(self.floor, self.cap),
                }
            )
            for index, cell in enumerate(self.cells)
        )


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
                "season": SEASONS[cell // 24],
                "hour": cell % 24,
                "family": fits[i].family,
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

"""Bid curves: steps of quantity that never rise with the price."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from h2hub.studies.bids.config import Market


@dataclass(frozen=True)
class Curves:
    """A row for each product of the day."""

    limits: np.ndarray
    """The highest price of each step but the last, which runs to the cap."""
    mw: np.ndarray
    """Bought in each step; negative for a sale."""

    def cleared(self, prices: np.ndarray) -> np.ndarray:
        """The MW that these prices clear."""
        return self.mw[np.arange(len(prices)), step_of(self.limits, prices)]

    def points(self, market: Market) -> pd.DataFrame:
        """Both corners of each step, from the floor to the cap, so that an exchange which joins
        points by lines reads the same curve."""
        rows, floor, cap = [], market.price_floor_per_mwh, market.price_cap_per_mwh
        for product, (limits, mw) in enumerate(zip(self.limits, self.mw, strict=True)):
            highs, first = np.unique(np.r_[limits, cap], return_index=True)
            ends = np.r_[np.diff(mw[first]) != 0, True]
            highs, own = highs[ends], mw[first][ends]
            lows = np.r_[floor, highs[:-1] + market.tick_per_mwh]
            corners = zip(np.c_[lows, highs].ravel().round(9), np.repeat(own, 2), strict=True)
            rows += [(product + 1, i + 1, *xy) for i, xy in enumerate(dict(corners).items())]
        return pd.DataFrame(rows, columns=["product", "point", "price_per_mwh", "buy_mw"])


def step_of(limits: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """For each product, the step in which its price falls. The prices may have further axes."""
    return (prices[..., None] > limits + 1e-9).sum(axis=-1)


def limits_between(prices: np.ndarray, ranks: np.ndarray, market: Market) -> np.ndarray:
    """Product x limit: the ticks midway below the scenarios' prices of these ranks."""
    ranked = np.sort(prices, axis=0)
    return on_ticks((ranked[ranks - 1] + ranked[ranks]).T / 2, market)


def on_ticks(prices: np.ndarray, market: Market) -> np.ndarray:
    """Rounded up to prices at which a step can end."""
    tick = market.tick_per_mwh
    ticks = np.ceil(prices / tick - 1e-9)
    lowest, highest = market.price_floor_per_mwh / tick, market.price_cap_per_mwh / tick - 1
    return (tick * ticks.clip(np.ceil(lowest - 1e-9), np.floor(highest + 1e-9))).round(9)

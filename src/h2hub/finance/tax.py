"""Depreciation and tax on profit, in nominal money. Years run along the last axis."""

import numpy as np

from h2hub.config.finance import Finance


def depreciation_shares(finance: Finance) -> np.ndarray:
    """The share of a purchase that is written off in each year, from the year of the purchase."""
    years = finance.depreciation_years or finance.life_years
    if finance.depreciation == "straight_line":
        return np.r_[0, np.full(years, 1 / years)]
    # Declining balance with half a first year, until the straight line gives more.
    rate = (2 if years <= 10 else 1.5) / years
    shares = [0, rate / 2]
    for left in np.arange(years - 0.5, 0, -1):
        shares.append((1 - sum(shares)) * min(max(rate, 1 / left), 1))
    return np.array(shares)


def depreciation(paid: np.ndarray, finance: Finance) -> np.ndarray:
    """Of the purchases in each year. What is left is written off in the last."""
    written = np.convolve(paid, depreciation_shares(finance))[: len(paid)]
    written[-1] += paid.sum() - written.sum()
    return written


def tax_on(profit: np.ndarray, finance: Finance) -> np.ndarray:
    """With losses carried forward, tax is due whenever the profit to date reaches a new high."""
    if finance.tax_losses == "offset":
        return finance.tax_rate * profit
    taxed = np.maximum.accumulate(np.maximum(np.cumsum(profit, axis=-1), 0), axis=-1)
    return finance.tax_rate * np.diff(taxed, prepend=0)

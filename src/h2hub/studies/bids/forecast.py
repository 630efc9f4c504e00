"""Forecasts of the coming days from the past alone, with the errors that such forecasts made.

A series is an array of days by clock slots. Each slot of each day ahead has a ridge regression, on
terms like those of the expert models in Ziel and Weron (2018). Prices are first centred and scaled
by the four weeks before, and their spikes damped by asinh (Uniejewski, Weron and Ziel 2018).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

WEEK, MONTH = 7, 28
FEWEST_DAYS, MOST_DAYS = 28, 392
_HALF_LIFE_DAYS = 365
_RIDGE = 5.0
# In mean deviations from the level: where the damping of prices sets in.
_LINEAR_RANGE = 2.0


@dataclass(frozen=True)
class Forecast:
    """For the days from the first that is unknown."""

    centre: np.ndarray
    """Day ahead x slot."""
    errors: np.ndarray
    """First day x day ahead x slot: what each earlier forecast's error would amount to now. The
    first days are those of the past, and an error that is not known is NaN."""


def forecast(
    past: np.ndarray, days: int, weekday: int | None = None, drivers: Sequence[np.ndarray] = ()
) -> Forecast:
    """`weekday` is that of the first day ahead, and None for weather, which is not transformed.

    A driver, such as a forecast of wind, has a row for each past day and for some days ahead.
    """
    count, slots = past.shape
    first = np.arange(count + 1)  # Each day that a forecast could have started with.
    level, scale = _level_and_scale(past)

    def damped(values: np.ndarray) -> np.ndarray:
        return values if weekday is None else np.arcsinh((values - level) / scale)

    def restored(values: np.ndarray) -> np.ndarray:
        return values if weekday is None else level[-1] + scale[-1] * np.sinh(values)

    def back(ago: int) -> np.ndarray:
        return damped(_rows(past, first - ago))

    known = np.array([back(ago) for ago in range(1, MONTH + 1)])
    week, month = known[:WEEK].mean(axis=0), _mean(known)
    # How each weekday has differed from the month, by days ago.
    usual = [_mean(known[ago::WEEK]) - month for ago in range(WEEK)]
    shared = [known[0] - week, known[1] - week, month - week, week]
    shared += [_by_day(known[0] - week), _by_day(week), (known[0] - week)[:, -1:], np.ones((1, 1))]
    weights = 0.5 ** ((count - first) / _HALF_LIFE_DAYS)
    centre, errors = np.empty((days, slots)), np.empty((count, days, slots))
    for ahead in range(days):
        terms = list(shared)
        if weekday is not None:
            own = (weekday - count + first + ahead) % WEEK
            terms += [usual[0], usual[WEEK - 1 - ahead % WEEK]]
            terms += [0.5 * (own == day)[:, None] for day in (0, 4, 5, 6)]
        for driver in drivers:
            if np.isfinite(coming := _rows(driver, first + ahead))[-1].all():
                terms += _driver_terms(coming, _rows(driver, first - 1), driver[:count])
        x = np.stack([np.broadcast_to(term, week.shape) for term in terms], axis=-1)
        change, missed = _ridge(x, back(-ahead) - week, weights)
        centre[ahead] = restored(week[-1] + change)
        errors[:, ahead] = restored(week[-1] + change + missed[:-1]) - centre[ahead]
    return Forecast(centre, errors)


def _rows(values: np.ndarray, which: np.ndarray) -> np.ndarray:
    """NaN for a row that is not there."""
    inside = (which >= 0) & (which < len(values))
    return np.where(inside[:, None], values[which.clip(0, len(values) - 1)], np.nan)


def _mean(values: np.ndarray) -> np.ndarray:
    """Along the first axis, of what is known."""
    seen = np.isfinite(values).sum(axis=0)
    return np.nansum(values, axis=0) / np.where(seen, seen, np.nan)


def _by_day(values: np.ndarray) -> np.ndarray:
    return values.mean(axis=1, keepdims=True)


def _level_and_scale(past: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each first day, as columns. Medians of days, so that a storm does not set them."""

    def recent(daily: np.ndarray) -> np.ndarray:
        return pd.Series(daily).rolling(MONTH, min_periods=1).median().to_numpy()[:, None]

    level = recent(past.mean(axis=1))
    deviation = recent(np.abs(past - level).mean(axis=1))
    scale = _LINEAR_RANGE * np.maximum(deviation, 0.02 * np.abs(level) + 1e-3)
    return np.r_[[[np.nan]], level], np.r_[[[np.nan]], scale]


def _driver_terms(coming: np.ndarray, before: np.ndarray, past: np.ndarray) -> list[np.ndarray]:
    """Its change from the week before, in its own standard deviations."""
    week = pd.DataFrame(np.r_[past[:1] * np.nan, past]).rolling(WEEK, 1).mean().to_numpy()
    spread = float(np.nanstd(past)) or 1.0
    coming, before = (coming - week) / spread, (before - week) / spread
    return [coming, before, _by_day(coming), _by_day(before)]


def _ridge(x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each slot's prediction for the last row, and each row's error when it is left out."""
    whole = np.isfinite(x).all(axis=(1, 2)) & np.isfinite(y).all(axis=1)
    rows, target = x[whole].swapaxes(0, 1), y[whole].T[..., None]
    weighted = rows * weights[whole, None]
    # In proportion to the errors, so that it is the same for a series in any unit.
    penalty = _RIDGE * (target.var(axis=1)[..., None] + 1e-12) * np.eye(x.shape[-1])
    inverse = np.linalg.inv(weighted.swapaxes(1, 2) @ rows + penalty)
    slopes = inverse @ (weighted.swapaxes(1, 2) @ target)
    leverage = (weighted @ inverse * rows).sum(axis=-1)
    errors = np.full(y.shape, np.nan)
    errors[whole] = ((target - rows @ slopes)[..., 0] / np.maximum(1 - leverage, 0.1)).T
    return (x[-1] * slopes[..., 0]).sum(axis=-1), errors

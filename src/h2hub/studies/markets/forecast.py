"""The expected regulation price and its deviation, from earlier days."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class PastDay:
    """By slot, for the slots that have both prices."""

    clock_hour: np.ndarray
    day_ahead: np.ndarray
    real_time: np.ndarray


def spread_by_hour(days: Sequence[PastDay]) -> np.ndarray:
    """The mean of real-time less day-ahead for each clock hour, and 0 for one never seen."""
    hour = np.concatenate([day.clock_hour for day in days])
    spread = np.concatenate([day.real_time - day.day_ahead for day in days])
    return np.bincount(hour, spread, 24) / np.maximum(np.bincount(hour, minlength=24), 1)


def deviation_share(days: Sequence[PastDay]) -> float:
    """Mean error over mean size, when each day's price is estimated from the other days."""
    error = size = 0.0
    for index, day in enumerate(days):
        spread = spread_by_hour([*days[:index], *days[index + 1 :]])
        expected = day.day_ahead + spread[day.clock_hour]
        error += np.abs(day.real_time - expected).sum()
        size += np.abs(expected).sum()
    return float(error / size) if size else 0.0


def doubts(day_ahead: np.ndarray, expected: np.ndarray) -> list[str]:
    """One extreme day in the history can swamp the mean spread. Both prices are by slot."""
    spread, size = np.abs(expected - day_ahead).mean(), np.abs(day_ahead).mean()
    if spread <= size / 2:
        return []
    return [
        f"The estimated regulation price is {spread:,.0f} per MWh from the day-ahead price, whose "
        f"mean size is {size:,.0f}. The markets schedule trades on that and its cost counts on it. "
        "If the days before were unusual, change markets.regulation.history_days."
    ]

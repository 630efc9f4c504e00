"""What stands in for a user's series. All of it is assumed, and none is fitted to a market."""

from datetime import date

import numpy as np
import pandas as pd

DAY, TIME_ZONE = date(2024, 1, 17), "America/Toronto"
# By clock hour: a level, and bumps of (hour, width in hours, height).
_SHAPES: dict[str, tuple[float, list[tuple[float, float, float]]]] = {
    "electricity_load": (0.6, [(10, 3, 0.3), (18, 2.5, 0.4)]),
    "heat_load": (0.6, [(7, 2.5, 0.4), (20, 2.5, 0.3)]),
    "price": (24, [(8, 2, 28), (13, 3, 12), (18, 2, 46)]),
}


def _shape(name: str) -> np.ndarray:
    level, bumps = _SHAPES[name]
    hour = np.arange(24)
    heights = [height * np.exp(-(((hour - at) / width) ** 2) / 2) for at, width, height in bumps]
    return level + np.sum(heights, axis=0)


def load(name: str, peak_mw: float, hours: pd.DatetimeIndex) -> np.ndarray:
    """The assumed load in MW for each hour."""
    shape = _shape(name)
    return peak_mw * shape[hours.hour] / shape.max()


def prices(hours: pd.DatetimeIndex, per_hour: int) -> tuple[np.ndarray, np.ndarray]:
    """Day-ahead by hour, and real-time by slot with the same mean. The date fixes the draws."""
    rng = np.random.default_rng(hours[0].toordinal())
    day_ahead = _shape("price")[hours.hour] * rng.normal(1, 0.1) + rng.normal(0, 2, len(hours))
    lasting = np.repeat(rng.normal(0, 0.2, len(hours)), 12)
    five_minutes = np.repeat(day_ahead, 12) * (1 + lasting + rng.normal(0, 0.15, len(lasting)))
    return day_ahead, five_minutes.reshape(-1, 12 // per_hour).mean(axis=1)

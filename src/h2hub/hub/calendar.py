"""The weeks and months of a scenario, whose hours count from 1 January in local standard time."""

from typing import Literal

import numpy as np

HOURS_PER_YEAR = 8760
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)
MONTH_HOURS = 24 * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])

Period = Literal["hour", "day", "week", "month", "year"]
_HOURS = {"hour": 1, "day": 24, "week": 168, "year": HOURS_PER_YEAR}


def month_of(hour: np.ndarray) -> np.ndarray:
    """From 0 to 11, in a year of 365 days."""
    return np.searchsorted(MONTH_HOURS.cumsum(), hour % HOURS_PER_YEAR, "right")


def period_of(period: Period, hour: np.ndarray, horizon: int = HOURS_PER_YEAR) -> np.ndarray:
    """The number of each hour's period. The day that 52 weeks or a leap year leave over joins the
    last period."""
    if horizon >= HOURS_PER_YEAR and period not in ("hour", "day"):
        hour = np.minimum(hour, horizon - 25)
    if period == "month":
        return hour // HOURS_PER_YEAR * 12 + month_of(hour)
    return hour // _HOURS[period]

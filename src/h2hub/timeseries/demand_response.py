"""The hours in which the grid calls for demand response (Mukherjee et al. 2017b, section 2.3)."""

import calendar

import numpy as np
import pandas as pd

HOUR = pd.Timedelta(hours=1)


def hourly_rise(demand: pd.Series) -> pd.Series:
    """The need for load following where only hourly demand is known."""
    return demand - demand.shift(freq=HOUR).reindex(demand.index)


def spread_within_hour(intervals: pd.DataFrame, hours: pd.DatetimeIndex) -> pd.Series:
    """Highest less lowest 25-minute rolling mean of demand in each hour."""
    demand = intervals.set_index("start")["value"].rolling("25min").mean()
    by_hour = demand.groupby(hours[0] + (demand.index - hours[0]).floor("h"))
    return (by_hour.max() - by_hour.min()).reindex(hours)


def neediest_hours(need: pd.Series, per_year: int, time_zone: str) -> pd.Series:
    """1 in each calendar year's `per_year` hours of most need; a part year gets its share."""
    year = need.index.tz_convert(time_zone).year
    hours = need.groupby(year).transform("size")
    whole = np.where([calendar.isleap(y) for y in year], 8784, 8760)
    rank = need.groupby(year).rank(ascending=False, method="first", na_option="bottom")
    return (rank <= np.rint(per_year * hours / whole)).astype(float)

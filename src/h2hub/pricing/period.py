"""Which twelve months are studied."""

from datetime import date

import numpy as np
import pandas as pd

from h2hub.data.years import HOURS, whole_years
from h2hub.errors import InputError

PAPERS_FIRST_DAY = date(2012, 11, 1)


def studied_rows(hours: pd.DatetimeIndex, time_zone: str, first_day: date | None) -> np.ndarray:
    """Positions in `hours`, without 29 February."""
    local = hours.tz_convert(time_zone).tz_localize(None)
    start = pd.Timestamp(first_day or PAPERS_FIRST_DAY)
    within = (local >= start) & (local < start + pd.DateOffset(years=1))
    rows = np.flatnonzero(within & ~((local.month == 2) & (local.day == 29)))
    if len(rows) >= HOURS - 1:  # Twelve months can hold the spring clock change twice.
        return rows
    if first_day is None:
        return np.unique(whole_years(hours, time_zone, "prices").rows[-1])
    raise InputError(
        f"pricing.first_day: the prices have {len(rows):,} of the {HOURS:,} hours from "
        f"{first_day}. They run from {local[0]:%Y-%m-%d} to {local[-1]:%Y-%m-%d}; choose twelve "
        "months within that, without a long gap."
    )

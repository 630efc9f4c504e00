"""Cut an hourly series into whole years of 8,760 hours, by the market's local time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from h2hub.errors import InputError

DAYS = 365
HOURS = 24 * DAYS
SEASONS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")
_PLAIN_YEAR = pd.date_range("2001-01-01", periods=DAYS)
MONTH_OF_DAY = _PLAIN_YEAR.month.to_numpy()
SEASON_OF_DAY = MONTH_OF_DAY % 12 // 3


def slot_of(hours: pd.DatetimeIndex, time_zone: str) -> np.ndarray:
    """24 x day of a plain year + hour on the local clock. 29 February counts as the 28th."""
    local = hours.tz_convert(time_zone)
    day = local.day_of_year - 1 - (local.is_leap_year & (local.day_of_year >= 60))
    return np.asarray(24 * day + local.hour)


@dataclass(frozen=True)
class Years:
    """Arrays are by year and hour. Every year runs from 1 January and lacks 29 February.

    Twelve months that began on another date are rotated: their first weeks stand last.
    """

    first_years: list[int]
    names: list[str]
    rows: np.ndarray
    """Positions in the series, in order of time."""
    slots: np.ndarray
    """See `slot_of`. With daylight saving, one slot is missing and one stands twice."""
    weekdays: np.ndarray
    """By year and day; Monday is 0."""
    left_out: str | None
    """Says which hours belong to no whole year."""

    def __len__(self) -> int:
        return len(self.names)

    def take(self, which: list[int]) -> "Years":
        """Some of the years, by position."""
        labels = [self.first_years[i] for i in which], [self.names[i] for i in which]
        return Years(*labels, self.rows[which], self.slots[which], self.weekdays[which], None)

    def by_clock(self, values: np.ndarray) -> np.ndarray:
        """A series by year and slot: every day has 24 hours. A skipped hour repeats the next."""
        every = np.arange(HOURS)
        nearest = [np.searchsorted(slots, every).clip(max=HOURS - 1) for slots in self.slots]
        return values[np.take_along_axis(self.rows, np.array(nearest), axis=1)]


def whole_years(hours: pd.DatetimeIndex, time_zone: str, key: str) -> Years:
    """Calendar years, or spans of twelve months from the first day if that gives more."""
    local = hours.tz_convert(time_zone).tz_localize(None)
    usable = np.flatnonzero(~((local.month == 2) & (local.day == 29)))
    slots = slot_of(hours, time_zone)
    calendar_year = local.year.to_numpy()

    def cut(first_slot: int) -> dict[int, np.ndarray]:
        year = (calendar_year - (slots < first_slot))[usable]
        found = {}
        for first in np.unique(year):
            rows = usable[year == first]
            # A span that starts near a clock change can hold that change twice, or not at all.
            span = (hours[rows[-1]] - hours[rows[0]]) // pd.Timedelta(hours=1) + 1
            ends = slots[rows[0]] - first_slot, (first_slot - 1 - slots[rows[-1]]) % HOURS
            if ends == (0, 0) and abs(len(rows) - HOURS) <= 1 and span == rows[-1] - rows[0] + 1:
                rows = np.resize(rows, HOURS)
                found[int(first)] = rows[np.argsort(slots[rows], kind="stable")]
        return found

    midnights = slots[usable][slots[usable] % 24 == 0]
    start = int(midnights[0]) if len(midnights) else 0
    if len(cut(start)) <= len(cut(0)):
        start = 0
    years = cut(start)
    if not years:
        raise InputError(
            f"{key}: this step needs at least one whole year, {HOURS:,} hours without a long gap, "
            f"and two or more to tell how years differ. The series has {len(hours):,} hours from "
            f"{local[0]:%Y-%m-%d} to {local[-1]:%Y-%m-%d}. Give a longer one"
            + (f", or raise {key}.max_gap_hours." if len(hours) > HOURS - 200 else ".")
        )
    rows = np.array(list(years.values()))
    unused = np.setdiff1d(usable, rows.ravel())
    left_out = None
    if len(unused) > 1:
        named = ", ".join(map(str, np.unique(calendar_year[unused])))
        left_out = f"{key}: {len(unused):,} hours in {named} make no whole year and are left out."
    names = [f"{year}/{year + 1}" if start else str(year) for year in years]
    weekdays = local.day_of_week.to_numpy()[rows[:, 12::24]]
    return Years(list(years), names, rows, slots[rows], weekdays, left_out)


def align(
    series: pd.Series, hours: pd.DatetimeIndex, time_zone: str, key: str
) -> tuple[np.ndarray, str | None]:
    """The series at `hours`. Hours that it lacks come from its own whole years, by weekday."""
    values = series.reindex(hours).to_numpy(copy=True)
    missing = np.isnan(values)
    if not missing.any():
        return values, None
    lacks = f"{key} lacks {missing.sum():,} of the {len(hours):,} hours of the prices"
    try:
        own = whole_years(series.index, time_zone, key)
    except InputError as error:
        raise InputError(f"{lacks}, and has no year to stand in for them. {error}") from None
    year = hours.tz_convert(time_zone).year.to_numpy()[missing]
    nearest = np.abs(year[:, None] - np.array(own.first_years)).argmin(axis=1)
    day, hour = np.divmod(slot_of(hours[missing], time_zone), 24)
    near = (day[:, None] + sorted(range(-7, 8), key=abs)).clip(0, DAYS - 1)
    weekday = hours[missing].tz_convert(time_zone).day_of_week.to_numpy()
    same = (own.weekdays[nearest[:, None], near] == weekday[:, None]).argmax(axis=1)
    values[missing] = own.by_clock(series.to_numpy())[
        nearest, 24 * near[np.arange(len(day)), same] + hour
    ]
    return values, f"{lacks}; they are taken from its nearest whole year, matched by weekday."


def split_years(
    first_years: list[int], test_years: list[int] | None
) -> tuple[list[int], list[int]]:
    """Positions of the years to size on and to test on."""
    if test_years is None:
        test_years = first_years[-max(len(first_years) // 3, 1) :]
    elif not set(test_years) < set(first_years):
        raise InputError(
            f"backtest.test_years: name some, but not all, of the whole years {first_years}."
        )
    held_out = [year in test_years for year in first_years]
    return [i for i, h in enumerate(held_out) if not h], [i for i, h in enumerate(held_out) if h]

"""The local days that a run needs, cut into the market's steps."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from h2hub.hub.calendar import HOURS_PER_YEAR
from h2hub.readers.zones import standard_zone
from h2hub.studies.bids.plant import Clock
from h2hub.timeseries.years import slot_of


class Days:
    """Days are numbered from `first`. Each has 23, 24 or 25 hours of steps, and 24 of slots."""

    def __init__(self, first: date, last: date, zone: str, per_hour: int):
        self.first, self.zone, self.per_hour = first, zone, per_hour
        dates = pd.date_range(first, last + timedelta(1))
        midnights = dates.tz_localize(zone, np.ones(len(dates), bool), "shift_forward")
        self.starts = pd.date_range(midnights[0], midnights[-1], freq=f"{60 // per_hour}min")[:-1]
        self.hours = self.starts[::per_hour].tz_convert("UTC").as_unit("us")
        self._edges = self.starts.searchsorted(midnights)
        self.day = np.repeat(np.arange(len(dates) - 1), np.diff(self._edges))
        self.slot = np.asarray(self.starts.hour * per_hour + self.starts.minute * per_hour // 60)
        self.clock = Clock.of(self.starts, per_hour)

    def number(self, day: date) -> int:
        """Of a date."""
        return (day - self.first).days

    def date(self, number: int) -> date:
        """Of a number."""
        return self.first + timedelta(int(number))

    def steps(self, number: int, days: int = 1) -> slice:
        """Those of so many days."""
        return slice(int(self._edges[number]), int(self._edges[number + days]))

    def hours_of_year(self, *, leap_days: bool) -> np.ndarray:
        """Each step's `hour`, as the hub's components count it, running on through the years.

        For them 29 February repeats the 28th. With `leap_days` it opens another year, which keeps
        its month and hours but makes it a day of its own.
        """
        standard = standard_zone(self.zone, self.starts[-1].timestamp())
        hour, year = slot_of(self.starts, standard), self.starts.tz_convert(standard).year
        opens = np.diff(hour if leap_days else -np.asarray(year)) < 0
        return hour + HOURS_PER_YEAR * np.r_[0, opens.cumsum()]

    def by_step(self, hourly: pd.Series) -> np.ndarray:
        """An hourly series, with NaN where it has no value."""
        return np.repeat(hourly.reindex(self.hours).to_numpy(float), self.per_hour)

    def means(self, intervals: pd.DataFrame) -> np.ndarray:
        """Of a file's own intervals, for the steps that they cover."""
        start, end = ((intervals[x] - self.starts[0]).dt.total_seconds() for x in ("start", "end"))
        seconds, corners = 3600 / self.per_hour, np.c_[start, end].ravel()

        def integral(rate: np.ndarray) -> np.ndarray:
            so_far = np.c_[0 * rate, rate * (end - start)].ravel().cumsum()
            return np.diff(np.interp(seconds * np.arange(len(self.day) + 1), corners, so_far))

        values = intervals["value"].to_numpy()
        covered = integral(np.ones(len(values))) > seconds - 1e-3
        return np.where(covered, (integral(values) / seconds).round(6), np.nan)

    def by_slot(self, values: np.ndarray) -> np.ndarray:
        """Day x slot. A repeated hour gives its mean, and a skipped one takes its neighbour's."""
        slots = 24 * self.per_hour
        at, size = self.day * slots + self.slot, (self.day[-1] + 1) * slots
        count = np.bincount(at, minlength=size)
        mean = np.bincount(at, values, size) / count.clip(1)
        held = np.flatnonzero(count)
        return mean[held[held.searchsorted(np.arange(size)).clip(0, len(held) - 1)]].reshape(
            -1, slots
        )

    def from_slots(self, values: np.ndarray, number: int) -> np.ndarray:
        """The steps of the days from `number` on. The last two axes are day and slot."""
        steps = self.steps(number, values.shape[-2])
        return values[..., self.day[steps] - number, self.slot[steps]]

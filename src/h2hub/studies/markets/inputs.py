"""Read the series once, and cut from them what was known before any day."""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from h2hub.errors import InputError
from h2hub.job import Job
from h2hub.readers.series import Quantity, read_intervals, read_series
from h2hub.studies.markets import forecast
from h2hub.studies.markets.case import Case
from h2hub.studies.markets.config import Markets

MWH_PER_MMBTU = 0.29307107
# A day is scheduled during the day before, whose real-time prices are not all known yet.
_LAG_DAYS = 2
# The first that is given sets the local time and the default day.
_HOURLY: dict[str, Quantity] = {
    "day_ahead_prices": "price",
    "electricity_load": "power",
    "heat_load": "power",
    "gas_prices": "gas_price",
}


class Inputs:
    """The study's series, with what was understood of their files."""

    def __init__(self, hub: Markets, currency: str):
        self.hub, self.per_hour = hub, 60 // hub.slot_minutes
        self.hourly: dict[str, pd.Series] = {}
        self.notes: dict[str, Any] = {}
        self.warnings: list[str] = []
        zone = None
        for key, quantity in _HOURLY.items():
            if (source := getattr(hub, key)).path:
                money = None if quantity == "power" else currency
                name = f"markets.{key}"
                read = read_series(source, quantity, name, money, default_time_zone=zone)
                self.hourly[key], self.notes[key] = read.values, read.notes
                self.warnings += read.warnings
                if (minutes := read.notes["step_range_minutes"][0]) < 60:
                    self.warnings.append(
                        f"{name}: {source.path} has steps of {minutes:g} minutes. The markets "
                        "study plans by the hour, and takes each hour's mean."
                    )
                zone = zone or read.time_zone
        self.zone = zone or forecast.SAMPLE_ZONE
        if not hub.sample:
            source, key = hub.real_time_prices, "markets.real_time_prices"
            fine = read_intervals(source, "price", key, currency, default_time_zone=zone)
            self.intervals, self.notes["real_time_prices"] = fine.frame, fine.notes
            self.warnings += fine.warnings
        assumed = [key for key in list(_HOURLY)[1:3] if key not in self.hourly]
        if not hub.sample and (assumed := [k for k in assumed if getattr(hub, k).peak_mw]):
            self.warnings.append(
                f"The markets study assumes a daily shape for {' and '.join(assumed)}. Give "
                f"markets.{assumed[0]}.path before you act on its schedule."
            )

    def hours(self, day: date) -> pd.DatetimeIndex:
        """23, 24 or 25 of them."""
        start, end = (
            pd.Timestamp(at).tz_localize(self.zone, ambiguous=True, nonexistent="shift_forward")
            for at in (day, day + timedelta(1))
        )
        return pd.date_range(start, end, freq="h", inclusive="left")

    def whole_days(self) -> list[date]:
        """Of the first series that is given."""
        key, series = next(iter(self.hourly.items()))
        counts = pd.Series(series.index.tz_convert(self.zone).date).value_counts().sort_index()
        days = [day for day, n in counts.items() if n >= 23 and n == len(self.hours(day))]
        if not days:
            raise InputError(
                f"markets.{key}: {getattr(self.hub, key).path} holds no whole day in {self.zone}. "
                "Export a longer period, or correct its time_zone."
            )
        return days

    def day(self) -> date:
        """The day to schedule."""
        return self.hub.day or (self.whole_days()[-1] if self.hourly else forecast.SAMPLE_DAY)

    def case(self, day: date, seed: int) -> Case:
        """A day's problem, from what was known before it."""
        hub, hours = self.hub, self.hours(day)
        why = f"the day to schedule is {day}"
        day_ahead = self._day_ahead(day, why)
        given = [self._load(key, day, why) for key in ("electricity_load", "heat_load")]
        loads = np.array([*given, forecast.expected_hydrogen(hub.vehicles, hours)])
        gas = np.full(len(hours), float(hub.gas_prices.price_per_mwh))
        if hub.gas_prices.path:
            gas = self._of("gas_prices", day, why) / MWH_PER_MMBTU
        share = hub.regulation.deviation_share
        if hub.regulation.history_days:
            past = self._history(day)
            believed = forecast.skill(past) if hub.regulation.estimate == "shrunk" else 1.0
            believed *= not hub.regulation.balanced
            spread = believed * forecast.spread_by_hour(past)[hours.hour]
            expected = np.repeat(day_ahead + spread, self.per_hour)
            share = forecast.deviation_share(past, believed) if share is None else share
        elif hub.regulation.balanced:
            expected = np.repeat(day_ahead, self.per_hour)
        else:
            expected = self.real_time(day, why)
        rng = np.random.default_rng([seed, day.toordinal(), 0])
        drawn = forecast.draw(hub, hours, loads, hub.scenarios.draws, rng)
        kept = forecast.reduced(drawn, hub.scenarios.keep)
        return Case(hub, hours, day_ahead, expected, share or 0.0, gas, loads, *kept)

    def doubts(self, case: Case) -> list[str]:
        """Warnings on the day's estimate of the regulation price."""
        if not self.hub.regulation.history_days:
            return []
        day_ahead = case.by_slot(case.day_ahead_price)
        said = forecast.doubts(day_ahead, case.regulation_price)
        skill = forecast.skill(self._history(case.hours[0].date()))
        trades = (case.regulation_price != day_ahead).any()
        if (
            trades
            and skill < 0.5
            and self.hub.regulation.estimate == "mean"
            and not self.hub.sample
        ):
            said.append(
                "The markets schedule trades on an estimated spread of real-time prices, of which "
                f"the days before show {100 * skill:.0f} % to be predictable, so its cost may "
                "promise too much. Set markets.regulation.estimate: shrunk, or balanced: true."
            )
        return said

    def real_time(self, day: date, why: str, *, gaps: bool = False) -> np.ndarray:
        """Each slot's mean by time. With `gaps`, a few slots may be NaN."""
        hours = self.hours(day)
        if self.hub.sample:
            return forecast.sample_prices(hours, self.per_hour)[1]
        seconds, known = 3600 / self.per_hour, self.intervals
        near = known[(known["end"] > hours[0]) & (known["start"] < hours[-1] + timedelta(hours=1))]
        start, end = ((near[x] - hours[0]).dt.total_seconds().to_numpy() for x in ("start", "end"))
        edge = seconds * np.arange(len(hours) * self.per_hour)[:, None]
        overlap = (np.minimum(end, edge + seconds) - np.maximum(start, edge)).clip(0)
        missing = overlap.sum(axis=1) < seconds - 1e-6
        allowed = gaps * min(self.hub.real_time_prices.max_gap_hours, 12) * self.per_hour
        if missing.sum() > allowed:
            first = hours[0] + pd.Timedelta(seconds=edge[missing.argmax(), 0])
            raise self._absent("real_time_prices", first, known["start"], why)
        return np.where(missing, np.nan, overlap @ near["value"].to_numpy() / seconds)

    def _history(self, day: date) -> list[forecast.PastDay]:
        count = self.hub.regulation.history_days
        days = [day - timedelta(_LAG_DAYS + back) for back in reversed(range(count))]
        why = (
            f"the regulation price of {day} is estimated from {days[0]} to {days[-1]} "
            "(markets.regulation.history_days)"
        )
        past = []
        for earlier in days:
            hourly = self.hours(earlier).hour.to_numpy(), self._day_ahead(earlier, why)
            real_time = self.real_time(earlier, why, gaps=True)
            seen = ~np.isnan(real_time)
            slots = (np.repeat(values, self.per_hour)[seen] for values in hourly)
            past.append(forecast.PastDay(next(slots), next(slots), real_time[seen]))
        return past

    def _day_ahead(self, day: date, why: str) -> np.ndarray:
        if self.hub.sample:
            return forecast.sample_prices(self.hours(day), self.per_hour)[0]
        return self._of("day_ahead_prices", day, why)

    def _load(self, key: str, day: date, why: str) -> np.ndarray:
        source, hours = getattr(self.hub, key), self.hours(day)
        if not source.path:
            return forecast.assumed_load(key, source.peak_mw, hours)
        values = self._of(key, day, why)
        if values.min() < 0:
            raise InputError(
                f"markets.{key}: {source.path} holds {values.min():g} MW at "
                f"{hours[values.argmin()]:%Y-%m-%d %H:%M}. A load cannot be negative; correct it."
            )
        return values

    def _of(self, key: str, day: date, why: str) -> np.ndarray:
        series, hours = self.hourly[key], self.hours(day)
        values = series.reindex(hours.tz_convert("UTC")).to_numpy()
        if np.isnan(values).any():
            raise self._absent(key, hours[np.isnan(values).argmax()], series.index, why)
        return values

    def _absent(self, key: str, moment: pd.Timestamp, held: Any, why: str) -> InputError:
        first, last = (f"{at.tz_convert(self.zone):%Y-%m-%d}" for at in (held.min(), held.max()))
        return InputError(
            f"markets.{key}: {getattr(self.hub, key).path} has no value for "
            f"{moment:%Y-%m-%d %H:%M} ({self.zone}), but {why}. It runs from {first} to {last}. "
            "Give series of the same days, or name another day."
        )


def prepare(job: Job) -> None:
    """Write the case of the day to schedule."""
    inputs = Inputs(job.config.markets, job.config.currency)
    case = inputs.case(inputs.day(), job.config.seed)
    inputs.warnings += inputs.doubts(case)
    job.write("case", {"read": inputs.notes, "input_warnings": inputs.warnings, **case.to_json()})

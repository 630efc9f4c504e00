"""Put a row's time columns together into a time on the file's own clock."""

import re
from dataclasses import dataclass, field

import numpy as np

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.moments import DAY, HOUR, Moments, calendar_days, read_moments
from h2hub.readers.periods import count_periods, read_counts
from h2hub.readers.request import SeriesRequest, shown
from h2hub.readers.roles import Roles, as_clock, as_stamps, says_end
from h2hub.readers.shapes import LABELS
from h2hub.readers.sheet import Column, Sheet
from h2hub.readers.zones import label_hours


@dataclass
class Timing:
    day: np.ndarray
    """The date that the row gives, in days since 1970."""
    wall: np.ndarray
    """Seconds since 1970 on the file's clock."""
    offset: np.ndarray
    mark: np.ndarray
    length: np.ndarray
    """Seconds; NaN where the file does not say."""
    ends: bool | None = None
    """Whether `wall` is the end of the interval; None where the file does not say."""
    numbered: bool = False
    """Intervals are counted within their day, and `wall` is the end of each."""
    daily: bool = False
    repeat: np.ndarray | None = None
    """Codes of a column that tells the two passes through a repeated hour apart."""
    labels: set[str] = field(default_factory=set)
    order: str | None = None

    def take(self, rows: np.ndarray) -> "Timing":
        arrays = {k: v[rows] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return Timing(**vars(self) | arrays)


def read_timing(
    sheet: Sheet, roles: Roles, valued: np.ndarray, request: SeriesRequest
) -> tuple[Timing, np.ndarray]:
    """Also tells which rows have a time; the others have no value either."""
    of, names = roles.of, sheet.names
    real = np.ones(len(sheet), bool)

    def require(index: int, valid: np.ndarray, what: str) -> None:
        real[~valid] = False
        if (wrong := ~valid & valued).any():
            row = int(np.argmax(wrong))
            hint = f", or {request.key}.date_order" if request.source.date_order else ""
            raise InputError(
                f"{sheet.locate(row)}: {shown(sheet.columns[index].cell(row))} in "
                f"{shown(names[index])} is not {what}. Correct the cell{hint}."
            )

    def moments(role: str) -> Moments:
        column = sheet.columns[of[role]]
        column = as_clock(column) if "clock" in of and role != "date" else as_stamps(column)
        return read_moments(column, names[of[role]], sheet.name, request)

    nothing = np.full(len(sheet), np.nan)
    timing = Timing(nothing, nothing, nothing, np.zeros(len(sheet)), nothing)
    if "year" in of:
        parts = [_calendar_part(sheet, of.get(role)) for role in ("year", "month", "day")]
        day = calendar_days(*parts)
        require(of.get("day", of["month"]), ~np.isnan(day), "part of a real date")
    else:
        role = "stamp" if "stamp" in of else "date"
        dates = moments(role)
        require(of[role], dates.valid & ~np.isnan(dates.day), "a date")
        day, timing.order = dates.day, dates.order

    timing.day = day
    if "stamp" in of or "clock" in of:
        role = "stamp" if "stamp" in of else "clock"
        times = dates if role == "stamp" else moments(role)
        require(of[role], times.valid, "a time")
        _from_clock(timing, day, times, moments("end") if "end" in of else times.end)
        if timing.ends is None:
            timing.ends = True if "HE" in times.letters else says_end(names[of[role]])
        _place_midnight(timing, day, sheet, request)
        if np.nanmax(times.seconds, initial=0) >= DAY and np.isnan(timing.length).all():
            _hours_ending(timing, times.seconds, real)
        elif role == "clock" and (timing.length == HOUR).all() and not (timing.wall % HOUR).any():
            # Ranges of whole hours may count the hours of the day, up to 24-25.
            timing.wall, timing.numbered, timing.ends = timing.wall + HOUR, True, True
        require(of[role], timing.numbered | ~(times.seconds > DAY), "a time")
    elif "hour" in of or "period" in of:
        counts = {}
        for role in ("hour", "minute", "period"):
            if role in of:
                counts[role], marks = read_counts(sheet.columns[of[role]])
                require(of[role], ~np.isnan(counts[role]), f"a whole {role} number")
                timing.mark = np.maximum(timing.mark, marks)
        name = names[of.get("hour", of.get("period", 0))]
        cells = sheet.columns[of.get("hour", of.get("period", 0))].sample(1)
        ends = True if cells[0].upper().startswith("HE") else says_end(name)
        counts = {role: np.where(real, count, np.nan) for role, count in counts.items()}
        seconds, length, timing.ends = count_periods(day, counts, ends, sheet.name, request)
        timing.wall, timing.length = day * DAY + seconds, length
        timing.numbered = not np.isnan(length).all()
    else:
        timing.wall, timing.daily, timing.ends = day * DAY, True, False

    if "zone" in of and np.isnan(timing.offset).all():
        timing.offset = _zone_offsets(sheet.columns[of["zone"]], timing.labels, request)
    if "repeat" in of:
        timing.repeat = sheet.columns[of["repeat"]].as_text().codes
    return timing, real


def _calendar_part(sheet: Sheet, index: int | None) -> np.ndarray:
    if index is None:
        return np.ones(len(sheet))
    column = sheet.columns[index].as_text()
    named = np.array([words.month_number(text) for text in column.levels.to_pylist()])
    return np.where(named[column.codes], named[column.codes], read_counts(column)[0])


def _from_clock(timing: Timing, day: np.ndarray, times: Moments, ends: Moments | None) -> None:
    timing.wall = day * DAY + np.nan_to_num(times.seconds)
    timing.offset, timing.mark = times.offset, np.nan_to_num(times.mark)
    timing.labels = times.letters - {"HE"}
    if ends is None:
        return
    length = np.where(np.isnan(ends.day), day, ends.day) * DAY + np.nan_to_num(ends.seconds)
    length -= timing.wall + np.nan_to_num(ends.offset - times.offset)
    length = np.where(np.isnan(ends.day), length % DAY, length)
    # Some ranges end a second or a minute early: 00:00 - 00:59.
    length += np.select([length % 60 == 59, length % 300 == 240], [1, 60], 0)
    timing.length, timing.ends = np.where(ends.valid & (length > 0), length, np.nan), False
    timing.labels |= ends.letters
    if ends is times.end and np.isnan(times.offset).all():
        timing.offset = ends.offset
    if np.isnan(ends.day).all() and not timing.mark.any():
        timing.mark = np.nan_to_num(ends.mark)


def _place_midnight(timing: Timing, day: np.ndarray, sheet: Sheet, request: SeriesRequest) -> None:
    """00:00 after 23:00 under the same date is the end of that day."""
    seconds = timing.wall - day * DAY
    wraps = np.flatnonzero((np.diff(day) == 0) & (np.diff(seconds) <= -23 * HOUR)) + 1
    wraps = wraps[seconds[wraps] == 0]
    if not len(wraps) or len(wraps) < 0.9 * (seconds == 0).sum():
        return
    if (np.diff(timing.wall) > 0).mean() < 0.7:
        return
    last = np.append(np.diff(day) != 0, True)[wraps]
    if np.isnan(timing.length).all() and last.all():
        timing.wall[wraps] += DAY
        timing.ends = True
    else:
        raise InputError(
            f"{sheet.locate(wraps[0])}: the times pass midnight but the date stays the same. "
            "Give each row the calendar date of its own time."
        )


def _hours_ending(timing: Timing, seconds: np.ndarray, real: np.ndarray) -> None:
    """24:00 marks an end. Whole hours without a 00:00 are hour numbers, which may run to 25."""
    if timing.ends is None:
        timing.ends = True
    if timing.ends and (seconds[real] % HOUR == 0).all() and (seconds[real] > 0).all():
        gaps = np.diff(np.unique(seconds[real]))
        if len(gaps) and gaps.min() == HOUR:
            timing.numbered, timing.length = True, np.full(len(seconds), float(HOUR))


def _zone_offsets(column: Column, labels: set[str], request: SeriesRequest) -> np.ndarray:
    column, offsets = column.as_text(), []
    for text in column.levels.to_pylist():
        shift = re.fullmatch(r"(?i)(?:UTC|GMT)? ?([-+]?)(\d\d?)(?::?(\d\d))?(?::00)?", text)
        if shift and int(shift[2]) <= 14:
            minutes = int(shift[2]) * 60 + int(shift[3] or 0)
            offsets.append(minutes * (-60.0 if shift[1] == "-" else 60.0))
            continue
        known = text.upper() in LABELS
        labels.add(text.upper() if known else text)
        offsets.append(
            label_hours(text.upper(), request.source.time_zone) * HOUR if known else np.nan
        )
    return np.array(offsets)[column.codes]

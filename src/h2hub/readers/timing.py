"""Put a row's time columns together into a time on the file's own clock."""

import re
from dataclasses import dataclass, field

import numpy as np

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.request import SeriesRequest
from h2hub.readers.roles import COUNT, Roles, as_clock, as_stamps, says_end
from h2hub.readers.shapes import LABELS
from h2hub.readers.sheet import Column, Sheet
from h2hub.readers.timestamps import DAY, HOUR, Timestamps, calendar_days, read_timestamps
from h2hub.readers.zones import label_hours, offsets_at

_STEPS = (3600, 1800, 900, 600, 300)


@dataclass
class Timing:
    """The time of each row on the file's own clock."""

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
        """These rows only."""
        arrays = {k: v[rows] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return Timing(**vars(self) | arrays)


def read_timing(
    sheet: Sheet, roles: Roles, valued: np.ndarray, request: SeriesRequest
) -> tuple[Timing, np.ndarray]:
    """The time of each row, and which rows have one; the others have no value either."""
    of, names = roles.of, sheet.names
    real = np.ones(len(sheet), bool)

    def require(index: int, valid: np.ndarray, what: str) -> None:
        real[~valid] = False
        if (wrong := ~valid & valued).any():
            cell = sheet.cite(int(np.argmax(wrong)), index)
            hint = f", or {request.key}.date_order" if request.source.date_order else ""
            raise InputError(f"{cell} is not {what}. Correct the cell{hint}.")

    def moments(role: str) -> Timestamps:
        column = sheet.columns[of[role]]
        column = (
            as_clock(column) if "clock" in of and role != "date" else as_stamps(column, sheet.epoch)
        )
        return read_timestamps(column, names[of[role]], sheet.name, request)

    nothing = np.full(len(sheet), np.nan)
    timing = Timing(nothing, nothing, nothing, np.zeros(len(sheet)), nothing)
    if "year" in of:
        parts = [_calendar_part(sheet, of.get(role)) for role in ("year", "month", "day")]
        parts[0] = parts[0] + np.select([parts[0] < 70, parts[0] < 100], [2000, 1900])
        day = calendar_days(*parts)
        if "month" not in of:
            day = calendar_days(parts[0], parts[1], parts[1]) + parts[2] - 1
            day[
                (parts[2] < 1) | ~(day <= calendar_days(parts[0], 12 * parts[1], 31 * parts[1]))
            ] = np.nan
        require(of["day" if "day" in of else "month"], ~np.isnan(day), "part of a real date")
    else:
        role = "stamp" if "stamp" in of else "date"
        dates = moments(role)
        require(of[role], dates.valid & ~np.isnan(dates.day), "a date")
        day, timing.order = dates.day, dates.order
        if "day" in of:
            months = np.nan_to_num(day).astype("M8[D]").astype("M8[M]").astype(int)
            day = calendar_days(
                1970 + months // 12, months % 12 + 1, _calendar_part(sheet, of["day"])
            )
            require(of["day"], ~np.isnan(day), "part of a real date")

    timing.day = day
    if "stamp" in of or "clock" in of:
        role = "stamp" if "stamp" in of else "clock"
        times = dates if role == "stamp" else moments(role)
        require(of[role], times.valid, "a time")
        _from_clock(timing, day, times, moments("end") if "end" in of else times.end)
        if timing.ends is None:
            timing.ends = True if "HE" in times.letters else says_end(names[of[role]])
        _place_midnight(timing, day, sheet)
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
        seconds, length, timing.ends = _count_periods(day, counts, ends, sheet.name, request)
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


def _from_clock(
    timing: Timing, day: np.ndarray, times: Timestamps, ends: Timestamps | None
) -> None:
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


def _place_midnight(timing: Timing, day: np.ndarray, sheet: Sheet) -> None:
    """00:00 after 23:00 under the same date is the end of that day."""
    seconds = timing.wall - day * DAY
    wraps = np.flatnonzero((np.diff(day) == 0) & (np.diff(seconds) <= -23 * HOUR)) + 1
    wraps = wraps[seconds[wraps] == 0]
    if not len(wraps) or len(wraps) < 0.9 * (seconds == 0).sum():
        return
    if (np.diff(timing.wall) > 0).mean() < 0.7:
        return
    last = np.append(np.diff(day) != 0, True)[wraps]
    if not (np.isnan(timing.length).all() and last.all()):
        raise InputError(
            f"{sheet.locate(wraps[0])}: the times pass midnight but the date stays the same. "
            "Give each row the calendar date of its own time."
        )
    timing.wall[wraps] += DAY
    timing.ends = True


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
        hours = label_hours(text.upper(), request.source.time_zone) if known else np.nan
        offsets.append(hours * HOUR)
    return np.array(offsets)[column.codes]


def read_counts(column: Column) -> tuple[np.ndarray, np.ndarray]:
    """Whole numbers (NaN for other cells), and the marks of a repeated hour, as in 3A and 3B."""
    column = column.as_text()
    numbers, marks = np.full(len(column.levels), np.nan), np.zeros(len(column.levels))
    for level, text in enumerate(column.levels.to_pylist()):
        if match := COUNT.fullmatch(text):
            numbers[level] = int(match[1]) if match[1] else 4 * int(match[3]) - 4 + int(match[4])
            marks[level] = 0 if not match[2] else 1 if match[2] in "Aa" else 2
    return numbers[column.codes], marks[column.codes]


def _count_periods(
    day: np.ndarray,
    counts: dict[str, np.ndarray],
    ends: bool | None,
    where: str,
    request: SeriesRequest,
) -> tuple[np.ndarray, np.ndarray, bool | None]:
    """Seconds into the day, lengths, and whether the seconds are ends.

    Numbered intervals give their ends. Hours with minutes are plain stamps, without a length.
    """
    unknown = np.full(len(day), np.nan)
    hour, period = counts.get("hour"), counts.get("period")
    if hour is not None and _is_packed(hour):
        return hour // 100 * HOUR + hour % 100 * 60, unknown, (hour == 2400).any() or ends
    if hour is not None and "minute" in counts:
        if np.nanmax(hour) >= 24 and np.nanmin(hour) > 0:
            minute = counts["minute"]
            return (hour - 1) * HOUR + minute * 60, unknown, bool(np.nanmax(minute) == 60)
        return hour * HOUR + counts["minute"] * 60, unknown, ends
    if period is not None and hour is not None and np.nanmin(hour) <= 1:
        # Periods that do not begin again each day count through the month or the year.
        period = None if (period[hour == np.nanmin(hour)] > 24).any() else period
    if period is not None and (hour is None or np.nanmax(period) > 12):
        return _of_day(day, period, where, request)
    assert hour is not None
    if np.nanmax(hour) > 25:
        return _of_day(day, hour, where, request)
    wraps = np.append(False, (np.diff(day) == 0) & (np.diff(hour) == -23))
    if period is None and wraps.any() and (np.diff(hour) == 1).mean() > 0.7:
        # An hour 0 that closes each day is its hour 24.
        hour = np.where(wraps, 24, hour) if (wraps == (hour == 0)).all() else hour
    hour = hour + (not _counts_from_one(hour, ends, where, request))
    single = period is not None and np.nanmin(period) == np.nanmax(period) <= 1
    if period is None or (single and not request.source.step_minutes):
        return hour * HOUR, np.full(len(day), float(HOUR)), True
    period = period + (np.nanmin(period) == 0)
    most, given = np.nanmax(period), request.source.step_minutes
    whole = most in (4, 12) or (most in (2, 3, 6) and len(np.unique(hour)) > 1)
    if (given and most * given > 60) or not (given or whole):
        raise request.ask(
            f"{where}: the intervals of an hour run to {most:.0f}, which does not show or does "
            "not fit their length.",
            "step_minutes",
        )
    step = given * 60.0 if given else HOUR / most
    return (hour - 1) * HOUR + period * step, np.full(len(day), step), True


def _is_packed(numbers: np.ndarray) -> bool:
    """Times written as 0, 30, 100, 130 and so on to 2330."""
    numbers = numbers[~np.isnan(numbers)]
    like_minutes = (numbers % 100 < 60).all() and not (numbers % 5).any()
    return bool(100 <= numbers.max() <= 2400 and like_minutes)


def _counts_from_one(
    hour: np.ndarray, ends: bool | None, where: str, request: SeriesRequest
) -> bool:
    stamps = request.source.stamps
    zeros, lasts = (hour == 0).sum(), (hour >= 24).sum()
    if zeros:
        # Hour 24 after hour 0 is the 25th hour of a long day.
        return stamps == "end" or (stamps is None and bool(ends) and not lasts)
    if lasts and stamps == "start":
        raise InputError(
            f"{where} numbers its hours from 1 to 24, so each names the end of its hour. "
            f"Remove {request.key}.stamps."
        )
    if stamps or ends is not None:
        return bool(lasts) or (stamps == "end" if stamps else bool(ends))
    if lasts or (np.nanmin(hour) == 1 and np.nanmax(hour) == 23):
        return True
    raise request.ask(
        f"{where} has neither an hour 0 nor an hour 24, so hour 1 may start or end at 01:00: "
        "start or end.",
        "stamps",
    )


def _of_day(
    day: np.ndarray, period: np.ndarray, where: str, request: SeriesRequest
) -> tuple[np.ndarray, np.ndarray, bool]:
    period = period + (np.nanmin(period) == 0)
    if request.source.step_minutes:
        step = np.full(len(day), request.source.step_minutes * 60.0)
        return period * step, step, True
    _, which = np.unique(day, return_inverse=True)
    most = np.zeros(which.max() + 1)
    np.fmax.at(most, which, period)
    steps = np.full(len(most), np.inf)
    for length in _STEPS:
        steps[np.isin(most * length, (DAY - HOUR, DAY, DAY + HOUR))] = length
    if np.isinf(steps).all():
        raise request.ask(
            f"{where} has no whole day, so its period numbers do not show how long a period is.",
            "step_minutes",
        )
    # Markets shorten their periods and never lengthen them: a day with fewer is incomplete.
    steps = np.minimum.accumulate(steps)
    steps[np.isinf(steps)] = steps[np.isfinite(steps)][0]
    steps = np.where(most * steps > DAY + HOUR, steps[-1], steps)
    return period * steps[which], steps[which], True


def settle_ends(timing: Timing, sheet: Sheet, request: SeriesRequest, instant: bool) -> str:
    """Sets `timing.ends`, and returns how it is known. `instant` is for readings and events."""
    stamps = request.source.stamps
    if timing.numbered or timing.daily or not np.isnan(timing.length).all():
        return "the file"
    if stamps is not None:
        if timing.ends is not None and timing.ends != (stamps == "end"):
            request.warn(f"{request.key}.stamps is {stamps}, although {sheet.name} suggests not.")
        timing.ends = stamps == "end"
        return "the configuration"
    if timing.ends is not None:
        return "the file"
    titles = " ".join(sheet.preamble)
    timing.ends = bool(re.search(r"(?i)(hour|interval|period)s?\W(ending|end)\b", titles))
    if timing.ends or instant:
        return "the file" if timing.ends else "assumed"
    walls = np.unique(timing.wall)
    step = np.median(np.diff(walls)[:50]) if len(walls) > 1 else HOUR
    clocks = [walls[[0, -1]]]
    local = request.source.local_time_zone or request.source.time_zone
    if zone := local or sheet.zone or request.default_zone:
        # Stamps in UTC usually cover whole local days.
        extremes = [timing.wall.argmin(), timing.wall.argmax()]
        utc = walls[[0, -1]] - np.nan_to_num(timing.offset[extremes])
        clocks.append(utc + offsets_at(utc, zone))
    if walls[0] % DAY == 0 or any(a % DAY == 0 and (b + step) % DAY == 0 for a, b in clocks):
        return "the first stamp, at midnight"
    remedy = f"If that is wrong, set {request.key}.stamps."
    if walls[0] % DAY == step:
        if walls[-1] % DAY != 0:
            raise request.ask(
                f"The stamps of {sheet.name} begin one step after midnight, so each may mark the "
                "start or the end of its interval: start or end.",
                "stamps",
            )
        timing.ends = True
        request.warn(
            f"The stamps of {sheet.name} were read as the ends of intervals, because they run "
            f"from one step after midnight to midnight. {remedy}"
        )
        return "the last stamp, at midnight"
    request.warn(f"The stamps of {sheet.name} were taken as the starts of intervals. {remedy}")
    return "assumed"

"""Turn the numbers of hours and settlement periods into times of day."""

import numpy as np

from h2hub.errors import InputError
from h2hub.readers.moments import DAY, HOUR
from h2hub.readers.request import SeriesRequest
from h2hub.readers.roles import COUNT
from h2hub.readers.sheet import Column

_STEPS = (3600, 1800, 900, 600, 300)


def read_counts(column: Column) -> tuple[np.ndarray, np.ndarray]:
    """Whole numbers (NaN for other cells), and the marks of a repeated hour, as in 3A and 3B."""
    column = column.as_text()
    numbers, marks = np.full(len(column.levels), np.nan), np.zeros(len(column.levels))
    for level, text in enumerate(column.levels.to_pylist()):
        if match := COUNT.fullmatch(text):
            numbers[level] = int(match[1]) if match[1] else 4 * int(match[3]) - 4 + int(match[4])
            marks[level] = 0 if not match[2] else 1 if match[2] in "Aa" else 2
    return numbers[column.codes], marks[column.codes]


def count_periods(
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
    if period is None or (
        np.nanmax(period) <= 1
        and np.nanmin(period) == np.nanmax(period)
        and not request.source.step_minutes
    ):
        return hour * HOUR, np.full(len(day), float(HOUR)), True
    period = period + (np.nanmin(period) == 0)
    most, given = np.nanmax(period), request.source.step_minutes
    whole = most in (4, 12) or (most in (2, 3, 6) and len(np.unique(hour)) > 1)
    if (given and most * given > 60) or not (given or whole):
        raise request.doubt(
            f"{where}: the intervals of an hour run to {most:.0f}, which does not show or does "
            "not fit their length.",
            step_minutes=5,
        )
    step = given * 60.0 if given else HOUR / most
    return (hour - 1) * HOUR + period * step, np.full(len(day), step), True


def _is_packed(numbers: np.ndarray) -> bool:
    """Times written as 0, 30, 100, 130 and so on to 2330."""
    numbers = numbers[~np.isnan(numbers)]
    return bool(
        100 <= numbers.max() <= 2400 and (numbers % 100 < 60).all() and not (numbers % 5).any()
    )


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
    raise request.doubt(
        f"{where} has neither an hour 0 nor an hour 24, so hour 1 may start or end at 01:00: "
        "start or end.",
        stamps="end",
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
        raise request.doubt(
            f"{where} has no whole day, so its period numbers do not show how long a period is.",
            step_minutes=30,
        )
    # Markets shorten their periods and never lengthen them: a day with fewer is incomplete.
    steps = np.minimum.accumulate(steps)
    steps[np.isinf(steps)] = steps[np.isfinite(steps)][0]
    steps = np.where(most * steps > DAY + HOUR, steps[-1], steps)
    return period * steps[which], steps[which], True

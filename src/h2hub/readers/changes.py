"""Take times on a local clock to UTC, through the missing and the repeated hour."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from h2hub.readers.moments import DAY, HOUR
from h2hub.readers.timing import Timing


@dataclass
class Placed:
    utc: np.ndarray
    """NaN for a time that the clock does not have."""
    guessed: list[int] = field(default_factory=list)
    """Rows of a repeated hour that only their order in an unordered file told apart."""
    counted: list[int] = field(default_factory=list)
    """Rows of an hour 25 that was taken to be the last of its day."""


def instants(wall: np.ndarray, zone: str, first: bool) -> np.ndarray:
    """The first or the last instant at which the clock shows each time; NaN if it never does."""
    index = pd.DatetimeIndex(wall.astype("int64").view("M8[s]"))
    placed = index.tz_localize(zone, ambiguous=np.full(len(wall), first), nonexistent="NaT")
    return np.where(placed.isna(), np.nan, placed.tz_convert(None).to_numpy().view("int64"))


def place(timing: Timing, zone: str, values: np.ndarray, origin: np.ndarray) -> Placed:
    wall, stated = timing.wall, ~np.isnan(timing.offset)
    if stated.all():
        return Placed(wall - timing.offset)
    first, last = instants(wall, zone, True), instants(wall, zone, False)
    usual = np.fmin(first, last)
    first, last = usual.copy(), np.fmax(first, last)
    if timing.ends:
        # An interval that ends as the clock changes may be stamped on either side of the change.
        for pass_ in (True, False):
            before = instants(wall - 1, zone, pass_) + 1
            first, last = np.fmin(first, before), np.fmax(last, before)
        usual = np.where(np.isnan(usual), first, usual)
    placed = Placed(usual)
    counted = _count_from_midnight(timing, zone, values, placed) if timing.numbered else False
    twice = np.flatnonzero((first < last) & ~stated & ~np.asarray(counted))
    if len(twice):
        _tell_apart(timing, twice, first, last, values, origin, placed)
    placed.utc[stated] = (wall - timing.offset)[stated]
    return placed


def _count_from_midnight(
    timing: Timing, zone: str, values: np.ndarray, placed: Placed
) -> np.ndarray:
    """On the day of a change, numbers either follow the clock or count 23 or 25 hours."""
    day, into = timing.day, timing.wall - timing.day * DAY
    placed.utc[into > DAY] = np.nan
    days = np.unique(day)
    midnights = [_midnight(days + n, zone) for n in (0, 1)]
    counted = np.zeros(len(day), bool)
    order = np.argsort(day, kind="stable")
    bounds = np.append(np.searchsorted(day[order], days), len(day))
    for index in np.flatnonzero(midnights[1] - midnights[0] != DAY):
        rows = order[bounds[index] : bounds[index + 1]]
        midnight, length = midnights[0][index], midnights[1][index] - midnights[0][index]
        ends = np.unique(into[rows][~np.isnan(values[rows])])
        if not len(ends):
            continue
        if length > DAY:
            counts = ends[-1] > DAY
            lone = set(timing.mark[rows]) == {0, 1} and len(rows) == 25
            if lone and (np.diff(into[rows][timing.mark[rows] == 0]) > 0).all():
                # An A without a B marks the extra hour, which stands where it happened.
                placed.utc[rows], counted[rows] = midnight + HOUR * np.arange(1, 26), True
                continue

            if counts and _extra_hour_is_25(rows, into):
                _put_back(rows, into, midnight, placed)
                counted[rows] = True
                continue
            placed.counted += rows[into[rows] > DAY][:1].tolist() if counts else []
        else:
            unbroken = (np.diff(ends) <= timing.length[rows].max()).all()
            counts = ends[-1] <= length and (unbroken or ends[-1] == length)
        if counts:
            placed.utc[rows] = np.where(into[rows] <= length, midnight + into[rows], np.nan)
            counted[rows] = True
    return counted


def _midnight(days: np.ndarray, zone: str) -> np.ndarray:
    midnight = instants(days * DAY, zone, True)
    return np.where(np.isnan(midnight), instants(days * DAY + HOUR, zone, True), midnight)


def _extra_hour_is_25(rows: np.ndarray, into: np.ndarray) -> bool:
    """Some operators call the repeated hour 25, and list it where it happened."""
    extra = np.flatnonzero(into[rows] > DAY)
    return bool(
        extra[0] > 0
        and into[rows[extra[0] - 1]] <= 4 * HOUR
        and (np.diff(np.delete(into[rows], extra)) >= 0).all()
    )


def _put_back(rows: np.ndarray, into: np.ndarray, midnight: float, placed: Placed) -> None:
    extra = into[rows] > DAY
    change = into[rows[np.argmax(extra) - 1]]
    elapsed = np.where(extra, change + into[rows] - DAY, into[rows] + HOUR * (into[rows] > change))
    placed.utc[rows] = midnight + elapsed


def _tell_apart(
    timing: Timing,
    twice: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    values: np.ndarray,
    origin: np.ndarray,
    placed: Placed,
) -> None:
    wall = timing.wall
    frame = pd.DataFrame({"origin": origin[twice], "night": (wall[twice] + 6 * HOUR) // DAY})
    for members in frame.groupby(["origin", "night"]).indices.values():
        rows = twice[members]
        around = np.arange(max(rows[0] - 3, 0), min(rows[-1] + 4, len(wall)))
        around = around[(origin[around] == origin[rows[0]]) & ~np.isin(around, rows)]
        steps = np.diff(wall[around])
        forward = not len(steps) or (steps >= 0).all()
        ordered = forward or (steps <= 0).all()
        rows = rows if forward or not ordered else rows[::-1]
        second = _by_marks(timing, rows)
        if second is None:
            second = _by_order(wall[rows], values[rows], ordered)
            if not (ordered and forward) and len(np.unique(values[rows])) > 1 and second.any():
                placed.guessed.append(int(rows[0]))
        repeated = pd.Series(wall[rows]).duplicated(keep=False).to_numpy()
        earlier = np.where(repeated, first[rows], placed.utc[rows])
        placed.utc[rows] = np.where(second, last[rows], earlier)


def _by_marks(timing: Timing, rows: np.ndarray) -> np.ndarray | None:
    if (timing.mark[rows] == 2).any():
        return timing.mark[rows] == 2
    if timing.repeat is None or len(np.unique(timing.repeat[rows])) < 2:
        return None
    # Whatever the flag is called, the first pass has the value of the hours before it.
    before = np.where(timing.wall < timing.wall[rows].min(), timing.wall, -np.inf)
    row = np.argmax(before) if np.isfinite(before.max()) else rows[np.argmin(timing.wall[rows])]
    return timing.repeat[rows] != timing.repeat[row]


def _by_order(wall: np.ndarray, values: np.ndarray, ordered: bool) -> np.ndarray:
    back = np.flatnonzero(np.diff(wall) < 0)
    if ordered and len(back) == 1 and (np.diff(wall) != 0).all():
        return np.arange(len(wall)) > back[0]
    groups = pd.DataFrame({"wall": wall, "value": values}).groupby("wall")["value"]
    later = 2 * groups.cumcount() >= groups.transform("size")
    # Rows pasted twice: the two passes are the two values.
    pasted = (groups.transform("size") > 2) & (groups.transform("nunique") == 2)
    return np.where(pasted, values != groups.transform("first"), later)

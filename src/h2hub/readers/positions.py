"""Give times to rows that are numbered from a start, as in ENTSO-E's documents."""

import re

import numpy as np

from h2hub.errors import InputError
from h2hub.readers import limits, words
from h2hub.readers.clock import earliest, unknown_clock
from h2hub.readers.request import SeriesRequest
from h2hub.readers.roles import as_stamps, says_end
from h2hub.readers.shapes import is_date, is_unix_time
from h2hub.readers.sheet import Column, Sheet
from h2hub.readers.timestamps import DAY, HOUR, read_timestamps
from h2hub.readers.timing import read_counts

_DURATION = re.compile(
    r"P(?=.*\d)(?:(\d{1,3})D)?(?:T(?:(\d{1,3})H)?(?:(\d{1,5})M)?(?:(\d{1,5})S)?)?"
)
# IEC 62325's curve type whose points last until the next one.
_BLOCKS = "A03"


def with_positions(sheet: Sheet, request: SeriesRequest) -> Sheet:
    """The table with a start and an end for each row, if it has a start, a step and positions."""
    names = sheet.names
    places = [
        i for i, parts in enumerate(sheet.headers) if parts and words.POSITION.whole(parts[-1])
    ]
    if not places:
        return sheet
    firsts = [next(iter(column.sample(1)), "") for column in sheet.columns]
    stamps = [i for i, c in enumerate(firsts) if is_date(c) or is_unix_time(c)]
    steps = [i for i, cell in enumerate(firsts) if _DURATION.fullmatch(cell)]
    delivery = [i for i in stamps if not words.BOOKKEEPING(names[i])]
    starts = [i for i in delivery if not says_end(names[i])]
    starts = [i for i in starts if says_end(names[i]) is False] or starts

    def nearest(indices: list[int]) -> int:
        return max(indices, key=lambda index: (sheet.depth(index), index))

    place = nearest(places)
    position = read_counts(sheet.columns[place])[0]
    rising = np.diff(position) > 0
    own_times = (np.diff(sheet.columns[i].as_text().codes)[rising].all() for i in delivery)
    if not starts or (any(own_times) if rising.any() else not sheet.depths):
        return sheet
    first = nearest(starts)
    # Without a step, the positions under a date are the periods of that day.
    if not steps and is_date(firsts[first]) and ":" not in firsts[first]:
        return sheet

    def require(valid: np.ndarray, index: int, what: str) -> None:
        if not valid.all():
            cell = sheet.cite(int(np.argmin(valid)), index)
            raise InputError(f"{cell} is not {what}. Correct it, or download the file again.")

    numbered = ~sheet.columns[place].empty()
    require(~numbered | ~np.isnan(position), place, "a whole number")
    sheet, position = sheet.take(numbered), position[numbered]
    if steps:
        column = sheet.columns[nearest(steps)]
        step = np.array([_seconds(text) for text in column.levels.to_pylist()])[column.codes]
        require(step > 0, nearest(steps), "a duration such as PT15M")
    elif request.source.step_minutes:
        step = np.full(len(sheet), request.source.step_minutes * 60.0)
    else:
        cause = (
            f"{sheet.name} numbers its values from a start, but does not say how long each lasts."
        )
        raise request.ask(cause, "step_minutes")
    origin, close = _instants(sheet, first, request)
    require(~np.isnan(origin), first, "a time")
    start = origin + (position - min(position.min(initial=1), 1)) * step

    ends = [i for i in delivery if says_end(names[i]) and sheet.depth(i) == sheet.depth(first)]
    close = _instants(sheet, nearest(ends), request)[0] if ends else close
    require(~(start >= close), place, "within its period")
    until = np.append(np.where(np.diff(origin) == 0, start[1:], np.nan), np.nan)
    until = np.where(until > start, until, close)
    repeats = np.ones(len(sheet))
    for index in (i for i, name in enumerate(names) if words.squeeze(name) == "curvetype"):
        column = sheet.columns[index]
        blocks = (np.array(column.levels.to_pylist()) == _BLOCKS)[column.codes]
        repeats = np.where(blocks, np.fmax((until - start) // step, 1), 1)
    limits.check(sheet.name, int(repeats.sum()) - len(sheet), limits.REPEATS, "omitted positions")

    rows = np.repeat(np.arange(len(sheet)), repeats.astype(int))
    start = start[rows] + (np.arange(len(rows)) - np.searchsorted(rows, rows)) * step[rows]
    long = sheet.select([i for i in range(len(names)) if i not in (*stamps, place)]).take(rows)
    long.headers += [("start",), ("end",)]
    long.columns += [_written(start), _written(start + step[rows])]
    long.depths = {
        header: depth for header, depth in long.depths.items() if header in long.headers[:-2]
    }
    return long


def _seconds(duration: str) -> float:
    match = _DURATION.fullmatch(duration)
    parts = [int(part or 0) for part in match.groups()] if match else [0] * 4
    return float(np.dot(parts, (DAY, HOUR, 60, 1)))


def _instants(sheet: Sheet, index: int, request: SeriesRequest) -> list[np.ndarray]:
    """The instants of a column, and their ends if its cells are ranges; NaN for none."""
    stamps = as_stamps(sheet.columns[index], sheet.epoch)
    starts = read_timestamps(stamps, sheet.names[index], sheet.name, request)
    found = [np.full(len(sheet), np.nan)] * 2
    for side, times in enumerate(filter(None, (starts, starts.end))):
        wall = np.where(times.valid, times.day * DAY + np.nan_to_num(times.seconds), np.nan)
        found[side] = wall - times.offset
        if (local := np.isnan(found[side]) & ~np.isnan(wall)).any():
            if not (zone := request.source.time_zone or request.default_zone):
                raise unknown_clock(sheet, request)
            found[side][local] = earliest(wall[local], zone)
    return found


def _written(seconds: np.ndarray) -> Column:
    stamps = np.datetime_as_string(seconds.astype("int64").view("M8[s]"), timezone="UTC")
    return Column.of_text(stamps.tolist())

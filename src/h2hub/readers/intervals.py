"""Turn records into intervals: one value for each stretch of time, in order."""

from dataclasses import dataclass

import numpy as np

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.choice import names_something_else, which_rows, with_means
from h2hub.readers.clock import clock_does_not_change, earliest
from h2hub.readers.numbers import holds_numbers
from h2hub.readers.records import OURS, Records
from h2hub.readers.request import SeriesRequest, listed, shown
from h2hub.readers.timestamps import DAY, HOUR
from h2hub.readers.zones import offsets_at

CARRIED_DAYS = 21
# Fewer equal steps in a row may be missing rows.
_RUN = 4
# An interval this much longer than the step is late, not followed by a gap.
_SLACK = 1.5


@dataclass
class Spans:
    """Intervals in seconds since 1970 in UTC, with rates; NaN for a row without one."""

    start: np.ndarray
    end: np.ndarray
    value: np.ndarray
    filled: np.ndarray
    group: np.ndarray
    row: np.ndarray

    def take(self, rows: np.ndarray) -> "Spans":
        """These intervals only."""
        return Spans(*(array[rows] for array in vars(self).values()))

    @classmethod
    def join(cls, parts: list["Spans"]) -> "Spans":
        """One after the other."""
        return cls(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))


def to_spans(found: list[Records], request: SeriesRequest) -> Spans:
    """The intervals of all layouts in order, with repeats dropped and overlaps refused."""
    parts = [_of_layout(records, n) for n, records in enumerate(found)]
    spans = parts[0]
    if len(parts) > 1:
        spans = Spans.join(parts)
        spans = spans.take(_distinct(spans, found))
        # A row without a value gives way to any that has one.
        empty = np.isnan(spans.value)
        inner = np.maximum.accumulate(~empty) & np.maximum.accumulate(~empty[::-1])[::-1]
        spans = spans.take(~(empty & inner))
    if np.isnan(spans.value).all():
        raise InputError(
            f"{found[0].sheet.name} has no value in {shown(found[0].notes['column'])}. "
            f"Download it again, or choose another column with {request.key}.column."
        )
    valued = spans.take(~np.isnan(spans.value))
    if len(clash := np.flatnonzero(valued.end[:-1] > valued.start[1:])):
        raise _conflict(valued, clash[0], clash[0] + 1, found)
    return _carried(spans) if request.quantity == "gas_price" else spans


def _of_layout(records: Records, group: int) -> Spans:
    timing, request = records.timing, records.request
    rows = np.flatnonzero(~np.isnan(records.clock.utc))
    at = records.clock.utc[rows]
    filled = np.zeros(len(rows), bool)
    if request.publisher is OURS and len(records.sheet.columns) == 3:
        marks = records.sheet.columns[2].as_text()
        yes = [text.lower() in ("true", "1") for text in marks.levels.to_pylist()]
        filled = np.array(yes)[marks.codes[rows]]
    spans = Spans(at, at, records.values.numbers[rows], filled, np.zeros(len(rows), int), rows)
    spans = spans.take(_distinct(spans, [records]))
    _name_joined(records)
    spans.group += group
    at, stated = spans.start, timing.length[spans.row]
    if not len(at):
        return spans

    steps = np.diff(at)
    usual = float(np.median(steps)) if len(steps) else 0.0
    if timing.daily or usual >= DAY - HOUR:
        spans.start, spans.end = _whole_days(records, spans, usual)
    else:
        given = request.source.step_minutes
        if not (given or len(steps) or stated[0] > 0):
            request.warn(f"The only row of {records.sheet.name} was taken to last an hour.")
        ahead = -at[::-1] if timing.ends else at
        length = _lengths_to_next(ahead, given * 60 if given else None)
        room = np.append(np.diff(ahead), np.inf)
        if timing.ends:
            length, room = length[::-1], room[::-1]
        # A range across a clock change looks an hour too long.
        wrong = np.isnan(stated) | (stated > HOUR)
        length = np.where(wrong, length, np.minimum(stated, room))
        longest = np.median(stated[~np.isnan(stated)]) if (stated > 0).any() else 0
        sparse = np.isnan(stated).all() and not given and len(steps) and steps.min() > HOUR
        if longest > HOUR or sparse:
            raise InputError(
                f"{records.sheet.name} has a row every {(longest or steps.min()) / HOUR:g} hours. "
                "Export the data in steps of an hour or less."
            )
        spans.start, spans.end = (at - length, at) if timing.ends else (at, at + length)
    if records.values.unit.amount:
        spans.value = spans.value / ((spans.end - spans.start) / HOUR)
    return spans


def _name_joined(records: Records) -> None:
    """Rows of several zones, or of prices and forecasts, pass as one series if no times meet."""
    sheet, request = records.sheet, records.request
    for index, (name, column) in enumerate(zip(sheet.names, sheet.columns, strict=True)):
        if index == records.column or index in records.temporal or not 1 < len(column.levels) < 50:
            continue
        labels = sorted(filter(None, column.levels.to_pylist()))
        mixed = name == "list" and any(names_something_else(x, request.quantity) for x in labels)
        if len(labels) > 1 and (mixed or words.PLACE.whole(name)):
            request.warn(
                f"{sheet.name}: rows with {listed(labels)} in {shown(name)} were joined as one "
                f"series. To read one, set {request.key}.where."
            )


def _whole_days(records: Records, spans: Spans, usual: float) -> tuple[np.ndarray, np.ndarray]:
    quantity = records.request.quantity
    monthly, name = usual >= 28 * DAY - HOUR, records.sheet.name
    longest = {"gas_price": 32 * DAY, "gas_demand": DAY + HOUR}.get(quantity, 0)
    if not longest or usual > longest:
        need = {"gas_price": "a month", "gas_demand": "a day"}.get(quantity, "an hour")
        raise InputError(
            f"{name} has a row every {max(round(usual / DAY), 1)} day(s), by "
            f"{listed(records.notes['time_columns'])}. Export the data in steps of {need} or "
            f"less; if others give the time, list them in {records.request.key}.time_columns."
        )
    if usual > 4 * DAY and not monthly:
        records.request.warn(f"Each price in {name} was taken to hold from its date to the next.")
    zone = records.clock.zone
    wall = spans.start + offsets_at(spans.start, zone)
    if monthly:
        months = wall.astype("int64").view("M8[s]").astype("M8[M]")
        first, last = ((months + n).astype("M8[s]").astype(float) for n in (0, 1))
    else:
        first, last = (wall - DAY, wall) if records.timing.ends else (wall, wall + DAY)
    start, end = earliest(first, zone), earliest(last, zone)
    return start, np.minimum(end, np.append(start[1:], np.inf)) if not monthly else end


def _carried(spans: Spans) -> Spans:
    """A gas price holds over the days on which its market is closed."""
    priced = spans.take(~np.isnan(spans.value))
    gap = priced.start[1:] - priced.end[:-1]
    daily = (priced.end - priced.start)[:-1] >= DAY - HOUR
    before = np.flatnonzero(daily & (gap > 0) & (gap <= CARRIED_DAYS * DAY + HOUR))
    if not len(before):
        return spans
    closed = priced.take(before)
    closed.start, closed.end, closed.filled = closed.end, priced.start[before + 1], gap[before] > 0
    both = Spans.join([priced, closed])
    return both.take(np.argsort(both.start))


def _distinct(spans: Spans, found: list[Records]) -> np.ndarray:
    """Rows in order of time, one for each; repeats must agree."""
    order = np.lexsort((np.isnan(spans.value), spans.start))
    start, value = spans.start[order], spans.value[order]
    fresh = np.append(True, np.diff(start) > 0)[: len(start)]
    leader = np.maximum.accumulate(np.where(fresh, np.arange(len(order)), 0))
    differs = ~fresh & ~np.isnan(value) & ~np.isclose(value, value[leader], rtol=1e-9, atol=0)
    records = found[0]
    request = records.request
    # Two equal fills, or two equal meters, are not one row written twice.
    if len(found) == 1 and records.values.unit.amount:
        origin = records.sheet.origin[spans.row[order]]
        differs |= ~fresh & (value > 0) & (origin == origin[leader])
    if differs.any():
        one, other = order[leader[differs]], order[differs]
        pairs = zip(one[:500], other[:500], strict=True)
        apart = all(_origin(spans, a, found) != _origin(spans, b, found) for a, b in pairs)
        if not (request.quantity == "temperature" and apart and differs.mean() < 0.1):
            raise _conflict(spans, one[0], other[0], found)
        request.warn(
            f"{_origin(spans, one[0], found)} and {_origin(spans, other[0], found)} overlap and "
            f"disagree in {differs.sum():,} rows; the first file's values were kept."
        )
    if repeats := int((~fresh & ~np.isnan(value) & ~differs).sum()):
        request.warn(f"{repeats:,} rows that repeat another's time and value were counted once.")
    return order[fresh]


def _origin(spans: Spans, index: int, found: list[Records]) -> str:
    sheet = found[spans.group[index]].sheet
    return sheet.origins[sheet.origin[spans.row[index]]]


def _tabs(found: list[Records]) -> dict[str, float]:
    """The mean of each sheet that was read."""
    means = {}
    for records in found:
        for origin, tab in enumerate(records.sheet.tabs):
            values = records.values.numbers[records.sheet.origin == origin]
            means[tab] = np.nanmean(values) if np.isfinite(values).any() else np.nan
    return means


def _conflict(spans: Spans, one: int, other: int, found: list[Records]) -> InputError:
    records, second = found[spans.group[one]], found[spans.group[other]]
    sheet, request = records.sheet, records.request
    row, twin = spans.row[one], spans.row[other]
    cause = f"{sheet.locate(row)} and {second.sheet.locate(twin)} both give a value for one time."
    if records is second:
        ranks = {}
        for index, (name, column) in enumerate(zip(sheet.names, sheet.columns, strict=True)):
            if index == records.column or column.cell(row) == column.cell(twin):
                continue
            numeric = holds_numbers(column)
            naming = not numeric or words.IDENTIFIER(name) or words.PLACE(name)
            if naming and index not in records.temporal:
                # The best label parts the most rows of one time, and cuts no series in pieces.
                text = column.as_text()
                parted = len(np.unique(records.clock.utc + 1j * text.codes))
                ranks[index] = (numeric, not words.PLACE(name), -parted, len(text.levels))
        if labels := sorted(ranks, key=lambda index: ranks[index]):
            return which_rows(cause, sheet, labels, records.values.numbers, request)
    if _origin(spans, one, found) != _origin(spans, other, found):
        if sheet.tab and len(request.files) == 1 and len(tabs := _tabs(found)) > 1:
            return request.ask(
                f"{cause} It has {with_means(list(tabs), list(tabs.values()))}.", "sheet"
            )
        return InputError(f"{cause} Narrow {request.key}.path to files that do not overlap.")
    zone, at = records.clock.zone, spans.start[one]
    offsets = records.timing.offset[row], second.timing.offset[twin]
    if abs(offsets[0] - offsets[1]) > 0:
        given = request.source.time_zone
        return InputError(
            f"{cause} Their offsets from UTC differ, so one may be wrong. Correct it, or set "
            f"{request.key}.time_zone to the zone of the file's times of day"
            + (f", which {given} does not fit." if given else ", such as Europe/Berlin.")
        )
    if np.diff(offsets_at(np.array([at - 2 * HOUR, at + 2 * HOUR]), zone))[0] > 0:
        return clock_does_not_change(sheet.locate(twin), zone, at, request)
    if records.timing.daily:
        return InputError(
            f"{cause} Only {listed(records.notes['time_columns'])} was found to give the time. "
            f"List all columns that do in {request.key}.time_columns, or remove one of the rows."
        )
    return InputError(
        f"{cause} If this is the repeated hour of a clock change, the file is not on {zone}: set "
        f"{request.key}.time_zone to its clock. If the times lack AM and PM, export them again. "
        "Otherwise remove one of the rows."
    )


def _lengths_to_next(starts: np.ndarray, step: float | None) -> np.ndarray:
    """The length of each interval, given sorted and distinct starts."""
    gaps = np.diff(starts)
    usual = np.full(len(starts), step) if step else _usual_steps(gaps)
    if usual is None:
        # Without a step, each row lasts until the next, and the last until its hour ends.
        rest = HOUR - starts % HOUR
        return np.append(np.where(gaps <= HOUR, gaps, rest[:-1]), rest[-1])
    lengths = np.append(np.where(gaps <= _SLACK * usual[:-1], gaps, usual[:-1]), usual[-1])
    return np.minimum(lengths, _SLACK * HOUR)


def _usual_steps(gaps: np.ndarray) -> np.ndarray | None:
    if not len(gaps) or gaps.min() > HOUR:
        return np.full(len(gaps) + 1, float(HOUR))
    edges = np.concatenate([[0], np.flatnonzero(np.diff(gaps)) + 1, [len(gaps)]])
    runs, sizes = np.diff(edges), gaps[edges[:-1]]
    steady = runs >= _RUN
    steady[[0, -1]] = runs[[0, -1]] >= 2
    # A single hour before a change to shorter steps looks like a gap, and is left as one.
    steady = np.repeat(steady & (HOUR % sizes == 0), runs)
    if 2 * steady.sum() >= (gaps <= HOUR).sum() and steady.any():
        latest = np.maximum.accumulate(np.where(steady, np.arange(len(gaps)), np.argmax(steady)))
        return gaps[np.append(latest, latest[-1])]
    sizes, counts = np.unique(gaps[gaps <= HOUR], return_counts=True)
    common = sizes[np.argmax(counts)]
    if 2 * counts.max() > counts.sum() and HOUR % common == 0:
        return np.full(len(gaps) + 1, common)
    return None

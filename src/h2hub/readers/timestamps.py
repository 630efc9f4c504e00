"""Parse a column of dates and times. Cells of one shape are parsed together, digit by digit."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from h2hub.readers import words
from h2hub.readers.request import SeriesRequest, shown
from h2hub.readers.shapes import LABELS, Shape, parse_shape
from h2hub.readers.sheet import Column
from h2hub.readers.zones import label_hours

HOUR = 3600
DAY = 86400
FIRST_YEAR, LAST_YEAR = 1901, 2199
_FIELDS = ("year", "month", "day", "first", "second", "seconds", "offset", "mark", "short", "dots")


@dataclass
class Timestamps:
    """The parts of each row's date and time; NaN where a cell does not give one."""

    valid: np.ndarray
    day: np.ndarray
    """Days since 1970."""
    seconds: np.ndarray
    """Since midnight."""
    offset: np.ndarray
    """Seconds east of UTC."""
    mark: np.ndarray
    """1 or 2 for the first or second pass through a repeated hour."""
    letters: set[str] = field(default_factory=set)
    """Zone labels, and HE for hours that say they are hours ending."""
    order: str | None = None
    end: "Timestamps | None" = None


def read_timestamps(column: Column, name: str, where: str, request: SeriesRequest) -> Timestamps:
    """The dates, times and offsets in a column."""
    column = column.as_text()
    text, starts, groups = _by_shape(column.levels)
    count = len(column.levels)
    shapes = [(shape, rows) for shape, rows in groups if shape]
    halves = [shapes, [(shape.end, rows) for shape, rows in shapes if shape.end]]
    results: list[Timestamps] = []
    for half in halves:
        if results and not half:
            break
        parts = {part: np.full(count, np.nan, np.float32) for part in _FIELDS}
        valid = np.zeros(count, bool)
        for shape, rows in half:
            valid[rows] = _fill(parts, shape, rows, text, starts[rows], request)
        order = results[0].order if results else None
        order = order or _order(parts, column, name, where, request)
        day = _days(parts, order or "day_first")
        valid &= np.isnan(parts["year"]) | ~np.isnan(day)
        letters = {s.letters[k] for s, _ in half for k in ("label", "ending") if k in s.letters}
        found = [a[column.codes] for a in (day, parts["seconds"], parts["offset"], parts["mark"])]
        day, seconds, offset, mark = (array.astype(float) for array in found)
        results.append(Timestamps(valid[column.codes], day, seconds, offset, mark, letters, order))
    start = results[0]
    start.end = results[1] if len(results) > 1 else None
    if start.end and np.isnan(start.end.day).all() and not np.isnan(start.day).all():
        # 13:00-05:00 has the shape of a range, but an offset stays while the time moves on.
        after = start.end.seconds
        if len(np.unique(after[start.valid])) < min(len(np.unique(start.seconds[start.valid])), 3):
            start.offset, start.end = -after, None
    return start


def calendar_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Days since 1970; NaN where there is no such date."""
    real = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    index = np.where(real, (year - FIRST_YEAR) * 12 + month - 1, 0).astype(int)
    months = np.arange(f"{FIRST_YEAR}-01", f"{LAST_YEAR + 1}-02", dtype="M8[M]")
    firsts = months.astype("M8[D]").astype(float)
    days = firsts[index] + day - 1
    return np.where(real & (days < firsts[index + 1]), days, np.nan)


def _by_shape(
    levels: pa.Array,
) -> tuple[np.ndarray, np.ndarray, list[tuple[Shape | None, np.ndarray]]]:
    _, offsets, content = levels.buffers()
    starts = np.frombuffer(offsets, np.int64)[levels.offset : levels.offset + len(levels) + 1]
    text = np.frombuffer(content or b"", np.uint8)
    zeroed = np.where(text - np.uint8(48) < 10, np.uint8(48), text)
    buffers = pa.py_buffer(starts), pa.py_buffer(zeroed)
    shapes = pa.LargeStringArray.from_buffers(len(levels), *buffers).dictionary_encode()
    codes = shapes.indices.to_numpy()
    rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    parsed = [_in_bytes(parse_shape(shape), shape) for shape in shapes.dictionary.to_pylist()]
    return text, starts, list(zip(parsed, rows, strict=False))


def _in_bytes(shape: Shape | None, text: str) -> Shape | None:
    if shape is None or text.isascii():
        return shape
    in_bytes = [len(text[:at].encode()) for at in range(len(text) + 1)]
    spans = {name: (in_bytes[start], in_bytes[end]) for name, (start, end) in shape.spans.items()}
    return Shape(spans, shape.letters, _in_bytes(shape.end, text))


def _fill(
    parts: dict[str, np.ndarray],
    shape: Shape,
    rows: np.ndarray,
    text: np.ndarray,
    starts: np.ndarray,
    request: SeriesRequest,
) -> np.ndarray:
    """Writes the fields of the cells of one shape, and tells which cells hold a real time."""

    def number(name: str) -> np.ndarray:
        value = np.zeros(len(rows), np.int32)
        for position in range(*shape.spans.get(name, (0, 0))):
            value = value * 10 + text[starts + position] - 48
        return value

    letters, valid = shape.letters, np.ones(len(rows), bool)
    if shape.dated:
        parts["year"][rows] = number("year")
        parts["short"][rows] = shape.spans["year"][1] - shape.spans["year"][0] == 2
        if "first" in shape.spans:
            parts["first"][rows], parts["second"][rows] = number("first"), number("second")
            parts["dots"][rows] = letters["by"] == "."
        else:
            named = words.month_number(letters["name"]) if "name" in letters else 0
            parts["month"][rows] = named or number("month")
            parts["day"][rows] = number("day") if "day" in shape.spans else 1
    if shape.timed:
        hour, minute, second = number("hour"), number("minute"), number("second_of")
        valid = (minute < 60) & (second < 60) & (hour * 60 + minute <= 25 * 60)
        if "half" in letters:
            valid &= hour <= 12
            hour = hour % 12 + 12 * (letters["half"] == "P")
        parts["seconds"][rows] = hour * HOUR + minute * 60 + second + (number("fraction") >= 5)
    if "sign" in letters:
        offset = number("offset_hour") * HOUR + number("offset_minute") * 60
        valid &= offset <= 14 * HOUR
        parts["offset"][rows] = offset if letters["sign"] == "+" else -offset
    elif letters.get("label") in LABELS:
        parts["offset"][rows] = label_hours(letters["label"], request.source.time_zone) * HOUR
    parts["mark"][rows] = {"A": 1, "B": 2, "X": 2, "*": 2}.get(letters.get("mark", ""), 0)
    return valid


def _days(parts: dict[str, np.ndarray], order: str) -> np.ndarray:
    first, second, last = parts["first"], parts["second"], parts["year"]
    year, month, day = {
        "day_first": (last, second, first),
        "month_first": (last, first, second),
        "year_first": (first, second, last),
    }[order]
    fixed = np.isnan(first)
    year = np.where(fixed, last, year)
    year = np.where(parts["short"] == 1, year + np.where(year < 70, 2000, 1900), year)
    month, day = np.where(fixed, parts["month"], month), np.where(fixed, parts["day"], day)
    return calendar_days(year, month, day)


def _order(
    parts: dict[str, np.ndarray], column: Column, name: str, where: str, request: SeriesRequest
) -> str | None:
    """Whether the day or the month comes first, where the dates are written in numbers."""
    open_ = np.flatnonzero(~np.isnan(parts["first"]))
    if not len(open_):
        return None
    if request.source.date_order:
        return request.source.date_order
    key = (parts["year"][open_].astype(int) * 100 + parts["first"][open_].astype(int)) * 100
    _, distinct = np.unique(key + parts["second"][open_].astype(int), return_index=True)
    dates = {part: values[open_[distinct]] for part, values in parts.items()}
    orders = ["day_first", "month_first"] + ["year_first"] * bool(dates["short"].all())
    days = {order: np.sort(_days(dates, order)) for order in orders}
    wrong = {order: np.isnan(days[order]).sum() for order in orders}
    # With a mistyped date no order fits all; the best one gets that date reported.
    orders = [order for order in orders if wrong[order] == min(wrong.values())]
    if dates["dots"].all() and "day_first" in orders:
        orders = ["day_first"]
    for order, hint in (("day_first", r"(dd|tt|jj)\Wmm"), ("month_first", r"(?<!y\W)mm\Wdd")):
        if order in orders and re.search(hint, name, re.IGNORECASE):
            orders = [order]
    if len(orders) > 1 and "year_first" in orders:
        spans = {order: np.ptp(np.nan_to_num(days[order])) for order in orders}
        if spans["year_first"] > 10 * min(spans.values()):
            orders.remove("year_first")
    if len(orders) == 1 or min(wrong.values()) == len(distinct):
        return orders[0]
    if all(np.array_equal(_days(dates, o), _days(dates, orders[0]), True) for o in orders):
        return orders[0]
    unbroken = [order for order in orders if (np.diff(days[order]) == 1).all()]
    # One row a date may be monthly data, whose dates also look like a run of days.
    if len(unbroken) == 1 and len(column) > 1.5 * len(distinct):
        request.warn(
            f"The dates of {where} were read {unbroken[0].replace('_', ' ')}, the only way in "
            f"which they follow one another. If that is wrong, set {request.key}.date_order."
        )
        return unbroken[0]
    example = column.levels[int(open_[0])].as_py()
    raise request.ask(
        f"{where}: the dates in {shown(name)}, such as {shown(example)}, do not show whether the "
        f"day or the month comes first: {' or '.join(orders)}.",
        "date_order",
    )

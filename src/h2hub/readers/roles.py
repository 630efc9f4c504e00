"""Find the columns that give the time, by their cells and names, and the rows that have one."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.numbers import is_missing, is_number, number_rows
from h2hub.readers.request import SeriesRequest, listed, shown
from h2hub.readers.shapes import LABELS, is_date, is_unix_time, shape_of
from h2hub.readers.sheet import EPOCH_1900, Column, Sheet, columns_named, matches, one_column
from h2hub.readers.timestamps import DAY, read_timestamps

COUNT = re.compile(
    r"(?:(?:HE|HB|H|P|SP|Q|hour|period) ?)?(\d{1,4})(?:\.0+)?(?: ?([ABX*]))?|H?(\d\d?)Q([1-4])",
    re.I,
)
_VALUES = (words.PRICE, words.POWER, words.HYDROGEN, words.GAS, words.CO2, words.TEMPERATURE)
_MARKET = words.Words("ahead real+time")
_TIMES = ("stamp", "date", "clock", "hour", "period")
# What a header may add to "year", "month" or "day".
_QUALIFIERS = re.compile(
    r"\b(?:delivery|local|utc|opr|operating|trading|calendar|settlement|ref|reference|referencia"
    r"|no|nr|num|number|(?:of(?: the)?|de|del|do|du) \w+)\b|\bliefer|\bkalender"
)
_SPREADSHEET_DAYS = (20_000, 80_000)


class NoTimeError(InputError):
    """The table has no dates, so it may be a cover sheet or a list of notes."""


@dataclass
class Roles:
    """Indices of columns by role: stamp, date, year, month, day, clock, hour, minute, period,
    end (of the stamp or clock), zone and repeat."""

    of: dict[str, int]
    temporal: set[int] = field(default_factory=set)
    """Every column that holds a time, used or not."""
    local: int | None = None
    """A column that repeats stamps in UTC in the local time."""


def find_roles(sheet: Sheet, request: SeriesRequest) -> Roles:
    """The part that each column plays in the time of a row."""
    source, names = request.source, sheet.names
    named = [one_column(sheet, name, "time_columns", request) for name in source.time_columns]
    values = columns_named(sheet, source.column) if source.column else []
    values = [len(names) - 1] if sheet.stacked else values
    kinds: dict[str, list[int]] = {}
    temporal = set(named)
    for index, name in enumerate(names):
        if index not in values and (kind := _kind(sheet.columns[index], name, index in named)):
            temporal.add(index)
            wanted = index in named or kind in ("zone", "repeat")
            if wanted or not (named or (kind in ("stamp", "date") and words.BOOKKEEPING(name))):
                kinds.setdefault(kind, []).append(index)
    _add_date_parts(sheet, kinds, named)

    # In a nested document the times around a list are its bounds, if its rows have their own.
    nearest = max((sheet.depth(i) for k in kinds if k in _TIMES for i in kinds[k]), default=0)
    for kind, found in list(kinds.items()):
        depth = max(map(sheet.depth, found))
        kinds[kind] = [index for index in found if named or sheet.depth(index) == depth]
        if kind == "stamp" and depth < nearest and "date" in kinds and not named:
            del kinds[kind]

    def count(kind: str) -> int:
        return max((len(sheet.columns[i].as_text().levels) for i in kinds.get(kind, [])), default=0)

    # A stamp that changes no oftener than the date beside it is the time of a file's issue.
    if "stamp" in kinds and count("stamp") <= count("date") and max(map(count, _TIMES[2:])) > 1:
        del kinds["stamp"]

    def first(*wanted: str) -> dict[str, int]:
        return {role: kinds[role][0] for role in wanted if role in kinds}

    roles = first("zone", "repeat")
    if "stamp" in kinds:
        roles |= _pair(sheet, kinds["stamp"], "stamp", request)
        local = None
        if _is_absolute(sheet, roles["stamp"]):
            side = bool(says_end(names[roles["stamp"]]))
            twins = [i for i in kinds["stamp"] if bool(says_end(names[i])) == side]
            local = next((index for index in twins if not _is_absolute(sheet, index)), None)
        return Roles(roles, temporal, local)
    if "date" in kinds:
        roles["date"] = _pair(sheet, kinds["date"], "date", request)["date"]
        if not any(map(_has_day, sheet.columns[roles["date"]].sample(5))):
            roles |= first("day")
    elif "year" in kinds and ("month" in kinds or _counts_days_of_year(sheet, kinds.get("day"))):
        roles |= first("year", "month", "day")
    elif not any(sheet.headers) and re.match(
        r"(19|20)\d\d \d\d? \d\d?$", " ".join(column.cell(0) for column in sheet.columns[:3])
    ):
        roles |= {"year": 0, "month": 1, "day": 2}
    else:
        raise _no_time(sheet, request)
    counts = first("hour", "minute", "period")
    if "clock" in kinds:
        roles |= _pair(sheet, kinds["clock"], "clock", request)
    elif counts:
        roles |= counts
    else:
        after = roles.get("day", roles.get("date", len(names))) + 1
        if after < len(names) - 1 and after not in values and _counts_up(sheet.columns[after]):
            roles["hour"] = after
    return Roles(roles, temporal | set(roles.values()))


def _add_date_parts(sheet: Sheet, kinds: dict[str, list[int]], named: list[int]) -> None:
    """Parts under names that are not known: initials, or those configured, from the year on."""
    initials = "".join(name.lower() if len(name) == 1 else " " for name in sheet.names)
    found = re.search("ymdh?", initials)
    parts = named or (list(range(*found.span())) if found else [])
    dated = {"stamp", "date"} & kinds.keys() or {"year", "month", "day"} <= kinds.keys()
    if dated or len(parts) < 3 or not _holds_years(sheet.columns[parts[0]]):
        return
    for kind, index in zip(("year", "month", "day", "hour", "minute"), parts, strict=False):
        own = next((other for other, indices in kinds.items() if index in indices), None)
        # A configured column of numbers counts as an hour until it is known to be more.
        if own is None or (own == "hour" and not words.HOUR(sheet.names[index])):
            if hours := [other for other in kinds.pop("hour", []) if other != index]:
                kinds["hour"] = hours
            kinds.setdefault(kind, []).append(index)


def _holds_years(column: Column) -> bool:
    return all(re.fullmatch(r"(19|20)\d\d", cell) for cell in column.sample(5))


def _no_time(sheet: Sheet, request: SeriesRequest) -> NoTimeError:
    if sheet.depths and len(sheet) == 1:
        # A service that has no data replies with its reason.
        said = max((column.cell(0) for column in sheet.columns), key=lambda text: text.count(" "))
        if said.count(" ") > 1:
            return NoTimeError(
                f"{sheet.name} has no series, but says {shown(said)}. Mend the request."
            )
    return NoTimeError(
        f"{sheet.name} has no column of dates among {listed(sheet.names)}. Its rows need a date "
        f"with its year, such as 2024-01-31 13:00. Name that in {request.key}.time_columns, or "
        "its parts in the order year, month, day, hour."
    )


def as_stamps(column: Column, epoch: int = EPOCH_1900) -> Column:
    """Writes out spreadsheet day numbers and Unix times as dates."""
    column = column.as_text()
    if not any(_serial(cell) for cell in column.sample()):
        return column
    texts = column.levels.to_pylist()
    seconds = np.array([_serial(text, epoch) or np.nan for text in texts])
    written = np.datetime_as_string(np.nan_to_num(seconds).round().astype("int64").view("M8[s]"))
    texts = [
        text if np.isnan(second) else stamp + "Z" * (len(text) > 8 and text[:9].isdigit())
        for text, second, stamp in zip(texts, seconds, written.tolist(), strict=True)
    ]
    return Column(column.codes, pa.array(texts, pa.large_string()))


def as_clock(column: Column) -> Column:
    """Writes out a spreadsheet's fractions of a day as times."""
    column = column.as_text()
    texts = column.levels.to_pylist()
    if not any(re.fullmatch(r"0\.\d{3,}", text) for text in texts):
        return column
    for level, text in enumerate(texts):
        if re.fullmatch(r"0(\.\d+)?|1", text):
            texts[level] = "{:02}:{:02}".format(*divmod(round(float(text) * 1440), 60))
    return Column(column.codes, pa.array(texts, pa.large_string()))


def says_end(name: str) -> bool | None:
    """True if a header speaks of an interval's end, False of its start."""
    name = re.sub(r"(?i)\b(to|from|do)\W+(utc|gmt|local|cet|dia)", "", name)
    start, end = words.START(name), words.END(name)
    return None if start == end else end


def _serial(cell: str, epoch: int = EPOCH_1900) -> float | None:
    if not re.fullmatch(r"\d{5,19}([.,]\d+)?", cell, re.ASCII) or is_date(cell):
        return None
    number = float(cell.replace(",", "."))
    if _SPREADSHEET_DAYS[0] < number < _SPREADSHEET_DAYS[1]:
        return (number + epoch) * 86400
    return next((number / s for s in (1, 1e3, 1e6, 1e9) if 5e8 < number / s < 4e9), None)


def _kind(column: Column, name: str, chosen: bool) -> str | None:
    cells = [cell for cell in column.sample() if not is_missing(cell)]
    if not cells:
        return None

    def most(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)

    temporal = chosen or (
        any(test(name) for test in (words.DATE, words.TIME, words.HOUR, words.PERIOD))
        and not any(test(name) for test in _VALUES)
        and not words.COMPONENT(name)
        and not re.search(r"(?i)(?<!date)/ ?h\b|per.h|[km]wh|[$€£]", name)
        and (re.search("date|stamp|hour|period", name.lower()) or not _MARKET(name))
    )
    if most(_is_packed_month) and (
        words.MONTH(name) or words.PERIOD(name) or "yyyy" in name.lower()
    ):
        return "date"
    if (temporal and most(_serial)) or (name.startswith("column") and most(is_unix_time)):
        cells = as_stamps(Column.of_text(cells)).sample()
    if most(is_date) and (temporal or name.startswith("column") or not most(is_number)):
        return "stamp" if any(map(_has_time, filter(is_date, cells))) else "date"
    labels = all(cell.upper() in LABELS for cell in cells) and cells[0].upper() not in ("Z", "WEST")
    if words.ZONE(name) or (labels and (temporal or not words.PLACE(name))):
        return "zone"
    if words.REPEAT(name) and len(set(cells)) <= 2:
        return "repeat"
    if most(COUNT.fullmatch):
        for kind, test in (("year", words.YEAR), ("month", words.MONTH), ("day", words.DAY)):
            if test.whole(_QUALIFIERS.sub("", words.spaced(name))):
                return kind
        if words.MINUTE.whole(name) or name.lower() == "min":
            return "minute"
        if temporal:
            hours = words.HOUR(name) and not re.search("(?i)quarter|half|コード", name)
            return "period" if words.PERIOD(name) and not hours else "hour"
    if words.MONTH.whole(_QUALIFIERS.sub("", words.spaced(name))) and most(words.month_number):
        return "month"
    if most(lambda cell: (shape := shape_of(cell)) and not shape.dated):
        if not (most(is_number) or most(COUNT.fullmatch)):
            return "clock"
        if temporal and all(re.fullmatch(r"[012]?\d\.[0-5][05]", cell) for cell in cells):
            return "clock"
    fractions = (re.fullmatch(r"0(\.\d+)?|1", cell) for cell in cells)
    if temporal and all(fractions) and len(set(cells)) > 2:
        return "clock"
    return None


def _is_packed_month(cell: str) -> bool:
    return re.fullmatch(r"(19|20)\d\d(0[1-9]|1[012])", cell) is not None


def _has_day(cell: str) -> bool:
    shape = shape_of(cell)
    return shape is None or bool({"day", "first"} & set(shape.spans))


def _has_time(cell: str) -> bool:
    shape = shape_of(cell)
    if shape is None:
        return False
    clock = "".join(cell[slice(*shape.spans.get(part, (0, 0)))] for part in ("hour", "minute"))
    midnight = not clock.strip("0") or (shape.letters.get("half") == "A" and clock == "1200")
    return not midnight or (shape.end is not None and shape.end.timed)


def _counts_days_of_year(sheet: Sheet, days: list[int] | None) -> bool:
    return days is not None and bool(re.search(r"(?i)doy|year|ann|a[nñ]o", sheet.names[days[0]]))


def _counts_up(column: Column) -> bool:
    """An hour or period number under a name that is not known."""
    cells = [column.cell(row) for row in range(min(len(column), 5000))]
    numbers = {int(cell) for cell in cells if cell.isdecimal() and len(cell) < 4}
    if len(numbers) < 23 or min(numbers) > 1 or max(numbers) - min(numbers) >= len(numbers):
        return False
    return max(numbers) in (23, 24, 25, 47, 48, 50, 95, 96, 100, 287, 288, 300)


def _is_absolute(sheet: Sheet, index: int) -> bool:
    shapes = [shape_of(cell) for cell in as_stamps(sheet.columns[index]).sample(5)]
    offsets = any(shape and {"sign", "label"} & set(shape.letters) for shape in shapes)
    return offsets or bool({"utc", "gmt"} & set(words.spaced(sheet.names[index]).split()))


def _pair(sheet: Sheet, found: list[int], role: str, request: SeriesRequest) -> dict[str, int]:
    """The column to go by, and the column of its ends if there is one."""
    names = sheet.names
    if len(found) > 1:
        found = [i for i in found if any(map(_has_day, sheet.columns[i].sample(5)))] or found
        found = [i for i in found if len(set(sheet.columns[i].sample())) > 1] or found
        found = [i for i in found if role == "stamp" and _is_absolute(sheet, i)] or found
    ends = [index for index in found if says_end(names[index])]
    starts = [index for index in found if index not in ends]
    starts = [index for index in starts if says_end(names[index]) is False] or starts
    if len(starts) == 2 and not ends and request.source.time_columns:
        named = request.source.time_columns
        given = [one_column(sheet, name, "time_columns", request) for name in named]
        first, second = sorted(starts, key=given.index)
        return {role: first, "end": second}
    choices = starts or ends
    samples = {tuple(sheet.columns[index].sample()) for index in choices}
    # Stamps with offsets may be the same instants on several clocks.
    twins = role == "stamp" and len(choices) > 1 and _same_instants(sheet, choices, request)
    if len(samples) > 1 and not twins:
        raise request.ask(
            f"{sheet.name} has several columns of times: {listed(names[i] for i in found)}. "
            "List all that make up the time of a row.",
            "time_columns",
        )
    return {role: choices[0]} | ({"end": ends[0]} if starts and ends else {})


def _same_instants(sheet: Sheet, choices: list[int], request: SeriesRequest) -> bool:
    if not all(_is_absolute(sheet, index) for index in choices):
        return False
    instants = []
    for index in choices:
        moments = read_timestamps(as_stamps(sheet.columns[index]), "", sheet.name, request)
        instants.append(moments.day * DAY + moments.seconds - np.nan_to_num(moments.offset))
    return all(np.array_equal(instants[0], other, equal_nan=True) for other in instants[1:])


def data_rows(sheet: Sheet, roles: Roles, value: int, request: SeriesRequest) -> Sheet:
    """Drops notes, repeated headers and totals, and carries a merged date down its day."""
    of = roles.of
    lead = next(of[role] for role in ("stamp", "date", "year") if role in of)
    within = next((of[role] for role in ("clock", "hour", "period") if role in of), None)
    valued = number_rows(sheet.columns[value])
    keep = np.ones(len(sheet), bool)
    for index in [lead] if within is None else [within, lead]:
        column = sheet.columns[index].as_text()
        timeless = _without_time(column)
        if index == lead and within is not None and (blank := column.empty() & keep).any():
            last = np.maximum.accumulate(np.where(~timeless, np.arange(len(sheet)), 0))
            column = column.take(np.where(blank & ~timeless[last], last, np.arange(len(sheet))))
            sheet.columns[lead], timeless = column, _without_time(column)
        keep &= ~timeless
    if "day" not in of and "year" not in of:
        # A note may hold digits, and spill over into the column of values.
        dates = sheet.columns[lead].as_text()
        suspects = np.unique(dates.codes[keep & ~valued])
        texts = dates.levels.take(suspects).to_pylist()
        notes = suspects[np.array([not (shape_of(t) or t[:5].isdigit()) for t in texts], bool)]
        keep &= valued | ~np.isin(dates.codes, notes)
    for row in np.flatnonzero(~keep & valued).tolist():
        cells = [column.cell(row) for column in sheet.columns]
        heading = cells[value] in sheet.headers[value] or cells[lead].startswith("#")
        if not (heading or any(words.SUMMARY(cell) or words.NOTE(cell) for cell in cells)):
            ahead = slice(row, row + 50)
            if keep[ahead][sheet.origin[ahead] == sheet.origin[row]].any():
                raise InputError(
                    f"{sheet.locate(row)} has the value {shown(cells[value])} but no time. "
                    "Correct or remove the row."
                )
            request.warn(f"{sheet.locate(row)} has a value but no time, and was left out.")

    _refuse_second_table(sheet, lead, value, keep, valued)
    if not keep.any():
        raise InputError(f"{sheet.name} has no row with a time. Check that it is the right file.")
    return sheet.take(keep)


def _refuse_second_table(
    sheet: Sheet, lead: int, value: int, keep: np.ndarray, valued: np.ndarray
) -> None:
    """Below another header, the column may hold another zone or unit."""
    followed = np.append(keep[1:] & (np.diff(sheet.origin) == 0), False)
    for row in np.flatnonzero(~keep & ~valued & followed & ~sheet.columns[value].empty()).tolist():
        first, name = (sheet.columns[index].cell(row) for index in (lead, value))
        own = [words.squeeze(part) for part in sheet.headers[value]]
        heads = first in sheet.headers[lead] or words.DATE.whole(first) or words.TIME.whole(first)
        if heads and words.squeeze(name) not in own:
            raise InputError(
                f"{sheet.locate(row)} begins another table, with {shown(name)} in place of "
                f"{shown(sheet.names[value])}. Save each table as a file of its own."
            )


def _without_time(column: Column) -> np.ndarray:
    prose = r"^\D*$|^[#*\\©(]|^\pL{2,}:|^\pL+ \pL{2,} \pL+"
    prose += r"|(?i)^(total|average|mean|sum|min|max|base|peak|off)"
    return matches(column.levels, prose)[column.codes]

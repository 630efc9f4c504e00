"""Find a table's header below any titles, and stack a header of hours or days into rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from h2hub.readers import limits, words
from h2hub.readers.numbers import holds_numbers, is_missing, is_number
from h2hub.readers.shapes import is_date, shape_of
from h2hub.readers.sheet import Column, Sheet

SEARCHED_ROWS = 300
# More rows with a date and a number than any block of titles has.
_ENOUGH_ROWS = 15
_HOUR_HEADER = re.compile(
    r"(?:[^\W\d_]+[ _.]*){0,2}?(\d[\d:]*(?: ?[-\u2013] ?\d[\d:]*)? ?(?:[abx*]|[ap]m|dst|q\d)?)"
    r"[h時시]?(?: ?[(\[].*[)\]])?",
    re.IGNORECASE,
)
_UNIT_CELL = re.compile(r"[(\[].*[)\]]|.*(?:/|\b[kmg]wh?\b|yy|hh).*|\W*|\w{1,3}|°.", re.IGNORECASE)

Rows = Sequence[Sequence[str]]
_DATE_IN_TEXT = re.compile(
    r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|\d\d? [^\W\d]{3,10} \d{4}|[^\W\d]{3,10} \d\d?, \d{4}"
)


@dataclass
class Header:
    """A table's header, and the titles above it."""

    body: int
    """The index of the first row below the header."""
    cells: list[tuple[str, ...]]
    preamble: list[str]


def hour_headers(names: Sequence[str]) -> dict[int, str]:
    """The labels of the columns that stand for the hours or periods of a day, if there are any."""
    matches = {i: _HOUR_HEADER.fullmatch(name) for i, name in enumerate(names) if len(name) < 40}
    labels = {}
    for index, match in matches.items():
        if match:
            prefix = match.string[: match.start(1)]
            temporal = words.HOUR(prefix) or words.PERIOD(prefix) or words.squeeze(prefix) in "pqt"
            if temporal and (shape_of(match[1]) or re.fullmatch(r"\d{3}|\d\d?[qQ]\d", match[1])):
                labels[index] = match[1]
    return labels if len(set(labels.values())) >= 23 else {}


def find_header(rows: Rows, expect: Sequence[str] | None) -> Header | None:
    """The header among the first rows; `expect` is None for a series, led by dates."""
    filled = [index for index, row in enumerate(rows) if any(row)]
    if not filled:
        return None
    if expect is not None:
        return _of_table(rows, filled, expect)
    for position, index in enumerate(filled[:40]):
        row = rows[index]
        if _heads_hours(row) or _heads_days(row, [rows[i] for i in filled[position + 1 :][:3]]):
            return _header(rows, [index], index + 1)
    first = _first_dated(rows, filled)
    return _of_table(rows, filled, ()) if first is None else _above(rows, *first)


def _heads_hours(row: Sequence[str]) -> bool:
    labels = list(hour_headers(row).values()) if len(row) > 23 else []
    if not labels or any(map(is_date, row)):
        return False
    numbers = [int(label) for label in labels if label.isdecimal()]
    return numbers == sorted(numbers)


def _heads_days(row: Sequence[str], below: Rows) -> bool:
    dates = sum(is_date(cell) and ":" not in cell for cell in row[1:])
    if not dates or dates < sum(map(bool, row[1:])) or is_date(row[0]) or len(below) < 3:
        return False
    return all(shape_of(other[0]) and not any(map(is_date, other)) for other in below)


def _date_place(row: Sequence[str]) -> list[int]:
    places = [index for index, cell in enumerate(row[:60]) if is_date(cell)]
    if not places and re.match(r"(19|20)\d\d \d\d? \d\d? ", " ".join(row[:4])):
        return [0]
    return places


def _first_dated(rows: Rows, filled: list[int]) -> tuple[int, int] | None:
    """The row and the column of the table's first date."""
    places: dict[int, list[int]] = {}
    dated, valued = [], []
    for index in filled:
        places[index] = _date_place(rows[index])
        if places[index] and sum(map(bool, rows[index])) > 1:
            dated.append(index)
            valued += [index] * any(map(is_number, rows[index]))
        if len(valued) == _ENOUGH_ROWS:
            break
    valued = valued or dated
    if not valued:
        return None
    anchor = Counter(p for index in valued for p in places[index]).most_common(1)[0][0]
    first = next(index for index in valued if anchor in places[index])

    # Rows without a value may come before the first with one.
    for index in reversed(filled[: filled.index(first)]):
        if anchor in places[index]:
            first = index
        elif not rows[index][0].startswith("#"):
            break
    return first, anchor


def _above(rows: Rows, first: int, anchor: int) -> Header:
    """The header that stands above row `first`."""
    width = max(len(row) for row in rows[first : first + 5])

    def cell(index: int, column: int) -> str:
        return rows[index][column] if column < len(rows[index]) else ""

    def heads(index: int) -> bool:
        row = rows[index]
        if sum(map(bool, row)) > 1:
            worded = any(c.strip("-=_ ") and not is_number(c) and not is_date(c) for c in row[:2])
            return worded or (not row[0] and not all(is_number(c) for c in row if c))
        only = max(row, default="")
        return bool(only) and (not row[0] or _names_time(only))

    near = [index for index in range(first - 1, -1, -1) if any(rows[index])][:8]
    # A row whose date is mistyped is a row of the table, to be reported, and not its header.
    while near and _is_data(rows[near[0]], rows[first], anchor):
        first = near.pop(0)
    near = [index for index in near if heads(index)]
    if near and 2 * len(rows[near[0]]) < width and not any(map(_names_time, rows[near[0]])):
        # A short line above wide rows is a title.
        near = []
    if not near:
        return Header(first, [()] * width, _titles(rows[:first]))
    chosen = [near[0]]
    for index in near[1:4]:
        if index != chosen[0] - 1:
            break
        names = [" ".join(cell(i, c) for i in chosen).strip() for c in range(width)]
        named = [name for name in names if name]
        timed = any(words.DATE(name) or words.TIME(name) for name in named)
        units = not timed and all(map(_UNIT_CELL.fullmatch, named))
        needed = units or len(set(named)) < len(named) or not names[anchor] or len(named) < 2
        upper = [cell(index, c) for c in range(width)]
        worded = all(upper) and not any(is_number(c) or is_date(c) for c in upper)
        if width > 2 and worded and not upper[0].startswith("# "):
            needed = True
        if not needed and cell(index, anchor) and cell(index, 0):
            break
        chosen.insert(0, index)
    return _header(rows, chosen, first)


def _names_time(cell: str) -> bool:
    return words.TIME.whole(cell) or words.DATE.whole(cell)


def _is_data(row: Sequence[str], model: Sequence[str], anchor: int) -> bool:
    numeric = [i for i, cell in enumerate(model) if i != anchor and is_number(cell)]
    if len(row) != len(model) or not numeric or not all(is_number(row[i]) for i in numeric):
        return False
    fractions = not all(row[index].isdecimal() for index in numeric)
    return fractions or not row[anchor] or any(character.isdigit() for character in row[anchor])


def _of_table(rows: Rows, filled: list[int], expect: Sequence[str]) -> Header:
    wanted = {words.squeeze(name) for name in expect}
    hits = {i: len(wanted & {words.squeeze(c) for c in rows[i]}) for i in filled if wanted}
    counts = {index: sum(map(bool, rows[index])) for index in filled}
    if any(hits.values()):
        index = max(filled, key=lambda i: (hits[i], counts[i] > 1))
    else:
        usual = max(Counter(counts.values()).items(), key=lambda pair: pair[0] * pair[1])[0]
        wide = [i for i in filled if counts[i] >= usual - (not rows[i][0])]
        index = next((i for i in wide[:20] if not any(map(is_number, rows[i]))), wide[0])
    header = _header(rows, [index], index + 1)
    if index + 2 < len(rows) and _gives_units(rows[index + 1], rows[index + 2]):
        header.body += 1
    return header


def _gives_units(row: Sequence[str], below: Sequence[str]) -> bool:
    cells = [cell for cell in row if cell]
    if cells and all(re.fullmatch(r"[(\[]\D*[)\]]|[-=]{3,}", cell) for cell in cells):
        return True
    if cells and not row[0] and all(cell == "-" for cell in cells):
        return True
    over = [cell for cell, other in zip(row, below, strict=False) if is_number(other)]
    if any(map(is_number, row)) or all(map(is_missing, over)):
        return False
    # A row that names a zone or a scenario is a row, however odd its other cells.
    unnamed = is_missing(row[0]) or is_number(below[0]) or row[0].lower() in ("unit", "units")
    return unnamed and all(_UNIT_CELL.fullmatch(cell) for cell in over)


def _header(rows: Rows, chosen: list[int], body: int) -> Header:
    width = max(len(rows[index]) for index in chosen)
    levels = [[*rows[index], *[""] * (width - len(rows[index]))] for index in chosen]
    for upper, lower in pairwise(levels):
        # A merged cell keeps its text in its first column.
        for column in range(1, width):
            if not upper[column] and lower[column] and (column > 1 or not upper[0]):
                upper[column] = upper[column - 1]
    columns = zip(*levels, strict=True)
    cells = [tuple(dict.fromkeys(" ".join(x.split()) for x in parts if x)) for parts in columns]
    return Header(body, cells, _titles(rows[: chosen[0]]))


def _titles(rows: Rows) -> list[str]:
    return [" ".join(cell for cell in row if cell)[:500] for row in rows if any(row)]


def with_title_date(sheet: Sheet) -> Sheet:
    """The table with the date of its title, where a daily report gives it only there."""
    dates: dict[str, bool] = {}
    for line in sheet.preamble:
        # The words before a date say whether it is the day of issue.
        for before, text in zip(
            _DATE_IN_TEXT.split(line), _DATE_IN_TEXT.findall(line), strict=False
        ):
            if is_date(text) and not words.BOOKKEEPING(before):
                dates[text] = dates.get(text) or words.DELIVERY(before)
    days = [text for text, delivery in dates.items() if delivery] or list(dates)
    if len(days) != 1 or any(map(is_date, sheet.names)):
        return sheet
    timed = (words.DATE, words.YEAR, words.DAY)
    if any(test(name) for name in sheet.names for test in timed if not words.PRICE(name)):
        return sheet
    if any(is_date(cell) for column in sheet.columns for cell in column.sample(3)):
        return sheet
    columns = [Column.repeat(days[0], len(sheet)), *sheet.columns]
    headers = [("Date",), *sheet.headers]
    if len(headers) > 2 and not headers[1] and headers[2]:
        headers[1] = ("column 1",)  # Its place in the file.
    return replace(sheet, headers=headers, columns=columns)


def stacked(sheet: Sheet) -> Sheet:
    """The table with one row for each cell of its columns of hours or days, if it has any."""
    names = sheet.names
    labels = hour_headers(names) or hour_headers(["".join(parts[-1:]) for parts in sheet.headers])
    if labels:
        example = names[min(labels)]
        heading = "Period" if words.PERIOD(example) else "Hour"
        heading += " ending" if words.END(example) else " starting" if words.START(example) else ""
    else:
        labels = {i: name for i, name in enumerate(names) if i and is_date(name)}
        heading = "Date"
        if not labels or any(is_date(cell) for cell in sheet.columns[0].sample(3)):
            return sheet
    limits.check_shape(sheet.name, len(sheet) * len(labels), 1)
    # Numbers after the hours are their daily means and extremes.
    others = [index for index in range(len(sheet.columns)) if index not in labels]
    kept = [i for i in others if i < min(labels) or not holds_numbers(sheet.columns[i])]
    rows, places = np.divmod(np.arange(len(sheet) * len(labels)), len(labels))
    values = Column.join([sheet.columns[index] for index in labels])
    units = re.findall(r"[(\[].*[)\]]", names[min(labels)]) or sheet.headers[min(labels)][:-1]
    long = sheet.select(kept).take(rows)
    long.headers += [(heading,), ("values", *units)]
    long.columns.append(Column.of_text(list(labels.values())).take(places))
    long.columns.append(values.take(places * len(sheet) + rows))
    long.stacked = True
    return long

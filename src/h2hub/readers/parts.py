"""Complete a column of dates or times with a part that stands in a column of its own."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from h2hub.readers import words
from h2hub.readers.sheet import Column, Sheet

_MONTH = r"[^\W\d_]{3,10}\.?"
# A day and a month in either order, and then perhaps a time.
_NO_YEAR = re.compile(
    rf"(?:(\d\d?([-/.])\d\d?)\.?|(\d\d?\.?[-/ ]?{_MONTH}|{_MONTH}[-/ ]\d\d?))((?:[ T,]+\d\d?:.*)?)"
)
_YEAR = re.compile(r"(19|20)\d\d")
_TIME = re.compile(r"(?:.*[ T])?\d\d?(?::\d\d){0,2}")
_HALF = re.compile(r"(?i)[ap]\.?m\.?")


def with_parts_joined(sheet: Sheet) -> Sheet:
    """The table with the year in its dates, and AM or PM in its times."""
    names, columns = sheet.names, list(sheet.columns)

    def most(index: int, pattern: re.Pattern[str]) -> bool:
        cells = sheet.columns[index].sample(9)
        return 2 * sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(cells)

    for part, name in enumerate(names):
        if words.YEAR.whole(name) and most(part, _YEAR):
            for index, other in enumerate(names):
                dated = words.DATE(other) or words.TIME(other) or words.MONTH(other)
                if words.squeeze(other) == "mmdd":
                    columns[index] = _joined(columns[index], columns[part], _packed)
                elif dated and not words.PRICE(other) and most(index, _NO_YEAR):
                    columns[index] = _joined(columns[index], columns[part], _with_year)
        elif part and len(columns[part].levels) < 5 and most(part, _HALF) and most(part - 1, _TIME):
            columns[part - 1] = _joined(columns[part - 1], columns[part], "{} {}".format)
    return replace(sheet, columns=columns)


def _packed(cell: str, year: str) -> str:
    return year + cell.zfill(4)


def _with_year(cell: str, year: str) -> str:
    if not (found := _NO_YEAR.fullmatch(cell)):
        return cell
    numbers, mark, named, time = found.groups()
    return f"{numbers or named}{mark or ' '}{year}{time}"


def _joined(column: Column, part: Column, join: Callable[[str, str], str]) -> Column:
    column, part = column.as_text(), part.as_text()
    cells, parts = column.levels.to_pylist(), part.levels.to_pylist()
    pairs, rows = np.unique(column.codes * np.int64(len(parts)) + part.codes, return_inverse=True)
    texts = ((cells[pair // len(parts)], parts[pair % len(parts)]) for pair in pairs.tolist())
    return Column.of_text([cell and join(cell, more) for cell, more in texts]).take(rows)

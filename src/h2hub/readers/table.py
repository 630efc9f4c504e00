"""Read a table that is not a time series: scenarios, zones, lines."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.documents import documents
from h2hub.readers.formats import read_sheets
from h2hub.readers.numbers import (
    holds_numbers,
    is_number,
    read_numbers,
    refuse_mixed_currencies,
    split_units,
)
from h2hub.readers.request import Request, listed, shown
from h2hub.readers.sheet import Sheet, keep_where, refuse_overlong
from h2hub.readers.units import unit_words

if TYPE_CHECKING:
    import pandas as pd


class Table:
    """A table whose cells are read as text or as numbers when they are asked for."""

    def __init__(self, sheet: Sheet, request: Request[TableFile]) -> None:
        self._sheet = sheet
        self._request = request
        self.name = sheet.name
        self.columns = sheet.names
        self.locate = sheet.locate
        self.files = request.files
        self.warnings = request.warnings

    def __len__(self) -> int:
        return len(self._sheet)

    def find(self, name: str) -> str | None:
        """The header that is `name`, whatever its case, spacing or underscores."""
        found = [i for i, c in enumerate(self.columns) if words.squeeze(c) == words.squeeze(name)]
        if len(found) > 1:
            raise InputError(f"{self.name} has {len(found)} columns {shown(name)}. Keep one.")
        return self.columns[found[0]] if found else None

    def text(self, column: str) -> "pd.Series":
        """Trimmed cells, as categories in order of appearance; an empty cell is ''."""
        import pandas as pd

        cells = self._sheet.columns[self._index(column)].as_text()
        merged = pc.replace_substring_regex(cells.levels, " +", " ").dictionary_encode()
        codes, order = pd.factorize(merged.indices.to_numpy()[cells.codes])
        categories = merged.dictionary.take(pa.array(order)).to_pylist()
        return pd.Series(pd.Categorical.from_codes(codes, categories), name=column)

    def numbers(self, column: str) -> np.ndarray:
        """A column's numbers; NaN for an empty cell or a missing mark."""
        index = self._index(column)
        with self._request.guard():
            return read_numbers(_in_unit_of_header(self._sheet, index), index, self._request)

    def _index(self, column: str) -> int:
        name = column if self.columns.count(column) == 1 else self.find(column)
        if name is None:
            raise InputError(
                f"{self.name} has no column {shown(column)}, only {listed(self.columns)}. Add it."
            )
        return self.columns.index(name)


def read_table(source: TableFile, key: str, expect: Sequence[str] = ()) -> Table:
    """The source's table; `expect` holds names that help to find its header and sheet."""
    request = Request(source, key)
    with request.guard():
        sheets = []
        for document in documents(request):
            found = read_sheets(document, request, expect)
            if not found:
                raise InputError(
                    f"{key}.path: {document.name} is empty or has only a header. Add its rows."
                )
            sheets.append(_without_notes(_best(found, expect, request), request))
        sheet = Sheet.join([_aligned(sheet, sheets[0], key) for sheet in sheets])
        refuse_overlong(sheet)
        return Table(keep_where(sheet, request), request)


def _in_unit_of_header(sheet: Sheet, index: int) -> Sheet:
    """Takes units out of the cells, where they are the header's; nothing is converted."""
    column, units = split_units(sheet.columns[index])
    header = unit_words(sheet.names[index])
    for unit, row in units.items():
        if not unit_words(unit) <= header:
            raise InputError(
                f"{sheet.cite(row, index)} is not in the unit of its column. Convert it, and "
                "write the number alone."
            )
    refuse_mixed_currencies(sheet, index, units)
    return replace(sheet, columns=[*sheet.columns[:index], column, *sheet.columns[index + 1 :]])


def _best(sheets: list[Sheet], expect: Sequence[str], request: Request[TableFile]) -> Sheet:
    hits = [sum(bool(sheet.matching(name)) for name in expect) for sheet in sheets]
    best = [sheet for sheet, count in zip(sheets, hits, strict=True) if count == max(hits)]
    best = [sheet for sheet in best if len(sheet.columns) > 1] or best
    if len(best) > 1:
        tabs = [sheet.tab for sheet in best]
        cause = f"{request.files[-1]['name']} has a table on several sheets: {listed(tabs)}."
        raise request.ask(cause, "sheet")
    return best[0]


def _without_notes(sheet: Sheet, request: Request[TableFile]) -> Sheet:
    """Drops comments, repeated headers, notes below the table and empty unnamed columns."""
    first, keep = sheet.columns[0], np.ones(len(sheet), bool)
    marked = pc.or_(pc.starts_with(first.levels, "#"), pc.equal(first.levels, sheet.names[0]))
    for row in np.flatnonzero(marked.to_numpy(zero_copy_only=False)[first.codes]).tolist():
        cells = [column.cell(row) for column in sheet.columns]
        repeated = all(c == " ".join(h) for c, h in zip(cells, sheet.headers, strict=True))
        comment = cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))
        keep[row] = not (repeated or (comment and not any(map(is_number, cells))))

    numeric = [index for index, column in enumerate(sheet.columns) if holds_numbers(column)]
    for row in range(len(sheet) - 1, max(len(sheet) - 50, 0), -1):
        cells = [column.cell(row) for column in sheet.columns]
        total = words.squeeze(cells[0]) in ("total", "sum", "grandtotal")
        total = total and first.cell(row - 1) != cells[0]
        if not total and any(is_number(cells[index]) for index in numeric):
            break
        alone = len(cells) > 1 and not any(cells[1:])
        prose = len(cells[0].split()) > 3 or ": " in cells[0] or cells[0].startswith(("*", "```"))
        apart = sheet.lines[row] > sheet.lines[row - 1] + 1
        note = re.match(r"(?i)(sources?|notes?|quelle|fuente|copyright)\b(:| \w+ )|©", cells[0])
        if total or (alone and (prose or apart)) or (note and (numeric or alone)):
            keep[row:] = False
            request.warn(
                f"{sheet.locate(row)} was left out as a note or a total: {shown(cells[0])}."
            )
    sheet = sheet.take(keep)
    used = [i for i, c in enumerate(sheet.columns) if sheet.headers[i] or not c.empty().all()]
    return sheet.select(used)


def _aligned(sheet: Sheet, model: Sheet, key: str) -> Sheet:
    ours, theirs = ([words.squeeze(name) for name in s.names] for s in (sheet, model))
    if ours == theirs:
        return sheet
    if sorted(ours) != sorted(set(theirs)):
        raise InputError(
            f"{key}.path: {sheet.name} has the columns {listed(sheet.names)}, but {model.name} "
            f"has {listed(model.names)}. Name one file, or files with the same columns."
        )
    return sheet.select([ours.index(name) for name in theirs])

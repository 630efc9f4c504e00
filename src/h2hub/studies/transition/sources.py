"""Find the file of each of a region's tables, read it by column, and say which cell is wrong."""

import csv
import difflib
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.readers.documents import find_files
from h2hub.readers.request import listed, shown
from h2hub.readers.table import read_table
from h2hub.readers.words import fold
from h2hub.studies.transition import shipped
from h2hub.studies.transition.config import Transition

_YEARS = ("first_year", "last_year")
# The columns that a table needs, and those that it may have.
COLUMNS = {
    "years": (("year", "petrol_km_per_litre"), ("max_penetration",)),
    "periods": (("period", "hours_per_year"), ()),
    "zones": (("zone",), ("max_added_mw_per_year", "max_electrolysis_mw", "longitude", "latitude")),
    "fleet": (("zone", "vehicles", "growth_per_year"), ()),
    "load": (("zone", "year", "period", "load_mw"), ()),
    "prices": (
        ("year", "period", "price_per_mwh", "import_price_per_mwh", "export_price_per_mwh"),
        (),
    ),
    "generation": (
        ("zone", "name", "max_mw", "co2_t_per_mwh"),
        ("min_mw", "cost_per_mwh", "period", *_YEARS),
    ),
    "lines": (
        ("from_zone", "to_zone", "limit_mw", "resistance_pu", "reactance_pu"),
        ("reverse_limit_mw", "kind", *_YEARS),
    ),
    "interties": (
        ("zone", "max_import_mw", "max_export_mw"),
        ("min_import_mw", "min_export_mw", *_YEARS),
    ),
    "routes": (("from_zone", "to_zone", "distance_km"), ()),
}
_OPTIONAL = {
    "zones": "electrolysis can be built anywhere, at any rate",
    "lines": "no zone is connected",
    "interties": "there is no import or export",
    "routes": "no hydrogen is trucked",
}
PLACEHOLDER = "placeholder"
"""In `origin`, marks a figure that the import of a grid had to make up."""
_TEXT = ("zone", "from_zone", "to_zone", "period", "name", "kind")
_REMARKS = ("origin", "note")


class Columns:
    """One table, whose columns are checked against those of its kind."""

    def __init__(self, kind: str, source: TableFile):
        self.required, optional = COLUMNS[kind]
        known = (*self.required, *optional, *_REMARKS)
        self._table = table = read_table(source, f"transition.tables.{kind}", known)
        self.name = table.name
        self._header = {name: found for name in known if (found := table.find(name))}
        others = [column for column in table.columns if column not in self._header.values()]
        absent = [name for name in (*self.required, *optional) if name not in self._header]
        for column in others:
            # A mistyped limit must not pass as no limit.
            if close := difflib.get_close_matches(column.lower(), absent, n=1, cutoff=0.7):
                raise InputError(
                    f"{self.name}: the column {shown(column)} is unknown. Rename it to "
                    f"{close[0]}, or remove it."
                )
        if missing := [name for name in self.required if name in absent]:
            raise InputError(
                f"{self.name} lacks the column {', '.join(missing)}. It needs "
                f"{', '.join(self.required)}, and has {listed(table.columns)}."
            )
        if others:
            table.warnings.append(f"{self.name}: the columns {listed(others)} are not used.")
        self.warnings = table.warnings

    def __len__(self) -> int:
        return len(self._table)

    def fault(self, row: int, message: str) -> InputError:
        """An error that names the row's file and line."""
        return InputError(f"{self._table.locate(row)}: {message}")

    def text(self, column: str) -> list[str]:
        """A column's cells. An absent optional column is empty."""
        if column not in self._header:
            return [""] * len(self)
        cells = [str(cell) for cell in self._table.text(self._header[column])]
        if column in self.required and "" in cells:
            raise self.fault(cells.index(""), f"{column} is empty. Fill it in.")
        return cells

    def numbers(
        self, column: str, low: float, high: float, empty: Any = None, unread: Sequence[bool] = ()
    ) -> list[Any]:
        """`empty` stands for an empty cell of an optional column, and for the rows `unread`."""
        if column not in self._header:
            return [empty] * len(self)
        values = self._table.numbers(self._header[column])
        wrong = ~((values >= low) & (values <= high))
        if column not in self.required:
            wrong &= ~np.isnan(values)
        if any(unread):
            values, wrong = np.where(unread, np.nan, values), wrong & ~np.array(unread)
        if wrong.any():
            row = int(wrong.argmax())
            found = "has no value" if np.isnan(values[row]) else f"is {values[row]:g}"
            raise self.fault(row, f"{column} {found}. Give a number from {low:g} to {high:g}.")
        return [empty if np.isnan(value) else float(value) for value in values]

    def years(self, column: str = "year", empty: int | None = None) -> list[int]:
        """A column of whole years."""
        values = self.numbers(column, 1900, 2300, empty)
        for row, value in enumerate(values):
            if value != int(value):
                raise self.fault(row, f"{column} is {value:g}. Give a whole year.")
        return [int(value) for value in values]

    def places(self, column: str, names: Sequence[str], home: str) -> list[int]:
        """The position of each cell among `names`, which the table `home` lists. -1 if empty."""
        position = {"": -1} | {name: index for index, name in enumerate(names)}
        cells, folded = self.text(column), [fold(name) for name in names]
        for row, cell in enumerate(cells):
            if cell not in position and folded.count(fold(cell)) == 1:
                position[cell] = folded.index(fold(cell))
            if cell not in position:
                close = difflib.get_close_matches(cell, names, n=1)
                hint = f"Did you mean {shown(close[0])}?" if close else "Add it there, or use one."
                raise self.fault(
                    row, f"{column} {shown(cell)} is not in {home} ({listed(names, 12)}). {hint}"
                )
        return [position[cell] for cell in cells]

    def values(self) -> list[frozenset[tuple[str, str | float]]]:
        """Each row's filled cells, whatever the file's format and order of columns."""
        columns = {
            name: self._table.text(found) if name in _TEXT else self._table.numbers(found)
            for name, found in self._header.items()
            if name not in _REMARKS
        }
        rows = zip(*columns.values(), strict=True)
        return [_filled(zip(columns, row, strict=True)) for row in rows]

    def in_service(self, years: Sequence[int]) -> list[list[int]]:
        """For each row, the positions of the years from its first to its last."""
        spans = list(zip(self.years("first_year", 0), self.years("last_year", 9999), strict=True))
        for row, (first, last) in enumerate(spans):
            if first > last:
                raise self.fault(row, f"first_year {first} is after last_year {last}. Swap them.")
        return [[y for y, year in enumerate(years) if a <= year <= b] for a, b in spans]

    def rows_of(self, keys: Sequence[Hashable], say: Callable[[Any], str]) -> dict[Any, int]:
        """The row of each key, which may stand only once."""
        rows: dict[Any, int] = {}
        for row, key in enumerate(keys):
            if rows.setdefault(key, row) != row:
                raise self.fault(row, f"{say(key)} stands twice. Keep one row.")
        return rows

    def lookup(
        self, keys: Sequence[Hashable], wanted: Sequence[Hashable], say: Callable[[Any], str]
    ) -> list[int]:
        """The row of each wanted key, which must stand exactly once."""
        rows = self.rows_of(keys, say)
        if missing := [key for key in wanted if key not in rows]:
            more = f", and {len(missing) - 1:,} more" if len(missing) > 1 else ""
            raise InputError(f"{self.name} has no row for {say(missing[0])}{more}. Add it.")
        return [rows[key] for key in wanted]

    def ordered(self, low: str, high: str, most: float) -> tuple[list[float], list[float]]:
        """A column of minimums and one of maximums, checked against each other."""
        lows, highs = self.numbers(low, 0, most, 0.0), self.numbers(high, 0, most)
        for row, (a, b) in enumerate(zip(lows, highs, strict=True)):
            if a > b:
                raise self.fault(row, f"{low} {a:g} is above {high} {b:g}. Lower it.")
        return lows, highs


@dataclass
class Sources:
    """A region's open tables, and what to tell the user about them."""

    tables: dict[str, Columns]
    shipped: dict[str, str]
    """For each table that is a shipped one, or has only rows of one, its case."""
    notes: list[str]


def open_tables(settings: Transition) -> Sources:
    """Open each table: the file named for it, else the folder's, else the shipped case's."""
    folder, found = settings.region, Sources({}, {}, [])
    if folder.path and not Path(folder.path).expanduser().is_dir():
        raise InputError(
            f"transition.region.path: {folder.path} is not a folder. Name the folder that holds "
            "the tables, or give each file under transition.tables."
        )
    own_folder = folder.path is not None
    files = (
        find_files(folder.path, "transition.region")
        if folder.path
        else shipped.files_of(settings.case)
    )
    if unused := [file.name for file in files if file.stem.lower() not in COLUMNS]:
        found.notes.append(f"{folder.path}: {listed(unused)} is no table's name, and was not read.")
    for kind in COLUMNS:
        given = folder.model_dump(exclude_defaults=True, exclude={"path"}) if own_folder else {}
        given |= getattr(settings.tables, kind).model_dump(exclude_defaults=True)
        if "path" not in given:
            named = [str(file) for file in files if file.stem.lower() == kind]
            if len(named) > 1:
                raise InputError(f"{listed(named)} are all the table {kind}. Keep one.")
            if not named and kind not in _OPTIONAL:
                raise InputError(
                    f"{folder.path} has no {kind}.csv. Add it, with the columns "
                    f"{', '.join(COLUMNS[kind][0])}."
                )
            if not named:
                if own_folder:
                    found.notes.append(f"{folder.path} has no {kind}.csv: {_OPTIONAL[kind]}.")
                continue
            given["path"] = named[0]
        found.tables[kind] = _open(kind, TableFile(**given))
        rows = found.tables[kind].values()
        for case in shipped.CASES:
            ours = _shipped_rows(case, kind)
            if (same := sum(row in ours for row in rows)) == len(rows):
                found.shipped[kind] = case
            elif (case, kind) == ("ontario", "prices") and same:
                found.notes.append(
                    f"{found.tables[kind].name}: {same} of {len(rows)} rows are still the Ontario "
                    "case's, which are in CAD."
                )
    return found


def _open(kind: str, source: TableFile) -> Columns:
    try:
        return Columns(kind, source)
    except InputError as error:
        if kind in _OPTIONAL and "only a header" in str(error):
            raise InputError(f"{error} Or remove the file, if {_OPTIONAL[kind]}.") from None
        raise


def _shipped_rows(case: str, kind: str) -> set[frozenset[tuple[str, str | float]]]:
    texts = [path.read_text("utf-8") for path in shipped.files_of(case) if path.stem == kind]
    return {
        _filled(cell for cell in row.items() if cell[0] not in _REMARKS)
        for text in texts
        for row in csv.DictReader(text.splitlines())
    }


def _filled(cells: Iterable[tuple[str, Any]]) -> frozenset[tuple[str, str | float]]:
    """Rounded, as a workbook or a Parquet file may hold a number with other last digits."""
    return frozenset(
        (name, cell if name in _TEXT else float(f"{float(cell):.6g}"))
        for name, cell in cells
        if cell != "" and cell == cell
    )

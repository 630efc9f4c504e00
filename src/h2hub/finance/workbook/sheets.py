"""Tables of formulas for a spreadsheet, written with names in place of cell addresses.

In a formula, `[x]` is column x in the same row, `[x-]` the row before it or 0, `[x+]` the row after
it or 0, and `[x:]` the whole column. All such columns have one row for each year.
"""

import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName

from h2hub.output import atomic

MONEY, SHARE, RATIO, PLAIN = "#,##0;-#,##0;0", "0.00%", "0.000", "General"
_REFERENCE = re.compile(r"\[(\w+)([-+:]?)\]")
_BOLD, _INPUT = Font(name="Calibri", bold=True), Font(name="Calibri", color="0000FF")
_SHADE, RIGHT = PatternFill("solid", fgColor="E8E8E8"), Alignment(horizontal="right")
_WIDTH, _LINE_POINTS = 16, 15


class Formula(str):
    """Without its equals sign. Any other string is text, whatever it starts with."""


class Sheets:
    """A workbook whose formulas are resolved when it is saved."""

    def __init__(self, years: int, titles: Iterable[str]):
        self.book, self.years = Workbook(), years
        self.book.remove(self.book.active)
        for title in titles:
            self.book.create_sheet(title).sheet_format.defaultColWidth = _WIDTH
        self.columns: dict[str, tuple[str, str, int]] = {}
        """The sheet, letter and first row of each."""
        self.pending: list[tuple[Any, str, int]] = []

    def put(
        self, sheet: str, row: int, column: int, value: Any, shown: str = PLAIN, year: int = 0
    ) -> Any:
        """One cell."""
        cell = self.book[sheet].cell(row, column)
        if isinstance(value, Formula):
            self.pending.append((cell, value, year))
        elif isinstance(value, str):
            cell.value, cell.data_type = value, "s"
        elif value is not None:
            cell.value = float(value) + 0.0
        cell.number_format = shown
        return cell

    def input(self, sheet: str, row: int, column: int, value: Any, shown: str = PLAIN) -> Any:
        """A cell to change, in blue."""
        cell = self.put(sheet, row, column, value, shown)
        cell.font, cell.alignment = _INPUT, RIGHT
        return cell

    def title(self, sheet: str, row: int, text: str) -> None:
        """A line in bold."""
        self.put(sheet, row, 1, text).font = _BOLD

    def headings(self, sheet: str, row: int, texts: Sequence[str], first: int = 1) -> None:
        """Of a table."""
        for column, text in enumerate(texts, first):
            cell = self.put(sheet, row, column, text)
            side = "right" if column > 1 or text == "Year" else "left"
            cell.font, cell.fill = _BOLD, _SHADE
            cell.alignment = Alignment(horizontal=side, vertical="top", wrap_text=True)
            # Not every program fits a row to its wrapped text.
            own, lines = cell.parent.row_dimensions[row], len(textwrap.wrap(text, _WIDTH - 2))
            own.height = max(own.height or 0, _LINE_POINTS * lines)

    def remark(self, sheet: str, row: int, column: int, text: str | None) -> None:
        """Words beside a number."""
        self.put(sheet, row, column, text).alignment = Alignment(horizontal="left", indent=1)

    def name(self, name: str, cell: Any) -> None:
        """Let formulas call a cell by this name."""
        where = f"'{cell.parent.title}'!${cell.column_letter}${cell.row}"
        self.book.defined_names[name] = DefinedName(name, attr_text=where)

    def column(
        self, sheet: str, row: int, name: str, heading: str, values: Any, shown: str = MONEY
    ) -> int:
        """The next column of the table whose headings are in `row`: one formula for every year, or
        a value for each. Returns its number."""
        number = 1 + sum((s, r) == (sheet, row + 1) for s, _, r in self.columns.values())
        self.columns[name] = sheet, get_column_letter(number), row + 1
        self.headings(sheet, row, [heading], number)
        for year, value in enumerate([values] * self.years if isinstance(values, str) else values):
            if isinstance(value, str):
                self.put(sheet, row + 1 + year, number, Formula(value), shown, year)
            else:
                self.input(sheet, row + 1 + year, number, value, shown)
        return number

    def _resolved(self, formula: str, sheet: str, year: int) -> str:
        def address(found: re.Match[str]) -> str:
            home, letter, first = self.columns[found[1]]
            where = "" if home == sheet else f"'{home}'!"
            if found[2] == ":":
                return f"{where}${letter}${first}:${letter}${first + self.years - 1}"
            row = year + {"-": -1, "": 0, "+": 1}[found[2]]
            return f"{where}{letter}{first + row}" if 0 <= row < self.years else "0"

        return "=" + _REFERENCE.sub(address, formula)

    def save(self, path: Path) -> None:
        """It holds no results, so whatever opens it must calculate them."""
        for cell, formula, year in self.pending:
            cell.value = self._resolved(formula, cell.parent.title, year)
        with atomic(path) as scratch:
            self.book.save(scratch)

"""A table as a file holds it, with where each row came from; its columns and rows by name."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.readers import limits, words
from h2hub.readers.request import Request, listed, shown
from h2hub.readers.words import squeeze

# The apostrophe and ="..." are how spreadsheets are told that a cell is text.
_PADDING = " \t\n\r\x1a\0"
_AS_TEXT = r"""^="(.*)"$|^'([=+@-].*)$"""
# In days since 1970.
EPOCH_1900, EPOCH_1904 = -25569, -24107
_ODD_SPACE = "[\u00a0\u2000-\u200a\u202f\u205f\u3000]"
_INVISIBLE = "[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
_WIDE = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1B)}


def trim(cell: str) -> str:
    """A cell without padding, with one form for spaces, accents and East Asian wide digits."""
    if not cell.isascii():
        cell = re.sub(_ODD_SPACE, " ", re.sub(_INVISIBLE, "", cell))
        cell = unicodedata.normalize("NFC", cell).translate(_WIDE)
    return cell.strip(_PADDING)


def matches(texts: pa.Array, pattern: str) -> np.ndarray:
    """Which texts hold the pattern."""
    return np.asarray(pc.match_substring_regex(texts, pattern))


@dataclass
class Column:
    """Cells as codes into their distinct texts, so that each text is parsed once."""

    codes: np.ndarray
    levels: pa.Array
    exact: np.ndarray | None = None
    """Cells that the file stores as numbers (their text is empty); NaN elsewhere."""

    @classmethod
    def of_text(cls, cells: pa.Array | Sequence[str]) -> "Column":
        """A column of texts, trimmed."""
        texts = cells if isinstance(cells, pa.Array) else pa.array(cells, pa.string())
        encoded = texts.fill_null("").dictionary_encode()
        levels = encoded.dictionary.cast(pa.large_string())
        untrimmed, levels = levels, pc.utf8_trim(levels, _PADDING)
        if not pc.all(pc.string_is_ascii(levels), min_count=0).as_py():
            levels = pc.replace_substring_regex(levels, _INVISIBLE, "")
            levels = pc.utf8_trim(pc.replace_substring_regex(levels, _ODD_SPACE, " "), _PADDING)
            if matches(levels, "[\u0300-\u036f\u3099\u309a\uff0b-\uff1a]").any():
                levels = pa.array(map(trim, levels.to_pylist()), pa.large_string())
        if matches(levels, "^[=']").any():
            levels = pc.replace_substring_regex(levels, _AS_TEXT, r"\1\2")
        column = cls(encoded.indices.to_numpy(), levels)
        # Texts that differed only in such ways are now one.
        return column if levels.equals(untrimmed) else cls.join([column])

    @classmethod
    def of_numbers(cls, values: np.ndarray) -> "Column":
        """A column of stored numbers."""
        return replace(cls.repeat("", len(values)), exact=values)

    @classmethod
    def repeat(cls, text: str, rows: int) -> "Column":
        """A column with one text in every row."""
        return cls(np.broadcast_to(np.int32(0), rows), pa.array([text], pa.large_string()))

    @classmethod
    def join(cls, pieces: Sequence["Column"]) -> "Column":
        """One below the other."""
        levels = pa.concat_arrays([piece.levels for piece in pieces]).dictionary_encode()
        if len(levels.dictionary) == 1:
            codes = np.broadcast_to(np.int32(0), sum(map(len, pieces)))
        else:
            starts = np.cumsum([0, *(len(piece.levels) for piece in pieces)])
            merged = levels.indices.to_numpy()
            pairs = zip(starts, pieces, strict=False)
            codes = np.concatenate([merged[start:][piece.codes] for start, piece in pairs])
        exact = None
        if any(piece.exact is not None for piece in pieces):
            parts = [np.full(len(p), np.nan) if p.exact is None else p.exact for p in pieces]
            exact = np.concatenate(parts)
        return cls(codes, levels.dictionary, exact)

    def __len__(self) -> int:
        return len(self.codes)

    def take(self, rows: np.ndarray) -> "Column":
        """These rows only."""
        codes = self.codes[rows]
        used = np.zeros(len(self.levels), bool)
        used[codes] = True
        renumbered = np.cumsum(used, dtype=np.int32) - 1
        exact = None if self.exact is None else self.exact[rows]
        return Column(renumbered[codes], self.levels.filter(pa.array(used)), exact)

    def as_text(self) -> "Column":
        """The same cells with stored numbers written out."""
        if self.exact is None:
            return self
        typed = ~np.isnan(self.exact)
        numbers = pa.array(self.exact[typed]).dictionary_encode()
        texts = pa.array([_written(v) for v in numbers.dictionary.to_pylist()], pa.large_string())
        codes = self.codes.copy()
        codes[typed] = numbers.indices.to_numpy() + len(self.levels)
        both = Column(codes, pa.concat_arrays([self.levels, texts]))
        return Column.join([both.take(np.ones(len(self), bool))])

    def cell(self, row: int) -> str:
        """The text of one cell."""
        if self.exact is not None and not np.isnan(self.exact[row]):
            return _written(float(self.exact[row]))
        return str(self.levels[int(self.codes[row])].as_py())

    def empty(self) -> np.ndarray:
        """Which cells are empty."""
        blank: np.ndarray = pc.equal(self.levels, "").to_numpy(zero_copy_only=False)[self.codes]
        return blank if self.exact is None else blank & np.isnan(self.exact)

    def sample(self, size: int = 60) -> list[str]:
        """Cells that are not empty, from all over the column."""
        rows = np.flatnonzero(~self.empty())
        if len(rows) > size:
            # Golden-ratio steps fall into step with no daily or weekly pattern.
            rows = rows[np.sort((np.arange(size) * 0.6180339887 % 1 * len(rows)).astype(int))]
        return [self.cell(row) for row in rows.tolist()]


def _written(number: float) -> str:
    return str(int(number)) if number.is_integer() and abs(number) < 1e19 else repr(number)


@dataclass
class Sheet:
    """Columns under their headers, with the file and line of each row."""

    origins: list[str]
    """The files or worksheets that the rows came from."""
    headers: list[tuple[str, ...]]
    """For each column, its cells in the rows of the header."""
    columns: list[Column]
    lines: np.ndarray
    origin: np.ndarray
    overlong: np.ndarray
    """Rows with more cells than the header."""
    odd: np.ndarray
    """Rows with another number of cells than most."""
    preamble: list[str] = field(default_factory=list)
    separator: str | None = None
    """None for a workbook; a comma also for formats whose decimal mark is a point."""
    row_word: str = "line"
    tabs: list[str] = field(default_factory=list)
    """For each origin, its name as a sheet of a workbook or a list of a document."""
    stacked: bool = False
    """The last column was made of one column per hour or per day."""
    depths: dict[tuple[str, ...], float] = field(default_factory=dict)
    """In XML and JSON, by header: 0 for a row's own field, less for one of a record around it."""
    zone: str | None = None
    """The time zone that the file stores with its instants."""
    epoch: int = EPOCH_1900
    """The day that a spreadsheet's day numbers count from."""

    @classmethod
    def of(
        cls, name: str, headers: list[tuple[str, ...]], columns: list[Column], lines: np.ndarray
    ) -> "Sheet":
        """The sheet of one file, with as many columns as headers."""
        overlong = np.zeros(len(lines), bool)
        for extra in columns[len(headers) :]:
            overlong |= ~extra.empty()
        columns = columns[: len(headers)]
        columns += [Column.repeat("", len(lines))] * (len(headers) - len(columns))
        origin, odd = np.zeros(len(lines), np.int32), np.zeros(len(lines), bool)
        return cls([name], headers, columns, lines, origin, overlong, odd)

    @classmethod
    def join(cls, sheets: Sequence["Sheet"]) -> "Sheet":
        """One below the other; their columns must agree."""
        if len(sheets) == 1:
            return sheets[0]
        limits.check_shape(f"{sheets[0].name} with the rest", sum(map(len, sheets)), 1)
        return replace(
            sheets[0],
            origins=[sheet.origins[0] for sheet in sheets],
            tabs=[sheet.tab for sheet in sheets],
            columns=[Column.join(c) for c in zip(*(s.columns for s in sheets), strict=True)],
            lines=np.concatenate([sheet.lines for sheet in sheets]),
            origin=np.repeat(np.arange(len(sheets), dtype=np.int32), [len(s) for s in sheets]),
            overlong=np.concatenate([sheet.overlong for sheet in sheets]),
            odd=np.concatenate([sheet.odd for sheet in sheets]),
        )

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def name(self) -> str:
        """The file or files, for a message."""
        more = len(self.origins) - 1
        return self.origins[0] + (f" (and {more:,} more)" if more else "")

    @property
    def tab(self) -> str:
        """The name of the first sheet or list; empty for any other file."""
        return "".join(self.tabs[:1])

    @property
    def names(self) -> list[str]:
        """The header of each column, as one text."""
        return [" ".join(parts) or f"column {n}" for n, parts in enumerate(self.headers, 1)]

    def matching(self, name: str) -> list[int]:
        """The columns of that name, or else of that name in another case or spacing."""
        names, wanted = self.names, squeeze(name)
        same = [i for i, other in enumerate(names) if other == name]
        return same or [i for i, other in enumerate(names) if wanted and squeeze(other) == wanted]

    def depth(self, index: int) -> float:
        """How near a column is to the rows of a nested document; 0 is their own."""
        return self.depths.get(self.headers[index], 0)

    def locate(self, row: int) -> str:
        """The file and line of a row, for a message."""
        return f"{self.origins[self.origin[row]]}, {self.row_word} {self.lines[row]}"

    def cite(self, row: int, index: int) -> str:
        """A cell with its file, line and column, for a message."""
        cell, name = self.columns[index].cell(row), self.names[index]
        return f"{self.locate(row)}: {shown(cell)} in {shown(name)}"

    def take(self, rows: np.ndarray) -> "Sheet":
        """These rows only."""
        if rows.dtype == bool and rows.all():
            return self
        by_row = {x: getattr(self, x)[rows] for x in ("lines", "origin", "overlong", "odd")}
        return replace(self, columns=[column.take(rows) for column in self.columns], **by_row)

    def select(self, order: Sequence[int]) -> "Sheet":
        """These columns, in this order."""
        headers, columns = [self.headers[i] for i in order], [self.columns[i] for i in order]
        return replace(self, headers=headers, columns=columns)

    def without_blank_rows(self) -> "Sheet":
        """The rows that hold anything."""
        blank = ~self.overlong
        for column in self.columns:
            if blank.any():
                blank &= column.empty()
        return self.take(~blank)


def columns_named(sheet: Sheet, name: str) -> list[int]:
    """The columns of that name: whole, by one header row, without unit, or as `column 3`."""
    wanted = words.squeeze(name)
    if found := sheet.matching(name):
        return found
    for index, parts in enumerate(sheet.headers):
        short = [re.split(r"[(\[]", part)[0] for part in (*parts, " ".join(parts))]
        short += [re.sub(r"(?i)\bprices?\b", "", part) for part in short]
        if wanted and wanted in (*map(words.squeeze, (*parts, *short)), f"column{index + 1}"):
            found.append(index)
    return found


def one_column(sheet: Sheet, name: str, setting: str, request: Request[TableFile]) -> int:
    """The only column that a setting names, or an error that lists the choices."""
    found, names = columns_named(sheet, name), sheet.names
    if len(found) == 1:
        return found[0]
    if found:
        choices = ", ".join(f"{shown(names[i])} (column {i + 1})" for i in found[:30])
        raise InputError(
            f"{request.key}.{setting}: {shown(name)} fits several columns of {sheet.name}: "
            f"{choices}. Write the whole name, or the place, as in 'column {found[0] + 1}'."
        )
    raise InputError(
        f"{request.key}.{setting}: {sheet.name} has no column {shown(name)}. "
        f"{_suggestion(name, names)}Choose from {listed(names)}."
    )


def find_tab(tabs: list[str], name: str, request: Request[TableFile]) -> str:
    """The sheet or list of a document that the source's `sheet` names."""
    wanted = request.source.sheet or ""
    alike = (tab for tab in tabs if squeeze(tab) == squeeze(wanted))
    if (found := wanted if wanted in tabs else next(alike, None)) is None:
        raise request.ask(f"{name} has no sheet {shown(wanted)}, only {listed(tabs)}.", "sheet")
    return found


def keep_where(sheet: Sheet, request: Request[TableFile]) -> Sheet:
    """The rows that the source's `where` selects."""
    for name, value in request.source.where.items():
        index = one_column(sheet, name, "where", request)
        column = sheet.columns[index].as_text()
        levels = column.levels.to_pylist()
        for form in (trim, _plain, _number, without_unit):
            wanted = form(value)
            hits = np.array([form(level) == wanted for level in levels], bool)
            if hits.any() and (
                form is not without_unit or (hits.sum() == 1 and wanted == _plain(value))
            ):
                break
        else:
            raise InputError(
                f"{request.key}.where: no row of {sheet.name} has {shown(value)} in "
                f"{shown(sheet.names[index])}. {_suggestion(value, levels)}"
                f"Choose from {listed(sorted(levels))}."
            )
        sheet = sheet.take(hits[column.codes])
    return sheet


def refuse_overlong(sheet: Sheet) -> None:
    """Refuse a row with more cells than the header."""
    if sheet.overlong.any():
        raise InputError(
            f"{sheet.locate(int(np.argmax(sheet.overlong)))} has more cells than the header's "
            f"{len(sheet.headers)}. Put quotes around a cell that holds the separator, such as "
            "a number with a comma, or name every column."
        )


def without_unit(label: str) -> str:
    """A label without its case, accents and spacing, and without a unit in brackets."""
    return _plain(re.sub(r"\s[(\[][^()]*(/|W)[^()]*[)\]]$", "", label))


def _plain(text: str) -> str:
    return " ".join(words.fold(text).split())


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("nan")


def _suggestion(name: str, options: list[str]) -> str:
    close = difflib.get_close_matches(name, [option[:200] for option in options[:5000]], n=1)
    return f"Did you mean {shown(close[0])}? " if close else ""

"""A table as a file holds it: named columns of cells, and where each row came from."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from h2hub.readers import limits
from h2hub.readers.words import squeeze

# The apostrophe and ="..." are how spreadsheets are told that a cell is text.
_PADDING = " \t\n\r\u00a0\u202f\u2009\u200b\ufeff\x1a\0"
_AS_TEXT = r"""^="(.*)"$|^'([=+@-].*)$"""


_WIDE = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1B)}


def trim(cell: str) -> str:
    """Also gives one form to accents and to the wide digits of East Asian keyboards."""
    cell = cell.strip(_PADDING)
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_WIDE)


@dataclass
class Column:
    """Cells as codes into their distinct texts, so that each text is parsed once."""

    codes: np.ndarray
    levels: pa.Array
    exact: np.ndarray | None = None
    """Cells that the file stores as numbers (their text is empty); NaN elsewhere."""

    @classmethod
    def of_text(cls, cells: pa.Array | Sequence[str]) -> "Column":
        texts = cells if isinstance(cells, pa.Array) else pa.array(cells, pa.string())
        encoded = texts.fill_null("").dictionary_encode()
        levels = pc.utf8_trim(encoded.dictionary, _PADDING).cast(pa.large_string())

        if pc.any(
            pc.match_substring_regex(levels, "[\u0300-\u036f\u3099\u309a\uff0b-\uff1a]")
        ).as_py():
            levels = pa.array(map(trim, levels.to_pylist()), pa.large_string())
        if pc.any(pc.match_substring_regex(levels, "^[=']")).as_py():
            levels = pc.replace_substring_regex(levels, _AS_TEXT, r"\1\2")
        return cls(encoded.indices.to_numpy(), levels)

    @classmethod
    def of_numbers(cls, values: np.ndarray) -> "Column":
        return replace(cls.repeat("", len(values)), exact=values)

    @classmethod
    def repeat(cls, text: str, rows: int) -> "Column":
        return cls(np.broadcast_to(np.int32(0), rows), pa.array([text], pa.large_string()))

    @classmethod
    def join(cls, pieces: Sequence["Column"]) -> "Column":
        levels = pa.concat_arrays([piece.levels for piece in pieces]).dictionary_encode()
        if len(levels.dictionary) == 1:
            codes = np.broadcast_to(np.int32(0), sum(map(len, pieces)))
        else:
            starts = np.cumsum([0, *(len(piece.levels) for piece in pieces)])
            merged = levels.indices.to_numpy()
            codes = np.concatenate(
                [merged[start:][piece.codes] for start, piece in zip(starts, pieces, strict=False)]
            )
        exact = None
        if any(piece.exact is not None for piece in pieces):
            exact = np.concatenate(
                [np.full(len(p), np.nan) if p.exact is None else p.exact for p in pieces]
            )
        return cls(codes, levels.dictionary, exact)

    def __len__(self) -> int:
        return len(self.codes)

    def take(self, rows: np.ndarray) -> "Column":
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
        if self.exact is not None and not np.isnan(self.exact[row]):
            return _written(float(self.exact[row]))
        return str(self.levels[int(self.codes[row])].as_py())

    def empty(self) -> np.ndarray:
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
    tab: str | None = None
    stacked: bool = False
    """The last column was made of one column per hour or per day."""

    @classmethod
    def of(
        cls, name: str, headers: list[tuple[str, ...]], columns: list[Column], lines: np.ndarray
    ) -> "Sheet":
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
        more = len(self.origins) - 1
        return self.origins[0] + (f" (and {more:,} more)" if more else "")

    @property
    def names(self) -> list[str]:
        return [" ".join(parts) or f"column {n}" for n, parts in enumerate(self.headers, 1)]

    def matching(self, name: str) -> list[int]:
        """The columns of that name, or else of that name in another case or spacing."""
        names, wanted = self.names, squeeze(name)
        return [i for i, other in enumerate(names) if other == name] or [
            i for i, other in enumerate(names) if wanted and squeeze(other) == wanted
        ]

    def locate(self, row: int) -> str:
        return f"{self.origins[self.origin[row]]}, {self.row_word} {self.lines[row]}"

    def take(self, rows: np.ndarray) -> "Sheet":
        if rows.dtype == bool and rows.all():
            return self
        return replace(
            self,
            columns=[column.take(rows) for column in self.columns],
            lines=self.lines[rows],
            origin=self.origin[rows],
            overlong=self.overlong[rows],
            odd=self.odd[rows],
        )

    def without_blank_rows(self) -> "Sheet":
        blank = ~self.overlong
        for column in self.columns:
            if blank.any():
                blank &= column.empty()
        return self.take(~blank)

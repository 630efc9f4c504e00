"""Read separated text block by block: Arrow takes regular blocks, and csv the ragged ones."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from h2hub.errors import InputError
from h2hub.readers import limits
from h2hub.readers.header import SEARCHED_ROWS, find_header
from h2hub.readers.numbers import as_floats, is_number
from h2hub.readers.shapes import ZEROS, is_date
from h2hub.readers.sheet import Column, Sheet, trim
from h2hub.readers.words import squeeze

BLOCK = 2**22
# Above this size, decimals are kept as numbers and not as text, to save memory.
LARGE_BYTES = 2**25
_END = "\ue000"
_LONGEST_CELL_LINES = 20
_DECLARED = re.compile(r'"?sep=([^"])"?\W*', re.IGNORECASE)


def read_delimited(
    stream: TextIO, name: str, size: int, expect: Sequence[str] | None, decimal: str | None
) -> Sheet | None:
    """The table in a separated text; None if the text is empty."""
    blocks = _blocks(stream, name)
    text = next(blocks, "")
    lines = text.split("\n", SEARCHED_ROWS)[:SEARCHED_ROWS]
    separator = _separator(lines, expect or ())
    head = list(_records(lines, separator, name, 1))
    limits.check_shape(name, 0, max((len(row) for _, row in head), default=0))
    rows = [list(map(trim, row)) for _, row in head]
    if _DECLARED.fullmatch(lines[0]):
        rows[0] = []
    header = find_header(rows, expect)
    if header is None:
        return None
    line = head[header.body][0] if header.body < len(head) else len(lines) + 1
    body = "".join(text.split("\n", line - 1)[line - 1 :])

    pieces: list[list[Column]] = []
    numbers = []
    odd: list[int] = []
    for block in itertools.chain([body], blocks):
        count = block.count("\n")
        limits.check_shape(name, line + count, len(header.cells))
        cells = _regular(block, separator, count)
        if cells is None:
            at, cells, unusual = _ragged(block, separator, name, line, len(header.cells))
            odd += unusual
        else:
            at = np.arange(line, line + count, dtype=np.int32)
        pieces.append([_column(column, size > LARGE_BYTES, decimal) for column in cells])
        numbers.append(at)
        line += count
    columns = []
    while any(pieces):
        # Popping frees each column's pieces before the next is joined.
        pairs = zip(pieces, numbers, strict=True)
        parts = (p.pop(0) if p else Column.repeat("", len(n)) for p, n in pairs)
        columns.append(Column.join(list(parts)))
        pa.default_memory_pool().release_unused()
    sheet = Sheet.of(name, header.cells, columns, np.concatenate(numbers))
    sheet.preamble, sheet.separator = header.preamble, separator
    sheet.odd[np.searchsorted(sheet.lines, odd)] = True
    return sheet


def _blocks(stream: TextIO, name: str) -> Iterator[str]:
    """Whole lines, cut outside quotes."""
    while block := stream.read(BLOCK):
        inside = '"' in block and block.count('"') % 2 == 1
        for _ in range(_LONGEST_CELL_LINES):
            rest = stream.readline(limits.LINE_CHARACTERS + 1)
            limits.check(name, len(rest), limits.LINE_CHARACTERS, "characters in a line")
            block += rest
            inside ^= rest.count('"') % 2 == 1
            if not inside:
                break
        yield block if block.endswith("\n") else block + "\n"


def _separator(lines: list[str], expect: Sequence[str]) -> str:
    if declared := _DECLARED.fullmatch(lines[0]):
        return declared[1]
    lines = [line[:4000] for line in lines if line.strip()]
    lines = lines[:10] + lines[10:][-20:]
    sample = Counter(line.translate(ZEROS).replace("0", "1") for line in lines)

    def score(separator: str) -> tuple[int, int]:
        """The right separator leaves whole numbers and dates, and rows of one length."""
        typed, widths = 0, Counter[int]()
        for line, times in sample.items():
            row = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if len(row) > 1:
                typed += times * sum(is_number(c) or is_date(c) for c in map(trim, row))
                widths[len(row)] += times
        return typed, max(widths.values(), default=0)

    scores = {separator: score(separator) for separator in "\t;|,"}
    best = max(scores, key=lambda separator: scores[separator])
    # In a table of one column, spaces are part of the names.
    alone = bool(lines) and squeeze(lines[0]) in map(squeeze, expect)
    if not alone and 2 * scores[best][1] < sample.total() and score(" ")[0] > scores[best][0]:
        return " "
    return best if scores[best][1] else ","


def _records(
    lines: list[str], separator: str, name: str, first: int
) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of its first line."""
    ended = (line.strip(" ") + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for row in reader:
            if reader.line_num - done > _LONGEST_CELL_LINES or (len(row) and _END in row[-1][1:]):
                raise csv.Error
            yield first + done, row
            done = reader.line_num
    except csv.Error:
        raise InputError(
            f"{name}, line {first + done}: a quotation mark is not closed, or a cell is far too "
            "long. Correct the line."
        ) from None


def _regular(block: str, separator: str, count: int) -> list[pa.Array] | None:
    """None unless every line is one row and all have the same number of cells."""
    if count < 50 or separator == " " or not separator.isascii() or f'{separator} "' in block:
        return None
    first = block[: block.index("\n")]
    if not first or first.count(separator) > limits.COLUMNS or len(first) > 100_000:
        return None
    names = [str(n) for n, _ in enumerate(next(csv.reader([first], delimiter=separator)))]
    reading = arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=2**26)
    parsing = arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False)
    kinds = dict.fromkeys(names, pa.string())
    as_text = arrow_csv.ConvertOptions(column_types=kinds, check_utf8=False)
    content = pa.BufferReader(block.encode())
    try:
        table = arrow_csv.read_csv(content, reading, parsing, as_text)
    except pa.ArrowInvalid:
        return None
    return [c.combine_chunks() for c in table.columns] if table.num_rows == count else None


def _ragged(
    block: str, separator: str, name: str, line: int, width: int
) -> tuple[np.ndarray, list[pa.Array], list[int]]:
    """Line numbers, columns, and the lines with an unusual number of cells."""
    # An open quote swallows the end mark, which gives it away.
    lines = [*block.split("\n")[:-1], _END]
    records = [pair for pair in _records(lines, separator, name, line) if pair[1]][:-1]
    limits.check_shape(name, len(records), width)
    rows = [
        row if len(row) <= width else [*row[:width], "".join(row[width:])] for _, row in records
    ]
    columns = [pa.array(cells, pa.string()) for cells in itertools.zip_longest(*rows, fillvalue="")]
    widths = Counter(len(row) for _, row in records if len(row) > 1 and any(row))
    usual = max(widths, key=lambda count: widths[count], default=0)
    unusual = [number for number, row in records if len(row) != usual]
    return np.array([number for number, _ in records], np.int32), columns, unusual


def _column(cells: pa.Array, large: bool, decimal: str | None) -> Column:
    varied = large and len(cells[:1000].unique()) > 100
    values = as_floats(cells, decimal) if varied else None
    return Column.of_text(cells) if values is None else Column.of_numbers(values)

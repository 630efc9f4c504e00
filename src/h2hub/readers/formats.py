"""Tell a document's format from its content; read workbooks and Parquet, and pass on the rest."""

import io
import itertools
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from h2hub.config.files import TableFile, known_zone
from h2hub.errors import InputError
from h2hub.readers import limits
from h2hub.readers.delimited import read_delimited
from h2hub.readers.documents import WORKBOOK_PARTS, Document, find_encoding
from h2hub.readers.header import SEARCHED_ROWS, find_header
from h2hub.readers.request import Request, shown
from h2hub.readers.sheet import EPOCH_1900, EPOCH_1904, Column, Sheet, find_tab, trim
from h2hub.readers.trees import read_tree

# What stands before JSON or XML that was copied from a page.
_BEFORE_TREE = re.compile(r"\A(?:[\ufeff \t\n]|(?://|```).*\n)*")
# How each format says that days count from 1904. In the binary ones it is a bit of an early record.
_FROM_1904 = {
    "xl/workbook.xml": rb"date1904=.(?:1|true)",
    "content.xml": rb"null-date[^>]*.1904-01-01",
    "xl/workbook.bin": rb"\A.{0,300}?\x99\x01[\x0c-\x7f][%s]" % re.escape(bytes(range(1, 256, 2))),
    "xls": rb"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00",
}


def read_sheets(
    document: Document, request: Request[TableFile], expect: Sequence[str] | None
) -> list[Sheet]:
    """The tables of a document that have rows. `expect` is None for a series."""
    if document.is_workbook:
        sheets = list(read_workbook(document, request, expect))
    elif document.head(4) == b"PAR1":
        sheets = [read_parquet(document)]
    else:
        sheets = _read_text(document, request, expect)
    sheets = [sheet.without_blank_rows() for sheet in sheets]
    return [sheet for sheet in sheets if len(sheet) and sheet.columns]


def _read_text(
    document: Document, request: Request[TableFile], expect: Sequence[str] | None
) -> list[Sheet]:
    encoding = find_encoding(document, request)
    request.files[-1]["encoding"] = encoding
    try:
        with io.TextIOWrapper(document.open(), encoding) as stream:
            head = stream.read(2000)
            start = _BEFORE_TREE.sub("", head)
            stream.seek(0)
            if not re.match(r'<[?!]|<[\w:]+[ >](?![,;\t])|\{\s*"|\[\s*[\[{]', start):
                size, decimal = document.size, request.source.decimal
                sheet = read_delimited(stream, document.name, size, expect, decimal)
                return [] if sheet is None else [sheet]
            limits.check(document.name, document.size, limits.WHOLE_BYTES, "bytes")
            text = stream.read()[len(head) - len(start) :].rstrip().removesuffix("```")
            return read_tree(text, document.name, request, expect is None)
    except UnicodeError:
        raise request.ask(
            f"{document.name} is not {encoding} text throughout: it is damaged, or in another "
            "encoding, such as cp1250 or cp1252.",
            "encoding",
        ) from None


def read_workbook(
    document: Document, request: Request[TableFile], expect: Sequence[str] | None
) -> Iterator[Sheet]:
    """The table of each visible worksheet, or of the configured one."""
    limits.check(document.name, document.size, limits.WHOLE_BYTES, "bytes")
    worksheets, epoch = _worksheets(document, request), _epoch(document)
    for tab, rows in worksheets:
        name = f"{document.name}, sheet {shown(tab)}"
        head = [[trim(_text(cell)) for cell in row] for row in rows[:SEARCHED_ROWS]]
        header = find_header(head, expect)
        if header is None:
            continue
        columns = [_column(cells) for cells in itertools.zip_longest(*rows[header.body :])]
        lines = np.arange(header.body, len(rows), dtype=np.int32) + 1
        sheet = Sheet.of(name, header.cells, columns, lines)
        sheet.preamble, sheet.row_word, sheet.tabs = header.preamble, "row", [tab]
        sheet.epoch = epoch
        yield sheet


def _worksheets(document: Document, request: Request[TableFile]) -> list[tuple[str, list[Any]]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _check_extent(document)
        with document.open() as stream:
            book = CalamineWorkbook.from_filelike(stream)
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        tabs = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        if request.source.sheet is not None:
            tabs = [find_tab([sheet.name for sheet in sheets], document.name, request)]
        return [(t, book.get_sheet_by_name(t).to_python(skip_empty_area=False)) for t in tabs]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust is not an Exception.
        raise InputError(
            f"{document.name} is a damaged or password-protected workbook ({error}). "
            "Open it and save it again, as .xlsx or CSV."
        ) from None


def _epoch(document: Document) -> int:
    """The day that a workbook's numbers count from: in 1899, or in 1904 as on older Macs."""
    with document.open() as stream:
        if document.head(2) == b"PK":
            with zipfile.ZipFile(stream) as archive:
                part = min(WORKBOOK_PARTS.intersection(archive.namelist()))
                with archive.open(part) as member:
                    settings = member.read(2**22)
        else:
            part, settings = "xls", stream.read()
    return EPOCH_1904 if re.search(_FROM_1904[part], settings, re.DOTALL) else EPOCH_1900


def _check_extent(document: Document) -> None:
    """One stray cell far from the table would make the reader fill the rectangle between."""
    if document.head(2) != b"PK":
        return
    with document.open() as stream, zipfile.ZipFile(stream) as archive:
        for member in archive.infolist():
            if "worksheets/" not in member.filename or not member.filename.endswith(".xml"):
                continue
            with archive.open(member) as part:
                content = part.read(member.file_size)
            width = height = 0
            for cell in re.finditer(rb' r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>', content):
                width = max(width, int(cell[1], 36))
                height = max(height, int(cell[2]))
            letters = np.base_repr(width, 36)
            columns = sum((ord(c) - 64) * 26**n for n, c in enumerate(reversed(letters)))
            limits.check(document.name, columns * height, limits.SHEET_CELLS, "cells in a sheet")


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, date) and (cell.year < 1901 or f"{cell:%F}" == "1904-01-02"):
        # A time of 24:00 is stored as the first day of the spreadsheet's calendar.
        cell = timedelta(days=1)
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, datetime) and cell.year < 9999:
        # Times built by adding 1/24 drift by a fraction of a second.
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return "" if cell is None else str(cell)


def _column(cells: Sequence[Any]) -> Column:
    column = Column.of_text(["" if type(c) in (int, float) else _text(c) for c in cells])
    exact = np.array([c if type(c) in (int, float) else np.nan for c in cells], float)
    column.exact = None if np.isnan(exact).all() else exact
    return column


def read_parquet(document: Document) -> Sheet:
    """The table in a Parquet file."""
    import pyarrow.parquet as pq

    try:
        with document.open() as stream:
            file = pq.ParquetFile(stream)
            names, rows = file.schema_arrow.names, file.metadata.num_rows
            limits.check_shape(document.name, rows, len(names))
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            size = sum(group.total_byte_size for group in groups)
            limits.check(document.name, size, limits.FILE_BYTES, "unpacked bytes")
            zones = (kind.tz for kind in file.schema_arrow.types if pa.types.is_timestamp(kind))
            zone = next(filter(None, map(_local_zone, zones)), None)
            columns = []
            for index, name in enumerate(names):
                batches = file.iter_batches(2**20, columns=[name], use_threads=False)
                twin = names[:index].count(name)
                pieces = [_arrow_column(batch.column(twin)) for batch in batches]
                columns.append(Column.join(pieces or [Column.repeat("", 0)]))
                del pieces
                pa.default_memory_pool().release_unused()
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            f"{document.name} is a damaged Parquet file ({error}). Write or download it again."
        ) from None
    headers: list[tuple[str, ...]] = [(trim(name),) for name in names]
    sheet = Sheet.of(document.name, headers, columns, np.arange(1, rows + 1, dtype=np.int32))
    sheet.row_word, sheet.separator, sheet.zone = "row", ",", zone
    return sheet


def _local_zone(name: str | None) -> str | None:
    try:
        zone = known_zone((name or "UTC").removeprefix("dateutil/"))
    except ValueError:
        return None
    return None if zone.removeprefix("Etc/") in ("UTC", "UTC+00:00") else zone


def _arrow_column(cells: pa.Array) -> Column:
    kind = cells.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return Column.of_numbers(cells.cast(pa.float64(), safe=False).to_numpy(False))
    if pa.types.is_nested(kind):
        return Column.repeat("(nested)", len(cells))
    if pa.types.is_timestamp(kind):
        text = cells.cast(pa.timestamp("s"), safe=False).cast(pa.string())
        return Column.of_text(pc.binary_join_element_wise(text, "Z", "") if kind.tz else text)
    return Column.of_text(cells.cast(pa.string()))

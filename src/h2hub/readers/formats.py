"""Tell a document's format from its content, whatever its name ends in, and read its sheets."""

import io
import re
from collections.abc import Sequence

from h2hub.config.files import TableFile
from h2hub.readers import limits
from h2hub.readers.decoding import find_encoding
from h2hub.readers.delimited import read_delimited
from h2hub.readers.documents import Document
from h2hub.readers.request import Request
from h2hub.readers.sheet import Sheet
from h2hub.readers.trees import read_json, read_xml
from h2hub.readers.typed import read_parquet, read_workbook


def read_sheets(
    document: Document, request: Request[TableFile], expect: Sequence[str] | None
) -> list[Sheet]:
    """The tables of a document that have rows. `expect` is None for a series."""
    if document.is_workbook:
        sheets = list(read_workbook(document, request, expect))
    elif document.head(4) == b"PAR1":
        sheets = [read_parquet(document)]
    else:
        sheet = _read_text(document, request, expect)
        sheets = [] if sheet is None else [sheet]
    sheets = [sheet.without_blank_rows() for sheet in sheets]
    return [sheet for sheet in sheets if len(sheet) and sheet.columns]


def _read_text(
    document: Document, request: Request[TableFile], expect: Sequence[str] | None
) -> Sheet | None:
    encoding = find_encoding(document, request)
    request.files[-1]["encoding"] = encoding
    try:
        with io.TextIOWrapper(document.open(), encoding) as stream:
            start = stream.read(200).lstrip("\ufeff \t\n")
            stream.seek(0)
            if not re.match(r'<[?!]|<[\w:]+[ >](?![,;\t])|\{\s*"|\[\s*[\[{]', start):
                size, decimal = document.size, request.source.decimal
                return read_delimited(stream, document.name, size, expect, decimal)
            limits.check(document.name, document.size, limits.WHOLE_BYTES, "bytes")
            read = read_xml if start[0] == "<" else read_json
            return read(stream.read().lstrip("\ufeff \t\n"), document.name)
    except UnicodeError:
        raise request.doubt(
            f"{document.name} is not {encoding} text throughout: it is damaged, or in another "
            "encoding.",
            encoding="cp1250" if encoding == "cp1252" else "cp1252",
        ) from None

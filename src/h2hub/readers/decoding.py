"""Find the encoding of a text file."""

import codecs
import re

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.documents import Document
from h2hub.readers.request import Request, shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BAD = "\ufffd"
_CODE_PAGES = ("cp1252", "cp1250", "cp932", "cp1251", "gb18030", "cp949", "mac_roman", "cp850")


def find_encoding(document: Document, request: Request[TableFile]) -> str:
    head = document.head(4096)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if request.source.encoding:
        return request.source.encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if b"\0" in head.rstrip(b"\0") or head.startswith(b"%PDF"):
        raise InputError(
            f"{document.name} is not a table: it holds NUL bytes or binary data, and is not Excel, "
            "Parquet or a zip archive. Export it again as CSV."
        )
    sample = _not_utf8(document)
    if not sample:
        return "utf-8"
    if declared := re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", head):
        return declared[1].decode()
    read = sample.decode(errors="replace")
    if sum("\x7f" < character < _BAD for character in read) > 2 * read.count(_BAD):
        raise request.doubt(
            f"{document.name} mixes UTF-8 with another encoding, as in "
            f"{shown(next((line for line in read.splitlines() if _BAD in line), read))}. Retype "
            "that line, or name the encoding of the whole.",
            encoding="cp1252",
        )
    encoding = _code_page(sample)
    request.warn(
        f"Text that is not Unicode was read as {encoding}. If names look wrong, set "
        f"{request.key}.encoding."
    )
    return encoding


def _not_utf8(document: Document) -> bytes:
    """Some lines that are not ASCII, if the file is not UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    with document.open() as stream:
        while block := stream.read(2**22):
            try:
                decoder.decode(block)
            except UnicodeDecodeError:
                lines = [line[:2000] for line in block.splitlines() if not line.isascii()]
                return b"\n".join(lines[:100]) or b"\xff"
    return decoder.getstate()[0]


def _code_page(sample: bytes) -> str:
    readings = {}
    for page in _CODE_PAGES:
        try:
            readings[page] = sample.decode(page)
        except UnicodeDecodeError:
            continue
    # A header has too few letters for statistics, so known words and signs come first.
    best = max(readings, key=lambda page: _known(readings[page]))
    if _known(readings[best]) >= 5 or not re.search(rb"[\x80-\xff]{3}", sample):
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=list(readings)).best()
    return match.encoding if match else best


def _known(text: str) -> int:
    foreign = {word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()}
    # One character can match by chance.
    long = [word for word in sorted(foreign)[:200] if len(word) > 1]
    named = sum(words.PRICE(word) or words.DATE.whole(word) for word in long)
    return 5 * named + len(set(re.findall(r"[€£]\s*/|\([€£]\)|°[CF]|[äöü]|(?<=[a-zA-Z])é", text)))

"""Find a path's files, open archives without unpacking them to disk, and find encodings."""

import codecs
import difflib
import glob
import gzip
import hashlib
import io
import itertools
import lzma
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import BinaryIO

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.readers import limits, words
from h2hub.readers.request import Request, shown

_NOT_DATA = {".md", ".pdf", ".png", ".jpg", ".jpeg", ".doc", ".docx", ".html", ".htm", ".ini"}
_NOT_DATA |= {".db", ".xsd", ".xsl", ".yaml", ".yml", ".py", ".log", ".part", ".tmp", ".bak"}
WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_BROKEN = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_BAD = "\ufffd"
_CODE_PAGES = ("cp1252", "cp1250", "cp932", "cp1251", "gb18030", "cp949", "mac_roman", "cp850")


@dataclass
class Document:
    """A file, or a member of an archive."""

    name: str
    content: Path | bytes
    is_workbook: bool = False

    def open(self) -> BinaryIO:
        """The content, as a stream of bytes."""
        if isinstance(self.content, bytes):
            return io.BytesIO(self.content)
        return self.content.open("rb")

    @property
    def size(self) -> int:
        """The length in bytes."""
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    def head(self, size: int) -> bytes:
        """The first bytes."""
        with self.open() as stream:
            return stream.read(size)


def _is_data(name: PurePath) -> bool:
    """False for the hidden files, lock files and documents that lie among data files."""
    hidden = any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in name.parts)
    about = name.name.lower().startswith(("readme", "license", "licence"))
    return not (hidden or about or name.suffix.lower() in _NOT_DATA)


def find_files(path: str, key: str) -> list[Path]:
    """The files of a file name, folder (with its subfolders) or glob, sorted by name."""
    try:
        return _find(Path(path.replace("\\", "/")).expanduser(), f"{key}.path")
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{key}.path: cannot look up {path}: {error}. Check the path.") from None


def _find(path: Path, key: str) -> list[Path]:
    # An accent is one character or two, by the system that wrote the name.
    forms = (Path(unicodedata.normalize(form, str(path))) for form in ("NFC", "NFD"))
    path = next((form for form in (path, *forms) if form.exists()), path)
    if path.is_file():
        return [path]
    if path.is_dir():
        found = _data_files(path.rglob("*"), path, key)
        if not found:
            raise InputError(f"{key}: the folder {path} holds no data files. Put them there.")
        return found
    if path.exists():
        raise InputError(f"{key}: {path} is not an ordinary file. Save its content to one.")
    if not any(character in str(path) for character in "*?["):
        raise InputError(f"{key}: {path} does not exist. {_remedy(path)}")
    # Brackets are more often part of a name than a character class.
    for pattern in (str(path).replace("[", "[[]"), str(path)):
        matches = map(Path, glob.iglob(pattern, recursive=True))  # noqa: PTH207
        if found := _data_files(matches, None, key):
            return found
    raise InputError(f"{key}: no file matches {path}. {_remedy(path)}")


def _data_files(paths: Iterable[Path], folder: Path | None, key: str) -> list[Path]:
    listed = list(itertools.islice(paths, limits.FILES + 1))
    limits.check(key, len(listed), limits.FILES, "files")
    names = {path: path.relative_to(folder) if folder else PurePath(path.name) for path in listed}
    return sorted(path for path in listed if _is_data(names[path]) and path.is_file())


def _remedy(path: Path) -> str:
    if os.access(path.parent, os.R_OK) and path.parent.is_dir():
        names = {words.fold(e.name): e for e in itertools.islice(path.parent.iterdir(), 2000)}
        if close := difflib.get_close_matches(words.fold(path.name), names, n=1, cutoff=0.75):
            return f"Did you mean {names[close[0]]}?"
    return f"Correct the path; a relative one starts from {Path.cwd()}."


def documents(request: Request[TableFile]) -> Iterator[Document]:
    """Every file of the source, with archives opened."""
    if not (files := request.paths):
        if request.source.path is None:
            raise request.ask(f"{request.key} names no file.", "path")
        files = find_files(request.source.path, request.key)
    unpacker = _Unpacker()
    distinct_names = len({path.name for path in files}) == len(files)
    for path in files:
        document = Document(path.name if distinct_names else path.as_posix(), path)
        try:
            limits.check(document.name, document.size, limits.FILE_BYTES, "bytes")
            with path.open("rb") as stream:
                digest = hashlib.file_digest(stream, "sha256").hexdigest()
        except OSError as error:
            raise InputError(
                f"{request.key}.path: cannot open {path}: {error.strerror}. "
                "Check its name and permissions."
            ) from None
        request.files.append({"name": document.name, "sha256": digest})
        yield from unpacker.unpack(document, 0)


class _Unpacker:
    """Counts across archives, so that many small ones cannot add up to a bomb."""

    size = members = 0

    def unpack(self, document: Document, depth: int) -> Iterator[Document]:
        magic = document.head(4)
        document.is_workbook = magic == b"\xd0\xcf\x11\xe0"
        if not magic.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b")):
            yield document
            return
        limits.check(document.name, depth, limits.ARCHIVE_DEPTH, "archives within archives")
        try:
            inner = self._unzip(document) if magic[:2] == b"PK" else self._gunzip(document)
            for member in inner:
                yield from [member] if member.is_workbook else self.unpack(member, depth + 1)
        except _BROKEN as error:
            raise InputError(
                f"{document.name} is a damaged or password-protected archive ({error}). "
                "Download it again, or unpack it yourself."
            ) from None

    def _add(self, name: str, size: int) -> None:
        self.size += size
        limits.check(name, self.size, limits.UNPACKED_BYTES, "unpacked bytes")

    def _gunzip(self, document: Document) -> Iterator[Document]:
        pieces = []
        with document.open() as stream, gzip.open(stream) as unpacked:
            while piece := unpacked.read(2**24):
                self._add(document.name, len(piece))
                pieces.append(piece)
        yield Document(document.name, b"".join(pieces))

    def _unzip(self, document: Document) -> Iterator[Document]:
        with document.open() as stream, zipfile.ZipFile(stream) as archive:
            members = sorted(archive.infolist(), key=lambda member: member.filename)
            size = sum(member.file_size for member in members)
            if WORKBOOK_PARTS & set(archive.namelist()):
                limits.check(document.name, size, limits.WHOLE_BYTES, "unpacked bytes")
                yield Document(document.name, document.content, is_workbook=True)
                return
            self.members += len(members)
            limits.check(document.name, self.members, limits.FILES, "files")
            self._add(document.name, size)
            members = [m for m in members if not m.is_dir() and _is_data(PurePath(m.filename))]
            if not members:
                raise InputError(f"{document.name} holds no data files. Download it again.")
            for member in members:
                with archive.open(member) as unpacked:
                    # Asking for the declared size bounds a member that lies about it.
                    content = unpacked.read(member.file_size)
                yield Document(f"{document.name}: {member.filename}", content)


def find_encoding(document: Document, request: Request[TableFile]) -> str:
    """The encoding of a text, from its mark, the configuration or its bytes."""
    head = document.head(4096)
    for encoding, marks in _MARKS.items():
        if head.startswith(marks):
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
        raise request.ask(
            f"{document.name} mixes UTF-8 with another encoding, as in "
            f"{shown(next((line for line in read.splitlines() if _BAD in line), read))}. Retype "
            "that line, or name the encoding of the whole, such as cp1252.",
            "encoding",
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
        with suppress(UnicodeDecodeError):
            readings[page] = sample.decode(page)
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

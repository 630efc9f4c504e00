"""Open files and the members of archives. Nothing is ever unpacked to disk."""

import gzip
import hashlib
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.readers import limits
from h2hub.readers.paths import find_files, is_data
from h2hub.readers.request import Request

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_BROKEN = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)


@dataclass
class Document:
    name: str
    content: Path | bytes
    is_workbook: bool = False

    def open(self) -> BinaryIO:
        if isinstance(self.content, bytes):
            return io.BytesIO(self.content)
        return self.content.open("rb")

    @property
    def size(self) -> int:
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)


def documents(request: Request[TableFile], files: Sequence[Path] | None) -> Iterator[Document]:
    if not files:
        if request.source.path is None:
            raise request.doubt(f"{request.key} names no file.", path="my-file.csv")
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

    def __init__(self) -> None:
        self.size = 0
        self.members = 0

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
            if _WORKBOOK_PARTS & set(archive.namelist()):
                limits.check(document.name, size, limits.WHOLE_BYTES, "unpacked bytes")
                yield Document(document.name, document.content, is_workbook=True)
                return
            self.members += len(members)
            limits.check(document.name, self.members, limits.FILES, "files")
            self._add(document.name, size)
            members = [m for m in members if not m.is_dir() and is_data(PurePosixPath(m.filename))]
            if not members:
                raise InputError(f"{document.name} holds no data files. Download it again.")
            for member in members:
                with archive.open(member) as unpacked:
                    # Asking for the declared size bounds a member that lies about it.
                    content = unpacked.read(member.file_size)
                yield Document(f"{document.name}: {member.filename}", content)

"""Turn a configured path into the files that it names."""

import difflib
import glob
import itertools
import os
from collections.abc import Iterable
from pathlib import Path, PurePath

from h2hub.errors import InputError
from h2hub.readers import limits

_NOT_DATA = {".md", ".pdf", ".png", ".jpg", ".jpeg", ".doc", ".docx", ".html", ".htm", ".ini"}
_NOT_DATA |= {".db", ".xsd", ".xsl", ".yaml", ".yml", ".py", ".log", ".part", ".tmp", ".bak"}


def is_data(name: PurePath) -> bool:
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
    return sorted(
        path
        for path in listed
        if is_data(path.relative_to(folder) if folder else PurePath(path.name)) and path.is_file()
    )


def _remedy(path: Path) -> str:
    if os.access(path.parent, os.R_OK) and path.parent.is_dir():
        names = [entry.name for entry in itertools.islice(path.parent.iterdir(), 2000)]
        if close := difflib.get_close_matches(path.name, names, n=1, cutoff=0.75):
            return f"Did you mean {path.parent / close[0]}?"
    return f"Correct the path; a relative one starts from {Path.cwd()}."

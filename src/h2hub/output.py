"""Write results whole or not at all."""

import io
import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from operator import methodcaller
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from h2hub.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")

FORMAT_VERSION = 1
_PAUSES_SECONDS = (0.01, 0.03, 0.1, 0.3, 1)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NAME_COLUMNS = ("scenario", "zone", "from_zone", "to_zone", "line", "where", "period", "name")
before_publishing: list[Callable[[], None]] = []
"""Each may raise, to keep a finished file from taking its place."""


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` once the block has ended well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        yield scratch
        for check in before_publishing:
            check()
        _when_free(lambda: scratch.replace(path))
    finally:
        scratch.unlink(missing_ok=True)


def _when_free(use: Callable[[], T]) -> T:
    """Windows refuses a file for the moment in which another process reads or replaces it."""
    for pause in _PAUSES_SECONDS if sys.platform == "win32" else ():
        try:
            return use()
        except PermissionError:
            time.sleep(pause)
    return use()


def print_any_character() -> None:
    """Escape what the console's encoding lacks, where `print` would fail."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text."""
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    """Strict JSON: a NaN or an infinity is an error."""
    content, as_list = {"format_version": FORMAT_VERSION, **content}, methodcaller("tolist")
    text = json.dumps(content, indent=1, allow_nan=False, ensure_ascii=False, default=as_list)
    write_text(path, text + "\n")


def read_json(path: Path) -> dict[str, Any]:
    """What `write_json` wrote, unless a later version did."""
    content: dict[str, Any] = json.loads(_when_free(lambda: path.read_text("utf-8")))
    if content.pop("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        raise InputError(f"{path} was written by a later h2hub. Upgrade h2hub to read it.")
    return content


def write_csv(path: Path, table: "pd.DataFrame") -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    table = _map_text(table, _as_text)
    with atomic(path) as scratch:
        table.to_csv(scratch, index=False, float_format="%.12g", lineterminator="\n")


def read_csv(path: Path) -> "pd.DataFrame":
    """What `write_csv` wrote. Names such as 001 and NA stay text."""
    import pandas as pd

    names = dict.fromkeys(_NAME_COLUMNS, str)
    table = pd.read_csv(path, dtype=names, keep_default_na=False, na_values=[""])
    return _map_text(table, _as_given)


def _map_text(table: "pd.DataFrame", change: Any) -> "pd.DataFrame":
    table = table.rename(columns=change)
    for name in table.columns:
        if table[name].dtype.kind == "O":
            table[name] = table[name].map(change)
    return table


def _as_given(cell: Any) -> Any:
    guarded = isinstance(cell, str) and cell[:1] == "'" and cell[1:].startswith(_FORMULA_STARTS)
    return cell[1:] if guarded else cell


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell

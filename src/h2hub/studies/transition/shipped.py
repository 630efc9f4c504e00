"""The cases that come with h2hub. Imports nothing heavy: the Snakefile uses it."""

import hashlib
from pathlib import Path
from typing import get_args

from h2hub.errors import InputError
from h2hub.output import atomic
from h2hub.studies.transition.config import ShippedCase

CASES: tuple[str, ...] = get_args(ShippedCase)


def files_of(case: str) -> list[Path]:
    """The tables of a shipped case."""
    if case not in CASES:
        raise InputError(f"There is no transition case {case!r}. Choose {' or '.join(CASES)}.")
    return sorted((Path(__file__).parent / "cases" / case).glob("*.csv"))


def digest() -> str:
    """Changes when a shipped table does."""
    found = hashlib.sha256()
    for path in (path for case in CASES for path in files_of(case)):
        found.update(path.name.encode() + path.read_bytes())
    return found.hexdigest()[:16]


def copy_case(case: str, folder: Path) -> list[Path]:
    """Copy a case's tables for editing, and overwrite nothing. `transition.region.path` then
    names the folder."""
    copies = {source: folder / source.name for source in files_of(case)}
    if taken := [target for target in copies.values() if target.exists()]:
        raise InputError(f"{taken[0]} exists already. Choose another folder, or remove the file.")
    try:
        for source, target in copies.items():
            with atomic(target) as scratch:
                scratch.write_bytes(source.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another.") from None
    return list(copies.values())

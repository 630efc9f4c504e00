"""Find the file of each table: the user's, or a shipped case's."""

from dataclasses import dataclass
from pathlib import Path

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.readers.documents import find_files
from h2hub.readers.request import listed
from h2hub.studies.transition import shipped
from h2hub.studies.transition.columns import COLUMNS, Columns
from h2hub.studies.transition.config import Transition

_OPTIONAL = {
    "zones": "electrolysis can be built anywhere, at any rate",
    "lines": "no zone is connected",
    "interties": "there is no import or export",
    "routes": "no hydrogen is trucked",
}


@dataclass
class Sources:
    tables: dict[str, Columns]
    shipped: dict[str, str]
    """For each table that is a shipped one or an unchanged copy, its case."""
    notes: list[str]


def open_tables(settings: Transition) -> Sources:
    folder, found = settings.region, Sources({}, {}, [])
    if folder.path and not Path(folder.path).expanduser().is_dir():
        raise InputError(
            f"transition.region.path: {folder.path} is not a folder. Name the folder that holds "
            "the tables, or give each file under transition.tables."
        )
    own_folder = folder.path is not None
    files = (
        find_files(folder.path, "transition.region")
        if folder.path
        else shipped.files_of(settings.case)
    )
    if unused := [file.name for file in files if file.stem.lower() not in COLUMNS]:
        found.notes.append(f"{folder.path}: {listed(unused)} is no table's name, and was not read.")
    for kind in COLUMNS:
        given = folder.model_dump(exclude_defaults=True, exclude={"path"}) if own_folder else {}
        given |= getattr(settings.tables, kind).model_dump(exclude_defaults=True)
        if "path" not in given:
            named = [str(file) for file in files if file.stem.lower() == kind]
            if len(named) > 1:
                raise InputError(f"{listed(named)} are all the table {kind}. Keep one.")
            if not named and kind not in _OPTIONAL:
                raise InputError(
                    f"{folder.path} has no {kind}.csv. Add it, with the columns "
                    f"{', '.join(COLUMNS[kind][0])}."
                )
            if not named:
                if own_folder:
                    found.notes.append(f"{folder.path} has no {kind}.csv: {_OPTIONAL[kind]}.")
                continue
            given["path"] = named[0]
        found.tables[kind] = _open(kind, TableFile(**given))
        if case := _copy_of(kind, Path(given["path"]).expanduser()):
            found.shipped[kind] = case
    return found


def _open(kind: str, source: TableFile) -> Columns:
    try:
        return Columns(kind, source)
    except InputError as error:
        if kind in _OPTIONAL and "only a header" in str(error):
            raise InputError(f"{error} Or remove the file, if {_OPTIONAL[kind]}.") from None
        raise


def _copy_of(kind: str, path: Path) -> str | None:
    for case in shipped.CASES if path.is_file() else ():
        for ours in shipped.files_of(case):
            alike = ours.stem == kind and ours.stat().st_size == path.stat().st_size
            if alike and ours.read_bytes() == path.read_bytes():
                return case
    return None

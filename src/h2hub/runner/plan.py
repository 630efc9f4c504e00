"""What the Snakefile needs before any step runs. Imports nothing heavy."""

import hashlib
import os
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO, Any

import filelock

from h2hub.config.load import walk
from h2hub.config.root import Config, dump_sections
from h2hub.errors import InputError
from h2hub.job import ERRORS_ARE_COLLECTED
from h2hub.readers.documents import find_files
from h2hub.runner import reruns
from h2hub.studies import STUDIES
from h2hub.timeseries import ontario

SUBFOLDER = "H2HUB_SUBFOLDER"
"""Names the folder, within the case's results, of one point of a sweep."""
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^ *(?:from|import) (h2hub[\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE)


class Plan:
    """Raises InputError for a missing file or a year that cannot be downloaded."""

    def __init__(self, config: Config):
        self.config = config
        self.folder = "/".join(filter(None, ["results", config.name, os.environ.get(SUBFOLDER)]))
        self.from_table = config.scenarios.source == "file"
        self._files = {
            key: find_files(vars(section)["path"], key)
            for key, section in walk(config)
            if getattr(section, "path", None)
        }
        years, where = config.prices.first_and_last_year, config.downloads
        self.remotes: dict[str, list[ontario.Remote]] = {}
        if config.prices.source == "ieso":
            self.remotes["prices"] = ontario.ieso_files(ontario.IESO_PRICES, years, where)
        if config.grid_demand.source == "ieso" and not config.demand_response_hours.path:
            self.remotes["grid_demand"] = ontario.ieso_files(ontario.IESO_DEMAND, years, where)
        if config.gas_prices.source == "henry_hub":
            self.remotes["gas_prices"] = [ontario.henry_hub_file(where)]
        self.studies = [STUDIES[name].files(config) for name in config.studies]
        self._lock: IO[bytes] | None = None

    def to_fetch(self) -> list[ontario.Remote]:
        """The downloads that are not there yet."""
        return [r for remotes in self.remotes.values() for r in remotes if not r.path.exists()]

    def raw_files(self, section: str) -> list[str]:
        """The sample's or the downloaded files of a section."""
        if getattr(self.config, section).source == "sample":
            return [f"{self.folder}/data/sample/{section}.csv"]
        return [str(remote.path) for remote in self.remotes.get(section, [])]

    def files(self, *kinds: str) -> list[str]:
        """The studies' files of these kinds, which are fields of `Files`."""
        names = (name for kind in kinds for study in self.studies for name in getattr(study, kind))
        return [f"{self.folder}/{name}" for name in dict.fromkeys(names)]

    def prepared(self, *studies: str) -> dict[str, Any]:
        """What the studies read before their first solve."""
        return {
            name: f"{self.folder}/{given}"
            if isinstance(given, str)
            else [f"{self.folder}/{file}" for file in given]
            for study in studies
            for name, given in STUDIES[study].files(self.config).prepared.items()
        }

    def step(
        self,
        call: str,
        *sections: str,
        of_prices: bool = False,
        sample: bool | None = None,
        of_each_study: str = "",
    ) -> dict[str, Any]:
        """A rule's parameter: it changes when the step's settings, user's files or code do.

        A user's files count by content and not as Snakemake inputs, which cannot hold every name.
        A study with data of its own says by `sample` whether that data is synthetic.
        `of_each_study` names a module that the step loads from every study's folder.
        """
        modules = [call.split(":")[0]]
        if of_each_study:
            modules += [f"studies.{name}.{of_each_study}" for name in self.config.studies]
        if sample is None:
            sample = self.config.prices.source == "sample" and (of_prices or not self.from_table)
        return {
            "call": call,
            "settings": dump_sections(self.config, sections),
            "sample": sample,
            "files": {
                key: _digest(tuple(files))
                for key, files in self._files.items()
                if key.split(".")[0] in sections
            },
            "code": _digest(tuple(sorted(code_of(*modules)))),
        }

    def start(self) -> None:
        """Hold the results folder. Unlike Snakemake's lock, this one dies with its process."""
        self._lock = _lock(self.folder)
        reruns.begin(Path(self.folder), self.step("job:Job", *vars(self.config)))
        for leftover in [*self._error_files(), *Path(self.folder).rglob(".*.part*")]:
            leftover.unlink()
        os.environ[ERRORS_ARE_COLLECTED] = "1"

    def errors(self) -> list[str]:
        """The messages of the steps that failed in this run."""
        return list(dict.fromkeys(file.read_text("utf-8") for file in self._error_files()))

    def _error_files(self) -> list[Path]:
        return sorted(Path(self.folder, "logs").glob("*.error"))


def plan_of(config: Config, *, dry_run: bool = False) -> Plan:
    """The plan. If it fails, any results of the case are known to be of other settings."""
    try:
        return Plan(config)
    except InputError:
        folder = Path("results", config.name, os.environ.get(SUBFOLDER, ""))
        if not dry_run and folder.is_dir():
            with suppress(InputError, OSError), _lock(str(folder)):
                reruns.begin(folder, {"settings": dump_sections(config)})
        raise


def _lock(folder: str) -> IO[bytes]:
    Path(folder, "logs").mkdir(parents=True, exist_ok=True)
    lock = Path(folder, ".lock").open("ab")  # noqa: SIM115
    with suppress(OSError):  # Some network file systems have no locks.
        if not filelock.lock_descriptor(lock.fileno(), blocking=False):
            lock.close()
            raise InputError(
                f"Another run is writing {folder}. Wait for it, or choose another name."
            )
    return lock


@cache
def _digest(files: tuple[Path, ...]) -> str:
    digest = hashlib.sha256()
    for path in files:
        try:
            with path.open("rb") as file:
                digest.update(path.name.encode(errors="replace"))
                digest.update(hashlib.file_digest(file, "sha256").digest())
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return digest.hexdigest()[:16]


def code_of(*modules: str) -> set[Path]:
    """The files of modules and of all in this package that they import, with any of the same stem.

    The configuration's classes are left out: a step sees them as its settings.
    """
    names, pending = set[str](), {f"h2hub.{module}" for module in modules}
    while pending:
        names |= pending
        pending = {other for name in pending for other in _module(name)[1]} - names
    return {file for name in names for file in _module(name)[0]}


@cache
def _module(name: str) -> tuple[list[Path], list[str]]:
    """Its files, and the names that it imports. A name that is no module has neither."""
    parts = name.split(".")
    path = _PACKAGE.joinpath(*parts[1:])
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    if not parts[1:] or "config" in parts or not path.is_file():
        return [], []
    return list(path.parent.glob(f"{path.stem}.*")), _imports(path)


def _imports(path: Path) -> list[str]:
    """By pattern, since parsing every module would delay each start of Snakemake."""
    return [
        name
        for module, names in _IMPORT.findall(path.read_text("utf-8"))
        for name in (module, *(f"{module}.{word}" for word in re.findall(r"\w+", names)))
    ]

"""What each result was made with, kept beside it so that none is taken for another case's.

Every job keeps one record: its settings, a digest of all that it depends on, and the records of its
inputs. Until it is `finished`, a record is the job's claim on its outputs.
"""

import hashlib
import json
import time
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from h2hub import output
from h2hub.errors import InputError

Record = dict[str, Any]
FOLDER = ".fingerprints"


class SupersededError(Exception):
    """A later run has taken over this job's outputs."""


def digest(content: Any) -> str:
    """Of plain data."""
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=list).encode()).hexdigest()[
        :16
    ]


def settings_of(step: Mapping[str, Any]) -> dict[str, str]:
    """A digest for each key of a step's sections, and for each of its user's files."""
    found = {f"{key} (its file)": value for key, value in step.get("files", {}).items()}
    for name, section in step["settings"].items():
        values = section.items() if isinstance(section, Mapping) else [("", section)]
        found |= {f"{name}.{key}".rstrip("."): digest(value) for key, value in values}
    return found


def records(folder: Path) -> dict[str, Record]:
    """By job, the earliest first. A damaged one counts as missing."""
    found: dict[str, Record] = {}
    for file in (folder / FOLDER).glob("[!.]*.json"):
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            record = output.read_json(file)
            found[file.stem] = record | {
                "started": float(record["started"]),
                "settings": dict(record["settings"]),
            }
    return dict(sorted(found.items(), key=lambda item: item[1]["started"]))


def _makers(known: Mapping[str, Record]) -> dict[str, Record]:
    return {file: record for record in known.values() for file in record.get("claims", [])}


def outdated(known: Mapping[str, Record], record: Record) -> list[str]:
    """The inputs that have been made anew, and differently, since this job read them."""
    makers = _makers(known)
    return [x for x, made in record["inputs"].items() if x in makers and makers[x]["id"] != made]


def note_settings(folder: Path, step: Mapping[str, Any]) -> None:
    """Record the settings that a run was started with, as the latest."""
    record = {"started": time.time(), "settings": settings_of(step)}
    output.write_json(folder / FOLDER / "run.json", record)


def note_result(folder: Path, job: str, settings: Mapping[str, str], files: Iterable[str]) -> None:
    """Record files that no rule makes, with the digests of the settings that they rest on."""
    record = {"started": time.time(), "settings": settings, "inputs": {}, "claims": list(files)}
    output.write_json(folder / FOLDER / f"{job}.json", record | {"finished": True})


def why_stale(folder: Path, name: str) -> str | None:
    """Why a result does not belong to the latest settings. None if it does, or has no record."""
    known = records(folder)
    makers, latest = (
        _makers(known),
        {k: v for one in known.values() for k, v in one["settings"].items()},
    )

    @cache
    def reason(file: str) -> str | None:
        if (record := makers.get(file)) is None:
            return None
        if not record.get("finished"):
            return f"the step that makes {file} did not finish"
        if keys := [key for key, value in record["settings"].items() if latest[key] != value]:
            return f"{', '.join(keys[:3])} changed after it was made"
        changed = (f"{x} was made anew after it" for x in outdated(known, record))
        return next(filter(None, [*map(reason, record["inputs"]), *changed]), None)

    return reason(Path(name).as_posix())


def refuse_stale(folder: Path, name: str) -> None:
    """Raises InputError for a result that `why_stale` has a reason against."""
    if reason := why_stale(folder, name):
        raise InputError(
            f"{folder / name} is out of date: {reason}. Run its case to the end, with its study "
            "in `studies`. The file itself is untouched."
        )


class Claim:
    """A job's hold on its outputs, from its start until another job of that name starts."""

    def __init__(
        self, log: Path, params: Mapping[str, Any], inputs: Iterable[str], outputs: Iterable[str]
    ):
        folder = log.parents[1]
        self.file, makers = folder / FOLDER / f"{log.stem}.json", _makers(records(folder))

        def inside(files: Iterable[str]) -> list[str]:
            return [
                Path(x).relative_to(folder).as_posix()
                for x in files
                if Path(x).is_relative_to(folder)
            ]

        read = {name: makers.get(name, {}).get("id") for name in inside(inputs)}
        self.record = {
            "token": uuid.uuid4().hex,
            "started": time.time(),
            "settings": settings_of(params["step"]),
            "params": digest(params),
            "id": digest([params, read]),
            "inputs": read,
            "claims": inside(outputs),
        }
        output.write_json(self.file, self.record)

    @property
    def held(self) -> bool:
        """False once a later run has started this job, or the folder is gone."""
        with suppress(OSError, ValueError):
            return bool(output.read_json(self.file).get("token") == self.record["token"])
        return False

    def check(self) -> None:
        """Raises SupersededError unless it is held."""
        if not self.held:
            raise SupersededError

    def finish(self) -> None:
        """Record that the outputs are whole."""
        output.write_json(self.file, self.record | {"finished": True})

"""Have Snakemake rerun what the fingerprints in results/ show to be stale, and mark the report."""

import os
import uuid
from collections.abc import Iterable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

from h2hub import fingerprints
from h2hub.output import write_json, write_text

_MARK = "OUT OF DATE"
_WARNING = "A later run, with other settings or data, has not finished. Do not use these figures."
_BANNERS = {
    "report.html": (
        "<body>\n",
        f'<body>\n<p class="sample" role="alert"><strong>{_MARK}.</strong> {_WARNING}</p>\n',
    ),
    "summary.txt": ("", f"{_MARK}. {_WARNING}\n"),
}


def watch(rules: Iterable[Any], folder: str, *, in_job: bool) -> None:
    """Give each rule an input that is new whenever its record does not match.

    Snakemake's own records are in .snakemake/, and without them it takes any output as current.
    """
    known = cache(partial(fingerprints.records, Path(folder)))

    def trigger(rule: Any, wildcards: Any) -> str:
        job = Path(rule.log[0].apply_wildcards(wildcards)).stem
        # In a folder of its own, since Snakemake misses a file in one that it has already listed.
        path = Path(".snakemake/h2hub", Path(folder).name, f"{job}.d", "fingerprint")
        if not in_job or not path.exists():
            params = {k: v for k, v in rule.params.items() if k not in rule.wildcard_names}
            made = any(Path(file.apply_wildcards(wildcards)).exists() for file in rule.output)
            stale = made and not _matches(known(), job, params)
            write_text(path, uuid.uuid4().hex if stale else "")
            os.utime(path, None if stale else (1, 1))
        return path.as_posix()

    for rule in rules:
        ours = "step" in dict(rule.params.items()) and all(
            x.startswith(f"{folder}/") for x in rule.output
        )
        if ours:
            rule.set_input(fingerprint=lambda wildcards, rule=rule: trigger(rule, wildcards))


def _matches(known: Mapping[str, fingerprints.Record], job: str, params: Mapping[str, Any]) -> bool:
    record = known.get(job, {})
    same = record.get("finished") and record.get("params") == fingerprints.digest(params)
    return bool(same) and not fingerprints.outdated(known, record)


def begin(folder: Path, step: Mapping[str, Any]) -> None:
    """Note a run's settings, and mark the pages of a run with others until they are made anew."""
    fingerprints.note_settings(folder, step)
    known = fingerprints.records(folder)
    for name, (place, banner) in _BANNERS.items():
        job = next((job for job, record in known.items() if name in record.get("claims", [])), None)
        # A page without a record is from a release that kept none.
        if (folder / name).is_file() and (job is None or fingerprints.why_stale(folder, name)):
            if banner not in (text := (folder / name).read_text("utf-8")):
                write_text(folder / name, text.replace(place, banner, 1))
            if job:
                write_json(
                    folder / fingerprints.FOLDER / f"{job}.json", known[job] | {"params": ""}
                )

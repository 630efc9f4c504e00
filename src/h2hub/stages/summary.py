"""The table that ends a run, and the notes that it shares with the report."""

from collections.abc import Iterable
from pathlib import Path

from h2hub.output import read_json, write_text
from h2hub.report.text import summary_text
from h2hub.stages.job import Job


def notes_of(job: Job, files: Iterable[Path]) -> list[str]:
    """The warnings in JSON results, and those of the run as a whole."""
    notes = [warning for file in files for warning in read_json(file).get("warnings", [])]
    if job.config.currency != "CAD" and {"sizing", "pricing"} & set(job.config.studies):
        notes.append(
            f"Costs and tariffs that you did not set are 2012 CAD figures, read as "
            f"{job.config.currency} without conversion."
        )
    return list(dict.fromkeys([*notes, *job.inputs["skipped"]]))


def summary(job: Job) -> None:
    names = [name for name in job.inputs if name not in ("notes", "skipped")]
    notes = notes_of(job, [*(job.files("notes") or []), *map(job.input, names)])
    parts = {name: job.read(name) for name in names}
    target, config = job.output("text"), job.config
    write_text(target, summary_text(config.name, config.currency, str(target.parent), parts, notes))

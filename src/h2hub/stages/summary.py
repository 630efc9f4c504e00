"""The table that ends a run."""

from h2hub.output import read_json, write_text
from h2hub.report.text import summary_text
from h2hub.stages.job import Job


def summary(job: Job) -> None:
    parts = {name: job.read(name) for name in job.inputs if name not in ("notes", "skipped")}
    noted = [*map(read_json, job.files("notes") or []), *parts.values()]
    notes = [warning for part in noted for warning in part.get("warnings", [])]
    if job.config.currency != "CAD" and parts.keys() & {"sizing", "pricing"}:
        notes.append(
            f"Costs and tariffs that you did not set are 2012 CAD figures, read as "
            f"{job.config.currency} without conversion."
        )
    target, config = job.output("text"), job.config
    notes = list(dict.fromkeys([*notes, *job.inputs["skipped"]]))
    write_text(target, summary_text(config.name, config.currency, str(target.parent), parts, notes))

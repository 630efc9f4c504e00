"""The workflow's side of the progress display: it tells the command that started it what happens.

Each event is a marked line of JSON on standard error, among Snakemake's own lines.
"""

import json
import logging
import os
import threading
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

WATCHED = "H2HUB_WATCHED"
MARK = "\x1e"
Estimates = Callable[[int], Mapping[str, float]]
"""Seconds by rule, for a number of cores."""


@cache
def watched() -> bool:
    """Taken out of the environment, so that no job, here or on a cluster, speaks for the run."""
    return bool(os.environ.pop(WATCHED, ""))


def tell(event: str, **content: Any) -> None:
    """Send an event, if the command listens."""
    if watched():
        os.write(2, f"{MARK}{json.dumps({'event': event, **content})}\n".encode())


def follow(workflow: Any, folder: str, seconds: Estimates) -> None:
    """Report this workflow's jobs, each with its rule's estimate, and end with the command."""
    from snakemake.logging import logger

    if watched():
        tell("case", folder=folder)
        logger.addHandler(_Jobs(workflow, seconds))
        threading.Thread(target=_end_with_the_command, args=[_own_input()], daemon=True).start()


def _own_input() -> int:
    """On Windows, a waiting read of standard input would hang each job that inherits it."""
    pipe = os.dup(0)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipe


def _end_with_the_command(pipe: int) -> None:
    """Else killing the command would leave Snakemake to hold the results folder."""
    while os.read(pipe, 1):
        pass
    os._exit(1)


class _Jobs(logging.Handler):
    def __init__(self, workflow: Any, seconds: Estimates):
        super().__init__()
        self.workflow, self.seconds = workflow, seconds

    def emit(self, record: logging.LogRecord) -> None:
        said = vars(record)
        match str(said.get("event")):
            case "run_info" if not self.workflow.dryrun:
                self._plan()
            case "job_info":
                tell("started", job=said["jobid"])
            case "job_finished":
                tell("finished", job=said["job_id"])
            case "job_error":
                tell("failed", job=said["jobid"])
            case "error":
                tell("fault", message=record.getMessage())
            case _ if record.getMessage().startswith("Nothing to be done"):
                tell("current")

    def _plan(self) -> None:
        dag, estimates = self.workflow.dag, self.seconds(self.workflow.resource_settings.cores or 1)
        tell("place", local=bool(self.workflow.local_exec))
        jobs = [job for job in dag.needrun_jobs() if job.output]
        for job in jobs:
            name, seconds = job.rule.name, estimates.get(job.rule.name)
            tell(
                "planned",
                job=dag.jobid(job),
                name=Path(job.log[0]).stem if job.log else name,
                purpose=(job.rule.docstring or "").partition("\n")[0].rstrip("."),
                seconds=seconds and seconds / sum(x.rule is job.rule for x in jobs),
            )
        if not jobs:
            tell("current")

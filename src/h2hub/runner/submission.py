"""A cluster job reads the configuration afresh, and must find what it was submitted with."""

import hashlib
import json
import os
from pathlib import Path

from h2hub import output
from h2hub.config.root import Config, dump_sections
from h2hub.errors import InputError

SUBMITTED = "H2HUB_SUBMITTED"
"""Digests of configurations and their results folders: several, if used as a module."""


def record(config: Config, folder: str) -> None:
    """Leave the configuration's digest in the environment that jobs inherit."""
    os.environ[SUBMITTED] = json.dumps(_submitted() | {_digest(config): folder})


def verify(config: Config) -> None:
    """Else its results would be filed under settings that they were not computed with."""
    submitted = _submitted()
    if not submitted:
        raise InputError(
            "This job did not get the environment of the run that submitted it, so it may lack "
            "H2HUB_CONFIG. Have the scheduler export it, as `sbatch --export=ALL` does."
        )
    if _digest(config) not in submitted:
        message = (
            "The configuration changed while a job waited in the queue. Run again, and leave the "
            "file as it is until the run ends; give another case a file of its own."
        )
        for folder in submitted.values():
            output.write_text(Path(folder, "logs", "submission.error"), message)
        raise InputError(message)


def _submitted() -> dict[str, str]:
    return json.loads(os.environ.get(SUBMITTED, "{}"))


def _digest(config: Config) -> str:
    return hashlib.sha256(json.dumps(dump_sections(config)).encode()).hexdigest()[:16]

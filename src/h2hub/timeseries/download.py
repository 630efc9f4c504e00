"""Download a file whole or not at all, and record its hash."""

import logging
import time
from datetime import UTC, datetime
from pathlib import Path

import pooch
import requests

from h2hub.config.series import Downloads
from h2hub.errors import InputError
from h2hub.job import Job
from h2hub.output import atomic, write_json
from h2hub.timeseries.ontario import Remote

log = logging.getLogger(__name__)

_FIRST_PAUSE_SECONDS = 0.5
_WORTH_RETRYING = (408, 425, 429)


def download(remote: Remote, settings: Downloads) -> None:
    """Leaves `<file>.json` beside the file, with its address, size and SHA-256."""
    fetch = pooch.HTTPDownloader(
        progressbar=True,
        timeout=settings.timeout_seconds,
        chunk_size=1 << 16,
        # The IESO is reported to send Python's default agent an empty reply.
        headers={"User-Agent": "h2hub"},
    )
    for attempt in range(settings.retries + 1):
        if attempt:
            time.sleep(_FIRST_PAUSE_SECONDS * 2 ** (attempt - 1))
        log.info("Downloading %s (try %d of %d)", remote.url, attempt + 1, settings.retries + 1)
        try:
            with atomic(remote.path) as scratch:
                fetch(remote.url, str(scratch), None)
                _check_content(scratch)
        except requests.HTTPError as error:
            status = error.response.status_code if error.response is not None else 500
            cause = f"the server answered {status}"
            if status < 500 and status not in _WORTH_RETRYING:
                break
        except requests.Timeout:
            cause = f"no answer within {settings.timeout_seconds:g} s"
        except requests.RequestException as error:
            cause = f"the connection failed ({type(error).__name__})"
        except InputError as error:
            cause = str(error)
        else:
            record = {
                "url": remote.url,
                "sha256": pooch.file_hash(str(remote.path)),
                "bytes": remote.path.stat().st_size,
                "fetched_utc": datetime.now(UTC).isoformat(timespec="seconds"),
            }
            write_json(remote.path.with_name(f"{remote.path.name}.json"), record)
            log.info("Saved %s (%s bytes)", remote.path, f"{record['bytes']:,}")
            return
    raise InputError(
        f"Could not download {remote.url}: {cause}. Fetch it with a browser, save it as "
        f"{remote.path}, and run again."
    )


def _check_content(path: Path) -> None:
    with path.open("rb") as file:
        start = file.read(512).lstrip().lower()
    if not start:
        raise InputError("the server sent an empty file")
    if start.startswith((b"<!doctype html", b"<html")):
        raise InputError("the server sent a web page instead of data")


def fetch(job: Job) -> None:
    """Download the rule's file."""
    download(Remote(job.inputs["url"], job.output("file")), job.config.downloads)

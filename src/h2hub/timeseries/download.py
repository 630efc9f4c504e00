"""Download a file whole or not at all, and record its hash."""

import logging
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pooch
import requests

from h2hub.config.files import SeriesFile
from h2hub.config.series import Downloads
from h2hub.errors import InputError
from h2hub.job import Job
from h2hub.output import atomic, write_json
from h2hub.readers.series import Quantity, read_intervals
from h2hub.timeseries.ontario import IESO_CLOCK, Remote

log = logging.getLogger(__name__)

_FIRST_PAUSE_SECONDS = 0.5
_WORTH_RETRYING = (408, 425, 429)
_PUBLISHED_WITHIN = timedelta(days=2)


def download(remote: Remote, settings: Downloads) -> None:
    """Leaves `<file>.json` beside the file, with its address, size and SHA-256."""
    for attempt in range(settings.retries + 1):
        if attempt:
            time.sleep(_FIRST_PAUSE_SECONDS * 2 ** (attempt - 1))
        log.info("Downloading %s (try %d of %d)", remote.url, attempt + 1, settings.retries + 1)
        try:
            with atomic(remote.path) as scratch:
                _fetch_whole(remote, scratch, settings)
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


def _transfer(url: str, path: Path, settings: Downloads) -> bool:
    """Whether the reply marked its own end, so that it is known to have come whole."""
    replies: list[requests.Response] = []
    pooch.HTTPDownloader(
        progressbar=True,
        timeout=settings.timeout_seconds,
        chunk_size=1 << 16,
        # The IESO is reported to send Python's default agent an empty reply.
        headers={"User-Agent": "h2hub"},
        hooks={"response": lambda reply, **_: replies.append(reply)},
    )(url, str(path), None)
    reply = replies[-1]
    if reply.status_code != requests.codes.ok:
        raise requests.HTTPError(response=reply)
    if reply.raw.length_remaining:  # Before version 2, urllib3 lets this pass.
        raise InputError("the connection failed before the file's end")
    return reply.raw.chunked or reply.raw.length_remaining == 0


def _fetch_whole(remote: Remote, path: Path, settings: Downloads) -> None:
    known_whole = _transfer(remote.url, path, settings)
    content = path.read_bytes()
    # Without any byte order mark, and the zeros of UTF-16.
    start = content[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not start:
        raise InputError("the server sent an empty file")
    if start.startswith(b"<"):  # No file that we fetch is XML.
        raise InputError("the server sent a web page instead of data")
    if not known_whole:
        _transfer(remote.url, path, settings)
        ends_well = content.endswith(b"\n") or b"\0" in content  # A workbook is read below.
        if not ends_well or path.read_bytes() != content:
            raise InputError("the server gave no length, and the file seems cut short")
    if remote.holds:
        _check_series(path, remote.path.name, **remote.holds)


def _check_series(
    path: Path, name: str, quantity: Quantity, column: str | None = None, year: int | None = None
) -> None:
    source = SeriesFile(column=column, time_zone=IESO_CLOCK)
    try:
        starts = read_intervals(source, quantity, "downloads", files=[path]).frame["start"]
    except InputError as error:
        log.info("%s", str(error).replace(str(path), name).replace(path.name, name))
        raise InputError("what the server sent is damaged, or is not this series") from None
    if year is not None:
        first, last = (f"{x.tz_convert(IESO_CLOCK):%Y-%m-%d %H}:00" for x in starts.iloc[[0, -1]])
        over = year < (datetime.now(UTC) - _PUBLISHED_WITHIN).year
        if first != f"{year}-01-01 00:00" or (over and last < f"{year}-12-31 23:00"):
            raise InputError(f"its hours run from {first} to {last}, which is not all of {year}")


def fetch(job: Job) -> None:
    """Download the rule's file."""
    remote = Remote(job.inputs["url"], job.output("file"), job.inputs["holds"])
    download(remote, job.config.downloads)

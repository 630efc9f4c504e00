import hashlib
import json

import pytest

from h2hub.config.series import Downloads
from h2hub.errors import InputError
from h2hub.timeseries import download as module
from h2hub.timeseries.download import download
from h2hub.timeseries.ontario import IESO_PRICES, Remote, ieso_files

BODY = b"Date,Hour,HOEP\n2013-01-01,1,20\n"


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(module, "_FIRST_PAUSE_SECONDS", 0)


def test_retries_and_records_the_hash(server, tmp_path):
    server.replies["/a.csv"] = [503, "cut", BODY]
    download(Remote(f"{server.url}/a.csv", tmp_path / "a.csv"), Downloads())
    assert (tmp_path / "a.csv").read_bytes() == BODY
    assert (
        json.loads((tmp_path / "a.csv.json").read_text())["sha256"]
        == hashlib.sha256(BODY).hexdigest()
    )


@pytest.mark.parametrize(
    ("reply", "cause", "tries"),
    [
        (404, "answered 404", 1),
        (500, "answered 500", 2),
        ("cut", "connection failed", 2),
        ("silence", "no answer within", 2),
        (b"", "empty file", 2),
        (b"<!DOCTYPE html><p>Sign in", "web page", 2),
    ],
)
def test_a_failure_leaves_nothing_and_says_what_to_do(server, tmp_path, reply, cause, tries):
    server.replies["/a.csv"] = [reply]
    settings = Downloads(retries=1, timeout_seconds=0.5 if reply == "silence" else 30)
    with pytest.raises(InputError, match=f"{cause}.* save it as .*a.csv"):
        download(Remote(f"{server.url}/a.csv", tmp_path / "a.csv"), settings)
    assert len(server.requests) == tries and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("years", "message"), [((2020, 2025), "April 2025"), ((2002, 2005), "May 2002")]
)
def test_part_years_of_the_hoep_are_refused(years, message):
    with pytest.raises(InputError, match=message):
        ieso_files(IESO_PRICES, years, Downloads())

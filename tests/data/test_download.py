import hashlib
import json

import pandas as pd
import pytest

from h2hub.config.series import Downloads
from h2hub.errors import InputError
from h2hub.timeseries import download as module
from h2hub.timeseries.download import download
from h2hub.timeseries.ontario import IESO_DEMAND, IESO_PRICES, Remote, henry_hub_file, ieso_files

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
        (b"\xef\xbb\xbf\n<html>", "web page", 2),
        (b"<!-- proxy --><html>", "web page", 2),
        ("<?xml version='1.0'?><Error/>".encode("utf-16"), "web page", 2),
        ((BODY[:-2],), "seems cut short", 4),
        (206, "answered 206", 1),
    ],
)
def test_a_failure_leaves_nothing_and_says_what_to_do(server, tmp_path, reply, cause, tries):
    server.replies["/a.csv"] = [reply]
    settings = Downloads(retries=1, timeout_seconds=0.5 if reply == "silence" else 30)
    with pytest.raises(InputError, match=f"{cause}.* save it as .*a.csv"):
        download(Remote(f"{server.url}/a.csv", tmp_path / "a.csv"), settings)
    assert len(server.requests) == tries and not list(tmp_path.iterdir())


def test_a_reply_without_a_length_must_come_twice_alike(server, tmp_path):
    whole = BODY + b"2013-01-01,2,21\n"
    server.replies["/a.csv"] = [(BODY,), (whole,)]
    download(Remote(f"{server.url}/a.csv", tmp_path / "a.csv"), Downloads())
    assert (tmp_path / "a.csv").read_bytes() == whole and len(server.requests) == 4


def report(year=2013, hours=8760, column="HOEP"):
    starts = pd.date_range(f"{year}-01-01", periods=hours, freq="h")
    table = pd.DataFrame({"Date": starts.date, "Hour": starts.hour + 1, column: 20.5})
    return table.to_csv(index=False).encode()


def served(server, remote, *replies):
    server.replies[remote.url.removeprefix(server.url)] = list(replies)
    download(remote, Downloads(retries=len(replies) - 1))
    return remote.path.read_bytes()


def test_only_the_whole_year_of_the_right_series_is_kept(server, tmp_path):
    where = Downloads(folder=str(tmp_path), ieso_url=server.url)
    (remote,) = ieso_files(IESO_PRICES, (2013, 2013), where)
    for wrong, cause in [
        ((report(hours=8759),), "to 2013-12-31 22:00, which is not all of 2013"),
        (report(2014), "from 2014-01-01 00:00"),
        (report(hours=24, column="Ontario Demand"), "not this series"),
        (b'{"error": "quota"}', "not this series"),
        (b"Service unavailable\n", "not this series"),
    ]:
        with pytest.raises(InputError, match=cause):
            served(server, remote, wrong)
        assert not list(remote.path.parent.iterdir())
    assert served(server, remote, report(hours=100), report()) == report()


def test_the_publishers_files_are_kept_unless_cut(server, shared, tmp_path):
    where = Downloads(folder=str(tmp_path), ieso_url=server.url, henry_hub_url=f"{server.url}/gas")
    yearly = [ieso_files(kind, (2015, 2015), where)[0] for kind in (IESO_PRICES, IESO_DEMAND)]
    for remote in [*yearly, henry_hub_file(where)]:
        whole = (shared / "data" / remote.path.relative_to(tmp_path)).read_bytes()
        assert served(server, remote, (whole[:-2000],), whole[:-2000], whole) == whole


@pytest.mark.parametrize(
    ("years", "message"), [((2020, 2025), "April 2025"), ((2002, 2005), "May 2002")]
)
def test_part_years_of_the_hoep_are_refused(years, message):
    with pytest.raises(InputError, match=message):
        ieso_files(IESO_PRICES, years, Downloads())

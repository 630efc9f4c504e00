"""Containers, encodings, dialects, limits and damage."""

import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from reading.exports import (
    BERLIN,
    EUROPE,
    assert_same,
    comma,
    known,
    lines,
    load,
    plain,
    read,
    refusal,
    workbook,
    write,
)

from h2hub.config.files import SeriesFile
from h2hub.errors import InputError
from h2hub.readers import limits
from h2hub.readers.documents import find_files
from h2hub.readers.series import read_series

PRICES = known()
TEXT = plain(PRICES)
ZONE = {"time_zone": BERLIN}


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def cells(prices, header=("Time", "Price")):
    return [header, *((t.tz_localize(None), v) for t, v in prices.items())]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((e, "Österreich €") for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("cp1252", "Österreich €/MWh"),
        ("cp1252", "Genève"),
        ("cp850", "Dänemark"),
        ("mac_roman", "Zürich"),
        ("cp1251", "Цена"),
        ("gb18030", "日前价格"),
    ],
)
def test_encodings(tmp_path, encoding, name):
    assert_same(
        read(tmp_path, plain(PRICES, f"time,{name}").encode(encoding), column=name, **ZONE), PRICES
    )


def test_a_configured_code_page(tmp_path):
    content = plain(PRICES, "time,Łódź").encode("cp1250")
    assert read(tmp_path, content, encoding="cp1250", **ZONE).notes["column"] == "Łódź"


DIALECTS = {
    "tabs": TEXT.replace(",", "\t"),
    "bars": TEXT.replace(",", " | "),
    "spaces": plain(PRICES, "date time price").replace(",", "   "),
    "declared": "sep=;\n" + TEXT.replace(",", ";").replace(".", ","),
    "titles": '"Prices, hourly"\nFrom:,2024-01-13\nRows:,72\n\n' + TEXT,
    "dated title": "2024-01-13,\n" + TEXT,
    "notes": TEXT + "\nSource: the exchange, 2024, all rights reserved\nExported 2024-02-01\n",
    "total": TEXT + "Average,34.1\nMaximum,78.5\n",
    "blank rows": TEXT.replace("\n", "\n\n,\n"),
    "comments": TEXT.replace("\n2024-01-14 00", "\n# day 2\n2024-01-14 00"),
    "header twice": plain(PRICES[:30]) + plain(PRICES[30:]),
    "no header": TEXT.partition("\n")[2],
    "no last newline": TEXT.strip(),
    "trailing separator": TEXT.replace("\n", ",\n"),
    "leading separator": "," + TEXT.replace("\n", "\n,"),
    "unnamed time": plain(PRICES, ",price"),
    "units row": plain(PRICES, "TIME,PRICE\n[local],[EUR/MWh]"),
    "header over two lines": plain(PRICES, 'time,"Price\n(EUR/MWh)"'),
    "row numbers": pd.read_csv(io.StringIO(TEXT)).to_csv(),
    "rows twice": TEXT + TEXT.partition("\n")[2],
    "minus sign": TEXT.replace(",-", ",\u2212"),
    "accounting": lines(
        "time,price", PRICES, lambda t, v: f"{t:%F %T}," + (f"(${-v})" if v < 0 else f" ${v} ")
    ),
    "exponents": lines("time,price", PRICES, lambda t, v: f"{t:%F %T},{v:.6E}"),
    "French": lines(
        "Date;Heure;Prix (€/MWh)", PRICES, lambda t, v: f"{t.day} janv. 2024;{t:%Hh%M};{comma(v)}"
    ),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_dialects(tmp_path, dialect):
    assert_same(read(tmp_path, DIALECTS[dialect], **ZONE), PRICES)


def test_merged_header_cells_name_the_columns_below_them(tmp_path):
    header = ",North,,South,\ntime,Price,Volume,Price,Volume"
    text = lines(header, PRICES, lambda t, v: f"{t:%F %T},1,2,{v},3")
    assert_same(read(tmp_path, text, column="south price", **ZONE), PRICES)


def test_sheets_that_continue_each_other_behind_a_cover(tmp_path):
    cover = [("Prices",), ("Released", pd.Timestamp("2024-02-01"))]
    content = workbook({"About": cover, "B": cells(PRICES[30:]), "A": cells(PRICES[:30])})
    assert_same(read(tmp_path, content, **ZONE), PRICES)


@pytest.mark.parametrize("header", [("Time", "Price"), ("Time", "Intraday")])
def test_sheets_that_compete_need_a_choice(tmp_path, header):
    content = workbook({"DE": cells(PRICES + 1, header), "FR": cells(PRICES)})
    assert f"'FR' (mean {PRICES.mean():g}). Set prices.sheet" in refusal(tmp_path, content, **ZONE)
    assert "'DE', 'FR'" in refusal(tmp_path, content, sheet="IT", **ZONE)
    assert_same(read(tmp_path, content, sheet="fr", **ZONE), PRICES)


def test_typed_dates_times_and_numbers_beside_text(tmp_path):
    prices = PRICES + 0.001
    rows = [(t.date(), t.time(), v) for t, v in prices.items()]
    rows[3] = (*rows[3][:2], comma(f"{rows[3][2]:.4f}"))
    content = workbook({"A": [("Title",), (), ("Date", "Time", "Price"), *rows]})
    assert_same(read(tmp_path, content, **ZONE), prices)


@pytest.mark.parametrize("aware", [False, True])
def test_parquet(tmp_path, aware):
    prices = known(EUROPE[1])
    frame = (prices if aware else prices.tz_localize(None)).to_frame("price")
    assert_same(read(tmp_path, frame.to_parquet(), **ZONE), prices)


@pytest.mark.parametrize("zone", [BERLIN, "Asia/Kolkata", "UTC+10:00"])
def test_parquet_keeps_the_zone_of_its_index(tmp_path, zone):
    prices = known(zone=zone)
    series = read(tmp_path, prices.to_frame("EUR/MWh").to_parquet())
    assert_same(series, prices)
    assert series.time_zone == zone


@pytest.mark.parametrize("formatted", [False, True])
@pytest.mark.parametrize("epoch", ["1899-12-30", "1904-01-01"])
def test_workbooks_count_days_from_their_own_epoch(tmp_path, epoch, formatted):
    book, content, first = openpyxl.Workbook(), io.BytesIO(), pd.Timestamp(epoch)
    book.epoch = first.to_pydatetime()
    book.active.append(("Time", "Price"))
    for time, value in cells(PRICES)[1:]:
        book.active.append((time if formatted else (time - first) / pd.Timedelta(days=1), value))
    book.save(content)
    assert_same(read(tmp_path, content.getvalue(), **ZONE), PRICES)


def test_a_short_sheet_that_is_left_out_is_named(tmp_path):
    late = cells(known("2024-01-16")[:5], ("Time", "Estimate"))
    series = read(tmp_path, workbook({"All": cells(PRICES), "Late": late}), **ZONE)
    assert "'Late' left out" in series.warnings[0]


def test_a_path_is_found_whichever_form_its_accents_have(tmp_path):
    path = write(tmp_path, TEXT, "Ko\u0308ln.csv")
    assert find_files(str(tmp_path / "K\u00f6ln.csv"), "prices")[0].samefile(path)


def test_archives_are_read_in_memory_whatever_their_names(tmp_path):
    inner = zipped({"b.csv.gz": gzip.compress(plain(PRICES[30:]).encode())})
    members = {"../../a.csv": plain(PRICES[:40]), "/in.zip": inner, "__MACOSX/._a.csv": b"\0\5"}
    path = write(tmp_path / "one" / "two", zipped(members | {"README.txt": "Prices"}), "$(x).zip")
    assert_same(load(path, **ZONE), PRICES)
    assert [found for found in tmp_path.rglob("*") if found.is_file()] == [path]


def test_folders_globs_and_lists_of_files(tmp_path):
    folder = tmp_path / "Données [2024] é"
    first = write(folder, plain(PRICES[:24]), "a [1].csv")
    second = write(folder, plain(PRICES[24:], "Zeit,Price (EUR/MWh)"), "sub/b.csv")
    write(folder, "lock", "~$a.xlsx")
    assert find_files(str(first), "prices") == [first]
    assert find_files(f"{folder}/**/*.csv", "prices") == [first, second]
    assert_same(load(str(folder).replace("/", "\\"), **ZONE), PRICES)
    assert_same(read_series(SeriesFile(**ZONE), "price", "prices", files=[second, first]), PRICES)


def test_a_stray_file_in_a_folder_is_named(tmp_path):
    write(tmp_path, TEXT)
    write(tmp_path, "", "empty.csv")
    assert "empty.csv" in load(tmp_path, **ZONE).warnings[0]


def test_files_that_disagree_are_refused(tmp_path):
    write(tmp_path, TEXT, "a.csv")
    write(tmp_path, plain(PRICES + 1), "b.csv")
    with pytest.raises(InputError, match=r"a\.csv, line 2 and b\.csv, line 2"):
        load(tmp_path, **ZONE)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("exprt.csv", "Did you mean"), ("*.xlsx", "no file matches"), ("empty", "no data files")],
)
def test_a_wrong_path_names_its_key(tmp_path, name, cause):
    write(tmp_path, TEXT)
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError, match=rf"gas\.price\.path: .*{cause}"):
        find_files(str(tmp_path / name), "gas.price")


NOT_DATA = {
    "is empty": b"",
    "only a header": b"time,price\n",
    "no column of dates": b"hour,price\n1,2\n2,3\n",
    "no value": b"time,price\n2024-01-13 00:00,-\n2024-01-13 01:00,-\n",
    "not a table": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "web page": b"<!DOCTYPE html><html><body>Sign in</body></html>",
    "document type": b'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>',
    "not whole XML": b"<?xml version='1.0'?><a><b>",
    "levels of nesting": b"<a>" * 100 + b"</a>" * 100,
    "archives within": zipped({"a": zipped({"b": zipped({"c": zipped({"d": zipped({})})})})}),
    "password-protected archive": zipped({"a.csv": TEXT})[:-30],
    "password-protected workbook": b"\xd0\xcf\x11\xe0" + bytes(600),
    "damaged Parquet": b"PAR1" + bytes(50),
    "mixes UTF-8": "Zürich,Genève,Österreich\n".encode() + b"Gen\xe8ve\n",
    "columns": b"a," * 6000,
}


@pytest.mark.parametrize("cause", NOT_DATA)
def test_what_is_not_data_is_refused_with_its_cause(tmp_path, cause):
    assert cause in refusal(tmp_path, NOT_DATA[cause], **ZONE)


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("FILE_BYTES", TEXT),
        ("ROWS", TEXT),
        ("ROWS", PRICES.to_frame("price").to_parquet()),
        ("UNPACKED_BYTES", zipped({"a.csv": TEXT})),
        ("UNPACKED_BYTES", gzip.compress(TEXT.encode())),
        ("WHOLE_BYTES", workbook({"A": cells(PRICES)})),
        ("FILES", zipped({f"{n}.csv": "" for n in range(51)})),
    ],
    ids=["size", "rows", "parquet", "zip", "gzip", "workbook", "members"],
)
def test_limits(tmp_path, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 50)
    assert "exceeds the limit of 50" in refusal(tmp_path, content, **ZONE)


def test_a_stray_cell_far_from_the_table_is_refused_before_it_fills_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="cells in a sheet"):
        load(tmp_path / "far.xlsx")

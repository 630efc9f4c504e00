"""JSON and XML: lists, parallel arrays, and points numbered from a start."""

import json

import pandas as pd
import pytest
from reading.exports import BERLIN, EUROPE, assert_same, known, load, read, refusal, write

from h2hub.config.files import TableFile
from h2hub.readers.table import read_table

PRICES = known()
STAMPS = [time.isoformat() for time in PRICES.index]
UNIX = [int(time.timestamp()) for time in PRICES.index]
VALUES = list(PRICES)
FRAME = PRICES.tz_convert("UTC").rename_axis("time").to_frame("price")
DAYS = [day for _, day in PRICES.groupby(PRICES.index.date)]


def records(prices, name="price", **more):
    return [{"start": time.isoformat(), name: value, **more} for time, value in prices.items()]


def blocks(prices):
    return [{"name": "Peak", "from": time.isoformat(), "averagePrice": 1} for time in prices.index]


FORMS = {
    "a short list after a long one": {"past": records(PRICES[:70]), "now": records(PRICES[70:])},
    "a list of one": {"past": records(PRICES[:71]), "now": records(PRICES[71:], final=False)},
    "lists in records": {"a": {"rows": records(PRICES[:71])}, "b": {"rows": records(PRICES[71:])}},
    "averages around": {
        "rate": 1.1,
        "mean": 3,
        "blocks": blocks(PRICES[::8]),
        "p": records(PRICES),
    },
    "bounds beside": {
        "range": {"start": STAMPS[0], "end": STAMPS[-1], "min": 3},
        "rows": records(PRICES),
    },
    "unit beside": {"meta": {"unit": "ct/kWh", "rows": 72}, "data": records(PRICES / 10)},
    "another quantity": {"loads": records(PRICES + 1, "demand"), "spot": records(PRICES)},
    "tags in records": records(PRICES, tags=["a", "b"], links=[{"to": "a"}, {"to": "b"}]),
    "days of records": [{"mean": day.mean(), "rows": records(day)} for day in DAYS],
    "days of values": [{"date": f"{day.index[0]:%F}", "prices": list(day)} for day in DAYS],
    "parallel arrays": {"unix_seconds": UNIX, "price": VALUES, "areas": ["DE", "LU"]},
    "arrays below their times": {"time": STAMPS, "series": {"name": "DE", "data": VALUES}},
    "arrays with units": {
        "units": {"time": "iso8601", "price": "ct/kWh", "fee": "EUR/MWh"},
        "hourly": {"time": STAMPS, "price": list(PRICES / 10)},
    },
    "pairs": {"series": [[1000 * time, value] for time, value in zip(UNIX, VALUES, strict=True)]},
    "rows under a header": [["time", "ct/kWh"], *zip(STAMPS, PRICES / 10, strict=True)],
    "rows under fields": {
        "fields": [{"name": "time"}, {"name": "ct/kWh"}],
        "data": list(zip(STAMPS, PRICES / 10, strict=True)),
    },
    "copied from a page": f"```json\n// prices\n{json.dumps(records(PRICES))}\n```\n",
    "times as keys": dict(zip(STAMPS, VALUES, strict=True)),
    "values from a start": {"start": STAMPS[0], "resolution": "PT1H", "values": VALUES},
    "lines": FRAME.reset_index().to_json(orient="records", lines=True, date_format="iso"),
    "numbered keys": FRAME.reset_index().to_json(date_format="iso"),
    **{
        f"pandas {orient}": FRAME.to_json(orient=orient, date_format="iso")
        for orient in ("split", "index", "columns", "table")
    },
}


def as_json(content):
    return content if isinstance(content, str) else json.dumps(content)


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_json(tmp_path, form):
    assert_same(read(tmp_path, as_json(FORMS[form]), time_zone=BERLIN), PRICES)


def test_a_list_that_is_left_out_is_named_and_can_be_chosen(tmp_path):
    text = json.dumps({"blocks": blocks(PRICES[:5]), "hours": records(PRICES)})
    assert "'blocks' left out" in read(tmp_path, text).warnings[0]
    assert list(read(tmp_path, text, sheet="blocks").values) == [1] * 5
    text = json.dumps({"hours": records(PRICES), "next": [{"n": 1, "p": 2}, {"n": 2, "p": 3}]})
    assert "'next' has no dates" in read(tmp_path, text).warnings[0]


@pytest.mark.parametrize(
    ("name", "key", "choice"), [("price", "where", {"list": "net"}), ("with tax", "sheet", "net")]
)
def test_lists_for_the_same_hours_need_a_choice(tmp_path, name, key, choice):
    text = json.dumps({"gross": records(PRICES[:9] * 0 + 7, name), "net": records(PRICES)})
    means = f"'gross' (mean 7), 'net' (mean {PRICES.mean():g}). Set prices.{key}"
    assert means in refusal(tmp_path, text)
    assert_same(read(tmp_path, text, **{key: choice}), PRICES)


def test_series_that_share_one_array_of_times(tmp_path):
    series = [{"name": "A", "data": list(PRICES + 1)}, {"name": "B", "data": VALUES}]
    assert_same(read(tmp_path, json.dumps({"unix": UNIX, "all": series}), column="B"), PRICES)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"time": STAMPS, "a": VALUES[1:], "b": VALUES}, "'a' has 71 values, but 'time' has 72"),
        ({"start": STAMPS[0], "values": VALUES}, "Set prices.step_minutes"),
        ({"mean": 5, "rows": records(PRICES.map(lambda _: None))}, "no value in 'price'"),
        (f'{{"{STAMPS[0]}": 1, "{STAMPS[0]}": 2}}', "twice in one object"),
    ],
    ids=["lengths", "no step", "only a mean", "key twice"],
)
def test_what_would_lose_or_misplace_values_is_refused(tmp_path, content, cause):
    assert cause in refusal(tmp_path, as_json(content))


def test_a_table_of_parallel_arrays(tmp_path):
    path = write(tmp_path, json.dumps({"zone": ["A", "B"], "load": [1.5, 2]}))
    table = read_table(TableFile(path=path), "zones", ["zone"])
    assert (table.columns, list(table.numbers("load"))) == (["zone", "load"], [1.5, 2])


def period(prices, minutes=60, curve="A03", omit=()):
    first, last = (time.tz_convert("UTC") for time in prices.index[[0, -1]])
    end = last + pd.Timedelta(minutes=minutes)
    points = "".join(
        f"<Point><position>{n}</position><price.amount>{value}</price.amount></Point>"
        for n, value in enumerate(prices, 1)
        if n not in omit
    )
    return (
        "<TimeSeries><mRID>1</mRID><currency_Unit.name>EUR</currency_Unit.name>"
        f"<price_Measure_Unit.name>MWH</price_Measure_Unit.name><curveType>{curve}</curveType>"
        f"<Period><timeInterval><start>{first:%FT%RZ}</start><end>{end:%FT%RZ}</end></timeInterval>"
        f"<resolution>PT{minutes}M</resolution>{points}</Period></TimeSeries>"
    )


def document(*series):
    return (
        '<Document xmlns="urn:example"><revisionNumber>1</revisionNumber>'
        "<createdDateTime>2025-01-01T12:00:00Z</createdDateTime><period.timeInterval>"
        "<start>2024-01-01T00:00Z</start><end>2025-01-01T00:00Z</end></period.timeInterval>"
        f"{''.join(series)}</Document>"
    )


def test_positions_over_a_clock_change_and_a_change_of_resolution(tmp_path):
    hours, quarters = known(EUROPE[1], 2), known("2024-10-28", 1, minutes=15)
    text = document(period(hours[:24]), period(hours[24:]), period(quarters, 15))
    series = read(tmp_path, text, currency="EUR", time_zone=BERLIN)
    assert_same(series, pd.concat([hours, quarters.resample("h").mean()]))
    assert series.warnings == []


@pytest.mark.parametrize("omit", [(2,), (5, 6, 7, 8, 9, 23, 24), range(2, 25)], ids=str)
@pytest.mark.parametrize("days", [1, 2])
def test_an_omitted_position_repeats_the_one_before(tmp_path, omit, days):
    text = document(period(PRICES[:24], omit=omit), period(PRICES[24:48]) * (days - 1))
    expected = PRICES[: 24 * days].copy()
    expected.iloc[[n - 1 for n in omit]] = None
    assert_same(read(tmp_path, text), expected.ffill())


def test_an_omitted_position_of_another_curve_type_is_a_gap(tmp_path):
    series = read(tmp_path, document(period(PRICES[:24], curve="A01", omit=(3,))))
    assert list(series.filled) == [hour == 2 for hour in range(24)]


def test_two_resolutions_of_one_day_need_a_choice(tmp_path):
    text = document(period(PRICES[:24]), period(known(days=1, minutes=15), 15))
    assert "'resolution' holds 'PT15M' (mean" in refusal(tmp_path, text)
    assert_same(read(tmp_path, text, where={"resolution": "PT60M"}), PRICES[:24])


def test_a_folder_of_documents(tmp_path):
    for day in DAYS:
        write(tmp_path, document(period(day)), f"{day.index[0]:%F}.xml")
    assert_same(load(tmp_path), PRICES)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (">24<", ">25<", "'25' in 'position' is not within its period"),
        (">24<", ">x<", "'x' in 'position' is not a whole number"),
        ("PT60M", "PT0M", "not a duration"),
        ("<end>2024-01-13", "<end>2199-01-13", "omitted positions"),
    ],
)
def test_a_wrong_position_or_period_is_named(tmp_path, old, new, cause):
    assert cause in refusal(tmp_path, document(period(PRICES[:24])).replace(old, new))


@pytest.mark.parametrize("own_times", [False, True])
def test_positions_in_a_flat_table(tmp_path, own_times):
    rows = [
        f"{(time if own_times else time.normalize()).isoformat()},PT60M,{time.hour + 1},{value}"
        for time, value in PRICES.items()
    ]
    assert_same(read(tmp_path, "\n".join(["start,resolution,position,price", *rows])), PRICES)


def test_values_units_and_times_in_attributes(tmp_path):
    rows = (f'<p at="{t.isoformat()}" unit="ct/kWh">{v / 10}</p>' for t, v in PRICES.items())
    assert_same(read(tmp_path, f"<d>{''.join(rows)}</d>"), PRICES)
    rows = (f'<i><Pos v="{n}"/><Price v="{v}"/></i>' for n, v in enumerate(PRICES, 1))
    start = '<Interval v="2024-01-12T23:00Z/2024-01-15T23:00Z"/><Resolution v="PT1H"/>'
    assert_same(read(tmp_path, f"<d>{start}{''.join(rows)}</d>"), PRICES)


def test_many_lists_among_many_fields_are_refused_before_they_multiply(tmp_path):
    content = {f"f{n}": "x" for n in range(2000)} | {
        f"k{n}": records(PRICES[:2]) for n in range(200)
    }
    assert "columns in all its lists" in refusal(tmp_path, json.dumps(content))

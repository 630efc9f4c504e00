"""Files as their publishers serve them."""

import json

import pandas as pd
import pytest
from reading.exports import paste

from h2hub.config.files import SeriesFile, TableFile
from h2hub.config.load import load_config
from h2hub.errors import InputError
from h2hub.readers.series import read_events, read_intervals, read_series
from h2hub.readers.table import read_table

NEW_YORK, CHICAGO = "America/New_York", "America/Chicago"
# The least that each file needs.
MARKETS = {
    "entsoe_old_de-lu_2024_hourly.csv": {},
    "entsoe_new_fi_2025_15min.csv": {},
    "smard_2024_hourly.csv": {"time_zone": "Europe/Berlin", "column": "Deutschland/Luxemburg"},
    "aemo_vic1_2024-10_5min.csv": {},
    "nyiso_dayahead_nyc_2017-2019_hourly.csv": {},
    "nyiso_realtime_zones_2019-02_5min.zip": {"time_zone": NEW_YORK, "where": {"Name": "N.Y.C."}},
    "nyiso_realtime_regulation_2019-02-27_5min.csv": {
        "time_zone": NEW_YORK,
        "column": "RTD NYCA Regulation Capacity",
        "where": {"Zone PTID": 61761},
    },
    "ercot_dayahead_2021-02_hourly.csv": {"time_zone": CHICAGO, "column": "HB_HOUSTON"},
    "ercot_realtime_2021-02_15min.csv": {
        "time_zone": CHICAGO,
        "where": {"Settlement Point Name": "HB_HOUSTON"},
    },
}


def load(shared, path, quantity="price", currency=None, **settings):
    source = SeriesFile(path=str(shared / "data" / path), **settings)
    return read_series(source, quantity, "prices", currency)


@pytest.mark.parametrize("spelled_out", [False, True])
@pytest.mark.parametrize("name", MARKETS)
def test_market_exports_match_their_expected_figures(shared, name, spelled_out):
    expected = pd.read_csv(shared / "data/markets/expected.csv", index_col="file").loc[name]
    settings = MARKETS[name]
    if spelled_out:
        settings = {
            "time_zone": expected.timezone,
            "column": expected.price_column,
            "stamps": "start" if expected.stamp_marks in ("start", "range") else "end",
            "where": dict([expected["filter"].split("=")]) if pd.notna(expected["filter"]) else {},
        }
    series = load(shared, f"markets/{name}", currency=expected.currency, **settings)
    assert_expected(series, expected)


def assert_expected(series, expected):
    values = series.values
    assert len(values) == series.notes["complete_hours"] == expected.n_complete_hours
    assert [values.mean(), values.min(), values.max()] == pytest.approx(
        [expected.hourly_mean, expected.hourly_min, expected.hourly_max], abs=6e-5
    )
    assert (values < -1e-9).sum() == expected.n_negative_hours
    assert series.notes["intervals"] == expected.n_intervals - expected.n_missing_values
    assert values.idxmax() == pd.Timestamp(expected.hourly_max_start_utc)
    assert values.index[0] == pd.Timestamp(expected.first_start_utc)
    assert values.index[-1] == pd.Timestamp(expected.last_priced_start_utc).floor("h")
    assert json.loads(json.dumps(series.notes, allow_nan=False))["files"][0]["sha256"] == (
        expected.sha256
    )


SPAIN = {"time_zone": "Europe/Madrid", "column": "Precio marginal en el sistema español"}
BASE = {"where": {"list": "base"}, "unit": "EUR/kWh"}
HARDER = {
    "energycharts_de_2022.csv": {"time_zone": "Europe/Berlin"},
    "entsoe_api_es.xml": {},
    "energyzero_nl_rest.json": BASE,
    "omie_report_2020-10-22.txt": SPAIN,
    "nordpool_api.json": {},
    "epias_ptf_2025.csv": {},
}


@pytest.mark.parametrize("spelled_out", [False, True])
@pytest.mark.parametrize("name", HARDER)
def test_replies_and_reports_match_their_expected_figures(shared, name, spelled_out):
    expected = pd.read_csv(shared / "faults/real/expected.csv", index_col="file").loc[name]
    settings = HARDER[name]
    if spelled_out:
        settings = {
            "time_zone": expected.timezone,
            "unit": expected.unit,
            "column": None if name.startswith("omie") else expected.price_column,
            "where": dict([expected["filter"].split("=")]) if pd.notna(expected["filter"]) else {},
        }
    series, _ = paste(shared / "faults/real" / name, expected.currency, **settings)
    assert_expected(series, expected)
    if name.startswith("energycharts"):
        assert "line 1374, 6533, 6534:" in series.warnings[0]


STANDARD = [10.5, 20.5, 40.5, 30.5]


@pytest.mark.parametrize(
    ("number", "currency", "settings", "first", "values"),
    [
        ("01", "USD", {}, "2024-01-15 00:00", STANDARD),
        ("02", "EUR", {}, "2024-01-15 00:00", STANDARD),
        ("03", "EUR", {}, "2024-01-15 00:00", STANDARD),
        ("04", "EUR", {}, "2024-01-15 00:00", [10, 11] * 20 + [10, 100, 100]),
        ("05", "EUR", {"time_zone": "Europe/Berlin"}, "2022-02-26 23:00", STANDARD),
        ("06", "EUR", {}, "2024-01-15 00:00", [10.5, 10.5, 40.5, 30.5]),
        ("07", "EUR", SPAIN, "2024-01-14 23:00", [10.5 + hour for hour in range(24)]),
        ("08", "EUR", BASE, "2024-01-15 00:00", STANDARD),
        ("09", "EUR", {}, "2024-01-15 00:00", STANDARD),
        ("10", "BRL", {"time_zone": "America/Sao_Paulo"}, "2024-01-15 03:00", STANDARD),
    ],
)
def test_small_files_in_the_forms_of_those(shared, number, currency, settings, first, values):
    series, _ = paste(next(shared.glob(f"faults/reading/{number}_*")), currency, **settings)
    assert list(series.values) == pytest.approx(values)
    assert series.values.index[0] == pd.Timestamp(first, tz="UTC")


def test_small_files_with_odd_text(shared):
    def file(number):
        return next(shared.glob(f"faults/reading/{number}_*"))

    with pytest.raises(InputError, match="Save the file as UTF-8"):
        load_config(file(12))
    assert (load_config(file(13)).name, load_config(file(14)).currency) == ("K\u00f6ln", "EUR")
    assert list(read_events(SeriesFile(path=file(16), time_zone="UTC"), "fills")) == [4.5, 5.5]
    table = read_table(TableFile(path=file(17)), "scenarios", ["scenario"])
    assert set(table.text("scenario")) == {"low year"}


def test_every_year_of_ontario_prices(shared):
    series = load(shared, "ieso/PUB_PriceHOEP*.csv", currency="CAD")
    local = series.values.tz_convert(series.time_zone)
    assert (series.notes["column"], series.warnings) == ("HOEP", [])
    assert local.index[0] == pd.Timestamp("2002-05-01 00:00-05:00")
    assert local["2009"].max() == 1891.14
    assert local["2012-11":"2013-10"].mean() == pytest.approx(25.42, abs=0.005)
    older = load(shared, "ieso/HOEP_2002-2017.csv").values
    assert ((older - series.values[older.index]).abs() > 1e-9).sum() == 3


def test_every_year_of_ontario_demand(shared):
    series = load(shared, "ieso/PUB_Demand_*.csv", "power", column="Ontario Demand")
    assert series.values.min() == 2270
    assert list(series.filled[series.filled].index) == [pd.Timestamp("2025-05-01 00:00-05:00")]


def test_every_year_of_zonal_demand(shared):
    series = load(shared, "ieso/PUB_DemandZonal_*.csv", "power", column="Toronto")
    assert series.values.tz_convert(series.time_zone)["2024"].max() == 9406


@pytest.mark.parametrize(
    ("path", "settings", "hours", "mean"),
    [
        ("PUB_RealtimeOntarioZonalPrice_2026100101_v12.xml", {}, 1, 30.39),
        ("reshaped_day_ahead_ontario_zonal_price_2026Q2.csv", {"time_zone": "UTC-5"}, 2160, 38.62),
        ("PUB_IntertieScheduleFlowYear_2024.csv", {"column": "Total Exp"}, 8784, 2171),
        ("reshaped_output_by_fuel_2016.csv", {"column": "gas", "time_zone": "UTC-5"}, 8784, 1481),
    ],
)
def test_other_ontario_reports(shared, path, settings, hours, mean):
    values = load(shared, f"ieso/{path}", **settings).values
    assert (len(values), values.mean()) == (hours, pytest.approx(mean, rel=4e-4))


def test_day_ahead_zonal_price(shared):
    values = load(shared, "ieso/PUB_DAHourly*.xml", currency="CAD").values
    assert (len(values), values["2026-10-15 05:00Z"]) == (24, 45.15)


def test_five_minute_demand(shared):
    path = shared / "data/ieso/PUB_RealtimeConstTotals_2017070101.xml"
    frame = read_intervals(SeriesFile(path=path, column="Ontario Demand"), "power", "demand").frame
    assert len(frame) == 12
    assert list(frame.iloc[0]) == [
        pd.Timestamp("2017-07-01 05:00Z"),
        pd.Timestamp("2017-07-01 05:05Z"),
        13531.9,
    ]


def test_generator_output_with_hours_as_columns(shared):
    where = {"Generator": "ABKENORA", "Measurement": "Output"}
    series = load(shared, "ieso/PUB_GenOutputCapabilityMonth_202207.csv", "power", where=where)
    assert (len(series.values), series.values["2022-07-01 05:00Z"]) == (744, 3)


def test_henry_hub_as_workbook_and_as_text(shared):
    book = load(shared, "eia/RNGWHHDd.xls", "gas_price", "USD")
    text = load(shared, "eia/henry_hub_daily.csv", "gas_price")
    pd.testing.assert_series_equal(book.values, text.values)
    assert book.notes["gaps"]["open"] == []
    assert book.values[~book.filled].mean() == pytest.approx(4.07, abs=0.005)


def test_toronto_temperature_from_two_stations(shared):
    series = load(shared, "eccc", "temperature", time_zone="America/Toronto")
    assert (len(series.values), series.values.min(), series.values.max()) == (17534, -20.7, 36.2)
    assert series.values["2013-07-01 05:00Z"] == 18.3
    assert [hole["hours"] for hole in series.notes["gaps"]["open"]] == [10]


def test_reference_scenarios(shared):
    path = shared / "reference/sizing-years.csv"
    table, expected = read_table(TableFile(path=path), "scenarios", ["hour"]), pd.read_csv(path)
    assert list(table.text("scenario")) == list(expected.scenario)
    for name in expected.columns[1:]:
        pd.testing.assert_series_equal(
            pd.Series(table.numbers(name), name=name), expected[name].astype(float)
        )

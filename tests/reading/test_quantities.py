"""Units, currencies, and the series that are not electricity prices."""

import pandas as pd
import pytest
from reading.exports import (
    BERLIN,
    CHICAGO,
    known,
    lines,
    read,
    refusal,
    write,
)

from h2hub.config.files import SeriesFile
from h2hub.errors import InputError
from h2hub.readers.series import read_events

QUARTERS = known(days=1, minutes=15)


def steady(header, value=2):
    return lines(f"time;{header}", QUARTERS, lambda t, v: f"{t:%F %T};{value}")


@pytest.mark.parametrize(
    ("quantity", "header", "expected"),
    [
        ("price", "Price [EUR/kWh]", 2000),
        ("price", "price_per_kwh", 2000),
        ("price", "PricePerKWh", 2000),
        ("price", "price_eur_m_wh", 2),
        ("power", "load_k_w", 0.002),
        ("co2", "Co2 (G/K Wh)", 2),
        ("price", "Preis ct/kWh", 20),
        ("price", "price_ct_kwh", 20),
        ("price", "Price (Euro cents per kWh)", 20),
        ("price", "Price (cEUR/kWh)", 20),
        ("price", "Price in cents (kWh)", 20),
        ("price", "Pris (öre/kWh)", 20),
        ("price", "Hinta snt/kWh", 20),
        ("price", "Rate (p/kWh)", 20),
        ("price", "Price ¢/kWh", 20),
        ("price", "LBMP ($/MWHr)", 2),
        ("price", "Day-ahead", 2),
        ("power", "Load (kW)", 0.002),
        ("power", "Load [GW]", 2000),
        ("power", "Verbrauch [MWh]", 8),
        ("power", "Load (MWh/h)", 2),
        ("power", "実績(万kW)", 20),
        ("gas_price", "EUR/MWh", 0.58614214),
        ("gas_price", "Price (CAD/GJ)", 2.1101117),
        ("gas_price", "Price (p/therm)", 0.2),
        ("gas_price", "Price (p/th)", 0.2),
        ("gas_demand", "gas_demand_mmbtu", 8),
        ("gas_demand", "Flow (GJ/h)", 1.8956342),
        ("gas_demand", "Flow (Dth/day)", 2 / 24),
        ("hydrogen", "hydrogen_demand_kg", 8),
        ("hydrogen", "H2 (kg/h)", 2),
        ("hydrogen", "kg per hour", 2),
        ("hydrogen", "flow_kg_h", 2),
        ("hydrogen", "Demand (t/day)", 2000 / 24),
        ("hydrogen", "Flow (kg H2/hr)", 2),
        ("co2", "Carbon Intensity gCO₂eq/kWh", 2),
        ("co2", "grid_co2_kg_per_mwh", 2),
        ("co2", "tCO2/MWh", 2000),
        ("co2", "lbs/MWh", 0.90718474),
        ("temperature", "Temp (°C)", 2),
        ("temperature", "Temp (°F)", -50 / 3),
    ],
)
def test_units_in_the_header(tmp_path, quantity, header, expected):
    series = read(tmp_path, steady(header), quantity, time_zone=BERLIN)
    assert list(series.values) == pytest.approx([expected] * 24)


def test_units_in_a_title_a_column_or_the_configuration(tmp_path):
    for text in ("Prices in ct/kWh\n" + steady("DE"), steady("unit;value", "ct/kWh;2")):
        assert set(read(tmp_path, text, time_zone=BERLIN).values) == {20}
    assert set(read(tmp_path, steady("DE"), time_zone=BERLIN, unit="EUR/kWh").values) == {2000}


def test_a_missing_unit_is_said(tmp_path):
    assert "prices.unit" in read(tmp_path, steady("load"), "power", time_zone=BERLIN).warnings[0]


def test_a_volume_of_gas_needs_its_heating_value(tmp_path):
    text = steady("Gas (m³)")
    assert "prices.unit" in refusal(tmp_path, text, "gas_demand", time_zone=BERLIN)
    series = read(tmp_path, text, "gas_demand", time_zone=BERLIN, unit="0.0364 MMBtu")
    assert series.values.iloc[0] == pytest.approx(8 * 0.0364)


@pytest.mark.parametrize(
    ("text", "fits", "not_"),
    [
        (steady("Price [€/MWh]"), "EUR", "CAD"),
        (steady("Price ($/MWh)"), "AUD", "EUR"),
        (steady("Price (US$/MWh)"), "USD", "CAD"),
        (steady("Price;Currency", "20;PLN"), "PLN", "EUR"),
        (steady("Price", "£2.50"), "GBP", "USD"),
        ("All in SEK/MWh\n" + steady("SE3"), "SEK", "NOK"),
    ],
    ids=["sign", "dollar", "us-dollar", "column", "cell", "title"],
)
def test_the_currency_is_checked(tmp_path, text, fits, not_):
    assert read(tmp_path, text, currency=fits, time_zone=BERLIN).notes["currency"] == fits
    assert f"currency is {not_}" in refusal(tmp_path, text, currency=not_, time_zone=BERLIN)


def test_gas_prices_are_carried_over_closed_days_but_not_over_months(tmp_path):
    days = {"01-12": 3.5, "01-15": ".", "01-16": 4.5, "01-17": 5.5, "01-18": "", "03-01": 2.5}
    text = "observation_date,DHHNGSP\n" + "".join(f"2024-{d},{v}\n" for d, v in days.items())
    series = read(tmp_path, text, "gas_price", time_zone=CHICAGO)
    daily = series.values.tz_convert(CHICAGO).resample("D").mean().dropna()
    assert list(daily) == [3.5, 3.5, 3.5, 3.5, 4.5, 5.5, 2.5]
    assert (series.filled.sum(), len(series.notes["gaps"]["open"])) == (72, 1)


@pytest.mark.parametrize("form", ["%Y-%m", "%Y-%m-15", "%b %Y", "%m/%Y"])
def test_monthly_gas_prices_cover_their_calendar_month(tmp_path, form):
    months = pd.Series([1.5, 2.5, 3.5], pd.date_range("2024-01", periods=3, freq="MS"))
    text = lines("Month,Price", months, lambda t, v: f"{t.strftime(form)},{v}")
    values = read(tmp_path, text, "gas_price", time_zone=BERLIN).values
    assert values.value_counts().to_dict() == {1.5: 744, 2.5: 696, 3.5: 743}


def test_daily_gas_demand_keeps_its_total_on_a_short_day(tmp_path):
    text = "Gas day,Demand (MMBtu)\n2024-03-30,240\n2024-03-31,460\n"
    values = read(tmp_path, text, "gas_demand", time_zone=BERLIN).values
    assert values.value_counts().to_dict() == {10: 24, 20: 23}


def test_flags_as_words_are_shares_of_the_hour(tmp_path):
    text = lines("time,event", QUARTERS, lambda t, v: f"{t:%F %T},{'No' if t.minute else 'Yes'}")
    assert set(read(tmp_path, text, "flag", time_zone=BERLIN).values) == {0.25}


@pytest.mark.parametrize(
    ("quantity", "value"), [("flag", 2), ("hydrogen", -1), ("temperature", -9999)]
)
def test_impossible_values_are_refused(tmp_path, quantity, value):
    assert "line 2" in refusal(tmp_path, steady("value", value), quantity, time_zone=BERLIN)


def test_two_meters_with_equal_amounts_are_not_one(tmp_path):
    text = lines("time,site,kg", QUARTERS, lambda t, v: f"{t:%F %T},A,2\n{t:%F %T},B,2")
    assert "{site: ...}" in refusal(tmp_path, text, "hydrogen", time_zone=BERLIN)


LOG = (
    "Fill ID;Date;Time;Pressure (bar);Dispensed (kg);Price (EUR)\n"
    "3;14.01.2024;17:03;700;2,5;30\n1;13.01.2024;08:15;700;4,25;51\n"
    "2;13.01.2024;08:15;700;4,25;51\n4;15.01.2024;00:00;700;;0\n"
)


def test_a_log_of_fills_keeps_repeats_in_local_time(tmp_path):
    fills = read_events(SeriesFile(path=write(tmp_path, LOG)), "fills", default_time_zone=BERLIN)
    assert list(fills) == [4.25, 4.25, 2.5]
    assert fills.index[-1].isoformat() == "2024-01-14T17:03:00+01:00"
    assert "without a mass" in fills.attrs["warnings"][0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("date,kg\n2024-01-13,4\n", "no time of day"), ("time,kg/h\n2024-01-13 08:00,4\n", "a rate")],
)
def test_a_log_needs_times_and_masses(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_events(SeriesFile(path=write(tmp_path, text), time_zone=BERLIN), "fills")


def test_units_in_the_cells_of_a_log(tmp_path):
    for cells, kg in (("4.5 kg,5.5kg", 1), ("4.5\u00a0t,5.5 t", 1000), ("4.5 KG,5.5 kg", 1)):
        text = "Time,Dispensed\n2024-03-05 06:12,{}\n2024-03-05 09:40,{}\n".format(
            *cells.split(",")
        )
        source = SeriesFile(path=write(tmp_path, text), time_zone=BERLIN)
        assert list(read_events(source, "fills")) == [4.5 * kg, 5.5 * kg]


@pytest.mark.parametrize(
    ("header", "cell", "currency", "per_mwh"),
    [
        ("Price", "8,5 ct/kWh", "EUR", 85),
        ("Price (EUR/kWh)", "8,5 ct", "EUR", 85),
        ("Price", "85 öre/kWh", "SEK", 850),
        ("Price", "-$12.50/MWh", "USD", -12.5),
        *(
            ("Price", cell, "USD", -12.5)
            for cell in ("US$12.50-", "$(12.50)", "12.50-$", "\u2013$12.5")
        ),
        ("Cena", "450,5 zł", "PLN", 450.5),
        ("Price (C$/MWh)", "30", "CAD", 30),
        ("Price (EUR/100 kWh)", "8", "EUR", 80),
        ("Price (kNOK/MWh)", "0.5", "NOK", 500),
        ("Price (mills/kWh)", "30", "USD", 30),
        ("Fiyat (kuruş/kWh)", "250", "TRY", 2500),
        ("Price per kWh", "12", "JPY", 12000),
        ("Price (VND/kWh)", "1500", "VND", 1.5e6),
        ("all_in_price", "30", "EUR", 30),
        ("Price;Volume unit", "30;kWh", "EUR", 30),
    ],
)
def test_prices_in_any_currency_and_its_parts(tmp_path, header, cell, currency, per_mwh):
    series = read(tmp_path, steady(header, cell), currency=currency, time_zone=BERLIN)
    assert series.values.iloc[0] == pytest.approx(per_mwh)


@pytest.mark.parametrize(
    ("header", "cell", "currency", "cause"),
    [
        ("Price", "1.5", "NOK", "too small"),
        ("Price", "12", "JPY", "too small"),
        ("Price per kWh", "85", "SEK", "may be cents"),
        ("Price (VND/kWh)", "1500", "EUR", "in VND"),
        ("price_try", "2500", "EUR", "in TRY"),
        ("Cena (Kč/MWh)", "2500", "EUR", "in CZK"),
        ("Price;Unit;Main currency", "300;SEK/MWh;EUR", "EUR", "in SEK"),
        ("Price (EUR/MWh)", "8 ct/kWh", "EUR", "cannot be converted"),
        ("Price (EUR/MWh)", "8 kg", "EUR", "cannot be converted"),
        ("Price (EUR/MWh)", "8%", "EUR", "percentage"),
    ],
)
def test_no_currency_is_rescaled_in_silence(tmp_path, header, cell, currency, cause):
    assert cause in refusal(tmp_path, steady(header, cell), currency=currency, time_zone=BERLIN)


@pytest.mark.parametrize("currency", ["EUR", "NOK", "DKK", "PLN"])
def test_hundredths_that_the_header_hides_are_named(tmp_path, currency):
    series = read(tmp_path, steady(f"{currency}/kWh", "85"), currency=currency, time_zone=BERLIN)
    assert "hundredths" in series.warnings[0]


@pytest.mark.parametrize(
    ("quantity", "usual", "odd"),
    [("hydrogen", "4 kg", "4 t"), ("hydrogen", "4 t", "400"), ("price", "€40", "$40")],
)
def test_a_cell_in_another_unit_is_named(tmp_path, quantity, usual, odd):
    text = steady("Value", usual).removesuffix(f"{usual}\n") + odd
    assert f"line 97: '{odd}'" in refusal(tmp_path, text, quantity, time_zone=BERLIN)

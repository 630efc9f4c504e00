"""What looks like the price, its unit or its date, and is not."""

import json

import pytest
from reading.exports import BERLIN, assert_same, known, lines, read, refusal, workbook
from reading.test_nested import document, period, records

PRICES = known(days=2) + 40


def table(header, row, prices=PRICES):
    return lines(header, prices, lambda t, v: row.format(t=t, v=v, i=t.isoformat()))


def warned(series, text):
    return any(text in warning for warning in series.warnings)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("price cap", "4000"),
        ("price zone", "4"),
        ("price rank", "{t:%H}1"),
        ("daily average price", "{t.day}.5"),
    ],
)
def test_a_better_name_does_not_displace_the_prices(tmp_path, name, cell):
    message = refusal(tmp_path, table(f"time,{name},MW", f"{{i}},{cell},{{v}}"))
    assert f"'MW' (mean {PRICES.mean():g}). Set prices.column" in message


@pytest.mark.parametrize(
    "header", ["Cost (EUR),Use (kWh)", "Turnover EUR,Volume (MWh)", "Gas price (EUR/MWh),Wind"]
)
def test_a_bill_or_a_fuel_is_not_taken_for_the_price(tmp_path, header):
    message = refusal(tmp_path, table(f"time,{header}", "{i},{v},1{v}"), currency="EUR")
    assert "Set prices.column" in message


def test_the_price_of_power_is_read_beside_those_of_gas_and_carbon(tmp_path):
    text = table("time,Gas price,CO2 price (EUR/t),Power (EUR/MWh)", "{i},1{v},2{v},{v}")
    assert_same(read(tmp_path, text), PRICES)


def test_series_beside_the_axis_of_a_chart(tmp_path):
    series = [{"name": "Price", "data": list(PRICES)}, {"name": "Volume", "data": list(PRICES * 9)}]
    axis = {"type": "datetime", "categories": [time.isoformat() for time in PRICES.index]}
    text = json.dumps({"xAxis": axis, "series": series})
    assert_same(read(tmp_path, text, where={"name": "Price"}), PRICES)


def test_a_flat_price_beside_a_load_is_read(tmp_path):
    assert set(read(tmp_path, table("time,price,load (MW)", "{i},30,{v}")).values) == {30}


@pytest.mark.parametrize(
    ("unit", "currency", "factor"),
    [
        ("kEUR/MWh", "EUR", 1000),
        ("kEUR/GWh", "EUR", 1),
        ("Rp/kWh", "IDR", 1000),
        ("Rp./kWh", "CHF", 10),
        ("元/千瓦时", "CNY", 1000),
        ("euro per kilowattuur", "EUR", 1000),
    ],
)
def test_multiples_and_namesakes(tmp_path, unit, currency, factor):
    text = table(f"time,price ({unit})", "{i},{v}")
    assert_same(read(tmp_path, text, currency=currency), PRICES * factor)


@pytest.mark.parametrize("unit", ["0.01 EUR/MWh", "EUR/MWh x 100", "EUR/MWh/100"])
def test_a_factor_in_a_header_is_asked_about(tmp_path, unit):
    text = table(f"time,price ({unit})", "{i},{v}", PRICES * 100)
    assert "Set prices.unit" in refusal(tmp_path, text)
    assert_same(read(tmp_path, text, unit="EUR/100 MWh"), PRICES)


@pytest.mark.parametrize(("factor", "word"), [(1e-3, "very low"), (1e3, "very high"), (1, None)])
def test_prices_that_belie_their_header(tmp_path, factor, word):
    series = read(tmp_path, table("time,EUR/MWh", "{i},{v:.6f}", PRICES * factor), currency="EUR")
    assert warned(series, word or "very") == bool(word)


def test_a_multiplier_beside_the_prices_is_named(tmp_path):
    text = json.dumps({"unit": "EUR/MWh", "multiplier": 0.1, "rows": records(PRICES * 10)})
    assert warned(read(tmp_path, text), "'multiplier' was not applied")


def test_zones_and_forecasts_are_not_joined_in_silence(tmp_path):
    text = table("time,zone,price", "{i},Z{t.day},{v}")
    assert warned(read(tmp_path, text), "'Z13', 'Z14' in 'zone' were joined")
    for name, said in (("forecast", True), ("tomorrow", False)):
        text = json.dumps({"today": records(PRICES[:24]), name: records(PRICES[24:])})
        assert warned(read(tmp_path, text), "were joined") == said


def test_a_worksheet_of_one_row_continues_the_others(tmp_path):
    rows = [[time.isoformat(), value] for time, value in PRICES.items()]
    book = workbook({"A": [["time", "price"], *rows[:-1]], "B": [["time", "price"], rows[-1]]})
    assert_same(read(tmp_path, book), PRICES)


@pytest.mark.parametrize(
    ("header", "row", "named"),
    [
        ("YY,MM,DD,HH", "{t:%y,%m,%d,%H}", []),
        ("Y,M,D,H", "{t:%Y,%m,%d,%H}", []),
        ("rok,mesic,den,hodina", "{t:%Y,%m,%d,%H}", []),
        ("a,b,c,e", "{t:%H,%d,%m,%Y}", ["e", "c", "b", "a"]),
        ("Year,b,c,Hour", "{t:%Y,%m,%d,%H}", ["Year", "b", "c", "Hour"]),
        ("month,period,day,hour", "{t:%Y%m},{t.day}{t:%H},{t:%d,%H}", []),
        ("date,interval,source_time", "{t:%F,%H:%M},2024-01-12 14:00", []),
        ("Jahr,Datum,Zeit", "{t:%Y,%d.%m.,%H:%M}", []),
        ("Year,Date,Hour", "{t:%Y,%d-%b,%H}", []),
        ("Year,Time", "{t:%Y,%m/%d %H:%M}", []),
        ("Year,MMDD,Hour", "{t.year},{t.month}{t:%d,%H}", []),
        ("YYYYMMDD,HH", "{t:%Y%m%d,%H}", []),
        ("Date,Hour,Half", "{t:%F,%I,%p}", []),
        ("Date,Time,Half", "{t:%F,%I:%M,%p}", []),
        ("local,utc,other", "{i},{i},{i}", []),
    ],
)
def test_dates_over_several_columns(tmp_path, header, row, named):
    text = table(f"{header},price", row + ",{v}")
    assert_same(read(tmp_path, text, time_zone=BERLIN, time_columns=named), PRICES)


def test_the_day_of_delivery_is_taken_from_a_title(tmp_path):
    rows = (["", *range(1, 25)], ["EUR/MWh", *PRICES[:24]])
    text = "Traded 12.01.2024, for delivery on 13.01.2024\n"
    text += "\n".join(";".join(map(str, row)) for row in rows)
    assert_same(read(tmp_path, text, time_zone=BERLIN), PRICES[:24])


def test_the_label_that_is_named_keeps_a_series_whole(tmp_path):
    days = (PRICES[:24], PRICES[:24] + 1, PRICES[24:], PRICES[24:] + 1)
    parts = (
        period(day).replace(">1</mRID>", f">{n}</mRID><sequence>{n % 2}</sequence>")
        for n, day in enumerate(days)
    )
    assert "written as {sequence: ...}" in refusal(tmp_path, document(*parts))


def test_a_reply_without_data_is_quoted(tmp_path):
    text = "<Reply><code>999</code><text>Nothing was found for that day</text></Reply>"
    assert "says 'Nothing was found for that day'" in refusal(tmp_path, text)

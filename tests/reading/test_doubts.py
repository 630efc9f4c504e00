"""A doubt stops the reader, and names the key that settles it; a line to paste is never a guess."""

import re

import pytest
from pydantic import ValidationError
from reading.exports import (
    BERLIN,
    assert_same,
    known,
    lines,
    load,
    paste,
    plain,
    read,
    refusal,
    write,
)

from h2hub.config.files import SeriesFile
from h2hub.errors import InputError
from h2hub.readers.series import read_series

PRICES = known()
ZONE = {"time_zone": BERLIN}


def table(header, row, prices=PRICES):
    return lines(header, prices, lambda t, v: row.format(t=t, v=v, w=v + 1))


DOUBTS = {
    "clock": (plain(PRICES), {}, "time_zone", "which clock"),
    "zones": (table("time,DE price,FR", "{t:%F %T},{v},{w}"), ZONE, "column", "'DE price', 'FR'"),
    "twins": (table("time,price,price", "{t:%F %T},{v},{w}"), ZONE, "column", "several"),
    "index": (table("time,Spot index,FR", "{t:%F %T},{v},{w}"), ZONE, "column", "'Spot index'"),
    "demand": (table("time,Demand (MW)", "{t:%F %T},{v}"), ZONE, "column", "'Demand (MW)'"),
    "rows": (
        table("time,Zone,price", "{t:%F %T},NO,{v}\n{t:%F %T},SE: 1,{w}"),
        ZONE,
        "where",
        "'NO', 'SE: 1'",
    ),
    "nodes": (
        table("time,node id,price", "{t:%F %T},17,{v}\n{t:%F %T},18,{w}"),
        ZONE,
        "where",
        "'17', '18'",
    ),
    "day": (
        table("time,price", "{t:%d/%m/%Y %T},{v}", known("2024-02-01", 1)),
        ZONE,
        "date_order",
        "day_first or month_first",
    ),
    "comma": (table("time,price", '{t:%F %T},"1,2{t:%H}"'), ZONE, "decimal", "'1,200'"),
    "point": (table("time;price", "{t:%F %T};1.2{t:%H}"), ZONE, "decimal", "'1.200'"),
    "stamps": (plain(PRICES[1:]), ZONE, "stamps", "start or end"),
    "hours": (table("date,hour,price", "{t:%F,%H},{v}", PRICES[1:9]), ZONE, "stamps", "hour 24"),
    "periods": (
        table("date,period,price", "{t:%F,%H},{v}", PRICES[1:9]),
        ZONE,
        "step_minutes",
        "no whole day",
    ),
    "small": (plain(PRICES / 1000, "time,price"), ZONE, "unit", "too small"),
    "cents": (plain(PRICES, "time,price_per_kwh"), ZONE, "unit", "may be cents"),
    "times": (
        table("traded,delivered,price", "2024-01-01 {t:%T},{t:%F %T},{v}", PRICES[:24]),
        ZONE,
        "time_columns",
        "'traded', 'delivered'",
    ),
}
ANSWERS = {
    **{"time_zone": BERLIN, "column": "column 2", "date_order": "day_first", "decimal": "."},
    **{"rows": {"Zone": "NO"}, "nodes": {"node id": 17}, "stamps": "end", "step_minutes": 30},
    **{"unit": "ct/kWh", "time_columns": "delivered"},
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_doubt_names_its_key_and_proposes_no_value(tmp_path, doubt):
    text, settings, key, candidates = DOUBTS[doubt]
    message = refusal(tmp_path, text, **settings)
    assert candidates in re.sub(r" \(mean [^)]*\)", "", message)
    assert "export.csv" in message
    assert f"Set prices.{key} " in message and "\n" not in message
    answer = ANSWERS.get(doubt) or ANSWERS[key]
    assert len(read(tmp_path, text, **settings, **{key: answer}).values) > 0


def test_candidates_are_listed_with_their_means(tmp_path):
    means = f"(mean {PRICES.mean():g}), ", f"(mean {PRICES.mean() + 1:g})"
    for doubt in ("zones", "twins", "rows"):
        message = refusal(tmp_path, DOUBTS[doubt][0], **ZONE)
        assert all(mean in message for mean in means)


def long(*rows, header="time,kind,value"):
    return table(header, "\n".join(f"{{t:%FT%T%z}},{row}" for row in rows))


PROPOSED = {
    "a header that serves every row": long(
        "MCC,1,0.5,2", "LMP,1,{v},1", "MCL,1,{w},3", header="time,TYPE,POS,MW,GROUP"
    ),
    "parts of a price": long("Congestion,1", "Energy,{w}", "LMP,{v}", "Loss,2"),
    "other quantities": long("Demand,900", "Price,{v}", "Price forecast,{w}", "Volume,5"),
    "rows by currency": long("DKK,{w}", "EUR,{v}", header="time,currency,price"),
    "labels by currency": long("Price DKK,{w}", "Price EUR,{v}"),
    "another currency": long("{v}", header="time,GBP/MWh"),
}


@pytest.mark.parametrize("case", PROPOSED)
def test_pasting_what_is_proposed_gives_the_right_prices(tmp_path, case):
    series, pasted = paste(write(tmp_path, PROPOSED[case]), "EUR")
    assert pasted
    assert_same(series, PRICES)


@pytest.mark.parametrize(
    "text",
    [
        long("Day-ahead price,{w}", "Intraday,{v}"),
        long("Congestion,1", "Energy price,{w}"),
        long("Carbon price,{w}", "Demand,900"),
        long("Average price,{w}", "Volume,900"),
        long("Price,55", "Volume,{w}"),
        long("Price Hill,{w}", "Load Centre,{v}", header="time,node,price"),
        long("A,1,{v}", header="time,price area,POS,MW"),
        long("{w},{v}", header="time,average price,spot"),
        long("{w},{v}", header="time,price USD,price GBP"),
        long("1{t:%d},{v}", header="time,batch,MW"),
        long("7,{v}", header="time,release,MW"),
        long("{v}", header="time,$/MWh"),
    ],
    ids=lambda text: text[5:50],
)
def test_nothing_is_proposed_where_the_file_does_not_tell(tmp_path, text):
    assert "\n" not in refusal(tmp_path, text, currency="EUR")


@pytest.mark.parametrize("name", ["node", "k"])
def test_a_column_that_picks_rows_is_not_a_candidate(tmp_path, name):
    text = long("010,{v}", "10,{w}", "8,{w}", header=f"time,{name},DE")
    assert_same(read(tmp_path, text, where={name: "010"}), PRICES)


def prices_under(tmp_path, header, currency, **settings):
    cells = [f"2024-01-15T0{n}:00Z" + f",{n + 1}.5" * (header.count(",") + 1) for n in range(4)]
    (file := tmp_path / "prices.csv").write_text("\n".join([f"time,{header}", *cells]), "utf-8")
    return load(file, currency=currency, **settings)


@pytest.mark.parametrize("coin", ["fils", "agorot", "satang", "fillér", "fen"])
def test_an_unknown_coin_is_not_taken_for_a_whole(tmp_path, coin):
    with pytest.raises(InputError, match=r"no currency that is known.*prices\.unit"):
        prices_under(tmp_path, f"THB price ({coin}/kWh)", "THB")
    assert prices_under(tmp_path, f"price ({coin}/kWh)", "THB", unit="ct/kWh").values.iloc[0] == 15


@pytest.mark.parametrize("header", ["price_thb", "price (myr/mwh)", "price (GHS/MWh)", "PriceKes"])
def test_another_currency_is_seen_in_any_letter_case(tmp_path, header):
    with pytest.raises(InputError, match="but the configured currency is EUR"):
        prices_under(tmp_path, header, "EUR")


def test_a_currency_that_is_not_known_is_named_unless_configured(tmp_path):
    for currency, named in [("EUR", True), ("FJD", False)]:
        warnings = prices_under(tmp_path, "price (FJD/MWh)", currency).warnings
        assert any("'fjd'" in warning for warning in warnings) == named


@pytest.mark.parametrize("header", ["Low,Last", "CO2 intensity (kg/MWh)"])
def test_a_word_with_two_meanings_or_another_quantity_is_asked_about(tmp_path, header):
    with pytest.raises(InputError, match=r"Set prices\.column"):
        prices_under(tmp_path, header, "EUR")


def test_a_counter_is_not_a_candidate(tmp_path):
    assert_same(read(tmp_path, long("{t.hour},{v}", header="time,k,DE")), PRICES)
    assert "no column that is plainly" in refusal(
        tmp_path, long("{t.hour},{v}", header="time,k,MW")
    )


def test_the_configured_currency_picks_among_the_same_price_in_several(tmp_path):
    text = lines(
        "time,price,priceUsd,priceEur", PRICES, lambda t, v: f"{t:%FT%T%z},{40 * v},{v + 1},{v}"
    )
    assert_same(read(tmp_path, text, currency="EUR"), PRICES)
    assert_same(read(tmp_path, text, currency="USD"), PRICES + 1)
    assert_same(series := read(tmp_path, text, currency="TRY"), PRICES * 40)
    assert "no column says that it is in TRY" in series.warnings[0]
    assert "Set prices.column" in refusal(tmp_path, text, currency="CAD")


def test_lines_follow_the_nesting_of_the_key(tmp_path):
    source = SeriesFile(path=write(tmp_path, long("Dew point,1", "Temperature,2")))
    with pytest.raises(InputError, match=r"gas_demand:\n  temperature:\n    where: .kind: Temp"):
        read_series(source, "temperature", "gas_demand.temperature")


@pytest.mark.parametrize(("form", "order"), [("%d/%m", "day first"), ("%m/%d", "month first")])
def test_days_that_follow_one_another_show_their_order(tmp_path, form, order):
    prices = known("2024-02-01")
    series = read(tmp_path, table("time,€/MWh", f"{{t:{form}/%Y %T}},{{v}}", prices), **ZONE)
    assert_same(series, prices)
    assert order in series.warnings[0]


def test_the_header_or_the_configuration_gives_the_date_order(tmp_path):
    prices = known("2024-02-01", 1)
    text = table("time,price", "{t:%m/%d/%Y %T},{v}", prices)
    assert_same(read(tmp_path, text, date_order="month_first", **ZONE), prices)
    assert_same(read(tmp_path, text.replace("time", "time (MM/DD/YYYY)"), **ZONE), prices)


def test_another_column_shows_the_decimal_mark(tmp_path):
    text = table("time;price;volume", "{t:%F %T};1.234;0,5")
    assert set(read(tmp_path, text, **ZONE).values) == {1234}


ROW = "2024-01-13 05:00,"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (ROW + "12.5x", "'12.5x' in 'Price (EUR/MWh)' is not a number"),
        (ROW + "inf", "not a number"),
        (ROW + "1e999", "not a finite number"),
        (ROW + "12,5", "more cells than the header"),
        (ROW + '"12,5"', "decimal mark"),
        (ROW + '"12.5', "quotation mark"),
        ("2024-02-30 05:00,1.5", "not a date"),
        ("2024-01-13 05:61,1.5", "not a date"),
        ("2024-01-13 25:30,1.5", "not a"),
        ("2024-01-13,1.5", "both give a value"),
        (",1.5", "no time"),
        ("soon,1.5", "no time"),
        ("2024-01-13 04:00,999", "both give a value"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, cause):
    rows = plain(PRICES).split("\n")
    rows[6] = row
    message = refusal(tmp_path, "\n".join(rows), **ZONE)
    assert "export.csv, line 7" in message
    assert cause in message


def test_a_row_that_is_cut_short_is_flagged(tmp_path):
    text = table("time,€/MWh,zone", "{t:%F %T},{v},DE")[:-5]
    assert "line 73 has more or fewer cells" in read(tmp_path, text, **ZONE).warnings[0]


@pytest.mark.parametrize("row", ["2024-01-1x 00:00,1", "2024-01-13 00:00,#DIV/0!", "soon,1.5"])
def test_a_bad_first_row_is_not_taken_for_the_header(tmp_path, row):
    header, _, *rest = plain(PRICES).split("\n")
    assert "line 2" in refusal(tmp_path, "\n".join([header, row, *rest]), **ZONE)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"column": "prise"}, "Did you mean 'price'?"),
        ({"where": {"zone": "NO9"}}, "Did you mean 'NO1'?"),
        ({"where": {"area": "NO1"}}, "prices.where"),
        ({"unit": "furlongs"}, "prices.unit"),
    ],
)
def test_a_setting_that_fits_nothing_is_named(tmp_path, settings, cause):
    text = table("time,zone,price", "{t:%F %T},NO1,{v}")
    assert cause in refusal(tmp_path, text, **ZONE, **settings)


def test_a_second_table_below_the_first_is_refused(tmp_path):
    text = plain(PRICES[:24]) + plain(PRICES[24:], "time,Price (EUR/kWh)")
    assert "line 26 begins another table" in refusal(tmp_path, text, **ZONE)


def test_an_empty_first_price_is_not_replaced_by_the_next(tmp_path):
    text = table("time,Day-ahead price,Intraday price", "{t:%F %T},-,{v}")
    assert "'Day-ahead price', 'Intraday price'" in refusal(tmp_path, text, **ZONE)


def test_daily_prices_are_refused(tmp_path):
    text = table("date,price", "{t:%F},{v}", PRICES[::24])
    assert "steps of an hour or less" in refusal(tmp_path, text, **ZONE)
    assert "every 2 hours" in refusal(tmp_path, plain(PRICES[::2]), **ZONE)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"time_zone": "Europe/Berln"}, "did you mean Europe/Berlin"),
        ({"time_zone": "Toronto"}, "did you mean America/Toronto"),
        ({"time_zone": "EST"}, "America/New_York"),
        ({"time_zone": "../../x"}, "not a time zone"),
        ({"where": {"Area": False}}, "in quotes"),
        ({"path": "C:\new"}, "single quotes"),
        ({"encoding": "rot13"}, "not an encoding"),
    ],
)
def test_bad_settings_are_refused_with_a_remedy(settings, cause):
    with pytest.raises(ValidationError, match=cause):
        SeriesFile(**settings)


def test_settings_as_people_write_them():
    source = SeriesFile(path="data\\a b.csv", where={"id": 7}, time_zone="utc+5:30", sheet=2024)
    assert (source.path, source.where) == ("data/a b.csv", {"id": "7"})
    assert (source.time_zone, source.sheet) == ("UTC+05:30", "2024")

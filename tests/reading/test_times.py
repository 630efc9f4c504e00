"""Stamps, clocks, steps and gaps."""

import numpy as np
import pandas as pd
import pytest
from reading.exports import (
    AMERICA,
    BERLIN,
    EUROPE,
    LONDON,
    NEW_YORK,
    assert_same,
    hourly,
    known,
    lines,
    period,
    plain,
    read,
    refusal,
    write,
)

from h2hub.config.files import SeriesFile
from h2hub.readers.series import read_intervals, read_series

HOUR = pd.Timedelta(hours=1)
HEADER = "time;Price (EUR/MWh)"
STAMPS = [
    "%Y-%m-%dT%H:%M:%S",
    "%Y-%m-%d %H:%M:%S.000",
    "%Y/%m/%d %H:%M",
    "%d.%m.%Y %H:%M",
    "%d.%m.%y, %H:%M Uhr",
    "%d.%m.%Y %H.%M",
    "%d/%m/%Y %Hh%M",
    "%d/%m/%y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%m/%d/%y %I %p",
    "%d-%b-%y %H:%M",
    "%d%b%Y:%H:%M:%S",
    "%b %d, %Y %I:%M%p",
    "%A, %d %B %Y %H:%M",
    "%H:%M %d.%m.%Y",
    "%d.%m.%Y klo %H.%M",
    "%a %b %d %Y %T GMT%z (Central European Time)",
    "%Y%m%d%H%M",
    "%Y%m%d%H",
    "%Y%m%dT%H%M%S",
    "%Y-%m-%d %H",
    "%Y年%m月%d日 %H:%M",
    "%Y-%m-%d %H:%M:%S%z",
    "%Y-%m-%d %H:%M%z",
    "%Y-%m-%d %H:%M %z",
    "%Y-%m-%d %H:%M %Z",
    "%a, %d %b %Y %H:%M:%S %z",
]


@pytest.mark.parametrize("first", EUROPE)
@pytest.mark.parametrize("form", STAMPS)
def test_one_stamp(tmp_path, form, first):
    prices = known(first)
    text = lines(HEADER, prices, lambda t, v: f"{t.strftime(form)};{v}")
    assert_same(read(tmp_path, text, time_zone=BERLIN), prices)


@pytest.mark.parametrize("form", ["%F %H:%M%z", "%F %T%z", "%FT%H:%M%z"])
@pytest.mark.parametrize("colon", ["", ":"])
def test_offsets_west_of_greenwich_are_not_ranges(tmp_path, form, colon):
    prices = known(AMERICA[1], zone=NEW_YORK)
    text = lines(HEADER, prices, lambda t, v: f"{t.strftime(form)[:-2]}{colon}00;{v}")
    series = read(tmp_path, text)
    assert_same(series, prices)
    assert series.time_zone == NEW_YORK


LAYOUTS = {
    "time": lambda t, e: f"{t:%d.%m.%Y %H:%M} - {e:%d.%m.%Y %H:%M}",
    "Zeitraum": lambda t, e: f"{t:%d.%m.%Y %H:%M}-{e:%H:%M}",
    "MTU": lambda t, e: f"{t.isoformat()}/{e.isoformat()}",
    "date;time": lambda t, e: f"{t:%F;%H:%M}",
    "date;hours": lambda t, e: f"{t:%F;%H:%M}\u2013{e:%H:%M}",
    "date;span": lambda t, e: f"{t:%F;%H:00-%H:59}",
    "date;Stunden": lambda t, e: f"{t:%F};{period(t) - 1}-{period(t)}",
    "date;ore": lambda t, e: f"{t:%F};{t:%H}:00 - {t.hour + 1:02}:00 ({t:%Z})",
    "Dato": lambda t, e: f"{t:%F} Kl. {t:%H}-{(t.hour + 1) % 24:02}",
    "date;hour": lambda t, e: f"{t:%F};{t.hour}",
    "date;Stunde": lambda t, e: f"{t:%F};{t.hour + 1}",
    "date;Std": lambda t, e: f"{t:%F};{period(t) - 1}",
    "date;heure": lambda t, e: f"{t:%F};H{period(t):02}",
    "Nap;Időszak": lambda t, e: f"{t:%Y.%m.%d.};{period(t)}",
    "date;Hour Ending": lambda t, e: f"{t:%F} 00:00:00;{t.hour + 1}:00",
    "date;hhmm time": lambda t, e: f"{t:%F};{t.hour * 100}",
    "date;Uhrzeit": lambda t, e: f"{t:%F};{t.hour / 24}",
    "Year;Month;Day;Hour": lambda t, e: f"{t:%Y;%b;%d};{t.hour}",
    "year;month;day;hour;minute": lambda t, e: f"{t:%Y;%m;%d;%H;%M}",
    "interval end": lambda t, e: f"{e:%F %H:%M}",
    "stamp": lambda t, e: f"{t:%F} {t.hour + 1:02}:00",
    "start date;start time;end date;end time": lambda t, e: f"{t:%F;%H:%M};{e:%F;%H:%M}",
    "timestamp": lambda t, e: int(t.timestamp()),
    "unix_ms": lambda t, e: int(t.timestamp()) * 1000,
    "Date": lambda t, e: (t.tz_localize(None) - pd.Timestamp("1899-12-30")) / (24 * HOUR),
    "published;delivery": lambda t, e: f"{t - 30 * HOUR:%F %T};{t:%F %T}",
}


@pytest.mark.parametrize("first", EUROPE)
@pytest.mark.parametrize("header", LAYOUTS)
def test_layouts_of_time(tmp_path, header, first):
    prices = known(first)
    text = lines(f"{header};price", prices, lambda t, v: f"{LAYOUTS[header](t, t + HOUR)};{v}")
    assert_same(read(tmp_path, text, time_zone=BERLIN), prices)


@pytest.mark.parametrize("first", EUROPE)
@pytest.mark.parametrize("minutes", [5, 10, 15, 20, 30, 60])
@pytest.mark.parametrize("ends", [False, True])
def test_steps_with_start_or_end_stamps(tmp_path, minutes, ends, first):
    prices = known(first, minutes=minutes)
    series = read(tmp_path, plain(prices.shift(ends * minutes, "min")), time_zone=BERLIN)
    assert_same(series, prices)
    assert series.notes["step_minutes"] == minutes


def test_midnight_written_under_the_day_that_it_ends(tmp_path):
    prices = known()
    text = lines("date,time,price", prices, lambda t, v: f"{t:%F},{t + HOUR:%H:%M},{v}")
    assert_same(read(tmp_path, text, time_zone=BERLIN), prices)


def test_an_hour_0_that_closes_each_day_is_its_hour_24(tmp_path):
    prices = known()
    text = lines("date,hour,price", prices, lambda t, v: f"{t:%F},{(t.hour + 1) % 24},{v}")
    assert_same(read(tmp_path, text, time_zone=BERLIN), prices)


@pytest.mark.parametrize("clock", ["UTC-05:00", NEW_YORK])
def test_both_zones_together_settle_a_loose_label(tmp_path, clock):
    prices = known("2024-07-13", zone=clock)
    text = plain(prices, "time (EST),$/MWh")
    assert "EST in summer" in read(tmp_path, text, time_zone=NEW_YORK).warnings[0]
    series = read(tmp_path, text, time_zone=clock, local_time_zone=NEW_YORK)
    assert_same(series, prices)
    assert series.warnings == []


@pytest.mark.parametrize(
    "title", ["Die Zeit ist Ortszeit", "Real-time price, CT", "Export time 10:00 UTC"]
)
def test_a_title_that_names_no_clock_is_not_read_as_one(tmp_path, title):
    assert_same(read(tmp_path, f"{title}\n" + plain(known()), time_zone=BERLIN), known())


def test_an_extra_hour_called_2a(tmp_path):
    prices = known("2024-10-27", 1)
    hours = ["1", "2", "2A", *map(str, range(3, 25))]
    text = lines("Data;Godzina;RCE", prices, lambda t, v: f"{t:%F};{hours[period(t) - 1]};{v}")
    assert_same(read(tmp_path, text, time_zone="Europe/Warsaw"), prices)


def test_a_summer_time_column_tells_the_repeated_hour_in_any_order(tmp_path):
    prices = known(EUROPE[1])
    text = lines("time,is_dst,price", prices[::-1], lambda t, v: f"{t:%F %T},{bool(t.dst())},{v}")
    assert_same(read(tmp_path, text, time_zone=BERLIN), prices)


def test_a_clock_named_above_the_table(tmp_path):
    prices = known(zone="UTC")
    assert_same(read(tmp_path, "Time zone,UTC\n" + plain(prices), time_zone=BERLIN), prices)


def test_one_hour_is_enough(tmp_path):
    assert list(read(tmp_path, "time_utc,price_per_mwh\n2024-01-13T01:00:00Z,5\n").values) == [5]


def test_a_trading_day_that_begins_the_evening_before_is_refused(tmp_path):
    text = lines("date,time,price", known(), lambda t, v: f"{t:%F},{t - HOUR:%H:%M},{v}")
    assert "pass midnight" in refusal(tmp_path, text, time_zone=LONDON)


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_a_step_that_changes_midway(tmp_path, stamps):
    parts = [known(f"2024-01-{13 + n}", 1, minutes=m) for n, m in enumerate([60, 15, 30])]
    moved = [p.shift(int(stamps == "end"), p.index[1] - p.index[0]) for p in parts]
    series = read(tmp_path, plain(pd.concat(moved)), time_zone=BERLIN, stamps=stamps)
    assert_same(series, pd.concat(map(hourly, parts)))


def test_uneven_steps_are_weighted_by_time(tmp_path):
    rows = {"00:00": 10, "00:05": 40, "00:25": 70, "01:00": 100, "01:45": 20}
    text = "time,price\n" + "".join(f"2024-01-13 {t},{v}\n" for t, v in rows.items())
    assert list(read(tmp_path, text, time_zone="UTC").values) == pytest.approx([55, 80])


def test_missing_quarters_are_a_gap_and_not_a_longer_step(tmp_path):
    prices = known(minutes=15)
    series = read(tmp_path, plain(prices.drop(prices.index[41:44])), time_zone=BERLIN)
    assert list(np.flatnonzero(series.filled)) == [10]


def test_short_gaps_are_filled_long_ones_named_and_ends_trimmed(tmp_path):
    prices = known().astype(object)
    prices.iloc[[0, 1, 10, 11, 12, 71]] = ["-", "", "N/A", "n/e", "NaN", "#N/A"]
    series = read(tmp_path, plain(prices.drop(prices.index[30:34])), time_zone=BERLIN)
    expected = np.linspace(prices.iloc[9], prices.iloc[13], 5)[1:4]
    assert list(series.values[series.filled]) == pytest.approx(expected)
    assert (len(series.values), series.notes["complete_hours"]) == (65, 62)
    gaps = series.notes["gaps"]
    assert (gaps["filled_hours"], gaps["trimmed_hours"]) == (3, 3)
    hole = {"start_utc": "2024-01-14T05:00:00Z", "end_utc": "2024-01-14T09:00:00Z", "hours": 4}
    assert gaps["open"] == [hole]
    assert any(hole["start_utc"] in warning for warning in series.warnings)


def test_no_gap_is_filled_at_a_limit_of_zero(tmp_path):
    prices = known(minutes=15)
    series = read(tmp_path, plain(prices.drop(prices.index[9])), time_zone=BERLIN, max_gap_hours=0)
    assert (len(series.values), series.filled.sum()) == (71, 0)


def test_an_empty_row_for_the_missing_hour_is_no_gap(tmp_path):
    prices = known(EUROPE[0])
    text = plain(prices).replace("2024-03-31 03:00", "2024-03-31 02:00,\n2024-03-31 03:00")
    assert_same(read(tmp_path, text, time_zone=BERLIN), prices)


@pytest.mark.parametrize("minutes", [15, 60])
def test_newest_first_through_the_repeated_hour(tmp_path, minutes):
    prices = known(EUROPE[1], minutes=minutes)
    assert_same(read(tmp_path, plain(prices[::-1]), time_zone=BERLIN), prices)


def test_an_unmarked_repeated_hour_in_shuffled_rows_is_flagged(tmp_path):
    prices = known(EUROPE[1])
    series = read(tmp_path, plain(prices.sample(frac=1, random_state=1)), time_zone=BERLIN)
    assert sorted(series.values) == sorted(prices)
    assert any("may be swapped" in warning for warning in series.warnings)


def test_a_dropped_repeated_hour_is_filled_and_flagged(tmp_path):
    prices = known(EUROPE[1])
    series = read(tmp_path, plain(prices.drop(prices.index[27])), time_zone=BERLIN)
    assert list(np.flatnonzero(series.filled)) == [27]
    assert any("2024-10-27" in warning for warning in series.warnings)


@pytest.mark.parametrize("header", ["time", "date;Stunde"])
def test_standard_time_is_not_read_as_a_clock_with_summer_time(tmp_path, header):
    prices = known(EUROPE[0], zone="Etc/GMT-1")
    text = lines(f"{header};price", prices, lambda t, v: f"{LAYOUTS[header](t, t + HOUR)};{v}")
    message = refusal(tmp_path, text, time_zone=BERLIN)
    assert "UTC+01:00 or UTC, and prices.local_time_zone to Europe/Berlin" in message
    series = read(tmp_path, text, time_zone="UTC+01:00", local_time_zone=BERLIN)
    assert_same(series, prices)
    assert series.time_zone == BERLIN


def test_summer_time_is_not_read_as_utc(tmp_path):
    assert "repeated hour" in refusal(tmp_path, plain(known(EUROPE[1])), time_zone="UTC")


@pytest.mark.parametrize("zone", [BERLIN, "Etc/GMT-1"])
@pytest.mark.parametrize("first", EUROPE)
def test_the_rows_show_whether_cet_has_summer_time(tmp_path, zone, first):
    prices = known(first, zone=zone)
    assert_same(read(tmp_path, plain(prices, "time (CET),price")), prices)


def test_a_winter_label_on_summer_rows_is_flagged(tmp_path):
    prices = known("2024-07-13")
    series = read(tmp_path, plain(prices, "time (CET),EUR/MWh"))
    assert_same(series, prices)
    assert "CET in summer" in series.warnings[0]


def test_the_clock_in_the_header_wins_and_the_zone_is_the_local_time(tmp_path):
    prices = known()
    series = read(tmp_path, plain(prices, "MTU (CET/CEST),price"), time_zone="Europe/Helsinki")
    assert_same(series, prices)
    assert series.time_zone == "Europe/Helsinki"


def test_the_configured_zone_settles_whose_label_it_is(tmp_path):
    prices = known(zone="Asia/Shanghai")
    text = lines(HEADER, prices, lambda t, v: f"{t:%F %T} CST;{v}")
    assert_same(read(tmp_path, text, time_zone="Asia/Shanghai"), prices)


def test_utc_alone_is_used_with_a_warning(tmp_path):
    series = read(tmp_path, plain(known(zone="UTC"), "time_utc,price_per_mwh"))
    assert series.time_zone == "UTC"
    assert "prices.time_zone" in series.warnings[0]


def test_a_second_series_takes_the_clock_and_the_hours_of_the_first(tmp_path):
    prices = known(zone="UTC")
    source = SeriesFile(path=write(tmp_path, plain(prices, "time,MW")))
    series = read_series(source, "power", "load", default_time_zone=BERLIN)
    assert (series.notes["clock"], series.notes["clock_from"]) == (BERLIN, "assumed")
    source = SeriesFile(path=write(tmp_path, plain(prices, "time (UTC),MW")))
    values = read_series(source, "power", "load", default_time_zone="Asia/Kolkata").values
    assert values["2024-01-13 00:30Z"] == prices.iloc[:2].mean()


@pytest.mark.parametrize("zone", [BERLIN, "Asia/Kolkata", "Asia/Kathmandu"])
def test_a_prepared_series_reads_back(tmp_path, zone):
    prices = known(zone=zone)
    first = read(tmp_path, plain(prices.drop(prices.index[5])), time_zone=zone)
    table = pd.DataFrame({"price_per_mwh": first.values, "filled": first.filled})
    again = read(tmp_path, table.to_csv(date_format="%Y-%m-%dT%H:%M:%SZ"))
    pd.testing.assert_series_equal(again.values, first.values)
    pd.testing.assert_series_equal(again.filled, first.filled)


def test_intervals_keep_their_own_step(tmp_path):
    load = known(minutes=5)
    path = write(tmp_path, plain(load, "time,Demand (kWh)"))
    frame = read_intervals(SeriesFile(path=path, time_zone=BERLIN), "power", "demand").frame
    assert list(frame.start) == list(load.index)
    assert set(frame.end - frame.start) == {HOUR / 12}
    np.testing.assert_allclose(frame.value, load * 12 / 1000)


@pytest.mark.parametrize("seed", range(30))
def test_any_zone_step_order_and_dialect_gives_the_same_hours(tmp_path, seed):
    random = np.random.default_rng(seed)
    zone, first = [
        *((BERLIN, day) for day in EUROPE),
        *(("America/St_Johns", day) for day in AMERICA),
        *(("Australia/Adelaide", day) for day in ("2024-04-06", "2024-10-05")),
        *(("America/Santiago", day) for day in ("2024-04-05", "2024-09-06")),
    ][seed % 8]
    minutes, ends = random.choice([5, 15, 30, 60]), random.integers(2)
    prices = known(first, 4, zone, minutes) * 100.5
    separator, form = random.choice(list(",;\t|")), random.choice(STAMPS[:6])
    marks = str.maketrans(".,", random.choice([".,", ",.", ", ", ".'"]))
    rows = prices.shift(ends * minutes, "min")[:: random.choice([1, -1])]
    text = lines(
        random.choice(["", "Spot prices\n\n"]) + f"Time{separator}Price",
        rows,
        lambda t, v: separator.join([f'"{t.strftime(form)}"', f'"{v:,.4f}"'.translate(marks)]),
    )
    content = text.replace("\n", random.choice(["\n", "\r\n", "\r"]))
    content = content.encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))
    assert_same(read(tmp_path, content, time_zone=zone), prices)


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize("wrong", [[5], [0], [40, 41, 60]])
def test_a_few_wrong_offsets_give_way_to_the_configured_zone(tmp_path, wrong, minutes):
    prices = known(EUROPE[1], minutes=minutes)
    rows = [f"{time.isoformat()},{value}" for time, value in prices.items()]
    for row in wrong:
        rows[row] = rows[row][:19] + "+00:00" + rows[row][25:]
    text = "\n".join(["time,EUR/MWh", *rows])
    series = read(tmp_path, text, time_zone=BERLIN)
    assert_same(series, prices)
    assert f"line {', '.join(str(row + 2) for row in wrong)}: the offset" in series.warnings[0]
    assert "one may be wrong" in refusal(tmp_path, text)
    assert "America/Chicago does not fit" in refusal(tmp_path, text, time_zone="America/Chicago")


def test_offsets_that_differ_but_are_right_stay(tmp_path):
    prices = known()
    text = lines(
        "time,EUR/MWh",
        prices,
        lambda t, v: f"{(t if t.hour else t.tz_convert('UTC')).isoformat()},{v}",
    )
    series = read(tmp_path, text, time_zone=BERLIN)
    assert_same(series, prices)
    assert series.warnings == []


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("MES_REFERENCIA;DIA;HORA", "%Y%m;%d;%H"),
        ("Month;Day;Hour", "%Y-%m;%d;%H"),
        ("Tag;Monat;Uhrzeit", "%d;%m/%Y;%H:%M"),
        ("Month;Day of month;Hour of day", "%b %Y;%d;%H"),
        ("OPR_YEAR;OPR_MONTH;OPR_DAY;OPR_HR", "%Y;%m;%d;%H"),
        ("Year;Day of year;Hour", "%Y;%j;%H"),
        ("Month;Date;Hour", "%Y%m;%Y-%m-%d;%H"),
    ],
)
def test_dates_split_over_columns(tmp_path, header, form):
    prices = known("2024-02-28")
    text = lines(f"{header};price", prices, lambda t, v: f"{t.strftime(form)};{v}")
    assert_same(read(tmp_path, text, time_zone=BERLIN), prices)


def test_a_day_that_its_month_lacks_is_named(tmp_path):
    text = "Month;Day;Hour;price\n202402;29;0;1.5\n202402;30;0;2.5\n"
    assert "line 3: '30' in 'Day'" in refusal(tmp_path, text, time_zone=BERLIN)


@pytest.mark.parametrize(
    "title",
    ["Market;Issued: 12/01/2024 - 13:00;;13/01/2024", "For 13.01.2024, published 12.01.2024"],
)
def test_a_title_with_the_days_of_issue_and_of_delivery(tmp_path, title):
    prices = known(days=1)
    rows = [("", range(1, 25)), ("North (ct/kWh)", prices / 10), ("South (ct/kWh)", prices)]
    text = "\n".join([title, "", *(";".join(map(str, [name, *row])) for name, row in rows)])
    assert_same(read(tmp_path, text, time_zone=BERLIN, column="north"), prices)
    assert_same(read(tmp_path, text, time_zone=BERLIN, where={"column 1": "North"}), prices)

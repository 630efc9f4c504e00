"""Look-alikes of other markets' layouts, over both clock changes."""

import json

import pandas as pd
import pytest
from reading.exports import (
    AMERICA,
    BERLIN,
    CHICAGO,
    EUROPE,
    LONDON,
    NEW_YORK,
    assert_same,
    comma,
    hourly,
    is_repeat,
    known,
    lines,
    load,
    period,
    read,
    write,
)

HOUR = pd.Timedelta(hours=1)
europe = pytest.mark.parametrize("first", EUROPE)
america = pytest.mark.parametrize("first", AMERICA)


@europe
def test_start_and_end_columns_labelled_cet(tmp_path, first):
    prices = known(first)
    text = lines(
        "Delivery Start (CET);Delivery End (CET);NO1 Price (EUR);NO2 Price (EUR)",
        prices,
        lambda t, v: f"{t:%d.%m.%Y %H:%M:%S};{t + HOUR:%d.%m.%Y %H:%M:%S};1.5;{v}",
    )
    assert_same(read(tmp_path, text, currency="EUR", column="NO2"), prices)


@europe
def test_hour_ranges_under_titles_with_an_unnamed_date(tmp_path, first):
    prices = known(first)
    text = lines(
        "Elspot Prices in NOK/MWh;;;\nData was last updated 31-12-2024;;;\n;Hours;SYS;Tromsø",
        prices,
        lambda t, v: f"{t:%d-%m-%Y};{t:%H}\u00a0-\u00a0{(t.hour + 1) % 24:02};1,5;{comma(v)}",
    )
    series = read(tmp_path, text.encode("cp1252"), column="Tromsø", time_zone="Europe/Oslo")
    assert_same(series, prices)
    assert series.notes["currency"] == "NOK"


@europe
def test_utc_beside_local_time_newest_first_in_two_currencies(tmp_path, first):
    prices = known(first)
    text = lines(
        "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR",
        prices[::-1],
        lambda t, v: "\n".join(
            f"{t.tz_convert('UTC'):%Y-%m-%d %H:%M};{t:%Y-%m-%d %H:%M};{area};7,45;{comma(p)}"
            for area, p in (("DK1", v), ("DK2", v + 1))
        ),
    )
    settings = {"where": {"PriceArea": "DK1"}, "time_zone": "Europe/Copenhagen"}
    series = read(tmp_path, text, currency="EUR", **settings)
    assert_same(series, prices)
    assert (series.time_zone, series.notes["clock"]) == ("Europe/Copenhagen", "UTC")


@europe
def test_country_table_with_two_clocks(tmp_path, first):
    prices = known(first)
    text = lines(
        "Country,ISO3 Code,Datetime (UTC),Datetime (Local),Price (EUR/MWhe)",
        prices,
        lambda t, v: f"Spain,ESP,{t.tz_convert('UTC'):%F %T},{t:%F %T},{v}",
    )
    series = read(tmp_path, text)
    assert_same(series, prices)
    assert (series.time_zone, series.notes["unit_from"]) == (BERLIN, "Price (EUR/MWhe)")


@europe
def test_packed_dates_and_days_of_23_or_25_hours(tmp_path, first):
    prices = known(first)
    text = lines("Data;Ora;PUN", prices, lambda t, v: f"{t:%Y%m%d};{period(t)};{comma(v)}0000")
    assert_same(read(tmp_path, text, time_zone="Europe/Rome"), prices)


@europe
def test_daily_files_without_a_header(tmp_path, first):
    prices = known(first)
    for day, part in prices.groupby(prices.index.date):
        text = lines("MARGINALPDBC;", part, lambda t, v: f"{t:%Y;%m;%d};{period(t)};1.5;{v};")
        write(tmp_path, text + "*\n", f"marginalpdbc_{day:%Y%m%d}.1")
    assert_same(load(tmp_path, column="column 6", time_zone="Europe/Madrid"), prices)


def test_periods_that_change_from_hours_to_quarters(tmp_path):
    hours, quarters = known("2025-09-29", 2), known("2025-10-01", 2, minutes=15)
    text = lines("Fecha;Periodo;Precio", hours, lambda t, v: f"{t:%d/%m/%Y};{period(t)};{v}")
    text += lines("", quarters, lambda t, v: f"{t:%d/%m/%Y};{period(t, 15)};{v}")
    series = read(tmp_path, text, time_zone="Europe/Madrid")
    assert_same(series, pd.concat([hours, hourly(quarters)]))


@europe
def test_half_hour_settlement_periods(tmp_path, first):
    prices = known(first, zone=LONDON, minutes=30)
    text = lines(
        "Settlement Date,Settlement Period,Market Index Price (£/MWh),Market Index Volume (MWh)",
        prices.sample(frac=1, random_state=1),
        lambda t, v: f"{t:%d %B %Y},{period(t, 30)},{v},812.5",
    )
    assert_same(read(tmp_path, text, currency="GBP", time_zone=LONDON), prices)


def test_japanese_time_codes_in_yen_per_kwh(tmp_path):
    prices = known(zone="Asia/Tokyo", minutes=30)
    text = lines(
        "受渡日,時刻コード,約定総量(kWh),システムプライス(円/kWh),エリアプライス東京(円/kWh)",
        prices,
        lambda t, v: f"{t:%Y/%m/%d},{period(t, 30)},25000000,9.5,{v}",
    )
    settings = {"column": "エリアプライス東京", "time_zone": "Asia/Tokyo"}
    assert_same(read(tmp_path, text.encode("cp932"), currency="JPY", **settings), prices * 1000)


@europe
def test_hours_as_columns_with_3a_and_3b(tmp_path, first):
    prices = known(first)
    hours = ["1", "2", "3A", "3B", *map(str, range(4, 25))]
    rows = ["# Prices - EUR/MWh", ",".join(["Delivery day", *(f"Hour {h}" for h in hours), "Peak"])]
    for day, part in list(prices.groupby(prices.index.date))[::-1]:
        cells = {f"{t.hour + 1}" + "AB"[is_repeat(t)] * (t.hour == 2): v for t, v in part.items()}
        rows.append(",".join([f"{day:%d/%m/%Y}", *(str(cells.get(h, "")) for h in hours), "9.5"]))
    assert_same(read(tmp_path, "\n".join(rows), currency="EUR", time_zone=BERLIN), prices)


@europe
def test_25_numbered_columns(tmp_path, first):
    prices = known(first)
    rows = [",".join(["Date", *map(str, range(1, 26))])]
    for day, part in prices.groupby(prices.index.date):
        rows.append(",".join([str(day), *map(str, part)]))
    assert_same(read(tmp_path, "\n".join(rows), time_zone=BERLIN), prices)


def test_days_as_columns(tmp_path):
    prices = known()
    rows = ["EUR/MWh;15.01.2024;14.01.2024;13.01.2024"]
    for hour in range(24):
        rows.append(";".join([f"{hour:02} - {hour + 1:02}", *map(comma, prices[hour::24][::-1])]))
    rows.append("Average;1,5;1,5;1,5")
    assert_same(read(tmp_path, "\n".join(rows), time_zone=BERLIN), prices)


def test_daily_reports_dated_in_their_title_in_standard_time(tmp_path):
    prices = known("2024-07-13", zone="Etc/GMT+5")
    for day, part in prices.groupby(prices.index.date):
        rows = ["Day Ahead Market LMPs", f"{day:%m/%d/%Y}", ""]
        rows += [",,,All Hours-Ending are Eastern Standard Time (EST)"]
        rows += [",".join(["Node", "Type", "Value", *(f"HE {n}" for n in range(1, 25))])]
        for node, kind, values in [("A.HUB", "LMP", part), ("A.HUB", "MCC", part / 9)]:
            rows.append(",".join([node, "Hub", kind, *map(str, values)]))
        write(tmp_path, "\n".join(rows), f"{day:%Y%m%d}_da.csv")
    series = load(tmp_path, where={"Node": "A.HUB", "Value": "LMP"}, time_zone=CHICAGO)
    assert_same(series, prices)
    assert series.time_zone == CHICAGO


@america
def test_twelve_hour_clock_and_price_components(tmp_path, first):
    prices = known(first, zone=NEW_YORK)

    def stamp(t):
        return f"{t.month}/{t.day}/{t.year} {t.hour % 12 or 12}:00:00 {t:%p}"

    text = lines(
        "datetime_beginning_utc,datetime_beginning_ept,pnode_id,pnode_name,type,"
        "system_energy_price_da,total_lmp_da,congestion_price_da,marginal_loss_price_da,"
        "row_is_current,version_nbr",
        prices,
        lambda t, v: f"{stamp(t.tz_convert('UTC'))},{stamp(t)},1,RTO,ZONE,9.5,{v},0.1,0.2,True,1",
    )
    series = read(tmp_path, text)
    assert_same(series, prices)
    assert series.time_zone == NEW_YORK


@america
def test_components_as_rows_in_no_order(tmp_path, first):
    prices = known(first, zone="America/Los_Angeles")
    text = lines(
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,NODE,LMP_TYPE,POS,MW",
        prices.sample(frac=1, random_state=2),
        lambda t, v: "\n".join(
            f"{t.tz_convert('UTC'):%FT%T}-00:00,{(t + HOUR).tz_convert('UTC'):%FT%T}-00:00,"
            f"{t:%F},{t.hour + 1},0,NP15,{kind},1,{value}"
            for kind, value in (("LMP", v), ("MCC", 0.5))
        ),
    )
    assert_same(read(tmp_path, text, column="MW", where={"LMP_TYPE": "LMP"}), prices)


@america
def test_hour_ending_in_the_date_with_a_starred_repeat(tmp_path, first):
    prices = known(first, zone="America/Edmonton")

    def row(t, v):
        # The hour that ends as summer time begins is called 03 here.
        hour = 3 if (t.hour, (t + HOUR).hour) == (1, 3) else t.hour + 1
        return f'"{t:%m/%d/%Y} {hour:02}{"*" * is_repeat(t)}","{v}","80.15","9804.0"'

    text = lines('Pool Price\n\n""\nDate (HE),Price ($),30Ravg ($),AIL Demand (MW)', prices, row)
    assert_same(read(tmp_path, text, currency="CAD", time_zone="America/Edmonton"), prices)


@america
@pytest.mark.parametrize("minutes", [60, 15])
def test_repeated_hour_flag_in_any_order(tmp_path, first, minutes):
    prices = known(first, zone=CHICAGO, minutes=minutes)

    def row(t, v):
        time = f"{t.hour + 1:02}:00" if minutes == 60 else f"{t.hour + 1},{t.minute // 15 + 1}"
        return f"{t:%F},{time},{v},{'NY'[is_repeat(t)]}"

    time = "HourEnding" if minutes == 60 else "DeliveryHour,DeliveryInterval"
    header = f"DeliveryDate,{time},SettlementPointPrice,DSTFlag"
    text = lines(header, prices.sample(frac=1, random_state=3), row)
    assert_same(read(tmp_path, text, time_zone=CHICAGO), prices)


@america
def test_record_types_two_header_rows_and_02x(tmp_path, first):
    prices = known(first, zone=NEW_YORK)
    text = lines(
        '"C","Day-Ahead Hourly LMP Report"\n"H","Date","Hour Ending","Location ID","LMP"\n'
        '"H","Date","HE","String","Number"',
        prices,
        lambda t, v: f'"D","{t:%m/%d/%Y}","{t.hour + 1:02}{"X" * is_repeat(t)}","4000",{v}',
    )
    assert_same(read(tmp_path, text + '"T","72 lines"', time_zone=NEW_YORK, column="LMP"), prices)


def test_the_repeated_hour_called_25(tmp_path):
    prices = known(AMERICA[1], zone="America/Los_Angeles")
    text = lines(
        "OPR_DT,OPR_HR,LMP", prices, lambda t, v: f"{t:%F},{25 if is_repeat(t) else t.hour + 1},{v}"
    )
    assert_same(read(tmp_path, text, time_zone="America/Los_Angeles"), prices)


def test_hour_25_last_where_hours_follow_the_clock_is_flagged(tmp_path):
    prices = known(AMERICA[1], zone=NEW_YORK)
    text = lines("Date,Hour,LMP", prices, lambda t, v: f"{t:%F},{period(t)},{v}")
    series = read(tmp_path, text, time_zone=NEW_YORK)
    assert_same(series, prices)
    assert any("hour 25" in warning for warning in series.warnings)


@europe
def test_from_and_to_clock_times_with_zone_columns(tmp_path, first):
    prices = known(first)
    text = lines(
        "Datum;von;Zeitzone von;bis;Zeitzone bis;Spotmarktpreis in ct/kWh",
        prices,
        lambda t, v: f"{t:%d.%m.%Y;%H:%M;%Z};{t + HOUR:%H:%M;%Z};{comma(v)}",
    )
    assert_same(read(tmp_path, text, currency="EUR"), prices * 10)


@europe
def test_offsets_in_the_stamps_and_the_unit_in_a_second_row(tmp_path, first):
    prices = known(first)
    text = lines(
        'Datum (MEZ),Day Ahead Auktion (DE-LU)\n,"Preis (EUR/MWh, EUR/tCO2)"',
        prices,
        lambda t, v: f"{t.isoformat(timespec='minutes')},{v}",
    )
    series = read(tmp_path, text, currency="EUR")
    assert_same(series, prices)
    assert series.time_zone == BERLIN


def test_quarter_hour_blocks_on_a_half_hour_offset(tmp_path):
    prices = known(zone="Asia/Kolkata", minutes=15)

    def row(t, v):
        end = f"{t + HOUR / 4:%H:%M}".replace("00:00", "24:00")
        date = f"{t:%d-%m-%Y}" if period(t, 15) == 1 else ""
        return f"{date},{t.hour + 1 if t.minute == 0 else ''},{t:%H:%M} - {end},5000.5,{v}"

    text = lines("Date,Hour,Time Block,Purchase Bid (MW),MCP (Rs/MWh)", prices, row)
    assert_same(read(tmp_path, text, currency="INR", time_zone="Asia/Kolkata"), prices)


def test_market_time_is_kept_when_a_local_zone_is_configured(tmp_path):
    prices = known("2024-10-05", zone="Etc/GMT-10", minutes=30)
    text = lines(
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP",
        prices,
        lambda t, v: f"NSW1,{t + HOUR / 2:%Y/%m/%d %T},7000.5,{v}",
    )
    series = read(tmp_path, text, time_zone="Australia/Sydney")
    assert_same(series, prices)
    assert (series.time_zone, series.notes["currency"]) == ("Australia/Sydney", "AUD")


def zonal_xml(day, values):
    hours = "".join(
        f"<HourlyPriceComponents><PricingHour>{hour}</PricingHour><ZonalPrice>{value}</ZonalPrice>"
        "<LossPriceCapped>0.5</LossPriceCapped></HourlyPriceComponents>"
        for hour, value in enumerate(values, 1)
    )
    return (
        '<?xml version="1.0"?><Document xmlns="http://www.ieso.ca/schema"><DocHeader><CreatedAt>'
        f"2025-01-01T12:00:00</CreatedAt></DocHeader><DocBody><DeliveryDate>{day}</DeliveryDate>"
        f"{hours}</DocBody></Document>"
    )


def test_ontario_zonal_xml_takes_the_latest_issue_of_each_day(tmp_path):
    prices = known("2025-07-01", zone="Etc/GMT+5")
    for day, part in prices.groupby(prices.index.date):
        name = f"PUB_DAHourlyOntarioZonalPrice_{day:%Y%m%d}"
        write(tmp_path, zonal_xml(day, part + 1), f"{name}_v2.xml")
        write(tmp_path, zonal_xml(day, part), f"{name}_v10.xml")
    assert_same(load(tmp_path, currency="CAD"), prices)


def test_ontario_yearly_report_needs_no_settings(tmp_path):
    prices = known(AMERICA[0], zone="Etc/GMT+5") + 1000
    text = lines(
        "\\\\Yearly Report,,,\n\\\\Created at 2025-01-31 08:00:00,,,\n\\\\For 2024,,,\n"
        "Date,Hour,HOEP,Hour 1 Predispatch",
        prices,
        lambda t, v: f'{t:%F},{t.hour + 1},"{v:,}",15.25',
    )
    series = read(tmp_path, text, currency="CAD")
    assert_same(series, prices)
    assert (series.time_zone, series.warnings) == ("Etc/GMT+5", [])


def test_json_records(tmp_path):
    prices = known()
    records = [
        {"startTime": f"{t.tz_convert('UTC'):%FT%TZ}", "price": v} for t, v in prices.items()
    ]
    assert_same(read(tmp_path, json.dumps({"total": 72, "data": records})), prices)

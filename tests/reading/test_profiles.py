"""Wind and solar profiles: as people download them, and on the hours of the prices."""

import numpy as np
import pandas as pd
import pytest
from hubs import hours_of

from h2hub.config.load import load_config
from h2hub.config.series import Prices, Profile, kind_of
from h2hub.errors import InputError
from h2hub.readers.profiles import read_profile
from h2hub.report.profiles import described
from h2hub.report.rows import UNLINKED
from h2hub.timeseries.prepare import Prepared, prepare_prices
from h2hub.timeseries.profiles import on_hours, prepare_profile, with_mean

BERLIN = "Europe/Berlin"
YEAR = pd.date_range("2019-01-01", periods=8760, freq="h")
SUN = (np.maximum(np.cos((YEAR.hour - 12) * np.pi / 12), 0) * (0.4 + YEAR.day / 100)).round(3)
SUN = np.asarray(SUN)


def rows(stamp, scale, more=""):
    cells = zip(YEAR.strftime(stamp), SUN * scale, strict=True)
    return "".join(f"{time}{value:.6g}{more}\n" for time, value in cells)


def read(tmp_path, text, name="solar", **settings):
    (path := tmp_path / "profile.csv").write_text(text, "utf-8")
    return read_profile(Profile(path=path, **settings), "p", name, BERLIN)


def prices_of(first, last):
    return Prepared(
        pd.Series(50.0, hours_of(f"{first}-01-01", f"{last + 1}-01-01", BERLIN)), BERLIN
    )


# Each gives the same output per MW: the file, its settings, its first hour in UTC, and its rating.
LAYOUTS = {
    "units in comments": (
        lambda: (
            "# Renewables.ninja Solar PV\n"
            "# Units: time in UTC, local_time in Asia/Dubai, electricity in kW\n"
            '# {"units": {"time": "UTC", "a": "b"}, "params": {"lat": "5", "capacity": "250"}}\n'
            "time,electricity,temperature\n" + rows("%Y-%m-%d %H:%M,", 250, ",7")
        ),
        {},
        "2019-01-01 00:00",
        "DC",
    ),
    "a legend, and stamps past the hour": (
        lambda: (
            "Radiation database:\tSARAH\nNominal power of the PV system (c-Si) (kWp):\t2.5\n"
            "time,P,G(i),T2m\n" + rows("%Y%m%d:%H11,", 2500, ",3,4") + "\nP: PV system power (W)\n"
            "G(i): Global irradiance (W/m2)\nT2m: 2-m air temperature (degree Celsius)\n"
        ),
        {},
        "2019-01-01 00:00",
        "DC",
    ),
    "the legend cut off": (
        lambda: (
            "Radiation database:\tSARAH\nNominal power of the PV system (c-Si) (kWp):\t2.5\n"
            "time,P,G(i),T2m\n" + rows("%Y%m%d:%H11,", 2500, ",3,4")
        ),
        {},
        "2019-01-01 00:00",
        "DC",
    ),
    "month, day and hour": (
        lambda: (
            "DC System Size (kW):,4,,,,\nCapacity Factor (%),17,,,,\n"
            "Month,Day,Hour,AC System Output (W),DC Array Output (W),Wind Speed (m/s)\n"
            + rows("%m,%d,%H,", 4000, ",9,2")
            + "Totals,,,1,2,3\n"
        ),
        {},
        "2000-12-31 23:00",
        "DC",
    ),
    "stamps without a year": (
        lambda: "Time stamp,System power generated | (kW)\n" + rows('"%b %d, %I:%M %p",', 3000),
        {"rated_mw": 3, "time_zone": "America/Chicago"},
        "2001-01-01 06:00",
        None,
    ),
    "values alone": (lambda: "Output (%)\n" + rows("", 100), {}, "2000-12-31 23:00", None),
    "beside prices": (
        lambda: "time_utc,wind,Solar,price\n" + rows("%Y-%m-%dT%H:00Z,0.5,", 1, ",30"),
        {},
        "2019-01-01 00:00",
        None,
    ),
    "per capacity": (
        lambda: "time_utc,yield (W/kWp)\n" + rows("%Y-%m-%dT%H:00Z,", 1000),
        {},
        "2019-01-01 00:00",
        "DC",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_output_per_mw(tmp_path, layout):
    text, settings, first, rated_on = LAYOUTS[layout]
    found = read(tmp_path, text(), **settings)
    assert found.values.to_numpy() == pytest.approx(SUN)
    assert found.values.index[0] == pd.Timestamp(first, tz="UTC")
    assert (found.notes["typical_year"], found.notes["rated_on"]) == (first < "2019", rated_on)
    assert not found.warnings


def day(header, value):
    return header + "".join(f"\n2019-01-01T{h:02}:00Z,{value}" for h in range(24))


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (day("time,power (kW)", 900), {}, "not the plant's capacity.*p.rated_mw"),
        (day("time,power", 900), {}, "900 MW per MW.*p.unit"),
        (day("time,power (kW)", 900), {"rated_mw": 0.5}, "1.8 MW per MW"),
        (day("time,power (kW)", 900), {"rated_mw": 3000}, "capacity factor of 0.0003"),
        (day("time,power", -0.5), {}, "-0.5 MW per MW"),
        (day("time,wind_per_mw", 0.5), {"rated_mw": 3}, "share of capacity already"),
        (day("time,GHI,DNI,Wind Speed", "1,2,3"), {}, "gives weather.*Bring hourly output"),
        (day("time,power (kW),speed (m/s)", "1,1"), {"column": "speed"}, "gives weather"),
        (day("time,north,south", "0.1,0.2"), {}, "'north'.*'south'.*p.column"),
        ("Capacity (MW): 2\nRated power (MW): 3\n" + day("time,MW", 1), {}, "several capacities"),
    ],
    ids=range(10),
)
def test_what_cannot_be_output_per_mw_is_refused(tmp_path, text, settings, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **settings)


def test_rated_mw_overrides_the_file_and_values_stay_from_0_to_1(tmp_path):
    text = "DC System Size (kW): 1300\n" + day("time,AC output (kW)", 500)
    text += "\n2019-01-02T00:00Z,-3\n2019-01-02T01:00Z,1010"
    found = read(tmp_path, text, rated_mw=1)
    assert list(found.values[-3:]) == [0.5, 0, 1] and found.notes["rated_on"] is None
    for words in ("overrides", "1 hour(s) in which the plant draws", "1 hour(s) above"):
        assert any(words in warning for warning in found.warnings)


def test_a_column_named_after_another_source_is_pointed_out(tmp_path):
    found = read(tmp_path, day("time,price,wind", "30,0.5"), "solar")
    assert any("'wind' for solar" in warning for warning in found.warnings)


def test_output_before_the_inverter_is_pointed_out(tmp_path):
    found = read(tmp_path, day("time,DC Array Output (W)", "500"), rated_mw=0.001)
    assert any("before the inverter" in warning for warning in found.warnings)


def test_a_legend_is_found_after_columns_were_moved_and_renamed(tmp_path):
    text = "Radiation database:\tSARAH\nNominal power (kWp):\t2\nT2M,p,TIME\n"
    text += "".join(f"4,500,20190101:{hour:02}10\n" for hour in range(24))
    found = read(tmp_path, text + "\n,,P: PV system power (W)\n,,T2m: air temperature (C)\n")
    assert set(found.values) == {0.25} and found.values.index[0] == YEAR[0].tz_localize("UTC")


def test_a_damaged_stamp_in_a_typical_year_is_refused_by_its_line(tmp_path):
    text, settings, *_ = LAYOUTS["stamps without a year"]
    with pytest.raises(InputError, match="line 2 has the value '0' but no time"):
        read(tmp_path, text().replace('"Jan 01, 12:00 AM"', "start"), **settings)


def test_real_profiles(shared):
    folder = shared / "data/renewables/profiles"
    for row in pd.read_csv(folder / "expected.csv").itertuples():
        source = Profile(path=folder / row.file, rated_mw=3.6 if "Turbine" in row.file else None)
        if "weather only" in row.note:
            with pytest.raises(InputError, match=r"gives weather from the NSRDB.*p\.array"):
                read_profile(source, "p", "farm", "UTC")
            flat = Profile(path=source.path, array={"tilt_degrees": 0, "dc_ac_ratio": 1})
            found = read_profile(flat, "p", "farm", "America/Chicago")
            values = found.values.tz_convert("UTC-06:00")
            assert (len(values), found.notes["clock"]) == (row.hours, "UTC-06:00")
            assert f"{values.index[0]:%F %H}" == row.first_time[:-3]
            assert values.groupby(values.index.hour).mean().idxmax() == row.peak_hour_of_mean_day
            # Flat panels turn the file's GHI into power at a usual performance ratio.
            assert 0.75 < 1000 * values.mean() / row.mean_value < 0.83
            continue
        found = read_profile(source, "p", "farm", "UTC")
        values = found.values
        assert found.notes["rated_mw"] == pytest.approx(row.rated_capacity_kw / 1000)
        assert (len(values), round(values.mean(), 6)) == (row.hours, row.mean_capacity_factor)
        assert f"{values.idxmax():%m-%d %H}" == row.time_of_max[-11:-3]
        assert f"{values.index[0]:%F %H}".endswith(row.first_time[:-3])
        kw = row.max_value / {"W": 1000, "kW": 1}[row.unit]
        assert values.max() * row.rated_capacity_kw == pytest.approx(kw)
        assert found.notes["column"].startswith(row.column)
        assert found.notes["typical_year"] == (not row.time_zone.startswith("UTC"))
        assert (found.notes["rated_on"] == "DC") == ("DC" in row.note or "_pv_" in row.file)
        assert (values == values.max()).sum() == row.hours_at_max
        assert values.groupby(values.index.hour).mean().idxmax() == row.peak_hour_of_mean_day


def test_other_years_take_turns_at_the_same_date_and_sun_time():
    own = pd.date_range("2013-01-01", "2014-12-31 23:00", freq="h", tz="UTC")
    label = own.year * 1e6 + own.month * 1e4 + own.day * 100 + own.hour
    hours = prices_of(2019, 2021).values.index
    values, borrowed = on_hours(pd.Series(label, own), hours, "UTC+01:00", "p")
    assert borrowed.all()
    taken = [values[f"{at} 12:00Z"] for at in ("2019-07-05", "2020-02-29", "2021-01-09")]
    assert taken == [2014070512, 2013022812, 2014010912]
    with pytest.raises(InputError, match="no value for 01 January 00:00 in any year"):
        on_hours(pd.Series(0.5, own[:5000]), hours, "UTC+01:00", "p")


@pytest.mark.parametrize(
    ("layout", "years", "sample", "why"),
    [
        ("units in comments", (2019, 2019), False, None),
        ("units in comments", (2019, 2020), False, "lacks 8,784 hours, which other years stand in"),
        ("units in comments", (2022, 2022), False, "of other years"),
        ("units in comments", (2019, 2019), True, "the sample's"),
        ("month, day and hour", (2001, 2001), False, "typical year"),
    ],
)
def test_a_profile_says_when_it_has_no_link_to_price(tmp_path, layout, years, sample, why):
    (path := tmp_path / "sun.csv").write_text(LAYOUTS[layout][0]())
    found = prepare_profile(prices_of(*years), "pv", Profile(path=path), sample)
    assert found.values.mean() == pytest.approx(SUN.mean(), abs=1e-3)
    assert [why in note for note in found.warnings if UNLINKED in note] == [True] * bool(why)
    assert any("pv is in MW DC" in note for note in found.warnings)
    assert f"kW DC; {'a typical' if years[0] == 2001 else '2019-01-01'}" in described(found.notes)


def test_a_sun_at_the_wrong_hour_is_pointed_out(tmp_path):
    (path := tmp_path / "sun.csv").write_text(LAYOUTS["values alone"][0]())
    found = prepare_profile(prices_of(2019, 2019), "pv", Profile(path=path, time_zone="UTC-06:00"))
    assert any("peaks at 19:00" in note for note in found.warnings)
    assert any("does not say whether it is per MW DC" in note for note in found.warnings)


def test_a_capacity_factor_keeps_calm_and_the_rating():
    values = pd.Series([0, 0.5, 0.5, 1])
    assert list(with_mean(values, 0.25, "p")) == [0, 0.25, 0.25, 0.5]
    assert list(with_mean(values, 0.625, "p")) == pytest.approx([0, 0.75, 0.75, 1])
    with pytest.raises(InputError, match=r"at most 0\.73"):
        with_mean(values, 0.8, "p")


def test_a_source_without_a_file_needs_the_sample_and_a_kind():
    prices = prices_of(2019, 2019)
    with pytest.raises(InputError, match="needs a path"):
        prepare_profile(prices, "wind", Profile())
    with pytest.raises(InputError, match=r"renewables\.farm\.profile\.sample"):
        prepare_profile(prices, "farm", Profile(), sample=True)
    names = ["Wind 2", "offshore_wind", "pv-roof", "sunderland", "wind and solar"]
    assert [kind_of(x) for x in names] == ["wind", "offshore", "solar", None, None]
    for profile in ({"column": "a"}, {"rated_mw": 1}, {"path": "a.csv", "sample": "wind"}):
        with pytest.raises(InputError, match=r"renewables\.a\.profile"):
            load_config(
                {"renewables": {"a": {"max_mw": 1, "price_per_mwh": 1, "profile": profile}}}
            )


def test_years_can_be_skipped(tmp_path):
    hours = hours_of("2019-12-30", "2020-01-03", BERLIN)
    pd.Series(40.5, hours.rename("time"), name="price (EUR/MWh)").to_csv(path := tmp_path / "p.csv")
    kept = prepare_prices(Prices(path=path, time_zone=BERLIN, skip_years=[2020]), "EUR")[0]
    assert list(kept.values.index) == list(hours[:48])
    for years in ([2021], [2019, 2020]):
        with pytest.raises(InputError, match=r"not all, of the years \[2019, 2020\]"):
            prepare_prices(Prices(path=path, time_zone=BERLIN, skip_years=years), "EUR")

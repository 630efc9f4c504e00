import numpy as np
import pandas as pd
import pytest
from hubs import hours_of

from h2hub.config.load import load_config
from h2hub.errors import InputError
from h2hub.timeseries import prepare
from h2hub.timeseries.years import align, whole_years


@pytest.mark.parametrize(
    "zone", ["UTC", "Europe/Berlin", "Australia/Sydney", "Asia/Kolkata", "America/Sao_Paulo"]
)
def test_years_follow_the_local_clock_and_skip_the_leap_day(zone):
    hours = hours_of("2015-01-01", "2017-01-01", zone)
    years, local = whole_years(hours, zone, "prices"), hours.tz_convert(zone)
    assert years.names == ["2015", "2016"] and years.left_out is None
    real = np.flatnonzero(~((local.month == 2) & (local.day == 29)))
    assert (years.rows.ravel() == real).all()
    on_clock = years.by_clock(local.hour.to_numpy())
    assert ((on_clock != np.arange(8760) % 24).sum(axis=1) <= 1).all()
    assert (years.weekdays[0, 0], years.weekdays[1, 59]) == (3, 1)  # 1 March 2016 was a Tuesday.


@pytest.mark.parametrize("start", ["11-13", "11-05", "03-12", "03-01", "07-01"])
def test_twelve_months_from_any_day_make_a_year(start):
    hours = hours_of(f"2017-{start}", f"2019-{start}", "America/New_York")
    years = whole_years(hours, "America/New_York", "prices")
    assert years.names == ["2017/2018", "2018/2019"]
    assert hours[years.rows[0, 0]] == pd.Timestamp("2018-01-01", tz="America/New_York")
    assert len(np.unique(years.rows)) >= 2 * 8760 - 1


def test_a_year_with_a_hole_is_left_out_and_named():
    hours = hours_of("2013-01-01", "2016-01-01").delete(9000)
    years = whole_years(hours, "UTC", "prices")
    assert years.names == ["2013", "2015"] and "8,759 hours in 2014" in years.left_out


@pytest.mark.parametrize("last", ["2024-01-01 05:00", "2024-10-04", "2024-12-31"])
def test_too_short_a_history_says_how_much_is_needed(last):
    with pytest.raises(InputError, match="at least one whole year, 8,760 hours"):
        whole_years(hours_of("2024-01-01", last), "UTC", "prices")


def test_another_year_stands_in_by_season_weekday_and_hour():
    own = hours_of("2021-01-01", "2022-01-01")
    series = pd.Series(1000.0 * own.day_of_year + 100 * own.day_of_week + own.hour, own)
    wanted = hours_of("2012-01-01", "2013-01-01")
    values, warning = align(series, wanted, "UTC", "gas_demand")
    day, rest = np.divmod(values, 1000)
    assert (rest == 100 * wanted.day_of_week + wanted.hour).all() and "8,784" in warning
    away = np.abs(day - wanted.day_of_year)
    assert away.max() <= 7 and np.median(away) <= 3
    with pytest.raises(InputError, match="gas_demand lacks"):
        align(series[:100], wanted, "UTC", "gas_demand")


def written(path, name, values, index):
    pd.DataFrame({"time": index.strftime("%Y-%m-%dT%H:%MZ"), name: values}).to_csv(
        path, index=False
    )
    return {"path": path}


YEAR = hours_of("2013-01-01", "2014-01-01")
PRICES = prepare.Prepared(pd.Series(30.0, YEAR), "UTC")


def called(settings):
    config = load_config(settings)
    return prepare.prepare_demand_response(PRICES, config.demand_response_hours, config.grid_demand)


def test_the_steepest_rises_are_called(tmp_path):
    demand = np.random.default_rng(0).uniform(1e4, 2e4, 8760)
    found = called({"grid_demand": written(tmp_path / "d.csv", "demand_mw", demand, YEAR)})
    assert set(np.flatnonzero(found.values)) == set(1 + np.argsort(np.diff(demand))[-801:])


def test_five_minute_demand_uses_the_spread_less_net_imports(tmp_path):
    fine = pd.date_range(YEAR[0], periods=12 * 8760, freq="5min")
    demand = np.full((8760, 12), 1e4)
    demand[10, 3], demand[20, 2:7], demand[30, 2:7] = (
        10_900,
        10_500,
        10_400,
    )  # Spreads 180, 500, 400.
    settings = {
        "grid_demand": written(tmp_path / "d.csv", "demand_mw", demand.ravel(), fine),
        "demand_response_hours": {"per_year": 2},
    }
    assert list(np.flatnonzero(called(settings).values)) == [20, 30]
    imports = written(tmp_path / "i.csv", "imports_mw", 450.0 * (np.arange(8760) == 20), YEAR)
    settings["demand_response_hours"]["net_imports"] = imports
    assert list(np.flatnonzero(called(settings).values)) == [10, 30]


def test_own_hours_and_none(tmp_path):
    flags = (np.arange(8760) % 100 == 0).astype(int)
    found = called({"demand_response_hours": written(tmp_path / "f.csv", "called", flags, YEAR)})
    assert (found.values == flags).all()
    found = called({"grid_demand": {"source": "none"}})
    assert not found.values.any() and "earns nothing" in found.warnings[0]


def test_gas_prices_carry_over_closed_days_at_the_exchange_rate(tmp_path):
    days = pd.bdate_range("2012-12-28", "2014-01-03")
    pd.DataFrame({"Date": days, "Price (USD/MMBtu)": days.day}).to_csv(
        tmp_path / "g.csv", index=False
    )
    source = {"path": tmp_path / "g.csv"}
    with pytest.raises(InputError, match="USD"):
        prepare.prepare_gas_prices(PRICES, load_config({"gas_prices": source}).gas_prices, "CAD")
    config = load_config({"gas_prices": source | {"exchange_rate": 2}})
    gas = prepare.prepare_gas_prices(PRICES, config.gas_prices, "CAD").values
    assert list(gas["2013-01-04":"2013-01-07"][::24]) == [8, 8, 8, 14]


@pytest.mark.parametrize(
    ("currency", "rate", "noted"), [("CAD", None, True), ("CAD", 1.3, False), ("USD", None, False)]
)
def test_henry_hub_at_par_is_noted(tmp_path, currency, rate, noted):
    days = pd.date_range("2012-12-01", "2014-02-01")
    pd.DataFrame({"Date": days, "Price": 4}).to_csv(file := tmp_path / "gas.csv", index=False)
    source = {"source": "henry_hub", "exchange_rate": rate}
    config = load_config({"currency": currency, "gas_prices": source})
    gas = prepare.prepare_gas_prices(PRICES, config.gas_prices, currency, [file])
    assert (gas.values == 4 * (rate or 1)).all()
    assert any("at par with CAD" in warning for warning in gas.warnings) == noted


def test_gas_demand_is_base_load_plus_heating(tmp_path):
    air = written(tmp_path / "t.csv", "Temperature (°C)", np.resize([25, 18, 8], 8760), YEAR)
    source = load_config({"gas_demand": {"temperature": air}}).gas_demand
    assert list(prepare.prepare_gas_demand(PRICES, source).values[:3]) == [800, 800, 1500]
    usual = prepare.prepare_gas_demand(PRICES, load_config().gas_demand).values
    assert usual["2013-01"].mean() > 2 * usual["2013-07"].mean()


def test_years_are_cut_from_a_file(tmp_path):
    hours = hours_of("2012-06-01", "2014-02-01")
    source = written(tmp_path / "p.csv", "price", 1.0, hours) | {"time_zone": "Europe/Berlin"}
    config = load_config({"prices": source | {"years": [2013, 2013]}})
    prices, _ = prepare.prepare_prices(config.prices, "CAD")
    assert list(prices.values.index) == list(hours_of("2013-01-01", "2014-01-01", "Europe/Berlin"))
    with pytest.raises(InputError, match="run from 2012 to 2014"):
        prepare.prepare_prices(
            load_config({"prices": source | {"years": [2020, 2021]}}).prices, "CAD"
        )

"""Settings, series, scenarios and the backtest."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from days import ENGINE, EXACT, assert_tables_hold

from h2hub.config.load import load_config
from h2hub.errors import InputError
from h2hub.output import read_json, write_json
from h2hub.studies.markets import forecast, tables
from h2hub.studies.markets.backtest import backtest, compare, price_errors, trials
from h2hub.studies.markets.case import Case
from h2hub.studies.markets.forecast import doubts
from h2hub.studies.markets.inputs import Inputs
from h2hub.studies.markets.problem import Scheduling

BERLIN = "Europe/Berlin"


def export(path, first, days, values, minutes=60, header="Price (EUR/MWh)"):
    """`values` is a function of the local times."""
    ends = (pd.Timestamp(first) + pd.Timedelta(days=n) for n in (0, days))
    times = pd.date_range(*(end.tz_localize(BERLIN) for end in ends), freq=f"{minutes}min")[:-1]
    table = pd.DataFrame({"time": [time.isoformat() for time in times], header: values(times)})
    table.dropna().to_csv(path, index=False)
    return {"path": str(path), "time_zone": BERLIN, "stamps": "start"}


def market(folder, first="2024-01-01", days=6, real_time=lambda t: 55 + t.hour, **settings):
    hub = {
        "day_ahead_prices": export(folder / "ahead.csv", first, days, lambda t: 50 + t.hour),
        "real_time_prices": export(folder / "real.csv", first, days, real_time, 15),
        "regulation": {"history_days": 2},
        "scenarios": {"draws": 2, "keep": 2},
    }
    return Inputs(load_config({"markets": hub | settings}).markets, "EUR")


def region(*corners):
    return {"chp": {"north": {"corners_heat_power_mw": corners}}}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"electrolysers": {"pem": {"tank": "big"}}},
            r"electrolysers\.pem\.tank is big.*from tank",
        ),
        ({"tanks": {}, "electrolysers": {}}, r"fuel_cells\.fuel_cell has no tank"),
        (region([0, 3], [2, 3], [1, 2], [2, 1], [0, 1]), r"chp\.north.*convex at the corner \[1"),
        (region([0, 1], [1, 2], [1, 1], [0, 2]), r"chp\.north.*not convex"),
        (region([0, 1], [1, 2], [2, 3]), r"chp\.north.*not convex"),
        (region([2, 9], [3, 5], [0, 7.5], [4, 7.5], [1, 5]), r"chp\.north.*edges cross"),
        (region([0, 1], [1, 2], [1, 1], [0, 1]), r"chp\.north.*twice"),
        ({"chp": {"c": {"gas_per_power": 0.9}}}, "more energy than it burns"),
        ({"boilers": {"tank": {}}}, "tank is under tanks and boilers"),
        ({"boilers": {"b": {"max_kw": 5}}}, r"boilers\.b: max_kw is unknown.*max_mw"),
        ({"boilers": {"a,b": {}}}, "name 'a,b'"),
        ({"tanks": {"tank": {"initial_kg": 400}}}, "initial_kg must not exceed max_kg"),
        ({"day_ahead_prices": {"path": "a.csv"}}, "give both"),
        ({"heat_load": {"column": "MW"}}, r"heat_load\.column only counts for a file"),
        ({"heat_load": {"path": "a.csv", "peak_mw": 9}}, "both path and peak_mw"),
        ({"method": "ph", "regulation": {"adversary": "on_average"}}, "method ph cannot"),
        ({"regulation": {"history_days": 0}}, "set deviation_share"),
        ({"backtest": {"first_day": "2024-01-01"}}, r"set backtest\.enabled"),
        ({"slot_minutes": 7}, "5, 10 or 15"),
    ],
)
def test_a_fault_in_the_settings_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        load_config({"markets": settings})


def test_625_scenarios_reduce_to_10_of_their_own():
    inputs = Inputs(load_config().markets, "CAD")
    case, again = (inputs.case(inputs.day(), 1) for _ in range(2))
    assert case.demand.shape == (10, 3, 144) and np.array_equal(case.demand, again.demand)
    assert not np.array_equal(case.demand, inputs.case(inputs.day(), 2).demand)
    assert case.forecast[2].sum() == pytest.approx(100 * 4 * 0.7)
    drawn = forecast.draw(case.hub, case.hours, case.forecast, 5, np.random.default_rng(0))
    assert [len(np.unique(drawn[:, load], axis=0)) for load in range(3)] == [5, 5, 25]
    assert len(np.unique(drawn, axis=0)) == 625
    assert drawn[:, 2].mean() * 24 == pytest.approx(280, rel=0.03)
    assert (drawn[:, 0] / case.by_slot(case.forecast[0])).std() == pytest.approx(0.05, rel=0.1)
    kept, probability = forecast.reduced(drawn, 10)
    assert all((drawn == day).all(axis=(1, 2)).any() for day in kept)
    assert probability.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("first", "hours", "minutes"), [("2024-03-26", 23, 5), ("2024-10-22", 25, 15)]
)
def test_days_on_which_the_clock_changes(tmp_path, first, hours, minutes):
    load = export(tmp_path / "load.csv", first, 6, lambda t: 100 * t.hour + 5, header="Load (kW)")
    inputs = market(tmp_path, first, slot_minutes=minutes, electricity_load=load)
    write_json(tmp_path / "case.json", inputs.case(inputs.day(), 1).to_json())
    case = Case.from_json(inputs.hub, read_json(tmp_path / "case.json"))
    operation = Scheduling(case, EXACT, 2).schedule()[1]
    plan, slots = tables.schedule_table(operation), tables.regulation_table(operation)
    clock = plan["time_local"].str[11:13].astype(int)
    assert len(plan) == plan["time_utc"].nunique() == hours and (clock == 2).sum() == hours - 23
    assert len(slots) == 2 * hours * 60 // minutes
    assert np.allclose(plan["day_ahead_price_per_mwh"], 50 + clock)
    assert np.allclose(plan["electricity_load_mw"], 0.1 * clock + 0.005)
    assert np.allclose(case.regulation_price, case.by_slot(55 + clock.to_numpy()))
    assert_tables_hold(case.hub, plan, slots)


def test_the_estimate_uses_only_days_that_have_ended(tmp_path):
    spread = np.array([0, 900, 900, 4, 10, 900, 900])
    inputs = market(tmp_path, real_time=lambda t: 50 + t.hour + spread[t.day])
    case = inputs.case(date(2024, 1, 6), 1)
    assert np.allclose(case.regulation_price, case.by_slot(case.day_ahead_price) + 7)
    # Each of the two days misses the other by 6, and the mean day-ahead price is 61.5.
    assert case.deviation_share == pytest.approx(6 / (61.5 + 7))
    assert not doubts(case.by_slot(case.day_ahead_price), case.regulation_price)
    swamped = inputs.case(date(2024, 1, 4), 1)
    assert "900 per MWh" in doubts(case.by_slot(case.day_ahead_price), swamped.regulation_price)[0]


def test_a_forecast_of_your_own_is_averaged_by_time_and_gas_is_converted(tmp_path):
    gas = export(
        tmp_path / "gas.csv", "2024-01-01", 6, lambda t: 30 + t.day, header="Gas (EUR/MWh)"
    )
    own = {"history_days": 0, "deviation_share": 0.2}
    inputs = market(tmp_path, real_time=lambda t: t.minute, regulation=own, gas_prices=gas)
    case = inputs.case(date(2024, 1, 1), 1)
    assert case.regulation_price[:6] == pytest.approx([0, 7.5, 15, 30, 37.5, 45])
    assert case.deviation_share == 0.2 and case.gas_price == pytest.approx(31)


@pytest.mark.parametrize("key", ["real_time_prices", "electricity_load", "heat_load"])
def test_series_of_different_days_are_refused_by_name(tmp_path, key):
    header = "Price (EUR/MWh)" if "price" in key else "Load (MW)"
    other = export(tmp_path / "june.csv", "2023-06-01", 3, lambda t: t.hour + 0.5, header=header)
    inputs = market(tmp_path, **{key: other})
    with pytest.raises(InputError, match=rf"markets\.{key}: .*june\.csv.*2024-01-0.*2023-06-01 to"):
        inputs.case(inputs.day(), 1)


def test_a_negative_load_is_refused(tmp_path):
    load = export(tmp_path / "a.csv", "2024-01-01", 6, lambda t: t.hour - 0.5, header="Load (MW)")
    with pytest.raises(InputError, match=r"heat_load.*-0.5 MW at 2024-01-06 00:00"):
        market(tmp_path, heat_load=load).case(date(2024, 1, 6), 1)


def test_the_backtest_by_hand(tmp_path):
    # Real time has been 20 + hour, so it replaces 1 MW made at 50. On the 5th it is 150 + hour.
    spread = np.array([0, -30, -30, -30, -30, 100])
    flat = export(tmp_path / "load.csv", "2024-01-01", 5, lambda t: 2.0, header="Load (MW)")
    inputs = market(
        tmp_path,
        days=5,
        real_time=lambda t: 50 + t.hour + spread[t.day],
        electricity_load=flat | {"error_share": 0},
        heat_load={"peak_mw": 0},
        vehicles={"count": 0},
        regulation={"history_days": 2, "deviation_share": 2, "budget_hours": 24},
        **ENGINE,
    )
    days, warnings = trials(inputs, EXACT, 1)
    table = backtest(days)
    found, hedged = dict(compare(table)), 2 * 24 * 50
    assert list(table["day"].unique()) == ["2024-01-04", "2024-01-05"] and not warnings
    for name in ("deterministic", "stochastic"):
        assert found[name]["mean_cost"] == pytest.approx(hedged + (2676 - 444) / 2)
        assert found[name]["worst_cost"] == pytest.approx(hedged + 2676)
        assert found[name]["worst_day"] == "2024-01-05"
        assert found[name]["mean_promised_trading_gain"] > 0
    assert price_errors(days) == pytest.approx(
        {"estimate_error_per_mwh": 130 / 2, "day_ahead_error_per_mwh": (30 + 100) / 2}
    )
    assert found["robust"]["worst_cost"] == pytest.approx(hedged)
    assert found["robust"]["mean_saving"] == pytest.approx(1116)


@pytest.mark.parametrize(
    ("spreads", "settings", "expected", "warned"),
    [
        ([8, 8, 8], {"estimate": "shrunk"}, 8, False),
        ([30, -9, 3], {"estimate": "shrunk"}, 0, False),
        ([30, -9, 3], {}, 8, True),
        ([8, 8, 8], {"balanced": True}, 0, False),
    ],
)
def test_a_spread_is_believed_as_far_as_it_came_true(tmp_path, spreads, settings, expected, warned):
    spread, regulation = np.array([0, 0, *spreads, 0, 0]), {"history_days": 3, **settings}
    inputs = market(
        tmp_path, real_time=lambda t: 50 + t.hour + spread[t.day], regulation=regulation
    )
    case = inputs.case(date(2024, 1, 6), 1)
    assert np.allclose(case.regulation_price, case.by_slot(case.day_ahead_price) + expected)
    assert any("0 % to be predictable" in note for note in inputs.doubts(case)) == warned


def test_skill_by_hand():
    days = [forecast.PastDay(np.array([0]), np.array([0.0]), np.array([x])) for x in (9.0, 11)]
    # Slope 198 / 202; the days' residuals are 99 - 121 x slope and its opposite.
    assert forecast.skill(days) == pytest.approx(198 / 202 - 4 * (121 * 198 / 202 - 99) / 202)


@pytest.mark.parametrize(("hours", "daily"), [(0, 0.05 / 12), (6, 0.0307)])
def test_load_errors_can_last(hours, daily):
    # The mean of a process with correlation exp(-t / 6) over 24 hours has variance 0.377.
    hub = load_config({"markets": {"electricity_load": {"error_hours": hours}}}).markets
    day, rng = pd.date_range("2024-01-17", periods=24, freq="h"), np.random.default_rng(0)
    draws = np.array([forecast.draw(hub, day, np.ones((3, 24)), 1, rng)[0, 0] for _ in range(300)])
    assert draws.std() == pytest.approx(0.05, rel=0.1)
    assert draws.mean(axis=1).std() == pytest.approx(daily, rel=0.12)


def test_quarter_hours_are_averaged_with_a_note(tmp_path):
    fine = export(tmp_path / "fine.csv", "2024-01-01", 6, lambda t: t.minute + 0.5, 15)
    assert any("steps of 15 minutes" in x for x in market(tmp_path, day_ahead_prices=fine).warnings)
    assert not any("steps of" in note for note in market(tmp_path).warnings)


def test_a_hole_in_the_backtest_is_told_or_refused(tmp_path):
    def holed(times):
        return np.where((times.day == 5) & (times.hour == 9), np.nan, 40 + times.hour)

    days, (warning,) = trials(market(tmp_path, days=7, real_time=holed), EXACT, 1)
    assert [day.case.hours[0].day for day in days] == [4, 6, 7] and "2024-01-05 09:00" in warning
    period = {"enabled": True, "first_day": "2024-01-04", "last_day": "2024-01-06"}
    with pytest.raises(InputError, match="2024-01-05 09:00"):
        trials(market(tmp_path, real_time=holed, backtest=period), EXACT, 1)
    with pytest.raises(InputError, match="no day can be tested"):
        trials(market(tmp_path, days=3), EXACT, 1)

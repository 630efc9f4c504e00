"""One day's files, from prices to the next run's settings."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import yaml
from bids.desks import (
    DAY,
    PLANT,
    assert_enterable,
    backtested,
    cleared_mw,
    priced,
    saved,
    series,
    settings,
    sized,
    solved,
)

from h2hub.config.load import load_config
from h2hub.errors import InputError
from h2hub.job import Job
from h2hub.output import write_json
from h2hub.studies.bids import steps


@pytest.mark.parametrize(
    ("day", "hours", "minutes"),
    [
        (date(2024, 3, 31), 23, 60),
        (date(2024, 10, 27), 25, 60),
        (date(2024, 3, 31), 23, 30),
        (date(2024, 10, 27), 25, 15),
        (date(2024, 2, 29), 24, 60),
        (date(2024, 12, 31), 24, 60),
    ],
)
def test_any_day_buys_its_demand_in_the_cheap_hours(tmp_path, day, hours, minutes):
    prices = series(day, minutes=minutes)["two"]
    more = {"bids": {"market": {"step_minutes": minutes}, "scenarios": 2}}
    found = solved(tmp_path, config := settings(tmp_path, prices, more, day=day))
    rows, summary, today = found["schedule"], found["summary"], prices[str(day)]
    assert len(rows) == summary["products"] == hours * 60 // minutes
    assert rows["time_local"].tolist() == [start.isoformat() for start in today.index]
    assert rows["price_per_mwh"].tolist() == today.tolist()
    assert found["outlook"]["forecast_per_mwh"].tolist() == today.tolist()
    assert_enterable(found["bids"], config.bids.market)
    assert rows["cleared_mw"].tolist() == cleared_mw(found["bids"], today).tolist()
    assert not rows["cleared_mw"][today.to_numpy() == 100].any()
    cleared, left = summary["cleared"], summary["cleared"]["next"]["stock_kg"]
    assert rows["demand_kg"].sum() == pytest.approx(20 * hours)
    taken = rows["taken_mw"].sum() * minutes / 60
    assert 20 * taken == pytest.approx(20 * hours + left - 100)
    # Lots leave up to 0.05 MW in each cheap hour.
    assert abs(taken - cleared["mwh"]) - 1e-4 <= cleared["imbalance_mwh"] <= 0.05 * 13
    assert cleared["cost"] == pytest.approx(20 * taken + 30 * cleared["imbalance_mwh"])
    assert summary["expected_cost"] == pytest.approx(cleared["cost"])


def test_quarter_hours_keep_their_own_prices(tmp_path):
    times = series(minutes=15).index
    prices = pd.Series(np.where(times.minute < 30, 10.0, 90.0), times)
    more = {"bids": {"market": {"step_minutes": 15}, "scenarios": 2}}
    rows = solved(tmp_path, settings(tmp_path, prices, more))["schedule"]
    assert rows["price_per_mwh"].tolist() == [10, 10, 90, 90] * 24
    assert not rows["cleared_mw"][rows["price_per_mwh"] == 90].any()
    assert rows["cost"].sum() == pytest.approx(rows["made_kg"].sum() / 2)
    hourly = solved(tmp_path, settings(tmp_path, prices))
    assert set(hourly["schedule"]["price_per_mwh"]) == {50}
    assert any("steps of 15 minutes" in note for note in hourly["summary"]["warnings"])


def test_the_cleared_prices_leave_the_bids_and_give_the_schedule(tmp_path):
    prices = series()["noisy"]
    past, today = prices[: str(DAY - timedelta(1))], prices[str(DAY)].round(2)
    before = solved(tmp_path, settings(tmp_path, past, day=None))
    assert before["summary"]["day"] == str(DAY) and before["summary"]["cleared"] is None
    assert before["schedule"].empty and yaml.safe_load(before["next"]) is None
    result = {"bids": {"cleared_prices": priced(tmp_path / "result.csv", today)}}
    after = solved(tmp_path, settings(tmp_path, past, result))
    assert after["bids"].equals(before["bids"])
    rows = after["schedule"]
    assert rows["cleared_mw"].to_numpy() == pytest.approx(cleared_mw(before["bids"], today))
    stock = 100 + (20 * rows["taken_mw"] + rows["bought_kg"] - 20).cumsum()
    assert rows["stock_kg"].to_numpy() == pytest.approx(stock, abs=1e-3)
    off = (rows["taken_mw"] - rows["cleared_mw"]).abs()
    paid = today.to_numpy() @ rows["taken_mw"] + 30 * off.sum() + 25 * rows["bought_kg"].sum()
    assert after["summary"]["cleared"]["cost"] == pytest.approx(paid, abs=1e-2)
    assert yaml.safe_load(after["next"])["bids"] == {
        "day": DAY + timedelta(1),
        "stock_kg": pytest.approx(stock.iloc[-1], abs=1e-3),
        "design": PLANT["bids"]["design"],
    }


def test_each_days_next_settings_retrace_the_backtest(tmp_path):
    prices, following = series()["noisy"], {}
    table = backtested(tmp_path, settings(tmp_path, prices, days=2))[1]
    for _, row in table[table["operator"] == "curves"].iterrows():
        found = solved(tmp_path, settings(tmp_path, prices, following))
        following, cleared = yaml.safe_load(found["next"]), found["summary"]["cleared"]
        assert found["summary"]["day"] == row["day"]
        assert following["bids"]["stock_kg"] == pytest.approx(row["stock_kg"], abs=1e-3)
        paid = row["running_cost"] + row["imbalance_cost"]
        assert cleared["cost"] == pytest.approx(paid, abs=1e-2)


def test_without_a_design_the_sized_one_is_used(tmp_path):
    design = {"electrolysers": 2, "tanks": 2, "compressors": 1, "start_stock_kg": 7}
    write_json(tmp_path / "solution.json", {"design": design, "status": "time_limit"})
    prices = priced(tmp_path / "p.csv", series()["two"])
    config = load_config(PLANT | {"prices": prices, "bids": {"day": DAY}})
    found = solved(tmp_path, config, solution=tmp_path / "solution.json")
    summary = found["summary"]
    assert found["bids"]["buy_mw"].max() == 2 and summary["start"]["stock_kg"] == 400
    assert summary["design_from"] == "sizing" and "not proven optimal" in summary["warnings"][-1]


def contracted(folder, table, matching, **bids):
    """With 2 MW of wind through the grid, at no charge."""
    profile = saved(folder / "wind.csv", table[["wind"]], column="wind")
    wind = {"profile": profile, "delivery": "grid", "max_mw": 9, "price_per_mwh": 0}
    bids |= sized(wind_mw=2)
    return {"renewables": {"wind": wind}, "matching": matching, "bids": bids}


@pytest.mark.parametrize(("position", "mwh"), [(-20, 4), (0, 24), (5, 29)])
def test_the_months_last_day_uses_what_is_left_of_its_supply(tmp_path, position, mwh):
    day = date(2024, 1, 31)
    table = series(day).assign(wind=0.5)
    more = contracted(tmp_path, table, {"period": "month"}, matching_position_mwh=position)
    # Power is free today, and the empty tank could take 20 MWh beyond the demand.
    more["bids"] |= {"stock_kg": 0, "stock_value_per_kg": 9, "horizon_days": 1}
    found = solved(tmp_path, settings(tmp_path, 0.01 * table["two"], more, day=day))
    assert found["schedule"]["electrolysers_mw"].sum() == pytest.approx(mwh)
    assert found["summary"]["cleared"]["limits_missed"] == {}
    assert yaml.safe_load(found["next"])["bids"]["matching_position_mwh"] == 0


def test_hourly_matching_bids_for_the_forecast_wind(tmp_path):
    table = series()
    more = contracted(tmp_path, table, {"period": "hour"}, stock_value_per_kg=20, stock_kg=0)
    more["bids"] |= {"forecasts": {"wind": more["renewables"]["wind"]["profile"]}}
    more["bids"] |= {"market": {"lot_mw": 0.001}, "horizon_days": 1}
    rows = solved(tmp_path, settings(tmp_path, table["two"], more))["schedule"]
    assert rows["cleared_mw"].to_numpy() == pytest.approx(2 * table["wind"][str(DAY)])


def without(prices, day):
    return prices.drop(prices[day].index)


@pytest.mark.parametrize(
    ("change", "bids", "message"),
    [
        (lambda x: x["2024-01-25":], {}, "Too little history.*2024-02-14 needs 28.*there are 20"),
        (lambda x: x[:"2024-02-10"], {}, "bids.day is 2024-02-14.*no prices for 2024-02-11"),
        (lambda x: x[:"2024-02-13 17:00"], {}, "no value for 2024-02-13 18:00"),
        (lambda x: without(x, "2024-02-11"), {}, "2024-02-11"),
        (None, {"backtest": {"first_day": DAY, "last_day": "2024-02-18"}}, "2024-02-18 00:00"),
        (None, {"backtest": {"first_day": "2024-01-06", "last_day": DAY}}, "backtest.first_day"),
        (None, {"backtest": {"first_day": DAY}}, "both first_day and last_day"),
        (None, {"stock_kg": 401}, "stock_kg is 401, but 1 tank.* hold 400"),
        (None, {"stock_kg": -1}, "bids.stock_kg"),
        (None, {"battery_mwh": 1}, "battery holds 0"),
        (None, {"matching_position_mwh": 5}, "only counts with matching.period"),
        (None, {"positions": {"x": 5}}, "positions.x is no limit"),
        (None, sized(wind_mw=5), "design.wind_mw: unknown size"),
        (None, sized(tanks=1.5), "tanks is 1.5; give a whole number"),
        (None, sized(electrolysers=0), "no electrolyser"),
        (None, {"design": {"tanks": 1}}, "design lacks electrolysers"),
        (None, {"market": {"price_floor_per_mwh": 4000}}, "below price_cap_per_mwh"),
    ],
)
def test_what_cannot_be_bid_on_is_named(tmp_path, change, bids, message):
    prices = series()["two"]
    with pytest.raises(InputError, match=message):
        config = settings(tmp_path, change(prices) if change else prices, {"bids": bids})
        steps.prepare(Job(config, {}, {"inputs": tmp_path / "inputs.json"}))


@pytest.mark.parametrize("key", ["price_forecast", "cleared_prices"])
def test_a_file_of_another_day_is_refused(tmp_path, key):
    prices = series()["two"]
    other = {"bids": {key: priced(tmp_path / "other.csv", prices["2024-02-13"])}}
    with pytest.raises(InputError, match=f"bids.{key} has no value for 2024-02-14 00:00"):
        solved(tmp_path, settings(tmp_path, prices, other))


def test_a_missing_cleared_price_is_not_filled(tmp_path):
    prices = series()["two"]
    result = priced(tmp_path / "result.csv", prices[str(DAY)].drop(prices[str(DAY)].index[5]))
    with pytest.raises(InputError, match="cleared_prices has no value for 2024-02-14 05:00"):
        solved(tmp_path, settings(tmp_path, prices, {"bids": {"cleared_prices": result}}))


def test_a_filled_hour_is_named(tmp_path):
    prices = series()["two"]
    found = solved(tmp_path, settings(tmp_path, prices.drop(prices["2024-02-12"].index[5])))
    assert any("filled, on 2024-02-12" in note for note in found["summary"]["warnings"])

"""The four operators' costs, by hand and against an independent solver's."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest
from bids.desks import DAY, ZONE, backtested, desk_of, saved, series, settings, sized

from h2hub.config.load import load_config, read_yaml
from h2hub.studies.bids.backtest import OPERATORS

EXAMPLE = Path(__file__).parents[2] / "config/examples/bids.yaml"


@pytest.mark.parametrize(
    ("day", "cheap_hours", "minutes"),
    [(DAY, 24, 60), (date(2024, 3, 30), 23, 60), (date(2024, 10, 26), 25, 15)],
)
def test_prices_that_repeat_are_captured_whole(tmp_path, day, cheap_hours, minutes):
    more = {"bids": {"market": {"step_minutes": minutes}, "scenarios": 2}}
    found, _ = backtested(tmp_path, settings(tmp_path, series(day)["two"], more, day=day, days=2))
    best, steady = 20 * (cheap_hours + 24), 20 * cheap_hours + 100 * 24
    assert found["costs"] == pytest.approx(dict(zip(OPERATORS, [steady, *[best] * 3], strict=True)))
    assert found["captured_share"] == pytest.approx(1)
    assert [found["promised_saving"], found["earned_saving"]] == pytest.approx([steady - best] * 2)
    assert found["demand_kg"] == pytest.approx(20 * (cheap_hours + 24))
    assert found["stock_value_per_kg"] == pytest.approx(1)


def test_a_surprise_is_promised_and_not_earned(tmp_path):
    prices = series()["two"]
    prices[str(DAY)] = 600.0
    found, _ = backtested(tmp_path, settings(tmp_path, prices, {"bids": {"stock_kg": 0}}, days=1))
    # To buy a MWh's hydrogen costs 500. The fixed schedule also sells its power back, at 30 less.
    sold = found["operators"]["fixed"]["imbalance_mwh"]
    costs = {"steady": 24 * 600, "fixed": 12_000 + 30 * sold, "curves": 12_000, "perfect": 12_000}
    assert sold >= 24 and found["costs"] == pytest.approx(costs)
    assert found["unmet_kg"] == pytest.approx(480) and found["earned_saving"] == pytest.approx(2400)
    assert found["operators"]["steady"]["promised_cost"] == pytest.approx(1440)


def test_flat_prices_leave_nothing_to_capture(tmp_path):
    found, _ = backtested(tmp_path, settings(tmp_path, 0 * series()["two"] + 50, days=1))
    assert found["captured_share"] is None and "saves nothing" in found["reasons"]["captured_share"]
    assert found["costs"] == pytest.approx(dict.fromkeys(OPERATORS, 1200))


def test_the_costs_follow_from_the_days(tmp_path):
    prices = series()["noisy"]
    found, table = backtested(tmp_path, settings(tmp_path, prices, days=4))
    costs = found["costs"]
    assert costs["steady"] == pytest.approx(prices[str(DAY) :].sum())
    for name, rows in table.groupby("operator"):
        stock = 100 + (rows["made_kg"] + rows["bought_kg"] - 480).cumsum()
        assert rows["stock_kg"].to_numpy() == pytest.approx(stock, abs=1e-3)
        paid = rows["running_cost"].sum() + 30 * rows["imbalance_mwh"].sum()
        gained = found["stock_value_per_kg"] * (stock.iloc[-1] - 100)
        assert costs[name] == pytest.approx(paid - gained, abs=1e-2)
    assert costs["perfect"] < costs["curves"] < costs["steady"]
    share = (costs["steady"] - costs["curves"]) / (costs["steady"] - costs["perfect"])
    assert found["captured_share"] == pytest.approx(share)


PARTS = {
    "battery and export": {
        "hub": {"battery": {"max_mw": 9}, "grid": {"max_export_mw": 2}},
        "bids": sized(wind_mw=3, battery_mw=1),
    },
    "part load and least load": {
        "hub": {
            "electrolyser": {"min_load": 0.4, "part_load": [{"load": 0.5, "energy_kwh_per_kg": 47}]}
        }
    },
    "peak charge": {"hub": {"grid": {"peak_charge_per_mw_month": 4000}}},
    "daily delivery": {"hub": {"hydrogen": {"delivery_period": "day"}}},
    "monthly delivery": {"hub": {"hydrogen": {"delivery_period": "month"}}},
    "losses and surplus": {
        "hub": {
            "tank": {"loss_share_per_day": 0.05},
            "hydrogen": {"surplus_price_per_kg": 2, "max_surplus_kg_per_hour": 10},
        }
    },
    "hourly matching": {"matching": {"period": "hour", "exempt_below_per_mwh": 20}},
    "monthly matching": {"matching": {"period": "month"}},
    "a matched share": {"matching": {"period": "hour", "min_share": 0.5, "premium_per_kg": 1}},
}


@pytest.mark.parametrize("parts", PARTS.values(), ids=PARTS)
def test_nobody_beats_perfect_foresight_across_a_months_end(tmp_path, parts):
    day = date(2024, 1, 31)
    table = series(day)
    profile = saved(tmp_path / "wind.csv", table[["wind"]], column="wind")
    more = {
        "renewables": {"wind": {"profile": profile, "delivery": "on_site", "max_mw": 9}},
        "bids": sized(wind_mw=3) | {"scenarios": 2},
    }
    config = settings(tmp_path, table["noisy"], more, parts, day=day, days=2)
    found, rows = backtested(tmp_path, config)
    assert found["costs"]["perfect"] <= min(found["costs"].values()) + 1e-3
    assert rows["stock_kg"].between(0, 400 + 1e-6).all()
    assert not any(own["limits_missed"] for own in found["operators"].values())


def test_germany_2024_has_the_reference_costs(shared):
    given = read_yaml(EXAMPLE)
    path = shared / "data/renewables/de-lu_2019-2025.csv"
    given["prices"] = {"path": path, "column": "price_per_mwh", "time_zone": ZONE}
    given["bids"]["backtest"] = {"first_day": "2024-01-01", "last_day": "2024-12-31"}
    desk = desk_of(load_config(given))
    year, plant = desk.period(), desk.plant
    flows = [
        desk.model.steady(desk.start, year, 4000),
        desk.model.perfect(desk.start, year, 4, 0)[0],
    ]
    costs = [plant.cost(plant.operation(year, own)).sum() for own in flows]
    assert np.round(costs).tolist() == [9_103_376, 6_758_127]

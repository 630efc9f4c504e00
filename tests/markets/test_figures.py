"""Every figure that the markets study writes, against a hand calculation."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from days import BARE, ENGINE, EXACT, day_of

from h2hub.config.load import load_config
from h2hub.job import Job
from h2hub.output import read_csv, read_json, write_json
from h2hub.studies.markets import forecast, steps, tables
from h2hub.studies.markets.backtest import Trial, compare, settle
from h2hub.studies.markets.config import Vehicles
from h2hub.studies.markets.problem import Scheduling


def written(folder, budget):
    """One hour of 2 MW, which turns out to be 1.5 MW (chance 0.6) or 3 MW.

    Power is 45 a day ahead and 30 +- 30 in real time, up to 1 MW; an engine gives 1 to 2 MW at 50.
    With the engine off, the day costs 90 + 30 r for an expected regulation r of 0.1. With it
    planned at g it costs 95 + 5 g - 20 r, where r is 0.6 (g - 1.5) + 0.4.
    """
    hub = ENGINE | {"regulation": {"budget_hours": budget, "compare_budgets_hours": [0.5, 1]}}
    demand = [[[1.5], [0], [0]], [[3], [0], [0]]]
    case = day_of([45], [30], (2, 0, 0), demand, share=1, **hub)
    case.probability[:] = 0.6, 0.4
    write_json(folder / "case", {"input_warnings": [], **case.to_json()})
    names = "case", "schedule", "regulation", "budgets", "solution", "settings", "summary"
    files = {name: folder / name for name in names}
    config = load_config({"markets": hub | {"slot_minutes": 15}, "solver": {"gap": 0}})
    job = Job(config, files | {"has_other_prices": False}, files)
    steps.solve(job)
    steps.summary(job)
    return read_json(files["summary"]), *(read_csv(files[name]) for name in names[1:4])


@pytest.mark.parametrize(
    ("budget", "cost", "bought", "streams"),
    [(0, 91, 0, (0, 100, 21, -30, 0, 0)), (1, 96, 2, (90, 0, 3, 0, 0, 3))],
)
def test_the_days_files(tmp_path, budget, cost, bought, streams):
    summary, plan, slots, budgets = written(tmp_path, budget)
    columns = ["budget", "cost", "expected_cost", "unprotected_cost", "lower_bound", "gap"]
    rows = [[0, 91, 91, 91, 91, 0], [0.5, 94.5, 93, 101.5, 94.5, 0], [1, 96, 93, 112, 96, 0]]
    assert np.allclose(budgets[columns], rows, atol=1e-6)
    assert np.allclose(pd.DataFrame(summary["budgets"])[columns], rows, atol=1e-6)
    names = [f"{a}_{b}" for a in ("day_ahead", "regulation") for b in ("electricity", "gas")]
    assert summary["costs"] == pytest.approx(
        dict(zip([*names, "penalties", "price_risk"], streams, strict=True)), abs=1e-6
    )
    # The mean day plans g = 1.9. Known ahead, 1.5 MW costs 65 and 3 MW costs 120.
    expected = {"cost": cost, "rp": 91, "ev": 84.5, "eev": 91.7, "vss": 0.7, "ws": 87, "evpi": 4}
    expected |= {"budget": budget, "deviation_share": 1, "scenarios": 2, "hours": 1, "slots": 4}
    assert {key: summary[key] for key in expected} == pytest.approx(expected, abs=1e-6)
    regulation = [-0.5, 1] if bought else [0.5, 1]
    assert list(slots["electricity_purchase_regulation_mw"]) == list(np.repeat(regulation, 4))
    assert list(slots["probability"]) == [0.6] * 4 + [0.4] * 4
    assert set(slots["expected_price_per_mwh"]) == {30}
    hour = {"electricity_purchase_mw": bought, "c_on": bought == 0, "c_power_mw": 2 - bought}
    hour |= {"electricity_purchase_expected_mw": 2.1 if bought else 0.7, "electricity_load_mw": 2}
    hour |= {"day_ahead_price_per_mwh": 45, "gas_price_per_mwh": 20}
    assert plan.loc[0, list(hour)].to_dict() == hour


def test_shortfalls_are_in_mwh_and_kg_and_weighted_by_probability():
    demand = np.zeros((2, 3, 8))
    demand[0, 1, 4:], demand[1, 1, 4:], demand[1, 2, 5] = 0.5, 3, 8
    case = day_of([10, 10], loads=(0, [0, 1], 0), demand=demand, **BARE)
    case.probability[:] = 0.75, 0.25
    operation = Scheduling(case, EXACT).schedule()[1]
    found = pd.DataFrame(tables.shortfalls(operation)).set_index("what")
    assert set(found.pop("time_local")) == {"2024-01-17T01:00:00+00:00"}
    assert list(found) == ["planned", "expected", "most", "probability"]
    assert list(found.index) == ["heat_unserved_mwh", "hydrogen_unserved_kg"]
    assert np.allclose(found, [[1, 1.125, 3, 1], [0, 0.5, 2, 0.25]])
    assert operation.costs()["penalties"] == pytest.approx(1.125 * 10_000 + 0.5 * 30)
    heat, _ = tables.shortfall_warnings(tables.shortfalls(operation))
    assert "from 01:00: 1.000 MWh in the plan, 1.125 expected" in heat


@pytest.mark.parametrize("minutes", [5, 10, 15])
def test_a_settled_day(minutes):
    """2 MW are bought and 2.5 foreseen. 3.5 come in the second hour, and nothing makes heat."""
    hub = BARE | {"slot_minutes": minutes, "regulation": {"budget_hours": 2}}
    case = day_of([50, 60], loads=(2, 1, 0), demand=[[[2.5], [1], [0]]], **hub)
    came = case.by_slot(np.array([[2, 3.5], [1, 1], [6, 0]]))
    rows = settle(Trial(case, EXACT, came, case.by_slot(np.array([70.0, 90]))))
    penalties = (0.5 + 2) * 10_000 + 6 * 30
    expected = defaultdict(float, cost=220 + 90 + penalties, penalties=penalties)
    expected |= {"day_ahead_electricity": 220, "regulation_electricity": 90}
    expected |= {"electricity_unserved_mwh": 0.5, "heat_unserved_mwh": 2, "hydrogen_unserved_kg": 6}
    expected["earned_trading_gain"] = 60 - 90
    planned = {"deterministic": 20_220, "stochastic": 20_275, "robust": 20_302.5}
    for row in rows:
        assert (row.pop("day"), row.pop("status")) == ("2024-01-17", "optimal")
        assert row.pop("promised_cost") == pytest.approx(min(row["planned_cost"], 20_275))
        assert row.pop("planned_cost") == pytest.approx(planned.pop(row.pop("schedule")))
        assert row == pytest.approx({key: expected[key] for key in [*row, *expected]}, abs=1e-6)
    assert not planned


def test_the_backtests_means():
    table = pd.DataFrame(
        {
            "day": ["a", "b", "c"] * 3,
            "schedule": np.repeat(["deterministic", "stochastic", "robust"], 3),
            "cost": [10, 50, 30, 10, 50, 30, 9, 28, 29],
            "penalties": [9] * 6 + [0, 0, 6],
            "promised_cost": [0] * 6 + [1, 2, 6],
            "promised_trading_gain": [0] * 6 + [4, 4, 7],
            "earned_trading_gain": [0] * 6 + [-3, 0, 0],
            "status": ["optimal"] * 8 + ["time_limit"],
        }
    )
    # It saves 1, 22 and 1, whose sample variance is 147.
    assert dict(compare(table))["robust"] == {
        "mean_cost": 22,
        "worst_cost": 29,
        "worst_day": "c",
        "mean_penalties": 2,
        "mean_promised_cost": 3,
        "mean_promised_trading_gain": 5,
        "mean_earned_trading_gain": -1,
        "mean_saving": 8,
        "saving_standard_error": pytest.approx(7),
        "days_not_optimal": 1,
        "reasons": {},
    }
    assert dict(compare(table[table["day"] == "a"]))["robust"]["saving_standard_error"] is None


def test_the_expected_spread_and_its_deviation():
    day = forecast.PastDay(np.array([0, 0, 1]), np.array([10.0, 10, 40]), np.array([12.0, 16, 30]))
    days = [day, replace(day, real_time=np.array([10.0, 10, 46]))]
    assert list(forecast.spread_by_hour(days)[:3]) == [2, -2, 0]
    # Each day from the other: 10, 10, 46 for 12, 16, 30, and 14, 14, 30 for 10, 10, 46.
    assert forecast.deviation_share(days) == pytest.approx((24 + 24) / (66 + 58))


def test_the_vehicles_expected_demand():
    vehicles = Vehicles(count=10, tank_kg=5, arrivals_by_hour=[1, 3] + [0] * 22)
    hours = pd.date_range("2024-01-17", periods=24, freq="h")
    assert forecast.expected_hydrogen(vehicles, hours)[:3] == pytest.approx([8.75, 26.25, 0])


def test_each_hours_gas_is_paid_at_that_hours_price():
    hub = BARE | {"boilers": {"b": {"efficiency": 0.5}}}
    case = day_of([10, 10], loads=(0, [1, 2], 0), demand=[[[0, 0], [2, 1.5], [0, 0]]], **hub)
    case.gas_price[:] = 10, 40
    solution, operation = Scheduling(case, EXACT).schedule()
    costs = operation.costs()
    assert solution.cost == pytest.approx(4 * 10 + 3 * 40)
    assert (costs["day_ahead_gas"], costs["regulation_gas"]) == pytest.approx((180, 2 * 10 - 40))

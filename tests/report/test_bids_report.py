"""The report's part on the bids shows the figures of their files."""

import pytest
from bids.desks import PLANT
from reports import Shown, plain, series

HOURS = [f"2024-02-14T{hour:02}:00:00+01:00,{hour + 1}" for hour in range(24)]
SKILL = {"days": 28, "error_per_mwh": 5, "week_ago_error_per_mwh": 9, "yesterday_error_per_mwh": 7}
SUMMARY = {
    "day": "2024-02-14",
    "time_zone": "Europe/Berlin",
    "products": 24,
    "step_minutes": 60,
    "scenarios": 8,
    "start": {"stock_kg": 100, "positions": {}},
    "design": {"electrolysers": 3},
    "design_from": "bids.design",
    "expected_mwh": 36,
    "expected_cost": 720,
    "cost_band": [600, 900],
    "expected_stock_kg": 340,
    "expected_bought_kg": 2,
    "status": "optimal",
    "gap": 0,
    "forecast": SKILL,
    "cleared": None,
    "read": {"prices": {"column": "price"}},
    "warnings": [],
    "sample": False,
}
COSTS = {"steady": (100, 110), "fixed": (80, 60), "curves": (70, 65), "perfect": (60, None)}


def table(header, *tails):
    return "\n".join([f"time_local,product,{header}", *(f"{h},{x}" for h in HOURS for x in tails)])


FILES = {
    "bids/summary.json": SUMMARY,
    "bids/bids.csv": table("price_per_mwh,buy_mw", "-500,3", "45,3", "45.01,0", "4000,0"),
    "bids/outlook.csv": table(
        "forecast_per_mwh,low_per_mwh,high_per_mwh,run_below_per_mwh,expected_buy_mw",
        "40,20,60,45,1.5",
    ),
    "bids/schedule.csv": "time_local,product,price_per_mwh,cleared_mw",
}
CLEARED = {"mwh": 72, "cost": 2160, "imbalance_mwh": 4, "bought_kg": 6, "next": {"stock_kg": 390}}
LATER = {
    "bids/summary.json": SUMMARY | {"cleared": CLEARED},
    "bids/schedule.csv": table("price_per_mwh,cleared_mw", "30,3"),
    "bids/backtest.json": {
        "first_day": "2024-02-01",
        "last_day": "2024-02-02",
        "days": 2,
        "captured_share": 0.75,
        "earned_saving": 60,
        "promised_saving": 90,
        "demand_kg": 960,
        "unmet_kg": 12,
        "start_stock_kg": 100,
        "stock_value_per_kg": 3,
        "forecast": SKILL | {"error_per_mwh": 6},
        "operators": {
            name: {"cost": 2 * cost, "captured_share": (100 - cost) / 40}
            for name, (cost, _) in COSTS.items()
        },
        "warnings": [],
        "sample": False,
    },
    "bids/backtest.csv": "day,operator,cost,promised_cost,stock_kg\n"
    + "\n".join(
        f"2024-02-0{day},{name},{cost},{promised or ''},{cost + day}"
        for name, (cost, promised) in COSTS.items()
        for day in (1, 2)
    ),
}


def shown(folder, files):
    return Shown(folder, files, PLANT | {"prices": {"path": __file__}})


def test_before_the_auction(tmp_path):
    report = shown(tmp_path, FILES)
    answer, facts = report.answer("Bids"), report.facts("Bids")
    assert "enter the curves of bids/bids.csv" in answer and "net purchase of 36.0 MWh" in answer
    assert "below 45 EUR per MWh" in answer and "Cleared [MWh]" not in facts
    expected = {
        "Expected cost of the day [EUR]": 720,
        "Stock at the start [kg]": 100,
        "Expected at the end [kg]": 340,
        "Recent forecast error [EUR per MWh]": 5,
        "Recent 'same as a week ago' [EUR per MWh]": 9,
        "Recent 'same as yesterday' [EUR per MWh]": 7,
    }
    assert {name: facts[name] for name in expected} == expected
    assert report.exhibit("When to run").rows[7] == ["07:00", "45.00", "40.00", "1.5"]
    prices, power, curves = report.exhibit("Bids for").panels
    assert [trace[2][0] for trace in series(prices) + series(power)] == [60, 40, 45, 1.5]
    assert series(curves)[0] == ("Bid for 02:00", [0, 45, 45.01, 80], [3, 3, 0, 0])


def test_a_day_that_exports_is_called_a_sale(tmp_path):
    summary = FILES["bids/summary.json"] | {"expected_mwh": -36}
    answer = shown(tmp_path, FILES | {"bids/summary.json": summary}).answer("Bids")
    assert "a net sale of 36.0 MWh" in answer


def test_after_the_auction_and_a_backtest(tmp_path):
    report = shown(tmp_path, FILES | LATER)
    answer, facts = report.answer("Bids"), report.facts("Bids")
    assert "cleared a net purchase of 72.0 MWh" in answer and "from 100 to 390 kg" in answer
    assert "less than steady production: 75 %" in answer
    expected = {
        "Cost as cleared [EUR]": 2160,
        "Imbalance [MWh]": 4,
        "Captured share [%]": 75,
        "Saving earned [EUR]": 60,
        "Saving promised [EUR]": 90,
        "Demand not made in the backtest [kg]": 12,
        "Backtest's forecast error [EUR per MWh]": 6,
    }
    assert {name: facts[name] for name in expected} == pytest.approx(expected)
    saved = report.exhibit("Backtest of the bids by day").panels[0]
    assert {trace.name: plain(trace.y) for trace in saved.traces} == {
        "Fixed schedule": [20, 40],
        "Bid curves": [30, 60],
        "Perfect foresight": [40, 80],
        "Bid curves, as promised": [45, 90],
    }


def test_an_ensembles_columns_and_an_assumed_day_are_named(tmp_path):
    read = SUMMARY["read"] | {"bids.price_ensemble": {"members": [*"abcdefgh"]}}
    answer = shown(tmp_path, FILES | {"bids/summary.json": SUMMARY | {"read": read}}).answer("Bids")
    assert "8 columns of bids.price_ensemble: a, b, c, ..., g, h." in answer
    assert "delivery on 2024-02-14, the day after the last prices" in answer

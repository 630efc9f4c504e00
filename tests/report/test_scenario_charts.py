"""The charts of the fits and of the generated years, on prices whose statistics are known."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from hubs import scenarios_of
from reports import Shown, series

from h2hub.scenarios import charts, report
from h2hub.scenarios.set import write_scenarios

HOURS = pd.date_range("2021-01-01", periods=8760, freq="h")
PRICES = "".join(f"{hour:%Y-%m-%dT%H}:00:00Z,{hour.hour}\n" for hour in HOURS)
CELLS = [{"family": "normal", "location": cell, "scale": 2, "shapes": []} for cell in range(96)]
MODEL = dict.fromkeys(("yearly_means", "day_effects", "autoregression", "band_gains"), ())
STATISTICS = """statistic,history,generated
    mean_per_mwh,41,42
    quantile_0.01_per_mwh,-6,-8
    quantile_0.99_per_mwh,143,141
    negative_share,0.017,0.019
    correlation_1_h,0.73,0.74
    correlation_24_h,0.5,0.51
    correlation_168_h,0.4,0.39
    daily_spread_per_mwh,70,69
    yearly_mean_sd_per_mwh,13,14
    operating_cost_before_sales,5547,5535"""
FILES = {
    "data/prices.csv": f"time_utc,price_per_mwh\n{PRICES}",
    "data/prices.json": {"time_zone": "UTC"},
    "fit/prices.json": {
        "model": MODEL | {"marginals": {"cells": CELLS, "floor": 0, "cap": 92}, "process_sd": 1}
    },
    "fit/prices.csv": """season,hour,family,chi_squared
        Dec-Feb,0,normal,5
        Dec-Feb,1,normal,6
        Dec-Feb,0,logistic,7
        Mar-May,0,normal,8""",
    "fit/quantiles.csv": "season,hour,family,quantile,history,fitted\nDec-Feb,3,normal,0.05,16,15",
    "fit/refuelling.json": {
        "model": {
            "fills_per_day": 100,
            "share": [0.01] * 23 + [0.5],
            "share_sd": [0] * 23 + [0.1],
            "fill_kg": 4,
            "fill_sd_kg": 0,
            "fill_range_kg": [1, 9],
        }
    },
    "scenarios/all.parquet": "",
    "scenarios/all.json": {"source": "history", "scenarios": 2, "sample": False},
    "scenarios/reduction.json": {"kept": 1},
    "scenarios/fan.csv": "by",
    "scenarios/validation.csv": STATISTICS,
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    settings = {"scenarios": {"price_shift_per_mwh": 100}}
    shown = Shown(tmp_path_factory.mktemp("scenarios"), FILES, settings)
    years = scenarios_of(price_per_mwh=np.c_[[50, 20]] + np.arange(8760) % 2)
    write_scenarios(shown.folder / "scenarios/all.parquet", years)
    return shown.run


def test_price_fits(run):
    panels = charts.price_fits(run).panels
    _, fitted, seen = series(panels[7])[0]
    assert panels[7].title == "Sep-Nov, 17:00, normal" and seen == [17] * 91
    normal = NormalDist(3 * 24 + 17, 2)
    assert fitted == pytest.approx([min(normal.inv_cdf((i + 0.5) / 91), 92) for i in range(91)])
    assert series(panels[8]) == [("logistic", [0], [7]), ("normal", [0, 1], [5, 6])]


def test_refuelling(run):
    """4 kg in each quiet hour; in the last, 200 kg with a standard deviation of 40."""
    hourly, daily = charts.refuelling(run).panels
    (_, _, high, low), (_, _, mean) = series(hourly)
    assert high[:23] == low[:23] == mean[:23] == [4] * 23
    assert [low[23], mean[23], high[23]] == pytest.approx([134.2, 200, 265.8], abs=4)
    ((_, kg, days),) = series(daily)
    assert sum(days) == 2000 and np.average(kg, weights=days) == pytest.approx(292, abs=3)


def test_generated_years_against_the_shifted_history(run):
    quantiles, memory, means, weeks = map(series, charts.validation(run).panels)
    assert [(name, x[99], y[0], y[99], y[-1]) for name, x, y in quantiles] == [
        ("History", 50, 100, 111.5, 123),
        ("Generated", 50, 20, 35.5, 51),
    ]
    assert memory[1][1][:2] == [1, 2]
    assert memory[1][2][:2] == pytest.approx([-8759 / 8760, 8758 / 8760])
    assert means == [
        ("History", [111.5] * 2, [0, 1]),
        ("Generated", [20.5, 20.5, 50.5], [0, 0.5, 1]),
    ]
    assert [y for *_, y in weeks] == [list(range(100, 124)) * 14, [50, 51] * 168]


def test_the_section(run):
    section = report.section(run)
    assert section.sources == [("The scenarios' hydrogen demand", "100 fills a day, assumed")]
    fit, table = section.exhibits
    assert series(fit.panels[0])[0] == ("5 %", [16], [15])
    assert fit.panels[0].x_title.startswith("History")
    assert [table.columns, *table.rows] == [
        ["", "History", "Generated"],
        ["Mean price, EUR per MWh", "41.0", "42.0"],
        ["1st percentile, EUR per MWh", "-6.0", "-8.0"],
        ["99th percentile, EUR per MWh", "143.0", "141.0"],
        ["Negative hours, %", "1.7", "1.9"],
        ["Correlation at 1 hour", "0.73", "0.74"],
        ["Correlation at 24 hours", "0.50", "0.51"],
        ["Correlation at a week", "0.40", "0.39"],
        ["Daily range, EUR per MWh", "70.0", "69.0"],
        ["Spread of yearly means, EUR per MWh", "13.0", "14.0"],
        ["The hub's operating cost, EUR a year", "5,547", "5,535"],
    ]

"""What the page says of generated weather, and of the years in which a plant falls short."""

import pytest
from reports import Shown, series

from h2hub.scenarios import report as scenarios
from h2hub.studies.sizing.checks import report as checks

PLANT = {
    "renewables": {"wind": {"max_mw": 9, "price_per_mwh": 1}},
    "matching": {"period": "hour"},
    "hub": {"hydrogen": {"max_bought_share": 0.02}},
}
OUTPUT = {
    "wind_capacity_factor": "0.21,0.22",
    "wind_capacity_factor_sd": "0.013,0.014",
    "wind_capture_rate": "0.81,0.82",
    "wind_correlation_with_price": "-0.4,-0.5",
    **{f"wind_deficit_{days}_days_mwh_per_mw": f"{days}.1,{days}.2" for days in (1, 7, 30)},
    **{f"deficit_{days}_days_mwh": f"{days}1,{days}2" for days in (1, 7, 30)},
    "shortfall_share": "0.0031,0.0042",
}
ROWS = OUTPUT | dict.fromkeys(scenarios._STATISTICS, "1,1")
NOTES = ["Prices were in crisis in 2022.", "It drifts.", "Wind has only one year of weather."]
FILES = {
    "scenarios/all.json": {"source": "history", "scenarios": 2, "sample": False, "warnings": NOTES},
    "scenarios/reduction.json": {"kept": 1},
    "scenarios/fan.csv": "by",
    "scenarios/validation.json": {"on_history": {"chosen": {"cost": 9e6, "regret": 4321}}},
    "scenarios/validation.csv": "statistic,history,generated"
    + "".join(f"\n{key},{cells}" for key, cells in ROWS.items()),
    "scenarios/duration_curves.csv": """years,share_of_hours,price_per_mwh,wind_per_mw
        history,0.25,90,0.3
        generated,0.25,80,0.4""",
    "scenarios/validation_years.csv": """years,scenario,wind_capacity_factor,wind_capture_rate,\
deficit_1_days_mwh,deficit_7_days_mwh,deficit_30_days_mwh
        history,2020,0.2,0.8,1,70,300
        generated,a,0.3,,2,80,400
        generated,b,0.1,0.7,3,60,500""",
    "sizing/summary.json": {"design": {"electrolysers": 1}, "cvar": 1, "sample": False},
    "sizing/certificate.json": {
        "fresh_years": 40,
        "share_of_years_missing_offtake": {"mean": 0.15, "low": 0.06, "high": 0.3},
        "shortfall_share": {"mean": 0.0123, "q95": 0.0456},
    },
    "sizing/backtest.json": {
        "sized_on": ["2019"],
        "tested_on": ["2020", "2021"],
        "designs": {
            "planned": {
                "design": {"electrolysers": 1},
                **{"cost": -700, "promised_cost": -900, "regret": 50},
                **{"years_with_unmet_limits": [], "years_missing_offtake": ["2021"]},
            }
        },
    },
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return Shown(tmp_path_factory.mktemp("weather"), FILES, PLANT).run


def test_real_output_stands_beside_generated(run):
    prices, output, curves, years = scenarios.section(run).exhibits
    assert "costs 4,321 EUR a year more" in prices.note
    cells = {label: " ".join(both) for label, *both in output.rows}
    assert cells["Capacity factor of wind, %"] == "21.0 22.0"
    assert cells["Capture rate of wind"] == "0.81 0.82"
    assert cells["Deepest deficit of wind over 7 days, MWh per MW"] == "7.1 7.2"
    assert cells["The design's deficit over 30 days, MWh"] == "301 302"
    assert cells["Demand that the design cannot make, %"] == "0.31 0.42"
    assert series(curves.panels[1]) == [("History", [25], [0.3]), ("Generated", [25], [0.4])]
    factor, capture, _, week, _ = map(series, years.panels)
    assert factor == [("Generated", [10, 30], [25, 75]), ("History", [20], [50])]
    assert (capture[0][1], week[0][1]) == ([0.7], [60, 80])


def test_a_crisis_and_a_single_year_of_weather_stand_beside_the_answer(run):
    assert scenarios.qualifiers(run) == NOTES[::2]


def test_years_that_fall_short(run):
    assert list(checks.answer(run)) == [
        "In 15 % of 40 fresh years it misses the matching rule or the offtake with up to 2 % "
        "bought: it cannot make 1.23 % of the demand on average, and 4.56 % or more in one year "
        "of 20."
    ]
    (share,), _ = checks._offtake(run, run.json("sizing/certificate.json"))
    assert (share.value, share.note) == (15, "6 to 30 %, with up to 2 % bought")
    assert checks._backtest(run).rows == [["Planned", "1", "700", "900", "50", "0", "1"]]

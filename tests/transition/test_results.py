"""Every figure in the result files, against a hand calculation."""

import json

import pandas as pd
import pytest
from scipy.stats import norm
from transition.regions import run_steps, write_tables

# The three zones, with a value of each kind that the example leaves at nothing.
TABLES = {
    "generation": "zone,name,min_mw,max_mw,co2_t_per_mwh\nDam,hydro,280,280,0\nTown,gas,0,99,0.5",
    "interties": "zone,min_import_mw,max_import_mw,max_export_mw\nDam,4,4,6",
}
SETTINGS = {
    "discount_rate": 0.25,
    "curtailment_cost_per_mwh": 2,
    "electrolysis": {"cost_per_mw_year": 1000},
    "robust": {"budget": 1, "compare_budgets": []},
    "carbon_sweep": {"values_per_t": [0, 125], "emission_cost": True},
    "sensitivity": {"draws": 2},
    "comparison_gap": 0,
}
# In 2030, 284 MW meet a load of 260: 6 are exported and 18 thrown away. Then 37.5 MW of
# electrolysis take those 24 and 13.5 of gas. The years are worth 1, 0.8 and 0.64.
LATER, HOURS = 0.8 + 0.64, 3650
FIRST_POWER = HOURS * (280 * 20 + 4 * 25 - 6 * 15)
COSTS = {
    "electricity": FIRST_POWER + LATER * HOURS * (293.5 * 20 + 4 * 25),
    "curtailment": HOURS * 18 * 2,
    "emissions": LATER * HOURS * 13.5 * 0.5 * 10,
    "petrol_credit": -LATER * 15_000 * 3.65 * 125,
    "electrolysis_plants": LATER * 37.5 * 1000,
    # Ten trucks, bought in 2031. At the end, 3 of a cab's 5 years are left, and 18 of 20.
    "trucking": 10 * (LATER * 36_500 + 0.8 * 300_000 - 0.512 * (60_000 + 180_000)),
    "protection": 0.1 * HOURS * 280 * 20,
}
# In each later year. The 6 MW are no longer exported.
EFFECTS = {"co2_added_t": HOURS * 6.75, "co2_saved_t": 54_750, "imports_added_mwh": HOURS * 6}
COST = sum(COSTS.values())
NOMINAL = COST - COSTS["protection"]
WITHOUT = (1 + LATER) * (FIRST_POWER + COSTS["curtailment"]) + COSTS["protection"]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("by_hand")
    write_tables(folder / "region", **TABLES)
    return run_steps(folder, SETTINGS)


def assert_rows(path, *rows, year=None):
    table = pd.read_csv(path).drop(columns="data", errors="ignore")
    table = table.astype(object).fillna("")
    table = table[table["year"] == year].drop(columns="year") if year else table
    assert len(table) == len(rows)
    for found, row in zip(table.values.tolist(), rows, strict=True):
        assert found == pytest.approx(row)


def test_the_plans_tables(results):
    assert_rows(
        results / "years.csv",
        [2030, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
        [2031, 15_000, 0.06, 0.25, 37.5, 15_000 * 182.5, 10, 10, 10, 0, *EFFECTS.values()],
        [2032, 15_000, 0.06, 1, 37.5, 15_000 * 182.5, 10, 0, 0, 0, *EFFECTS.values()],
    )
    for name, rows in {
        "capacity": [
            ["Dam", 0, 0, 0, 0, 0, ""],
            ["Town", 27.5, 27.5, 5500, 1500, 3000, 0.06],
            ["City", 10, 10, 2000, 6000, 12_000, 0.06],
        ],
        "routes": [["Town", "City", 50, 4000, 10]],
        "flows": [
            ["night", "Dam - Town", "Dam", "Town", 274, 0, 0, 400, 274 / 400],
            ["night", "Town - City", "Town", "City", 210, 0, 0, 210, 1],
        ],
        "generation": [["night", "Dam", "hydro", 280, 280], ["night", "Town", "gas", 13.5, 99]],
        "limits": [
            ["", "route", "Town to City", 4000, "kg a day"],
            ["night", "line", "Town - City", 210, "MW"],
            ["night", "generation", "Dam", 280, "MW"],
            ["night", "import", "Dam", 4, "MW"],
        ],
    }.items():
        assert_rows(results / f"{name}.csv", *rows, year=2031)
    assert_rows(
        results / "power.csv",
        ["night", "Dam", 10, 0, 280, 4, 6, 18],
        ["night", "Town", 50, 0, 0, 0, 0, 0],
        ["night", "City", 200, 0, 0, 0, 0, 0],
        year=2030,
    )


def test_the_summary_and_the_sweeps(results):
    summary = json.loads((results / "summary.json").read_text())

    def assert_has(found, **expected):
        assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-3)

    plan = {"vehicles": 15_000, "penetration": 0.06, "electrolysis_mw": 37.5, "trucks": 10}
    plan |= {"gap": 0, "net_benefit": WITHOUT - COST}
    assert summary["costs"] == pytest.approx(COSTS)
    assert_has(summary, **plan, cost=COST, lower_bound=COST, cost_without_vehicles=WITHOUT)
    assert_has(summary, first_year=2030, last_year=2032, zones=3, budget=1, uncertain_terms=12)
    assert_has(summary, deviation_share=0.1, violation_probability=norm.sf(0 / 12**0.5))
    assert_has(summary, **{name: 2 * yearly for name, yearly in EFFECTS.items()})
    together = (1 - COSTS["protection"] / (0.1 * COSTS["electricity"])) / 2
    assert_has(summary, violation_together=together, mileage_factor=1, economy_factor=1)
    assert summary["change"] == pytest.approx(COST / NOMINAL - 1)
    assert_has(summary["deterministic"], **plan, cost=NOMINAL, change=0)
    assert_has(summary["without_emission_cost"]["deterministic"], cost=NOMINAL - COSTS["emissions"])
    assert {"kind": "line", "where": "Town - City", "years": [2031, 2032]} in summary[
        "binding_limits"
    ]
    exports = 2 * HOURS * 6 * 15  # They earn, and so swing the other way.
    full = NOMINAL + 0.1 * (COSTS["electricity"] + exports - COSTS["petrol_credit"])
    budgets = pd.read_csv(results / "budgets.csv").query("emission_cost")
    assert list(budgets["cost"]) == pytest.approx([NOMINAL, NOMINAL, COST, full])
    assert [row["cost"] for row in summary["budgets"]] == pytest.approx([NOMINAL, COST, full])
    # With no credit, the city's 10 MW and the town's 2.5 still save 7,300 each of curtailment.
    saved = LATER * 12.5 * (7300 - 1000)
    for rows in (summary["carbon_sweep"], pd.read_csv(results / "carbon.csv").to_dict("records")):
        assert_has(rows[0], carbon_value_per_t=0, vehicles=5000, net_benefit=saved, trucks=0)
        assert_has(rows[1], **plan, carbon_value_per_t=125, cost=NOMINAL)


def test_the_break_even_plant(results):
    summary = json.loads((results / "summary.json").read_text())
    # 300 kW make 6 kg an hour, or 60 a day, which hold 240 kW.
    outlay, power = 65_000 * 6 + 2500 * 0.09 * 240 + 600 * 60, 0.3 * HOURS * 20
    yearly = {"upkeep_per_year": outlay / 10, "electricity_per_year": power}
    assert summary["break_even"] == pytest.approx(
        {"outlay": outlay, **yearly, "hours_per_year": HOURS, "kg_per_hour": 6}
    )
    capital = outlay / sum(0.8**year for year in range(1, 21))
    price = (capital + sum(yearly.values())) / (6 * HOURS)
    assert summary["break_even_price_per_kg"] == pytest.approx(price)


def test_the_draws_and_their_ranking(results):
    draws = pd.read_csv(results / "draws.csv").query("parameter == 'Fuel-cell economy'")
    # The same hydrogen is booked to more or fewer vehicles.
    deviation = COSTS["petrol_credit"] * (draws["factor"].to_numpy() - 1)
    for column in ("deviation", "vehicle_deviation"):
        assert list(draws[column]) == pytest.approx(deviation)
    row = pd.read_csv(results / "sensitivity.csv").set_index("parameter").loc["Fuel-cell economy"]
    a, b = abs(deviation)
    found = row[["deviation_index", "vehicle_index", "standard_error", "resolution"]]
    assert list(found) == pytest.approx([(a + b) / 2, (a + b) / 2, abs(a - b) / 2, 0], abs=0.02)

"""How a protected plan is set beside the deterministic one."""

import json

import pytest
from transition.regions import run_steps, three_zones, write_tables

from h2hub.studies.transition.sweeps import budget_sweep


def test_protection_is_a_rise_even_where_the_cost_is_negative(tmp_path):
    settings = {"robust": {"budget": 1, "compare_budgets": []}}
    best, (nominal, *rows) = budget_sweep(
        three_zones(tmp_path, settings, prices=(",20,", ",-20,")), 1
    )
    assert nominal["cost"] < best.cost < 0
    assert rows[1]["change"] == pytest.approx(1 - best.cost / nominal["cost"])


def test_the_hydrogen_of_a_lower_mileage_fuels_fewer_vehicles_at_the_one_set(tmp_path):
    write_tables(tmp_path / "region")
    settings = {
        "vehicles": {"curve_end": 0.01},
        "robust": {"budget": 0, "compare_budgets": [], "mileage_factor": 1.1},
        "carbon_sweep": {"values_per_t": []},
        "sensitivity": {"draws": 0},
    }
    summary = json.loads((run_steps(tmp_path, settings) / "summary.json").read_text())
    assert (summary["vehicles"], summary["mileage_factor"]) == (2500, 0.9)
    assert f"would fuel {2500 * 0.9 / 1.1:,.0f} vehicles" in " ".join(summary["warnings"])

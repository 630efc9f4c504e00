"""Every figure in the sizing study's files, on a case that is worked by hand."""

import numpy as np
import pytest
from hubs import case_of, design_of, run_steps, scenarios_of

from h2hub.output import read_csv, read_json

HUB = {
    "electrolyser": {"energy_kwh_per_kg": 50, "module_mw": 2, "water_price_per_l": 0.01},
    "compressor": {"energy_kwh_per_kg": 2},
    "hydrogen": {"sale_price_per_kg": 9, "purchase_price_per_kg": 7},
    "blending": {"hydrogen_mmbtu_per_kg": 0.1, "gas_mmbtu_per_kmol": 1, "fee_per_mmbtu": 0.5},
    "demand_response": {"rate_per_mwh": 20},
    "carbon": {"price_per_t": 100, "reformer_co2_kg_per_kg": 10, "gas_co2_kg_per_kmol": 60},
}


def test_every_line_of_the_accounts():
    scenarios = scenarios_of(
        price_per_mwh=[30, -20], hydrogen_demand_kg=[15, 50], demand_response=[0, 1]
    )
    flows = {
        "made_kg": [40, 10],
        "stored_kg": [20, 3],
        "withdrawn_kg": [0, 23],
        "blended_kg": [5, 0],
        "bought_kg": [0, 20],
    }
    flows = {name: np.array(values, float) for name, values in flows.items()}
    found = case_of(scenarios, hub=HUB).accounts(design_of(1, 2, 3), [flows]).iloc[0].to_dict()
    offset = 5 * 6 + (50 - 5) * 10 - 2.5 * 80
    costs = {
        "electricity": 2 * 30 - 0.5 * 20,
        "grid_charge": 2.5 * 8,
        "compression": 0.04 * 38,
        "water": 50 * 0.1,
        "hydrogen_purchases": 140,
        "pipeline_fee": 0.5 * 0.5,
        "demand_response_clawback": 0.5 * 20,
    }
    revenues = {
        "vehicle_sales": 65 * 9,
        "gas_sales": 0.5 * 4,
        "demand_response_payment": 1.5 * 20,
        "carbon_credit": (offset - 20 * 10) / 10,
    }
    amounts = {
        **{name: sum(values) for name, values in flows.items()},
        "demand_kg": 65,
        "energy_mwh": 2.5,
        "net_curtailed_mwh": 1,
        "co2_offset_t": offset / 1000,
        "co2_from_grid_t": 0.2,
        "blend_margin": 5 * (9 - 0.4),
    }
    capital = 108_000 + 2 * 30_421.5 + 3 * 25_442
    expected = {name: 4380 * value for name, value in (costs | revenues | amounts).items()} | {
        "capital": capital,
        "upkeep": 12_000,
        "capacity_factor": 2.5 / 4,
        "cost": capital + 12_000 + 4380 * (sum(costs.values()) - sum(revenues.values())),
        "production_cost": capital + 12_000 + 4380 * (50 + 20 + 1.52 + 5),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_the_summary_and_the_finance(tmp_path):
    """A module makes 20 kg an hour at 2 per kg. Demand is 20, or 60 with a chance of 0.2; the
    rest is bought at 7. A module that runs saves 876,000 a year, and costs 200,000."""
    hub = {
        "electrolyser": {
            "energy_kwh_per_kg": 50,
            "water_price_per_l": 0,
            "capital_per_year": 188_000,
        },
        "hydrogen": {"purchase_price_per_kg": 7},
        "grid": {"charge_per_mwh": 0},
        "carbon": {"price_per_t": 0},
    }
    settings = {
        "hub": hub,
        "sizing": {"annual_limits": "none"},
        "finance": {"discount_rate": 0.1, "life_years": 2, "charge_rate": 0.1},
        "premium": {"target_years": [1]},
    }
    scenarios = scenarios_of([0.8, 0.2], hydrogen_demand_kg=[[20] * 2, [60] * 2])
    run_steps(tmp_path, scenarios, settings)
    summary, operation, finance = (
        read_json(tmp_path / f"{name}.json") for name in ("summary", "operation", "finance")
    )
    low, high = 200_000 + 8760 * (40 - 160), 200_000 + 8760 * (40 + 280 - 480)
    rp, ws = 0.8 * low + 0.2 * high, 0.8 * low + 0.2 * (600_000 + 8760 * (120 - 480))
    eev = rp + 200_000 - 0.2 * 876_000
    assert (summary["design"], summary["ev_design"]) == (design_of(1, 0, 0), design_of(2, 0, 0))
    expected = {
        "rp": rp,
        "ws": ws,
        "ev": 400_000 - 8760 * 28 * 6,
        "eev": eev,
        "vss": eev - rp,
        "evpi": rp - ws,
        "expected_cost": rp,
        "cvar": low,
        "lower_bound": rp,
    }
    assert {name: summary[name] for name in expected} == pytest.approx(expected)
    assert (summary["subproblems"], operation["value_at_risk"]) == ("kernel", pytest.approx(low))
    assert sum(operation["costs"].values()) == pytest.approx(200_000 + 8760 * (40 + 56))
    assert sum(operation["revenues"].values()) == pytest.approx(8760 * 28 * 8)
    assert read_csv(tmp_path / "operation.csv")["energy_mwh"].to_list() == [1] * 4

    cash, factor = 188_000 - rp, 1 / 1.1 + 1 / 1.21
    expected = {
        "levelised_cost_per_kg": 2 + 200_000 / (8760 * 20),
        "break_even_price_per_kg": (200_000 + 8760 * 96) / (8760 * 28),
        "net_revenue_per_year": cash,
        "outlay": 188_000 * factor,
        "npv": -rp * factor,
    }
    assert {name: finance[name] for name in expected} == pytest.approx(expected)
    growth = 1 + finance["irr"]
    assert cash / growth + cash / growth**2 == pytest.approx(finance["outlay"])
    price = 8 + (1.1 * finance["outlay"] - cash) / (8760 * 28)
    assert finance["premium"][0]["hydrogen_price_per_kg"] == pytest.approx(price)

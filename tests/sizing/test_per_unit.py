"""Figures per kg, per MWh or as a share, on cases where each term of theirs counts."""

import pytest
from hubs import case_of, design_of, run_steps, scenarios_of
from plants import by_hand, fixed, with_weather

from h2hub.output import read_json
from h2hub.studies.sizing.commitment.steps import committed
from h2hub.studies.sizing.power import sources


def test_unmet_demand_takes_no_carbon_credit_from_what_is_delivered(tmp_path):
    """20 of 30 kg are made. Each takes power for 2, and earns 1 for 10 kg of CO2."""
    settings = by_hand(
        electrolyser=fixed(1),
        hydrogen={"purchase_is_penalty": True},
        carbon={"price_per_t": 100, "reformer_co2_kg_per_kg": 10},
    )
    scenarios = scenarios_of(price_per_mwh=[40, 40], hydrogen_demand_kg=30, grid_co2_kg_per_mwh=0)
    run_steps(tmp_path, scenarios, settings)
    assert read_json(tmp_path / "finance.json")["cost_per_kg_delivered"] == pytest.approx(2 - 1)


def test_a_sources_cost_holds_its_capital_its_upkeep_and_its_price():
    wind = {"capital_per_mw_year": 70_080, "upkeep_per_mw_year": 17_520, "price_per_mwh": 3}
    scenarios = with_weather(scenarios_of(price_per_mwh=[40, 40]), wind=[[0.8, 0]])
    case = case_of(scenarios, renewables={"wind": wind | {"max_mw": 1}})
    found = sources(case, {"wind_mw": 1}, {"wind_mwh": 0})["wind"]
    assert found["cost_per_mwh"] == pytest.approx(20 + 5 + 3)


def test_what_a_minimum_load_adds_is_a_share_of_the_cost_before_sales():
    """4 of 20 kg are bought at 25, where all could be made at 5."""
    settings = by_hand(electrolyser={"min_load": 0.25}, hydrogen={"sale_price_per_kg": 30})
    case = case_of(scenarios_of(price_per_mwh=100, hydrogen_demand_kg=[4, 16]), **settings)
    assert committed(case, design_of(1, 0, 0))[0]["added_share"] == pytest.approx(80 / 100)

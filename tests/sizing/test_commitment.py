"""Minimum load, standby and starts: by hand, and against one MILP."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from hubs import case_of, design_of, headline_of, scenarios_of
from plants import by_hand, fixed, with_step

from h2hub.hub.commitment import Commitment
from h2hub.studies.sizing.commitment.steps import commitment, committed
from h2hub.studies.sizing.model import build_model


def added(demand, hydrogen=(), **electrolyser):
    scenarios = scenarios_of(price_per_mwh=100, hydrogen_demand_kg=demand)
    case = case_of(scenarios, **by_hand(electrolyser=electrolyser, hydrogen=dict(hydrogen)))
    return committed(case, design_of(2, 0, 0))[0]


def test_demand_below_the_minimum_load_is_bought():
    found = added([4, 5, 30, 0], min_load=0.25)
    assert found["added_bought_kg"] == pytest.approx(4 * 8760 / 4)
    assert found["added_cost"] == pytest.approx(4 * (25 - 5) * 8760 / 4)
    assert (found["added_per_kg"], found["added_share"]) == pytest.approx((80 / 39, 80 / 195))
    assert found["starts"] == 8760 / 2 and found["least_added_cost"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("standby", "start", "cost", "starts", "mwh"),
    [(0.02, 0, 16, 0, 0.16), (0, 7, 7, 1, 0), (0.02, 7, 6, 0, 0.06), (0.02, 5, 5, 1, 0)],
)
def test_an_idle_module_stands_by_or_starts_again(standby, start, cost, starts, mwh):
    found = added([20, 0, 0, 0, 20], min_load=0.9, standby_share=standby, start_cost_per_mw=start)
    figures = [found[name] * 5 / 8760 for name in ("added_cost", "starts", "standby_mwh")]
    assert figures == pytest.approx([cost, starts, mwh])


def test_a_limit_that_whole_modules_cannot_keep_is_reported():
    found = added([4, 20], {"max_bought_share": 0}, min_load=0.25)
    assert found["added_cost"] is None and "In scenario s0 no schedule" in found["reason"]


@pytest.mark.parametrize("seed", range(3))
def test_the_bounds_hold_the_optimum_of_one_milp(seed):
    rng = np.random.default_rng(seed)
    scenarios = scenarios_of(
        price_per_mwh=rng.normal(60, 40, 100), hydrogen_demand_kg=rng.uniform(0, 20, 100)
    )
    unit = {"min_load": 0.4, "standby_share": 0.03, "start_cost_per_mw": 15}
    case = case_of(scenarios, **by_hand(electrolyser=unit))
    found, table = committed(case, design := design_of(2, 1, 1))
    model = build_model(replace(case, extra={"commitment": Commitment()}), 0)
    for name, size in design.items():
        model.design[name].fix(size)
    model.running_modules.domain = model.standby_modules.domain = pyo.NonNegativeIntegers
    model.goal = pyo.Objective(expr=model.cost)
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 1e-4, "threads": 1})
    best, room = model.cost() - table["cost"][0], 1e-4 * model.cost()
    assert 0 < found["least_added_cost"] <= best <= found["added_cost"] + room
    assert found["added_cost"] < 1.1 * best


def test_the_answer_gives_what_they_add(tmp_path):
    scenarios = scenarios_of(price_per_mwh=100, hydrogen_demand_kg=[4, 16])
    settings = by_hand(electrolyser=fixed(1) | {"min_load": 0.25}, tank=fixed(0))
    shown = with_step(headline_of(tmp_path, scenarios, settings), commitment, settings)
    assert "They add 350,000 CAD a year, or 4.00 CAD per kg, in 1 scenario" in shown.answer(
        "Sizing"
    )
    assert shown.exhibit("Minimum load").rows == [["s0", "350,400", "0", "4,380", "0", "17,520"]]

"""The kernel and its multipliers against the Pyomo model, at fixed designs."""

import itertools
import os
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from hubs import EXACT, awkward, case_of, design_of, scenarios_of
from plants import awkward_plant, some_designs

from h2hub.errors import InfeasibleError
from h2hub.hub.matching import Matching
from h2hub.optimize import backend
from h2hub.optimize.risk import NEUTRAL
from h2hub.studies.sizing.model import build_model
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.recourse import recourse_of, route_of
from h2hub.studies.sizing.subproblems import LpRecourse

FLOWS = ("made_kg", "stored_kg", "withdrawn_kg", "blended_kg", "bought_kg", "stock_kg")


def lp_costs(case, designs):
    """Of the first scenario; infinite where the LP is infeasible."""
    model = build_model(case, 0)
    backend.add_objective(model, NEUTRAL)
    program = backend.program(model, list(model.design.values()), EXACT)
    costs = []
    for design in designs:
        try:
            costs.append(program.run((design, design)).cost)
        except InfeasibleError:
            costs.append(np.inf)
    return np.array(costs)


@pytest.mark.parametrize("limits", ["none", "each_scenario"])
@pytest.mark.parametrize(
    ("route", "seed"), [*(("kernel", s) for s in range(60)), *(("lp", s) for s in range(20))]
)
def test_cost_schedule_and_cuts_agree_with_the_model(route, seed, limits):
    case = awkward(seed, count=1, annual_limits=limits)
    if route == "lp":
        case.cache["route"] = LpRecourse
    assert route_of(case).route == route
    fewest = case.least["electrolysers"]
    designs = np.array(list(itertools.product([fewest, 2, 5], [0, 1, 5], [0, 1, 3])), float)
    assert_agrees_with_the_model(case, designs)


@pytest.mark.parametrize("seed", range(int(os.environ.get("H2HUB_SEEDS", 120))))
def test_so_do_those_of_any_plant_with_one_store(seed):
    case = awkward_plant(seed)
    assert route_of(case).route == "kernel"
    assert_agrees_with_the_model(case, some_designs(case, seed))


@pytest.mark.parametrize("seed", range(6))
def test_and_those_of_a_plant_over_three_months(seed):
    case = awkward_plant(seed, hours=1500, hydrogen={"purchase_price_per_kg": 25})
    case = replace(case, matching=Matching(period="month", min_share=[1, 0.8][seed % 2]))
    assert route_of(case).route == "kernel"
    assert_agrees_with_the_model(case, some_designs(case, seed, 2))


def assert_agrees_with_the_model(case, designs):
    truth = lp_costs(case, designs)
    feasible = np.isfinite(truth)
    recourse = recourse_of(case)
    for design, cost in zip(designs, truth, strict=True):
        priced = recourse.price(design, 0)
        assert priced.cost[0] == pytest.approx(cost, abs=0.05)
        assert priced.bound[0] == pytest.approx(cost, abs=0.05)
        assert (priced.optimality[0, 0] + designs @ priced.optimality[0, 1:] <= truth + 0.05).all()
        if np.isinf(cost):
            cut = priced.feasibility[0]
            assert cut[0] + design @ cut[1:] > 0
            assert (cut[0] + designs[feasible] @ cut[1:] <= 0).all()
    for design, cost in zip(designs[feasible][::3], truth[feasible][::3], strict=True):
        flows = recourse.flows(design, recourse.price(design, 0), 0)
        assert case.accounts(case.named(design), [flows])["cost"][0] == pytest.approx(
            cost, abs=0.05
        )
        assert_feasible_in_the_model(case, design, flows)


def assert_feasible_in_the_model(case, design, flows):
    model = build_model(case, 0)
    for var, count in zip(model.design.values(), design, strict=True):
        var.set_value(float(count), skip_validation=True)
    for name, values in ((name, flows[name]) for name in case.flows):
        for var, value in zip(model.hourly[name], values, strict=True):
            assert var.ub is None or value <= var.ub + 1e-6
            var.set_value(float(value), skip_validation=True)
    for constraint in model.component_data_objects(pyo.Constraint):
        assert constraint.slack() >= -1e-5, constraint.name


def test_two_hours_by_hand():
    """20 kg an hour can be made, at 1 per kg and then at 10; 50 kg are wanted in the second."""
    hub = {
        "electrolyser": {"energy_kwh_per_kg": 50, "water_price_per_l": 0},
        "compressor": {"energy_kwh_per_kg": 5, "flow_kg_per_hour": 15},
        "hydrogen": {"purchase_price_per_kg": 7},
        "grid": {"charge_per_mwh": 0},
        "carbon": {"price_per_t": 0},
    }
    scenarios = scenarios_of(price_per_mwh=[20, 200], hydrogen_demand_kg=[0, 50])
    case = case_of(scenarios, hub=hub, sizing={"annual_limits": "none"})
    design, problem = design_of(1, 1, 1), BendersSizing(case, EXACT)
    made, stored, withdrawn, blended, bought, stock = map(
        next(problem.schedules(design)).get, FLOWS
    )
    assert made == pytest.approx([15, 0])  # The compressor is the limit.
    assert stored == pytest.approx([15, 0])
    assert withdrawn == pytest.approx([0, 15])
    assert bought == pytest.approx([0, 35])
    assert stock == pytest.approx([15, 0])
    assert not blended.any()
    two_hours = 15 * (1 + 0.1) + 35 * 7 - 50 * 8
    assert problem.cost_of(design) == pytest.approx(4380 * two_hours + 120_000 + 30_421.5 + 25_442)


def test_the_pipeline_holds_five_mole_percent_at_most():
    scenarios = scenarios_of(price_per_mwh=[-500], hydrogen_demand_kg=[0], gas_demand_mmbtu=[100])
    case = case_of(scenarios, sizing={"annual_limits": "none"})
    blended_kg = next(BendersSizing(case, EXACT).schedules(design_of(5, 0, 0)))["blended_kg"][0]
    gas_kmol = (100 - blended_kg * 0.136) / 0.805
    assert blended_kg / 2 / (blended_kg / 2 + gas_kmol) == pytest.approx(0.05)

"""The model against hand-solved days, a second formulation and the adversary's own problem."""

import shutil
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np
import pyomo.environ as pyo
import pytest
import updown
from days import BARE, ENGINE, EXACT, HHV, assert_tables_hold, day_of, random_day, worst_moves

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError, OutOfTimeError
from h2hub.optimize import backend, mixed
from h2hub.optimize.highs import Highs
from h2hub.optimize.program import HighsProgram
from h2hub.optimize.robust import add_protection, worst_case
from h2hub.optimize.value import values_of
from h2hub.studies.markets import tables
from h2hub.studies.markets.model import allowance_of
from h2hub.studies.markets.problem import Scheduling, nearest_plan, sweep

HYDROGEN = BARE | {"electrolysers": {"e": {"ramp_mw_per_hour": None}}, "tanks": {"tank": {}}}
KG_PER_MWH = 0.6 / HHV


def adversary(seed):
    return {"regulation": {"adversary": ("on_average", "each_scenario")[seed % 2]}}


def solved(case, budget=0):
    solution, operation = Scheduling(case, EXACT, budget).schedule()
    operation = nearest_plan(operation)
    assert solution.status == "optimal"
    assert operation.cost(budget) + operation.steering == pytest.approx(solution.cost, abs=1e-4)
    return solution.cost, operation


@pytest.mark.parametrize("budget", [0, 1, 2, 2.5, 6, 99])
def test_the_robust_counterpart_against_every_choice_of_terms(budget):
    swings = np.random.default_rng(0).normal(0, 5, 6)

    def whole(count):
        return max(sum(chosen) for chosen in combinations(np.abs(swings), min(count, 6)))

    low = int(budget)
    expected = whole(low) + (budget - low) * (whole(low + 1) - whole(low))
    model = pyo.ConcreteModel()
    model.x, model.risk = pyo.Var(domain=pyo.Integers, bounds=(1, 1)), pyo.Block()
    protection = add_protection(model.risk, [swing * model.x for swing in swings], budget)
    model.limit = pyo.Constraint(expr=model.x <= 2)
    model.objective = pyo.Objective(expr=protection + model.x)
    run = backend.program(model, [model.x], EXACT).run(backend.box_of([model.x]))
    assert run.cost - 1 == pytest.approx(expected) == worst_case(swings, budget)


def test_hydrogen_is_made_in_the_cheap_hour():
    case = day_of([10, 90], loads=(0, 0, [0, 20]), **HYDROGEN)
    assert solved(case)[0] == pytest.approx(10 * 20 / KG_PER_MWH)


@pytest.mark.parametrize(("budget", "cost"), [(0, 90), (0.25, 95), (0.5, 100), (1, 100)])
def test_a_cheaper_regulation_price_is_taken_while_it_outweighs_the_risk(budget, cost):
    # 1 MW bought at 40, not made at 50, saves 10, and risks 5 in each slot that moves by half.
    case = day_of([50], [40], loads=(2, 0, 0), **ENGINE)
    assert solved(case, budget)[0] == pytest.approx(cost)


def test_an_adversary_for_each_scenario_sees_what_the_average_hides():
    demand = [[[1.5], [0], [0]], [[2.5], [0], [0]]]
    case = day_of([40], loads=(2, 0, 0), demand=demand, **BARE)
    cautious = day_of([40], loads=(2, 0, 0), demand=demand, **BARE, **adversary(1))
    assert solved(case, 1)[0] == pytest.approx(80)
    assert solved(cautious, 1)[0] == pytest.approx(80 + 0.5 * 20)


@pytest.mark.parametrize(
    ("price", "power", "boiler"), [(20, 0, 1.8), (100, 2.15, 0)], ids=["off", "corner"]
)
def test_the_chp_runs_when_power_is_dear(price, power, boiler):
    case = day_of([price], loads=(3, 1.8, 0), **BARE | {"chp": {"c": {}}, "boilers": {"b": {}}})
    gas = 2.4 * power + 0.4 * (1.8 - boiler) + boiler / 0.85
    assert solved(case)[0] == pytest.approx(price * (3 - power) + 20 * gas)


@pytest.mark.parametrize("price", [-5, -500, -20_000])
def test_negative_prices_pay_nothing_for_cycling_a_store(price):
    stores = HYDROGEN | {"fuel_cells": {"f": {}}, "power_to_methane": {"m": {}}}
    penalties = {"unserved_per_kg": 1}
    cost, operation = solved(day_of([price] * 4, loads=(1, 0, 5), penalties=penalties, **stores))
    assert cost == pytest.approx(price * 4 * (1 + 5 / KG_PER_MWH))
    assert tables.shortfalls(operation) == []


def test_hydrogen_made_at_a_negative_price_may_still_be_burnt_at_a_high_one():
    cell = {"fuel_cells": {"f": {"ramp_mw_per_hour": None}}}
    cost, _ = solved(day_of([-10, 100], loads=(1, 0, 0), **HYDROGEN | cell))
    # The electrolyser runs flat out; what the 0.5 MW cell cannot burn would have to be vented.
    assert cost == pytest.approx(-10 * (1 + 0.5 / 0.42) + 100 * 0.5)


def test_an_hour_that_cannot_be_met_is_named_and_paid_for_once():
    cost, operation = solved(
        day_of([0, 0], loads=(0, [1, 3.5], 0), **BARE | {"boilers": {"b": {}}})
    )
    assert cost == pytest.approx(20 * 4 / 0.85 + 0.5 * 10_000)
    (found,) = tables.shortfalls(operation)
    assert found["what"] == "heat_unserved_mwh" and found["expected"] == pytest.approx(0.5)
    assert "heat unserved in the hour(s) from 01:00" in tables.shortfall_warnings([found])[0]


def test_a_hub_that_breaks_its_own_limits_is_refused():
    hub = HYDROGEN | {"electrolysers": {"e": {"min_mw": 2, "always_on": True}}}
    hub["connection"] = {"max_import_mw": 1}
    with pytest.raises(InfeasibleError, match=r"2024-01-17.*min_mw"):
        solved(day_of([10], **hub))


def test_with_nothing_to_trade_or_fear_the_set_points_are_the_operation():
    case = day_of([30, 80], loads=(3, 2, 10), electrolysers={"e": {"ramp_mw_per_hour": None}})
    operation = solved(replace(case, deviation_share=0.1), 2)[1]
    assert np.allclose(case.by_hour(operation.regulation), 0, atol=1e-6)


@pytest.mark.parametrize("seed", range(60, 64))
def test_the_milp_solver_finishes_what_few_nodes_cannot(seed, monkeypatch):
    case = random_day(seed, hours=4)
    best = solved(case, 1)[0]
    monkeypatch.setattr(mixed, "_MOST_NODES", 0)
    assert solved(case, 1)[0] == pytest.approx(best)


@pytest.mark.parametrize("seed", range(60, 64))
def test_a_warm_solve_that_stalls_is_done_afresh(seed, monkeypatch):
    case, afresh, calls = random_day(seed, hours=4), Highs.clearSolver, []
    best = solved(case, 1)[0]
    monkeypatch.setattr(mixed, "_MOST_PIVOTS", 0)
    monkeypatch.setattr(
        Highs, "clearSolver", lambda h: calls.append((h.getModelStatus().name, afresh(h)))
    )
    assert solved(case, 1)[0] == pytest.approx(best) and "kIterationLimit" in dict(calls)


def test_a_search_that_is_cut_short_is_not_optimal_and_keeps_a_true_bound(monkeypatch):
    solve, statuses = HighsProgram._solve, set()
    for seed in range(60, 68):
        case = replace(case := random_day(seed), allowance=allowance_of(case))
        best = solved(case)[0]
        for allowed in (3, 4, 6):
            calls = iter([np.inf] * allowed + [0])
            with monkeypatch.context() as patch, suppress(OutOfTimeError):
                patch.setattr(HighsProgram, "_solve", lambda *a, c=calls: solve(*a[:2], next(c)))
                end = Scheduling(case, Solver(gap=0, time_limit_seconds=99)).solve()
                assert end.lower_bound - 1e-6 <= best <= end.cost + 1e-6
                assert end.status == "time_limit" or end.cost == pytest.approx(best)
                statuses.add(end.status)
    assert "time_limit" in statuses


def test_pressure_is_that_of_the_stock():
    full = HYDROGEN | {"tanks": {"tank": {"initial_kg": 307}}}
    table = tables.schedule_table(solved(day_of([10], **full))[1])
    ideal = 307 / 0.002016 * 8.314 * 313.15 / 200 / 1e5
    assert ideal < table["tank_pressure_bar"][0] < 1.02 * ideal


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_is_that_of_a_version_with_up_and_down_binaries(seed):
    case, budget = random_day(seed, hours=2, **adversary(seed)), (0, 0, 0.4, 0.75)[seed % 4]
    assert solved(case, budget)[0] == pytest.approx(updown.optimum(case, budget), abs=2e-3)


@pytest.mark.parametrize("seed", range(10, 22))
def test_budgets_and_balances(seed):
    case = random_day(seed, scenarios=3, **adversary(seed))
    costs = []
    for budget in (0, 0.3, 1, 3):
        cost, operation = solved(case, budget)
        costs.append(cost)
        plan, slots = tables.schedule_table(operation), tables.regulation_table(operation)
        assert_tables_hold(case.hub, plan, slots)
        mwh = slots["electricity_purchase_regulation_mw"].to_numpy().reshape(3, -1) / 4
        swings = case.probability[:, None] * mwh * case.deviation_share * abs(case.regulation_price)
        swings = swings if seed % 2 else [swings.sum(axis=0)]
        worst = sum(worst_moves(own, 4 * budget) @ own for own in swings)
        assert cost == pytest.approx(operation.cost(0) + operation.steering + worst, abs=1e-3)
    assert (np.diff(costs) > -1e-5).all()
    assert solved(replace(case, deviation_share=0), 3)[0] == pytest.approx(costs[0])


@pytest.mark.parametrize("seed", range(30, 36))
def test_a_loose_gap_keeps_true_bounds_and_rising_costs(seed):
    case = random_day(seed, hours=4)
    found = sweep(case, Solver(gap=0.2), [1, 0, 0.01])
    none, little, much = (solution.cost + run.steering for solution, run in found.values())
    assert list(found) == [0, 0.01, 1] and none <= little + 1e-9
    bound = found[1][0].lower_bound + found[1][1].steering
    assert bound - 1e-5 <= solved(case, 1)[0] <= much + 1e-5


def test_ws_and_eev_by_hand():
    # 2 or 10 kg are wanted in the dear hour, but the tank must end each hour as planned, and the
    # electrolyser can only go up from 0. So 2 kg are stored, and up to 8 made in the dear hour.
    demand = [[[0, 0], [0, 0], [0, kg]] for kg in (2, 10)]
    problem = Scheduling(day_of([10, 90], loads=(0, 0, [0, 6]), demand=demand, **HYDROGEN), EXACT)
    rp = problem.solve()
    found = values_of(problem, rp)
    assert rp.cost == pytest.approx((2 * 10 + 4 * 90) / KG_PER_MWH)
    assert found.ev.cost == pytest.approx(6 * 10 / KG_PER_MWH)
    # The mean-value plan stores 6 kg, and then vents 4 or makes 4.
    assert found.eev == pytest.approx((6 * 10 + 2 * 90) / KG_PER_MWH + 2 * 30)
    # A plan covers the forecast, so knowing of 10 kg it still stores only 6.
    assert found.ws.cost == pytest.approx((2 * 10 + 6 * 10 + 4 * 90) / 2 / KG_PER_MWH)


@pytest.mark.parametrize("seed", range(40, 44))
def test_ws_rp_and_eev_are_in_order(seed):
    problem = Scheduling(random_day(seed, scenarios=3), EXACT, seed % 2)
    rp = problem.solve()
    found = values_of(problem, rp)
    assert found.ws.cost - 1e-5 <= rp.cost <= found.eev + 1e-5


@pytest.mark.parametrize("seed", range(50, 53))
def test_progressive_hedging_brackets_the_optimum(seed):
    best = solved(random_day(seed, **adversary(1)), 0.5)[0]
    solution, operation = Scheduling(random_day(seed, method="ph"), EXACT, 0.5).schedule()
    assert solution.lower_bound - 1e-4 <= best <= solution.cost + 1e-4
    assert operation.cost(0.5) + operation.steering == pytest.approx(solution.cost, abs=1e-3)
    assert solution.status == ("optimal" if solution.gap < 1e-9 else "gap_not_closed")


@pytest.mark.parametrize("seed", range(50, 53))
def test_hedging_that_stops_early_keeps_only_its_commitment(seed):
    # With no unit to commit, nothing of the unfinished consensus may remain in the cost.
    hub = {"boilers": {}, "chp": {}, "penalties": {"unserved_per_mwh": 500}}
    best = solved(random_day(seed, **hub, **adversary(1)), 0.5)[0]
    case = random_day(seed, **hub, method="ph", ph={"max_iterations": 1})
    solution = Scheduling(case, EXACT, 0.5).solve()
    assert solution.cost == pytest.approx(best) and solution.lower_bound <= best + 1e-4
    assert solution.status == ("optimal" if solution.gap < 1e-9 else "gap_not_closed")


@pytest.mark.skipif(not shutil.which("cbc"), reason="cbc is not installed")
def test_another_solver_plugin_keeps_set_points_continuous(monkeypatch):
    case, cbc = random_day(3), Solver(name="cbc", gap=0)
    best = solved(case, 1)[0]
    monkeypatch.setattr(backend, "program", lambda *given: backend.PluginProgram(*given[:2], cbc))
    assert solved(case, 1)[0] == pytest.approx(best)


def test_no_time_is_a_clear_failure():
    with pytest.raises(OutOfTimeError, match="time_limit_seconds"):
        Scheduling(random_day(0), Solver(time_limit_seconds=1e-9)).solve()

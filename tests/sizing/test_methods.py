"""Benders, the extensive form and progressive hedging against each other and brute force."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from hubs import EXACT, awkward, case_of, design_of, ordinary, scenarios_of

from h2hub.config.files import TableFile
from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError, SolveError
from h2hub.optimize.executor import Executor
from h2hub.optimize.program import HighsProgram
from h2hub.optimize.value import values_of
from h2hub.scenarios.table import read_scenario_table
from h2hub.studies.sizing.extensive import PyomoSizing
from h2hub.studies.sizing.problem import BendersSizing, sizing_problem

MODES = ["each_scenario", "on_average", "none"]
CAUTIOUS = {"weight": 0.6, "level": 0.7}


def unaided(case):
    """The Pyomo model with no starting design from the kernel."""
    problem = PyomoSizing(case, EXACT)
    problem.models = replace(problem.models, guess=None)
    return problem


@pytest.mark.parametrize("limits", MODES)
@pytest.mark.parametrize("seed", range(100, 125))
def test_benders_and_ef_find_the_optimum_of_the_milp_solver(seed, limits, monkeypatch):
    risk = CAUTIOUS if seed % 2 and limits != "on_average" else {}
    case = awkward(seed, method="ef", annual_limits=limits, risk=risk)
    problems = BendersSizing(case, EXACT), unaided(case)
    try:
        with monkeypatch.context() as patch:
            patch.setattr(
                HighsProgram, "run", lambda self, box, **_: self._milp(box, np.inf, False)
            )
            truth = unaided(case).solve()
    except InfeasibleError:
        for problem in problems:
            with pytest.raises(InfeasibleError):
                problem.solve()
        return
    for found in (problem.solve() for problem in problems):
        assert found.status == "optimal"
        assert found.cost == pytest.approx(truth.cost, abs=0.05)
        assert found.lower_bound == pytest.approx(truth.cost, abs=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_against_every_design_with_cvar_by_its_definition(seed):
    case = awkward(seed, count=4, annual_limits="none", risk=CAUTIOUS)
    problem, probability = BendersSizing(case, EXACT), case.scenarios.probability
    totals = []
    for design in itertools.product(
        *(range(int(case.least[n]), case.most[n] + 1) for n in case.sizes)
    ):
        costs = problem.price(design_of(*design), 0).cost
        cvar = min(t + probability @ np.maximum(costs - t, 0) / 0.3 for t in costs)
        totals.append(0.4 * probability @ costs + 0.6 * cvar)
    assert problem.solve().cost == pytest.approx(min(totals), abs=0.01)


@pytest.mark.parametrize("limits", MODES)
def test_ws_ev_and_eev_agree_and_are_in_order(limits):
    figures = []
    for method in ("benders", "ef"):
        case = case_of(ordinary(), sizing={"method": method, "annual_limits": limits})
        problem = sizing_problem(case, EXACT)
        rp = problem.solve()
        found = values_of(problem, rp)
        assert found.ws.cost < rp.cost < found.eev
        figures.append((found.ws, [rp.cost, found.ev.cost, found.eev]))
    (fast_ws, fast), (true_ws, truth) = figures
    if limits == "on_average":
        true_ws = problem._extensive(tied=False)[0]
    assert fast == pytest.approx(truth, abs=0.05)
    assert fast_ws.lower_bound - 0.05 <= true_ws.cost <= fast_ws.cost + 0.05
    assert limits == "on_average" or fast_ws.gap < 1e-9


@pytest.mark.parametrize("seed", range(5))
def test_looser_limits_cost_no_more(seed):
    cases = [case_of(ordinary(4, seed=seed), sizing={"annual_limits": mode}) for mode in MODES]
    each, pooled, free = (BendersSizing(case, EXACT).solve().cost for case in cases)
    assert free <= pooled + 0.01 and pooled <= each + 0.01 and free < each


@pytest.mark.parametrize("risk", [{}, CAUTIOUS])
def test_progressive_hedging_brackets_the_optimum(risk):
    case = case_of(ordinary(), sizing={"method": "ph", "risk": risk})
    best, found = BendersSizing(case, EXACT).solve(), PyomoSizing(case, EXACT).solve()
    assert found.lower_bound - 0.01 <= best.cost <= found.cost + 0.01
    assert found.gap < 0.005
    assert found.cost == pytest.approx(BendersSizing(case, EXACT).cost_of(found.design))
    assert (found.status == "optimal") == (found.gap <= 1e-9)


def test_threads_change_nothing():
    case = case_of(ordinary(25))
    one, three = (BendersSizing(case, Solver(), Executor(n)).solve() for n in (1, 3))
    assert one.progress == three.progress


@pytest.mark.parametrize("method", ["benders", "ef", "ph"])
def test_infeasible_names_the_scenario_and_the_limit(method):
    scenarios = scenarios_of(
        price_per_mwh=np.full((3, 6), 30), gas_demand_mmbtu=[[900], [0], [900]]
    )
    with pytest.raises(
        InfeasibleError, match=r"least blending margin .* in scenario s1\."
    ) as error:
        sizing_problem(case_of(scenarios, sizing={"method": method}), EXACT).solve()
    assert "s0" not in str(error.value) and "capacity-factor" not in str(error.value)


def test_scenarios_that_conflict_are_both_named():
    """One needs many modules to blend enough; the other cannot keep as many busy."""
    scenarios = scenarios_of(hydrogen_demand_kg=[[1000] * 4, [100] * 4, [10] * 4])
    with pytest.raises(InfeasibleError, match=r"blending .* s0 together with the capacity.* s2"):
        BendersSizing(case_of(scenarios), EXACT).solve()


def test_a_curtailment_beyond_the_hub_is_named():
    scenarios = scenarios_of(demand_response=[[0, 0], [0, 1]])
    case = case_of(scenarios, hub={"demand_response": {"min_curtailment_mw": 64}})
    with pytest.raises(InfeasibleError, match="s1 calls for a curtailment of 64 MW"):
        BendersSizing(case, EXACT).solve()


@pytest.mark.parametrize("method", ["benders", "ef"])
def test_an_infeasible_mean_value_design_is_reported(method):
    scenarios = scenarios_of(hydrogen_demand_kg=[[600] * 4, [100] * 4])
    problem = sizing_problem(case_of(scenarios, sizing={"method": method}), EXACT)
    found = values_of(problem, problem.solve())
    assert found.eev is None
    assert "capacity-factor floor" in found.reasons["vss"] and "s1" in found.reasons["vss"]


def test_a_time_limit_gives_a_design_and_a_true_gap():
    case = case_of(ordinary(), sizing={"annual_limits": "none"})
    found = BendersSizing(case, Solver(time_limit_seconds=1e-9)).solve()
    assert found.status == "time_limit" and found.gap > 1e-6
    assert found.lower_bound <= BendersSizing(case, EXACT).solve().cost <= found.cost


def test_an_extensive_form_that_is_cut_short_keeps_a_true_bound(monkeypatch):
    case = case_of(ordinary(), sizing={"method": "ef", "annual_limits": "none"})
    solve, calls = HighsProgram._solve, itertools.count()
    monkeypatch.setattr(
        HighsProgram, "_solve", lambda *a: solve(*a[:2], np.inf if next(calls) < 2 else 0)
    )
    found = PyomoSizing(case, Solver(time_limit_seconds=1000)).solve()
    assert found.status == "time_limit"
    assert found.lower_bound < BendersSizing(case, EXACT).solve().cost <= found.cost + 0.01


@pytest.mark.parametrize("method", ["ef", "ph"])
def test_a_time_limit_without_a_design_is_a_clear_failure(method):
    case = case_of(ordinary(), sizing={"method": method})
    with pytest.raises(SolveError, match=r"Raise solver\.time_limit_seconds"):
        PyomoSizing(case, Solver(time_limit_seconds=1e-9)).solve()


@pytest.mark.parametrize("limits", ["each_scenario", "none"])
@pytest.mark.parametrize(
    ("file", "method"), [("small", "benders"), ("small", "ef"), ("years", "benders")]
)
def test_reference_values(shared, file, method, limits):
    name = f"sizing-{file}.csv"
    expected = json.loads((shared / "reference/expected.json").read_text())[name]
    expected = expected["without_annual_limits" if limits == "none" else "with_annual_limits"]
    scenarios, _ = read_scenario_table(TableFile(path=shared / "reference" / name), None)
    case = case_of(scenarios, sizing={"method": method, "annual_limits": limits})
    problem = sizing_problem(case, EXACT)
    rp = problem.solve()
    found = values_of(problem, rp)
    assert rp.design == expected["design"]
    assert found.ev.design == expected["ev_design"]
    ours = (
        rp.cost,
        found.ws.cost,
        found.ev.cost,
        found.eev,
        found.eev - rp.cost,
        rp.cost - found.ws.cost,
    )
    assert ours == pytest.approx(
        [expected[k] for k in ("rp", "ws", "ev", "eev", "vss", "evpi")], abs=0.02
    )

"""The Pyomo model is the definition: what is added to it reaches every method and check."""

import re
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from hubs import EXACT, awkward, case_of, design_of, ordinary, run_steps, scenarios_of

from h2hub.config.load import load_config
from h2hub.config.scenarios import Reduction
from h2hub.errors import InfeasibleError, InputError
from h2hub.hub.grid import Grid
from h2hub.hub.storage import Tank
from h2hub.optimize.value import values_of
from h2hub.output import read_json
from h2hub.runner import plan
from h2hub.studies.sizing import model
from h2hub.studies.sizing.case import expected
from h2hub.studies.sizing.checks import out_of_sample
from h2hub.studies.sizing.checks.certificate import certify
from h2hub.studies.sizing.checks.frontier import frontier
from h2hub.studies.sizing.checks.replay import replay
from h2hub.studies.sizing.config import Certificate, Replay
from h2hub.studies.sizing.problem import BendersSizing, sizing_problem
from h2hub.studies.sizing.recourse import route_of
from h2hub.studies.sizing.reduction import reduced
from h2hub.studies.sizing.subproblems import LpRecourse

FIVE_MW = 'model.five_mw = pyo.Constraint(expr=year["capacity_mw"] <= 5)'
CAPPED = {"electrolyser": {"max_units": 5}}
HOURLY = "model.{} = pyo.Constraint(model.hours, rule=lambda _, t: {})".format


@pytest.fixture
def hooked(tmp_path):
    def case(body, scenarios=None, hub=None, **sizing):
        path = tmp_path / "my rules.py"
        lines = "".join(f"    {line}\n" for line in body.splitlines())
        path.write_text(f"import pyomo.environ as pyo\n\n\ndef extend(model, year):\n{lines}")
        sizing = sizing | {"hook": {"path": path}}
        return case_of(ordinary() if scenarios is None else scenarios, hub=hub, sizing=sizing)

    return case


def figures(case):
    problem = sizing_problem(case, EXACT)
    rp = problem.solve()
    return rp.design, values_of(problem, rp).figures(rp.cost)


@pytest.mark.parametrize(
    ("method", "limits"),
    [
        *((m, "each_scenario") for m in ("benders", "ef", "ph")),
        ("benders", "on_average"),
        ("ef", "on_average"),
    ],
)
def test_five_megawatts_are_five_modules_in_every_method(hooked, method, limits):
    assert BendersSizing(case_of(ordinary()), EXACT).solve().design["electrolysers"] > 5
    design, found = figures(hooked(FIVE_MW, method=method, annual_limits=limits))
    best, truth = figures(case_of(ordinary(), hub=CAPPED, sizing={"annual_limits": limits}))
    assert design == best and found == pytest.approx(truth, abs=1)


def test_five_megawatts_hold_in_every_check(hooked):
    scenarios = ordinary(6, 72)
    found = []
    for case in hooked(FIVE_MW, scenarios), case_of(scenarios, hub=CAPPED):
        small = design_of(4, 2, 1)
        fresh = lambda first, count, case=case: case.take(range(first, first + count))  # noqa: E731
        settings = Certificate(replications=2, scenarios=3)
        certified = certify(fresh, small, design_of(5, 0, 0), 0, settings)
        hindsight = out_of_sample.against_hindsight(case, {"small": small})[0]
        table, replayed = (
            frontier(case, [0, 1]),
            replay(case, small, Replay(look_ahead_hours=4, step_hours=2))[0],
        )
        short_sighted = replayed["overstated_profit_without_limits"]
        assert short_sighted > 1000 and replayed["overstated_profit"] > 0
        assert set(table["electrolysers"]) == set(certified.designs["electrolysers"]) == {5}
        assert hindsight["hindsight"]["design"]["electrolysers"] == 5
        assert len(reduced(case, Reduction(keep=2))[0]) == 2
        gap, regret = certified.summary["optimality_gap"]["mean"], hindsight["small"]["regret"]
        found.append([gap, regret, *table["cvar"], short_sighted])
    assert found[0] == pytest.approx(found[1], rel=1e-4)


@pytest.mark.parametrize("method", ["benders", "ef", "ph"])
def test_a_levy_is_a_higher_charge_and_has_its_line(hooked, method):
    hub = {"compressor": {"energy_kwh_per_kg": 0}}
    case = hooked('return 30 * model.to_year * year["import_mwh"].sum()', hub=hub, method=method)
    dearer = case_of(ordinary(), hub=hub | {"grid": {"charge_per_mwh": 38}})
    problem, best = sizing_problem(case, EXACT), BendersSizing(dearer, EXACT).solve()
    found = problem.solve()
    assert found.design == best.design and found.cost == pytest.approx(best.cost)
    year = expected(case.accounts(found.design, problem.schedules(found.design)))
    assert (year["cost"], year["hook_cost"]) == pytest.approx((best.cost, 30 * year["energy_mwh"]))


def test_the_replay_keeps_hourly_and_yearly_constraints_and_pays_for_a_peak(hooked):
    body = [
        "model.peak = pyo.Var(bounds=(0, None))",
        HOURLY("below_peak", 'year["import_mwh"][t] <= model.peak'),
        HOURLY("permit", 'year["import_mwh"][t] <= 6.5'),
        'model.water = pyo.Constraint(expr=year["made_kg"].sum() <= 90 * len(model.hours))',
        "return 1000 * model.peak",
    ]
    case = hooked("\n".join(body), ordinary(2, 120), annual_limits="none")
    summary, table = replay(case, design_of(9, 10, 2), Replay())
    assert table["hook_cost"].to_list() == pytest.approx([6500] * 2)
    assert (table["made_kg"] <= 90 * 8760 + 0.01).all() and not summary["years_with_unmet_limits"]
    assert 0 <= summary["overstated_share"] < 0.1
    whole = replay(case, design_of(9, 10, 2), Replay(look_ahead_hours=120))[0]
    assert whole["overstated_profit"] == pytest.approx(0, abs=0.01)


def test_a_constraint_that_a_year_cannot_meet_is_named(hooked):
    scenarios = scenarios_of(hydrogen_demand_kg=[[50] * 4, [50, 50, 50, 400]])
    body = HOURLY("none_bought", 'year["bought_kg"][t] <= 0')
    case = hooked(body, scenarios, {"electrolyser": {"max_units": 4}}, annual_limits="none")
    with pytest.raises(InfeasibleError, match=r"none_bought of .*my rules\.py in scenario s1\."):
        BendersSizing(case, EXACT).solve()
    unmet = out_of_sample.unmet_limits(case, design_of(4, 0, 0))
    assert out_of_sample.describe(case, unmet) == ["", "none_bought"]
    # With foresight it stores for the peak; seeing one hour ahead, it cannot.
    case = hooked(body, scenarios, annual_limits="none")
    table = replay(case, design_of(8, 6, 3), Replay(look_ahead_hours=1, step_hours=1))[1]
    assert table["unmet_limits"].to_list() == ["", "none_bought"]
    with pytest.raises(InfeasibleError, match=r"constraints on the design.*my rules\.py"):
        BendersSizing(hooked(FIVE_MW, hub={"electrolyser": {"min_units": 6}}), EXACT).solve()


@pytest.mark.parametrize("method", ["benders", "ef"])
@pytest.mark.parametrize("how", ["setub(5)", "fix(5)"])
def test_bounds_and_fixed_values_count_too(hooked, method, how):
    body = f'model.design["electrolysers"].{how}\nmodel.made_kg[3].fix(0)'
    problem = sizing_problem(hooked(body, method=method), EXACT)
    design = problem.solve().design
    assert design["electrolysers"] == 5
    assert [flows["made_kg"][3] for flows in problem.schedules(design)] == [0, 0, 0]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('year["power"]', r"line 5: KeyError: 'power'. `year` holds .*energy_mwh"),
        ("1 +", "SyntaxError.*line 5"),
        ("raise SystemExit(3)", "line 5: SystemExit"),
        ("model.on = pyo.Var(domain=pyo.Binary)", "on is an integer"),
        ("return model.made_kg[0] ** 2", "hook_cost is not linear"),
        (HOURLY("odd", "model.made_kg[t] * model.stock_kg[t] <= 1"), r"odd\[0\] is not linear"),
        ("model.goal = pyo.Objective(expr=model.made_kg[0])", "goal is an objective"),
        ('return "ten"', "must return"),
        ('return year["made_kg"]', "must return"),
        ('return float("nan")', "must return"),
        ("pass\n\n", None),
    ],
)
def test_a_fault_in_the_hook_is_named(hooked, body, message):
    case = hooked(body)
    if message is None:
        with open(case.sizing.hook.path, "w") as file:  # noqa: PTH123
            file.write("def extra(model): ...")
    with pytest.raises(
        InputError, match=rf"sizing\.hook\.path: .*my rules\.py.*{message or 'must define'}"
    ):
        BendersSizing(case, EXACT).solve()


def _limit(m):
    m.five_mw = pyo.Constraint(expr=m.design["electrolysers"] <= 5)


def _late(m):
    m.outage = pyo.Constraint([t for t in m.hours if t > 40], rule=lambda _, t: m.made_kg[t] <= 0)


@pytest.mark.parametrize(
    "edit",
    [
        _limit,
        _late,
        lambda m: m.design["electrolysers"].setub(5),
        lambda m: m.made_kg.setub(150),
        lambda m: m.made_kg[30].fix(10),
        lambda m: m.stock_kg[0].setlb(100),
        lambda m: m.parts["hub.tank"].tank_capacity.deactivate(),
        lambda m: m.cost.set_value(m.cost.expr + 9000 * m.design["tanks"]),
    ],
)
def test_an_edit_of_the_model_leaves_the_kernel(edit, monkeypatch):
    unedited, define = BendersSizing(case_of(ordinary()), EXACT).solve(), model.define

    def edited(case, scenario):
        m, year = define(case, scenario)
        edit(m)
        return m, year

    monkeypatch.setattr(model, "define", edited)
    case = case_of(ordinary())
    found = BendersSizing(case, EXACT).solve()
    truth = sizing_problem(case_of(ordinary(), sizing={"method": "ef"}), EXACT).solve()
    assert route_of(case).route == "lp"
    assert found.cost == pytest.approx(truth.cost) and abs(found.cost - unedited.cost) > 100


def test_an_edit_of_a_component_leaves_the_kernel(monkeypatch):
    lines, constraints = Grid.lines, Tank.constraints
    with monkeypatch.context() as patch:
        dearer = lambda *a: (x._replace(hourly=1.001 * x.hourly) for x in lines(*a))  # noqa: E731
        patch.setattr(Grid, "lines", dearer)
        assert route_of(case_of(ordinary())).route == "lp"
    smaller = lambda t, y: constraints(t, y) | {"tank_capacity": y["stock_kg"] <= 49 * y["tanks"]}  # noqa: E731
    monkeypatch.setattr(Tank, "constraints", smaller)
    assert route_of(case_of(ordinary())).route == "lp"


@pytest.mark.parametrize("limits", ["each_scenario", "on_average", "none"])
@pytest.mark.parametrize("seed", range(200, 208))
def test_both_routes_give_the_same_figures(seed, limits):
    found = []
    for route in (None, LpRecourse):
        case = awkward(seed, annual_limits=limits)
        case.cache.update({"route": route} if route else {})
        try:
            problem = BendersSizing(case, EXACT)
            rp = problem.solve()
            ws = problem.wait_and_see(rp.design)
            year = expected(case.accounts(rp.design, problem.schedules(rp.design)))
            found.append([rp.cost, rp.lower_bound, year["cost"], ws.lower_bound])
        except InfeasibleError:
            found.append([np.inf] * 4)
    assert found[1] == pytest.approx(found[0], rel=1e-6, abs=0.05)


@pytest.mark.parametrize("method", ["benders", "ef"])
def test_the_manuals_hook_through_the_steps(tmp_path, method):
    """Five modules run flat out against a demand that they cannot meet."""
    page = (Path(__file__).parents[2] / "docs/sizing.md").read_text("utf-8")
    (path := tmp_path / "rules.py").write_text(re.search("```python\n(.*?)```", page, re.S)[1])
    sizing = {"method": method, "annual_limits": "none", "hook": {"path": path}}
    run_steps(tmp_path, scenarios_of(hydrogen_demand_kg=[[200] * 3, [300] * 3]), {"sizing": sizing})
    summary, operation = (read_json(tmp_path / f"{n}.json") for n in ("summary", "operation"))
    assert summary["design"] == summary["ev_design"] == design_of(5, 0, 0)
    assert summary["subproblems"] == "lp" and summary["evpi"] == pytest.approx(0, abs=0.01)
    assert operation["costs"]["hook_cost"] == pytest.approx(5 * 40_000)


def test_an_edited_hook_reruns_the_steps_that_use_it(hooked):
    steps = []
    for body in (FIVE_MW, "pass"):
        plan._digest.cache_clear()
        hook = {"path": hooked(body).sizing.hook.path}
        planned = plan.Plan(load_config({"sizing": {"hook": hook}}))
        steps.append([planned.step("studies.sizing.steps:solve", s) for s in ("sizing", "fit")])
    assert steps[0][0] != steps[1][0] and steps[0][1] == steps[1][1]

"""The first stock, the limit on purchases and delivery, on every route and by every method."""

from dataclasses import replace

import numpy as np
import pytest
from hubs import EXACT, awkward, case_of, ordinary, scenarios_of

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError
from h2hub.hub.hub import Hub
from h2hub.optimize.executor import SERIAL
from h2hub.optimize.program import HighsProgram
from h2hub.optimize.value import values_of
from h2hub.studies.sizing.binding import empty_start
from h2hub.studies.sizing.checks.replay import replay
from h2hub.studies.sizing.config import Replay
from h2hub.studies.sizing.problem import BendersSizing, sizing_problem
from h2hub.studies.sizing.recourse import recourse_of
from h2hub.studies.sizing.subproblems import LpRecourse


def varied(seed, **options):
    rng, case = np.random.default_rng([seed, 1]), awkward(seed, **options)
    hub = case.hub.model_dump()
    hub["electrolyser"]["min_units"] = 1
    hub["tank"]["start_share"] = [0.3, 1, "chosen", "chosen"][seed % 4]
    hub["hydrogen"]["max_bought_share"] = rng.choice([0, 0.1, 0.6, 1, 1])
    hub["delivery"] = {"energy_kwh_per_kg": rng.choice([0, 3]), "capital_per_year": 7000}
    hub["carbon"]["debit_purchases"] = bool(rng.integers(2))
    return replace(case, hub=Hub(**hub))


@pytest.mark.parametrize("seed", range(60))
def test_the_kernels_costs_schedules_and_cuts_are_the_models(seed):
    case, rng = (
        varied(seed, count=1, annual_limits=["none", "each_scenario"][seed % 3 == 0]),
        np.random.default_rng(seed),
    )
    kernel, lp = recourse_of(case), LpRecourse(case, SERIAL, None)
    assert kernel.route == "kernel"
    designs = rng.integers([1, 0, 0], [7, 6, 4], (12, 3)).astype(float)
    if "start_stock_kg" in case.sizes:
        designs = np.c_[designs, 50 * designs[:, 1] * rng.choice([0, 0.4, 1], 12)]
    truth = np.array([lp.price(design, 0).cost[0] for design in designs])
    for design, cost in zip(designs, truth, strict=True):
        priced = kernel.price(design, 0)
        assert [priced.cost[0], priced.bound[0]] == pytest.approx([cost] * 2, abs=0.05)
        assert (priced.optimality[0, 0] + designs @ priced.optimality[0, 1:] <= truth + 0.05).all()
        if np.isfinite(cost):
            flows, named = kernel.flows(design, priced, 0), case.named(design)
            assert case.accounts(named, [flows])["cost"][0] == pytest.approx(cost, abs=0.05)
            assert flows["stock_kg"][-1] == pytest.approx(case.hub.tank.start_kg(named), abs=1e-6)
            assert flows["stock_kg"].max() <= 50 * named["tanks"] + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_benders_and_ef_find_the_optimum_of_the_milp_solver(seed, monkeypatch):
    limits = ["none", "each_scenario", "on_average"][seed % 3]

    def cost(method):
        try:
            found = sizing_problem(varied(seed, method=method, annual_limits=limits), EXACT).solve()
        except InfeasibleError:
            return np.inf
        assert found.gap < 1e-7
        return found.cost

    found = [cost("benders"), cost("ef")]
    monkeypatch.setattr(HighsProgram, "run", lambda self, box, **_: self._milp(box, np.inf, False))
    assert found == pytest.approx([cost("ef")] * 2, rel=1e-7, abs=0.05)


def test_progressive_hedging_brackets_a_chosen_stock_under_a_limit_on_purchases():
    hub = {"tank": {"start_share": "chosen"}, "hydrogen": {"max_bought_share": 0.005}}
    problems = [
        sizing_problem(case_of(ordinary(2, 24), hub=hub, sizing={"method": m}), Solver())
        for m in ("benders", "ph")
    ]
    best, found = (problem.solve() for problem in problems)
    assert found.lower_bound - 0.01 <= best.cost <= found.cost + 5 and found.gap < 0.01
    values = values_of(problems[0], best)
    assert values.ws.cost < best.cost <= values.eev


def depot(first_hour, start_share):
    """1,200 kg a night from midnight to 4:00, at a flat price. 50 kg an hour are 2.5 MW."""
    demand = np.roll(np.tile([300] * 4 + [0] * 20, 3), -first_hour)
    hub = {
        "electrolyser": {"energy_kwh_per_kg": 50},
        "tank": {"full_kg": 239, "start_share": start_share},
        "compressor": {"flow_kg_per_hour": 60},
        "hydrogen": {"purchase_price_per_kg": 1000},
        "blending": {"max_mole_fraction": 0},
    }
    return case_of(
        scenarios_of(hydrogen_demand_kg=demand), hub=hub, sizing={"annual_limits": "none"}
    )


def test_a_night_depot_does_not_depend_on_the_hour_at_which_its_year_starts():
    at_midnight, at_dawn = (BendersSizing(depot(h, "chosen"), Solver()).solve() for h in (0, 4))
    assert at_midnight.cost == pytest.approx(at_dawn.cost)
    for found in at_midnight, at_dawn:
        assert list(found.design.values())[:3] == [3, 5, 1]
    assert at_midnight.design["start_stock_kg"] >= 960 - 1e-4
    assert BendersSizing(depot(0, 0), Solver()).solve().design["electrolysers"] == 15
    assert [x["key"] for x in empty_start(depot(0, 0))] == ["hub.tank.start_share"]
    assert not list(empty_start(depot(4, 0)))


@pytest.mark.parametrize("route", ["kernel", "lp"])
def test_the_replay_starts_and_ends_with_the_first_stock(route):
    case = depot(0, 1)
    case.cache.update({"route": LpRecourse} if route == "lp" else {})
    summary, table = replay(case, {"electrolysers": 3, "tanks": 5, "compressors": 1}, Replay())
    assert table["stored_kg"][0] == pytest.approx(table["withdrawn_kg"][0])
    assert summary["overstated_profit"] == pytest.approx(0, abs=1) == summary["bought_share"]


def test_a_limit_on_purchases_that_no_hub_meets_is_named():
    hub = {"electrolyser": {"max_units": 2}, "hydrogen": {"max_bought_share": 0.5}}
    case = case_of(
        scenarios_of(hydrogen_demand_kg=[[50], [100]]), hub=hub, sizing={"annual_limits": "none"}
    )
    with pytest.raises(InfeasibleError, match=r"max_bought_share: 0.5\) in scenario s1"):
        BendersSizing(case, EXACT).solve()

"""The robust plan and the ranking of parameters."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kstest
from transition.regions import random_case, read_case, three_zones
from transition.second_model import worst_moves

from h2hub.optimize.robust import violation_bound
from h2hub.studies.transition import sensitivity, sweeps
from h2hub.studies.transition.planner import Planner
from h2hub.studies.transition.tables import tables_of


def test_the_papers_violation_bounds():
    percent = [round(100 * violation_bound(budget, 126), 2) for budget in (0, 10, 20, 30)]
    assert percent == [53.55, 21.13, 4.53, 0.49]
    assert 100 * violation_bound(50, 126) == pytest.approx(6.3484e-4, rel=1e-4)
    assert violation_bound(126, 126) == 0


def test_the_robust_cost_is_the_adversarys_on_the_returned_plan():
    case = read_case()
    planner, region = Planner(case, robust=True), case.region
    for budget in (0, 7.5, 40, 126):
        result = planner.compare(case.robust(budget))
        tables = tables_of(result.plan, result.case)
        power = tables["power"].groupby(["year", "period"], sort=False).sum(numeric_only=True)
        mw = power[["generation_mw", "import_mw", "export_mw"]].to_numpy().reshape(18, 2, 3)
        worth = 1.08 ** -np.arange(18)
        paid = mw * region.price_per_mwh * [1, 1, -1] * [[2088], [1456]] * worth[:, None, None]
        vehicles = tables["years"]["hydrogen_kg"].to_numpy() * 90 / 22_000
        terms = np.r_[paid.ravel(), -worth * vehicles * 22_000 / 11.5 * 2.3e-3 * 125]
        costs = result.plan.costs(result.case)
        worst = terms @ (1 + 0.1 * worst_moves(0.1 * terms, budget))
        assert result.cost == pytest.approx(worst + costs["emissions"] + costs["trucking"], abs=1)
        if budget == 126:  # It has no trucks, so the dual's bound must meet it.
            assert result.lower_bound == pytest.approx(result.cost, abs=1)


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_full_protection_is_the_plain_model_at_the_worst_prices(seed):
    case = random_case(seed).robust(99)
    prices = np.array(case.region.price_per_mwh)
    worst = {
        "price_per_mwh": (prices + 0.1 * np.abs(prices) * [1, 1, -1]).tolist(),
        "petrol_km_per_litre": [km / 0.9 for km in case.region.petrol_km_per_litre],
    }
    plain = replace(case, region=case.region.model_copy(update=worst), budget=0)
    protected = Planner(case, robust=True).solve(case)
    assert protected.cost == pytest.approx(Planner(plain).solve(plain).cost, abs=1)


def test_budgets_and_violations_by_hand(tmp_path):
    best, rows = sweeps.budget_sweep(three_zones(tmp_path), seed=1)
    table = pd.DataFrame(rows).query("emission_cost").set_index("budget")
    # The swings: 10 % of the power of 2031, 2032 and 2030, then of the two credits.
    swings = np.array([2_171_750, 2_171_750, 1_898_000, 684_375, 684_375])
    for budget in (0, 1, 2, 4, 6, 12):
        assert table["cost"][budget] == pytest.approx(50_057_500 + swings[:budget].sum())
    assert best.cost == table["cost"][2] and table["simulated_violation"][12] == 0
    moves = np.random.default_rng(7).uniform(-1, 1, (200_000, 5))
    expected = np.mean(moves @ swings > swings[0])
    assert table["simulated_violation"][1] == pytest.approx(expected, abs=0.01)
    # Two uniform errors, of 6,241,500 and 1,368,750: their sum has a flat top.
    lasting = 0.5 - swings[0] / (2 * swings[:3].sum())
    assert table["simulated_violation_lasting"][1] == pytest.approx(lasting, abs=0.01)


def test_prices_that_move_together_by_hand(tmp_path):
    """Power of 62,415,000 may be off by 10 % as one, and the credit of 13,687,500 too."""
    rows = sweeps.budget_sweep(three_zones(tmp_path / "dear"), seed=1)[1]
    chances = {row["budget"]: row["violation_together"] for row in rows[1:7]}
    assert chances[1] == pytest.approx(0.5 - 2_171_750 / (2 * 6_241_500))
    assert chances[4] == pytest.approx(684_375**2 / (8 * 6_241_500 * 1_368_750))
    assert (chances[0], chances[12]) == (0.5, 0)
    # A negative price rises with the others, and does not cancel them.
    negative = three_zones(tmp_path / "negative", prices=("2030,night,20", "2030,night,-20"))
    rows = sweeps.budget_sweep(negative, seed=1)[1]
    assert rows[2]["violation_together"] == pytest.approx(chances[1])


@pytest.mark.parametrize(
    ("price", "mileage", "economy"), [(20, 0.9, 0.9), (-20, 0.9, 1.1)], ids=["dear", "negative"]
)
def test_protection_takes_the_worse_side(tmp_path, price, mileage, economy):
    """The adoption curve binds, so each km is a gain. So is each kWh, if its price is negative."""
    robust = {"budget": 0, "mileage_factor": 1.1, "economy_factor": 0.9}
    settings = {"vehicles": {"curve_end": 0.01}, "robust": robust}
    best, rows = sweeps.budget_sweep(
        three_zones(tmp_path, settings, prices=(",20,", f",{price},")), 1
    )
    vehicle_years, power = 625 + 2500, 9.125 * price
    assert best.net_benefit == pytest.approx(vehicle_years * mileage * (456.25 - power / economy))
    assert (rows[1]["mileage_factor"], rows[1]["economy_factor"]) == (mileage, economy)
    assert rows[0]["net_benefit"] == pytest.approx(vehicle_years * (456.25 - power))


@pytest.mark.parametrize("seed", [0, 3, 7, 13])
def test_more_protection_never_costs_less(seed):
    case = random_case(seed).changed("robust", budget=0.01, compare_budgets=[0.02])
    case = case.changed("robust", **({"economy_factor": 1.2} if seed == 3 else {}))
    wide = {"plan_gap": 0.3, "comparison_gap": 0.3}
    rows = sweeps.budget_sweep(replace(case, settings=case.settings.model_copy(update=wide)), 1)[1]
    for _, costs in pd.DataFrame(rows).groupby("emission_cost")["cost"]:
        assert costs.diff().min() > -0.1


def test_a_reused_model_equals_a_fresh_one_for_every_parameter():
    case = random_case(5).with_each("generators", lambda x: {"cost_per_mwh": 30 * x.zone or None})
    planner, varied = Planner(case), sensitivity.parameters(case)
    costs = {planner.solve(case).cost}
    for name, scaled in varied.items():
        other = scaled(1.2)
        cost = planner.solve(other).cost
        assert cost == pytest.approx(Planner(other).solve(other).cost, abs=1), name
        costs.add(round(cost))
    assert len(costs) > len(varied), "a parameter changed nothing"
    assert len(sensitivity.parameters(read_case())) == 23


def test_the_deviation_index_by_hand(tmp_path):
    case = three_zones(tmp_path, {"sensitivity": {"draws": 6}})
    parts = [sensitivity.simulate(case, 3, draws) for draws in (range(4), range(4, 6))]
    table = sensitivity.rank(pd.concat(parts)).set_index("parameter")
    # The same power is spread over more or fewer vehicles, whose true credit is 456.25 a year.
    factors, credit = sensitivity.factors(6, 0.1, 3), 2 * 15_000 * 456.25
    for name, scale in (("Annual mileage", 1 / factors), ("Fuel-cell economy", factors)):
        assert table["deviation_index"][name] == pytest.approx(credit * np.abs(scale - 1).mean())
    assert list(table["rank"]) == [1, 2, *[3] * 11] and table["resolved"].sum() == 2


def test_a_misled_dispatch_is_told_from_the_vehicles(tmp_path):
    tie = "zone,max_import_mw,max_export_mw\nDam,100,0"
    settings = {"sensitivity": {"draws": 2}}
    case = three_zones(tmp_path, settings, interties=tie, prices=(",25,", ",20.001,"))
    draws = sensitivity.simulate(case, 1, range(2)).set_index("parameter")
    cheaper = draws.loc["Import price, night"].sort_values("factor").iloc[0]
    assert cheaper["deviation"] == pytest.approx(100 * 3650 * 3 * 0.001)
    assert cheaper["vehicle_deviation"] == 0


def test_the_draws_are_normal_and_seeded():
    factors = sensitivity.factors(1000, 0.1, 1)
    assert kstest(factors, "norm", (1, 0.1)).statistic <= 1e-3
    assert (factors == sensitivity.factors(1000, 0.1, 1)).all()
    assert (factors != sensitivity.factors(1000, 0.1, 2)).any()

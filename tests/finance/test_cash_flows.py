import json

import numpy as np
import pytest
from hubs import EXACT, case_of, design_of, ordinary, scenarios_of

from h2hub.config.finance import Cost, Finance, Premium
from h2hub.finance.appraisal import Sale, appraise, premium_prices, worth
from h2hub.finance.cash_flows import annuity_factor, equipment, unit_cost
from h2hub.hub.electrolyser import Electrolyser
from h2hub.hub.storage import Tank
from h2hub.studies.sizing.case import expected
from h2hub.studies.sizing.problem import BendersSizing


def flows_of(unit, revenue, rate, years, **finance):
    finance = Finance(discount_rate=rate, life_years=years, **finance)
    return equipment([(1, unit)], finance).with_yearly(revenue=revenue)


def test_the_annuities_of_the_pricing_paper():
    needed = [6_040_478 / annuity_factor(0.08, years) for years in (8, 9, 10)]
    assert needed == pytest.approx([1_051_132, 966_958, 900_209], abs=1)
    assert 302_024 * annuity_factor(0.08, 20) == pytest.approx(2_965_316, abs=1)


@pytest.mark.parametrize("seed", range(20))
def test_against_explicit_cash_flows(seed):
    rng = np.random.default_rng(seed)
    outlay, revenue, years = (
        10 ** rng.uniform(2, 8),
        10 ** rng.uniform(2, 7),
        int(rng.integers(1, 60)),
    )
    rate = rng.choice([0, 0.03, 0.2])

    def present(rate, years):
        return sum(revenue / (1 + rate) ** year for year in range(1, years + 1))

    flows = flows_of(Tank(purchase_price=outlay, life_years=years), revenue, rate, years)
    flows.lines["replacements"][:] = 0
    assert flows.npv() == pytest.approx(present(rate, years) - outlay)
    assert present(flows.irr(), years) == pytest.approx(outlay, rel=1e-6)
    payback = flows.payback_years()
    if payback is None:
        assert present(rate, 1000) <= outlay
    else:
        assert present(rate, int(payback)) <= outlay <= present(rate, int(payback) + 1)


def test_a_purchase_price_with_stacks_and_a_second_life():
    module = Electrolyser(purchase_price=1000, life_years=10, upkeep_per_year=20)
    cost = unit_cost(module, Finance())
    spending = {0: 1000, 5: 150, 10: 1000, 15: 150}
    present = sum(amount / 1.08**year for year, amount in spending.items())
    lines = equipment([(1, module)], Finance()).within()
    assert {y: -x for y, x in enumerate(lines["outlay"] + lines["replacements"]) if x} == spending
    assert list(lines["upkeep"]) == [0, *[-20] * 20] and not lines["end_value"].any()
    assert (cost.per_year - 20) * annuity_factor(0.08, 20) == pytest.approx(present)
    assert unit_cost(Tank(purchase_price=1000), Finance(discount_rate=0)).per_year == 50


def test_premium_prices_split_by_revenue_and_spare_what_cannot_carry():
    sales = {"a": Sale(2, 30), "b": Sale(10, 4), "clawed_back": Sale(5, -1)}
    assert premium_prices(sales, 50, {}) == pytest.approx({"a": 3, "b": 15, "clawed_back": 5})
    assert premium_prices(sales, 50, {"b": 15})["a"] == pytest.approx(3)
    assert premium_prices(sales, 50, {"a": 2, "b": 10}) is None


@pytest.mark.parametrize("fixed", [{}, {"carbon_price_per_t": 100}, {"hydrogen_price_per_kg": 4}])
def test_npv_is_zero_when_the_accounts_are_redone_at_the_premium_prices(fixed):
    scenarios = ordinary()
    scenarios["demand_response"][:] = scenarios["price_per_mwh"] > 80
    case = case_of(scenarios)
    problem = BendersSizing(case, EXACT)
    design = problem.solve().design
    schedules = list(problem.schedules(design))
    year = expected(case.accounts(design, schedules))
    figures = appraise(year, case.owned(design), case.hub, Premium(fixed=fixed))
    assert figures["npv"] == pytest.approx(-year["cost"] * annuity_factor(0.08, 20))
    assert figures["bases"]["sum_of_charges"]["outlay"] == pytest.approx(20 * year["capital"])
    for basis in figures["bases"].values():
        for target in basis["premium"]:
            hub = {
                "hydrogen": {"sale_price_per_kg": target["hydrogen_price_per_kg"]},
                "demand_response": {"rate_per_mwh": target["demand_response_rate_per_mwh"]},
                "carbon": {"price_per_t": target["carbon_price_per_t"]},
            }
            repriced = expected(case_of(scenarios, hub=hub).accounts(design, schedules))
            revenue = repriced["capital"] - repriced["cost"]
            assert revenue * annuity_factor(0.08, target["years"]) == pytest.approx(
                basis["outlay"], abs=0.01
            )
            assert all(target[name] == price for name, price in fixed.items())


def test_a_hub_without_customers_gets_reasons_and_no_nan():
    case = case_of(scenarios_of(hydrogen_demand_kg=[0, 0]), sizing={"annual_limits": "none"})
    design = design_of(1, 0, 0)
    year = expected(case.accounts(design, BendersSizing(case, EXACT).schedules(design)))
    figures = appraise(year, case.owned(design), case.hub, Premium())
    json.dumps(figures, allow_nan=False)
    assert {key for key, value in figures.items() if value is None} == set(figures["reasons"])
    assert figures["reasons"]["payback_years"].startswith("Never")
    assert figures["premium"][0]["reason"]


@pytest.mark.parametrize("seed", range(20))
def test_the_discount_rate_moves_no_cash_flow_and_the_annual_cost_is_their_annuity(seed):
    rng = np.random.default_rng(seed)
    project, life, stack = (int(n) for n in rng.integers(1, 30, 3))
    bought = Electrolyser(
        purchase_price=1000, life_years=life, stack_life_years=stack, upkeep_per_year=20
    )
    for unit in bought, Tank(), Cost(capital_per_year=70):
        low, high = (flows_of(unit, 40_000, rate, project) for rate in (0.03, 0.12))
        assert (low.net() == high.net()).all() and (low.outlay, low.irr()) == (
            high.outlay,
            high.irr(),
        )
        yearly = unit_cost(unit, Finance(discount_rate=0.12, life_years=project, charge_rate=0.08))
        assert (40_000 - yearly.per_year) * annuity_factor(0.12, project) == pytest.approx(
            high.npv()
        )
    # The equivalent annual cost of one life, whatever the project's.
    one_life = 1000 + sum(150 / 1.05**year for year in range(stack, life, stack))
    cost = unit_cost(bought, Finance(discount_rate=0.05, life_years=project))
    assert cost.per_year == pytest.approx(20 + one_life / annuity_factor(0.05, life))
    assert cost.upkeep == 20


def test_a_payback_does_not_rest_on_the_end_value():
    flows = flows_of(Tank(purchase_price=1000, life_years=25), 80, 0, 10, charge_rate=0)
    found = worth(flows)
    expected = {"end_value": 600, "npv": 400, "npv_without_end_value": -200, "payback_years": 12.5}
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert list(flows.table()["end_value"]) == [0] * 10 + [600]


def test_a_replacement_that_undoes_a_payback_delays_it():
    module = Electrolyser(
        purchase_price=1000, upkeep_per_year=0, stack_life_years=5, stack_cost_share=0.5
    )
    assert flows_of(module, 250, 0, 5).payback_years() == pytest.approx(4)
    assert flows_of(module, 250, 0, 8).payback_years() == pytest.approx(6)
    assert flows_of(module, 250, 0, 8).npv(5) == pytest.approx(250)
    half = flows_of(Tank(purchase_price=100 * (1 - 1.1**-2.5) / 0.1), 100, 0.1, 9)
    assert half.payback_years() == pytest.approx(2.5)

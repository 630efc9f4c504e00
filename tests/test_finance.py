import json

import numpy as np
import pytest
from hubs import EXACT, case_of, design_of, ordinary, scenarios_of

from h2hub.config.finance import Finance, Premium
from h2hub.finance.appraisal import appraise
from h2hub.finance.equipment import annuity_factor, unit_cost
from h2hub.finance.metrics import Sale, irr, npv, payback_years, premium_prices
from h2hub.hub.electrolyser import Electrolyser
from h2hub.hub.storage import Tank
from h2hub.studies.sizing.case import expected
from h2hub.studies.sizing.problem import BendersSizing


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

    assert npv(outlay, revenue, rate, years) == pytest.approx(present(rate, years) - outlay)
    assert present(irr(outlay, revenue, years), years) == pytest.approx(outlay, rel=1e-6)
    payback = payback_years(outlay, revenue, rate)
    if payback is None:
        assert present(rate, 2000) <= outlay
    else:
        assert present(rate, int(payback)) <= outlay <= present(rate, int(payback) + 1)


def test_a_purchase_price_with_stacks_and_a_second_life():
    module = Electrolyser(purchase_price=1000, life_years=10, upkeep_per_year=20)
    cost = unit_cost(module, Finance())
    spending = {0: 1000, 5: 150, 10: 1000, 15: 150}
    present = sum(amount / 1.08**year for year, amount in spending.items())
    assert cost.outlay == 1000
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
    figures = appraise(year, case.hub, case.finance, Premium(fixed=fixed))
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
            assert npv(basis["outlay"], revenue, 0.08, target["years"]) == pytest.approx(
                0, abs=0.01
            )
            assert all(target[name] == price for name, price in fixed.items())


def test_a_hub_without_customers_gets_reasons_and_no_nan():
    case = case_of(scenarios_of(hydrogen_demand_kg=[0, 0]), sizing={"annual_limits": "none"})
    design = design_of(1, 0, 0)
    year = expected(case.accounts(design, BendersSizing(case, EXACT).schedules(design)))
    figures = appraise(year, case.hub, case.finance, Premium())
    json.dumps(figures, allow_nan=False)
    assert {key for key, value in figures.items() if value is None} == set(figures["reasons"])
    assert figures["reasons"]["payback_years"].startswith("Never")
    assert figures["premium"][0]["reason"]

"""Tax, inflation and loans, against sums by hand and numpy-financial."""

from dataclasses import replace

import numpy as np
import numpy_financial as npf
import pytest
from projects import ledger, priced, project_of

from h2hub.config.finance import Finance, Premium
from h2hub.config.load import load_config
from h2hub.config.project import Debt
from h2hub.config.root import dump_sections
from h2hub.errors import InputError
from h2hub.finance.appraisal import appraise, levelised_cost, returns, worth
from h2hub.finance.cash_flows import annuity_factor, unit_cost
from h2hub.finance.debt import Loan, largest_loan
from h2hub.finance.tax import depreciation_shares
from h2hub.hub.electrolyser import Electrolyser

# In per cent: IRS Publication 946, Table A-1.
MACRS = {
    3: [33.33, 44.45, 14.81, 7.41],
    5: [20, 32, 19.2, 11.52, 11.52, 5.76],
    7: [14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46],
    15: [5, 9.5, 8.55, 7.7, 6.93, 6.23, 5.9, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 2.95],
}


def appraised(project, **premium):
    return appraise(project.years, project.owned, project.hub, Premium(**premium))


def test_three_years_by_hand():
    settings = {"life_years": 3, "inflation": 0.1, "tax_rate": 0.25, "depreciation_years": 2}
    project = project_of(priced(1000), finance=settings | {"discount_rate": 0.05})
    # 440, 484 and 532.4 less 500, 500 and 0: losses of 60 and 16, which leave 456.4 to tax.
    cash = [-1000, 440, 484, 532.4 - 114.1]
    table, figures = project.flows.table(), appraised(project)
    assert list(table["tax"]) == pytest.approx([0, 0, 0, -114.1])
    assert list(table["depreciation"]) == [0, 500, 500, 0]
    assert list(table["net"]) == pytest.approx(cash)
    assert list(table["net_real"]) == pytest.approx([-1000, 400, 400, 418.3 / 1.331])
    assert figures["npv"] == pytest.approx(npf.npv(0.155, cash))
    assert figures["irr_nominal"] == pytest.approx(npf.irr(cash))
    assert figures["irr"] == pytest.approx((1 + npf.irr(cash)) / 1.1 - 1)
    before = npf.npv(0.155, cash[:3])
    assert before < 0 < figures["npv"] and 2 < figures["payback_years"] < 3


@pytest.mark.parametrize("years", MACRS)
def test_macrs_is_the_published_table(years):
    shares = depreciation_shares(Finance(depreciation="macrs", depreciation_years=years))
    assert list(100 * shares[1:]) == pytest.approx(MACRS[years], abs=0.0101)
    assert shares.sum() == pytest.approx(1)


def random_settings(rng):
    return {
        "life_years": int(rng.integers(2, 25)),
        "discount_rate": rng.choice([0, 0.04, 0.1]),
        "inflation": rng.choice([0, 0.025, 0.2]),
        "tax_rate": rng.choice([0.21, 0.7]),
        "tax_losses": rng.choice(["carried_forward", "carried_forward", "offset"]),
        "depreciation_years": int(rng.integers(1, 25)),
        "construction_years": int(rng.integers(4)),
        "grant_share": rng.choice([0, 0.3]),
    }


@pytest.mark.parametrize("seed", range(25))
def test_against_a_ledger(seed):
    rng = np.random.default_rng(seed)
    given, growth, grant = random_settings(rng), rng.uniform(-0.05, 0.05), rng.choice([0, 100])
    life, built, index = given["life_years"], given["construction_years"], 1 + given["inflation"]
    escalation = {"electricity": growth, "hydrogen_sales": "fixed"}
    unit = Electrolyser(purchase_price=1000, upkeep_per_year=20, stack_life_years=4)
    support = {
        name: np.r_[[x] * 2, [0] * (life - 2)] for name, x in (("subsidy", 70), ("tax_credit", 40))
    }
    settings = given | {"escalation": escalation, "grant": grant}
    project = project_of(unit, sale=rng.uniform(1, 9), finance=settings, **support)

    def cash_at(price):
        cash, paid, earned = np.zeros((3, built + life + 1))
        for year in range(built or 1):
            cash[year] = -(1000 * (1 - given["grant_share"]) - grant) / (built or 1) * index**year
        paid[built] = -cash.sum()
        for age, year in enumerate(range(built + 1, built + life + 1), 1):
            real = -100 * (1 + growth) ** year - 20 + 70 * (age <= 2)
            earned[year] = 100 * price(year) + real * index**year
            paid[year] = 150 * index**year * (age % 4 == 0 and age < life)
            cash[year] = earned[year] - paid[year] + 40 * (age <= 2) * index**year
        shares = [1 / given["depreciation_years"]] * given["depreciation_years"]
        carry = given["tax_losses"] != "offset"
        return cash - ledger(paid, earned, given["tax_rate"], shares, carry)

    def npv_at(price):
        return npf.npv((1 + given["discount_rate"]) * index - 1, cash_at(price))

    figures, sale = appraised(project), project.hub.hydrogen.sale_price_per_kg
    assert project.flows.net() == pytest.approx(cash_at(lambda _: sale), abs=1e-7)
    assert figures["npv"] == pytest.approx(npv_at(lambda _: sale))
    for price in (
        lambda _: figures["break_even_price_per_kg"],
        lambda _: project.cost_per_kg("fixed"),
        lambda year: project.cost_per_kg() * index**year,
    ):
        assert npv_at(price) == pytest.approx(0, abs=1e-6)
    assert sum(project.cost_by_part().values()) == pytest.approx(project.cost_per_kg())


@pytest.mark.parametrize("seed", range(15))
def test_sizing_charges_a_unit_what_its_npv_after_tax_needs(seed):
    rng = np.random.default_rng(seed)
    given = random_settings(rng) | {"tax_losses": "offset", "charge_rate": 0.06}
    unit = Electrolyser(
        purchase_price=1000, upkeep_per_year=20, life_years=int(rng.integers(3, 30))
    )
    project = project_of(unit, finance=given)
    charge, rate = unit_cost(unit, project.finance).per_year, given["discount_rate"]
    years = annuity_factor(rate, given["life_years"]) / (1 + rate) ** given["construction_years"]
    assert project.flows.npv() == pytest.approx((1 - given["tax_rate"]) * (400 - charge) * years)
    assert levelised_cost(project.years, project.owned) == pytest.approx((charge + 100) / 100)


def test_inflation_alone_moves_no_real_figure():
    unit = Electrolyser(purchase_price=1000, life_years=25, upkeep_per_year=0)
    flat, rising = (appraised(project_of(unit, finance={"inflation": x})) for x in (0, 0.04))
    for key in ("npv", "irr", "payback_years", "levelised_cost_per_kg", "net_revenue_per_year"):
        assert rising[key] == pytest.approx(flat[key])
    level = annuity_factor(0.08, 20) / annuity_factor(1.08 * 1.04 - 1, 20)
    assert rising["levelised_cost_per_kg_nominal"] == pytest.approx(
        flat["levelised_cost_per_kg"] * level
    )


def test_premium_prices_pay_back_after_tax_under_a_fixed_price():
    settings = {"tax_rate": 0.3, "inflation": 0.03, "escalation": {"hydrogen_sales": "fixed"}}
    settings |= {"depreciation_years": 5}
    (target,) = appraised(project_of(priced(5000), finance=settings), target_years=[8])["premium"]
    again = project_of(
        priced(5000), sale=target["hydrogen_price_per_kg"], finance=settings | {"life_years": 8}
    )
    assert again.flows.npv() == pytest.approx(0, abs=1e-6)


def test_each_side_of_a_comparison_pays_its_own_tax():
    hub, bare = (
        project_of(priced(x), power=y, finance={"tax_rate": 0.3}) for x, y in ((900, 0), (0, 600))
    )
    assert not bare.flows.within()["tax"].any()
    assert worth(hub.flows - bare.flows)["npv"] == pytest.approx(hub.flows.npv() - bare.flows.npv())


def test_cash_with_no_rate_of_return_or_several_says_so():
    several, none = (returns(np.array(x), Finance()) for x in ([-100.0, 230, -132], [-100.0, -5]))
    assert several["irr"] is None and "10.0 % and 20.0 %" in several["reasons"]["irr"]
    assert none["irr_nominal"] is None and "no rate" in none["reasons"]["irr_nominal"]


def test_the_parts_and_the_tornado_by_hand():
    project = project_of(priced(1000, 30), finance={"discount_rate": 0, "grant_share": 0.2})
    assert project.cost_by_part() == pytest.approx({"plant": 0.8, "electricity": 1, "grant": -0.1})
    moved = project.tornado(0.1)
    assert moved["plant_capital"] == pytest.approx((1.66, 1.74))
    assert moved["electricity"] == pytest.approx((1.6, 1.8))
    assert moved["upkeep"] == pytest.approx((1.67, 1.73))
    assert moved["grant_share"] == pytest.approx((1.71, 1.69))
    dearer = project_of(priced(1000), finance={"discount_rate": 0.088})
    assert project_of(priced(1000)).tornado(0.1)["discount_rate"][1] == pytest.approx(
        dearer.cost_per_kg()
    )


def test_an_annuity_by_numpy_financial():
    settings = {"life_years": 12, "tax_rate": 0.25, "inflation": 0.02, "construction_years": 2}
    flows = project_of(priced(2000), finance=settings).flows
    loan = Loan.on(flows, Debt(share=0.6, rate=0.05, term_years=10))
    owed = 600 * 1.05**2 + 612 * 1.05
    payment, figures = -npf.pmt(0.05, 10, owed), loan.figures(flows)
    interest = np.r_[0, 30, 0.05 * (630 + 612), -npf.ipmt(0.05, range(1, 11), 10, owed), 0, 0]
    assert figures["loan"] == pytest.approx(1212) and figures["share"] == pytest.approx(0.6)
    assert loan.service == pytest.approx([0] * 3 + [payment] * 10 + [0] * 2)
    assert loan.interest == pytest.approx(interest) and not loan.balance[12:].any()
    earned, paid = np.r_[0, 0, 0, 400 * 1.02 ** np.arange(3, 15)], np.r_[0, 0, 2020, [0] * 12]
    cash = earned - ledger(paid, earned, 0.25, [1 / 12] * 12)
    assert loan.cover(flows)[3:13] == pytest.approx(cash[3:13] / payment)
    assert figures["least_cover"] == pytest.approx(cash[3] / payment)
    equity = earned - ledger(paid, earned - interest, 0.25, [1 / 12] * 12) - loan.service
    equity[:2] = -400, -408
    assert figures["equity_irr_nominal"] == pytest.approx(npf.irr(equity))
    assert figures["equity_irr"] == pytest.approx((1 + npf.irr(equity)) / 1.02 - 1)
    most = largest_loan(flows, loan.debt)
    assert most == pytest.approx(npf.pv(0.05, 10, -cash[3] / 1.3) * 1212 / owed)


@pytest.mark.parametrize("share", [0.3, 1])
def test_a_sculpted_loan_has_one_cover_and_reserves_for_stacks(share):
    unit = Electrolyser(purchase_price=3000, upkeep_per_year=0, stack_life_years=5)
    flows = project_of(unit, finance={"inflation": 0.03}).flows
    debt = Debt(share=share, rate=0.06, term_years=9, repayment="sculpted", cover_ratio=1.4)
    loan, cash = Loan.on(flows, debt), (400 - 450 / 9) * 1.03 ** np.arange(1, 10)
    carried = npf.npv(0.06, [0, *cash]) / 1.4
    assert loan.drawn.sum() == pytest.approx(min(carried, 3000 * share)) and carried < 3000
    assert loan.cover(flows)[1:10] == pytest.approx([1.4 * carried / loan.drawn.sum()] * 9)
    assert loan.cover(flows, reserve=False)[5] == pytest.approx(-50 * 1.03**5 / loan.service[5])
    assert loan.balance[8] > 0 == loan.balance[9]
    assert largest_loan(flows, debt) == pytest.approx(carried)


def test_a_loan_without_cash_or_without_equity_gives_reasons():
    poor = project_of(priced(1000), sale=0).flows
    none = Loan.on(poor, Debt(share=0.5, rate=0.05, repayment="sculpted")).figures(poor)
    assert (none["loan"], none["least_cover"]) == (0, None) and none["reasons"]["least_cover"]
    rich = project_of(priced(1000)).flows
    assert (
        "nothing in" in Loan.on(rich, Debt(share=1, rate=0)).figures(rich)["reasons"]["equity_irr"]
    )


def test_many_lives_at_once_are_each_life_alone():
    one = project_of(priced(1500), finance={"tax_rate": 0.3, "life_years": 6, "inflation": 0.02})
    factors = np.random.default_rng(0).uniform(0, 2, (5, 6))
    many = replace(one, years={name: x * factors for name, x in one.years.items()})
    alone = [replace(one, years={n: x * row for n, x in one.years.items()}) for row in factors]
    assert many.flows.npv() == pytest.approx([x.flows.npv() for x in alone])
    assert many.cost_per_kg() == pytest.approx([x.cost_per_kg() for x in alone])


US = {"scheme": "45v", "first_year": 2027, "grid_co2_kg_per_mwh": 400}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"debt": {"share": 0.5, "rate": 0.05, "term_years": 21}}, "debt.term_years .* outlives"),
        ({"debt": {"share": 0.5}}, "debt: .* give rate"),
        ({"debt": {"rate": 0.05}}, "debt: give share"),
        ({"debt": {"share": 70, "rate": 0.05}}, "debt.share"),
        ({"finance": {"tax_rate": 25}}, "finance.tax_rate"),
        ({"finance": {"inflation": 2}}, "finance.inflation"),
        ({"finance": {"depreciation_years": 0}}, "finance.depreciation_years"),
        ({"finance": {"depreciation": "macrs", "depreciation_years": 6}}, "depreciation_years"),
        ({"finance": {"escalation": {"power": 0.01}}}, "finance.escalation.power.*'electricity'"),
        ({"finance": {"escalation": {"water": 2}}}, "finance.escalation.water: .*0.2.*fixed"),
        ({"ageing": {"renewables_fade": {"wind": 0.01}}}, "ageing.renewables_fade.wind"),
        ({"certification": {"scheme": "rfnbo", "first_year": 2028}}, "grid_co2_kg_per_mwh"),
        ({"certification": {"first_year": 2028}}, "certification: give scheme"),
        ({"certification": US}, "subsidy.tax_credit.base_per_kg in CAD"),
        ({"certification": US | {"first_year": 2028}, "currency": "USD"}, "begins in 2028"),
        ({"subsidy": {"tax_credit": {"by": "hour"}}}, "subsidy.tax_credit.by needs"),
        ({"ageing": {"battery_fade": 0.02}}, "ageing.battery_fade: .*hub.battery"),
        ({"certification": US | {"max_co2_kg_per_kg": 2}}, "max_co2_kg_per_kg is a rule of rfnbo"),
        ({"certification": US | {"scheme": "rfnbo"}, "reduction": {"weeks": 4}}, "reduction.weeks"),
        ({"certification": US | {"grid_co2_kg_per_mwh": 4e5}}, "certification.grid_co2_kg_per_mwh"),
        ({"lives": {"price_levels": "persistent"}}, "lives: .*count"),
    ],
)
def test_impossible_settings_are_refused_by_key(settings, message):
    with pytest.raises(InputError, match=message):
        load_config(settings)


def test_a_preset_ages_only_when_asked_and_loads_again():
    given = {"preset": "europe-2025", "offtake": {"kg_per_day": 1}}
    assert not load_config(given).ageing.applies
    aged = load_config(given | {"ageing": {"enabled": True}})
    assert (aged.ageing.energy_rise_per_1000_hours, aged.ageing.stack_life_hours) == (0.0017, 65500)
    for config in aged, load_config(given):
        assert dump_sections(load_config(dump_sections(config))) == dump_sections(config)

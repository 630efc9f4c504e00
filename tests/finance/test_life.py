"""Each year's dispatch, whole lives and other designs, on plants that can be solved by hand."""

import numpy as np
import numpy_financial as npf
import pytest
from hubs import headline_of, ordinary, scenarios_of
from projects import LOAN, RFNBO, Studied, flat, plant, wind_of, windy
from reports import Shown

from h2hub.config.finance import Finance
from h2hub.config.load import load_config
from h2hub.config.project import Ageing
from h2hub.errors import InputError
from h2hub.finance.ageing import Stacks
from h2hub.hub.electrolyser import Electrolyser
from h2hub.job import Job
from h2hub.optimize.executor import SERIAL
from h2hub.output import write_json
from h2hub.studies.sizing.project.life import Life
from h2hub.studies.sizing.project.lives import Lives
from h2hub.studies.sizing.project.notes import check_life
from h2hub.studies.sizing.project.report import sections

DESIGN = {"electrolysers": 1, "tanks": 0, "compressors": 0}


@pytest.mark.parametrize("seed", range(10))
def test_stacks_against_a_count_hour_by_hour(seed):
    rng = np.random.default_rng(seed)
    limit, life, hours = (
        int(rng.integers(1000, 9000)),
        int(rng.integers(3, 9)),
        rng.integers(1, 4000, 7),
    )
    ageing = Ageing(energy_rise_per_1000_hours=0.002, stack_life_hours=limit)
    stacks = Stacks(Electrolyser(purchase_price=1, life_years=life), ageing, Finance())
    run = 0
    for year, count in enumerate(hours, 1):
        ages = run + np.arange(count) + 0.5
        sets, run = (0, 0) if year % life == 0 else divmod(run + count, limit)
        assert stacks.wear(count) == pytest.approx(
            2e-6 * np.mean(ages % limit if year % life else ages)
        )
        stacks.run(count)
        assert stacks.replaced[year] == sets


def test_worn_stacks_make_less_and_are_replaced_when_their_hours_run_out(tmp_path):
    ageing = {"energy_rise_per_1000_hours": 0.01, "stack_life_hours": 17_520}
    run = Studied(tmp_path, flat(40), plant(ageing=ageing))
    years, cash = run.table("years"), run.table("cash_flows")
    rise = np.array([0.0438, 0.1314] * 2)
    made = 175_200 / (1 + rise)
    assert list(years["energy_kwh_per_kg"]) == pytest.approx(50 * (1 + rise))
    assert list(years["made_kg"]) == pytest.approx(made)
    assert list(cash["replacements"]) == [0, 0, -150_000, 0, 0]
    cost = 1_150_000 + 4 * 8760 * 40
    assert run.finance["levelised_cost_per_kg"] == pytest.approx(cost / made.sum())
    cost += 20 * (4 * 175_200 - made.sum())
    assert run.finance["npv"] == pytest.approx(8 * 4 * 175_200 - cost)
    assert run.finance["bought_share"] == pytest.approx(1 - made.mean() / 175_200)


def test_without_hours_stacks_go_by_the_calendar_and_idle_ones_last(tmp_path):
    settings = plant(life=7, ageing={"energy_rise_per_1000_hours": 0.001})
    years = Life(load_config(settings), DESIGN).run(flat(40))
    assert list(years["energy_rise"] / 0.00876) == pytest.approx(
        [0.5, 1.5, 2.5, 3.5, 4.5, 0.5, 1.5]
    )
    for hours, replaced in ("full_load", 0), ("running", 3):
        ageing = {"stack_life_hours": 17_520, "hours": hours}
        run = Studied(tmp_path / hours, flat(40, kg=5), plant(life=7, ageing=ageing))
        assert run.table("cash_flows")["replacements"].sum() == -150_000 * replaced


def test_a_year_is_dispatched_at_its_own_prices_and_subsidy(tmp_path):
    # Making costs 3 x 1.1^y against 3.5 for buying; the premium lasts two years.
    settings = plant(buy=3.5, finance={"escalation": {"electricity": 0.1}})
    plain = Studied(tmp_path / "a", flat(60), settings)
    assert list(plain.table("years")["made_kg"]) == pytest.approx([175_200, 0, 0, 0])
    paid = Studied(
        tmp_path / "b", flat(60), settings | {"subsidy": {"premium_per_kg": 1, "years": 2}}
    )
    cash = paid.table("cash_flows") / 175_200
    assert list(cash["operating_cost"]) == pytest.approx([0, -3.3, -3.63, -3.5, -3.5])
    assert list(cash["subsidy"]) == pytest.approx([0, 1, 1, 0, 0])
    assert paid.finance["above_buying"]["npv"] == pytest.approx(175_200 * (1.2 + 0.87) - 1e6)


def test_a_limit_that_an_aged_plant_cannot_meet_is_waived_and_named(tmp_path):
    settings = plant(ageing={"energy_rise_per_1000_hours": 0.01})
    settings["hub"]["hydrogen"]["max_bought_share"] = 0.15
    (warning,) = Studied(tmp_path, flat(40), settings).finance["warnings"]
    assert warning.startswith("In 50 % of its years, first in year 3")


def test_matching_turns_hourly_and_a_fixed_contract_fades(tmp_path):
    finance = {"inflation": 0.1, "escalation": {"power_contracts": "fixed"}}
    more = {"renewables": wind_of(2, 50), "matching": {"period": "month"}, "certification": RFNBO}
    settings = plant(finance=finance, ageing={"renewables_fade": {"wind": 0.1}}, **more)
    run = Studied(tmp_path, windy([[1, 0]]), settings)
    years, output = run.table("years"), 8760 * 0.9 ** np.arange(4)
    assert list(years["matching"]) == ["month", "month", "hour", "hour"]
    (note,) = run.finance["warnings"]
    assert "by the month, but 2 of its 4 years are matched by the hour" in note
    made = np.r_[20 * output[:2], 87_600, 87_600]
    assert list(years["made_kg"]) == pytest.approx(made)
    assert list(years["certified_share"]) == pytest.approx([1] * 4)
    real = 40 * (made / 20 - output) + 20 * (175_200 - made)
    paid = 50 * output + real * 1.1 ** np.arange(1, 5)
    assert list(-run.table("cash_flows")["operating_cost"][1:]) == pytest.approx(paid)


def test_a_battery_fades():
    settings = plant(ageing={"battery_fade": 0.1})
    settings["hub"]["battery"] = {"hours": 0.5, "round_trip_efficiency": 1, "max_mw": 1}
    scenarios = scenarios_of(price_per_mwh=[0, 100], hydrogen_demand_kg=20)
    years = Life(load_config(settings), DESIGN | {"battery_mw": 1}).run(scenarios)
    assert list(years["discharge_mwh"]) == pytest.approx(2190 * 0.9 ** np.arange(4))


def test_the_chance_of_missing_the_threshold_and_the_premium_that_goes_with_it(tmp_path):
    more = {"renewables": wind_of(1), "certification": RFNBO, "subsidy": {"premium_per_kg": 2}}
    run = Studied(tmp_path, windy([[1, 0.75], [1, 0]]), plant(**more))
    years = run.table("years")
    assert list(years["co2_kg_per_kg"]) == pytest.approx([(2.25 + 9) / 2] * 4)
    assert list(years["chance_above_threshold"]) == [0.5] * 4
    assert list(years["chance_of_a_failed_batch"]) == [0.5, 0.5, 1, 1]
    assert list(years["certified_share"]) == pytest.approx([0.4375, 0.4375, 0.5, 0.5])
    assert list(years["subsidy"]) == pytest.approx(2 * 175_200 * years["certified_share"])


def test_the_credit_runs_for_its_term_and_is_not_taxed(tmp_path):
    rules = {"scheme": "45v", "first_year": 2027, "grid_co2_kg_per_mwh": 20}
    subsidy = {"tax_credit": {"years": 3, "cash_share": 0.9}}
    settings = plant(
        finance={"tax_rate": 0.2}, certification=rules, subsidy=subsidy, currency="USD"
    )
    run = Studied(tmp_path, flat(40), settings)
    cash = run.table("cash_flows")
    assert list(cash["tax_credit"] / 175_200 / 0.9) == pytest.approx([0, *[1.065] * 3, 0])
    assert list(cash["tax"][1:]) == pytest.approx([-0.2 * (6 * 175_200 - 250_000)] * 4)
    assert list(run.table("years")["chance_below_top_tier"]) == [1] * 4


@pytest.mark.parametrize(("by", "later"), [("year", 0.75), ("hour", 3 * 23 / 24)])
def test_the_regulations_plant_through_its_life(tmp_path, by, later):
    # On wind for 23 hours a day: 1.67 kg of CO2 per kg in 2029, and by the hour from 2030.
    rules = {"scheme": "45v", "first_year": 2029, "grid_co2_kg_per_mwh": 800}
    credit = {"inflation_factor": 1, "by": by, "years": 3, "construction_begins": 2027}
    more = {"renewables": wind_of(1), "currency": "USD", "subsidy": {"tax_credit": credit}}
    shown = headline_of(tmp_path, windy([[0] + [1] * 23]), plant(certification=rules, **more))
    years, facts = shown.run.table("sizing/years.csv"), shown.facts("Project finance")
    assert list(years["co2_kg_per_kg"]) == pytest.approx([40 / 24] * 4)
    assert list(years["tax_credit"] / 175_200) == pytest.approx([0.75, later, later, 0])
    assert facts["Tax credit [USD per kg]"] == pytest.approx(mean := (0.75 + 2 * later) / 3)
    assert facts["Chance of missing its top tier [%]"] == 100
    answer = shown.answer("Project finance")
    assert f"brings {mean:.2f} USD per kg, of at most 3.00" in answer
    assert "Hold it there with" in answer


def test_an_hour_is_cheap_by_the_price_of_its_own_year(tmp_path):
    # The still hour costs 24, 19.2, 15.4 and 12.3, and is exempt from the second year.
    matching = {"period": "hour", "exempt_below_per_mwh": 20}
    more = {"matching": matching, "certification": RFNBO | {"first_year": 2030}}
    settings = plant(finance={"escalation": {"electricity": -0.2}}, renewables=wind_of(2), **more)
    years = Studied(tmp_path, windy([[1, 0]], price=30), settings).table("years")
    assert list(years["made_kg"]) == pytest.approx([87_600, *[175_200] * 3])
    assert list(years["certified_share"]) == pytest.approx([1] * 4)


def test_years_that_are_all_alike_give_the_figures_of_the_expected_year(tmp_path):
    plain = Studied(tmp_path / "a", ordinary(), {})
    lived = Studied(tmp_path / "b", ordinary(), {"finance": {"escalation": {"water": 0}}})
    for key in ("npv", "irr", "levelised_cost_per_kg", "cost_per_kg_delivered"):
        assert lived.finance[key] == pytest.approx(plain.finance[key], rel=1e-5)


def test_a_subsidy_that_sizing_does_not_see_is_found_among_other_designs(tmp_path):
    # A module saves 175,200 x 4 against its 1,000,000, and the premium adds 175,200 x 2 x 2.
    settings = plant((0, 9), buy=3, subsidy={"premium_per_kg": 2, "years": 2})
    run = Studied(tmp_path, flat(40, kg=60), settings)
    summary, table = run.neighbours()
    assert run.json("solution")["design"]["electrolysers"] == 0
    assert summary["best_design"]["electrolysers"] == 3
    assert list(table["npv_gain"]) == pytest.approx([3 * 401_600, 401_600, 0])
    assert summary["npv_left"] == pytest.approx(3 * 401_600)


def test_a_firm_demand_wants_room_for_the_most_worn_stacks(tmp_path):
    # The kWh per kg rises by 4 to 31 %, and buying costs 98 more per kg than making.
    settings = plant((0, 40), buy=100, ageing={"energy_rise_per_1000_hours": 0.01})
    run = Studied(tmp_path / "chosen", flat(40, kg=400), settings)
    summary, table = run.neighbours()
    assert run.json("solution")["design"]["electrolysers"] == 20
    assert table["design"][0] == "sized for the most worn year"
    settings["hub"]["electrolyser"]["min_units"] = summary["best_design"]["electrolysers"]
    better = Studied(tmp_path / "better", flat(40, kg=400), settings)
    assert summary["npv_left"] == pytest.approx(better.finance["npv"] - run.finance["npv"])
    files = {f"sizing/{x.name}": x.read_text() for x in run.folder.glob("*.[jc]s*")}
    (section,) = sections(Shown(tmp_path, files, settings).run)
    ours, theirs = (x.finance["cost_per_kg_delivered"] for x in (run, better))
    bought = 100 * (1 - np.mean(1 / (1.0438 + 0.0876 * np.arange(4))))
    assert f"costs {theirs:.2f} EUR per kg (real) against {ours:.2f}, with " in section.answer[1]
    assert f"% bought against {bought:.1f} %" in section.answer[1]
    assert list(section.exhibits)[-1].rows[0][-2] == f"{theirs:.2f}"


def test_a_storm_in_the_first_year_does_not_last_a_life():
    prices = np.full((2, 100), 40.0)
    prices[1, :2] = 9000
    config = load_config(plant(buy=1000, lives={"count": 20, "price_levels": "persistent"}))
    table = scenarios_of(price_per_mwh=prices, hydrogen_demand_kg=20)
    years, _ = Lives(Life(config, DESIGN), [0] * 4, False, SERIAL).resampled(table)
    assert set(years["mean_price_per_mwh"].round(6).ravel()) == {40, 219.2}


def test_sizing_counts_tax_and_grants_so_no_neighbour_is_better(tmp_path):
    # A module saves 1,051,200 over four years, which at 2 % only just repays it before tax.
    built = {}
    for name, more in {
        "plain": {},
        "tax": {"tax_rate": 0.4},
        "grant": {"tax_rate": 0.4, "grant_share": 0.1},
    }.items():
        settings = plant((0, 9), buy=3.5, finance={"discount_rate": 0.02, **more})
        run = Studied(tmp_path / name, flat(40, kg=60), settings)
        built[name] = run.json("solution")["design"]["electrolysers"]
        assert run.neighbours()[0]["npv_left"] == 0
    assert built == {"plain": 3, "tax": 0, "grant": 3}


def test_without_sales_other_designs_bear_the_tax_that_the_cost_per_kg_counts(tmp_path):
    # A second module saves 1,051,200 in penalties: enough at 2 % before tax, and not after it.
    settings = plant((1, 2), buy=5, sale=0, finance={"discount_rate": 0.02, "tax_rate": 0.4})
    settings["hub"]["hydrogen"]["purchase_is_penalty"] = True
    run = Studied(tmp_path, flat(40, kg=30), settings)
    summary, table = run.neighbours()
    assert run.json("solution")["design"]["electrolysers"] == 1 and summary["npv_left"] == 0
    gain = npf.pv(0.02, 4, -(0.6 * 262_800 + 0.4 * 250_000)) - 1e6
    assert list(table["npv_gain"]) == pytest.approx([0, gain])


@pytest.mark.parametrize("paid", [True, False])
def test_a_penalty_that_is_not_paid_leaves_a_lost_sale(tmp_path, paid):
    # Of 30 kg an hour, 20 are made, at 2 or 3 per kg.
    more = {"debt": LOAN, "lives": {"count": 50}}
    settings = plant(buy=100, finance={"penalty_is_paid": paid}, **more)
    settings["hub"]["hydrogen"]["purchase_is_penalty"] = True
    shown = headline_of(tmp_path, scenarios := flat(40, 60, kg=30), settings)
    figures, lost = shown.run.json("sizing/finance.json"), paid * 92 * 87_600
    payment = -npf.pmt(0.05, 4, 800_000)
    assert figures["npv"] == pytest.approx(4 * (5.5 * 175_200 - lost) - 1e6)
    assert figures["debt"]["least_cover_at_p90"] == pytest.approx((5 * 175_200 - lost) / payment)
    assert figures["bought_share"] == pytest.approx(1 / 3)
    assert figures["cost_per_kg_delivered"] == pytest.approx(cost := 2.5 + 1e6 / 700_800)
    if not paid:
        assert figures["break_even_price_per_kg"] == pytest.approx(cost)
        rate = npf.irr([-1e6, *[5.5 * 175_200] * 4])
        answer = shown.answer("Project finance")
        assert (
            f"2.85 million CAD before tax at 0 % real, and an IRR of {100 * rate:.1f} % real."
            in answer
        )
        assert "unmet demand as a lost sale" in answer
        run = Studied(tmp_path / "again", scenarios, settings)
        assert run.lives()[1]["npv"].between(20 * 175_200 - 1e6 - 1, 24 * 175_200 - 1e6 + 1).all()


def test_other_designs_count_the_penalty_even_if_it_is_not_paid(tmp_path):
    settings = plant((1, 3), buy=100, sale=1, finance={"penalty_is_paid": False})
    settings["hub"]["hydrogen"]["purchase_is_penalty"] = True
    summary, table = Studied(tmp_path, flat(40, kg=40), settings).neighbours()
    fewer = table.set_index("design").loc["electrolysers: less"]
    assert summary["npv_left"] == 0 and fewer["bought_share"] == 0.5
    assert fewer["npv_gain"] == pytest.approx(1e6 - 98 * 700_800)
    assert fewer["cost_per_kg_delivered"] == pytest.approx(2 + 1e6 / 700_800)


def test_a_sculpted_loan_that_grows_is_named(tmp_path):
    # The sale price rises from 2.04 to 3.53, against 2 for power.
    finance, debt = {"escalation": {"hydrogen_sales": 0.2}}, LOAN | {"repayment": "sculpted"}
    shown = headline_of(tmp_path, flat(40), plant(sale=1.7, finance=finance, debt=debt))
    assert "In 1 year the loan is paid less than its interest" in shown.answer("Project finance")


def test_the_manuals_case_by_hand(tmp_path):
    finance = {"discount_rate": 0.06, "inflation": 0.05, "tax_rate": 0.25, "depreciation_years": 2}
    finance |= {"construction_years": 1, "grant_share": 0.1}
    finance["escalation"] = {"hydrogen_sales": "fixed"}
    more = {"debt": {"share": 0.6, "rate": 0.08, "term_years": 3}}
    more["subsidy"] = {"premium_per_kg": 0.5, "years": 2}
    run = Studied(tmp_path, flat(40), plant(sale=4.5, finance=finance, **more))
    earned = np.array([-900_000, 0, 498_663, 484_176.15, 362_486.61, 341_190.94])
    tax = np.array([0, 0, 12_165.75, 8_544.04, 90_621.65, 85_297.74])
    assert list(run.table("cash_flows")["net"]) == pytest.approx(earned - tax, abs=0.02)
    assert run.finance["npv"] == pytest.approx(npf.npv(0.113, earned - tax))
    assert run.finance["irr_nominal"] == pytest.approx(npf.irr(earned - tax))
    # Interest makes a loss of 43,200 during construction, which lasts until year 4.
    equity = [-360_000, 0, 272_361.85, 257_875.00, 59_579.88, 255_893.20]
    for name, values in {
        "interest": [0, 43_200, 46_656, 32_284.39, 16_763.05, 0],
        "debt_service": [0, 0, *[226_301.15] * 3, 0],
        "tax_after_interest": [0, 0, 0, 0, 76_605.58, 85_297.74],
        "equity_cash": equity,
    }.items():
        assert list(run.table("debt")[name]) == pytest.approx(values, abs=0.02)
    assert list(run.table("debt")["cover"][2:5]) == pytest.approx([2.150, 2.102, 1.201], abs=5e-4)
    assert run.finance["debt"]["equity_irr_nominal"] == pytest.approx(npf.irr(equity))


def test_the_tornado_dispatches_the_kwh_per_kg_again(tmp_path):
    run = Studied(tmp_path, flat(40), plant(sensitivity={"dispatch": True}))
    row, cost = run.table("tornado").set_index("input").loc["energy_kwh_per_kg"], 2 + 1e6 / 700_800
    assert list(row[1:]) == pytest.approx([cost - 0.1, cost, cost + 20 * (1 - 1 / 1.05)])


@pytest.mark.parametrize("levels", ["redrawn", "persistent"])
def test_lives_of_a_cheap_and_a_dear_year(tmp_path, levels):
    lives = {"count": 2000, "price_levels": levels}
    settings = plant(sale=5, debt=LOAN, lives=lives, subsidy={"years": 2})
    run = Studied(tmp_path, flat(40, 100, probability=[0.8, 0.2]), settings)
    summary, table = run.lives()
    good, payment = 3 * 175_200, -npf.pmt(0.05, 4, 800_000)  # A dear year earns nothing.
    dear = (table["mean_price_per_mwh"] - 40) / 15
    assert list(table["npv"]) == pytest.approx((4 - dear) * good - 1e6)
    assert list(table["cost_per_kg_delivered"]) == pytest.approx(2 + 0.75 * dear + 1e6 / 700_800)
    assert list(table["npv_above_buying"] - table["npv"]) == pytest.approx([15 * 700_800] * 2000)
    worst, breach, loss = (2, 1 - 0.8**4, 0.0272) if levels == "redrawn" else (4, 0.2, 0.2)
    assert summary["npv"]["p90"] == pytest.approx((4 - worst) * good - 1e6)
    assert summary["npv"]["p10"] == pytest.approx(4 * good - 1e6)
    assert summary["irr"]["p10"] == pytest.approx(npf.irr([-1e6, *[good] * 4]))
    assert summary["equity_irr_nominal"]["p10"] == pytest.approx(
        npf.irr([-2e5, *[good - payment] * 4])
    )
    assert summary["levelised_cost_per_kg"]["p90"] == pytest.approx(
        2 + 0.75 * worst + 1e6 / 700_800
    )
    assert summary["chance_of_breach"] == pytest.approx(breach, abs=0.03)
    assert summary["chance_of_loss"] == pytest.approx(loss, rel=0.3)
    zero, cover, equity = summary["targets"]
    assert zero["hydrogen_price_per_kg"]["p90"] == pytest.approx(
        summary["cost_per_kg_delivered"]["p90"]
    )
    assert zero["premium_per_kg"]["p90"] == pytest.approx(-summary["npv"]["p90"] / 350_400)
    assert cover["hydrogen_price_per_kg"]["p90"] == pytest.approx(5 + 1.5 * payment / 175_200)
    assert cover["premium_per_kg"]["p90"] is None  # It ends before the loan does.
    needed = payment - npf.pmt(0.1, 4, 200_000)
    assert equity["hydrogen_price_per_kg"]["p10"] == pytest.approx(2 + needed / 175_200)
    assert run.finance["debt"]["largest_loan_at_p90"] == pytest.approx(0, abs=1e-3)
    if levels == "persistent":
        assert summary["irr"]["p90"] is None and summary["irr"]["reasons"]["p90"]
        assert summary["irr"]["share_with_none"] == summary["chance_of_loss"]


def test_the_p90_year_is_the_one_that_nine_in_ten_reach(tmp_path):
    settings = plant(debt=LOAN, finance={"tax_rate": 0.2}, sale=6)
    shown = headline_of(tmp_path, flat(*range(100, 0, -10)), settings)
    facts, payment = shown.facts("Project finance"), -npf.pmt(0.05, 4, 800_000)
    cash = 1.5 * 175_200 - 0.2 * (1.5 * 175_200 - 250_000)  # At 90 per MWh.
    largest = npf.pv(0.05, 4, -cash / 1.5)
    assert facts["Largest loan that a P90 year carries [CAD]"] == pytest.approx(largest)
    assert facts["Least cover in a P90 year"] == pytest.approx(cash / payment)
    assert shown.run.table("sizing/debt.csv")["cover_at_p90"][1] == pytest.approx(cash / payment)
    assert (
        "covered 2.24 times in the tightest expected year. In a P90 year its cover falls to 1.15, "
        "and at a cover of 1.5 such years carry at most 615,000 CAD."
    ) in shown.answer("Project finance")


def test_the_p90_year_may_be_another_scenario_in_each_year(tmp_path):
    # Selling 20 kg an hour at a price of 60 earns more than selling 10 at 10, until power is dear.
    scenarios = scenarios_of(price_per_mwh=[[60, 60], [10, 10]], hydrogen_demand_kg=[[20], [10]])
    run = Studied(
        tmp_path, scenarios, plant(debt=LOAN, finance={"escalation": {"electricity": 0.2}})
    )
    growth = 1.2 ** np.arange(1, 5)
    cash = np.minimum(175_200 * (8 - 3 * growth), 87_600 * (8 - 0.5 * growth))
    assert list(run.table("debt")["cash_for_debt_at_p90"][1:]) == pytest.approx(cash)


def test_one_year_gives_no_p90_and_no_lives(tmp_path):
    table = {"source": "file", "path": "x"}
    run = Studied(tmp_path, flat(40), plant(debt=LOAN, lives={"count": 10}, scenarios=table))
    assert (
        run.finance["debt"]["reasons"]["largest_loan_at_p90"] == "One scenario gives no P90 year."
    )
    with pytest.raises(InputError, match=r"lives\.count: one scenario"):
        run.lives()
    write_json(made := tmp_path / "made.json", {"scenarios": 9, "no_risk": "One year of prices."})

    def notes(route, **scenarios):
        config = load_config({"lives": {"count": 100}, "scenarios": scenarios})
        return list(check_life(Job(config, {"sizing": made}, {}), lambda: route))

    with pytest.raises(InputError, match=r"lives\.count: .*price_spread_per_mwh"):
        notes("kernel")
    assert notes("kernel", price_spread_per_mwh=10) == []
    with pytest.raises(InputError, match=r"2,000 years of LPs.* 3\.9 hours.*lives\.max_lp_years"):
        notes("lp", price_spread_per_mwh=10)


def test_a_plant_whose_years_are_lps_says_how_many_it_takes(tmp_path):
    write_json(made := tmp_path / "made.json", {"scenarios": 3, "hours": 4380})
    lives = {"count": 1000, "price_levels": "persistent"}
    given = {"scenarios": {"source": "file", "path": "x"}, "subsidy": {"premium_per_kg": 1}}
    job = Job(load_config(given | {"lives": lives}), {"sizing": made}, {})
    life, lives = check_life(job, lambda: "lp")
    assert "up to 20 for each scenario" in life and "up to 40 more" in life
    assert "take 90 years of LPs" in lives  # Three scenarios at three levels, in 20 half years.


def test_lives_of_too_many_lps_are_refused_before_any_is_run(tmp_path):
    lives = {"count": 1000, "price_levels": "persistent", "max_lp_years": 1}
    run = Studied(tmp_path, flat(*range(100)), plant(life=20, lives=lives))
    hub = plant()["hub"] | {"battery": {"max_mw": 1}}
    run.config = load_config(plant(life=20, lives=lives) | {"hub": hub})
    write_json(run.files["solution"], {"design": DESIGN | {"battery_mw": 1}})
    with pytest.raises(InputError, match=r"lives\.count: these lives need 2 years"):
        run.lives()


def test_grants_beyond_the_outlay_are_named(tmp_path):
    run = Studied(tmp_path, flat(40), plant(finance={"grant": 6e5, "grant_share": 0.5}))
    assert run.table("cash_flows")["grant"][0] == 1e6
    assert "only up to the outlay of 1,000,000" in run.finance["warnings"][0]


@pytest.mark.parametrize("levels", ["redrawn", "persistent"])
def test_no_generated_year_is_used_twice(levels):
    asked = []

    def fresh_years(first, count):
        asked.extend(range(first, first + count))
        return flat(*(20 + np.arange(first, first + count) % 97))

    config = load_config(plant(lives={"count": 60, "price_levels": levels}))
    years, _ = Lives(Life(config, DESIGN), [0, 0.1, 0.2, 0.3], False, SERIAL).generated(fresh_years)
    assert len(set(asked)) == len(asked) == 240
    drawn = 20 + np.reshape(asked, (4, 60)).T % 97
    paid = drawn if levels == "redrawn" else drawn[:, [0] * 4]
    assert years["electricity"] == pytest.approx(8760 * paid)
    assert years["made_kg"][7] == pytest.approx(175_200 / np.array([1, 1.1, 1.2, 1.3]))

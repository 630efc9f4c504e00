"""The headline of cases that are worked by hand, from the solve to the page."""

import numpy as np
import pytest
from hubs import design_of, headline_of, scenarios_of

from h2hub.report.blocks import Run
from h2hub.studies.sizing.headline import Headline

FACTOR = (1 - 1.08**-20) / 0.08


def settings_of(purchase=7, sale=9, hub=(), **more):
    """A module makes 20 kg an hour, and costs 120,000 a year."""
    own = {
        "electrolyser": {"energy_kwh_per_kg": 50, "water_price_per_l": 0},
        "compressor": {"energy_kwh_per_kg": 0},
        "hydrogen": {"purchase_price_per_kg": purchase, "sale_price_per_kg": sale},
        "grid": {"charge_per_mwh": 0},
        "carbon": {"price_per_t": 0},
        "blending": {"max_mole_fraction": 0},
    }
    own |= {name: own.get(name, {}) | part for name, part in dict(hub).items()}
    return {"hub": own, "sizing": {"annual_limits": "none"}} | more


def flat(*prices, demand=20, **columns):
    return scenarios_of(
        price_per_mwh=np.outer(prices, [1, 1]), hydrogen_demand_kg=demand, **columns
    )


def lead(shown):
    return shown.headline("Sizing")["answer"][0]


def test_the_hub_is_weighed_against_buying(tmp_path):
    delivery = {"delivery": {"purchase_price": 500_000, "energy_kwh_per_kg": 2}}
    shown = headline_of(tmp_path, flat(20, 60), settings_of(hub=delivery))
    finance, facts = shown.run.json("sizing/finance.json"), shown.facts("Sizing")
    outlay, saving = 108_000 * FACTOR, 175_200 * (7 - 2) - 12_000
    above = finance["above_buying"]
    assert (above["outlay"], above["npv"]) == pytest.approx((outlay, saving * FACTOR - outlay))
    assert saving * (1 - (1 + above["irr"]) ** -20) / above["irr"] == pytest.approx(outlay)
    assert saving * (1 - 1.08 ** -above["payback_years"]) / 0.08 == pytest.approx(outlay)
    assert lead(shown) == (
        "Build 1 electrolyser (1 MW), 0 tanks and 0 compressors, for an outlay (CAPEX) of 1.56 "
        "million CAD: it is worth 7.42 million CAD more than building nothing and buying the "
        "hydrogen at 7.00 CAD per kg (NPV)."
    )
    assert "an IRR of 81.5 %, and pays back in 1.3 years." in shown.answer("Sizing")
    per_kg = 2 + 0.08 + (120_000 + 500_000 / FACTOR) / 175_200
    assert facts["Cost per kg delivered [CAD per kg]"] == pytest.approx(per_kg)
    assert facts["Net present value against buying [CAD]"] == pytest.approx(above["npv"])
    assert facts["Internal rate of return against buying [%]"] == pytest.approx(100 * above["irr"])
    assert facts["Net present value [CAD]"] == pytest.approx((9 - per_kg) * 175_200 * FACTOR)
    assert "hub.delivery" not in shown.answer("Sizing") and lead(shown)[:40] in shown.text

    rows = shown.run.table("sizing/cash_flows.csv")
    assert rows["outlay"].to_list() == pytest.approx([-outlay - 500_000] + [0] * 20)
    assert rows["above_buying"].to_list() == pytest.approx([-outlay] + [saving] * 20)
    assert rows["net_if_buying"].to_list() == pytest.approx([-500_000] + [175_200 * 1.92] * 20)
    assert rows["cumulative_discounted"].iloc[-1] == pytest.approx(finance["npv"])
    bars = {x.name: x.y.iloc[-1] for x in shown.exhibit("Cash flows").panels[0].traces}
    assert bars["Revenue"] == pytest.approx(9 * 0.1752) and bars["Operating cost"] == pytest.approx(
        -2.08 * 0.1752
    )


def test_a_hub_that_costs_nothing_is_not_said_never_to_pay_back(tmp_path):
    free = {"capital_per_year": 0, "upkeep_per_year": 0}
    hub = dict.fromkeys(("electrolyser", "tank", "compressor"), free)
    answer = headline_of(tmp_path, flat(40), settings_of(hub=hub)).answer("Sizing")
    assert "With no outlay" in answer and "never pays back" not in answer


def test_a_forced_module_that_only_resells_is_no_success(tmp_path):
    shown = headline_of(tmp_path, flat(200, 300), settings_of())
    assert shown.run.json("sizing/finance.json")["npv"] > 0
    assert lead(shown).startswith("The best hub allowed is worth 1.18 million CAD less than build")
    assert "never pays back" in shown.answer("Sizing")
    assert "Lower hub.electrolyser.min_units." in shown.answer("Sizing")
    assert "dispensers, counts (hub.delivery)" in shown.answer("Sizing")


@pytest.mark.parametrize("method", ["benders", "ef", "ph"])
@pytest.mark.parametrize("limits", ["none", "each_scenario"])
def test_building_nothing_is_free_of_the_contract_and_the_limits(tmp_path, method, limits):
    hub = {
        "electrolyser": {"min_units": 0},
        "carbon": {"price_per_t": 15},
        "blending": {"max_mole_fraction": 0.05},
    }
    sizing = {"method": method, "annual_limits": limits, "min_capacity_factor": 0.2}
    shown = headline_of(
        tmp_path, flat(200, 300, demand_response=[0, 1]), settings_of(hub=hub, sizing=sizing)
    )
    summary, facts = shown.run.json("sizing/summary.json"), shown.facts("Sizing")
    assert (
        summary["design"] == summary["ev_design"] == design_of(0, 0, 0)
        and summary["status"] == "optimal"
    )
    assert [summary[x] for x in ("rp", "ws", "eev")] == pytest.approx(
        [175_200 * (7 + 0.135 - 9)] * 3
    )
    assert lead(shown).startswith("Build nothing") and lead(shown).endswith("worth 0.")
    assert facts["Net present value against buying [CAD]"] == facts["CO2 offset [t a year]"] == 0
    assert "Net present value [CAD]" not in facts


def test_a_cap_that_leaves_demand_unmet_leads(tmp_path):
    hub = {"electrolyser": {"max_units": 3}}
    shown = headline_of(tmp_path, flat(40, 40, demand=80), settings_of(1000, hub=hub))
    assert (
        lead(shown) == "The hub cannot meet the demand within hub.electrolyser.max_units: "
        "25.00 % of the demand is not met."
    )
    facts = shown.facts("Sizing")
    assert facts["Cost per kg delivered [CAD per kg]"] == pytest.approx(2 + 120_000 / 175_200)
    assert facts["Demand not met [%]"] == 25
    advice = "Raise hub.electrolyser.max_units."
    assert shown.text.count(advice) == shown.html.count(advice) == 1
    assert not [name for name in facts if "Break-even" in name or "against buying" in name]


def test_a_storm_that_only_foresight_survives_is_in_the_headline(tmp_path):
    """Foresight stores 20 kg in the first hour for the second. A blind operator does not."""
    scenarios = scenarios_of(
        [0.75, 0.25], price_per_mwh=[[40, 40], [40, 9000]], hydrogen_demand_kg=20
    )
    replay = {"look_ahead_hours": 1, "step_hours": 1}
    shown = headline_of(tmp_path, scenarios, settings_of(1000, replay=replay))
    calm = 240_000 + 30_421.5 + 25_442 - 175_200 * 7
    storm = calm + 87_600 * 448
    assert lead(shown).endswith("hydrogen costs 3.69 CAD per kg delivered, and all demand is met.")
    assert (
        f"Seeing only 1 hour ahead, it has a loss of {(0.75 * calm + 0.25 * storm) / 1e6:.2f} "
        "million CAD a year, which adds 56.00 CAD per kg, and a loss of "
        f"{storm / 1e6:.2f} million CAD in the worst scenario, s1."
    ) in shown.answer("Sizing")
    shown = headline_of(tmp_path / "real", scenarios, settings_of(40, replay=replay))
    npv = FACTOR * (175_200 * 40 - calm - 175_200 * 9 - 0.25 * 87_600 * 38)
    assert f"its NPV against buying is then {npv / 1e6:.2f} million CAD." in shown.answer("Sizing")


def test_the_replays_loss_is_taxed_and_dated_as_the_npv_is(tmp_path):
    scenarios = scenarios_of(price_per_mwh=[40, 400], hydrogen_demand_kg=20)
    finance = {"tax_rate": 0.25, "construction_years": 2}
    settings = settings_of(40, replay={"look_ahead_hours": 1, "step_hours": 1}, finance=finance)
    settings["hub"]["hydrogen"]["purchase_is_penalty"] = False
    shown = headline_of(tmp_path, scenarios, settings)
    npv = shown.run.json("sizing/finance.json")["above_buying"]["npv"]
    npv -= 0.75 * 87_600 * (20 - 2) * FACTOR / 1.08**2
    assert f"its NPV against buying is then {npv / 1e6:.2f} million CAD." in shown.answer("Sizing")


def test_one_year_gives_no_risk_and_an_end_value_is_named(tmp_path):
    hub = {
        "electrolyser": {
            "purchase_price": 8e6,
            "life_years": 25,
            "stack_life_years": 25,
            "upkeep_per_year": 76_000,
        }
    }
    finance = {"life_years": 5, "discount_rate": 0, "charge_rate": 0}
    shown = headline_of(tmp_path, flat(40), settings_of(hub=hub, finance=finance))
    answer, facts = shown.answer("Sizing"), shown.facts("Sizing")
    assert "pays back in 10.0 years, which is beyond its end in year 5." in answer
    assert "end value of 6.40 million CAD in year 5; without it, it is -4.00 million CAD" in answer
    assert shown.run.json("sizing/operation.json")["costs"]["upkeep"] == 76_000
    assert "One scenario gives no figure of risk" in answer and "gains nothing" not in answer
    assert [value for name, value in facts.items() if "(CVaR)" in name or "(VSS)" in name] == [
        None
    ] * 2


def test_defaults_and_binding_limits_stand_beside_the_answer(tmp_path):
    scenarios = scenarios_of(
        hydrogen_demand_kg=[[100] * 4, [110] * 4], demand_response=[0, 0, 0, 1]
    )
    settings = {"currency": "EUR", "hub": {"hydrogen": {"sale_price_per_kg": 8}}}
    answer = headline_of(tmp_path, scenarios, settings).answer("Sizing")
    blended = 0.5 * 105 * 8760 / (8 - 0.136 * 4) / 1000
    for text in (
        "The least blending margin (sizing.blend_margin_per_kg: 0.5) binds in 2 of 2 scenarios.",
        "a floor of 65 % on the capacity factor (sizing.min_capacity_factor)",
        f"a duty to blend, {blended:.0f} t a year here",
        "80 kg of CO2 per MWh (grid_co2.kg_per_mwh)",
        "demand response at 21.5 per MWh",
        "108,000 a year for a module (hub.electrolyser.capital_per_year)",
        "2012 CAD figures, read as EUR without conversion",
    ):
        assert text in answer
    assert "sale_price_per_kg" not in answer and "capacity-factor floor" not in answer


def test_a_current_preset_without_prices_for_hydrogen_gives_costs(tmp_path):
    shown = headline_of(
        tmp_path,
        flat(50, 90, demand=16, grid_co2_kg_per_mwh=0),
        {"preset": "europe-2025", "finance": {"life_years": 25}},
    )
    stacks = 494_000 * (1.08**-11 + 1.08**-22)
    yearly = (2_196_000 + stacks) * 0.08 / (1 - 1.08**-25) + 43_920
    facts = shown.facts("Sizing")
    assert facts["Cost per kg delivered [EUR per kg]"] == pytest.approx(
        yearly / 140_160 + 0.0605 * 70 + 0.03, rel=1e-5
    )
    low, high = ((yearly + 140_160 * (0.0605 * price + 0.03)) / 1e3 for price in (50, 90))
    span = f"range from a cost of {low:.0f},000 EUR to a cost of {high / 1e3:.2f} million EUR."
    assert span in shown.answer("Sizing")
    assert facts["CO2 offset [t a year]"] is None and "conversion" not in shown.text
    assert (
        "rofit" not in shown.text and "loss" not in shown.text and "Net present" not in shown.text
    )


def test_another_discount_rate_leaves_outlay_and_irr_and_says_what_it_does_not_move(tmp_path):
    found = []
    for n, finance in enumerate(
        ({}, {"discount_rate": 0.12}, {"discount_rate": 0.12, "charge_rate": 0.08})
    ):
        shown = headline_of(tmp_path / str(n), flat(20, 60), settings_of(finance=finance))
        found.append(shown.run.json("sizing/finance.json"))
    assert len({(x["outlay"], x["irr"], x["above_buying"]["irr"]) for x in found}) == 1
    assert [len(x["warnings"]) for x in found] == [0, 1, 0] and "33,960 a year" in found[1][
        "warnings"
    ][0]
    assert found[2]["npv"] == pytest.approx(
        -shown.run.json("sizing/summary.json")["rp"] * (1 - 1.12**-20) / 0.12
    )


def test_the_history_is_named_where_the_generated_years_cost_otherwise(tmp_path):
    run = headline_of(tmp_path, flat(20, 60), settings_of()).run
    parts = [run.json(f"sizing/{name}.json") for name in ("summary", "finance", "operation")]
    file = tmp_path / "scenarios/validation.csv"

    def answer(history):
        file.write_text(
            f"statistic,history,generated\noperating_cost_before_sales,{history},350400"
        )
        own = Run(run.config, [file, tmp_path / "sizing/accounts.csv"], [])
        return " ".join(Headline(own, *parts[:2], parts[2]["expected_year"]).answer())

    for more, word in ((-200_000, "less"), (200_000, "more")):
        npv = FACTOR * (175_200 * 5 - 120_000 - more)
        assert (
            f"it costs 200,000 CAD a year {word} than on the generated ones; its NPV against "
            f"buying is then {npv / 1e6:.2f} million CAD."
        ) in answer(350_400 + more)
    assert "generator: conditional" in answer(100_000) and "history" not in answer(360_000)


def test_rates_and_years_say_how_they_are_counted(tmp_path):
    finance = {"inflation": 0.02, "tax_rate": 0.2, "construction_years": 2, "life_years": 2}
    finance["escalation"] = {"electricity": 0.01}
    hub = {"electrolyser": {"purchase_price": 1e6, "life_years": 25}}
    shown = headline_of(tmp_path, flat(40), settings_of(hub=hub, finance=finance))
    answer = shown.answer("Sizing")
    assert 2 < shown.run.json("sizing/finance.json")["above_buying"]["payback_years"] < 4
    assert "beyond its end" not in answer and "CAD in year 4; without it" in answer
    assert "% (real, after tax), and" in answer and "delivered (real, after tax), and" in answer
    assert "those of the new plant at today's prices" in answer

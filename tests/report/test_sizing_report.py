"""Every figure of the sizing study's report, against values worked out by hand."""

import pytest
from reports import Shown, plain, series, titles

from h2hub.report import about
from h2hub.studies.sizing.checks import report as checks
from h2hub.studies.sizing.week import week

DESIGN = {"electrolysers": 3, "tanks": 1, "compressors": 2}
SUMMARY = {
    "design": DESIGN,
    "ev_design": {"electrolysers": 4, "tanks": 7, "compressors": 5},
    "rp": -2_111_000,
    "vss": 123_456,
    "evpi": 7_891,
    "lower_bound": -2_112_000,
    "gap": 0.000123,
    "status": "optimal",
    "reasons": {},
    "method": "benders",
    "subproblems": "kernel",
    "scenarios": 3,
    "hours": 1_200,
    "risk": {"weight": 0.25, "level": 0.8},
    "expected_cost": -2_340_000,
    "cvar": -1_424_000,
    "warnings": ["The tanks start empty."],
    "binding": [{"key": "k", "at_most": False, "text": "A bound binds."}],
    "sample": False,
}
FINANCE = {
    "outlay": 8_760_000,
    "npv": 5_430_000,
    "irr": 0.172,
    "payback_years": 6.4,
    "break_even_price_per_kg": 4.56,
    "levelised_cost_per_kg": 3.21,
    "premium": [
        {"years": 8, "hydrogen_price_per_kg": 5.67},
        {"years": 9, "hydrogen_price_per_kg": None, "reason": "No price will do."},
    ],
    "reasons": {},
    "above_buying": {
        "outlay": 8_760_000,
        "end_value": 0,
        "npv": 1_230_000,
        "irr": 0.104,
        "payback_years": 13.7,
    },
    "purchase_is_penalty": False,
    "buying_is_an_alternative": True,
    "cost_per_kg_delivered": 4.32,
    "bought_share": 0.0526,
}
YEAR = {
    "cost": -2_340_000,
    "vehicle_sales": 3_900_000,
    "energy_mwh": 9,
    "co2_from_grid_t": 5,
    "blended_kg": 41_000,
}
YEAR |= {"demand_response_payment": 0, "demand_response_clawback": 0}
YEAR |= {"made_kg": 612_000, "bought_kg": 34_000, "capacity_factor": 0.655, "co2_offset_t": -987}
HOURS = "".join(
    f"{name},{hour},{hour + 0.5},{int(hour == 100)},{made + hour},20,7,3,11,{2 * hour},"
    f"{made + hour - 20 - 3 + 7 + 11}\n"
    for name, made in (("likely", 1000), ("rare", 5000))
    for hour in range(340)
)
FILES = {
    "sizing/summary.json": SUMMARY,
    "sizing/finance.json": FINANCE,
    "sizing/operation.json": {
        "costs": {"capital": 900_000, "upkeep": 60_000, "electricity": 700_000},
        "revenues": {"vehicle_sales": 3_900_000, "heat_sales": 100_000},
        "expected_year": YEAR,
    },
    "sizing/operation.csv": "scenario,hour,price_per_mwh,demand_response,made_kg,stored_kg,"
    f"withdrawn_kg,blended_kg,bought_kg,stock_kg,hydrogen_demand_kg\n{HOURS}",
    "sizing/accounts.csv": "scenario,probability,cost\na,0.5,-3000000\nb,0.2,40000\nc,0.3,-2000000",
    "sizing/cash_flows.csv": "year,outlay,upkeep,replacements,end_value,operating_cost,revenue\n"
    "0,-5,0,0,0,0,0",
    "fit/refuelling.json": {"model": {"fills_per_day": 77}},
    "sizing/convergence.csv": "iteration,lower_bound,best_cost\n0,-9,-2\n1,-5,-4",
    "sizing/premium.csv": """capital_basis,years,shortfall_per_year,hydrogen_price_per_kg,\
demand_response_rate_per_mwh,carbon_price_per_t
        present_value,8,-1234,5.67,22.5,17.25
        sum_of_charges,8,999,9.9,33,44""",
    "scenarios/all.json": {"source": "history", "scenarios": 12, "sample": False},
    "scenarios/reduction.json": {"kept": 3},
    "scenarios/fan.csv": "by,position,q05,q25,q50,q75,q95,history_2020\nmonth,1,10,20,30,40,50,35",
}
CHECKS = {
    "sizing/certificate.json": {
        "confidence": 0.95,
        "fresh_years": 40,
        "years_with_unmet_limits": 6,
        "cost": {"mean": -2_300_000, "low": -2_500_000, "high": -2_100_000},
        "optimality_gap": {"mean": 300, "low": 0, "high": 777},
        "annual_cost": {"q05": -3_450_000, "q95": 250_400, "share_below_zero": 0.9},
        "npv_if_every_year_alike": {"share_below_zero": 0.125},
        "saving_against_buying": {"share_below_zero": 0.275},
    },
    "sizing/certificate_years.csv": """cost,npv_if_every_year_alike,levelised_cost_per_kg,\
unmet_limits
        -1000000,10000000,2,
        -26000000,60000000,7,
        -25500000,11000000,,floor""",
    "sizing/certificate_designs.csv": """scenarios,replication,electrolysers,tanks,compressors
        3,1,4,8,1
        3,2,5,8,1
        10,1,4,9,1
        10,2,4,9,2""",
    "sizing/replay.json": {
        "look_ahead_hours": 36,
        "scenarios": 3,
        "overstated_profit": 45_678,
        "overstated_share": 0.019,
        "cost": -2_294_322,
        "worst_cost": 91_000,
        "worst_scenario": "b",
        "bought_share": 0.06,
        "years_with_unmet_limits": 1,
        "probability_of_unmet_limits": 0.2,
    },
    "sizing/backtest.json": {
        "sized_on": ["2018", "2019"],
        "tested_on": ["2020"],
        "designs": {
            "planned": {
                "design": DESIGN,
                "cost": -1_500,
                "regret": 250,
                "years_with_unmet_limits": ["2020"],
            },
            "mean_value": {"design": SUMMARY["ev_design"], "reason": "It cannot run."},
        },
    },
    "sizing/frontier.csv": """risk_weight,electrolysers,tanks,compressors,expected_cost,cvar
        0,3,6,2,-900,-100
        0.5,3,1,2,-800,-300
        1,3,1,2,-800,-300""",
}
SETTINGS = {
    "studies": ["sizing"],
    "hub": {
        "electrolyser": {"module_mw": 2.5},
        "tank": {"purchase_price": 5000},
        "hydrogen": {"sale_price_per_kg": 9.1, "purchase_price_per_kg": 7.3},
    },
}


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    return Shown(tmp_path_factory.mktemp("sizing"), FILES | CHECKS, SETTINGS)


def changed(folder, finance=(), more=(), **summary):
    own = {"sizing/summary.json": SUMMARY | summary, "sizing/finance.json": FINANCE | dict(finance)}
    return Shown(folder, FILES | own | dict(more), SETTINGS)


def test_the_facts(shown):
    assert shown.facts("Sizing") == {
        "Electrolysis [MW]": 3 * 2.5,
        "Electrolysers": 3,
        "Tanks": 1,
        "Compressors": 2,
        "Expected profit [EUR a year]": 2_340_000,
        "Profit in the worst 20 % of years (CVaR) [EUR a year]": 1_424_000,
        "Risk-weighted cost (RP) [EUR a year]": -2_111_000,
        "Outlay [EUR]": 8_760_000,
        "Net present value against buying [EUR]": 1_230_000,
        "Internal rate of return against buying [%]": 10.4,
        "Discounted payback against buying [years]": 13.7,
        "Cost per kg delivered [EUR per kg]": 4.32,
        "Demand bought [%]": 5.26,
        "Net present value [EUR]": 5_430_000,
        "Internal rate of return [%]": 17.2,
        "Discounted payback [years]": 6.4,
        "Break-even price [EUR per kg]": 4.56,
        "Levelised cost [EUR per kg]": 3.21,
        "Price to pay back in 8 years [EUR per kg]": 5.67,
        "Price to pay back in 9 years [EUR per kg]": None,
        "Mean-value design": "4 electrolysers (10 MW), 7 tanks and 5 compressors",
        "Planning for uncertainty (VSS) [EUR a year]": 123_456,
        "Perfect information (EVPI) [EUR a year]": 7_891,
        "Hydrogen made [t a year]": 612,
        "Hydrogen bought [t a year]": 34,
        "Capacity factor [%]": 65.5,
        "CO2 offset [t a year]": -987,
        "Solve": "optimal",
        "Proven gap [%]": 0.0123,
    }
    assert shown.facts("Risk and backtests") == {
        "Fresh years": 40,
        "Fresh years with a limit unmet": 6,
        "Expected profit at least (95 % confidence) [EUR a year]": 2_100_000,
        "Expected profit at most (95 % confidence) [EUR a year]": 2_500_000,
        "Short of the best design by at most (95 % confidence) [EUR a year]": 777,
        "Fresh years that would never pay back [%]": 12.5,
        "Fresh years in which buying is cheaper [%]": 27.5,
        "Profit lost by seeing only 36 hours ahead [EUR a year]": 45_678,
        "Chance to miss a limit, seeing only 36 hours ahead [%]": 20,
    }
    assert shown.facts("Scenarios") == {"Scenarios made": 12, "Scenarios kept": 3}
    section = shown.headline("Sizing")
    assert list(section) == ["title", "data", "answer", "facts", "key_figures", "qualifiers"]
    assert list(section["facts"][0]) == ["name", "value", "unit", "decimals", "reason", "note"]
    assert "<dd>1,424,000 <small>EUR a year</small>" in shown.html
    assert "over 3 scenarios of 1,200 hours" in shown.html


def test_the_answer(shown):
    assert shown.answer("Sizing") == (
        "Build 3 electrolysers (7.5 MW), 1 tank and 2 compressors, for an outlay (CAPEX) of 8.76 "
        "million EUR: it is worth 1.23 million EUR more than building nothing and buying the "
        "hydrogen at 7.30 EUR per kg (NPV). Against buying it has an IRR of 10.4 %, and pays back "
        "in 13.7 years. Hydrogen costs 4.32 EUR per kg delivered, and 5.26 % of the demand is "
        "bought. With hydrogen sold at 9.10 EUR per kg, the business makes a profit of 2.34 "
        "million EUR a year, with the margin on any that is bought and resold. Nine years in ten "
        "lie between a loss of 250,000 EUR and a profit of 3.45 million EUR. In 28 % of years "
        "buying would have been cheaper. In 6 of 40 years it cannot meet an annual limit. Those "
        "figures need each year to be known in advance. Seeing only 36 hours ahead, it has a "
        "profit of 2.29 million EUR a year, and a loss of 91,000 EUR in the worst scenario, b; its "
        "NPV against buying is then 782,000 EUR. Planning for uncertainty is worth 123,000 EUR a "
        "year in risk-weighted cost, against sizing for the mean year: 4 electrolysers (10 MW), 7 "
        "tanks and 5 compressors. A bound binds. No energy or equipment for delivery, such as "
        "dispensers, counts (hub.delivery). You did not set these, so they are those of the preset "
        "ontario-2012: 77 vehicles (refuelling.vehicles); 3.45 kg a fill (refuelling.fill_kg); a "
        "floor of 65 % on the capacity factor (sizing.min_capacity_factor); a duty to blend, 41 t "
        "a year here (sizing.blend_margin_per_kg); a pipeline that takes 5 % hydrogen "
        "(hub.blending.max_mole_fraction); 80 kg of CO2 per MWh (grid_co2.kg_per_mwh); a carbon "
        "credit of 15 per t (hub.carbon.price_per_t); 108,000 a year for a module "
        "(hub.electrolyser.capital_per_year); 25,442 a year for a compressor "
        "(hub.compressor.capital_per_year); a grid charge of 8 per MWh (hub.grid.charge_per_mwh); "
        "54.7 kWh per kg (hub.electrolyser.energy_kwh_per_kg); 8 % interest "
        "(finance.discount_rate); 20 years (finance.life_years). Costs and tariffs that you did "
        "not set are 2012 CAD figures, read as EUR without conversion."
    )


def test_the_closing_table(shown):
    expected = f"""h2hub: default
    Sizing
      {shown.answer("Sizing")}
      Electrolysis 7.5 MW; Electrolysers: 3; Tanks: 1; Compressors: 2
      Outlay 8,760,000 EUR (CAPEX)
      Net present value against buying 1,230,000 EUR
      Internal rate of return against buying 10.4 % (real)
      Discounted payback against buying 13.7 years
      Cost per kg delivered 4.32 EUR per kg (real); Demand bought: 5.26 %
      Levelised cost 3.21 EUR per kg (real, per kg made)
      Expected profit 2,340,000 EUR a year (with the margin on resale)
      Profit in the worst 20 % of years (CVaR) 1,424,000 EUR a year
      Risk-weighted cost (RP) -2,111,000 EUR a year
      Net present value 5,430,000 EUR (of the whole business, with the margin on resale)
      Internal rate of return 17.2 % (real, of the whole business, with the margin on resale)
      Discounted payback 6.4 years (of the whole business, with the margin on resale)
      Break-even price 4.56 EUR per kg
      Price to pay back in 8 years 5.67 EUR per kg
      Price to pay back in 9 years No price will do.
      Mean-value design 4 electrolysers (10 MW), 7 tanks and 5 compressors
      Planning for uncertainty (VSS) 123,456 EUR a year
      Perfect information (EVPI) 7,891 EUR a year
      Hydrogen made 612 t a year; Hydrogen bought: 34 t a year
      Capacity factor 65.5 %; CO2 offset: -987 t a year
      Solve optimal (benders, dispatch kernel, 3 scenarios x 1,200 hours); Proven gap: 0.0123 %
    Risk and backtests
      Fresh years 40; Fresh years with a limit unmet: 6
      Expected profit at least (95 % confidence) 2,100,000 EUR a year
      Expected profit at most (95 % confidence) 2,500,000 EUR a year
      Short of the best design by at most (95 % confidence) 777 EUR a year
      Fresh years that would never pay back 12.5 %
      Fresh years in which buying is cheaper 27.5 %
      Profit lost by seeing only 36 hours ahead 45,678 EUR a year (1.9 %)
      Chance to miss a limit, seeing only 36 hours ahead 20.0 % (1 of 3 years)
      Backtest on real years. Sized on 2018, 2019, and run on 2020. Mean value: It cannot run.
        Design Electrolysers Tanks Compressors Profit Short of hindsight A limit unmet
                                               EUR a year EUR a year years
        Planned 3 1 2 1,500 250 1
        Mean value 4 7 5 \N{EN DASH} \N{EN DASH} \N{EN DASH}
    Scenarios
      Scenarios made 12; Scenarios kept: 3
    Note: The tanks start empty.
    Results are in {shown.folder}/; start with report.html."""
    assert shown.text.replace(" - ", " ") == " ".join(expected.split())


def test_other_answers(tmp_path):
    losing = changed(
        tmp_path,
        {"above_buying": FINANCE["above_buying"] | {"npv": -7}},
        ev_design=DESIGN,
        expected_cost=52_300,
    ).answer("Sizing")
    assert losing.startswith("The best hub allowed is worth 7 EUR less than building nothing")
    assert "makes a loss of 52,300 EUR a year" in losing and "gains nothing here" in losing
    assert "range from a loss of 40,000 EUR to a profit of 3.00 million EUR" in losing
    nothing = changed(tmp_path, design=dict.fromkeys(DESIGN, 0), vss=None, reasons={"vss": "Why."})
    assert nothing.answer("Sizing").startswith("Build nothing")
    assert "has no figure. Why." in changed(
        tmp_path / "b", vss=None, reasons={"vss": "Why."}
    ).answer("Sizing")
    assert "(VSS) Why." in nothing.text


def test_the_marks_of_an_unfinished_solve_and_of_the_sample(tmp_path):
    shown = changed(tmp_path, status="time_limit", gap=0.0345, sample=True, subproblems="lp")
    assert "This design is NOT PROVEN OPTIMAL: time limit; the gap is 3.45%." in shown.html
    assert "Solve NOT PROVEN OPTIMAL: time limit (benders, LPs of the Pyomo model, 3" in shown.text
    assert "Sizing (SAMPLE DATA" in shown.text and "<strong>Sample data.</strong>" in shown.html
    (figure,) = shown.draw("studies.sizing.report", "week", sample=True)
    assert figure.get_supxlabel().startswith("SAMPLE DATA")


def test_a_design_with_other_units(tmp_path):
    design = {"wind_mw": 12.34, "electrolysers": 1, "battery_mwh": 4.0, "start_stock_kg": 1500.0}
    frontier = f"risk_weight,{','.join(design)},expected_cost,cvar\n0,12.34,1,4,1500,-9,-1"
    shown = changed(
        tmp_path, more={"sizing/frontier.csv": frontier}, design=design, ev_design=design
    )
    assert shown.answer("Sizing").startswith(
        "Build 12.3 MW of wind, 1 electrolyser (2.5 MW), 4.0 MWh of battery and 1,500.0 kg of start"
    )
    sizes = {"Wind [MW]": 12.34, "Battery [MWh]": 4, "Start stock [kg]": 1500, "Electrolysers": 1}
    assert sizes.items() <= shown.facts("Sizing").items()
    chart = shown.exhibit("What less risk costs")
    assert chart.panels[0].traces[0].labels == ["12.3 / 1 / 4.0 / 1,500.0, weight 0"]
    assert "Wind, MW / Electrolysers / Battery, MWh / Start stock, kg" in chart.note


def test_streams_convergence_and_premium(shown, tmp_path):
    costs = ["Capital (annualised CAPEX)", "Upkeep (fixed O&M)", "Electricity"]
    assert series(shown.exhibit("Revenues and costs").panels[0]) == [
        ("Revenues", ["Vehicle sales", "Heat sales"], [3_900_000, 100_000]),
        ("Costs", costs, [900_000, 60_000, 700_000]),
    ]
    assert series(shown.exhibit("Convergence").panels[0]) == [
        ("Best design so far", [0, 1], [-2, -4]),
        ("Proven bound", [0, 1], [-9, -5]),
    ]
    at_once = changed(tmp_path, more={"sizing/convergence.csv": "iteration,lower_bound,best_cost"})
    last = [y for *_, y in series(at_once.exhibit("Convergence").panels[0])]
    assert last == [[-2_111_000], [-2_112_000]]
    table = shown.exhibit("Prices that pay back")
    assert dict(zip(table.columns, *table.rows, strict=True)) == {
        "Years": "8",
        "Hydrogen, EUR per kg": "5.67",
        "Demand response, EUR per MWh": "22.50",
        "Carbon, EUR per t": "17.25",
        "Change in revenue, EUR a year": "-1,234",
    }


def test_the_week(shown):
    chart = week(shown.run)
    prices, flows, stock = map(series, chart.panels)
    hours = list(range(72, 72 + 168))  # The middle of 340 hours starts at 86, in the fourth day.
    assert prices == [
        ("Price", hours, [hour + 0.5 for hour in hours]),
        ("Demand response", [100], [100.5]),
    ]
    assert flows == [
        ("Straight to customers", hours, [1000 + hour - 20 - 3 for hour in hours]),
        ("From the tanks", hours, [7] * 168),
        ("Bought", hours, [11] * 168),
        ("Into the tanks", hours, [-20] * 168),
        ("Blended", hours, [-3] * 168),
    ]
    assert stock == [("", hours, [2 * hour for hour in hours])]
    assert "scenario, likely." in chart.note and chart.panels[1].stacked


def test_fresh_years(shown):
    chart = checks.certificate(shown.run)
    # 25 bins between the least and the greatest value: (middle, years) of those that hold any.
    filled = [
        [(name, [bar for bar in zip(x, y, strict=True) if bar[1]]) for name, x, y in series(panel)]
        for panel in chart.panels[:3]
    ]
    assert filled == [
        [("Limits met (2)", [(1.5, 1), (25.5, 1)]), ("A limit unmet (1)", [(25.5, 1)])],
        [("Limits met (2)", [(11, 1), (59, 1)]), ("A limit unmet (1)", [(11, 1)])],
        [("Limits met (2)", [(2.1, 1), (6.9, 1)]), ("A limit unmet (1)", [])],
    ]
    assert titles(chart)[0] == ("Profit, million EUR a year", "Years")
    assert [(panel.y_title, *series(panel)[0][1:]) for panel in chart.panels[3:]] == [
        ("Electrolysers", ["3", "3", "10"], [4, 5, 4]),
        ("Tanks", ["3", "10"], [8, 9]),
        ("Compressors", ["3", "10", "10"], [1, 1, 2]),
    ]
    assert plain(chart.panels[3].traces[0].size ** 2) == [110, 110, 210]


def test_the_frontier_and_profit_by_scenario(shown, tmp_path):
    chart = shown.exhibit("What less risk costs")
    assert titles(chart) == [
        ("Profit in the worst years, EUR a year", "Expected profit, EUR a year")
    ]
    assert series(chart.panels[0]) == [("", [100, 300], [900, 800])]
    assert chart.panels[0].traces[0].labels == ["3 / 6 / 2, weight 0", "3 / 1 / 2, weight 0.5, 1"]
    (panel,) = changed(tmp_path).exhibit("Profit by scenario").panels
    assert series(panel) == [("", [-40_000, 2_000_000, 3_000_000], [20, 50, 100])]
    assert panel.traces[0].labels == ["b", "c", "a"]


def test_the_fan(shown):
    assert series(shown.exhibit("Scenario prices by month").panels[0]) == [
        ("5 to 95 %", [1], [50], [10]),
        ("25 to 75 %", [1], [40], [20]),
        ("Past years", [1], [35]),
        ("Median", [1], [30]),
    ]


def test_the_main_settings(shown):
    rows = about.section(shown.run, shown.run.sections()).exhibits[1].rows
    settings = {key: (value, state) for key, value, state in rows}
    assert settings["hub.tank.purchase_price"] == ("5000", "set")
    assert settings["hub.electrolyser.module_mw"] == ("2.5", "set")
    assert settings["sizing.annual_limits"] == ("each_scenario", "default")
    assert {"hub.electrolyser.capital_per_year", "hub.compressor.capital_per_year"} < set(settings)
    assert "hub.tank.capital_per_year" not in settings

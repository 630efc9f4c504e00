"""Every figure of the pricing study's report, against values worked out by hand."""

import pytest
from reports import Shown, series, titles

from h2hub.studies.pricing import report

PRICES = ("hydrogen_price_per_kg", "demand_response_rate_per_mwh", "carbon_price_per_t")


def target(*prices):
    return {"years": 8, **dict(zip(PRICES, prices, strict=True))}


def mechanism(price, even, running, blended, npv, payback, avoided, revenue, status):
    return {
        "hydrogen_price_per_kg": price,
        "break_even_price_per_kg": even,
        "capacity_factor": running,
        "blended_kg": blended,
        "npv": npv,
        "payback_years": payback,
        "vehicles_co2_avoided_t": avoided,
        "net_revenue_per_year": revenue,
        "status": status,
        "gap": 0.00002,
        "bases": {
            "present_value": {"outlay": 3e6, "premium": [target(price + 1, 26.5, 18.5)]},
            "sum_of_charges": {"outlay": 5e6, "premium": [target(price + 3, 39.5, 27.5)]},
        },
    }


SUMMARY = {
    "first_day": "2020-01-01",
    "last_day": "2020-12-31",
    "largest_daily_demand_kg": 665,
    "called_hours": 40,
    "mechanism": "adjusted_price",
    "capital_basis": "present_value",
    "mechanisms": {
        "cost_price": mechanism(3.41, 3.11, 0.71, 12, -189, None, 111, 1e6, "time_limit"),
        "adjusted_price": mechanism(3.83, 3.62, 0.952, 7765, 6791, 18.9, 3327, 2e6, "optimal"),
    },
    "base_prices": target(3.83, 21.5, 15),
    "premium": [target(4.83, 26.5, 18.5)],
    "sample": False,
}
# Two weeks. The first hour of each stands out by 168 times what it adds to the week's mean.
HOURS = "".join(
    f"{name},{10 * week + 168 * first},{mw * week + 16.8 * first},{0.001 * mw + 0.0168 * first}\n"
    for name, mw in (("cost_price", 1), ("adjusted_price", 3))
    for week in (1, 2)
    for first in [1] + [0] * 167
)
FILES = {
    "pricing/summary.json": SUMMARY,
    "pricing/operation.csv": f"mechanism,price_per_mwh,energy_mwh,pipeline_mole_fraction\n{HOURS}",
    "pricing/premium.csv": f"""mechanism,capital_basis,years,shortfall_per_year,{",".join(PRICES)}
        cost_price,present_value,8,1,2,3,4
        adjusted_price,present_value,8,2070,4.83,26.5,18.5
        adjusted_price,sum_of_charges,8,5,6,7,8""",
    "pricing/premium_by_year.csv": f"""year,base_price_per_kg,status,capital_basis,years,{PRICES[0]}
        2019,4,optimal,present_value,8,5
        2019,4,optimal,present_value,9,4.5
        2019,4,optimal,sum_of_charges,8,9
        2020,6,time_limit,present_value,8,7
        2020,6,time_limit,present_value,9,6.5""",
    "pricing/cash_flows.csv": """mechanism,year,outlay,cumulative_discounted
        cost_price,0,-3e6,-3e6
        cost_price,1,0,-2.2e6
        cost_price,2,0,-1.56e6
        adjusted_price,0,-3e6,-3e6
        adjusted_price,1,0,-1.4e6
        adjusted_price,2,0,-0.12e6""",
    "pricing/tornado.csv": """input,break_even_if_lower,break_even,break_even_if_higher
        Electricity price,2.75,3.25,4
        Upkeep,3.125,3.25,3.5""",
    "pricing/trade.csv": f"""years,{",".join(PRICES)}
        8,5,0,10
        8,4.5,20,10
        8,4,0,30
        9,1,0,10""",
}
SETTINGS = {
    "studies": ["pricing"],
    "pricing": {"electrolysers": 3, "tornado_share": 0.15},
    "hub": {"electrolyser": {"module_mw": 1.5}, "blending": {"max_mole_fraction": 0.04}},
    "finance": {"discount_rate": 0.25, "life_years": 2},
    "premium": {"target_years": [2]},
}


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    return Shown(tmp_path_factory.mktemp("pricing"), FILES, SETTINGS)


def test_the_facts_and_the_answer(shown):
    assert shown.facts("Pricing") == {
        "Year": "2020-01-01 to 2020-12-31",
        "Base price [EUR per kg]": 3.83,
        "Break-even price [EUR per kg]": 3.62,
        "Price to pay back in 8 years [EUR per kg]": 4.83,
        "Largest demand served [kg a day]": 665,
        "CO2 avoided by vehicles [t a year]": 3327,
        "Solve": "optimal",
        "Proven gap [%]": 0.002,
    }
    answer, _, defaults = shown.answer("Pricing").partition(" You did not set these")
    assert "demand response at 21.5 per MWh" in defaults and "electrolysers" not in defaults
    assert answer == (
        "A 4.5 MW hub breaks even at 3.62 EUR per kg. To pay back in 8 years it must get 4.83 EUR "
        "per kg, 26.50 per MWh curtailed and 18.50 per tonne of CO2. These follow the adjusted "
        "price mechanism. Run at the least cost, it breaks even at 3.25 per kg."
    )
    assert shown.exhibit("Prices that pay back").rows == [["8", "4.83", "26.50", "18.50", "2,070"]]


def test_settings_that_pricing_leaves_out_stand_beside_its_answer(tmp_path):
    shown = Shown(tmp_path, FILES, SETTINGS | {"hub": {"grid": {"max_mw": 1}}})
    assert "Pricing leaves out hub.grid.max_mw" in shown.answer("Pricing")


def test_a_current_preset_names_the_papers_booster_and_a_penalty_that_is_paid(tmp_path):
    lead = SUMMARY["mechanisms"]["adjusted_price"] | {"bought_kg": 5}
    summary = SUMMARY | {"mechanisms": {"adjusted_price": lead}}
    files, settings = FILES | {"pricing/summary.json": summary}, {"preset": "europe-2025"}
    answer = Shown(tmp_path, files, SETTINGS | settings).answer("Pricing")
    assert "a booster, a figure in 2012 CAD (pricing.booster.capital_per_year)" in answer
    assert "purchases at 100 per kg (hub.hydrogen.purchase_price_per_kg)" in answer


def test_the_closing_table(shown):
    expected = """Year 2020-01-01 to 2020-12-31
      Base price 3.83 EUR per kg; Break-even price: 3.62 EUR per kg
      Price to pay back in 8 years 4.83 EUR per kg (with 26.50 per MWh curtailed and 18.50 per
        tonne of CO2)
      Largest demand served 665 kg a day
      CO2 avoided by vehicles 3,327 t a year
      Solve optimal; Proven gap: 0.0020 %
      The price mechanisms. The other figures are built on the adjusted price mechanism. A tariff
      that passes costs through gives no incentive to save.
        Mechanism Price Capacity factor Blended NPV Payback Solve
                  EUR per kg % kg a year EUR years
        Cost price 3.41 71.0 12 -189 never NOT PROVEN OPTIMAL: time limit
        Adjusted price 3.83 95.2 7,765 6,791 18.9 optimal"""
    assert " ".join(expected.split()) in shown.text


def test_weekly_means(shown):
    by_week, prices, by_price = map(series, report.energy(shown.run).panels)
    assert by_week == [("Cost price", [1, 2], [1.1, 2.1]), ("Adjusted price", [1, 2], [3.1, 6.1])]
    assert prices == [("", [1, 2], [11, 21])]
    assert by_price == [("", [11, 21], [1.1, 2.1]), ("", [11, 21], [3.1, 6.1])]
    chart = report.pipeline(shown.run)
    means, highest = ([y for *_, y in series(panel)] for panel in chart.panels)
    assert means == [[0.11, 0.11], [0.31, 0.31]] and highest == [[1.78, 1.78], [1.98, 1.98]]
    assert chart.note == "The limit is 4 mol %."
    assert [y for _, y in titles(chart)] == ["Mean, mol %", "Highest hour, mol %"]


def test_cash_flow(shown):
    present, summed = report.cash_flow(shown.run).panels
    assert series(present)[:2] == [
        ("Cost price", [0, 1, 2], [-3, -2.2, -1.56]),
        ("Adjusted price", [0, 1, 2], [-3, -1.4, -0.12]),
    ]
    assert series(summed)[1] == ("Adjusted price", [0, 1, 2], [-5, -3.4, -2.12])
    assert summed.title == "Outlay (CAPEX): sum of charges"


def test_premium_prices(shown):
    panels = report.premium(shown.run).panels
    assert {panel.y_title: [y for *_, (y,) in series(panel)] for panel in panels} == {
        "Hydrogen, EUR per kg": [3.83, 4.83, 6.83],
        "Demand response, EUR per MWh": [21.5, 26.5, 39.5],
        "Carbon, EUR per t": [15, 18.5, 27.5],
    }
    assert [(trace.name, *trace.x, *trace.labels) for trace in panels[0].traces] == [
        ("Base", "Base", "3.83"),
        ("Outlay (CAPEX): present value", "8", "4.83"),
        ("Outlay (CAPEX): sum of charges", "8", "6.83"),
    ]


def test_tornado_trade_and_years(shown):
    tornado, inputs = shown.exhibit("What moves"), ["Electricity price", "Upkeep (fixed O&M)"]
    assert series(tornado.panels[0]) == [
        ("15 % lower", inputs, [-0.5, -0.125]),
        ("15 % higher", inputs, [0.75, 0.25]),
    ]
    assert tornado.note.startswith("From 3.25 EUR per kg")
    trade = report.trade(shown.run)
    assert trade.note == "In 8 years." and series(trade.panels[0]) == [
        ("Carbon at 10 EUR per t", [0, 20], [5, 4.5]),
        ("Carbon at 30 EUR per t", [0], [4]),
    ]
    assert titles(trade) == [("Demand response, EUR per MWh", "Hydrogen, EUR per kg")]
    years = shown.exhibit("The price in each year")
    assert years.unproven and series(years.panels[0]) == [
        ("To pay back in 8 years", ["2019", "2020"], [5, 7]),
        ("To pay back in 9 years", ["2019", "2020"], [4.5, 6.5]),
        ("Base", ["2019", "2020"], [4, 6]),
    ]


def test_the_last_day_of_a_year_joins_the_last_week(tmp_path):
    hours = "".join(f"cost_price,{8 * (hour >= 52 * 168)},1,0\n" for hour in range(8760))
    header = FILES["pricing/operation.csv"].partition("\n")[0]
    shown = Shown(tmp_path, {"pricing/operation.csv": f"{header}\n{hours}"}, SETTINGS)
    ((_, weeks, prices),) = series(report.energy(shown.run).panels[1])
    assert weeks == list(range(1, 53)) and prices == [0] * 51 + [8 * 24 / (168 + 24)]


def test_a_hub_without_prices_gives_reasons(tmp_path):
    none = target(None, None, None) | {"reason": "No sales."}
    lead = SUMMARY["mechanisms"]["adjusted_price"] | {
        "break_even_price_per_kg": None,
        "reasons": {"break_even_price_per_kg": "No demand."},
        "bases": {basis: {"premium": [none]} for basis in ("present_value", "sum_of_charges")},
    }
    summary = SUMMARY | {"mechanisms": {"adjusted_price": lead}, "premium": [none]}
    tables = (f"pricing/{name}.csv" for name in ("tornado", "trade", "premium_by_year"))
    empty = {name: FILES[name].partition("\n")[0] for name in tables}
    shown = Shown(tmp_path, FILES | empty | {"pricing/summary.json": summary}, SETTINGS)
    assert "has no break-even price. No demand. No sales." in shown.answer("Pricing")
    assert "Break-even price: No demand. Price to pay back in 8 years No sales." in shown.text
    premium, *others = shown.draw("studies.pricing.report", "premium", "tornado", "trade", "years")
    assert len(premium.axes) == 3 and not any(figure.axes for figure in others)
    assert "no break-even price to move" in others[0].get_suptitle()

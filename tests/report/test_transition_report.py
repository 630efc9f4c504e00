"""Every figure of the transition study's report, against values worked out by hand."""

import pytest
from reports import Shown, plain, series, titles

SUMMARY = {
    "data": "reconstruction",
    "currency": "USD",
    "first_year": 2030,
    "last_year": 2031,
    "zones": 2,
    "budget": 4,
    "uncertain_terms": 12,
    "cost": 1_786_000_000,
    "net_benefit": 67_410_000,
    "penetration": 0.0275,
    "vehicles": 23_600,
    "electrolysis_mw": 86,
    "trucks": 3,
    "gap": 0.00086,
    "status": "time_limit",
    "violation_probability": 0.0453,
    "simulated_violation": 0.0012,
    "simulated_violation_lasting": 0.0551,
    "break_even_price_per_kg": 6.4,
    "deterministic": {"vehicles": 30_400, "penetration": 0.0355, "status": "optimal"},
    "budgets": [
        {"budget": 0, "penetration": 0.031, "status": "optimal"},
        {"budget": 4, "penetration": 0.0275, "status": "time_limit"},
    ],
    "binding_limits": [
        {"kind": "build_rate", "where": "$Town", "years": [2030, 2031]},
        {"kind": "line", "where": "Old", "years": [2030]},
        {"kind": "adoption", "where": "", "years": [2031]},
    ],
    "sensitivity": {
        "draws": 5,
        "rough": True,
        "parameters": [
            {"parameter": "Price", "vehicle_index": 10, "resolved": True},
            {"parameter": "Mileage", "vehicle_index": 70, "resolved": True},
            {"parameter": "Cabs", "vehicle_index": 99, "resolved": False},
        ],
    },
    "sample": False,
}
FILES = {
    "transition/summary.json": SUMMARY,
    "transition/network.png": "a picture",
    "transition/years.csv": "year,vehicles\n2030,9000\n2031,23600",
    "transition/capacity.csv": """year,zone,electrolysis_mw,made_kg_per_day,vehicles
        2030,$Town,20,1,2
        2030,City$,10,3,4
        2031,$Town,26,5100,3600
        2031,City$,60,9200,20000""",
    "transition/layout.csv": "zone,x,y\n$Town,0,0\nCity$,1,0.5",
    "transition/flows.csv": """year,line,from_zone,to_zone,flow_mw,loading
        2030,L,$Town,City$,400,1
        2031,L,$Town,City$,100,0.25
        2031,L,$Town,City$,-300,0.75""",
    "transition/routes.csv": """year,from_zone,to_zone,kg_per_day,trucks
        2030,$Town,City$,400,1
        2031,$Town,City$,1200,3""",
    "transition/budgets.csv": """emission_cost,budget,cost,penetration,status,\
violation_probability,simulated_violation,simulated_violation_lasting
        True,,1000000,0.09,optimal,,,
        True,0,2000000,0.05,optimal,0.5,0.4,0.3
        True,4,3000000,0.04,optimal,0.2,0.1,0.15
        False,0,1500000,0.07,optimal,0.9,0.9,0.9
        False,4,2500000,0.06,optimal,0.8,0.8,0.8""",
    "transition/carbon.csv": """carbon_value_per_t,penetration,status
        10,0.01,optimal
        90,0.03,time_limit""",
    "transition/sensitivity.csv": """parameter,deviation_index,standard_error,vehicle_index,resolved
        Price,900,30,10,True
        Cabs,5,,4,False""",
    "transition/draws.csv": "status\noptimal",
}


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    return Shown(tmp_path_factory.mktemp("transition"), FILES, {"studies": ["transition"]})


def test_the_facts_and_the_answer(shown):
    assert shown.facts("Transition") == {
        "Vehicles in 2031": 23_600,
        "Share of the fleet [%]": 2.75,
        "Electrolysis [MW]": 86,
        "Trucks": 3,
        "Net benefit [USD]": 67_410_000,
        "Protected cost, with the base load [USD]": 1_786_000_000,
        "Budget of uncertainty [terms]": 4,
        "Chance of a higher cost, in theory [%]": 4.53,
        "Chance of a higher cost, simulated [%]": 0.12,
        "Chance of a higher cost, if errors last [%]": 5.51,
        "Break-even price [USD per kg]": 6.4,
        "Solve": "NOT PROVEN OPTIMAL: time limit",
        "Proven gap [%]": 0.086,
        "Vehicles without uncertainty": 30_400,
        "Share of the fleet by budget": "0: 3.10 %; 4: 2.75 %, not proven",
        "At their limit in 2031": "building in $Town; the adoption curve",
        "Most sensitive to": "Price; Mileage",
        "Most sensitive to, less the base load": "Mileage; Price",
    }
    assert shown.answer("Transition") == (
        "The robust plan carries 23,600 fuel-cell vehicles by 2031, 2.75 % of the fleet. This plan "
        "is NOT PROVEN OPTIMAL: time limit; the gap is 0.09%. It takes 86 MW of electrolysis and 3 "
        "truck(s), for a net benefit of 67.41 million USD. A plan that ignored uncertainty would "
        "carry 30,400. An off-peak plant breaks even at 6.40 USD per kg."
    )
    assert "in 2 zone(s), from 2030 to 2031" in shown.html
    assert "The shipped case ontario" in shown.html and "transition.discount_rate" in shown.html


def test_the_closing_table(shown):
    expected = """Transition (A RECONSTRUCTION: do not decide on a grid with assumed figures)
      Vehicles in 2031 23,600; Share of the fleet: 2.75 %
      Electrolysis 86 MW; Trucks: 3
      Net benefit 67,410,000 USD (present value)
      Protected cost, with the base load 1,786,000,000 USD (present value)
      Budget of uncertainty 4.0 terms (of 12)
      Chance of a higher cost, in theory 4.53 %
      Chance of a higher cost, simulated 0.12 %
      Chance of a higher cost, if errors last 5.51 %
      Break-even price 6.40 USD per kg (off-peak)
      Solve NOT PROVEN OPTIMAL: time limit; Proven gap: 0.0860 % (of the net benefit)
      Vehicles without uncertainty 30,400 (3.55 %)
      Share of the fleet by budget 0: 3.10 %; 4: 2.75 %, not proven
      At their limit in 2031 building in $Town; the adoption curve
      Most sensitive to Price; Mileage (from 5 draw(s), so the order is rough)
      Most sensitive to, less the base load Mileage; Price"""
    assert " ".join(expected.split()) in shown.text


def test_the_tables(shown):
    assert shown.exhibit("The zones in 2031").rows == [
        ["$Town", "26.0", "5,100", "3,600"],
        ["City$", "60.0", "9,200", "20,000"],
    ]
    assert shown.exhibit("Limits that are reached").rows[0] == ["Build rate", "$Town", "2030", "2"]


def test_the_charts(shown):
    years = ["2030", "2031"]
    fleet, plants = map(series, shown.exhibit("The plan by year").panels)
    assert fleet == [("", years, [9000, 23_600])]
    assert plants == [("City$", years, [10, 60]), ("$Town", years, [20, 26])]
    budgets = shown.exhibit("What protection costs")
    without, paid = (f"{word} the cost of plants' CO2" for word in ("Without", "With"))
    assert list(map(series, budgets.panels)) == [
        [(without, [0, 4], [1.5, 2.5]), (paid, [0, 4], [2, 3])],
        [
            ("In theory", [0, 4], [50, 20]),
            ("Simulated", [0, 4], [40, 10]),
            ("If errors last", [0, 4], [30, 15]),
        ],
        [(without, [0, 4], [7, 6]), (paid, [0, 4], [5, 4])],
    ]
    assert titles(budgets)[0] == ("Budget, of 12 cost terms", "Protected cost, million USD")
    assert series(shown.exhibit("Vehicles against").panels[0]) == [("", [10, 90], [1, 3])]
    (ranking,) = shown.exhibit("The parameters that matter").panels
    assert [(name, y) for name, _, y in series(ranking)] == [
        ("All cost", [900, None]),
        ("Within the gaps", [None, 5]),
        ("Less the base load's", [10, 4]),
    ]
    assert plain(ranking.traces[0].error) == [30, 0]


def test_the_map_and_the_marks(shown):
    names = "network", "growth", "budgets", "carbon", "sensitivity"
    figures = shown.draw("studies.transition.report", *names)
    marks = [figure.get_supxlabel() for figure in figures]
    assert all("RECONSTRUCTION" in mark for mark in marks)
    assert ["NOT PROVEN OPTIMAL" in mark for mark in marks] == [True, True, False, True, False]
    assert shown.html.count("It shows solves that are NOT PROVEN OPTIMAL") == 2
    texts = figures[0].axes[0].texts
    assert {text.get_text() for text in texts} - {""} == {
        "300 MW\n75%",
        "1,200 kg a day\n3 truck(s)",
        "$Town\n26.0 MW\n3,600 vehicles",
        "City$\n60.0 MW\n20,000 vehicles",
    }
    # The power flows back to the town, and the hydrogen to the city.
    assert [tuple(text.xy) for text in texts if not text.get_text()] == [(0, 0), (1, 0.5)]


def test_many_zones_and_limits_are_summed_up(tmp_path):
    zones = "".join(f"2031,z{mw},{mw},0,0\n" for mw in range(1, 13))
    limits = [{"kind": "line", "where": f"L{i}", "years": [2031]} for i in range(7)]
    own = {
        "transition/capacity.csv": f"year,zone,electrolysis_mw,made_kg_per_day,vehicles\n{zones}",
        "transition/summary.json": SUMMARY | {"binding_limits": limits, "vehicles": 0},
    }
    shown = Shown(tmp_path, FILES | own, {"studies": ["transition"]})
    plants = [(name, mw) for name, _, (mw,) in series(shown.exhibit("The plan by year").panels[1])]
    assert plants == [*((f"z{mw}", mw) for mw in range(12, 3, -1)), ("Others", 1 + 2 + 3)]
    assert "line L0; line L1; line L2; line L3; line L4; 2 more" in shown.text
    assert shown.answer("Transition").startswith("The robust plan carries no fuel-cell vehicles.")
    assert "truck(s)" not in shown.answer("Transition")


def test_the_limit_the_tonnes_and_both_chances(tmp_path):
    gain = {"year": 2031, "penetration": 0.247, "status": "optimal"}
    own = {"co2_added_t": 13_800, "co2_saved_t": 5500, "imports_added_mwh": 70}
    own |= {"violation_together": 0.206}
    own["limited_by"] = [
        {"kind": "build_rate", "where": ["{A}", "B", "C", "D", "E"], **gain},
        {"kind": "supply", "where": ["A"], **gain, "status": "time_limit"},
    ]
    files = FILES | {"transition/summary.json": SUMMARY | own}
    shown = Shown(tmp_path, files, {"studies": ["transition"]})
    limit = "the yearly building limit in {A}, B, C and 2 more (24.70 % in 2031 without it)"
    supply = "generation and imports (24.70 % in 2031, not proven, with twice as much)"
    assert (
        shown.facts("Transition").items()
        >= {
            "Limited by": f"{limit}; {supply}",
            "CO2 saved from petrol [t]": 5500,
            "CO2 added at power plants [t]": 13_800,
            "Net imports added [MWh]": 70,
            "Chance of a higher cost, prices together [%]": 20.6,
        }.items()
    )
    for sentence in (
        f"It is limited by {limit}.",
        "It saves 5,500 t of CO2 from petrol, and the region's power plants emit 13,800 t more: IT",
        "0.12 % if prices are independent (its theoretical bound is 4.53 %), and 20.60 % if they",
    ):
        assert sentence in shown.answer("Transition")

"""Every figure of the markets study's report, against values worked out by hand."""

import pytest
from reports import Shown, series

from h2hub.studies.markets import report

COLUMNS = "electricity_purchase_mw,gas_purchase_mw,tank_level_kg,heat_load_mw"
FILES = {
    "markets/summary.json": {
        "day": "2024-03-05",
        "time_zone": "Europe/Oslo",
        "budget": 6,
        "cost": 4_890,
        "expected_cost": 4_770,
        "costs": {"penalties": 31, "price_risk": 120},
        "budgets": [{"budget": 0, "cost": 4_700}, {"budget": 6, "cost": 4_890}],
        "vss": 245,
        "evpi": 76,
        "deviation_share": 0.2,
        "gap": 0.0125,
        "status": "gap_not_closed",
        "method": "ef",
        "scenarios": 2,
        "slots": 4,
        "sample": True,
    },
    "markets/schedule.csv": f"""time_local,{COLUMNS},day_ahead_price_per_mwh
        2024-03-05T00:00:00+01:00,1.5,10,100,5,30
        2024-03-05T01:00:00+01:00,2.25,20,200,6,40""",
    "markets/regulation.csv": f"""scenario,probability,gas_purchase_regulation_mw,{COLUMNS},\
expected_price_per_mwh
        1,0.25,0,1,11,110,1,31
        1,0.25,0,2,12,120,1,32
        1,0.25,0,7,13,130,1,41
        1,0.25,0,8,14,140,1,42
        2,0.75,0,5,15,150,1,31
        2,0.75,0,6,16,160,1,32
        2,0.75,0,3,17,170,1,41
        2,0.75,0,4,18,180,1,42""",
    "markets/budgets.csv": """budget,cost,expected_cost,unprotected_cost,status
        0,4700,4701,4702,optimal
        6,4890,4770,4950,gap_not_closed""",
    "markets/backtest.json": {
        "days": 2,
        "first_day": "2024-03-01",
        "last_day": "2024-03-02",
        "schedules": {
            "robust": {
                "mean_cost": 150,
                "mean_penalties": 9,
                "worst_cost": 210,
                "worst_day": "2024-03-02",
            }
        },
    },
    "markets/backtest.csv": """day,schedule,cost
        2024-03-01,deterministic,100
        2024-03-01,stochastic,95
        2024-03-01,robust,90
        2024-03-02,deterministic,200
        2024-03-02,stochastic,180
        2024-03-02,robust,210""",
}
EDGES = [0, 0.5, 1, 1.5, 2]


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    return Shown(tmp_path_factory.mktemp("markets"), FILES, {"studies": ["markets"]})


def test_the_facts_and_the_answer(shown):
    assert shown.facts("Markets") == {
        "Day": "2024-03-05",
        "Expected cost [EUR a day]": 4_770,
        "Penalties in that cost [EUR a day]": 31,
        "Cost at the worst prices [EUR a day]": 4_890,
        "Budget of price uncertainty [hours]": 6,
        "Cost by budget [EUR a day]": "0 h: 4,700; 6 h: 4,890",
        "Planning for uncertainty (VSS) [EUR a day]": 245,
        "Perfect information (EVPI) [EUR a day]": 76,
        "Solve": "NOT PROVEN OPTIMAL: the gap is wider than asked",
        "Proven gap [%]": 1.25,
    }
    assert shown.answer("Markets") == (
        "For 2024-03-05, buy 3.8 MWh of electricity and 30.0 MWh of gas a day ahead. This schedule "
        "is NOT PROVEN OPTIMAL: the gap is wider than asked; the gap is 1.25%. The day is expected "
        "to cost 4,770 EUR, and 4,890 EUR if 6 hours of regulation prices move against it by 20 %. "
        "Planning for uncertain demand is worth 245 EUR that day."
    )
    table = shown.exhibit("What to buy")
    assert [table.columns, *table.rows] == [
        ["From", "EUR per MWh", "Electricity, MW", "Gas, MW"],
        ["00:00", "30.00", "1.50", "10.00"],
        ["01:00", "40.00", "2.25", "20.00"],
    ]


def test_the_closing_table(shown):
    expected = """Markets (SAMPLE DATA: do not decide on synthetic prices)
      Day 2024-03-05 (Europe/Oslo, in markets/schedule.csv)
      Expected cost 4,770 EUR a day; Penalties in that cost: 31 EUR a day
      Cost at the worst prices 4,890 EUR a day
      Budget of price uncertainty 6.0 hours (prices move by 20 %)
      Cost by budget 0 h: 4,700; 6 h: 4,890 EUR a day
      Planning for uncertainty (VSS) 245 EUR a day
      Perfect information (EVPI) 76 EUR a day
      Solve NOT PROVEN OPTIMAL: the gap is wider than asked (ef, 2 scenarios x 4 slots);
        Proven gap: 1.2500 %
      Backtest. 2 day(s) from 2024-03-01 to 2024-03-02, each scheduled on what was known the day
      before and settled at the prices that occurred.
        Schedule Mean Of which penalties Worst day On
                 EUR a day EUR EUR
        Robust 150 9 210 2024-03-02"""
    assert " ".join(expected.split()) in shown.text


def test_flows_hold_for_their_slots_and_are_weighted_by_probability(shown):
    price, power, gas = shown.exhibit("Day-ahead against real-time").panels
    assert series(power) == [
        ("Range of the scenarios", EDGES, [5, 6, 7, 8, 8], [1, 2, 3, 4, 4]),
        ("Real time, expected", EDGES, [4, 5, 4, 5, 5]),
        ("Day-ahead", [0, 1, 2], [1.5, 2.25, 2.25]),
    ]
    assert {trace.step for trace in power.traces} == {"post"}
    assert [y for _, _, y in series(price)[1:]] == [[31, 32, 41, 42, 42], [30, 40, 40]]
    assert [y for _, _, y in series(gas)[1:]] == [[14, 15, 16, 17, 17], [10, 20, 20]]
    assert [(panel.title, panel.y_title) for panel in report.operation(shown.run).panels] == [
        ("Price", "EUR per MWh"),
        ("Gas purchase", "MW"),
        ("Heat load", "MW"),
    ]


def test_a_store_starts_where_it_ends(shown):
    (tank,) = shown.exhibit("Stores").panels
    assert (tank.title, tank.y_title) == ("Tank level", "kg") and series(tank) == [
        ("Range of the scenarios", EDGES, [180, 150, 160, 170, 180], [140, 110, 120, 130, 140]),
        ("Real time, expected", EDGES, [170, 140, 150, 160, 170]),
        ("Day-ahead", [0, 1, 2], [200, 100, 200]),
    ]


def test_budgets_and_backtest(shown):
    assert series(shown.exhibit("Cost against the budget").panels[0]) == [
        ("Budget 0, worst prices", [0, 6], [4702, 4950]),
        ("Robust, worst prices", [0, 6], [4700, 4890]),
        ("Robust, expected prices", [0, 6], [4701, 4770]),
    ]
    days = ["2024-03-01", "2024-03-02"]
    costs, saved = map(series, shown.exhibit("Backtest of the schedules").panels)
    assert costs == [
        ("Deterministic", days, [100, 200]),
        ("Stochastic", days, [95, 180]),
        ("Robust", days, [90, 210]),
    ]
    assert saved == [("Stochastic", days, [5, 20]), ("Robust", days, [10, -10])]

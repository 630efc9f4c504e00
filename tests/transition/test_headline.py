"""What the headline says of CO2, of generators' costs and of the limit that binds."""

import json

import pandas as pd
import pytest
from transition.regions import run_steps, three_zones, write_tables

from h2hub.studies.transition.limits import limited_by
from h2hub.studies.transition.planner import Planner
from h2hub.studies.transition.tables import tables_of

UNITS = "zone,name,max_mw,co2_t_per_mwh,cost_per_mwh\n"
ALONE = {
    "robust": {"budget": 0, "compare_budgets": []},
    "carbon_sweep": {"values_per_t": []},
    "sensitivity": {"draws": 0},
}
WIDE = (",210,", ",400,")
SHRINKING = {
    "years": "year,petrol_km_per_litre,max_penetration\n2030,10,0.05\n2031,10,0.05\n2032,10,0.05",
    "fleet": "zone,vehicles,growth_per_year\nDam,0,0\nTown,50000,-0.2\nCity,0,0",
    "routes": None,
}


def summary_of(folder, settings=None, **tables):
    write_tables(folder / "region", **tables)
    results = run_steps(folder, ALONE, settings or {})
    summary = json.loads((results / "summary.json").read_text())
    return summary, " ".join(summary["warnings"])


@pytest.mark.parametrize("plants_per_t", [1, 0])
def test_a_plan_that_raises_co2_says_so(tmp_path, plants_per_t):
    """Hydro has 10 MW to spare, and coal makes the other 27.5, even where its CO2 is free."""
    units = UNITS + "Dam,coal,400,1.2,\nDam,hydro,270,0,\nDam,lignite,400,1.5,"
    settings = {"carbon": {"plants_per_t": plants_per_t}}
    summary, warnings = summary_of(tmp_path, settings, generation=units)
    assert summary["co2_added_t"] == pytest.approx(2 * 3650 * 27.5 * 1.2)
    assert summary["co2_saved_t"] == pytest.approx(2 * 15_000 * 3.65)
    assert "raises CO2: power plants emit 240,900 t more, to save 109,500 t" in warnings
    assert "without a cost_per_mwh" in warnings


def test_a_generator_is_booked_at_its_own_cost(tmp_path):
    """A vehicle earns 50 per MWh, so it can pay for gas at 30 and its CO2, but not for oil."""
    units = UNITS + "Dam,hydro,262,0,\nDam,oil,99,0.8,150\nDam,gas,3,0.1,30"
    summary, warnings = summary_of(tmp_path, generation=units)
    assert summary["vehicles"] == 2000 and "CO2" not in warnings and "cost_per_mwh" not in warnings
    assert summary["net_benefit"] == pytest.approx(2 * 3650 * (2 * (50 - 20) + 3 * (50 - 31)))
    assert summary["budgets"][-1]["cost"] == pytest.approx(
        3650 * (3 * 260 * 22 - 2 * (2 * (45 - 22) + 3 * (45 - 34)))
    )


def test_plants_below_full_load_follow_a_shrinking_fleet(tmp_path):
    """5 % of the fleet is 2,000 vehicles and then 1,600, which take 5 MW and then 4."""
    table = {"vehicles": {"curve": "table"}}
    summary, warnings = summary_of(tmp_path / "full", table, **SHRINKING)
    (row,) = (row for row in summary["limited_by"] if row["kind"] == "full_load")
    assert (row["year"], row["vehicles"]) == (2031, 2000) and "min_load_share" in warnings
    assert list(pd.read_csv(tmp_path / "full/results/years.csv")["vehicles"]) == [0, 1600, 1600]
    for least, mw in ((0, 5), (0.9, 4 / 0.9)):
        settings = table | {"electrolysis": {"min_load_share": least}}
        case = three_zones(tmp_path / str(least), settings, **SHRINKING)
        tables = tables_of(Planner(case).solve(case).plan, case)
        town = {name: tables[name].query("zone == 'Town'") for name in ("capacity", "power")}
        assert list(town["capacity"]["electrolysis_mw"]) == pytest.approx([0, mw, mw])
        assert list(town["power"]["electrolysis_mw"]) == pytest.approx([0, mw, 4])
        assert list(town["capacity"]["made_kg_per_day"]) == pytest.approx([0, 200 * mw, 800])


def test_plants_below_full_load_run_in_the_cheap_period(tmp_path):
    rows = [f"{year},{period}" for year in (2030, 2031, 2032) for period in ("a", "b")]
    tables = {
        "periods": "period,hours_per_year\na,730\nb,2920",
        "load": "zone,year,period,load_mw\n"
        + "".join(f"{zone},{row},9\n" for row in rows for zone in ("Dam", "Town", "City")),
        "prices": "year,period,price_per_mwh,import_price_per_mwh,export_price_per_mwh\n"
        + "".join(f"{row},{20 if row[-1] == 'a' else 60},99,0\n" for row in rows),
        "zones": "zone,max_added_mw_per_year\nDam,0\nTown,\nCity,20",
        "routes": None,
    }
    case = three_zones(tmp_path, {"electrolysis": {"min_load_share": 0}}, **tables)
    result = Planner(case).solve(case)
    # Hydrogen earns 50 per MWh, so only the hours at 20 pay.
    assert result.plan.running_mw[2].ravel() == pytest.approx([0, 10, 40, 0, 0, 0])
    assert result.net_benefit == pytest.approx((25 + 50) * 730 * 30)


@pytest.mark.parametrize(
    ("settings", "tables", "expected"),
    [
        # Twice the line leaves the dam's spare 140 MW. Twice the route brings 8,000 more to the
        # city, and so 2,000 to the town.
        ({}, {}, [("line", ["Town - City"], 56_000), ("route", ["Town to City"], 25_000)]),
        (
            {},
            {
                "lines": WIDE,
                "routes": None,
                "zones": "zone,max_added_mw_per_year\nDam,\nTown,\nCity,4",
            },
            [("build_rate", ["City"], 56_000)],
        ),
        (
            {},
            {
                "lines": WIDE,
                "routes": None,
                "zones": "zone,max_electrolysis_mw\nDam,\nTown,\nCity,0",
            },
            [("electrolysis", ["City"], 56_000)],
        ),
        # The dam's line then takes 150 MW more.
        ({}, {"lines": WIDE}, [("supply", ["Dam"], 60_000)]),
        ({"vehicles": {"curve_end": 0.01}}, {}, [("adoption", ["all zones"], 15_000)]),
        # The line and the dam both end at 12.5 MW. Doubled, they allow 220 MW in the city
        # and 55 in the town.
        (
            {},
            {"generation": UNITS + "Dam,hydro,272.5,0,", "routes": None},
            [("several", [], 110_000)],
        ),
        ({"carbon": {"vehicles_per_t": 40}}, {}, []),
        ({}, {"generation": UNITS + "Dam,hydro,260,0,\nDam,oil,99,0.8,150"}, []),
    ],
)
def test_the_limit_that_binds_is_named(tmp_path, settings, tables, expected):
    case = three_zones(tmp_path, settings, **tables)
    rows = limited_by(Planner(case).solve(case))
    assert [(row["kind"], row["where"], row["vehicles"]) for row in rows] == expected


def test_a_closed_line_is_named(tmp_path):
    lines = "from_zone,to_zone,limit_mw,resistance_pu,reactance_pu\n"
    lines += "Dam,Town,400,0,0.02\nTown,City,210,0,0.02\nTown,City,0,0,0.02"
    units = UNITS + "Dam,hydro,400,0,\nCity,gas,200,0,"
    summary, warnings = summary_of(tmp_path, lines=lines, generation=units)
    assert "holds both ends of 'Town - City (2)'" in warnings
    assert summary["vehicles"] == 10_000  # All by road: 8,000 in the city.

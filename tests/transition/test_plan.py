"""The plan against hand calculations and a second formulation."""

from dataclasses import replace

import numpy as np
import pytest
from transition.regions import random_case, read_case, three_zones
from transition.second_model import optimum

from h2hub.errors import OutOfTimeError
from h2hub.studies.transition.adequacy import check_base_load
from h2hub.studies.transition.planner import Planner
from h2hub.studies.transition.summary import break_even
from h2hub.studies.transition.tables import tables_of

LOSSY = (",0,0.02", ",0.01,0.1")
TIE = "zone,max_import_mw,max_export_mw\nDam,100,100"


def solved(case):
    return Planner(case, robust=case.budget > 0).solve(case)


def assert_physical(result):
    """From the tables: each zone balances, with the losses that its flows cause and no others."""
    case, tables = result.case, tables_of(result.plan, result.case)
    flows, power = tables["flows"], tables["power"].set_index(["year", "period", "zone"])
    left = power.eval(
        "generation_mw + import_mw - export_mw - curtailed_mw - load_mw - electrolysis_mw"
    )
    lines = {line.name: line for line in case.region.lines}
    for row in flows.itertuples():
        left[row.year, row.period, row.from_zone] -= row.flow_mw + row.loss_mw / 2
        left[row.year, row.period, row.to_zone] += row.flow_mw - row.loss_mw / 2
        line = lines[row.line]
        angle = row.flow_mw / 100 / -(1 / complex(line.resistance_pu, line.reactance_pu)).imag
        square = 100 * (1 / complex(line.resistance_pu, line.reactance_pu)).real * angle**2
        square = line.resistance_pu * row.flow_mw**2 / 100 if line.dc else square
        error = line.loss_per_mw2 * (row.limit_mw / case.settings.loss_blocks) ** 2 / 4
        assert row.quadratic_loss_mw == pytest.approx(square)
        assert -1e-5 <= row.loss_mw - square <= error + 1e-5
    hours = dict(zip(case.region.periods, case.region.hours_per_year, strict=True))
    lost = (flows["loss_mw"] * flows["period"].map(hours)).groupby(flows["year"]).sum()
    assert list(tables["years"]["losses_mwh"]) == pytest.approx(list(lost))
    assert left.abs().max() < 1e-5 and flows["loading"].max() < 1 + 1e-7


def test_a_congested_city_gets_hydrogen_by_truck(tmp_path):
    """As worked out in docs/transition.md."""
    result = solved(three_zones(tmp_path))
    tables = tables_of(result.plan, result.case)
    assert result.plan.capacity_mw == pytest.approx(np.array([[0, 0, 0], *[[0, 27.5, 10]] * 2]))
    assert list(tables["years"]["vehicles"]) == [0, 15_000, 15_000]
    assert tables["routes"].round(6).values.tolist() == [
        [year, "Town", "City", 50, 4000, 10] for year in (2031, 2032)
    ]
    assert set(zip(tables["limits"]["kind"], tables["limits"]["where"], strict=True)) == {
        ("line", "Town - City"),
        ("route", "Town to City"),
    }
    assert (result.cost, result.net_benefit) == pytest.approx((50_057_500, 6_882_500))
    assert result.status == "optimal" and result.plan.bought.tolist() == [[0, 0], [10, 10], [0, 0]]


@pytest.mark.parametrize(
    ("settings", "tables", "vehicles", "trucks"),
    [
        ({}, {"routes": None}, 5000, 0),
        ({}, {"lines": (",210,", ",400,")}, 56_000, 0),  # The dam's spare 140 MW.
        # A truck earns 547,500 in its two years, and costs 60,000 and 73,000 for each 1 per km.
        ({"trucks": {"cost_per_km": 6.67}}, {}, 15_000, 10),
        ({"trucks": {"cost_per_km": 6.69}}, {}, 5000, 0),
        # A vehicle's power costs 182.50, and it displaces 3.65 t.
        ({"carbon": {"vehicles_per_t": 49.9}}, {}, 0, 0),
        ({"carbon": {"vehicles_per_t": 50.1}}, {}, 5000, 0),
        # 2.4 % would need 400 kg a day by road.
        ({"vehicles": {"curve_end": 0.024}, "trucks": {"min_route_kg_per_day": 400}}, {}, 6000, 1),
    ],
)
def test_the_three_zones_respond_as_by_hand(tmp_path, settings, tables, vehicles, trucks):
    result = solved(three_zones(tmp_path, settings, **tables))
    assert result.plan.vehicles(result.case)[-1].sum() == pytest.approx(vehicles)
    assert result.plan.trucks[-1].sum() == trucks


def test_trucks_may_stand_idle_once_a_new_line_opens(tmp_path):
    lines = "from_zone,to_zone,limit_mw,resistance_pu,reactance_pu,first_year\n"
    lines += "Dam,Town,400,0,0.02,\nTown,City,210,0,0.02,\nTown,City,210,0,0.02,2032"
    plan = solved(three_zones(tmp_path, lines=lines)).plan
    assert plan.trucks.sum(axis=1).tolist() == [0, 10, 0]
    assert plan.flow_mw[2, 0, 1] == pytest.approx(plan.flow_mw[2, 0, 2])


@pytest.mark.parametrize("seed", range(17))
def test_random_regions_against_the_second_model(seed):
    case = random_case(seed)
    check_base_load(case)
    case = case.robust([0, 1.5, 12][seed % 3]) if seed % 2 else case
    result = solved(case)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum(case), abs=2)
    assert result.lower_bound == pytest.approx(result.cost, abs=2)
    assert_physical(result)


@pytest.mark.parametrize("sink", ["export", "curtailment"])
def test_surplus_power_invents_no_losses(tmp_path, sink):
    """Getting rid of power costs money, so the plain model would burn it in the lines."""
    tables = {
        "generation": "zone,name,min_mw,max_mw,co2_t_per_mwh\nDam,hydro,340,340,0",
        "lines": LOSSY,
        "prices": (",15", ",-30"),
    }
    if sink == "export":
        case = three_zones(tmp_path, interties=TIE, **tables)
    else:
        case = three_zones(tmp_path, {"curtailment_cost_per_mwh": 30}, **tables)
    check_base_load(case)
    result = solved(case)
    assert result.status == "optimal"
    assert_physical(result)
    # By hand: 200 MW arrive over a loss of 4.1, and 254.1 over a loss of 6.7.
    rid = result.plan.export_mw + result.plan.curtailed_mw
    assert rid[0].sum() == pytest.approx(340 - 260 - 4.1 - 6.7, abs=0.1)


def test_a_zone_does_not_import_in_order_to_export(tmp_path):
    case = three_zones(tmp_path, interties=TIE, prices=(",25,15", ",19,30"))
    result = solved(case)
    assert result.plan.import_mw.max() == 0 and result.plan.export_mw[:, 0, 0].min() > 99.99
    assert result.cost_without_vehicles == pytest.approx(3 * 3650 * (360 * 20 - 100 * 30))


def test_an_unfinished_solve_says_so():
    case = read_case({"transition": {"comparison_gap": 0, "comparison_seconds": 1e-6}})
    result = Planner(case).compare(case)
    assert result.status == "time_limit" and result.lower_bound < result.cost
    assert result.gap == pytest.approx((result.cost - result.lower_bound) / result.net_benefit)
    hurried = replace(case, settings=case.settings.model_copy(update={"time_limit_seconds": 1e-9}))
    with pytest.raises(OutOfTimeError, match=r"transition\.time_limit_seconds"):
        solved(hurried)


def test_the_search_goes_on_where_the_relaxation_overstates_the_benefit():
    """Rounding finds no plan here, and 5 % of the relaxation's benefit is too wide a gap."""
    case = random_case(107).changed("trucks", min_route_kg_per_day=1000)
    result = solved(replace(case, settings=case.settings.model_copy(update={"plan_gap": 0.05})))
    assert result.status == "optimal" and result.gap <= 0.05
    assert result.lower_bound - 2 <= optimum(case) <= result.cost + 2


def test_ontario():
    case = read_case()
    check_base_load(case)
    result = solved(case.robust(20))
    assert result.status == "optimal" and result.absolute_gap <= 2e-4 * result.net_benefit
    assert_physical(result)
    assert case.terms == 126 and case.fleet[-1].sum() == pytest.approx(8.6e6, rel=1e-4)
    # Toronto builds 20 MW in each of 17 years, and gets the rest by road.
    kg_per_day = 340 * 3544 * (0.7 + 0.05 * 17 / 18) / 0.03945 / 365
    kg_per_day += result.plan.carried_kg_per_day[-1].sum()
    toronto = result.plan.vehicles(case)[-1, case.region.names.index("Toronto")]
    assert toronto == pytest.approx(kg_per_day * 365 * 90 / 22_000)


def test_the_papers_break_even_price():
    plant = break_even(read_case())
    assert round(plant["price_per_kg"], 2) == 6.40 and round(plant["kg_per_hour"], 2) == 5.32
    assert round(plant["outlay"], -3) == 424_000 and plant["hours_per_year"] == 3544
    net = plant["price_per_kg"] * plant["kg_per_hour"] * 3544 - 0.1 * plant["outlay"]
    net -= 0.3 * (2088 * 31.72 + 1456 * 34.91)
    assert sum(net / 1.08**year for year in range(1, 21)) == pytest.approx(plant["outlay"])

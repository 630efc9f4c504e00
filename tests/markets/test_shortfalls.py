"""What is left unserved, why, and what it costs, on days solved by hand."""

import numpy as np
import pytest
from days import BARE, EXACT, HHV, day_of, random_day

from h2hub.studies.markets import tables
from h2hub.studies.markets.backtest import Trial, settle
from h2hub.studies.markets.problem import Scheduling, sweep

HYDROGEN = BARE | {"electrolysers": {"e": {"ramp_mw_per_hour": None}}, "tanks": {"tank": {}}}


def solved(case):
    solution, operation = sweep(case, EXACT, [0])[0]
    assert solution.status == "optimal" and solution.gap < 1e-8
    return solution.cost, operation


@pytest.mark.parametrize("seed", range(70, 76))
def test_the_plan_never_sheds_and_dumps_at_once(seed):
    case = random_day(seed, scenarios=3, connection={"max_regulation_mw": 0.05})
    solution, operation = Scheduling(case, EXACT).schedule()
    assert operation.cost(0) + operation.steering == pytest.approx(solution.cost)
    assert np.minimum(operation.plan.slack[:3], operation.plan.slack[3:6]).max() < 1e-9


def test_only_demand_that_occurs_is_penalised():
    demand = [[[0, 0], [0, 0], kg] for kg in ([2, 16], [14, 4])]
    case = day_of([9000, 9000], loads=(0, 0, 10), demand=demand, **HYDROGEN)
    cost, operation = solved(case)
    assert cost == pytest.approx(18 * 30) and operation.steering == pytest.approx(0, abs=1e-6)
    assert not tables.causes(operation)
    for row in settle(Trial(case, EXACT, case.demand[0] / 2, case.regulation_price)):
        assert row["cost"] == pytest.approx(9 * 30)


@pytest.mark.parametrize(("always_on", "mwh"), [(False, 0), (True, 0.4)])
def test_a_unit_with_a_least_load_switches_off(always_on, mwh):
    unit = {"min_mw": 0.4, "always_on": always_on, "ramp_mw_per_hour": None}
    case = day_of([10, 400], loads=(0, 0, 10), **HYDROGEN | {"electrolysers": {"e": unit}})
    assert solved(case)[0] == pytest.approx(10 * (20 * HHV / 0.6 - mwh) + 400 * mwh)


def test_a_fuel_cell_serves_load_at_a_negative_price():
    hub = HYDROGEN | {"fuel_cells": {"f": {"ramp_mw_per_hour": None}}}
    case = day_of([-50, -50], loads=([3.3, 1], 0, 0), connection={"max_import_mw": 3}, **hub)
    cost, operation = solved(case)
    assert cost == pytest.approx(-50 * (3 + 1 + 0.3 / 0.42)) and not tables.shortfalls(operation)


def test_vehicles_refused_beside_a_full_tank_are_explained():
    demand = [[[0, 0], [0, 0], kg] for kg in ([50, 0], [0, 50])]
    hub = HYDROGEN | {"connection": {"max_regulation_mw": 9}}
    day = {"loads": (0, 0, 25), "demand": demand}
    (cause,) = tables.causes(solved(day_of([10, 10], **day, **hub))[1])
    assert f"refused {50 - 1.2 / HHV:.2f} kg" in cause and "each_hour" in cause
    assert not tables.causes(solved(day_of([10, 10], **day, **hub, stores_return="end_of_day"))[1])


def test_an_imbalance_price_can_replace_the_limit():
    day = BARE | {"loads": (4, 0, 0), "demand": [[[mw], [0], [0]] for mw in (3.5, 6)]}
    (cause,) = tables.causes(solved(day_of([40], **day))[1])
    assert cause.startswith("0.50 MWh of load is shed for markets.connection.max_regulation_mw")
    line = {"max_regulation_mw": None, "imbalance_cost_per_mwh": 30}
    cost, operation = solved(day_of([40], **day, connection=line))
    assert cost == pytest.approx(40 * 4.75 + 30 * 1.25) and not tables.causes(operation)
    assert operation.costs()["imbalance"] == pytest.approx(37.5)


def test_a_balanced_position_buys_what_it_uses():
    case = day_of([10, 20, 30], loads=(1, 0, 15), regulation={"balanced": True}, **HYDROGEN)
    operation = solved(case)[1]
    assert np.allclose(operation.regulation[:, 0], 0, atol=1e-7)


def test_the_trading_gain():
    operation = solved(day_of([50], [40], loads=(2, 0, 0), demand=[[[2.5], [0], [0]]], **BARE))[1]
    assert operation.trading_gain(np.full(4, 70)) == pytest.approx(0.5 * (50 - 70))

"""Small days for the markets study, and its checks from first principles."""

import numpy as np
import pandas as pd
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from h2hub.config.solver import Solver
from h2hub.studies.markets.case import Case
from h2hub.studies.markets.config import Markets

EXACT = Solver(gap=0)
BARE = {kind: {} for kind in Markets().kinds}
HHV = 0.03972
# Power from 1 to 2 MW at 50 per MWh, with gas at 20.
ENGINE = BARE | {
    "chp": {"c": {"corners_heat_power_mw": [(0, 1), (1, 1), (0, 2)], "gas_per_power": 2.5}}
}


def day_of(day_ahead, real_time=None, loads=(0, 0, 0), demand=None, share=0.5, gas=20, **hub):
    """`loads` are electricity, heat and hydrogen, each a number or a list by hour."""
    hub = Markets(**{"slot_minutes": 15, **hub})
    count, per_hour = len(day_ahead), 60 // hub.slot_minutes
    hours = pd.date_range("2024-01-17", periods=count, freq="h", tz="UTC")
    forecast = np.array([np.broadcast_to(load, count) for load in loads], float)
    regulation = np.array(day_ahead if real_time is None else real_time, float)
    regulation = np.repeat(regulation, count * per_hour // len(regulation))
    demand = np.array([forecast] if demand is None else demand, float)
    demand = np.repeat(demand, count * per_hour // demand.shape[2], axis=2)
    chance = np.full(len(demand), 1 / len(demand))
    prices = np.array(day_ahead, float), regulation, share, np.full(count, float(gas))
    return Case(hub, hours, *prices, forecast, demand, chance)


def random_day(seed, hours=3, scenarios=2, **settings):
    """Any number of each unit, some negative prices, and loads that cannot always be met."""
    rng = np.random.default_rng(seed)
    u = rng.uniform

    def some(stem, make, least=0):
        return {f"{stem}{n}": make() for n in range(rng.integers(least, 3))}

    def ramp():
        return u(0.5, 4) if rng.random() < 0.7 else None

    def region():
        points = np.c_[u(0, 1.5, 6), u(0.3, 2, 6)]
        return points[ConvexHull(points).vertices][:: rng.choice([1, -1])].tolist()

    tanks = some("t", lambda: {"min_kg": u(0, 5), "max_kg": u(10, 60)}, 1)
    hub = {
        "tanks": tanks,
        "electrolysers": some(
            "e",
            lambda: {
                "max_mw": u(0.5, 2),
                "tank": str(rng.choice(list(tanks))),
                "ramp_mw_per_hour": ramp(),
            },
            1,
        ),
        "fuel_cells": some("f", lambda: {"efficiency": u(0.4, 0.7), "ramp_mw_per_hour": ramp()}),
        "power_to_methane": some("m", lambda: {"max_mwh": u(0, 1), "max_mw": u(0.2, 1)}),
        "boilers": some(
            "b", lambda: {"min_mw": u(0, 1), "max_mw": u(1, 3), "ramp_mw_per_hour": ramp()}, 1
        ),
        "chp": some(
            "c",
            lambda: {
                "corners_heat_power_mw": region(),
                "gas_per_heat": 1,
                "ramp_mw_per_hour": ramp(),
            },
        ),
        "connection": {"max_export_mw": rng.choice([0, 1.0]), "max_regulation_mw": u(0.3, 2)},
        "stores_return": str(rng.choice(["each_hour", "end_of_day"])),
        "penalties": {"unserved_per_mwh": 1000},
    }
    loads = u(0, 1, (3, hours)) * [[4], [2.5], [20]]
    demand = np.repeat(loads, 4, axis=1) * u(0.7, 1.3, (scenarios, 3, 4 * hours))
    price = u(-30, 150, hours)
    regulation = np.repeat(price, 4) + rng.normal(0, 25, 4 * hours)
    case = day_of(price, regulation, loads, demand, u(0.1, 1), u(10, 40), **hub | settings)
    case.probability[:] = rng.dirichlet(np.full(scenarios, 3))
    return case


def worst_moves(swings, budget):
    """The adversary's own LP: each price's move, as a share from -1 to 1."""
    count = len(swings)
    best = linprog(-np.r_[swings, -swings], np.ones((1, 2 * count)), [budget], bounds=(0, 1))
    return best.x[:count] - best.x[count:]


def assert_physical(hub, table, step_hours):
    """Every balance and limit, from the columns of one output table and the settings alone."""

    def equal(a, b):
        assert np.allclose(a, b, atol=2e-5, rtol=0)

    def within(values, low, high):
        assert (values >= low - 2e-5).all() and (values <= high + 2e-5).all()

    def stock(level, inflow, low, high, initial):
        initial = (low + high) / 2 if initial is None else initial
        equal(np.diff(level, prepend=initial), inflow * step_hours)
        within(level, low, high)
        equal(level.iloc[-1], initial)

    def converter(name, unit):
        within(values := table[f"{name}_power_mw"], unit.min_mw, unit.max_mw)
        within(np.abs(np.diff(values)), 0, (unit.ramp_mw_per_hour or np.inf) * step_hours)
        return values

    power, gas = table["electricity_purchase_mw"].copy(), table["gas_purchase_mw"].copy()
    within(power, -hub.connection.max_export_mw, hub.connection.max_import_mw)
    heat, hydrogen, made = 0, 0, dict.fromkeys(hub.tanks, 0)
    for name, unit in hub.electrolysers.items():
        power -= (drawn := converter(name, unit))
        made[unit.tank] += drawn * unit.efficiency / HHV
    for name, unit in hub.tanks.items():
        hydrogen += (out := table[f"{name}_out_kg_per_hour"])
        stock(
            table[f"{name}_level_kg"], made[name] - out, unit.min_kg, unit.max_kg, unit.initial_kg
        )
    for name, unit in hub.fuel_cells.items():
        power += (given := converter(name, unit))
        hydrogen -= given / unit.efficiency / HHV
    for name, unit in hub.power_to_methane.items():
        power -= (drawn := table[f"{name}_power_mw"])
        gas += (out := table[f"{name}_out_mw"])
        limits = unit.min_mwh, unit.max_mwh, unit.initial_mwh
        stock(table[f"{name}_level_mwh"], drawn * unit.efficiency - out, *limits)
    for name, unit in hub.boilers.items():
        heat += (given := table[f"{name}_heat_mw"])
        gas -= given / unit.efficiency
        within(given, unit.min_mw * table[f"{name}_on"], unit.max_mw * table[f"{name}_on"])
    for name, unit in hub.chp.items():
        point = table[[f"{name}_heat_mw", f"{name}_power_mw", f"{name}_on"]].to_numpy()
        within(point @ ConvexHull(unit.corners_heat_power_mw).equations.T, -np.inf, 0)
        heat, power = heat + point[:, 0], power + point[:, 1]
        gas -= point[:, 0] * unit.gas_per_heat + point[:, 1] * unit.gas_per_power
    equal(gas, table["gas_dumped_mw"])
    for column, supply in (
        ("electricity_{}_mw", power),
        ("heat_{}_mw", heat),
        ("hydrogen_{}_kg_per_hour", hydrogen),
    ):
        load, unserved, dumped = (table[column.format(x)] for x in ("load", "unserved", "dumped"))
        equal(supply, load - unserved + dumped)


def assert_tables_hold(hub, plan, slots):
    """The schedule, each scenario's operation, and regulation as the step between them."""
    per_hour = 60 // hub.slot_minutes
    assert_physical(hub, plan, 1)
    planned = plan.loc[plan.index.repeat(per_hour)].reset_index(drop=True)
    for column in plan.filter(like="_expected_"):
        weighted = slots["probability"] * slots[column.replace("_expected_", "_")]
        by_hour = weighted.to_numpy().reshape(-1, len(plan), per_hour).sum(axis=0).mean(axis=1)
        assert np.allclose(plan[column], by_hour, atol=1e-5)
    for _, actual in slots.groupby("scenario"):
        actual = actual.reset_index(drop=True)
        assert_physical(hub, actual.join(planned.filter(regex="_on$")), 1 / per_hour)
        for column in actual.filter(like="_regulation_"):
            flow = column.replace("_regulation_", "_")
            assert np.allclose(planned[flow] + actual[column], actual[flow], atol=1e-6)
        if hub.stores_return == "each_hour":
            ends = actual.filter(like="_level_")[per_hour - 1 :: per_hour]
            assert np.allclose(ends, plan.filter(like="_level_"), atol=1e-5)

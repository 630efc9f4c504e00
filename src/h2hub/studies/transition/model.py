"""The plan as a Pyomo model. Whatever a sweep or a draw changes is a mutable parameter."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np
import pyomo.environ as pyo

from h2hub.optimize.robust import add_adversary, protection
from h2hub.studies.transition import grid
from h2hub.studies.transition.case import Case
from h2hub.studies.transition.region import KINDS, Moment

PARTS = ("cab", "trailer")
# Shares are in percent and hydrogen in tonnes, which keeps the coefficients near 1.
PERCENT, TONNE = 100, 1000


def money_unit(case: Case) -> float:
    """The model counts money in this unit, so that its scale is the same in any currency."""
    per_mw = case.credit_per_vehicle * case.kg_per_day_per_mw / case.kg_per_day_per_vehicle
    return float(max(np.abs(case.energy_rate).max(), per_mw.max(), 100)) / 100


def rates(case: Case, unit: float) -> dict[str, np.ndarray]:
    """The values of the mutable parameters."""
    settings, hours = case.settings, case.present_hours
    return {
        "energy_rate": case.energy_rate / unit,
        "co2_rate": hours * settings.carbon.plants_per_t / unit,
        "credit_rate": case.fleet * case.credit_per_vehicle[:, None] / PERCENT / unit,
        "driving_rate": case.cost_per_route_km / unit,
        "purchase_rate": np.array([case.purchase_cost(part) for part in PARTS]) / unit,
        "yield_per_mw": case.kg_per_day_per_mw / TONNE,
        "need_per_percent": case.fleet * case.kg_per_day_per_vehicle / PERCENT / TONNE,
        "budget": np.array([case.budget]),
    }


def set_rates(model: Any, case: Case) -> None:
    for name, values in rates(case, model.unit).items():
        for parameter, value in zip(model.component(name).values(), values.flat, strict=True):
            parameter.set_value(float(value))


def build_model(
    case: Case,
    robust: bool = False,
    ordered: Collection[Moment] = (),
    one_way: Collection[Moment] = (),
) -> pyo.ConcreteModel:
    """`ordered` and `one_way` are where binaries forbid invented losses and trade both ways."""
    model = pyo.ConcreteModel()
    model.unit = money_unit(case)
    for name, values in rates(case, model.unit).items():
        model.add_component(name, pyo.Param(*map(range, values.shape), mutable=True, initialize=0))
    set_rates(model, case)
    _add_electrolysis(model, case)
    _add_trucks(model, case)
    _add_vehicles(model, case)
    model.grid = pyo.Block(case.region.moments)
    for moment, block in model.grid.items():
        load = [model.capacity[moment[0], z] for z in model.zones]
        grid.add_grid(block, case, moment, load)
        if moment in ordered:
            grid.order_losses(block, case.settings.loss_blocks)
        if moment in one_way:
            grid.separate_trade(block)
    _add_cost(model, case, robust)
    return model


def _add_electrolysis(model: Any, case: Case) -> None:
    zones = case.region.zones
    model.years, model.zones = range(len(case.age)), range(len(zones))
    model.capacity = pyo.Var(
        model.years,
        model.zones,
        bounds=lambda _, y, z: (0, zones[z].max_electrolysis_mw if y else 0),
    )
    model.build_rate = pyo.Constraint(
        model.years[1:],
        model.zones,
        rule=lambda m, y, z: (
            0,
            m.capacity[y, z] - m.capacity[y - 1, z],
            zones[z].max_added_mw_per_year,
        ),
    )


def _add_trucks(model: Any, case: Case) -> None:
    trucks, years = case.settings.trucks, model.years
    load, least, most = trucks.capacity_kg, trucks.min_route_kg_per_day, trucks.max_route_kg_per_day
    model.routes = routes = range(len(case.region.routes))
    count = math.ceil(most / load - 1e-9)
    model.carried = pyo.Var(years, routes, bounds=lambda _, y, r: (0, most / TONNE if y else 0))
    model.trucks = pyo.Var(years, routes, domain=pyo.Integers, bounds=(0, count))
    # A second truck runs only once the first is full. So a minimum of up to half a load can be
    # asked of each truck, and needs no binary.
    by_truck = least <= load / 2
    model.open = pyo.Var(years, [] if by_truck else routes, domain=pyo.Binary)
    running = model.trucks if by_truck else model.open
    model.bought = pyo.Var(
        range(len(PARTS)), years, domain=pyo.Integers, bounds=(0, count * len(routes))
    )
    model.trucks_carry = pyo.Constraint(
        years, routes, rule=lambda m, y, r: m.carried[y, r] <= load / TONNE * m.trucks[y, r]
    )
    model.route_open = pyo.Constraint(
        list(model.open), rule=lambda m, y, r: m.trucks[y, r] <= count * m.open[y, r]
    )
    model.route_minimum = pyo.Constraint(
        years, routes, rule=lambda m, y, r: m.carried[y, r] >= least / TONNE * running[y, r]
    )

    def trucks_owned(m: Any, part: int, y: int) -> Any:
        # At least, not exactly: a cab may stand idle when traffic falls.
        alive = range(max(y - case.life_years(PARTS[part]) + 1, 0), y + 1)
        return sum(m.bought[part, k] for k in alive) >= sum(m.trucks[y, r] for r in routes)

    model.trucks_owned = pyo.Constraint(range(len(PARTS)), years, rule=trucks_owned)


def _add_vehicles(model: Any, case: Case) -> None:
    routes, uniform = case.region.routes, case.settings.vehicles.penetration == "uniform"
    groups = [0] if uniform else model.zones
    model.group_of = [0 if uniform else z for z in model.zones]
    model.share = pyo.Var(model.years, groups, bounds=lambda _, y, g: (0, PERCENT * case.curve[y]))
    model.never_falls = pyo.Constraint(
        model.years[1:], groups, rule=lambda m, y, g: m.share[y, g] >= m.share[y - 1, g]
    )

    def hydrogen_balance(m: Any, y: int, z: int) -> Any:
        received = sum(m.carried[y, r] for r, route in enumerate(routes) if route.end == z)
        sent = sum(m.carried[y, r] for r, route in enumerate(routes) if route.start == z)
        needed = m.need_per_percent[y, z] * m.share[y, m.group_of[z]]
        return m.yield_per_mw[y] * m.capacity[y, z] + received - sent == needed

    model.hydrogen_balance = pyo.Constraint(model.years, model.zones, rule=hydrogen_balance)


def _add_cost(model: Any, case: Case, robust: bool) -> None:
    region, settings = case.region, case.settings
    model.power = pyo.Var(region.moments, range(len(KINDS)))

    def power_is(m: Any, y: int, p: int, kind: int) -> Any:
        block = m.grid[y, p]
        parts = (block.output, block.imported, block.exported)[kind]
        return m.power[y, p, kind] == sum(parts.values())

    model.power_is = pyo.Constraint(list(model.power), rule=power_is)
    uncertain = [model.energy_rate[at] * power for at, power in model.power.items()]
    uncertain += [
        -sum(model.credit_rate[y, z] * model.share[y, model.group_of[z]] for z in model.zones)
        for y in model.years
    ]
    cost = sum(uncertain)
    for moment, block in model.grid.items():
        for g, output in block.output.items():
            if rate := region.generators[g].co2_t_per_mwh:
                cost += model.co2_rate[moment] * rate * output
        if price := settings.curtailment_cost_per_mwh:
            cost += price * case.present_hours[moment] / model.unit * sum(block.curtailed.values())
    for (y, r), trucks in model.trucks.items():
        cost += model.driving_rate[y] * region.routes[r].distance_km * trucks
    cost += sum(model.purchase_rate[at] * bought for at, bought in model.bought.items())
    for (y, _), capacity in model.capacity.items():
        cost += settings.electrolysis.cost_per_mw_year * case.discount[y] / model.unit * capacity
    if robust:
        model.adversary = pyo.Block()
        add_adversary(model.adversary, [settings.robust.deviation_share * x for x in uncertain])
        cost += protection(model.adversary, model.budget[0])
    model.objective = pyo.Objective(expr=cost)

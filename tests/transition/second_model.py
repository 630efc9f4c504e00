"""The plan a second way, from the paper's equations and with none of the product's code.

Losses are interpolated in the angle between chosen breakpoints, every binary is always there, and
the adversary is met by cutting planes where the product uses its dual.
"""

from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, brentq, linprog, milp

_MOST = 500


class Linear:
    def __init__(self):
        self.columns, self.rows = [], []

    def var(self, low=0.0, high=np.inf, whole=False):
        self.columns.append((low, np.inf if high is None else high, whole))
        return np.eye(1, _MOST, len(self.columns) - 1)[0]

    def hold(self, low, expression, high):
        self.rows.append((low, expression, np.inf if high is None else high))

    def minimise(self, cost):
        count = len(self.columns)
        low, high, whole = np.array(self.columns, float).T
        below, matrix, above = map(np.array, zip(*self.rows, strict=True))
        rows, options = LinearConstraint(matrix[:, :count], below, above), {"mip_rel_gap": 1e-9}
        found = milp(
            cost[:count],
            constraints=rows,
            bounds=Bounds(low, high),
            integrality=whole,
            options=options,
        )
        assert found.success, found.message
        return np.r_[found.x, np.zeros(_MOST - count)]


def worst_moves(swings, budget):
    """The adversary's own problem: moves up and down, within the budget."""
    count = len(swings)
    found = linprog(np.r_[-swings, swings], np.ones((1, 2 * count)), [budget], bounds=(0, 1))
    return found.x[:count] - found.x[count:]


def optimum(case):
    """In thousands inside, and in money as returned."""
    region, given, m = case.region, case.settings, Linear()
    cars, plant, trucks = given.vehicles, given.electrolysis, given.trucks
    span, hours, zones = len(region.years), region.hours_per_year[0], range(len(region.zones))
    factor, certain, uncertain = hours / 8760, np.zeros(_MOST), []
    size, share, bought = [0] * len(zones), [0] * len(zones), defaultdict(list)
    for y in range(span):
        worth = 1e-3 / (1 + given.discount_rate) ** y
        efficiency = plant.efficiency + plant.efficiency_gain / span * y
        linking = 24_000 * factor * efficiency / plant.heating_value_kwh_per_kg
        t = y / (span - 1)
        ceiling = cars.curve_end * {"slow": t * t, "rapid": 2 * t - t * t}[cars.curve]
        net, fleet = [0] * len(zones), 0
        for route in region.routes:
            power, count, used = m.var(), m.var(0, 9, True), m.var(0, 1, True)
            m.hold(0, linking * power - trucks.min_route_kg_per_day * used, None)
            m.hold(0, trucks.max_route_kg_per_day * used - linking * power, None)
            m.hold(0, count - linking * power / trucks.capacity_kg, None)
            net[route.start], net[route.end] = net[route.start] - power, net[route.end] + power
            certain += worth * 730 * trucks.cost_per_km * route.distance_km * count
            fleet = fleet + count
        for part in ("cab", "trailer"):
            life, price = (getattr(trucks, f"{part}_{key}") for key in ("life_years", "price"))
            bought[part].append(m.var(0, 99, True))
            m.hold(0, sum(bought[part][-life:]) - fleet, None)
            salvage = max(y + life - span, 0) / life / (1 + given.discount_rate) ** (span - y)
            certain += worth * price * (1 - salvage) * bought[part][-1]
        common, credit, running = m.var(0, 1), 0, [m.var() for _ in zones]
        for z, zone in enumerate(region.zones):
            size[z] = size[z] + m.var(0, zone.max_added_mw_per_year if y else 0)
            m.hold(0, size[z], zone.max_electrolysis_mw)
            m.hold(0, size[z] - running[z], None)
            m.hold(0, running[z] - plant.min_load_share * size[z], None)
            now = ceiling * (common if cars.penetration == "uniform" else m.var(0, 1))
            m.hold(0, now - share[z], None)
            share[z], km = now, cars.km_per_year * zone.vehicles * (1 + zone.growth_per_year) ** y
            whole = 1e-3 * km * plant.heating_value_kwh_per_kg / cars.km_per_kg
            m.hold(0, running[z] + net[z] - now * whole / (8760 * efficiency * factor), 0)
            credit = credit + now * km / region.petrol_km_per_litre[y]
            certain += worth * plant.cost_per_mw_year * size[z]
        per_litre = cars.petrol_co2_kg_per_litre / 1000 * given.carbon.vehicles_per_t
        energy, other = _grid(m, case, y, running)
        uncertain += [-worth * per_litre * credit, *(worth * hours * energy)]
        certain += worth * hours * other

    swings, extra = given.robust.deviation_share * np.array(uncertain), m.var()
    cost = certain + sum(uncertain) + extra
    while True:
        x = m.minimise(cost)
        cut = worst_moves(swings @ x, case.budget) @ swings
        if (cut - extra) @ x < 1e-5:
            return 1000 * cost @ x
        m.hold(0, extra - cut, None)


def _grid(m, case, y, size):
    region, given = case.region, case.settings
    net, made, bought, sold, other = [-mw for mw in size], 0, 0, 0, 0
    for unit in region.generators:
        output, spilled = m.var(unit.min_mw, unit.max_mw), m.var(0, unit.min_mw)
        cost = region.price_per_mwh[y][0][0] if unit.cost_per_mwh is None else unit.cost_per_mwh
        net[unit.zone], made = net[unit.zone] + output - spilled, made + cost * output
        other = other + unit.co2_t_per_mwh * given.carbon.plants_per_t * output
        other = other + given.curtailment_cost_per_mwh * spilled
    for tie in region.interties:
        inward = m.var(tie.min_import_mw, tie.max_import_mw)
        outward, way = m.var(tie.min_export_mw, tie.max_export_mw), m.var(0, 1, True)
        m.hold(-np.inf, inward - 100 * way, tie.min_import_mw)
        m.hold(-np.inf, outward + 100 * way, tie.min_export_mw + 100)
        net[tie.zone], bought, sold = (
            net[tie.zone] + inward - outward,
            bought + inward,
            sold + outward,
        )
    angle = [m.var(-np.inf) for _ in net]
    for line in (line for line in region.lines if y in line.years):
        admittance = 100 / complex(line.resistance_pu, line.reactance_pu)
        g, b = (100 * line.resistance_pu, 100) if line.dc else (admittance.real, -admittance.imag)
        low, high = (
            brentq(lambda d, mw=mw, b=b, g=g: b * d + g * d * d / 2 - mw, 0, 9, xtol=1e-14)
            for mw in (line.reverse_limit_mw, line.limit_mw)
        )
        steps = np.linspace(0, 1, given.loss_blocks + 1)
        points = np.r_[-low * steps[:0:-1], high * steps]
        weights = np.array([m.var(0, 1) for _ in points])
        chosen = np.array([m.var(0, 1, True) for _ in points[1:]])
        m.hold(1, weights.sum(axis=0), 1)
        m.hold(1, chosen.sum(axis=0), 1)
        for n, weight in enumerate(weights):
            m.hold(0, chosen[max(n - 1, 0) : n + 1].sum(axis=0) - weight, None)
        apart, loss = points @ weights, g * points**2 @ weights
        if not line.dc:
            m.hold(0, angle[line.start] - angle[line.end] - apart, 0)
        net[line.start] = net[line.start] - b * apart - loss / 2
        net[line.end] = net[line.end] + b * apart - loss / 2
    for balance, load in zip(net, region.load_mw[y][0], strict=True):
        m.hold(load, balance, load)
    return np.array([1, *region.price_per_mwh[y][0][1:]])[:, None] * [made, bought, -sold], other

"""The Pyomo model, and the plan that is read from it. What a sweep changes is a parameter."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pyomo.environ as pyo

from h2hub.optimize.robust import add_adversary, protection, worst_case
from h2hub.studies.transition import grid
from h2hub.studies.transition.case import KINDS, Case, Snapshot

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
        "own_rate": case.output_rate[:, :, list(case.region.own_costs)] / unit,
        "co2_rate": hours * settings.carbon.plants_per_t / unit,
        "credit_rate": case.fleet * case.credit_per_vehicle[:, None] / PERCENT / unit,
        "driving_rate": case.cost_per_route_km / unit,
        "purchase_rate": np.array([case.purchase_cost(part) for part in PARTS]) / unit,
        "yield_per_mw": case.kg_per_day_per_mw / TONNE,
        "need_per_percent": case.fleet * case.kg_per_day_per_vehicle / PERCENT / TONNE,
        "budget": np.array([case.budget]),
    }


def set_rates(model: Any, case: Case) -> None:
    """Give the mutable parameters this case's values."""
    for name, values in rates(case, model.unit).items():
        for parameter, value in zip(model.component(name).values(), values.flat, strict=True):
            parameter.set_value(float(value))


def build_model(
    case: Case,
    robust: bool = False,
    ordered: Collection[Snapshot] = (),
    one_way: Collection[Snapshot] = (),
) -> pyo.ConcreteModel:
    """`ordered` and `one_way` are where binaries forbid fictitious losses and trade both ways."""
    model = pyo.ConcreteModel()
    model.unit = money_unit(case)
    for name, values in rates(case, model.unit).items():
        model.add_component(name, pyo.Param(*map(range, values.shape), mutable=True, initialize=0))
    set_rates(model, case)
    _add_electrolysis(model, case)
    _add_trucks(model, case)
    _add_vehicles(model, case)
    model.grid = pyo.Block(case.region.snapshots)
    for snapshot, block in model.grid.items():
        load = [model.running[*snapshot, z] for z in model.zones]
        grid.add_grid(block, case, snapshot, load)
        if snapshot in ordered:
            grid.order_losses(block, case.settings.loss_blocks)
        if snapshot in one_way:
            grid.separate_trade(block)
    _add_cost(model, case, robust)
    return model


def _add_electrolysis(model: Any, case: Case) -> None:
    zones = case.region.zones
    model.years, model.zones = range(len(case.age)), range(len(zones))
    most = [zone.max_electrolysis_mw for zone in zones]
    model.capacity = pyo.Var(
        model.years, model.zones, bounds=lambda _, y, z: (0, most[z] if y else 0)
    )

    def build_rate(m: Any, y: int, z: int) -> Any:
        return 0, m.capacity[y, z] - m.capacity[y - 1, z], zones[z].max_added_mw_per_year

    model.build_rate = pyo.Constraint(model.years[1:], model.zones, rule=build_rate)
    least = case.settings.electrolysis.min_load_share
    places = [(*snapshot, z) for snapshot in case.region.snapshots for z in model.zones]
    model.unused = pyo.Var(places if least < 1 else [], bounds=(0, None))
    model.least_load = pyo.Constraint(
        list(model.unused),
        rule=lambda m, y, p, z: m.unused[y, p, z] <= (1 - least) * m.capacity[y, z],
    )
    model.running = {
        (y, p, z): model.capacity[y, z] - (model.unused[y, p, z] if least < 1 else 0)
        for y, p, z in places
    }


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

    periods = list(enumerate(case.period_shares.tolist()))

    def hydrogen_balance(m: Any, y: int, z: int) -> Any:
        received = sum(m.carried[y, r] for r, route in enumerate(routes) if route.end == z)
        sent = sum(m.carried[y, r] for r, route in enumerate(routes) if route.start == z)
        needed = m.need_per_percent[y, z] * m.share[y, m.group_of[z]]
        unused = (share * m.unused[y, p, z] for p, share in periods if (y, p, z) in m.unused)
        return m.yield_per_mw[y] * (m.capacity[y, z] - sum(unused)) + received - sent == needed

    model.hydrogen_balance = pyo.Constraint(model.years, model.zones, rule=hydrogen_balance)


def _add_cost(model: Any, case: Case, robust: bool) -> None:
    region, settings = case.region, case.settings
    own = {g: column for column, g in enumerate(region.own_costs)}
    model.power = pyo.Var(region.snapshots, range(len(KINDS)))

    def power_is(m: Any, y: int, p: int, kind: int) -> Any:
        block = m.grid[y, p]
        at_price = {g: output for g, output in block.output.items() if g not in own}
        return m.power[y, p, kind] == sum((at_price, block.imported, block.exported)[kind].values())

    model.power_is = pyo.Constraint(list(model.power), rule=power_is)
    terms = {at: model.energy_rate[at] * power for at, power in model.power.items()}
    for (y, p), block in model.grid.items():
        outputs = block.output.items()
        terms[y, p, 0] += sum(model.own_rate[y, p, own[g]] * mw for g, mw in outputs if g in own)
    uncertain = list(terms.values())
    uncertain += [
        -sum(model.credit_rate[y, z] * model.share[y, model.group_of[z]] for z in model.zones)
        for y in model.years
    ]
    cost = sum(uncertain)
    for snapshot, block in model.grid.items():
        for g, output in block.output.items():
            if rate := region.generators[g].co2_t_per_mwh:
                cost += model.co2_rate[snapshot] * rate * output
        if price := settings.curtailment_cost_per_mwh:
            curtailed = sum(block.curtailed.values())
            cost += price * case.present_hours[snapshot] / model.unit * curtailed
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


@dataclass(frozen=True)
class Plan:
    """Arrays go by year first, then by period where they have one."""

    penetration: np.ndarray
    capacity_mw: np.ndarray
    running_mw: np.ndarray
    """The power that electrolysis takes."""
    carried_kg_per_day: np.ndarray
    trucks: np.ndarray
    bought: np.ndarray
    """Cabs and trailers."""
    output_mw: np.ndarray
    import_mw: np.ndarray
    export_mw: np.ndarray
    curtailed_mw: np.ndarray
    flow_mw: np.ndarray
    loss_mw: np.ndarray

    @classmethod
    def of(cls, model: Any, case: Case) -> Self:
        """Read a solved model."""
        region, years = case.region, len(case.age)

        def array(variable: Any, rows: int = years) -> np.ndarray:
            values = np.array([var.value for var in variable.values()], float)
            return _clean(values).reshape(rows, -1)

        def of_grid(name: str, count: int = len(region.zones)) -> np.ndarray:
            values = np.zeros((years, len(region.periods), count))
            for snapshot, block in model.grid.items():
                for index, var in block.component(name).items():
                    values[snapshot][index] = var.value
            return _clean(values)

        running = [pyo.value(mw) for mw in model.running.values()]
        running_mw = _clean(np.array(running, float)).reshape(years, len(region.periods), -1)
        return cls(
            penetration=array(model.share)[:, model.group_of] / PERCENT,
            capacity_mw=_least_capacity(running_mw, case),
            running_mw=running_mw,
            carried_kg_per_day=array(model.carried) * TONNE,
            trucks=array(model.trucks).round().astype(int),
            bought=array(model.bought, len(PARTS)).T.round().astype(int),
            output_mw=of_grid("output", len(region.generators)),
            import_mw=of_grid("imported"),
            export_mw=of_grid("exported"),
            curtailed_mw=of_grid("curtailed"),
            flow_mw=of_grid("flow", len(region.lines)),
            loss_mw=of_grid("loss", len(region.lines)),
        )

    def vehicles(self, case: Case) -> np.ndarray:
        """By year and zone."""
        return self.penetration * case.fleet

    def co2_t_per_hour(self, case: Case) -> np.ndarray:
        """The plants' emissions, by year and period."""
        return self.output_mw @ np.array([unit.co2_t_per_mwh for unit in case.region.generators])

    def co2_t(self, case: Case) -> np.ndarray:
        """The plants' emissions, by year."""
        return self.co2_t_per_hour(case) @ np.array(case.region.hours_per_year)

    def fitted_to(self, case: Case, made_for: Case) -> "Plan | None":
        """The same hydrogen at another mileage and economy, if its vehicles can be adopted."""
        shares = self.penetration * made_for.kg_per_day_per_vehicle / case.kg_per_day_per_vehicle
        fits = (shares <= case.curve[:, None] * (1 + 1e-9)).all()
        return replace(self, penetration=shares) if fits else None

    def uncertain_costs(self, case: Case) -> np.ndarray:
        """By year: each period's generation, imports and exports, then the credit."""
        trade = np.stack([self.import_mw.sum(axis=2), self.export_mw.sum(axis=2)], axis=2)
        made = (case.output_rate * self.output_mw).sum(axis=2)
        energy = np.dstack([made, case.energy_rate[:, :, 1:] * trade])
        credit = case.credit_per_vehicle * self.vehicles(case).sum(axis=1)
        return np.c_[energy.reshape(len(credit), -1), -credit]

    def swings(self, case: Case) -> np.ndarray:
        """How far each uncertain cost may be off."""
        return case.settings.robust.deviation_share * self.uncertain_costs(case)

    def costs(self, case: Case) -> dict[str, float]:
        """Present values, which add up to the cost."""
        settings, hours, uncertain = case.settings, case.present_hours, self.uncertain_costs(case)
        km = self.trucks @ np.array([route.distance_km for route in case.region.routes])
        purchases = sum(case.purchase_cost(x) @ self.bought[:, n] for n, x in enumerate(PARTS))
        curtailed = (hours * self.curtailed_mw.sum(axis=2)).sum()
        mw_years = case.discount @ self.capacity_mw.sum(axis=1)
        costs = {
            "electricity": uncertain[:, :-1].sum(),
            "curtailment": curtailed * (settings.curtailment_cost_per_mwh or 0),
            "emissions": (hours * self.co2_t_per_hour(case)).sum() * settings.carbon.plants_per_t,
            "petrol_credit": uncertain[:, -1].sum(),
            "electrolysis_plants": mw_years * settings.electrolysis.cost_per_mw_year,
            "trucking": case.cost_per_route_km @ km + purchases,
            "protection": worst_case(self.swings(case).ravel(), case.budget),
        }
        return {name: float(cost) + 0.0 for name, cost in costs.items()}

    def cost(self, case: Case) -> float:
        """The present cost at this case's values, with its protection."""
        return sum(self.costs(case).values())


def _least_capacity(running_mw: np.ndarray, case: Case) -> np.ndarray:
    """The plants that this load needs. Where they are free, the solver may build idle ones."""
    capacity = np.maximum.accumulate(running_mw.max(axis=1))
    rates = np.array([zone.max_added_mw_per_year for zone in case.region.zones], float)
    for y in reversed(case.age[1:-1]):
        capacity[y] = np.fmax(capacity[y], capacity[y + 1] - rates)
    return capacity


def _clean(values: np.ndarray) -> np.ndarray:
    """Without the solver's noise about zero."""
    return np.where(np.abs(values) < 1e-9, 0.0, values)

"""A plan as tidy tables."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from h2hub.studies.transition import losses
from h2hub.studies.transition.case import DAYS, Case
from h2hub.studies.transition.plan import Plan

Rows = Iterator[tuple[Any, ...]]


def tables_of(plan: Plan, case: Case) -> dict[str, pd.DataFrame]:
    return {
        name: pd.DataFrame(rows(plan, case), columns=columns.split())
        for name, (rows, columns) in _TABLES.items()
    }


def _years(plan: Plan, case: Case) -> Rows:
    vehicles, hours = plan.vehicles(case).sum(axis=1), np.array(case.region.hours_per_year)
    for y, year in enumerate(case.region.years):
        yield (
            year,
            round(vehicles[y]),
            vehicles[y] / case.fleet[y].sum(),
            case.curve[y],
            plan.capacity_mw[y].sum(),
            vehicles[y] * case.kg_per_day_per_vehicle * DAYS,
            plan.trucks[y].sum(),
            *plan.bought[y],
            hours @ plan.loss_mw[y].sum(axis=1),
        )


def _capacity(plan: Plan, case: Case) -> Rows:
    vehicles = plan.vehicles(case)
    added = np.diff(plan.capacity_mw, axis=0, prepend=0).round(9) + 0.0
    for (y, year), (z, zone) in product(enumerate(case.region.years), enumerate(case.region.names)):
        yield (
            year,
            zone,
            plan.capacity_mw[y, z],
            added[y, z],
            plan.capacity_mw[y, z] * case.kg_per_day_per_mw[y],
            vehicles[y, z] * case.kg_per_day_per_vehicle,
            round(vehicles[y, z]),
            plan.penetration[y, z] if case.fleet[y, z] else None,
        )


def _routes(plan: Plan, case: Case) -> Rows:
    region, names = case.region, case.region.names
    for y, r in np.argwhere(plan.trucks):
        route = region.routes[r]
        ends = (names[route.start], names[route.end])
        load = plan.carried_kg_per_day[y, r]
        yield region.years[y], *ends, route.distance_km, load, plan.trucks[y, r]


def _flows(plan: Plan, case: Case) -> Rows:
    region, names = case.region, case.region.names
    for y, p in region.moments:
        for k, line in region.in_service(y).items():
            flow, loss = plan.flow_mw[y, p, k], plan.loss_mw[y, p, k]
            limit = line.limit_mw if flow >= 0 else line.reverse_limit_mw
            yield (
                *(
                    region.years[y],
                    region.periods[p],
                    line.name,
                    names[line.start],
                    names[line.end],
                ),
                *(flow, loss, losses.loss_per_mw2(line) * flow**2, limit),
                (abs(flow) + loss / 2) / limit if limit else 1.0,
            )


def _power(plan: Plan, case: Case) -> Rows:
    region = case.region
    home = np.array([unit.zone for unit in region.generators])
    for (y, p), (z, zone) in product(region.moments, enumerate(region.names)):
        yield (
            *(region.years[y], region.periods[p], zone, region.load_mw[y][p][z]),
            *(plan.capacity_mw[y, z], plan.output_mw[y, p, home == z].sum()),
            *(plan.import_mw[y, p, z], plan.export_mw[y, p, z], plan.curtailed_mw[y, p, z]),
        )


def _generation(plan: Plan, case: Case) -> Rows:
    region = case.region
    for y, p in region.moments:
        for g, unit in region.running(y, p).items():
            where = (region.years[y], region.periods[p], region.names[unit.zone], unit.name)
            yield *where, plan.output_mw[y, p, g], unit.max_mw


def _limits(plan: Plan, case: Case) -> Rows:
    """Those that the plan reaches. A limit of zero is left out."""
    for year, period, kind, where, used, limit, unit in _all_limits(plan, case):
        if limit and used >= limit * (1 - 1e-7):
            yield year, period, kind, where, limit, unit


def _all_limits(plan: Plan, case: Case) -> Rows:
    region, most = case.region, case.settings.trucks.max_route_kg_per_day
    uniform = case.settings.vehicles.penetration == "uniform"
    added = np.diff(plan.capacity_mw, axis=0, prepend=0)
    for (y, year), (z, zone) in product(enumerate(region.years), enumerate(region.zones)):
        name, built = zone.name, plan.capacity_mw[y, z]
        yield year, "", "build_rate", name, added[y, z], zone.max_added_mw_per_year, "MW a year"
        yield year, "", "electrolysis", name, built, zone.max_electrolysis_mw, "MW"
        if z == 0 if uniform else zone.vehicles:
            where = "all zones" if uniform else name
            yield year, "", "adoption", where, plan.penetration[y, z], case.curve[y], "share"
    for year, start, end, _, carried, _ in _routes(plan, case):
        yield year, "", "route", f"{start} to {end}", carried, most, "kg a day"
    for year, period, line, *_, limit, loading in _flows(plan, case):
        yield year, period, "line", line, loading * limit, limit, "MW"
    for (y, p), (z, name) in product(region.moments, enumerate(region.names)):
        when = (region.years[y], region.periods[p])
        units = {g: unit.max_mw for g, unit in region.running(y, p).items() if unit.zone == z}
        made = plan.output_mw[y, p, list(units)].sum()
        yield *when, "generation", name, made, sum(units.values()), "MW"
        for way, traded in (("import", plan.import_mw), ("export", plan.export_mw)):
            yield *when, way, name, traded[y, p, z], region.trade_mw(y, z, f"max_{way}"), "MW"


_TABLES = {
    "years": (
        _years,
        "year vehicles penetration max_penetration electrolysis_mw hydrogen_kg trucks cabs_bought "
        "trailers_bought losses_mwh",
    ),
    "capacity": (
        _capacity,
        "year zone electrolysis_mw added_mw made_kg_per_day used_kg_per_day vehicles penetration",
    ),
    "routes": (_routes, "year from_zone to_zone distance_km kg_per_day trucks"),
    "flows": (
        _flows,
        "year period line from_zone to_zone flow_mw loss_mw quadratic_loss_mw limit_mw loading",
    ),
    "power": (
        _power,
        "year period zone load_mw electrolysis_mw generation_mw import_mw export_mw curtailed_mw",
    ),
    "generation": (_generation, "year period zone name output_mw max_mw"),
    "limits": (_limits, "year period kind where limit unit"),
}

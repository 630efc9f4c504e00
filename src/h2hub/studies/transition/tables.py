"""A plan as tidy tables, and where to draw each zone."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

from h2hub.studies.transition.case import DAYS, Case, Region
from h2hub.studies.transition.model import Plan

Rows = Iterator[tuple[Any, ...]]


def tables_of(plan: Plan, case: Case) -> dict[str, pd.DataFrame]:
    """The plan's tables, by the names of their files."""
    return {
        name: pd.DataFrame(rows(plan, case), columns=columns.split())
        for name, (rows, columns) in _TABLES.items()
    }


def _years(plan: Plan, case: Case) -> Rows:
    vehicles, hours = plan.vehicles(case).sum(axis=1), np.array(case.region.hours_per_year)
    for y, year in enumerate(case.region.years):
        adoption = round(vehicles[y]), vehicles[y] / case.fleet[y].sum(), case.curve[y]
        hydrogen = plan.capacity_mw[y].sum(), vehicles[y] * case.kg_per_day_per_vehicle * DAYS
        losses = hours @ plan.loss_mw[y].sum(axis=1)
        yield year, *adoption, *hydrogen, plan.trucks[y].sum(), *plan.bought[y], losses


def _capacity(plan: Plan, case: Case) -> Rows:
    vehicles = plan.vehicles(case)
    added = np.diff(plan.capacity_mw, axis=0, prepend=0).round(9) + 0.0
    for (y, year), (z, zone) in product(enumerate(case.region.years), enumerate(case.region.names)):
        yield (
            year,
            zone,
            plan.capacity_mw[y, z],
            added[y, z],
            case.period_shares @ plan.running_mw[y, :, z] * case.kg_per_day_per_mw[y],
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
    for y, p in region.snapshots:
        for k, line in region.in_service(y).items():
            flow, loss = plan.flow_mw[y, p, k], plan.loss_mw[y, p, k]
            limit = line.limit_mw if flow >= 0 else line.reverse_limit_mw
            where = *region.named(y, p), line.name, names[line.start], names[line.end]
            loading = (abs(flow) + loss / 2) / limit if limit else 1.0
            yield *where, flow, loss, line.loss_per_mw2 * flow**2, limit, loading


def _power(plan: Plan, case: Case) -> Rows:
    region = case.region
    home = np.array([unit.zone for unit in region.generators])
    for (y, p), (z, zone) in product(region.snapshots, enumerate(region.names)):
        yield (
            *(*region.named(y, p), zone, region.load_mw[y][p][z]),
            *(plan.running_mw[y, p, z], plan.output_mw[y, p, home == z].sum()),
            *(plan.import_mw[y, p, z], plan.export_mw[y, p, z], plan.curtailed_mw[y, p, z]),
        )


def _generation(plan: Plan, case: Case) -> Rows:
    region = case.region
    for y, p in region.snapshots:
        for g, unit in region.running(y, p).items():
            where = (*region.named(y, p), region.names[unit.zone], unit.name)
            yield *where, plan.output_mw[y, p, g], unit.max_mw


def _limits(plan: Plan, case: Case) -> Rows:
    """Those that the plan reaches. A limit of zero is left out."""
    return (row for row in limits_reached(plan, case) if row[4])


def limits_reached(plan: Plan, case: Case) -> Rows:
    """The year, period, kind, place, size and unit of every limit that the plan reaches."""
    for year, period, kind, where, used, limit, unit in _all_limits(plan, case):
        if limit is not None and used >= limit * (1 - 1e-7):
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
    for (y, p), (z, name) in product(region.snapshots, enumerate(region.names)):
        when = region.named(y, p)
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


def layout(region: Region) -> pd.DataFrame:
    """A schematic: zones a line apart stand about one unit apart. Coordinates, where given, set
    the bearings, since on a true map the zones of a city crowd each other."""
    count = len(region.zones)
    joined = np.zeros((count, count))
    for line in region.lines:
        joined[line.start, line.end] = 1
    hops = np.minimum(shortest_path(joined, directed=False), count)
    east = np.array([zone.longitude for zone in region.zones], float)
    north = np.array([zone.latitude for zone in region.zones], float)
    places = np.c_[east * np.cos(np.radians(north.mean())), north]
    mapped = bool(np.isfinite(places).all() and np.ptp(places, axis=0).any())
    if mapped:
        places -= places.mean(axis=0)
        start = places / np.abs(places).max() * hops.max() / 2
    else:
        centre = np.eye(count) - 1 / count
        sizes, axes = np.linalg.eigh(-centre @ hops**2 @ centre / 2)
        start = np.c_[axes * np.sqrt(np.abs(sizes)), np.zeros(count)][:, [count - 1, count - 2]]
    # Zones that start on one spot must be able to part.
    points = _relax(start + np.random.default_rng(0).normal(0, 0.01, start.shape), hops)
    if mapped:
        left, _, right = np.linalg.svd(points.T @ places)
        points = points @ left @ right
    drawn = {"x": points[:, 0].round(4), "y": points[:, 1].round(4)}
    return pd.DataFrame({"zone": region.names, **drawn, "longitude": east, "latitude": north})


def _relax(points: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Stress majorisation, with near pairs weighted most."""
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(60):
        apart = np.linalg.norm(points[:, None] - points, axis=2)
        pull = weights * wanted / np.maximum(apart, 1e-9)
        points = inverse @ (np.diag(pull.sum(axis=1)) - pull) @ points
    return points

"""Turn a region's tables into a Region, or say what is wrong with them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, TypeVar

import numpy as np
from scipy.sparse.csgraph import connected_components

from h2hub.errors import InputError
from h2hub.readers.request import listed, shown
from h2hub.studies.transition.case import Generator, Intertie, Line, Region, Route, Zone
from h2hub.studies.transition.config import Transition
from h2hub.studies.transition.sources import COLUMNS, Columns

T = TypeVar("T")
_MOST_MW = 1e6
_ZONES = "the zones of the fleet table"
_MOST_LOSS_SHARE = 0.5
_MOST_PRICE = 1e8
_SITE_RANGES = {
    "max_added_mw_per_year": (0, _MOST_MW),
    "max_electrolysis_mw": (0, _MOST_MW),
    "longitude": (-180, 360),
    "latitude": (-90, 90),
}


def read_region(tables: Mapping[str, Columns], settings: Transition) -> Region:
    """Rows of load and prices for years outside the plan are passed over."""
    horizon = _years(tables["years"], settings)
    years = horizon["years"]
    periods, hours = _periods(tables["periods"])
    zones = _zones(tables["fleet"], tables.get("zones"))
    names = [zone.name for zone in zones]
    region = Region(
        **horizon,
        periods=periods,
        hours_per_year=hours,
        zones=zones,
        load_mw=_load(tables["load"], years, periods, names),
        price_per_mwh=_prices(tables["prices"], years, periods),
        generators=_generators(tables["generation"], years, periods, names),
        interties=_interties(tables["interties"], years, names) if "interties" in tables else [],
        lines=_lines(tables["lines"], years, names) if "lines" in tables else [],
        routes=_routes(tables["routes"], names) if "routes" in tables else [],
    )
    _refuse_islands(region, tables["lines"].name if "lines" in tables else "lines.csv")
    return region


def _years(table: Columns, settings: Transition) -> dict[str, Any]:
    given = table.years()
    years = list(range(min(given), max(given) + 1))
    rows = table.lookup(given, years, lambda year: f"the year {year}")
    if len(years) < 2:
        raise InputError(f"{table.name} has one year, and nothing is built in the first. Add more.")
    petrol = table.numbers("petrol_km_per_litre", 0.1, 100)
    curve = table.numbers("max_penetration", 0, 1)
    wanted = settings.vehicles.curve == "table"
    if wanted and None in curve:
        raise table.fault(
            curve.index(None), "max_penetration has no value, which curve: table needs. Give one."
        )
    if not wanted and any(share is not None for share in curve):
        raise InputError(
            f"{table.name} gives max_penetration, which would not be used. Set "
            "transition.vehicles.curve to table, or remove the column."
        )
    return {
        "years": years,
        "petrol_km_per_litre": [petrol[row] for row in rows],
        "max_penetration": [curve[row] for row in rows] if wanted else None,
    }


def _periods(table: Columns) -> tuple[list[str], list[float]]:
    names, hours = table.text("period"), table.numbers("hours_per_year", 1, 8784)
    table.rows_of(names, lambda name: f"the period {shown(name)}")
    if sum(hours) > 8784:
        raise InputError(
            f"{table.name}: hours_per_year adds up to {sum(hours):,g}, more than a year. Lower it."
        )
    return names, hours


def _zones(fleet: Columns, table: Columns | None) -> list[Zone]:
    names = fleet.text("zone")
    fleet.rows_of(names, lambda name: f"the zone {shown(name)}")
    vehicles = fleet.numbers("vehicles", 0, 1e10)
    if not any(vehicles):
        raise InputError(f"{fleet.name} has no vehicles in any zone. Give the number of all fuels.")
    growth = fleet.numbers("growth_per_year", -0.25, 0.25)
    sites = _sites(table, names) if table else {key: [None] * len(names) for key in _SITE_RANGES}
    return _records(Zone, name=names, vehicles=vehicles, growth_per_year=growth, **sites)


def _sites(table: Columns, names: list[str]) -> dict[str, list[float | None]]:
    given = {key: table.numbers(key, *ends) for key, ends in _SITE_RANGES.items()}
    if all(value is None for column in given.values() for value in column):
        raise InputError(f"{table.name} gives none of {', '.join(given)}. Add one, or remove it.")
    points = list(zip(given["longitude"], given["latitude"], strict=True))
    placed = [None not in point for point in points]
    if not all(placed) and any(point != (None, None) for point in points):
        raise table.fault(
            placed.index(False), "a coordinate is missing. Give both for every zone, or none."
        )
    zones = table.places("zone", names, _ZONES)
    rows = table.lookup(zones, range(len(names)), lambda zone: f"the zone {shown(names[zone])}")
    return {key: [column[row] for row in rows] for key, column in given.items()}


def _load(table: Columns, years: list[int], periods: list[str], zones: list[str]) -> Any:
    year, in_period = table.years(), table.places("period", periods, "the periods")
    keys = year, in_period, table.places("zone", zones, _ZONES)
    rows = table.lookup(
        list(zip(*keys, strict=True)),
        list(product(years, range(len(periods)), range(len(zones)))),
        lambda key: f"the zone {shown(zones[key[2]])} in {key[0]}, period {shown(periods[key[1]])}",
    )
    load = np.array(table.numbers("load_mw", 0, _MOST_MW))[rows]
    return load.reshape(len(years), len(periods), -1).tolist()


def _prices(table: Columns, years: list[int], periods: list[str]) -> Any:
    rows = table.lookup(
        list(zip(table.years(), table.places("period", periods, "the periods"), strict=True)),
        list(product(years, range(len(periods)))),
        lambda key: f"{key[0]}, period {shown(periods[key[1]])}",
    )
    columns = COLUMNS["prices"][0][2:]
    prices = np.array([table.numbers(name, -_MOST_PRICE, _MOST_PRICE) for name in columns]).T
    return prices[rows].reshape(len(years), len(periods), -1).tolist()


def _generators(
    table: Columns, years: list[int], periods: list[str], zones: list[str]
) -> list[Generator]:
    least, most = table.ordered("min_mw", "max_mw", _MOST_MW)
    only = table.places("period", periods, "the periods")
    units = _records(
        Generator,
        zone=table.places("zone", zones, _ZONES),
        name=table.text("name"),
        years=table.in_service(years),
        periods=[list(range(len(periods))) if period < 0 else [period] for period in only],
        min_mw=least,
        max_mw=most,
        co2_t_per_mwh=table.numbers("co2_t_per_mwh", 0, 5),
        cost_per_mwh=table.numbers("cost_per_mwh", -_MOST_PRICE, _MOST_PRICE),
    )
    # A row that was meant to replace another must not add to it.
    seen: dict[tuple[int, str, int, int], int] = {}
    for row, unit in enumerate(units):
        for year, period in product(unit.years, unit.periods):
            if seen.setdefault((unit.zone, unit.name, year, period), row) != row:
                raise table.fault(
                    row,
                    f"{shown(unit.name)} in {shown(zones[unit.zone])} stands twice for "
                    f"{years[year]}. End the earlier row with last_year, or use another name.",
                )
    return units


def _interties(table: Columns, years: list[int], zones: list[str]) -> list[Intertie]:
    bounds = {}
    for way in ("import", "export"):
        low, high = f"min_{way}_mw", f"max_{way}_mw"
        bounds[low], bounds[high] = table.ordered(low, high, _MOST_MW)
    zone = table.places("zone", zones, _ZONES)
    return _records(Intertie, zone=zone, years=table.in_service(years), **bounds)


def _records(kind: type[T], **columns: Sequence[Any]) -> list[T]:
    rows = zip(*columns.values(), strict=True)
    return [kind(**dict(zip(columns, row, strict=True))) for row in rows]


def _lines(table: Columns, years: list[int], zones: list[str]) -> list[Line]:
    starts, ends = _ends(table, zones)
    limits = table.numbers("limit_mw", 0, _MOST_MW)
    reverse = table.numbers("reverse_limit_mw", 0, _MOST_MW)
    kinds = [kind.lower() for kind in table.text("kind")]
    for row, kind in enumerate(kinds):
        if kind not in ("", "ac", "dc"):
            raise table.fault(row, f"kind is {shown(kind)}. Write ac or dc.")
    dc = [kind == "dc" for kind in kinds]
    names, count = [], Counter[str]()
    for start, end in zip(starts, ends, strict=True):
        count[name := f"{zones[start]} - {zones[end]}"] += 1
        names.append(name if count[name] == 1 else f"{name} ({count[name]})")
    found = _records(
        Line,
        name=names,
        start=starts,
        end=ends,
        years=table.in_service(years),
        limit_mw=limits,
        reverse_limit_mw=[a if b is None else b for a, b in zip(limits, reverse, strict=True)],
        resistance_pu=table.numbers("resistance_pu", 0, 10),
        reactance_pu=table.numbers("reactance_pu", 1e-6, 10, 0.0, unread=dc),
        dc=dc,
    )
    for row, line in enumerate(found):
        limit = max(line.limit_mw, line.reverse_limit_mw)
        if line.loss_per_mw2 * limit > _MOST_LOSS_SHARE:
            raise table.fault(
                row,
                f"the line would lose over half its power at {limit:,g} MW. Give its real limit, "
                "and resistance and reactance per unit on 100 MVA, not in ohms.",
            )
    return found


def _routes(table: Columns, zones: list[str]) -> list[Route]:
    pairs = list(zip(*_ends(table, zones), strict=True))
    table.rows_of(
        [tuple(sorted(pair)) for pair in pairs],
        lambda pair: f"the route between {shown(zones[pair[0]])} and {shown(zones[pair[1]])}",
    )
    return [
        Route(start=start, end=end, distance_km=km)
        for (a, b), km in zip(pairs, table.numbers("distance_km", 1, 1e4), strict=True)
        for start, end in ((a, b), (b, a))
    ]


def _refuse_islands(region: Region, file: str) -> None:
    for y, year in enumerate(region.years):
        joined = np.zeros((len(region.zones),) * 2, bool)
        for line in region.in_service(y).values():
            joined[line.start, line.end] |= line.limit_mw + line.reverse_limit_mw > 0
        count, part = connected_components(joined, directed=False)
        if count > 1:
            main = np.bincount(part).argmax()
            apart = [name for name, own in zip(region.names, part, strict=True) if own != main]
            for line in region.in_service(y).values():
                if part[line.start] != part[line.end]:
                    raise InputError(
                        f"{file}: in {year} the line {shown(line.name)} has a limit of 0, which "
                        f"cuts {listed(apart)} off. Give its limit in MW: 0 does not mean none."
                    )
            raise InputError(
                f"{file}: in {year} no line joins {listed(apart)} to the rest of the grid. Add a "
                "line that is in service then, or plan the island as a region of its own."
            )


def _ends(table: Columns, zones: list[str]) -> tuple[list[int], list[int]]:
    starts, ends = (table.places(column, zones, _ZONES) for column in ("from_zone", "to_zone"))
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if start == end:
            raise table.fault(row, f"both ends are in {shown(zones[start])}. Name two zones.")
    return starts, ends

"""Turn a region's tables into a Region, or say what is wrong with them."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from h2hub.errors import InputError
from h2hub.readers.request import shown
from h2hub.studies.transition import network
from h2hub.studies.transition.columns import COLUMNS, Columns
from h2hub.studies.transition.config import Transition
from h2hub.studies.transition.network import MOST_MW, ZONES, records
from h2hub.studies.transition.region import Generator, Intertie, Region, Zone

_MOST_PRICE = 1e8
_SITE_RANGES = {
    "max_added_mw_per_year": (0, MOST_MW),
    "max_electrolysis_mw": (0, MOST_MW),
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
        lines=network.lines(tables["lines"], years, names) if "lines" in tables else [],
        routes=network.routes(tables["routes"], names) if "routes" in tables else [],
    )
    network.refuse_islands(region, tables["lines"].name if "lines" in tables else "lines.csv")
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
    return records(Zone, name=names, vehicles=vehicles, growth_per_year=growth, **sites)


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
    rows = table.lookup(
        table.places("zone", names, ZONES),
        range(len(names)),
        lambda zone: f"the zone {shown(names[zone])}",
    )
    return {key: [column[row] for row in rows] for key, column in given.items()}


def _load(table: Columns, years: list[int], periods: list[str], zones: list[str]) -> Any:
    keys = zip(
        table.years(),
        table.places("period", periods, "the periods"),
        table.places("zone", zones, ZONES),
        strict=True,
    )
    rows = table.lookup(
        list(keys),
        list(product(years, range(len(periods)), range(len(zones)))),
        lambda key: f"the zone {shown(zones[key[2]])} in {key[0]}, period {shown(periods[key[1]])}",
    )
    load = np.array(table.numbers("load_mw", 0, MOST_MW))[rows]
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
    least, most = table.ordered("min_mw", "max_mw", MOST_MW)
    only = table.places("period", periods, "the periods")
    units = records(
        Generator,
        zone=table.places("zone", zones, ZONES),
        name=table.text("name"),
        years=table.in_service(years),
        periods=[list(range(len(periods))) if period < 0 else [period] for period in only],
        min_mw=least,
        max_mw=most,
        co2_t_per_mwh=table.numbers("co2_t_per_mwh", 0, 5),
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
        bounds[low], bounds[high] = table.ordered(low, high, MOST_MW)
    zone = table.places("zone", zones, ZONES)
    return records(Intertie, zone=zone, years=table.in_service(years), **bounds)

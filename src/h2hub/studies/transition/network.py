"""Read the lines and the truck routes, and check that the lines join every zone."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from scipy.sparse.csgraph import connected_components

from h2hub.errors import InputError
from h2hub.readers.request import listed, shown
from h2hub.studies.transition.columns import Columns
from h2hub.studies.transition.losses import loss_per_mw2
from h2hub.studies.transition.region import Line, Region, Route

T = TypeVar("T")
MOST_MW = 1e6
ZONES = "the zones of the fleet table"
_MOST_LOSS_SHARE = 0.5


def records(kind: type[T], **columns: Sequence[Any]) -> list[T]:
    rows = zip(*columns.values(), strict=True)
    return [kind(**dict(zip(columns, row, strict=True))) for row in rows]


def lines(table: Columns, years: list[int], zones: list[str]) -> list[Line]:
    starts, ends = _ends(table, zones)
    limits = table.numbers("limit_mw", 0, MOST_MW)
    reverse = table.numbers("reverse_limit_mw", 0, MOST_MW)
    names, count = [], Counter[str]()
    for start, end in zip(starts, ends, strict=True):
        count[name := f"{zones[start]} - {zones[end]}"] += 1
        names.append(name if count[name] == 1 else f"{name} ({count[name]})")
    found = records(
        Line,
        name=names,
        start=starts,
        end=ends,
        years=table.in_service(years),
        limit_mw=limits,
        reverse_limit_mw=[a if b is None else b for a, b in zip(limits, reverse, strict=True)],
        resistance_pu=table.numbers("resistance_pu", 0, 10),
        reactance_pu=table.numbers("reactance_pu", 1e-6, 10),
    )
    for row, line in enumerate(found):
        limit = max(line.limit_mw, line.reverse_limit_mw)
        if loss_per_mw2(line) * limit > _MOST_LOSS_SHARE:
            raise table.fault(
                row,
                f"the line would lose over half its power at {limit:,g} MW. Give its real limit, "
                "and resistance and reactance per unit on 100 MVA, not in ohms.",
            )
    return found


def routes(table: Columns, zones: list[str]) -> list[Route]:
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


def refuse_islands(region: Region, file: str) -> None:
    for y, year in enumerate(region.years):
        joined = np.zeros((len(region.zones),) * 2, bool)
        for line in region.in_service(y).values():
            joined[line.start, line.end] |= line.limit_mw + line.reverse_limit_mw > 0
        count, part = connected_components(joined, directed=False)
        if count > 1:
            main = np.bincount(part).argmax()
            apart = [name for name, own in zip(region.names, part, strict=True) if own != main]
            raise InputError(
                f"{file}: in {year} no line joins {listed(apart)} to the rest of the grid. Add a "
                "line that is in service then, or plan the island as a region of its own."
            )


def _ends(table: Columns, zones: list[str]) -> tuple[list[int], list[int]]:
    starts, ends = (table.places(column, zones, ZONES) for column in ("from_zone", "to_zone"))
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if start == end:
            raise table.fault(row, f"both ends are in {shown(zones[start])}. Name two zones.")
    return starts, ends

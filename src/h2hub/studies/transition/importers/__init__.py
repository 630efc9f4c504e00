"""Turn a grid that the user already has into a region's tables, and say what was assumed."""

from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.output import write_csv, write_text
from h2hub.readers.request import listed, shown
from h2hub.readers.table import read_table
from h2hub.readers.words import fold
from h2hub.studies.transition.adequacy import check_base_load
from h2hub.studies.transition.case import Case
from h2hub.studies.transition.config import Folder, Transition
from h2hub.studies.transition.importers.matpower import read_matpower
from h2hub.studies.transition.importers.network import Network, region_tables
from h2hub.studies.transition.importers.pypsa import read_pypsa
from h2hub.studies.transition.reading import read_region
from h2hub.studies.transition.sources import open_tables


def import_grid(grid: Path, zones: Path | None, folder: Path) -> list[str]:
    """Write the tables into `folder`, and beside it assumptions.txt, whose lines are returned.

    `grid` is a MATPOWER case or a PyPSA CSV folder. `zones` has the columns `bus` and `zone`.
    """
    if not grid.exists():
        raise InputError(f"--grid: {grid} does not exist. Name a MATPOWER case or a PyPSA folder.")
    if folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder} is not empty, and is left as it is. Choose another folder.")
    network = read_pypsa(grid) if grid.is_dir() else read_matpower(grid)
    for name, table in region_tables(network, _zone_of(network, zones)).items():
        write_csv(folder / f"{name}.csv", table)
    try:
        settings = Transition(region=Folder(path=str(folder)))
        check_base_load(Case(read_region(open_tables(settings).tables, settings), settings))
    except InputError as error:
        network.notes.append(f"TO MEND BEFORE A RUN: {error}")
    write_text(folder.with_name("assumptions.txt"), "".join(f"{x}\n" for x in network.notes))
    return network.notes


def _own_zones(network: Network) -> dict[str, str]:
    """The model has no negative reactance, so the buses of such a branch share the first's name."""
    buses, negative = network.buses.index, network.branches.query("reactance_pu < 0")
    ends = [buses.get_indexer(negative[end]) for end in ("bus0", "bus1")]
    joined = coo_array((np.ones(len(negative)), ends), shape=(len(buses), len(buses)))
    groups = connected_components(joined, directed=False)[1]
    network.note(
        len(negative),
        "{} branch(es) have a negative reactance, as a series capacitor does. Their buses share a "
        "zone, named after the first.",
    )
    return dict(buses.to_series().groupby(groups).transform("first"))


def _zone_of(network: Network, path: Path | None) -> dict[str, str]:
    buses = list(network.buses.index)
    if path is None:
        network.notes.append("Each bus is a zone. --zones groups them, which solves faster.")
        return _own_zones(network)
    if not path.is_file():
        raise InputError(f"--zones: {path} is not a file. Name a table of bus and zone.")
    table = read_table(TableFile(path=str(path)), "--zones", ("bus", "zone"))
    zones: dict[str, str] = {}
    spelled: dict[str, str] = {}
    for row, (bus, zone) in enumerate(zip(table.text("bus"), table.text("zone"), strict=True)):
        if bus not in network.buses.index:
            with suppress(ValueError):  # A spreadsheet may have written 7 as 7.0.
                bus = f"{float(bus):.15g}"
        zone = spelled.setdefault(fold(zone), zone)
        if zone and zones.setdefault(bus, zone) != zone:
            raise InputError(f"{table.locate(row)}: the bus {shown(bus)} has two zones. Keep one.")
    if missing := [bus for bus in buses if bus not in zones]:
        raise InputError(f"{table.name} gives no zone for the bus {listed(missing)}. Add it.")
    if others := [bus for bus in zones if bus not in network.buses.index]:
        network.notes.append(f"{table.name}: {listed(others)} is no electric bus in service.")
    sizes = Counter(zones[bus] for bus in buses)
    if len(sizes) < len(buses) and (alone := [zone for zone in sizes if sizes[zone] == 1]):
        network.notes.append(f"{table.name}: the zone {listed(alone)} has one bus. Is it mistyped?")
    return {bus: zones[bus] for bus in buses}

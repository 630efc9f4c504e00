"""Read the folder that PyPSA's export_to_csv_folder writes, in which defaults are left out."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.readers.documents import Document, find_encoding
from h2hub.readers.request import Request, listed, shown
from h2hub.readers.sheet import trim
from h2hub.studies.transition.case import BASE_MVA
from h2hub.studies.transition.importers.network import OFF_PEAK_HOURS, Network, dc_branches

_ELECTRIC = ("", "ac", "dc", "electricity", "low voltage")
_LEFT_OUT = ("storage_units", "stores", "shunt_impedances", "processes", "global_constraints")


class _Components:
    """The active rows of one of PyPSA's tables."""

    def __init__(self, folder: Path, name: str, weights: pd.Series):
        self.path, self._weights = folder / f"{name}.csv", weights
        rows = _read(self.path)
        if rows.index.has_duplicates:
            twice = rows.index[rows.index.duplicated()][0]
            raise InputError(f"{self.path}: {shown(twice)} stands twice. Keep one row.")
        self.rows, self._names = rows, rows.index
        self.rows = rows[self.flag("active", True)]

    def text(self, column: str, default: str = "") -> pd.Series:
        """A column as it is written."""
        return self.rows.get(column, pd.Series("", self.rows.index)).replace("", default)

    def flag(self, column: str, default: bool = False) -> pd.Series:
        """A column of true and false."""
        return self.text(column, str(default)).str.lower().isin(("true", "1", "1.0"))

    def buses(self, column: str, known: pd.Index) -> pd.Series:
        """A column of the names of buses."""
        if len(wrong := (names := self.text(column))[~names.isin(known)]):
            raise InputError(
                f"{self.path}: {column} of {shown(wrong.index[0])} is not in buses.csv. Correct it."
            )
        return names

    def number(self, column: str, default: float) -> pd.Series:
        """An attribute, as its mean over the chosen snapshots where it varies in time."""
        values = _numbers(self.text(column), self.path).fillna(default)
        if (path := self.path.with_stem(f"{self.path.stem}-{column}")).exists():
            if len(series := _read(path, series=True)) != len(self._weights):
                raise InputError(f"{path} and snapshots.csv differ in length. Export them again.")
            if len(unknown := series.columns.difference(self._names)) and len(self._names):
                raise InputError(
                    f"{path}: {listed(unknown)} is not in {self.path.name}. Export both again."
                )
            weights = self._weights.to_numpy()
            for name in series.columns.intersection(values.index):
                varying = _numbers(series[name], path).fillna(values[name])
                values[name] = np.average(varying[weights > 0], weights=weights[weights > 0])
        return values

    def size(self, column: str) -> pd.Series:
        """`p_nom` or `s_nom`, as optimised if the network was solved with it extendable."""
        solved = self.flag(f"{column}_extendable") & (f"{column}_opt" in self.rows)
        return self.number(f"{column}_opt", 0).where(solved, self.number(column, 0))


def read_pypsa(folder: Path) -> Network:
    """The electric part of a network, with time series as their off-peak means."""
    if not (folder / "buses.csv").is_file():
        raise InputError(f"{folder} has no buses.csv. Write it with export_to_csv_folder.")
    for kind in ("investment_periods", "scenarios"):
        if len(_read(folder / f"{kind}.csv")) > 1:
            raise InputError(f"{folder} has several {kind.replace('_', ' ')}. Export one of them.")
    weights, when = _weights(folder / "snapshots.csv")
    names = "buses", "loads", "generators", "carriers", "lines", "transformers", "links"
    buses, loads, units, carriers, lines, transformers, links = (
        _Components(folder, name, weights) for name in names
    )
    known = buses.rows.index
    branches = pd.concat([_passive(lines, buses), _passive(transformers, buses)])
    wired = known.isin([*branches["bus0"], *branches["bus1"]])
    electric = known[buses.text("carrier").str.lower().isin(_ELECTRIC) | wired]
    ends = {end: links.buses(end, known) for end in ("bus0", "bus1")}
    joining = ends["bus0"].isin(electric) & ends["bus1"].isin(electric)
    mw, lost = links.size("p_nom"), (1 - links.number("efficiency", 1)).clip(0, 1)
    limits = mw * links.number("p_max_pu", 1), (-mw * links.number("p_min_pu", 0)).fillna(0)
    built = pd.concat([branches[branches["limit_mw"] > 0], dc_branches(*limits, lost, **ends)])

    demand = -loads.number("sign", -1) * loads.number("p_set", 0)
    table = pd.DataFrame({"load_mw": demand.groupby(loads.buses("bus", known)).sum()}, electric)
    east, north = buses.number("x", 0)[electric], buses.number("y", 0)[electric]
    if (east.any() or north.any()) and east.abs().max() <= 180 and north.abs().max() <= 90:
        table = table.assign(longitude=east, latitude=north)
    generators = _generators(units, carriers, known)
    network = Network(
        str(folder),
        table.fillna(0),
        generators[generators["bus"].isin(electric)],
        built[built["bus0"].isin(electric) & built["bus1"].isin(electric)],
        [f"Load, availability and costs are means over {when}."],
    )
    network.notes.append(
        "What is extendable has its optimised size, or p_nom or s_nom if the network is unsolved. "
        "Committable units have no minimum. Build years, ramps and energy limits are left out."
    )
    sizeless = len(branches) + len(links.rows) - len(built) + (generators["max_mw"] == 0).sum()
    network.note(sizeless, "{} branch(es) or generator(s) have a size of 0, and are left out.")
    network.note(joining.sum(), "{} link(s) become DC lines, with their efficiency at their limit.")
    network.note(
        len(known) - len(electric),
        f"{{}} bus(es) of other carriers are left out with all that is on them, and so are "
        f"{(~joining).sum()} link(s) to them, even those that are power plants or loads.",
    )
    if files := [f"{name}.csv" for name in _LEFT_OUT if len(_read(folder / f"{name}.csv"))]:
        network.notes.append(f"{listed(files)} is left out, with any inflow of reservoirs.")
    return network


def _generators(units: _Components, carriers: _Components, buses: pd.Index) -> pd.DataFrame:
    sign, size = units.number("sign", 1), units.size("p_nom")
    least = (size * units.number("p_min_pu", 0)).fillna(0).mask(units.flag("committable"), 0)
    most = (size * units.number("p_max_pu", 1)).fillna(0)
    quadratic = units.number("marginal_cost_quadratic", 0) * (least + most)
    # With no emissions in the whole table, the network's author did not model them.
    per_fuel = carriers.number("co2_emissions", 0 if "co2_emissions" in carriers.rows else np.nan)
    co2 = units.text("carrier").map(per_fuel).astype(float) / units.number("efficiency", 1)
    return pd.DataFrame(
        {
            "name": units.rows.index,
            "bus": units.buses("bus", buses),
            "min_mw": np.minimum(sign * least, sign * most),
            "max_mw": np.maximum(sign * least, sign * most),
            "cost_per_mwh": (units.number("marginal_cost", 0) + quadratic.fillna(0)) / sign,
            "co2_t_per_mwh": co2 / sign,
        }
    )


def _passive(branches: _Components, buses: _Components) -> pd.DataFrame:
    """Lines are in ohms, and transformers per unit of their own rating."""
    ends = {end: branches.buses(end, buses.rows.index) for end in ("bus0", "bus1")}
    r, x = branches.number("r", 0), branches.number("x", 0)
    if len(typed := x.index[(branches.text("type") != "") & (x == 0)]):
        raise InputError(
            f"{branches.path}: {listed(list(typed))} has a type and no reactance. Call "
            "n.calculate_dependent_values() before the export."
        )
    if branches.path.stem == "lines":
        base = ends["bus0"].map(buses.number("v_nom", 1)).astype(float) ** 2
    else:
        base = branches.number("s_nom", 0) / branches.number("tap_ratio", 1)
    limit = branches.size("s_nom") * branches.number("s_max_pu", 1)
    if len(wrong := limit.index[(limit > 0) & ~(base > 0)]):
        raise InputError(f"{branches.path}: {shown(wrong[0])} has no v_nom or s_nom. Give one.")
    table = pd.DataFrame(ends | {"limit_mw": limit, "reverse_limit_mw": limit})
    dc = ends["bus0"].map(buses.text("carrier")) == "DC"
    return table.assign(resistance_pu=BASE_MVA * r / base, reactance_pu=BASE_MVA * x / base, dc=dc)


def _weights(path: Path) -> tuple[pd.Series, str]:
    """Each snapshot's weight, which is 0 outside the off-peak hours if their clock is known."""
    rows = _read(path)
    column = next((name for name in ("generators", "weightings") if name in rows), None)
    weights = _numbers(rows[column], path) if column else pd.Series(1.0, rows.index)
    if len(rows) and not ((weights >= 0).all() and weights.any()):
        raise InputError(f"{path}: a weighting is missing or negative, or all are 0. Correct it.")
    stamps = next((rows[name] for name in ("snapshot", "timestep") if name in rows), rows.index)
    hours = pd.Series(stamps).astype(str).str.extract(r"\d[ T](\d\d):\d\d")[0].astype(float)
    if (night := weights * hours.isin(OFF_PEAK_HOURS).to_numpy()).any():
        return (
            night,
            f"the {(night > 0).sum():,} snapshot(s) from 23:00 to 07:00, as they are stamped",
        )
    return weights, "all snapshots, as none is known to be off-peak"


def _read(path: Path, *, series: bool = False) -> pd.DataFrame:
    """By name, also as a spreadsheet saves it again. A series' columns are names, not attributes.

    The general reader would have to guess at a header of numbers, and takes fewer columns.
    """
    if not path.exists():
        return pd.DataFrame(index=pd.Index([], dtype=str))
    request = Request(TableFile(path=str(path)), "--grid")
    encoding = find_encoding(Document(str(path), path), request)
    try:
        with path.open(encoding=encoding) as file:
            separator = max(",;\t", key=file.readline().count)
        options = {"keep_default_na": False, "skipinitialspace": True, "encoding": encoding}
        table = pd.read_csv(path, sep=separator, header=None, dtype=str, **options).fillna("")
    except ValueError as error:
        raise InputError(f"Cannot read {path} ({str(error).strip()}). Export it again.") from None
    table = table.apply(lambda cells: cells.str.strip())
    filled = table != ""
    table = table.loc[filled.any(axis=1), filled.any() | (table.columns == 0)]
    if table.empty:
        return pd.DataFrame(index=pd.Index([], dtype=str))
    if not series:  # As in the table of zones, whose names must match these.
        table = table.map(trim)
    names = pd.Index(table.iloc[0].map(trim))
    table = table[1:].set_axis(names if series else names.str.lower().str.replace(" ", "_"), axis=1)
    if separator == ";":
        table = table.replace(r"^(-?\d+),(\d+(?:[eE][-+]?\d+)?)$", r"\1.\2", regex=True)
    key = "name" if "name" in table and not series else table.columns[0]
    if table.columns.has_duplicates or not (series or re.fullmatch(r"\w*", key)):
        raise InputError(f"{path}: its first line is not a header of PyPSA's. Export it again.")
    return table.set_index(key, drop=key == "name" or series).rename_axis(None)


def _numbers(cells: pd.Series, path: Path) -> Any:
    values = pd.to_numeric(cells, errors="coerce").astype(float)
    if len(wrong := cells[values.isna() & ~cells.str.lower().isin(("", "nan"))]):
        raise InputError(
            f"{path}: {cells.name} of {shown(wrong.index[0])} is {shown(wrong.iloc[0])}. "
            "Give a number."
        )
    return values

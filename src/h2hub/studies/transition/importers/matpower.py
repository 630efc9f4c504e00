"""Read a MATPOWER case: an .m file of plain matrices, which is never run, or a .mat file."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import loadmat

from h2hub.errors import InputError
from h2hub.readers.request import shown
from h2hub.studies.transition.case import BASE_MVA
from h2hub.studies.transition.importers.network import Network, dc_branches

# The columns that are read, by MATPOWER's names and numbers.
_COLUMNS = {
    "bus": {"BUS_I": 1, "BUS_TYPE": 2, "PD": 3, "GS": 5},
    "gen": {"GEN_BUS": 1, "GEN_STATUS": 8, "PMAX": 9, "PMIN": 10},
    "branch": {"F_BUS": 1, "T_BUS": 2, "BR_R": 3, "BR_X": 4, "RATE_A": 6, "TAP": 9, "STATUS": 11},
    "dcline": {"F_BUS": 1, "T_BUS": 2, "STATUS": 3, "PMIN": 10, "PMAX": 11, "LOSS1": 17},
}
_FIELDS = "|".join((*_COLUMNS, "baseMVA", "gencost", "genfuel"))
_ISOLATED, _PIECEWISE, _POLYNOMIAL = 4, 1, 2
_CO2_T_PER_MWH = {"coal": 1.0, "lignite": 1.2, "ng": 0.45, "oil": 0.8, "dfo": 0.8, "rfo": 0.8}
_CO2_T_PER_MWH |= dict.fromkeys(("hydro", "nuclear", "solar", "wind", "geothermal"), 0.0)
_SAVE = "Load it in MATPOWER, and write it with savecase."


def read_matpower(path: Path) -> Network:
    """The buses, generators and branches that are in service."""
    case = _from_mat(path) if path.suffix.lower() == ".mat" else _from_text(path)
    if missing := [x for x in ("baseMVA", "bus", "gen") if not _matrix(case, x, path).size]:
        raise InputError(
            f"{path} has no {missing[0]}, and so is no MATPOWER case. Name an .m or .mat file, or "
            "a PyPSA folder."
        )
    if not 0 < (base := _matrix(case, "baseMVA", path).flat[0]) < np.inf:
        raise InputError(f"{path}: baseMVA is {base:g}. Give a positive number.")
    bus, gen, branch, dc = (_table(case, name, path) for name in _COLUMNS)
    if (twice := bus["BUS_I"].duplicated()).any():
        raise InputError(f"{path}: the bus {bus['BUS_I'][twice].iloc[0]} stands twice. Keep one.")
    fuels = np.ravel(case.get("genfuel", []))
    gen["co2"] = pd.Series([_CO2_T_PER_MWH.get(str(x).strip().lower()) for x in fuels], dtype=float)
    gen["cost"] = _costs(case, gen, path)

    def in_service(name: str, table: pd.DataFrame, status: str) -> pd.DataFrame:
        ends = table.filter(regex="_BUS$")
        if (unknown := ~ends.isin(set(bus["BUS_I"])).all(axis=1)).any():
            raise InputError(
                f"{path}: row {unknown.argmax() + 1} of {name} names a bus that is not in bus. "
                "Correct it."
            )
        return table[(table[status] > 0) & ends.isin(set(live["BUS_I"])).all(axis=1)]

    live, count = bus[bus["BUS_TYPE"] != _ISOLATED], sum(map(len, (bus, gen, branch, dc)))
    gen = in_service("gen", gen, "GEN_STATUS")
    branch, dc = in_service("branch", branch, "STATUS"), in_service("dcline", dc, "STATUS")
    rating = branch["RATE_A"].where(branch["RATE_A"] > 0, np.inf)
    scale = branch["TAP"].replace(0, 1) * BASE_MVA / base
    lines = {"bus0": branch["F_BUS"], "bus1": branch["T_BUS"], "dc": False}
    lines |= {"limit_mw": rating, "reverse_limit_mw": rating}
    lines |= {"resistance_pu": branch["BR_R"] * scale, "reactance_pu": branch["BR_X"] * scale}
    links = dc_branches(dc["PMAX"], -dc["PMIN"], dc["LOSS1"], bus0=dc["F_BUS"], bus1=dc["T_BUS"])
    units = {"name": [f"gen {row + 1}" for row in gen.index], "bus": gen["GEN_BUS"]}
    units |= {"min_mw": gen["PMIN"], "max_mw": gen["PMAX"]}
    network = Network(
        str(path),
        live.set_index("BUS_I").eval("PD + GS").to_frame("load_mw"),
        pd.DataFrame(units | {"cost_per_mwh": gen["cost"], "co2_t_per_mwh": gen["co2"]}),
        pd.concat([pd.DataFrame(lines), links]),
        ["The case's one load stands for the off-peak mean. If it is a peak, lower load.csv."],
    )
    out = count - sum(map(len, (live, gen, branch, dc)))
    network.note(out, "{} bus(es), generator(s) or branch(es) are out of service, and left out.")
    network.note(
        gen["cost"].count(),
        "{} generator(s) cost the mean slope of their gencost from PMIN to PMAX, without fixed "
        "or start-up costs.",
    )
    network.note(gen["cost"].isna().sum(), "{} generator(s) have no gencost, and get the price.")
    network.note(gen["co2"].count(), "{} generator(s) emit what is typical of their genfuel.")
    network.note(len(dc), "{} DC line(s) lose LOSS1 at their limit, and have no least flow.")
    return network


def _table(case: dict[str, Any], name: str, path: Path) -> pd.DataFrame:
    columns, matrix = _COLUMNS[name], _matrix(case, name, path)
    if matrix.shape[1] < (wanted := max(columns.values())):
        if matrix.size:
            raise InputError(f"{path}: {name} has fewer than {wanted} columns. {_SAVE}")
        matrix = np.empty((0, wanted))
    table = pd.DataFrame({column: matrix[:, at - 1] for column, at in columns.items()})
    for column, values in table.items():
        wrong = values.isna() if column in ("PMAX", "PMIN", "RATE_A") else ~np.isfinite(values)
        if wrong.any():
            raise InputError(
                f"{path}: row {wrong.argmax() + 1} of {name} has no {column}. Give it."
            )
        if column == "BUS_I" or column.endswith("_BUS"):
            table[column] = values.map("{:.0f}".format).astype(str)
    return table


def _matrix(case: dict[str, Any], name: str, path: Path) -> np.ndarray:
    try:
        return np.atleast_2d(np.array(case.get(name, []), float))
    except (TypeError, ValueError):
        raise InputError(f"{path}: {name} is no matrix with rows of one length. {_SAVE}") from None


def _costs(case: dict[str, Any], gen: pd.DataFrame, path: Path) -> Any:
    """Rows beyond the generators' are for reactive power."""
    if not (rows := _matrix(case, "gencost", path)).size:
        return np.nan
    if len(rows) < len(gen) or rows.shape[1] < 5:
        raise InputError(f"{path}: gencost has no whole row for each generator. Add them.")
    costs = []
    for index, (row, low, high) in enumerate(zip(rows, gen["PMIN"], gen["PMAX"], strict=False)):
        model, size = row[0], row[3] * (2 if row[0] == _PIECEWISE else 1)
        known = model in (_PIECEWISE, _POLYNOMIAL) and 0 <= size <= len(row) - 4
        terms = row[4 : 4 + int(size)] if known else row
        if not known or not np.isfinite(terms).all():
            raise InputError(f"{path}: row {index + 1} of gencost is no cost curve. Correct it.")
        low = max(low, 0)
        ends = np.array([low if low < high else 0, high if 0 < high < np.inf else low + 1])
        if model == _PIECEWISE and len(terms) > 2:
            mw = terms[::2]
            # Beyond its points the curve is not known, and a flat end would lower the slope.
            inside = np.clip(ends, mw[0], mw[-1])
            ends = inside if np.ptp(inside) else mw[[0, -1]]
            totals = np.interp(ends, mw, terms[1::2])
        else:
            totals = np.polyval(terms if model == _POLYNOMIAL else [0], ends)
        costs.append((totals[1] - totals[0]) / (np.ptp(ends) or 1))
    return costs


def _from_text(path: Path) -> dict[str, Any]:
    text = path.read_text("utf-8-sig", errors="replace")
    text = re.sub(r"(?ms)^[ \t]*%\{[ \t]*$.*?(^[ \t]*%\}[ \t]*$|\Z)", "", text)
    text = re.sub(r"('[^'\n]*')|[%#].*|\.\.\..*\n", lambda found: found[1] or " ", text)
    case: dict[str, Any] = {}
    # Some cases convert ohms or kW by code after their matrices, which must not pass unseen.
    statement = rf"(?m)(?:^|[;,])[ \t]*(?:\w+\.)?({_FIELDS})\b[ \t]*(\([^=\n]*)?=\s*"
    plain = re.compile(r"(\[[^\]]*\]|\{[^}]*\}|[\d.eE+-]+)[ \t]*(?:[;,\n]|\Z)")
    for found in re.finditer(statement, text):
        name, value = found[1], plain.match(text, found.end())
        if found[2] or name in case or not value:
            raise InputError(f"{path} computes {name} by code, which is not run here. {_SAVE}")
        rows = [x.replace(",", " ").split() for x in re.split(r"[;\n]", value[1].strip("[]"))]
        if name == "genfuel":
            case[name] = re.findall(r"'([^']*)'", value[1])
        else:
            case[name] = [[_number(cell, name, path) for cell in row] for row in rows if row]
    return case


def _number(cell: str, name: str, path: Path) -> float:
    try:
        return float(cell)
    except ValueError:
        raise InputError(f"{path}: {shown(cell)} in {name} is not a number. {_SAVE}") from None


def _from_mat(path: Path) -> dict[str, Any]:
    try:
        content = loadmat(path, simplify_cells=True)
    except Exception as error:  # SciPy raises many kinds for a damaged file.
        raise InputError(f"Cannot read {path} ({error}). Save it with -v7, or as .m.") from None
    return next((x for x in content.values() if isinstance(x, dict) and "bus" in x), content)

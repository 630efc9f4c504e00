"""A grid by bus, whatever its format, and its reduction to the tables of a region by zone."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from h2hub.errors import InputError
from h2hub.readers.request import listed, shown
from h2hub.studies.transition.case import BASE_MVA, Line
from h2hub.studies.transition.sources import PLACEHOLDER

OFF_PEAK_HOURS = (23, 0, 1, 2, 3, 4, 5, 6)
_PERIOD, _YEARS = "off-peak", range(2030, 2036)
_VEHICLES_PER_MW, _KM_PER_LITRE, _CO2_T_PER_MWH, _PRICE_PER_MWH = 500, 11.5, 0.5, 30
_LEAST_REACTANCE_PU, _MOST_PU = 1e-5, 1e6
_MOST_RADIANS, _MOST_LOSS_SHARE, _MOST_MW = 0.5, 0.4, 1e6


@dataclass
class Network:
    """What is in service. Impedances are per unit on 100 MVA, and NaN is unknown."""

    source: str
    buses: pd.DataFrame
    """By name: load_mw, and perhaps longitude and latitude."""
    generators: pd.DataFrame
    """name, bus, min_mw, max_mw, cost_per_mwh, co2_t_per_mwh."""
    branches: pd.DataFrame
    """bus0, bus1, limit_mw, reverse_limit_mw, resistance_pu, reactance_pu, dc."""
    notes: list[str]

    def note(self, count: float, text: str) -> None:
        """Say what was assumed, if it concerns anything. `text` has a place for the count."""
        if count:
            self.notes.append(text.format(f"{count:,.6g}"))


def region_tables(network: Network, zone_of: dict[str, str]) -> dict[str, pd.DataFrame]:
    """The region's tables by name. What is assumed joins the network's notes."""
    by_zone = network.buses.groupby(network.buses.index.map(zone_of).rename("zone"), sort=False)
    load = by_zone["load_mw"].sum()
    if not (load > 0).any():
        raise InputError(f"{network.source} has no load. Give a grid with its demand.")
    units = _generation(network, zone_of, load)
    load = load.clip(lower=0)
    when = pd.DataFrame({"year": _YEARS, "period": _PERIOD})
    price = _marginal_cost(units, load.sum())
    prices = {f"{kind}price_per_mwh": price for kind in ("", "import_", "export_")}
    fleet = (load * _VEHICLES_PER_MW).clip(upper=1e10).round().rename("vehicles").reset_index()
    made_up = {
        "years": when[["year"]].assign(petrol_km_per_litre=_KM_PER_LITRE),
        "fleet": fleet.assign(growth_per_year=0),
        "prices": when.assign(**prices),
    }
    tables = {name: table.assign(origin=PLACEHOLDER) for name, table in made_up.items()} | {
        "periods": pd.DataFrame({"period": [_PERIOD], "hours_per_year": 365 * len(OFF_PEAK_HOURS)}),
        "load": load.reset_index().merge(when, how="cross").assign(origin="imported"),
        "generation": units,
    }
    if len(lines := _lines(network, zone_of, by_zone.size(), units["max_mw"].sum())):
        tables["lines"] = lines
    if "longitude" in network.buses:
        tables["zones"] = by_zone[["longitude", "latitude"]].mean().reset_index()
    network.notes += [
        f"The plan runs from {_YEARS[0]} to {_YEARS[-1]} on one period of {len(OFF_PEAK_HOURS)} "
        "hours a day, with the same load and grid in every year.",
        f"PLACEHOLDERS to replace: fleet.csv has {_VEHICLES_PER_MW} vehicles per MW of load, "
        f"years.csv {_KM_PER_LITRE} km per litre, and prices.csv {price:.4g} per MWh, which prices "
        "the break-even plant and any generator without a cost of its own.",
        "Costs are in the grid's own money: set currency to it.",
        "There are no interties, truck routes or building limits. Add any as tables.",
    ]
    return tables


def _generation(network: Network, zone_of: dict[str, str], load: pd.Series) -> pd.DataFrame:
    units = network.generators.assign(zone=network.generators["bus"].map(zone_of))
    network.note(
        (units["min_mw"] < 0).sum(), "{} generator(s) can also take power, which is left out."
    )
    units = units[units["max_mw"] > 0].assign(origin="imported")
    if units.empty:
        raise InputError(f"{network.source} has no generator with a size. Give the sizes.")
    units["max_mw"] = units["max_mw"].clip(upper=_MOST_MW)
    units["min_mw"] = units["min_mw"].clip(0, units["max_mw"])
    network.note(units["min_mw"].sum(), "Minimum outputs of {} MW must run, as no unit can stop.")
    network.note(
        (unknown := units["co2_t_per_mwh"].isna()).sum(),
        f"PLACEHOLDERS to replace: {{}} generator(s) of unknown fuel emit {_CO2_T_PER_MWH} t of "
        "CO2 per MWh in generation.csv.",
    )
    units.loc[unknown, ["co2_t_per_mwh", "origin"]] = _CO2_T_PER_MWH, f"CO2: {PLACEHOLDER}"
    feeding = -load[load < 0]
    network.note(len(feeding), "{} zone(s) have a negative load, which becomes must-run output.")
    fed = pd.DataFrame({"min_mw": feeding, "max_mw": feeding}).reset_index()
    fed = fed.assign(name="negative load", cost_per_mwh=0.0, co2_t_per_mwh=0.0, origin="imported")
    columns = ["zone", "name", "min_mw", "max_mw", "cost_per_mwh", "co2_t_per_mwh", "origin"]
    return pd.concat([units, fed], ignore_index=True)[columns]


def _marginal_cost(units: pd.DataFrame, load_mw: float) -> float:
    """Of the last generator that the load needs, in order of cost and with no lines.

    If that one is free, of the next that is not: a mean surplus of wind is no price for all hours.
    """
    ordered = units.dropna(subset="cost_per_mwh").sort_values("cost_per_mwh")
    made = units["min_mw"].sum() + (ordered["max_mw"] - ordered["min_mw"]).cumsum()
    enough = ordered["cost_per_mwh"][(made >= load_mw) & (ordered["cost_per_mwh"] > 0)]
    return float(enough.iloc[0]) if len(enough) else _PRICE_PER_MWH


def _lines(
    network: Network, zone_of: dict[str, str], sizes: pd.Series, generation_mw: float
) -> pd.DataFrame:
    """Branches between two single buses stay as they are. Others join in one line per border."""
    borders: dict[tuple[str, str, bool, int], list[Any]] = {}
    inside = 0
    for index, branch in enumerate(network.branches.to_dict("records")):
        start, end, dc = zone_of[branch["bus0"]], zone_of[branch["bus1"]], branch["dc"]
        alone = index if dc or sizes[start] == sizes[end] == 1 else -1
        limits = [branch["limit_mw"], branch["reverse_limit_mw"]]
        if (end, start, dc, alone) in borders:
            start, end, limits = end, start, limits[::-1]
        impedance = complex(
            max(branch["resistance_pu"], 0), branch["reactance_pu"] or _LEAST_REACTANCE_PU
        )
        if start != end and not abs(impedance) < _MOST_PU:
            raise InputError(
                f"{network.source}: the branch from {shown(branch['bus0'])} to "
                f"{shown(branch['bus1'])} has no usable impedance. Check its values and voltage."
            )
        if start == end:
            inside += 1
        else:
            borders.setdefault((start, end, dc, alone), []).append((*limits, impedance))
    network.note(inside, "{} branch(es) inside zones are left out, with their limits and losses.")
    network.note(
        sum(len(parts) for parts in borders.values() if len(parts) > 1),
        "{} branches join in parallel, as one line for each border, with their ratings added. "
        "That overstates what a border can carry: enter its transfer limit if you know it.",
    )
    rows = [_line(*key[:3], parts, generation_mw) for key, parts in borders.items()]
    if capped := [f"{x['from_zone']} - {x['to_zone']}" for x in rows if x["origin"] != "imported"]:
        network.notes.append(
            f"{len(capped)} line(s) have no rating, or one that they cannot carry: "
            f"{listed(capped)}. Their limit is the flow at an angle of {_MOST_RADIANS} rad or "
            "less. Enter real limits: wide ones overstate the losses of small flows."
        )
    network.notes.append(
        "A rating in MVA is a limit in MW, with no margin for outages. Reactive power, voltage "
        "and phase shifts are left out."
    )
    return pd.DataFrame(rows)


def _line(start: str, end: str, dc: bool, parts: list[Any], generation_mw: float) -> dict[str, Any]:
    forward, back, impedances = zip(*parts, strict=True)
    admittance = sum(1 / impedance for impedance in impedances)
    if not dc and admittance.imag >= 0:
        raise InputError(
            f"The branch from {shown(start)} to {shown(end)} has a negative reactance, as a series "
            "capacitor does. Put both its buses in one zone with --zones."
        )
    joint = 1 / admittance
    values = {
        "resistance_pu": abs(joint.real),
        "reactance_pu": max(joint.imag, _LEAST_REACTANCE_PU),
    }
    line = Line.model_construct(None, **values, dc=dc)
    with np.errstate(divide="ignore"):
        most = min(_MOST_LOSS_SHARE / np.float64(line.loss_per_mw2), _MOST_MW)
    stable = np.inf if dc else _MOST_RADIANS * line.mw_per_radian
    given = sum(forward), sum(back)
    limits = [mw if mw <= most else min(most, stable, generation_mw) for mw in given]
    return {
        "from_zone": start,
        "to_zone": end,
        "kind": "dc" if dc else "ac",
        "limit_mw": limits[0],
        "reverse_limit_mw": limits[1],
        **values,
        **({"reactance_pu": None} if dc else {}),
        "origin": "imported" if max(given) <= most else "limit: assumed",
    }


def dc_branches(forward_mw: Any, back_mw: Any, loss_share: Any, **ends: Any) -> pd.DataFrame:
    """Links whose flow is chosen freely, and that lose this share of it at their limit."""
    table = pd.DataFrame({**ends, "limit_mw": forward_mw, "reverse_limit_mw": back_mw})
    table[["limit_mw", "reverse_limit_mw"]] = table[["limit_mw", "reverse_limit_mw"]].clip(lower=0)
    most = table[["limit_mw", "reverse_limit_mw"]].max(axis=1)
    # The loss goes with the square of the flow at mid-line.
    resistance = BASE_MVA * loss_share / (most * (1 - loss_share / 2) ** 2)
    return table.assign(resistance_pu=resistance, reactance_pu=0.0, dc=True)[most > 0]

"""Present-day costs and rules, as settings to lay under the user's. presets.csv has the sources."""

import csv
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

MONEY = {"ontario-2012": ("CAD", 2012), "europe-2025": ("EUR", 2025), "us-2025": ("USD", 2025)}
# For each unit: its usual technology, the key of its size, that size, and the priced units in it.
_UNITS: dict[str, tuple[str, str, float, float]] = {
    "electrolyser": ("pem", "module_mw", 1, 1000),
    "tank": ("steel", "full_kg", 500, 1),
    "compressor": ("compressor", "flow_kg_per_hour", 50, 1),
}
# Stack lives are published in hours.
_HOURS_A_YEAR = 6000


@cache
def figures() -> list[dict[str, str]]:
    """The rows of presets.csv."""
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def preset_for(given: Mapping[str, Any]) -> dict[str, Any]:
    """What the preset named in `given` sets. Prices follow the sizes of the user's units."""
    if (name := given.get("preset")) not in list(MONEY)[1:]:
        return {}
    hydrogen: dict[str, Any] = {"sale_price_per_kg": 0}
    if "purchase_price_per_kg" not in _part(given, "hub", "hydrogen"):
        hydrogen |= {"purchase_price_per_kg": 100, "purchase_is_penalty": True}
    hub: dict[str, Any] = {
        **{unit: _unit(name, unit, _part(given, "hub", unit)) for unit in _UNITS},
        "hydrogen": hydrogen,
        "grid": {"charge_per_mwh": 0},
        "blending": {"max_mole_fraction": 0, "fee_per_mmbtu": 0},
        "demand_response": {"rate_per_mwh": 0, "min_curtailment_mw": 0},
        "carbon": {"price_per_t": 0, "debit_purchases": False},
    }
    hub["electrolyser"]["water_price_per_l"] = 0.003
    hub["tank"]["start_share"] = 0.5
    if battery := _part(given, "hub", "battery"):
        hub["battery"] = _per_mw(name, "battery", battery)
    sources = {}
    for source in _part(given, "renewables"):
        own = _part(given, "renewables", source)
        # A contract's price holds the farm's costs.
        if own.get("technology") or own.get("delivery") != "grid":
            sources[source] = _per_mw(name, own.get("technology") or source, own)
    return {
        "studies": ["sizing"],
        "currency": MONEY[name][0],
        "hub": hub,
        "renewables": sources,
        "finance": {"charge_rate": 0.08, "penalty_is_paid": False},
        "ageing": _ageing(name, given),
        "alternatives": {"within": 0.01},
        "sensitivity": {"dispatch": True},
        "sizing": {"annual_limits": "none"},
        "markets": {
            "stores_return": "end_of_day",
            "regulation": {"estimate": "shrunk"},
            **{load: {"error_hours": 6} for load in ("electricity_load", "heat_load")},
        },
        "grid_co2": {"kg_per_mwh": 0},
        "demand_response_hours": {} if _part(given, "grid_demand") else {"per_year": 0},
    }


def _ageing(preset: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The stack's figures, which count once the user gives any key of `ageing`."""
    own = _part(given, "hub", "electrolyser")
    kind = preset, own.get("technology") or _UNITS["electrolyser"][0]
    keys = ["energy_rise_per_1000_hours", *["stack_life_hours"] * ("stack_life_years" not in own)]
    return {"enabled": bool(_part(given, "ageing"))} | {
        row["figure"]: float(row["value"])
        for row in figures()
        if (row["preset"], row["kind"]) == kind and row["figure"] in keys
    }


def _part(given: Any, *keys: str) -> Mapping[str, Any]:
    for key in keys:
        given = given.get(key) if isinstance(given, Mapping) else None
    return given if isinstance(given, Mapping) else {}


def _number(own: Mapping[str, Any], key: str, usual: float) -> float:
    with suppress(TypeError, ValueError):  # Validation names a value that is no number.
        return float(own.get(key, usual))
    return usual


def _figures_of(preset: str, kind: Any) -> dict[str, float]:
    rows = (row for row in figures() if (row["preset"], row["kind"]) == (preset, kind))
    return {row["figure"]: float(row["value"]) for row in rows}


def _per_mw(preset: str, kind: Any, own: Mapping[str, Any]) -> dict[str, Any]:
    """A source's or the battery's costs. An annual charge or a price per MWh stands for all."""
    known = _figures_of(preset, kind)
    paid = {"capital_per_mw_year", "price_per_mwh"} & {*own} and "purchase_price_per_mw" not in own
    if "price_per_kw" not in known or (paid and not own.get("technology")):
        return {}
    per_kw = known["price_per_kw"] + known.get("price_per_kwh", 0) * _number(own, "hours", 4)
    price = _number(own, "purchase_price_per_mw", 1000 * per_kw)
    settings = {"upkeep_per_mw_year": round(known["upkeep_share"] * price, 2)}
    settings |= {key: known[key] for key in ("price_per_mwh",) if key in known}
    if "capital_per_mw_year" in own or own.get("purchase_price_per_mw", 0) is None:
        return settings
    return settings | {"purchase_price_per_mw": price, "life_years": round(known["life_years"])}


def _unit(preset: str, unit: str, own: Mapping[str, Any]) -> dict[str, Any]:
    usual, size_key, size, scale = _UNITS[unit]
    known = _figures_of(preset, own.get("technology") or usual)
    if not known:  # Validation names the technology.
        return {}
    size = _number(own, size_key, known.get("size", size))
    price = round(known["price"] * size * scale, 2)
    settings: dict[str, Any] = {size_key: size, "min_units": 0, "max_units": 2000}
    settings |= {key: known[key] for key in ("energy_kwh_per_kg",) if key in known}
    if "cushion_share" in known:
        settings["cushion_kg"] = round(known["cushion_share"] * size, 6)
    settings["upkeep_per_year"] = round(
        known["upkeep_share"] * _number(own, "purchase_price", price), 2
    )
    if own.get("purchase_price") is None and {"purchase_price", "capital_per_year"} & {*own}:
        return settings  # The user gives an annual charge.
    settings |= {"purchase_price": price, "life_years": round(known["life_years"])}
    if "stack_price" in known:
        settings["stack_cost_share"] = round(known["stack_price"] / known["price"], 4)
        settings["stack_life_years"] = round(known["stack_life_hours"] / _HOURS_A_YEAR)
    return settings

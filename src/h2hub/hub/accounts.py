"""A hub's account of a year, from its components' lines."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from h2hub.finance.cash_flows import UnitCost
from h2hub.finance.totals import equipment_cost
from h2hub.hub.calendar import HOURS_PER_YEAR
from h2hub.hub.component import Line

# Result files keep their columns in this order; any others follow.
_ORDER = (
    *("cost", "capital", "upkeep", "electricity", "grid_charge", "compression", "water"),
    *("hydrogen_purchases", "pipeline_fee", "demand_response_clawback", "vehicle_sales"),
    *("gas_sales", "demand_response_payment", "carbon_credit", "demand_kg", "made_kg"),
    *("blended_kg", "bought_kg", "energy_mwh", "net_curtailed_mwh", "co2_offset_t"),
    *("co2_from_grid_t", "stored_kg", "withdrawn_kg", "blend_margin", "capacity_factor"),
)


def ordered(columns: Mapping[str, Any], first: Iterable[str] = _ORDER) -> dict[str, Any]:
    """With the names `first` in front."""
    return {name: columns[name] for name in first if name in columns} | dict(columns)


def annual(
    lines: Iterable[Line], units: Iterable[tuple[float, UnitCost]], capacity_mw: float
) -> dict[str, float]:
    """The account of a year of 8,760 such hours. `cost` is net of all revenue."""
    year = dict.fromkeys(("capital", "upkeep", "replacements", "end_value"), 0.0)
    for size, cost in units:
        year = {name: amount + size * getattr(cost, name) for name, amount in year.items()}
    totals = {"production": equipment_cost(year), "cost": 0.0, "revenue": 0.0, "quantity": 0.0}
    for name, kind, hourly in lines:
        totals[kind] += (amount := HOURS_PER_YEAR * float(np.mean(hourly)))
        year[name] = year.get(name, 0.0) + amount
    year["cost"] = totals["production"] + totals["cost"] - totals["revenue"]
    year["capacity_factor"] = year["energy_mwh"] / HOURS_PER_YEAR / (capacity_mw or np.inf)
    return ordered(year | {"production_cost": totals["production"], "revenue": totals["revenue"]})

"""A hub's costs and revenues by stream, worked out from its hourly operation alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from h2hub.config.hub import Hub
from h2hub.finance.equipment import UnitCost
from h2hub.scenarios.set import HOURS_PER_YEAR

COSTS = (
    "capital",
    "upkeep",
    "electricity",
    "grid_charge",
    "compression",
    "water",
    "hydrogen_purchases",
    "pipeline_fee",
    "demand_response_clawback",
)
REVENUES = ("vehicle_sales", "gas_sales", "demand_response_payment", "carbon_credit")
_PRODUCTION = COSTS[:6]


@dataclass(frozen=True)
class Operation:
    """By hour."""

    made_kg: np.ndarray
    blended_kg: np.ndarray
    bought_kg: np.ndarray
    compression_mwh: np.ndarray
    curtailed_mw: np.ndarray
    """What the hub gives if the hour is called; the rest of its capacity is clawed back."""
    co2_offset_kg: np.ndarray
    """What the carbon credit counts."""


def streams(
    hub: Hub, series: np.ndarray, capacity_mw: float, operation: Operation
) -> dict[str, np.ndarray]:
    """Money and quantities by hour. `series` has the rows of scenarios.set.COLUMNS."""
    price, demand, called, _, gas_price, grid_co2 = series
    made, blended = operation.made_kg, operation.blended_kg
    energy = made * hub.electrolyser.energy_kwh_per_kg / 1000
    blended_mmbtu = blended * hub.blending.hydrogen_mmbtu_per_kg
    given, withheld = (
        called * operation.curtailed_mw,
        called * (capacity_mw - operation.curtailed_mw),
    )
    return {
        "electricity": energy * price,
        "grid_charge": energy * hub.grid.charge_per_mwh,
        "compression": operation.compression_mwh * np.maximum(price + hub.grid.charge_per_mwh, 0),
        "water": made * hub.electrolyser.water_l_per_kg * hub.electrolyser.water_price_per_l,
        "hydrogen_purchases": operation.bought_kg * hub.hydrogen.purchase_price_per_kg,
        "pipeline_fee": blended_mmbtu * hub.blending.fee_per_mmbtu,
        "demand_response_clawback": withheld * hub.demand_response.rate_per_mwh,
        "vehicle_sales": demand * hub.hydrogen.sale_price_per_kg,
        "gas_sales": blended_mmbtu * gas_price,
        "demand_response_payment": given * hub.demand_response.rate_per_mwh,
        "carbon_credit": operation.co2_offset_kg * hub.carbon.price_per_t / 1000,
        "demand_kg": demand,
        "made_kg": made,
        "blended_kg": blended,
        "bought_kg": operation.bought_kg,
        "energy_mwh": energy,
        "net_curtailed_mwh": given - withheld,
        "co2_offset_t": operation.co2_offset_kg / 1000,
        "co2_from_grid_t": energy * grid_co2 / 1000,
    }


def annual(
    hourly: Mapping[str, np.ndarray],
    units: Sequence[tuple[int, UnitCost]],
    capacity_mw: float,
) -> dict[str, float]:
    """The account of a year of 8,760 such hours. `cost` is net of all revenue."""
    year = {
        "capital": float(sum(count * cost.capital_per_year for count, cost in units)),
        "upkeep": float(sum(count * cost.upkeep_per_year for count, cost in units)),
        **{name: HOURS_PER_YEAR * float(values.mean()) for name, values in hourly.items()},
        "capacity_factor": float(hourly["energy_mwh"].mean() / capacity_mw) if capacity_mw else 0.0,
    }
    cost = sum(year[name] for name in COSTS) - sum(year[name] for name in REVENUES)
    return {"cost": cost, **year}


def production_cost(year: dict[str, float]) -> float:
    """Equipment, power and water (Mukherjee et al. 2017b, equation 6)."""
    return sum(year[name] for name in _PRODUCTION)


def gross_cost(year: dict[str, float]) -> float:
    """The cost before vehicles pay."""
    return year["cost"] + year["vehicle_sales"]


def levelised_cost(year: dict[str, float]) -> float | None:
    """Per kg made."""
    return production_cost(year) / year["made_kg"] if year["made_kg"] else None

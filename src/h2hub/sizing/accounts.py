"""A year's costs, revenues, hydrogen and CO2, worked out from a schedule alone."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from h2hub.sizing.case import FLOWS, Case, gas_co2_kg_per_kg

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


def account(case: Case, design: np.ndarray, scenario: int, flows: np.ndarray) -> dict[str, float]:
    """Everything is per year."""
    hub = case.hub
    price, demand, called, _, gas_price, grid_co2 = case.scenarios.values[scenario]
    made, stored, _, blended, bought, _ = flows
    energy = made * hub.electrolyser.energy_kwh_per_kg / 1000
    capacity_mw = design[0] * hub.electrolyser.module_mw
    compression = stored * hub.compressor.energy_kwh_per_kg / 1000
    blended_mmbtu = blended * hub.blending.hydrogen_mmbtu_per_kg
    rate = hub.demand_response.rate_per_mwh
    offset_kg = (
        blended * gas_co2_kg_per_kg(hub)
        + (made - blended - bought) * hub.carbon.reformer_co2_kg_per_kg
        - energy * grid_co2
    )
    hourly = {
        "electricity": energy * price,
        "grid_charge": energy * hub.grid.charge_per_mwh,
        "compression": compression * np.maximum(price + hub.grid.charge_per_mwh, 0),
        "water": made * hub.electrolyser.water_l_per_kg * hub.electrolyser.water_price_per_l,
        "hydrogen_purchases": bought * hub.hydrogen.purchase_price_per_kg,
        "pipeline_fee": blended_mmbtu * hub.blending.fee_per_mmbtu,
        "demand_response_clawback": called * energy * rate,
        "vehicle_sales": demand * hub.hydrogen.sale_price_per_kg,
        "gas_sales": blended_mmbtu * gas_price,
        "demand_response_payment": called * (capacity_mw - energy) * rate,
        "carbon_credit": offset_kg * hub.carbon.price_per_t / 1000,
        "demand_kg": demand,
        **dict(zip(FLOWS[:-1], flows, strict=False)),
        "energy_mwh": energy,
        "net_curtailed_mwh": called * (capacity_mw - 2 * energy),
        "blend_margin": blended * hub.hydrogen.sale_price_per_kg - blended_mmbtu * gas_price,
        "co2_offset_t": offset_kg / 1000,
        "co2_from_grid_t": energy * grid_co2 / 1000,
    }
    year = {
        "capital": float(design @ [cost.capital_per_year for cost in case.unit_costs]),
        "upkeep": float(design @ [cost.upkeep_per_year for cost in case.unit_costs]),
        **{name: case.to_year * float(values.sum()) for name, values in hourly.items()},
        "capacity_factor": float(energy.mean() / capacity_mw) if capacity_mw else 0.0,
    }
    cost = sum(year[name] for name in COSTS) - sum(year[name] for name in REVENUES)
    return {"cost": cost, **year}


def accounts(case: Case, design: np.ndarray, schedules: Iterable[np.ndarray]) -> pd.DataFrame:
    """A row for each scenario."""
    table = pd.DataFrame([account(case, design, s, flows) for s, flows in enumerate(schedules)])
    table.insert(0, "probability", case.scenarios.probability)
    table.insert(0, "scenario", case.scenarios.names)
    return table


def expected(table: pd.DataFrame) -> dict[str, float]:
    figures = table.select_dtypes("number").drop(columns="probability")
    return {name: float(table["probability"] @ figures[name]) for name in figures}


def gross_cost(year: dict[str, float]) -> float:
    """The cost before vehicles pay."""
    return year["cost"] + year["vehicle_sales"]


def levelised_cost(year: dict[str, float]) -> float | None:
    """Equipment, power and water per kg made (Mukherjee et al. 2017b, equations 5 and 6)."""
    return sum(year[name] for name in _PRODUCTION) / year["made_kg"] if year["made_kg"] else None

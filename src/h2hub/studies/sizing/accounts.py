"""The sizing study's accounts, which share no code with the solvers' objectives."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from h2hub.hub.accounts import Operation, annual, streams
from h2hub.hub.blending import gas_co2_kg_per_kg
from h2hub.studies.sizing.case import Case


def account(case: Case, design: np.ndarray, scenario: int, flows: np.ndarray) -> dict[str, float]:
    hub = case.hub
    made, stored, withdrawn, blended, bought, _ = flows
    energy = made * hub.electrolyser.energy_kwh_per_kg / 1000
    capacity_mw = design[0] * hub.electrolyser.module_mw
    offset_kg = (
        blended * gas_co2_kg_per_kg(hub)
        + (made - blended - bought) * hub.carbon.reformer_co2_kg_per_kg
        - energy * case.scenarios["grid_co2_kg_per_mwh"][scenario]
    )
    compression = stored * hub.compressor.energy_kwh_per_kg / 1000
    operation = Operation(made, blended, bought, compression, capacity_mw - energy, offset_kg)
    hourly = streams(hub, case.scenarios.values[scenario], capacity_mw, operation)
    margin = blended * hub.hydrogen.sale_price_per_kg - hourly["gas_sales"]
    hourly |= {"stored_kg": stored, "withdrawn_kg": withdrawn, "blend_margin": margin}
    return annual(hourly, list(zip(design, case.unit_costs, strict=True)), capacity_mw)


def accounts(case: Case, design: np.ndarray, schedules: Iterable[np.ndarray]) -> pd.DataFrame:
    """A row for each scenario."""
    table = pd.DataFrame([account(case, design, s, flows) for s, flows in enumerate(schedules)])
    table.insert(0, "probability", case.scenarios.probability)
    table.insert(0, "scenario", case.scenarios.names)
    return table


def expected(table: pd.DataFrame) -> dict[str, float]:
    figures = table.select_dtypes("number").drop(columns="probability")
    return {name: float(table["probability"] @ figures[name]) for name in figures}

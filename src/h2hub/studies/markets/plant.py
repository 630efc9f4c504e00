"""The hub as flows, stores and on/off units, so that the model need know no kind of unit."""

import math
from dataclasses import dataclass, field

import numpy as np

from h2hub.studies.markets.config import Markets
from h2hub.studies.markets.units import Chp

MWH_PER_KG = 0.03972  # Hydrogen's higher heating value, as in the paper.
# Each carrier and the unit of its flows. The first three have loads.
CARRIERS = {"electricity": "mw", "heat": "mw", "hydrogen": "kg_per_hour", "gas": "mw"}
LOADS = tuple(CARRIERS)[:3]
# What closes a balance that the units cannot.
SLACKS = (*((c, "unserved") for c in LOADS), *((c, "dumped") for c in CARRIERS))
POWER, GAS = 0, 1
"""The places of the two purchases among the flows."""


@dataclass(frozen=True)
class Flow:
    name: str
    low: float
    high: float
    gives: dict[str, float]
    """To each carrier, per unit of the flow; negative for what it takes."""
    fills: dict[str, float] = field(default_factory=dict)
    """Likewise to each store."""
    ramp_per_hour: float | None = None
    switch: str | None = None
    """The on/off unit that it belongs to."""
    unit: str = "mw"

    @property
    def burns_hydrogen(self) -> bool:
        return self.gives.get("hydrogen", 0) < 0


@dataclass(frozen=True)
class Store:
    low: float
    high: float
    initial: float
    unit: str


Edge = tuple[dict[int, float], float]
"""Weights of flows, whose sum is at most the number while the unit is on, and 0 while it is off."""


@dataclass(frozen=True)
class Plant:
    flows: list[Flow]
    stores: dict[str, Store]
    regions: dict[str, list[Edge]]
    """Of each on/off unit."""


def plant_of(hub: Markets) -> Plant:
    line = hub.connection
    flows = [
        Flow("electricity_purchase", -line.max_export_mw, line.max_import_mw, {"electricity": 1}),
        Flow("gas_purchase", 0, line.max_gas_mw, {"gas": 1}),
    ]
    stores, regions = {}, {}
    for name, maker in hub.electrolysers.items():
        made = {maker.tank: maker.efficiency / MWH_PER_KG}
        limits = maker.min_mw, maker.max_mw
        flows.append(
            Flow(f"{name}_power", *limits, {"electricity": -1}, made, maker.ramp_mw_per_hour)
        )
    for name, tank in hub.tanks.items():
        stores[name] = _store(tank.min_kg, tank.max_kg, tank.initial_kg, "kg")
        out = Flow(f"{name}_out", 0, math.inf, {"hydrogen": 1}, {name: -1}, unit="kg_per_hour")
        flows.append(out)
    for name, cell in hub.fuel_cells.items():
        gives = {"electricity": 1, "hydrogen": -1 / (cell.efficiency * MWH_PER_KG)}
        flows.append(
            Flow(f"{name}_power", cell.min_mw, cell.max_mw, gives, {}, cell.ramp_mw_per_hour)
        )
    for name, gas in hub.power_to_methane.items():
        stores[name] = _store(gas.min_mwh, gas.max_mwh, gas.initial_mwh, "mwh")
        flows += [
            Flow(f"{name}_power", 0, gas.max_mw, {"electricity": -1}, {name: gas.efficiency}),
            Flow(f"{name}_out", 0, gas.max_discharge_mw, {"gas": 1}, {name: -1}),
        ]
    for name, boiler in hub.boilers.items():
        regions[name] = [({len(flows): 1.0}, boiler.max_mw), ({len(flows): -1.0}, -boiler.min_mw)]
        gives = {"heat": 1, "gas": -1 / boiler.efficiency}
        flows.append(
            Flow(f"{name}_heat", 0, boiler.max_mw, gives, {}, boiler.ramp_mw_per_hour, name)
        )
    for name, chp in hub.chp.items():
        regions[name] = _edges(chp, len(flows))
        heat, power = np.max(chp.corners_heat_power_mw, axis=0).tolist()
        gives = {"electricity": 1, "gas": -chp.gas_per_power}
        flows += [
            Flow(f"{name}_heat", 0, heat, {"heat": 1, "gas": -chp.gas_per_heat}, switch=name),
            Flow(f"{name}_power", 0, power, gives, {}, chp.ramp_mw_per_hour, name),
        ]
    return Plant(flows, stores, regions)


def _store(low: float, high: float, initial: float | None, unit: str) -> Store:
    return Store(low, high, (low + high) / 2 if initial is None else initial, unit)


def _edges(chp: Chp, heat: int) -> list[Edge]:
    """`heat` is the place of the unit's heat among the flows, and its power is next."""
    corners = np.array(chp.corners_heat_power_mw)
    edges = []
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        outward = np.array([end[1] - start[1], start[0] - end[0]]) / math.dist(start, end)
        outward *= np.sign(outward @ (start - corners.mean(axis=0)))
        limit = float(outward @ start)
        if limit or outward.max() > 0:  # An edge along an axis is a bound already.
            edges.append(({heat: float(outward[0]), heat + 1: float(outward[1])}, limit))
    return edges

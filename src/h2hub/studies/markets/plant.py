"""The hub as flows, stores and on/off units, so that the model need know no kind of unit."""

from dataclasses import dataclass, field

MWH_PER_KG = 0.03972  # Hydrogen's higher heating value, as in the paper.
# Each carrier and the unit of its flows. The first three have loads.
CARRIERS = {"electricity": "mw", "heat": "mw", "hydrogen": "kg_per_hour", "gas": "mw"}
MWH = {"mw": 1.0, "mwh": 1.0, "kg_per_hour": MWH_PER_KG, "kg": MWH_PER_KG}
"""The energy in one of each unit of measure, over an hour for a rate."""
LOADS = tuple(CARRIERS)[:3]
# What closes a balance that the units cannot.
SLACKS = (*((c, "unserved") for c in LOADS), *((c, "dumped") for c in CARRIERS))
DUMPED = slice(len(LOADS), None)
POWER, GAS = 0, 1
"""The places of the two purchases among the flows."""


@dataclass(frozen=True)
class Flow:
    """A rate that the hub chooses in every step."""

    name: str
    low: float
    high: float
    gives: dict[str, float]
    """To each carrier, per unit of the flow; negative for what it takes."""
    fills: dict[str, float] = field(default_factory=dict)
    """Likewise to each store."""
    ramp_per_hour: float | None = None
    switch: str | None = None
    """The on/off unit that it belongs to, which `plant_of` fills in."""
    unit: str = "mw"

    @property
    def burns_hydrogen(self) -> bool:
        """Whether it takes hydrogen."""
        return self.gives.get("hydrogen", 0) < 0

    def most(self, carrier: str) -> float:
        """The most that it can give to a carrier; negative if it must take some."""
        share = self.gives.get(carrier, 0)
        return share * (self.high if share > 0 else self.low)


@dataclass(frozen=True)
class Store:
    """A stock that ends the day where it began."""

    low: float
    high: float
    initial: float
    unit: str
    m3_and_kelvin: tuple[float, float] | None = None
    """Of a hydrogen vessel, whose pressure is reported."""


Edge = tuple[dict[int, float], float]
"""Weights of flows, whose sum is at most the number while the unit is on, and 0 while it is off."""


@dataclass(frozen=True)
class Plant:
    """All that the model knows of the hub."""

    flows: list[Flow]
    stores: dict[str, Store]
    regions: dict[str, list[Edge]]
    """Of each on/off unit."""

    @property
    def least_yield(self) -> float:
        """The least MWh of gas or hydrogen that any flow makes of 1 MWh of power, or else 1."""
        yields = [1.0]
        for flow in self.flows:
            made = sum(x * MWH[self.stores[name].unit] for name, x in flow.fills.items())
            made += sum(flow.gives.get(c, 0) * MWH[CARRIERS[c]] for c in ("hydrogen", "gas"))
            if (taken := -flow.gives.get("electricity", 0)) > 0 and made > 0:
                yields.append(made / taken)
        return min(yields)

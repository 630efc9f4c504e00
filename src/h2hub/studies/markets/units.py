"""The kinds of unit: settings, flows, store and region. "Paper" is Najafi et al. (2023)."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from h2hub.config.base import NonNegative, Number, Positive, Section
from h2hub.config.files import Text
from h2hub.studies.markets.plant import MWH_PER_KG, Flow, Plant, Store

Efficiency = Annotated[Number, Field(ge=0.01, le=1)]


class Unit(Section):
    """A kind of unit. A field of `Markets` that maps names to one adds it to the hub."""

    _RISING: ClassVar[tuple[str, ...]] = "min_mw", "max_mw"
    """Keys whose values, where it has them, must not fall."""

    def flows(self, name: str) -> list[Flow]:
        """What it takes and gives. Their names start with the unit's, and become columns."""
        raise NotImplementedError

    def store(self) -> Store | None:
        """Its store, which flows fill under the unit's name."""
        return None

    def region(self) -> list[tuple[list[float], float]]:
        """If it switches on and off: weights of its flows, and the most that their sum may be."""
        return []

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        """A name with nothing under it is a unit with every default."""
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"{key} is unknown. The keys are {', '.join(cls.model_fields)}")
        return {} if given is None else given

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        given = [key for key in self._RISING if getattr(self, key, None) is not None]
        for low, high in pairwise(given):
            if getattr(self, low) > getattr(self, high):
                raise ValueError(f"{low} must not exceed {high} ({getattr(self, high):g})")
        return self


class Converter(Unit):
    """A unit with one flow of power, which may switch off for an hour if it has a least load."""

    min_mw: NonNegative = 0
    """Least power while it is on. Assumed."""
    max_mw: Positive
    always_on: bool = False
    """Whether `min_mw` holds in every hour."""

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the most power of any hour."""
        return self.min_mw * self.always_on, self.max_mw

    def region(self) -> list[tuple[list[float], float]]:
        """Its range while on."""
        switches = self.min_mw and not self.always_on
        return [([1.0], self.max_mw), ([-1.0], -self.min_mw)] if switches else []


class Electrolyser(Converter):
    """Fills a tank with hydrogen made from electricity."""

    max_mw: Positive = 2
    """Most power drawn. Paper."""
    efficiency: Efficiency = 0.6
    """On the higher heating value, 39.72 kWh/kg, with compression. Paper."""
    ramp_mw_per_hour: Positive | None = 6
    """Fastest change; `null` for no limit. Assumed."""
    tank: Text = "tank"
    """The tank that it feeds."""

    def flows(self, name: str) -> list[Flow]:
        """The power drawn."""
        made, limits = {self.tank: self.efficiency / MWH_PER_KG}, self.limits
        return [Flow(f"{name}_power", *limits, {"electricity": -1}, made, self.ramp_mw_per_hour)]


class Tank(Unit):
    """Holds hydrogen."""

    min_kg: NonNegative = 0
    """Least stock. Paper."""
    max_kg: Positive = 307
    """Most stock. Paper."""
    initial_kg: NonNegative | None = None
    """Stock at the start and the end of the day. Unset: midway."""
    volume_m3: Positive = 200
    """Only for the reported pressure. Paper."""
    temperature_celsius: Number = Field(default=40, ge=-50, le=150)
    """Only for the reported pressure. Paper."""
    _RISING = "min_kg", "initial_kg", "max_kg"

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.max_kg / self.volume_m3 > 50:
            raise ValueError("max_kg in volume_m3 is over 50 kg/m3, near 1,000 bar; correct one")
        return self

    def flows(self, name: str) -> list[Flow]:
        """The hydrogen taken out."""
        return [Flow(f"{name}_out", 0, math.inf, {"hydrogen": 1}, {name: -1}, unit="kg_per_hour")]

    def store(self) -> Store:
        """The hydrogen in it."""
        vessel = self.volume_m3, self.temperature_celsius + 273.15
        return Store(*_levels(self.min_kg, self.max_kg, self.initial_kg), "kg", vessel)


class FuelCell(Converter):
    """Makes electricity from hydrogen."""

    max_mw: Positive = 0.5
    """Most power given. Assumed."""
    efficiency: Efficiency = 0.7
    """On the higher heating value. Paper."""
    ramp_mw_per_hour: Positive | None = 1.5
    """Fastest change; `null` for no limit. Assumed."""

    def flows(self, name: str) -> list[Flow]:
        """The power given."""
        gives = {"electricity": 1, "hydrogen": -1 / (self.efficiency * MWH_PER_KG)}
        return [Flow(f"{name}_power", *self.limits, gives, {}, self.ramp_mw_per_hour)]


class PowerToMethane(Unit):
    """Fills a store of its own with gas made from electricity."""

    max_mw: Positive = 0.5
    """Most power drawn. Assumed."""
    efficiency: Efficiency = 0.75
    """Gas made per unit of power. Paper."""
    min_mwh: NonNegative = 0
    """Least gas in its store. Assumed."""
    max_mwh: NonNegative = 2
    """Most gas in its store. Assumed."""
    initial_mwh: NonNegative | None = None
    """Gas in the store at the start and the end of the day. Unset: midway."""
    max_discharge_mw: Positive = 0.5
    """Most gas out of the store. Assumed."""
    _RISING = "min_mwh", "initial_mwh", "max_mwh"

    def flows(self, name: str) -> list[Flow]:
        """The power drawn, and the gas taken out."""
        power = Flow(f"{name}_power", 0, self.max_mw, {"electricity": -1}, {name: self.efficiency})
        return [power, Flow(f"{name}_out", 0, self.max_discharge_mw, {"gas": 1}, {name: -1})]

    def store(self) -> Store:
        """The gas made."""
        return Store(*_levels(self.min_mwh, self.max_mwh, self.initial_mwh), "mwh")


class Boiler(Unit):
    """Makes heat from gas."""

    min_mw: NonNegative = 0.2
    """Least heat while it is on. Assumed."""
    max_mw: Positive = 3
    """Most heat. Assumed."""
    efficiency: Efficiency = 0.85
    """Heat per unit of gas. Paper."""
    ramp_mw_per_hour: Positive | None = None
    """Fastest change while it stays on. Unset: no limit."""

    def flows(self, name: str) -> list[Flow]:
        """The heat given."""
        gives = {"heat": 1, "gas": -1 / self.efficiency}
        return [Flow(f"{name}_heat", 0, self.max_mw, gives, {}, self.ramp_mw_per_hour)]

    def region(self) -> list[tuple[list[float], float]]:
        """Its range while on."""
        return [([1.0], self.max_mw), ([-1.0], -self.min_mw)]


class Chp(Unit):
    """Makes heat and electricity from gas."""

    corners_heat_power_mw: list[tuple[NonNegative, NonNegative]] = Field(
        default=[(0, 2.47), (1.8, 2.15), (1.048, 0.81), (0, 0.988)], min_length=3, max_length=50
    )
    """[heat, power] at the corners of its convex region, in order around it. Paper."""
    gas_per_power: Positive = 2.4
    """MWh of gas per MWh of power. Assumed."""
    gas_per_heat: NonNegative = 0.4
    """Further MWh of gas per MWh of heat. Assumed."""
    ramp_mw_per_hour: Positive | None = None
    """Fastest change of power while it stays on. Unset: no limit."""

    @field_validator("corners_heat_power_mw")
    @classmethod
    def _convex(cls, corners: list[tuple[float, float]]) -> list[tuple[float, float]]:
        if len(set(corners)) < len(corners):
            raise ValueError("the region has a corner twice; list each once")
        points = [complex(*corner) for corner in corners]
        turns = []
        for index, point in enumerate(points):
            bend = (points[(index + 1) % len(points)] - point) / (point - points[index - 1])
            turns.append(math.atan2(bend.imag, bend.real))
        way = math.copysign(1, sum(turns))
        for corner, turn in zip(corners, turns, strict=True):
            if not -1e-9 < way * turn < math.pi - 1e-9:
                raise ValueError(
                    f"the region is not convex at the corner {list(corner)}; list the corners in "
                    "order around it, and leave out any that points inward"
                )
        if abs(sum(turns)) > 3 * math.pi:
            raise ValueError("the region is not convex: its edges cross; list corners in order")
        return corners

    @model_validator(mode="after")
    def _makes_no_energy(self) -> Self:
        for heat, power in self.corners_heat_power_mw:
            if self.gas_per_power * power + self.gas_per_heat * heat < heat + power - 1e-9:
                raise ValueError(
                    f"at the corner {[heat, power]} it gives more energy than it burns; raise "
                    "gas_per_power or gas_per_heat"
                )
        return self

    def flows(self, name: str) -> list[Flow]:
        """The heat and the power given."""
        heat, power = map(max, zip(*self.corners_heat_power_mw, strict=True))
        gives = {"electricity": 1, "gas": -self.gas_per_power}
        heating = Flow(f"{name}_heat", 0, heat, {"heat": 1, "gas": -self.gas_per_heat})
        return [heating, Flow(f"{name}_power", 0, power, gives, {}, self.ramp_mw_per_hour)]

    def region(self) -> list[tuple[list[float], float]]:
        """The edges of its polygon, but for those along an axis, which are bounds already."""
        corners = self.corners_heat_power_mw
        sides = list(pairwise([*corners, corners[0]]))
        way = math.copysign(1, sum(a[0] * b[1] - a[1] * b[0] for a, b in sides))
        edges = []
        for a, b in sides:
            outward = [way * x / math.dist(a, b) for x in (b[1] - a[1], a[0] - b[0])]
            if (limit := outward[0] * a[0] + outward[1] * a[1]) or max(outward) > 0:
                edges.append((outward, limit))
        return edges


class Connection(Section):
    """The limits on what is bought and sold."""

    max_import_mw: NonNegative = 8
    """Most power bought. Assumed."""
    max_export_mw: NonNegative = 0
    """Most power sold. Paper."""
    max_regulation_mw: NonNegative | None = 1
    """Furthest that the power taken may be from the day-ahead purchase, either way; `null` for no
    limit. Assumed."""
    imbalance_cost_per_mwh: NonNegative = 0
    """Paid on that difference, either way, on top of the regulation price."""
    max_gas_mw: NonNegative = 12
    """Most gas bought. Assumed."""


def plant_of(line: Connection, units: Mapping[str, Unit]) -> Plant:
    """The two purchases, then each unit's flows."""
    limits = -line.max_export_mw, line.max_import_mw
    power = Flow("electricity_purchase", *limits, {"electricity": 1})
    plant = Plant([power, Flow("gas_purchase", 0, line.max_gas_mw, {"gas": 1})], {}, {})
    for name, unit in units.items():
        if store := unit.store():
            plant.stores[name] = store
        if region := unit.region():
            first = len(plant.flows)
            plant.regions[name] = [(dict(enumerate(w, first)), limit) for w, limit in region]
        plant.flows.extend(replace(f, switch=name if region else None) for f in unit.flows(name))
    return plant


def _levels(low: float, high: float, initial: float | None) -> tuple[float, float, float]:
    return low, high, (low + high) / 2 if initial is None else initial

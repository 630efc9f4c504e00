"""The units of the markets study. "Paper" is Najafi et al. (2023)."""

import math
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from h2hub.config.base import NonNegative, Number, Positive, Section
from h2hub.config.files import Text

Efficiency = Annotated[Number, Field(ge=0.01, le=1)]


class Unit(Section):
    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        """A name with nothing under it is a unit with every default."""
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"{key} is unknown. The keys are {', '.join(cls.model_fields)}")
        return {} if given is None else given

    def _in_order(self, *keys: str) -> Self:
        given = [key for key in keys if getattr(self, key) is not None]
        for low, high in pairwise(given):
            if getattr(self, low) > getattr(self, high):
                raise ValueError(f"{low} must not exceed {high} ({getattr(self, high):g})")
        return self


class Converter(Unit):
    min_mw: NonNegative
    max_mw: Positive

    @model_validator(mode="after")
    def _range(self) -> Self:
        return self._in_order("min_mw", "max_mw")


class Electrolyser(Converter):
    min_mw: NonNegative = 0
    """Least power drawn, in every hour. Assumed."""
    max_mw: Positive = 2
    """Most power drawn. Paper."""
    efficiency: Efficiency = 0.6
    """On the higher heating value, 39.72 kWh/kg, with compression. Paper."""
    ramp_mw_per_hour: Positive | None = 6
    """Fastest change; `null` for no limit. Assumed."""
    tank: Text = "tank"
    """The tank that it feeds."""


class Tank(Unit):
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

    @model_validator(mode="after")
    def _range(self) -> Self:
        if self.max_kg / self.volume_m3 > 50:
            raise ValueError("max_kg in volume_m3 is over 50 kg/m3, near 1,000 bar; correct one")
        return self._in_order("min_kg", "initial_kg", "max_kg")


class FuelCell(Converter):
    min_mw: NonNegative = 0
    """Least power given, in every hour. Assumed."""
    max_mw: Positive = 0.5
    """Most power given. Assumed."""
    efficiency: Efficiency = 0.7
    """On the higher heating value. Paper."""
    ramp_mw_per_hour: Positive | None = 1.5
    """Fastest change; `null` for no limit. Assumed."""


class PowerToMethane(Unit):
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

    @model_validator(mode="after")
    def _range(self) -> Self:
        return self._in_order("min_mwh", "initial_mwh", "max_mwh")


class Boiler(Converter):
    min_mw: NonNegative = 0.2
    """Least heat while it is on. Assumed."""
    max_mw: Positive = 3
    """Most heat. Assumed."""
    efficiency: Efficiency = 0.85
    """Heat per unit of gas. Paper."""
    ramp_mw_per_hour: Positive | None = None
    """Fastest change while it stays on. Unset: no limit."""


class Chp(Unit):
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

"""A plant as a single-line diagram: what is on its electricity bus, and on its hydrogen bus."""

from collections.abc import Sequence
from dataclasses import dataclass

_THINNEST, _THICKEST = 2, 10


@dataclass(frozen=True)
class Flow:
    """A year's MWh or kg."""

    amount: float
    into_bus: bool
    name: str = ""


@dataclass(frozen=True)
class Unit:
    """A box, with its flows to and from one bus."""

    name: str
    sizes: Sequence[str] = ()
    flows: Sequence[Flow] = ()


@dataclass(frozen=True)
class Bus:
    """What flows into it equals what flows out."""

    carrier: str
    units: Sequence[Unit]
    converted: Flow
    """To or from the unit between the buses."""
    measures: tuple[str, str]
    """That of the amounts, and a thousand times it."""

    @property
    def flows(self) -> list[Flow]:
        """All of them."""
        return [self.converted, *(flow for unit in self.units for flow in unit.flows)]

    def text(self, flow: Flow) -> str:
        """In one measure for the whole bus, and never rounded to nothing."""
        large = max(x.amount for x in self.flows) >= 1e4
        amount = flow.amount / (1000 if large else 1)
        decimals = 0 if amount >= 1000 or not amount else 1 if amount >= 0.1 else 3
        return f"{amount:,.{decimals}f} {self.measures[large]}"

    def width(self, flow: Flow) -> int:
        """Of its arrow, in pixels."""
        share = flow.amount / (max(x.amount for x in self.flows) or 1)
        return round(_THINNEST + (_THICKEST - _THINNEST) * share)


@dataclass(frozen=True)
class Diagram:
    """Electricity, what turns it into hydrogen, and hydrogen."""

    electricity: Bus
    converter: Unit
    hydrogen: Bus
    note: str = ""

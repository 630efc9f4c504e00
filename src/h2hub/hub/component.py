"""A component is a unit or a rule: its settings, sizes, flows, constraints and accounts.

Its methods are written once, on whole years. They are given Pyomo's variables to make the model,
and numbers to make the accounts, so the two cannot differ.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from h2hub.config.base import NonNegative, Section, Whole
from h2hub.config.finance import Cost
from h2hub.hub.calendar import HOURS_PER_YEAR

Megawatts = Annotated[NonNegative, Field(le=1e6)]

Design = Mapping[str, float]
"""Sizes by name, such as {"electrolysers": 20, "tanks": 29, "compressors": 6}."""


@dataclass(frozen=True)
class Size:
    """A design variable."""

    name: str
    least: float
    most: float
    cost: Cost
    """Of one unit of it."""
    least_key: str
    most_key: str
    """The settings that give its bounds; empty for a bound that follows from others."""
    integer: bool = True
    guess: float = 0
    """Where a search starts, per kg an hour of mean demand."""
    step: float = 0.3
    """A share of it by which a design differs plainly."""


class Line(NamedTuple):
    """A line of the accounts, by hour. Production costs make up the levelised cost."""

    name: str
    kind: Literal["production", "cost", "revenue", "quantity"]
    hourly: Any


class Limit(NamedTuple):
    """A limit on a year or month: the sum of `achieved` is at least that of `required`."""

    name: str
    achieved: Any
    required: Any
    worth: float
    """Roughly the money that one unit stands for, which scales the limit's multiplier."""
    title: str
    key: str
    setting: float | str
    on_average: bool = False
    """Whether it holds over all scenarios, and not in each."""
    can_fail: bool = True
    """False where some operation of every design meets it."""
    span: tuple[int, int] | None = None
    """Its first hour and the one after its last, if an operator must settle it by then."""

    @property
    def description(self) -> str:
        """For a message."""
        setting = self.setting if isinstance(self.setting, str) else f"{self.setting:g}"
        return f"{self.title} ({self.key}: {setting})"


class Cap(NamedTuple):
    """A setting that holds a flow down in the hours where it reaches `most`."""

    title: str
    key: str
    hourly: np.ndarray
    most: float


class Need(NamedTuple):
    """The least of a size that each scenario calls for, and the message for `{scenario}` when
    `{size}` is too few."""

    size: str
    least: np.ndarray
    message: str
    key: str


class Component(Section):
    """The base of every unit and rule. A method that is left out adds nothing."""

    @property
    def flows(self) -> tuple[str, ...]:
        """Its second-stage variables: one for each hour, never negative."""
        return ()

    def periods(self, year: Mapping[str, Any]) -> dict[str, np.ndarray]:
        """For a flow that holds one value through a period, the number of each hour's period."""
        return {}

    def sizes(self, key: str) -> Iterable[Size]:
        """Its first-stage variables. `key` is its place in the configuration."""
        return ()

    def fixed_costs(self) -> Iterable[Cost]:
        """Equipment that every design has, even that of building nothing."""
        return ()

    def needs(self, hub: Any, scenarios: Any) -> Iterable[Need]:
        """Bounds on sizes that follow from its constraints."""
        return ()

    def quantities(self, year: "Operation") -> dict[str, Any]:
        """Linear terms that others may use. Those of one name add up, in the order of `Hub`."""
        return {}

    def constraints(self, year: "Operation") -> dict[str, Any]:
        """Its Pyomo block: relations by name, each one alone or one for each hour."""
        return {}

    def bounds(self, year: "Operation") -> dict[str, np.ndarray]:
        """The most of a flow in each hour, where no size bears on it."""
        return {}

    def end_levels(self, year: "Operation") -> dict[str, Any]:
        """What its stores hold after the last hour: one level, or one for each hour that a plan
        could end with."""
        return {}

    def limits(self, year: "Operation") -> Iterable[Limit]:
        """Its annual limits."""
        return ()

    def lines(self, year: "Operation") -> Iterable[Line]:
        """Its lines of the accounts. Their money is the model's objective."""
        return ()

    def netted(self, flows: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """An LP's flows less any that cancel at no cost."""
        return {}

    def claimed(self, year: "Operation") -> dict[str, np.ndarray]:
        """Flows that a solver may leave low at no cost, raised as far as the year allows."""
        return {}

    def caps(self, year: "Operation") -> Iterable[Cap]:
        """Its hourly limits that no size lifts, for naming those that bind."""
        return ()


class Operation(dict[str, Any]):
    """A scenario's series, sizes, flows and quantities by name, as numbers or Pyomo expressions.

    A quantity that is given stands in place of the components' own.
    """

    def __init__(self, hub: Any, components: Iterable[Component], given: Mapping[str, Any]):
        super().__init__(given)
        self.hub, self.components = hub, list(components)
        for component in self.components:
            for name, term in component.quantities(self).items():
                if name not in given:
                    self[name] = self[name] + term if name in self else term

    def each_hour(self, value: Any) -> Any:
        """A size or a number as an hourly term."""
        return 0 * self["made_kg"] + value

    @property
    def horizon(self) -> int:
        """The length of the scenario that these hours belong to."""
        return self.get("horizon_hours", HOURS_PER_YEAR)

    def lines(self) -> list[Line]:
        """Of all components."""
        return [line for component in self.components for line in component.lines(self)]

    def limits(self) -> list[Limit]:
        """Of all components."""
        return [limit for component in self.components for limit in component.limits(self)]


def previous(levels: Any, first: Any) -> Any:
    """A store's level before each hour."""
    hour = np.arange(len(levels))
    return levels[hour - 1] * (hour > 0) + (0 * levels + first) * (hour == 0)


class PerMegawatt(Component):
    """A unit whose size is any number of MW."""

    capital_per_mw_year: NonNegative = 0
    """Annual capital charge. Give this or `purchase_price_per_mw`."""
    purchase_price_per_mw: NonNegative | None = None
    """Installed price; replaces `capital_per_mw_year`."""
    life_years: Whole | None = Field(default=None, ge=1, le=100)
    """With `purchase_price_per_mw`; `finance.life_years` if unset."""
    upkeep_per_mw_year: NonNegative = 0
    """Fixed O&M."""
    min_mw: Megawatts = 0
    """Least to build."""
    max_mw: Megawatts
    """Most to build."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.min_mw > self.max_mw:
            raise ValueError(f"min_mw ({self.min_mw:g}) is above max_mw ({self.max_mw:g})")
        if self.purchase_price_per_mw is not None and self.capital_per_mw_year:
            raise ValueError("give capital_per_mw_year or purchase_price_per_mw, not both")
        if self.purchase_price_per_mw is None and self.life_years:
            raise ValueError("life_years only counts with purchase_price_per_mw; give that too")
        return self

    @property
    def cost(self) -> Cost:
        """Of one MW."""
        return Cost(
            capital_per_year=self.capital_per_mw_year,
            upkeep_per_year=self.upkeep_per_mw_year,
        ).model_copy(
            update={"purchase_price": self.purchase_price_per_mw, "life_years": self.life_years}
        )

    def megawatts(self, name: str, key: str, guess: float) -> Size:
        """Its MW as a size."""
        bounds, keys = (self.min_mw, self.max_mw), (f"{key}.min_mw", f"{key}.max_mw")
        return Size(name, *bounds, self.cost, *keys, integer=False, guess=guess, step=0.2)


class Equipment(Cost, Component):
    """A kind of unit whose number the sizing study chooses."""

    min_units: Whole = Field(default=0, ge=0, le=10_000)
    """Fewest units to build."""
    max_units: Whole = Field(ge=0, le=10_000)
    """Most units to build."""

    @model_validator(mode="after")
    def _counts_in_order(self) -> Self:
        if self.min_units > self.max_units:
            raise ValueError(
                f"min_units ({self.min_units}) is above max_units ({self.max_units}); change one"
            )
        return self

    def counted(self, name: str, key: str, **more: float) -> Iterator[Size]:
        """Its number as a size."""
        yield Size(
            name,
            self.min_units,
            self.max_units,
            self,
            f"{key}.min_units",
            f"{key}.max_units",
            True,
            **more,
        )

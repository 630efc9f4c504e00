"""A sizing problem: the hub's components, its scenarios and the study's settings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.finance import Finance
from h2hub.config.root import Config
from h2hub.errors import InfeasibleError
from h2hub.finance.cash_flows import CashFlows, UnitCost, equipment, unit_cost
from h2hub.hub import plant
from h2hub.hub.accounts import annual
from h2hub.hub.component import Component, Design, Limit, Line, Need, Operation, Size
from h2hub.hub.hub import Hub
from h2hub.hub.matching import Matching
from h2hub.hub.renewables import Renewable
from h2hub.scenarios.set import HOURS_PER_YEAR, ScenarioSet
from h2hub.studies.sizing.config import Sizing

Flows = dict[str, Any]
"""A scenario's flows by name and hour, and its `hook_cost` for the year if there is a hook."""


@dataclass(frozen=True)
class Case:
    """Solvers see a design as an array, and `vector` and `named` convert it."""

    scenarios: ScenarioSet
    hub: Hub
    finance: Finance
    sizing: Sizing
    cache: dict[Any, Any] = field(default_factory=dict, repr=False, compare=False)
    """What the same model on other scenarios can use again."""
    renewables: Mapping[str, Renewable] = field(default_factory=dict)
    matching: Matching = field(default_factory=Matching)
    extra: Mapping[str, Component] = field(default_factory=dict)
    """Components that a check adds. Their quantities can use no others."""

    @classmethod
    def of(cls, config: Config, scenarios: ScenarioSet) -> "Case":
        """The configured hub on these scenarios."""
        sections = config.hub, config.finance, config.sizing
        return cls(scenarios, *sections, {}, config.renewables, config.matching)

    def on(self, scenarios: ScenarioSet) -> "Case":
        """The same hub on other scenarios."""
        return replace(self, scenarios=scenarios)

    def take(self, which: Any) -> "Case":
        """The same hub on some of the scenarios."""
        return self.on(self.scenarios.take(which))

    def without_limits(self) -> "Case":
        """As under `annual_limits: none`."""
        sizing = self.sizing.model_copy(update={"annual_limits": "none"})
        return replace(self, sizing=sizing, cache=self.cache.setdefault("without limits", {}))

    @cached_property
    def components(self) -> dict[str, Component]:
        """By their keys in the configuration."""
        return {**self.extra, **components_of(self)}

    @cached_property
    def sizes(self) -> dict[str, Size]:
        """The design variables, the integers first."""
        sizes = [size for key, part in self.components.items() for size in part.sizes(key)]
        return {size.name: size for size in sorted(sizes, key=lambda size: not size.integer)}

    @cached_property
    def flows(self) -> list[str]:
        """The names of the hourly variables."""
        return [flow for part in self.components.values() for flow in part.flows]

    @cached_property
    def unit_costs(self) -> dict[str, UnitCost]:
        """Of one unit of each size."""
        return {name: unit_cost(size.cost, self.finance) for name, size in self.sizes.items()}

    @cached_property
    def fixed_costs(self) -> list[UnitCost]:
        """Of the equipment that every design has."""
        return [
            unit_cost(x, self.finance)
            for part in self.components.values()
            for x in part.fixed_costs()
        ]

    def owned(self, design: Design) -> CashFlows:
        """The cash flows of a design's equipment."""
        return owned_by(self, design)

    @property
    def nothing(self) -> dict[str, float]:
        """The design of building nothing."""
        return self.named(np.zeros(len(self.sizes)))

    def builds_nothing(self, design: Design) -> bool:
        """Whether this is that design, and the settings allow it. A hub's contracts and annual
        limits then fall away."""
        allowed = self.hub.hydrogen.max_bought_share == 1 and not any(
            x.least for x in self.sizes.values()
        )
        return allowed and not any(design.values())

    def buying(self) -> pd.DataFrame:
        """The accounts of building nothing and buying all hydrogen."""
        idle, demand = (
            dict.fromkeys(self.flows, np.zeros(self.scenarios.hours)),
            self.scenarios["hydrogen_demand_kg"],
        )
        return self.accounts(
            self.nothing, (idle | {"bought_kg": kg, "delivered_kg": kg} for kg in demand)
        )

    @cached_property
    def limits(self) -> list[Limit]:
        """The components' annual limits, for their names and terms."""
        idle = dict.fromkeys(self.flows, np.zeros(1))
        return self.operation(dict.fromkeys(self.sizes, 0), 0, idle, slice(1)).limits()

    @property
    def to_year(self) -> float:
        """Scales a sum over the scenario's hours to a year."""
        return HOURS_PER_YEAR / self.scenarios.hours

    @property
    def pooled(self) -> bool:
        """Whether the annual limits tie scenarios together."""
        return self.sizing.annual_limits == "on_average" and len(self.scenarios) > 1

    def vector(self, design: Design) -> np.ndarray:
        """A design for a solver."""
        return np.array([design[name] for name in self.sizes], float)

    def named(self, vector: np.ndarray) -> dict[str, float]:
        """A solver's design."""
        pairs = zip(self.sizes.values(), vector.tolist(), strict=True)
        return {size.name: round(value) if size.integer else value for size, value in pairs}

    @cached_property
    def needs(self) -> list[Need]:
        """What the scenarios call for."""
        return [
            n for part in self.components.values() for n in part.needs(self.hub, self.scenarios)
        ]

    @property
    def least(self) -> dict[str, float]:
        """The smallest sizes that the settings and the scenarios allow."""
        return {
            name: max([size.least, *(n.least.max() for n in self.needs if n.size == name)])
            for name, size in self.sizes.items()
        }

    @property
    def most(self) -> dict[str, float]:
        """The largest sizes that the settings allow."""
        return {name: size.most for name, size in self.sizes.items()}

    def check_needs(self, design: Design) -> None:
        """Raises InfeasibleError if a scenario calls for more of a size."""
        if self.builds_nothing(design):
            return
        for name, least, message, _ in self.needs:
            if least.max() > design[name]:
                scenario = self.scenarios.names[least.argmax()]
                raise InfeasibleError(
                    message.format(scenario=scenario, size=f"{design[name]:g} {name}")
                )

    def operation(
        self, design: Mapping[str, Any], scenario: int, flows: Flows, hours: slice = slice(None)
    ) -> Operation:
        """All that follows from these sizes and flows, which cover the scenario's `hours`."""
        given = self.series(scenario, hours) | dict(design) | flows
        return Operation(self.hub, self.components.values(), given)

    def series(self, scenario: int, hours: slice = slice(None)) -> dict[str, Any]:
        """A scenario's columns by name, with each `hour`'s number among its `horizon_hours`."""
        scenarios = self.scenarios
        series = dict(zip(scenarios.columns, scenarios.values[scenario, :, hours], strict=True))
        return series | {
            "hour": np.arange(*hours.indices(scenarios.hours)),
            "horizon_hours": scenarios.hours,
        }

    def slack(self, year: Operation) -> list[Any]:
        """By how much each limit is met in a year, counted in money."""
        return [x.worth * self.to_year * (x.achieved - x.required).sum() for x in year.limits()]

    def lines(self, year: Operation) -> list[Line]:
        """The components' lines, and the hook's."""
        own = (
            [Line("hook_cost", "production", year["hook_cost"] / HOURS_PER_YEAR)]
            if "hook_cost" in year
            else []
        )
        return year.lines() + own

    def accounts(self, design: Design, schedules: Iterable[Flows]) -> pd.DataFrame:
        """A row for each scenario, from its flows."""
        units = [
            *((design[name], cost) for name, cost in self.unit_costs.items()),
            *((1, x) for x in self.fixed_costs),
        ]
        years = (self.operation(design, s, flows) for s, flows in enumerate(schedules))
        table = pd.DataFrame([annual(self.lines(y), units, y["capacity_mw"]) for y in years])
        table.insert(0, "probability", self.scenarios.probability)
        table.insert(0, "scenario", self.scenarios.names)
        return table

    def netted(self, flows: Flows) -> Flows:
        """An LP's flows, tidied. A hook's constraints may rest on flows that cancel."""
        flows = flows | {name: np.maximum(flows[name], 0.0) for name in self.flows}
        for part in () if self.sizing.hook.path else self.components.values():
            flows |= part.netted(flows)
        return flows

    def claimed(self, design: Design, scenario: int, flows: Flows) -> Flows:
        """A year's flows with all that they can claim. A hook may have reasons to claim less."""
        year = self.operation(design, scenario, flows)
        for part in () if self.sizing.hook.path else self.components.values():
            flows = flows | part.claimed(year)
        return flows


def expected(table: pd.DataFrame) -> dict[str, float]:
    """The accounts' mean, weighted by probability."""
    figures = table.select_dtypes("number").drop(columns="probability")
    return {name: float(table["probability"] @ figures[name]) for name in figures}


def components_of(settings: Any) -> dict[str, Component]:
    """Those of a configuration or a case, by their keys."""
    return plant.components_of(settings) | {"sizing": settings.sizing}


def owned_by(settings: Any, design: Design) -> CashFlows:
    """The cash flows of a design's equipment, under a configuration or a case."""
    parts = components_of(settings)
    sized = [
        (design[size.name], size.cost) for key, part in parts.items() for size in part.sizes(key)
    ]
    fixed = [(1, cost) for part in parts.values() for cost in part.fixed_costs()]
    return equipment([*sized, *fixed], settings.finance)

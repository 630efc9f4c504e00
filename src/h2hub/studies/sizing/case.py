"""A sizing problem: the hub, its scenarios and the study's settings."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from h2hub.config.hub import Equipment, Finance, Hub
from h2hub.config.root import Config
from h2hub.finance.equipment import UnitCost, unit_cost
from h2hub.scenarios.set import HOURS_PER_YEAR, ScenarioSet
from h2hub.studies.sizing.config import Sizing

UNITS = ("electrolysers", "tanks", "compressors")
FLOWS = ("made_kg", "stored_kg", "withdrawn_kg", "blended_kg", "bought_kg", "stock_kg")
LIMITS = ("min_capacity_factor", "min_blend_margin", "max_blend_margin")


def named(design: np.ndarray) -> dict[str, int]:
    return {unit: int(count) for unit, count in zip(UNITS, design, strict=True)}


def counts(design: dict[str, int]) -> np.ndarray:
    return np.array([design[unit] for unit in UNITS])


def equipment(hub: Hub) -> tuple[Equipment, ...]:
    """In the order of UNITS."""
    return hub.electrolyser, hub.tank, hub.compressor


@dataclass(frozen=True)
class Case:
    scenarios: ScenarioSet
    hub: Hub
    finance: Finance
    sizing: Sizing

    @classmethod
    def of(cls, config: Config, scenarios: ScenarioSet) -> "Case":
        return cls(scenarios, config.hub, config.finance, config.sizing)

    def on(self, scenarios: ScenarioSet) -> "Case":
        return replace(self, scenarios=scenarios)

    def without_limits(self) -> "Case":
        return replace(self, sizing=self.sizing.model_copy(update={"annual_limits": "none"}))

    @cached_property
    def unit_costs(self) -> list[UnitCost]:
        return [unit_cost(unit, self.finance) for unit in equipment(self.hub)]

    @cached_property
    def cost_per_unit(self) -> np.ndarray:
        return np.array([cost.per_year for cost in self.unit_costs])

    @property
    def to_year(self) -> float:
        """Scales a sum over the scenario's hours to a year."""
        return HOURS_PER_YEAR / self.scenarios.hours

    @property
    def pooled(self) -> bool:
        """Whether the annual limits tie scenarios together."""
        return self.sizing.annual_limits == "on_average" and len(self.scenarios) > 1

    @cached_property
    def modules_to_curtail(self) -> np.ndarray:
        """Fewest modules that can give the least curtailment, in each scenario."""
        mw = self.scenarios["demand_response"].max(axis=1)
        mw = mw * self.hub.demand_response.min_curtailment_mw
        return np.array([math.ceil(n - 1e-12) for n in mw / self.hub.electrolyser.module_mw])

    @property
    def fewest_units(self) -> np.ndarray:
        fewest = np.array([unit.min_units for unit in equipment(self.hub)])
        fewest[0] = max(fewest[0], self.modules_to_curtail.max())
        return fewest

    @property
    def most_units(self) -> np.ndarray:
        return np.array([unit.max_units for unit in equipment(self.hub)])

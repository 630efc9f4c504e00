"""The second stage at a fixed design, and the one choice of how it is solved."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from h2hub.hub.component import Design
from h2hub.optimize.benders import Cuts, StoppingTest
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.optimize.multipliers import Priced, Trials
from h2hub.studies.sizing.case import Case, Flows

Operator = Callable[[int, int, int, np.ndarray, np.ndarray | None], Flows]
"""Plans from a first hour up to a horizon at the limits' multipliers, carries out the hours before
a stop, and returns their flows. It is called with those three hours, step after step, and may be
asked for a step again. Its last argument is what stock is worth at the horizon, as rows of a price
per kg and the level up to which it holds; with None, the plan aims at the year's first stock."""


class Recourse(ABC):
    """Costs are whole annual costs, equipment included.

    Scenarios that share their limits form a group: each its own, or all in one if they are pooled.
    `allowance` is added to each group's slack in each limit; an infinite one waives the limit.
    """

    route: str

    def __init__(self, case: Case, executor: Executor, allowance: np.ndarray | None):
        self.case, self.executor, self.limits = case, executor, self.limits_of(case)
        self.probability = np.ones(1) if case.pooled else case.scenarios.probability
        shape = (len(self.probability), len(self.limits))
        self.allowance = np.zeros(shape) if allowance is None else allowance
        self.enforced = np.isfinite(self.allowance)
        self.multipliers = np.zeros(shape)
        """Where the next search starts: those of the last design that proved feasible."""

    @classmethod
    def limits_of(cls, case: Case) -> dict[str, str]:
        """What can make a design infeasible in a scenario, by name, with its description."""
        return {limit.name: limit.description for limit in case.limits}

    def by_group(self, by_scenario: np.ndarray) -> np.ndarray:
        """As they are, or their mean if the scenarios are pooled."""
        if not self.case.pooled:
            return by_scenario
        return np.einsum("s,s...->...", self.case.scenarios.probability, by_scenario)[None]

    def scale(self, design: np.ndarray) -> np.ndarray:
        """The size of each group's turnover, for tolerances."""
        case, hub = self.case, self.case.hub
        modules = design[..., list(case.sizes).index("electrolysers")]
        output_kg = modules * hub.electrolyser.module_mw * 1000 / hub.electrolyser.energy_kwh_per_kg
        kg = case.scenarios["hydrogen_demand_kg"].sum(axis=1) + output_kg * case.scenarios.hours
        return self.by_group(hub.worth_per_kg * case.to_year * kg + 1)

    def at(self, design: Design) -> "Recourse":
        """This one, or for building nothing, one without the hub's contract and annual limits."""
        case = self.case
        if not case.builds_nothing(design):
            return self
        scenarios = replace(case.scenarios, values=case.scenarios.values.copy())
        scenarios["demand_response"][:] = 0
        allowance = self.allowance.copy()
        allowance[:, : len(case.limits)] = np.inf
        return type(self)(case.on(scenarios), self.executor, allowance)

    def design_limits(self) -> list[np.ndarray]:
        """Feasibility cuts that are known before any solve, and that `price` takes as met."""
        return []

    def cuts(self, design: np.ndarray, gap: float, enough: StoppingTest) -> Cuts:
        """The Benders oracle."""
        priced = self.price(design, gap, enough)
        return Cuts(priced.cost, priced.optimality, priced.feasibility)

    @abstractmethod
    def price(self, design: np.ndarray, gap: float, enough: StoppingTest | None = None) -> Priced:
        """Cost and bound of each group, within `gap` of the expected cost. `design` is one for
        all, or one for each scenario."""

    @abstractmethod
    def trial(
        self, design: np.ndarray, groups: np.ndarray, multipliers: np.ndarray, cost_weight: float
    ) -> Trials:
        """Run groups with their shared limits priced by `multipliers` and not enforced."""

    @abstractmethod
    def flows(self, design: np.ndarray, priced: Priced, scenario: int) -> Flows:
        """A scenario's schedule at the cost that `priced` found."""

    @abstractmethod
    def operator(self, design: np.ndarray, scenario: int) -> Operator:
        """Runs a scenario without seeing its whole year."""


def route_of(case: Case) -> type[Recourse]:
    """The dispatch kernel if it covers the Pyomo model, and otherwise that model's own LPs."""
    if "route" not in case.cache:
        from h2hub.studies.sizing.kernel.coverage import covers
        from h2hub.studies.sizing.kernel.second_stage import KernelRecourse

        if covers(case):
            case.cache["route"] = KernelRecourse
        else:
            from h2hub.studies.sizing.subproblems import LpRecourse

            case.cache["route"] = LpRecourse
    return case.cache["route"]


def recourse_of(
    case: Case, executor: Executor = SERIAL, allowance: np.ndarray | None = None
) -> Recourse:
    """Every solve, figure and check gets its second stage here."""
    return route_of(case)(case, executor, allowance)

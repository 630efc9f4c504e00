"""Pyomo scenario models, and one way to call a solver on them and read how it ended."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from math import inf
from multiprocessing import get_context
from typing import Any, TypeVar

import numpy as np
import pyomo.environ as pyo

from h2hub.config.solver import Risk, Solver
from h2hub.optimize import plugins, threads
from h2hub.optimize.highs import bounds_of
from h2hub.optimize.mixed import MixedProgram
from h2hub.optimize.plugins import plugin_name
from h2hub.optimize.program import HighsProgram
from h2hub.optimize.solution import Box, Run

R = TypeVar("R")


@dataclass(frozen=True)
class Models:
    """A two-stage program. `build` makes one scenario's model from its index, with:

    `design`       the first-stage variables: integer or continuous
    `sized`        optionally True, where these are a few sizes and not a long schedule
    `design_cost`  what a step of one in each is worth, which scales progressive hedging
    `cost`         an expression for the whole cost
    `on_average`   optionally, names in `limit_slack` whose expected values may not be negative
    `trial_bounds` optionally, pairs of a variable and bounds for a first solve that is likely to
                   end near the optimum. They change the time taken, not the optimum
    """

    probability: np.ndarray
    build: Callable[[int], pyo.ConcreteModel]
    guess: np.ndarray | None = None
    """The design to try first. It changes the time taken, not the optimum."""
    coupling: Callable[[Any, list[tuple[float, Any]]], Any] | None = None
    """Given an empty block and each scenario's probability and model, returns a cost that they
    share. Only the extensive form can have one."""

    def __len__(self) -> int:
        return len(self.probability)


class PluginProgram:
    """Any other solver, through its Pyomo plugin. The same calls as HighsProgram."""

    def __init__(self, model: Any, design: Sequence[Any], solver: Solver):
        self.model, self.design, self.solver = model, design, solver
        self.plugin = pyo.SolverFactory(plugin_name(solver))
        self.objective = next(model.component_data_objects(pyo.Objective, active=True))
        self.unpriced = self.objective.expr
        self.whole, own = integers_of(design), set(map(id, design))
        others = (var for var in model.component_data_objects(pyo.Var) if id(var) not in own)
        self.other_integers = any(var.is_integer() and not var.fixed for var in others)

    def run(
        self, box: Box, price: np.ndarray | None = None, seconds: float = inf, verbose: bool = False
    ) -> Run:
        """The best design in the box, with `price` added to each variable's cost."""
        solver, integer = self.solver, bool((box[0] < box[1])[self.whole].any())
        for var, whole, low, high in zip(self.design, self.whole, *box, strict=True):
            var.domain = pyo.Integers if integer and whole else pyo.Reals
            var.bounds = float(low), float(high)
        if price is not None:
            priced = zip(price.tolist(), self.design, strict=True)
            self.objective.expr = self.unpriced + sum(p * var for p, var in priced)
        mixed = integer or self.other_integers
        ended = plugins.solve(
            self.plugin, self.model, solver, seconds, mixed=mixed, verbose=verbose
        )
        # A variable that stands in no row is given no value.
        design = np.array([var.value or 0.0 for var in self.design]).clip(*box)
        return Run(*ended, design)

    def load(self) -> None:
        """`run` has loaded the solution already."""


def program(
    model: Any, design: Sequence[Any], solver: Solver, guess: np.ndarray | None = None
) -> HighsProgram | PluginProgram:
    """The model in the configured solver, ready to run within bounds on `design`."""
    if solver.name != "highs":
        return PluginProgram(model, design, solver)
    if few(design):
        return HighsProgram(model, design, solver, guess)
    return MixedProgram(model, design, solver)


def few(design: Sequence[Any]) -> bool:
    """Whether the first stage is a plant's sizes, which cuts can search, or a schedule."""
    return getattr(design[0].parent_block(), "sized", False)


def integers_of(design: Sequence[Any]) -> np.ndarray:
    """Which of these variables are integers."""
    return np.array([var.is_integer() for var in design])


def box_of(design: Sequence[Any]) -> Box:
    """The bounds of these variables."""
    lower, upper = bounds_of([var.bounds for var in design])
    return lower, upper


def relax(model: Any) -> None:
    """Let the design take fractions."""
    for var in model.design.values():
        var.domain = pyo.Reals


def add_objective(model: Any, risk: Risk, centre: float = 0.0, unit: float = 1.0) -> list[Any]:
    """Minimise the cost, or its Rockafellar-Uryasev form. Returns the new first-stage variables.

    The value at risk is `centre + unit x threshold`: progressive hedging needs it of order 1.
    """
    if risk.weight == 0:
        model.objective = pyo.Objective(expr=model.cost)
        return []
    model.threshold = pyo.Var()
    model.excess = pyo.Var(domain=pyo.NonNegativeReals)
    value_at_risk = centre + unit * model.threshold
    model.beyond_threshold = pyo.Constraint(expr=model.excess >= model.cost - value_at_risk)
    tail = value_at_risk + model.excess / (1 - risk.level)
    model.objective = pyo.Objective(expr=(1 - risk.weight) * model.cost + risk.weight * tail)
    return [model.threshold]


def add_distance(model: Any, variables: Sequence[Any], targets: Any, weights: Any) -> Any:
    """Returns the weighted sum of the variables' distances from their targets, to be minimised."""
    each = range(len(variables))
    model.distance = pyo.Var(each, domain=pyo.NonNegativeReals)
    model.distance_is = pyo.Constraint(
        each, (1, -1), rule=lambda m, i, way: m.distance[i] >= way * (variables[i] - targets[i])
    )
    return sum(weights[i] * model.distance[i] for i in each)


def in_processes(work: Callable[[Any], R], items: list[Any], processes: int) -> Iterator[R]:
    """Pyomo holds the interpreter's lock, so threads would not help."""
    if (workers := min(processes, len(items))) < 2:
        yield from map(work, items)
        return
    share = (processes // workers,)
    with ProcessPoolExecutor(workers, get_context("spawn"), threads.hold_to, share) as pool:
        yield from pool.map(work, items)

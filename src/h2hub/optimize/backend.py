"""Pyomo scenario models, and one way to call a solver on them and read how it ended."""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from math import ceil, inf, isfinite
from multiprocessing import get_context
from typing import Any, TypeVar

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import TerminationCondition as End

from h2hub.config.solver import Risk, Solver
from h2hub.errors import InfeasibleError, InputError, SolveError
from h2hub.optimize.highs import bounds_of
from h2hub.optimize.mixed import MixedProgram
from h2hub.optimize.program import HighsProgram
from h2hub.optimize.solution import Box, Run, out_of_time

R = TypeVar("R")

# Pyomo's name for the solver, and the solver's names for its gap and time limit.
_SOLVERS = {
    "highs": ("appsi_highs", "mip_rel_gap", "time_limit"),
    "gurobi": ("gurobi_direct", "MIPGap", "TimeLimit"),
    "cplex": ("cplex_direct", "mip_tolerances_mipgap", "timelimit"),
    "xpress": ("xpress_direct", "miprelstop", "timelimit"),
    "cbc": ("cbc", "ratioGap", "seconds"),
    "glpk": ("glpk", "mipgap", "tmlim"),
}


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


def plugin_name(solver: Solver) -> str:
    """Pyomo's name for the solver, once it is known to be there."""
    # Pyomo would repeat the solver's whole log at level INFO.
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    name = _SOLVERS[solver.name][0]
    if not pyo.SolverFactory(name).available(exception_flag=False):
        raise InputError(f"solver.name: {solver.name} is not installed. Install it, or use highs.")
    return name


class PluginProgram:
    """Any other solver, through its Pyomo plugin. The same calls as HighsProgram."""

    def __init__(self, model: Any, design: Sequence[Any], solver: Solver):
        self.model, self.design, self.solver = model, design, solver
        self.plugin = pyo.SolverFactory(plugin_name(solver))
        self.objective = next(model.component_data_objects(pyo.Objective, active=True))
        self.unpriced = self.objective.expr
        self.whole = integers_of(design)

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
        _, gap, time_limit = _SOLVERS[solver.name]
        self.plugin.options[gap] = solver.gap
        self.plugin.options[time_limit] = max(ceil(min(seconds, 1e6)), 1)
        results = self.plugin.solve(self.model, load_solutions=False, tee=verbose)
        end = results.solver.termination_condition
        if end in (End.infeasible, End.infeasibleOrUnbounded):
            raise InfeasibleError("The model is infeasible.")
        stopped = end in (End.maxTimeLimit, End.feasible)
        timed_out = stopped and integer and len(results.solution) > 0
        if end != End.optimal and not timed_out:
            if end in (End.maxTimeLimit, End.intermediateNonInteger) and isfinite(seconds):
                raise out_of_time(solver)
            raise SolveError(f"{solver.name} ended with '{end}'. Try solver.name: highs.")
        self.model.solutions.load_from(results)
        cost = float(pyo.value(self.objective))
        # Not every plugin reports a true bound, but the gap that the solver was given is known.
        bound = -inf if timed_out else cost - integer * solver.gap * abs(cost)
        return Run(cost, bound, timed_out, np.array([var.value for var in self.design]))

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
    if min(processes, len(items)) < 2:
        yield from map(work, items)
        return
    with ProcessPoolExecutor(min(processes, len(items)), get_context("spawn")) as pool:
        yield from pool.map(work, items)

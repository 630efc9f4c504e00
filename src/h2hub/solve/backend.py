"""Pyomo scenario models, and one way to call a solver on them and read how it ended."""

import logging
import math
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from typing import Any, TypeVar

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import TerminationCondition as End

from h2hub.config.sizing import Risk, Solver
from h2hub.errors import InfeasibleError, InputError, SolveError
from h2hub.solve.solution import out_of_time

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
# With a few integers over a large LP, heuristics, restarts and strong branching only repeat that LP.
_HIGHS_OPTIONS = {
    "mip_heuristic_effort": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True)
class Models:
    """A two-stage program. `build` makes one scenario's model from its index, with:

    `design`       the integer first-stage variables
    `design_cost`  their cost coefficients
    `cost`         an expression for the whole cost
    `pooled`       optionally, expressions whose expected values may not be negative
    """

    probability: np.ndarray
    build: Callable[[int], pyo.ConcreteModel]

    def __len__(self) -> int:
        return len(self.probability)


@dataclass(frozen=True)
class Run:
    cost: float
    bound: float
    timed_out: bool


def plugin_name(solver: Solver) -> str:
    """Pyomo's name for the solver, once it is known to be there."""
    if solver.name not in _SOLVERS:
        raise InputError(f"solver.name: {solver.name} is none of {', '.join(_SOLVERS)}.")
    name = _SOLVERS[solver.name][0]
    if not pyo.SolverFactory(name).available(exception_flag=False):
        raise InputError(f"solver.name: {solver.name} is not installed. Install it, or use highs.")
    return name


def options(solver: Solver, seconds: float | None = None) -> dict[str, Any]:
    _, gap, time_limit = _SOLVERS[solver.name]
    chosen = {gap: solver.gap, **(_HIGHS_OPTIONS if solver.name == "highs" else {})}
    seconds = solver.time_limit_seconds if seconds is None else seconds
    if seconds is not None and math.isfinite(seconds):
        whole = solver.name == "glpk"
        chosen[time_limit] = max(math.ceil(seconds), 1) if whole else max(seconds, 1e-3)
    return chosen


def new_plugin(solver: Solver) -> Any:
    # Pyomo would repeat the solver's whole log at level INFO.
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    return pyo.SolverFactory(plugin_name(solver))


def run(
    plugin: Any, model: Any, solver: Solver, *, integer: bool, seconds: float | None = None
) -> Run:
    """Solve and load the solution, or raise."""
    plugin.options.update(options(solver, seconds))
    results = plugin.solve(model, load_solutions=False)
    _check(results, solver, integer)
    model.solutions.load_from(results)
    return read_run(results, model, solver, integer=integer)


def _check(results: Any, solver: Solver, integer: bool) -> None:
    end = results.solver.termination_condition
    if end in (End.infeasible, End.infeasibleOrUnbounded):
        raise InfeasibleError("The model is infeasible.")
    stopped = end in (End.maxTimeLimit, End.feasible, End.intermediateNonInteger)
    # An LP that was cut short has neither a trusted solution nor a bound.
    if stopped and (not len(results.solution) or not integer or end == End.intermediateNonInteger):
        raise SolveError(out_of_time(solver))
    if not stopped and end != End.optimal:
        raise SolveError(
            f"{solver.name} ended with '{end}'. Look for settings or data of extreme size."
        )


def read_run(results: Any, model: Any, solver: Solver, *, integer: bool) -> Run:
    _check(results, solver, integer)
    cost = float(pyo.value(next(model.component_data_objects(pyo.Objective, active=True))))
    timed_out = results.solver.termination_condition != End.optimal
    bound = results.problem.lower_bound
    if not integer:
        bound = cost
    elif solver.name in ("cbc", "glpk") or bound is None:
        # Their Pyomo interfaces give the incumbent as the bound.
        bound = -math.inf if timed_out else cost - solver.gap * abs(cost)
    return Run(cost, min(float(bound), cost), timed_out)


def design_of(model: Any) -> np.ndarray:
    # A variable that is in no constraint and costs nothing comes back without a value.
    return np.array([var.lb if var.value is None else var.value for var in model.design.values()])


def bounds_of(model: Any) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.array([var.bounds for var in model.design.values()]).T
    return lower, upper


def restrict(model: Any, lower: np.ndarray, upper: np.ndarray, *, integer: bool) -> None:
    for var, low, high in zip(model.design.values(), lower, upper, strict=True):
        var.domain = pyo.Integers if integer else pyo.Reals
        var.bounds = float(low), float(high)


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


def in_processes(work: Callable[[Any], R], items: list[Any], processes: int) -> Iterator[R]:
    """Pyomo holds the interpreter's lock, so threads would not help."""
    if min(processes, len(items)) < 2:
        yield from map(work, items)
        return
    with ProcessPoolExecutor(min(processes, len(items)), get_context("spawn")) as pool:
        yield from pool.map(work, items)

"""Solvers other than HiGHS, through Pyomo: their options, and how a solve really ended.

Pyomo's plugins disagree on that. Some call a time-out an error or infeasible, and those of CBC and
GLPK lose the bound, so it is read from their logs.
"""

import logging
import re
import tempfile
import time
from dataclasses import dataclass
from math import ceil, inf, isfinite
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import TerminationCondition as End

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError, InputError, SolveError
from h2hub.optimize import threads
from h2hub.optimize.solution import out_of_time

_NAMES = {
    "highs": "appsi_highs",
    "gurobi": "gurobi_direct",
    "cplex": "cplex_direct",
    "xpress": "xpress_direct",
    "cbc": "cbc",
    "glpk": "glpk",
}
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.01, 1e6
# Solvers write a large number for a value that they do not have.
_NO_VALUE = 1e19
_NUMBER = r"(-?\d[\d.]*(?:e[+-]?\d+)?)"


@dataclass(frozen=True)
class _Ending:
    finished: bool
    """The gap is met."""
    timed_out: bool
    infeasible: bool
    feasible: bool
    """There is a point that meets every constraint, integers included."""
    bound: float


def plugin_name(solver: Solver) -> str:
    """Pyomo's name for the solver, once it is known to be there."""
    # Pyomo would repeat the solver's whole log at level INFO.
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    name = _NAMES[solver.name]
    if not pyo.SolverFactory(name).available(exception_flag=False):
        raise InputError(f"solver.name: {solver.name} is not installed. Install it, or use highs.")
    return name


def thread_options(solver: Solver) -> dict[str, Any]:
    """The options that hold a solver to this process's threads."""
    match solver.name, threads.limit():
        case "highs", _:  # As in `Highs`: all its solves on a thread must ask for the same.
            return {"threads": 1}
        case ("glpk", _) | ("cbc", 1):
            return {}
        case "cbc", count:  # From 100, the search is repeatable.
            return {"threads": 100 + min(count, 99)}
        case _, count:
            return {"threads": count}


def _stopping_options(solver: Solver, seconds: float) -> dict[str, Any]:
    gap = solver.gap / (1 + solver.gap)  # Some take it as a share of the bound, not of the cost.
    options: dict[str, dict[str, Any]] = {
        "gurobi": {"MIPGap": gap, "TimeLimit": seconds},
        "cplex": {"mipgap": gap, "timelimit": seconds},
        # Under this name, Pyomo also lifts Xpress's cutoff, which is a second gap of 0.01 %.
        "xpress": {"mipgap": gap, "timelimit": seconds},
        "cbc": {"ratioGap": gap, "timeMode": "elapsed", "seconds": seconds},
        "glpk": {"mipgap": gap, "tmlim": ceil(seconds)},
    }
    return options[solver.name]


def solve(
    plugin: Any, model: Any, solver: Solver, seconds: float, *, mixed: bool, verbose: bool = False
) -> tuple[float, float, bool]:
    """Load the best solution into the model. Returns its cost, a bound, and whether time ran out.

    `mixed` says whether the model has integers.
    """
    allowed = min(max(seconds, _SHORTEST_SECONDS), _LONGEST_SECONDS)
    plugin.options.update(_stopping_options(solver, allowed) | thread_options(solver))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        file, started = Path(scratch, "solver.log"), time.monotonic()
        try:
            results = plugin.solve(model, load_solutions=False, tee=verbose, logfile=str(file))
        except MemoryError:
            raise
        except Exception as error:  # Each has its own kinds, as for a licence that is too small.
            cause = " ".join(str(error).split()).rstrip(".")
            raise SolveError(f"{solver.name} failed: {cause}. Try solver.name: highs.") from None
        log = file.read_text("utf-8", errors="replace") if file.exists() else ""
    if solver.name == "cbc":
        end = _of_cbc(results, log, allowed)
    elif solver.name == "glpk":
        end = _of_glpk(results, log)
    else:
        end = _of_library(results, late=time.monotonic() - started >= 0.9 * allowed)
    if not end.finished and not (end.timed_out and end.feasible and mixed):
        if end.timed_out and isfinite(seconds):
            raise out_of_time(solver)
        if end.infeasible:
            raise InfeasibleError("The model is infeasible.")
        said = results.solver.termination_condition
        raise SolveError(f"{solver.name} ended with '{said}'. Try solver.name: highs.")
    model.solutions.load_from(results)
    cost = float(pyo.value(next(model.component_data_objects(pyo.Objective, active=True))))
    # A log's figures are rounded, but a solver that finished has met the gap that it was given.
    promised = cost - mixed * solver.gap * abs(cost) if end.finished else -inf
    return cost, min(max(end.bound, promised), cost), not end.finished


def _value(figure: Any, otherwise: float) -> float:
    return float(figure) if figure is not None and abs(float(figure)) < _NO_VALUE else otherwise


def _last(pattern: str, log: str, otherwise: float) -> float:
    return _value([None, *re.findall(pattern, log, re.MULTILINE)][-1], otherwise)


def _of_library(results: Any, *, late: bool) -> _Ending:
    end = results.solver.termination_condition
    return _Ending(
        finished=end == End.optimal,
        # Xpress has no word for a time-out, nor has CPLEX for one without a solution.
        timed_out=end == End.maxTimeLimit or (late and end in (End.other, End.error)),
        infeasible=end in (End.infeasible, End.infeasibleOrUnbounded),
        feasible=isfinite(_value(results.problem.upper_bound, inf)),
        bound=_value(results.problem.lower_bound, -inf),
    )


def _of_cbc(results: Any, log: str, allowed: float) -> _Ending:
    end = results.solver.termination_condition
    # Stopped in its preprocessing, it calls the model infeasible.
    late = _last(rf"Wallclock seconds\): +{_NUMBER}", log, 0) >= allowed - 0.01
    return _Ending(
        finished=end == End.optimal,
        timed_out=late or "Stopped on time" in log,
        infeasible=end == End.infeasible,
        feasible=end == End.maxTimeLimit and "\nObjective value:" in log,
        bound=_last(rf"^Lower bound: +{_NUMBER}", log, -inf) - 0.0005,  # It has three decimals.
    )


def _of_glpk(results: Any, log: str) -> _Ending:
    end, late = results.solver.termination_condition, "TIME LIMIT EXCEEDED" in log
    return _Ending(
        finished=not late and (end == End.optimal or "MIP GAP TOLERANCE REACHED" in log),
        timed_out=late,
        infeasible=bool(re.search("HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION", log)),
        feasible=end == End.feasible,
        bound=_last(rf"^\+.* >= +{_NUMBER}", log, -inf),
    )

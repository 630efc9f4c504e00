"""The one adapter to HiGHS: a linear program as arrays, a warm solve, and how it ended."""

import math
import time
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from h2hub.errors import SolveError

_Status = highspy.HighsModelStatus
DEVEX, AUTOMATIC, NO_LIMIT = 1, -1, highspy.kHighsIInf
_EXTREME = "Look for settings or data of extreme size."


@dataclass(frozen=True)
class LinearProgram:
    """Minimise cost . x + offset. Bounds are a row of lower and a row of upper ones."""

    cost: np.ndarray
    matrix: Any
    column_bounds: np.ndarray
    row_bounds: np.ndarray
    offset: float = 0.0


@dataclass(frozen=True)
class Point:
    """A solution, or none if its cost is infinite. The bound is infinite if there can be none."""

    cost: float
    bound: float
    values: np.ndarray = field(default_factory=lambda: np.empty(0))
    timed_out: bool = False


def bounds_of(pairs: list[Any]) -> np.ndarray:
    """From Pyomo's pairs, in which None is no bound."""
    bounds = np.array(pairs, float).reshape(-1, 2).T
    return np.where(np.isnan(bounds), [[-np.inf], [np.inf]], bounds)


def compile_model(model: Any) -> tuple[LinearProgram, Any]:
    """A Pyomo model under its first objective, and Pyomo's record of its rows and columns."""
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    side = np.array([row.bound_type for row in form.rows])
    rows = np.where([side <= 0, side >= 0], form.rhs, [[-np.inf], [np.inf]])
    columns = bounds_of([var.bounds for var in form.columns])
    cost, offset = form.c.tocsr()[[0]].toarray()[0], float(form.c_offset[0])
    return LinearProgram(cost, form.A.tocsc(), columns, rows, offset), form


class Highs(highspy.Highs):
    """Holds one program, and keeps its basis between solves."""

    def __init__(self, program: LinearProgram | Any, **options: Any):
        super().__init__()
        lp: Any = program
        if isinstance(program, LinearProgram):
            lp, matrix = highspy.HighsLp(), program.matrix.tocsc()
            lp.num_row_, lp.num_col_ = matrix.shape
            lp.col_cost_, lp.offset_ = program.cost, program.offset
            lp.col_lower_, lp.col_upper_ = program.column_bounds
            lp.row_lower_, lp.row_upper_ = program.row_bounds
            lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
            lp.a_matrix_.value_ = matrix.data
            # Steepest-edge weights would be computed afresh at each warm start, for minutes.
            options = {"simplex_dual_edge_weight_strategy": DEVEX} | options
        # Else each solve takes half the machine's cores. Ours run side by side instead.
        self.options(output_flag=False, threads=1, **options)
        if self.passModel(lp) == highspy.HighsStatus.kError:
            raise SolveError(f"HiGHS refused the model. {_EXTREME}")
        self.mixed = False

    def options(self, **options: Any) -> None:
        """Set options by HiGHS's names."""
        for name, value in options.items():
            self.setOptionValue(name, value)

    def bound(self, columns: np.ndarray, bounds: Any) -> None:
        """Give these columns new lower and upper bounds."""
        self.changeColsBounds(len(columns), columns.astype(np.int32), *np.array(bounds, float))

    def price(self, columns: np.ndarray, costs: np.ndarray) -> None:
        """Give these columns new costs."""
        self.changeColsCost(len(columns), columns.astype(np.int32), costs)

    def integral(self, columns: np.ndarray, on: bool = True) -> None:
        """Make these columns the integers, or relax them again."""
        kinds = np.full(len(columns), on, np.uint8)
        self.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds)
        self.mixed = on and len(columns) > 0

    def optimise(self, deadline: float = math.inf) -> Point:
        """Solve by a time on the clock of `time.monotonic`."""
        for _ in range(2):
            if (left := deadline - time.monotonic()) <= 0:
                return Point(math.inf, -math.inf, timed_out=True)
            # The LP solver's clock runs on between solves, and the MILP solver's starts afresh.
            self.options(time_limit=left + (0 if self.mixed else self.getRunTime()))
            self.run()
            status, info = self.getModelStatus(), self.getInfo()
            late, cost = status == _Status.kTimeLimit, info.objective_function_value
            if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
                return Point(math.inf, math.inf)
            if status == _Status.kObjectiveBound:
                return Point(math.inf, self.getOptions().objective_bound)
            bound = info.mip_dual_bound if self.mixed else -math.inf if late else cost
            feasible = self.mixed and info.primal_solution_status == highspy.kSolutionStatusFeasible
            stopped = late or status == _Status.kSolutionLimit
            if status == _Status.kOptimal or (stopped and feasible):
                return Point(cost, min(bound, cost), np.array(self.getSolution().col_value), late)
            if stopped:
                return Point(math.inf, bound, timed_out=late)
            # A warm start can stall where a cold one, with its costs perturbed, does not.
            self.options(dual_simplex_cost_perturbation_multiplier=1.0)
            self.options(simplex_iteration_limit=NO_LIMIT)
            self.clearSolver()
            self.resetGlobalScheduler(True)  # Other code may have started it with more threads.
        raise SolveError(f"HiGHS ended with '{self.modelStatusToString(status)}'. {_EXTREME}")

    def reduced_costs(self) -> np.ndarray:
        """Of the last LP: the cost's slope in each column that is held at a bound."""
        return np.array(self.getSolution().col_dual)

    def feasibility_cut(
        self, program: LinearProgram, held: np.ndarray, at: np.ndarray
    ) -> tuple[float, np.ndarray]:
        """From the dual ray: a constant and slopes in the columns `held`, whose sum is positive
        at the values `at`, and at none for which the program is feasible."""
        _, found, ray = self.getDualRay()  # type: ignore[attr-defined]
        for rows in (ray, -ray) if found else ():
            rows = rows / np.abs(rows).max()
            columns = -(program.matrix.T @ rows)
            slope = columns[held]
            columns[held] = 0
            least = _least(rows, program.row_bounds) + _least(columns, program.column_bounds)
            if (height := least + slope @ at) > 0:
                # Lowered a little, so that rounding cannot shut out a design exactly on a limit.
                return least - min(height / 2, 1e-7 * (1 + abs(least))), slope
        raise SolveError(f"HiGHS gave no proof for an infeasible design. {_EXTREME}")


def _least(weights: np.ndarray, bounds: np.ndarray) -> float:
    """Of weights . x within the bounds. Rounding noise must not reach for an infinite bound."""
    at = np.where(weights > 0, bounds[0], bounds[1])
    counted = np.isfinite(at) | (np.abs(weights) > 1e-9)
    return float(weights[counted] @ at[counted])

"""A Pyomo model held in HiGHS, so that a new value of a parameter costs only a warm solve."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy.sparse import csc_array

from h2hub.errors import SolveError

Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Point:
    """A solution, or none if its cost is infinite. The bound is infinite if there can be none."""

    cost: float
    bound: float
    values: np.ndarray
    timed_out: bool = False


class Program:
    """Parameters may stand in coefficients, and nowhere else."""

    def __init__(self, model: Any):
        self.model = model
        self.columns = list(model.component_data_objects(pyo.Var))
        self._place = {id(var): index for index, var in enumerate(self.columns)}
        self.integers = self.places(var for var in self.columns if var.is_integer())
        self.bounds = _bounds([var.bounds for var in self.columns])
        self._bounds = self.bounds
        self._varying: list[tuple[int, int, Any]] = []
        entries, sides = [], []
        for row, constraint in enumerate(model.component_data_objects(pyo.Constraint)):
            form = generate_standard_repn(constraint.body, compute_values=False, quadratic=False)
            ends = (constraint.lb, constraint.ub)
            sides.append([None if end is None else end - pyo.value(form.constant) for end in ends])
            for var, factor in zip(form.linear_vars, form.linear_coefs, strict=True):
                entries.append((row, self._place[id(var)], pyo.value(factor)))
                if not isinstance(factor, int | float):
                    self._varying.append((row, self._place[id(var)], factor))
        form = generate_standard_repn(model.objective.expr, compute_values=False, quadratic=False)
        self._costed, self._costs = self.places(form.linear_vars), form.linear_coefs

        rows, columns, factors = zip(*entries, strict=True)
        matrix = csc_array((factors, (rows, columns)), (len(sides), len(self.columns)), float)
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_ = np.zeros(len(self.columns))
        lp.col_lower_, lp.col_upper_ = self.bounds
        lp.row_lower_, lp.row_upper_ = _bounds(sides)
        lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
        lp.a_matrix_.value_ = matrix.data
        self.highs = new_highs(lp)
        # Devex: steepest-edge weights would be computed afresh at each warm start.
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self._held = [pyo.value(factor) for _, _, factor in self._varying]
        self.refresh()

    def places(self, variables: Iterable[Any]) -> np.ndarray:
        return np.array([self._place[id(var)] for var in variables], np.int32)

    def refresh(self, surcharge: np.ndarray | float = 0) -> None:
        """Take up the parameters' present values, and add to the columns' costs."""
        costs = np.zeros(len(self.columns)) + surcharge
        costs[self._costed] += [pyo.value(cost) for cost in self._costs]
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        for index, (row, column, factor) in enumerate(self._varying):
            if (value := pyo.value(factor)) != self._held[index]:
                self.highs.changeCoeff(row, column, value)
                self._held[index] = value

    def relaxed(self, bounds: np.ndarray, deadline: float) -> Point:
        """The optimum within these bounds on the columns, with no integers."""
        highs = self.highs
        changed = np.flatnonzero((bounds != self._bounds).any(axis=0)).astype(np.int32)
        highs.changeColsBounds(len(changed), changed, *bounds[:, changed])
        self._bounds = bounds.copy()
        for _ in range(2):
            # The LP solver's clock runs on between solves.
            left = max(deadline - time.monotonic(), 0)
            highs.setOptionValue("time_limit", left + highs.getRunTime())
            highs.run()
            status = highs.getModelStatus()
            if status == Status.kOptimal:
                cost = highs.getObjectiveValue()
                return Point(cost, cost, np.array(highs.getSolution().col_value))
            if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
                return Point(math.inf, math.inf, np.empty(0))
            if status == Status.kTimeLimit:
                return Point(math.inf, -math.inf, np.empty(0), True)
            highs.clearSolver()  # A warm start can stall where a cold one does not.
        raise failure(highs)

    def load(self, values: np.ndarray) -> None:
        for var, value in zip(self.columns, values.tolist(), strict=True):
            var.set_value(value, skip_validation=True)


def new_highs(lp: Any) -> Any:
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise SolveError("HiGHS refused the model. Look for settings or data of extreme size.")
    return highs


def failure(highs: Any) -> SolveError:
    return SolveError(
        f"HiGHS ended with '{highs.modelStatusToString(highs.getModelStatus())}'. Look for "
        "settings or data of extreme size."
    )


def _bounds(pairs: list[Any]) -> np.ndarray:
    bounds = np.array(pairs, float).T
    return np.where(np.isnan(bounds), [[-np.inf], [np.inf]], bounds)

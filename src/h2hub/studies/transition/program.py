"""A Pyomo model held in HiGHS, so that a new value of a parameter costs only a warm solve."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy.sparse import csc_array

from h2hub.optimize.highs import Highs, LinearProgram, Point, bounds_of


class Program:
    """Parameters may stand in coefficients, and nowhere else."""

    def __init__(self, model: Any):
        self.model = model
        self.columns = list(model.component_data_objects(pyo.Var))
        self._place = {id(var): index for index, var in enumerate(self.columns)}
        self.integers = self.places(var for var in self.columns if var.is_integer())
        self.bounds = bounds_of([var.bounds for var in self.columns])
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
        self.highs = Highs(
            LinearProgram(np.zeros(matrix.shape[1]), matrix, self.bounds, bounds_of(sides))
        )
        self._held = [pyo.value(factor) for _, _, factor in self._varying]
        self.refresh()

    def places(self, variables: Iterable[Any]) -> np.ndarray:
        return np.array([self._place[id(var)] for var in variables], np.int32)

    def refresh(self, surcharge: np.ndarray | float = 0) -> None:
        """Take up the parameters' present values, and add to the columns' costs."""
        costs = np.zeros(len(self.columns)) + surcharge
        costs[self._costed] += [pyo.value(cost) for cost in self._costs]
        self.highs.price(np.arange(len(costs)), costs)
        for index, (row, column, factor) in enumerate(self._varying):
            if (value := pyo.value(factor)) != self._held[index]:
                self.highs.changeCoeff(row, column, value)
                self._held[index] = value

    def relaxed(self, bounds: np.ndarray, deadline: float) -> Point:
        """The optimum within these bounds on the columns, with no integers."""
        changed = np.flatnonzero((bounds != self._bounds).any(axis=0))
        self.highs.bound(changed, bounds[:, changed])
        self._bounds = bounds.copy()
        return self.highs.optimise(deadline)

    def load(self, values: np.ndarray) -> None:
        for var, value in zip(self.columns, values.tolist(), strict=True):
            var.set_value(value, skip_validation=True)

"""Find a whole solution within a tolerance of the relaxation's bound.

HiGHS's MILP solver spends seconds on a model that a warm simplex solves in milliseconds. So a dive
comes first, and that solver takes what it leaves.
"""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy.sparse import csc_array

from h2hub.errors import SolveError
from h2hub.optimize.highs import Highs, LinearProgram, Point, bounds_of


class Program:
    """Parameters may stand in coefficients, and nowhere else."""

    def __init__(self, model: Any):
        self.model = model
        self.columns = list(model.component_data_objects(pyo.Var))
        self._index = {id(var): index for index, var in enumerate(self.columns)}
        self.integers = self.indices(var for var in self.columns if var.is_integer())
        self.bounds = bounds_of([var.bounds for var in self.columns])
        self._bounds = self.bounds
        self._varying: list[tuple[int, int, Any]] = []
        entries, sides = [], []
        for row, constraint in enumerate(model.component_data_objects(pyo.Constraint)):
            form = generate_standard_repn(constraint.body, compute_values=False, quadratic=False)
            ends = (constraint.lb, constraint.ub)
            sides.append([None if end is None else end - pyo.value(form.constant) for end in ends])
            for var, factor in zip(form.linear_vars, form.linear_coefs, strict=True):
                entries.append((row, self._index[id(var)], pyo.value(factor)))
                if not isinstance(factor, int | float):
                    self._varying.append((row, self._index[id(var)], factor))
        form = generate_standard_repn(model.objective.expr, compute_values=False, quadratic=False)
        self._costed, self._costs = self.indices(form.linear_vars), form.linear_coefs

        rows, columns, factors = zip(*entries, strict=True)
        matrix = csc_array((factors, (rows, columns)), (len(sides), len(self.columns)), float)
        no_costs = np.zeros(matrix.shape[1])
        self.highs = Highs(LinearProgram(no_costs, matrix, self.bounds, bounds_of(sides)))
        self._held = [pyo.value(factor) for _, _, factor in self._varying]
        self.refresh()

    def indices(self, variables: Iterable[Any]) -> np.ndarray:
        """The columns of these variables."""
        return np.array([self._index[id(var)] for var in variables], np.int32)

    def refresh(self, penalty: np.ndarray | float = 0) -> None:
        """Take up the parameters' present values, and add to the columns' costs."""
        costs = np.zeros(len(self.columns)) + penalty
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
        """Give the model's variables these values."""
        for var, value in zip(self.columns, values.tolist(), strict=True):
            var.set_value(value, skip_validation=True)


_WHOLE = 1e-7
_NONE = Point(math.inf, -math.inf)
_MOST_STEPS, _MOST_SEARCHES = 400, 5
# After a dive, these take over half the time and find nothing.
_SLOW = (
    "mip_allow_restart",
    "mip_find_analytic_centre",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_root_reduced_cost",
)


def minimise(
    program: Program,
    bounds: np.ndarray,
    root: Point,
    starts: Sequence[np.ndarray],
    tolerance: Callable[[float], float],
    deadline: float,
    branching_seconds: float = math.inf,
) -> Point:
    """`root` is the relaxation just solved, and `tolerance` the gap allowed at a given cost.
    `starts` are tighter bounds to dive within."""
    if math.isinf(root.cost) or not len(_fractional(program, root)):
        return root
    reduced = program.highs.reduced_costs()
    best = best_dive(program, starts, deadline)
    if math.isfinite(best.cost) and best.cost - root.cost <= tolerance(best.cost):
        return Point(best.cost, root.cost, best.values)

    deadline = min(deadline, time.monotonic() + branching_seconds)
    bound, gap = root.cost, math.inf
    # Without a solution the tolerance is taken at the relaxation's cost, where it is too wide.
    # So the search goes on from what it finds. The 0.99 leaves room for rounding.
    for _ in range(_MOST_SEARCHES):
        gap = min(gap / 2, 0.99 * tolerance(best.cost if math.isfinite(best.cost) else root.cost))
        within = _fix_by_reduced_cost(program, bounds, root, reduced, best)
        found = _branch(program, within, best, gap, deadline)
        if math.isfinite(found.cost):
            exact = _with_integers(program, bounds, found.values)
            best = min(best, exact, key=lambda point: point.cost)
        bound = min(max(found.bound, bound), best.cost)
        best = replace(best, bound=bound, timed_out=found.timed_out)
        if found.timed_out or math.isinf(best.cost) or best.cost - bound <= tolerance(best.cost):
            break
    return best


def best_dive(program: Program, starts: Sequence[np.ndarray], deadline: float) -> Point:
    """The cheapest integer solution that a dive finds within any of these bounds."""
    points = (_dive(program, start, deadline) for start in starts)
    return min(points, key=lambda point: point.cost, default=_NONE)


def _fractional(program: Program, point: Point) -> np.ndarray:
    values = point.values[program.integers]
    return program.integers[np.abs(values - values.round()) > _WHOLE]


def _with_integers(program: Program, bounds: np.ndarray, values: np.ndarray) -> Point:
    fixed = bounds.copy()
    fixed[:, program.integers] = values[program.integers].round()
    return program.relaxed(fixed, math.inf)


def _dive(program: Program, bounds: np.ndarray, deadline: float) -> Point:
    """Round the first fractional integer the cheaper way, until none is left."""
    point = program.relaxed(bounds, deadline)
    for _ in range(_MOST_STEPS):
        if math.isinf(point.cost):
            break
        if not len(left := _fractional(program, point)):
            return point
        at, down, up = left[0], bounds.copy(), bounds.copy()
        down[1, at], up[0, at] = math.floor(point.values[at]), math.ceil(point.values[at])
        tried = [(program.relaxed(side, deadline), side) for side in (down, up)]
        point, bounds = min(tried, key=lambda pair: pair[0].cost)
    return _NONE


def _fix_by_reduced_cost(
    program: Program, bounds: np.ndarray, root: Point, reduced: np.ndarray, best: Point
) -> np.ndarray:
    """A column cannot leave its bound by more than its reduced cost allows, and beat `best`."""
    with np.errstate(divide="ignore"):
        reach = (best.cost - root.cost + 1e-6) / np.abs(reduced)
    reach[program.integers] = np.floor(reach[program.integers] + 1e-6)
    lower = np.where(reduced < -1e-6, np.maximum(bounds[0], root.values - reach), bounds[0])
    upper = np.where(reduced > 1e-6, np.minimum(bounds[1], root.values + reach), bounds[1])
    return np.array([lower, upper])


def _branch(
    program: Program, bounds: np.ndarray, start: Point, gap: float, deadline: float
) -> Point:
    highs = Highs(program.highs.getLp(), **dict.fromkeys(_SLOW, False))
    every = np.arange(len(program.columns), dtype=np.int32)
    highs.bound(every, bounds)
    highs.integral(program.integers)
    # The integers are to be fixed and solved again, within an LP's tolerance.
    highs.options(mip_feasibility_tolerance=1e-8, mip_rel_gap=0.0, mip_abs_gap=min(gap, 1e20))
    if math.isfinite(start.cost):
        highs.setSolution(len(every), every, start.values)
    found = highs.optimise(deadline)
    if found.bound == math.inf and math.isfinite(start.cost):
        raise SolveError("HiGHS lost a feasible plan. Look for settings or data of extreme size.")
    return found

"""Find a whole solution within a tolerance: by the relaxation if it is whole, or by branching."""

import math
import time
from collections.abc import Callable

import highspy
import numpy as np

from h2hub.transition.program import Point, Program, Status, failure, new_highs

_WHOLE = 1e-7


def minimise(
    program: Program,
    bounds: np.ndarray,
    root: Point,
    tolerance: Callable[[float], float],
    deadline: float,
) -> Point:
    """`root` is the relaxation just solved. `tolerance` is the gap allowed at a given cost."""
    whole = program.integers
    if math.isinf(root.cost) or _is_whole(root.values[whole]):
        return root
    found = _branch(program, bounds, tolerance(root.cost) * 0.9, deadline)
    if math.isinf(found.cost):
        return found
    fixed = bounds.copy()
    fixed[:, whole] = found.values[whole].round()
    exact = program.relaxed(fixed, math.inf)
    return Point(exact.cost, max(found.bound, root.cost), exact.values, found.timed_out)


def _is_whole(values: np.ndarray) -> bool:
    return bool(np.abs(values - values.round()).max(initial=0) <= _WHOLE)


def _branch(program: Program, bounds: np.ndarray, gap: float, deadline: float) -> Point:
    highs, whole = new_highs(program.highs.getLp()), program.integers
    highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", gap)
    highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
        return Point(math.inf, math.inf, np.empty(0))
    if status not in (Status.kOptimal, Status.kTimeLimit):
        raise failure(highs)
    solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    cost = info.objective_function_value if solved else math.inf
    values = np.array(highs.getSolution().col_value)
    return Point(cost, info.mip_dual_bound, values, status == Status.kTimeLimit)

"""Solve a Pyomo model with HiGHS, keeping the basis between solves.

On a year of storage balances HiGHS's MILP solver spends minutes on its root cuts, which cannot be
switched off, and free design columns make every simplex pivot dense. With the design held fixed,
a warm solve takes under a second, and its reduced costs bound the cost of every other design. So
the few integers are searched with those planes.
"""

import math
import time
from collections.abc import Sequence
from functools import partial
from typing import Any

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError, OutOfTimeError, SolveError
from h2hub.optimize.benders import Benders, Cuts, StoppingTest
from h2hub.optimize.solution import Box, Run, out_of_time

Status = highspy.HighsModelStatus


class HighsProgram:
    """`guess` is the design to try first."""

    def __init__(
        self, model: Any, design: Sequence[Any], solver: Solver, guess: np.ndarray | None = None
    ):
        self.solver, self.guess = solver, guess
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        self.columns, self.matrix = form.columns, form.A.tocsc()
        position = {id(var): index for index, var in enumerate(form.columns)}
        self.design = np.array([position[id(var)] for var in design], np.int32)
        self.integers = np.flatnonzero([var.is_integer() for var in form.columns]).astype(np.int32)
        bounds = np.array([var.bounds for var in form.columns], float).T
        self.column_bounds = np.where(np.isnan(bounds), [[-np.inf], [np.inf]], bounds)
        side = np.array([row.bound_type for row in form.rows])
        self.row_bounds = np.where([side <= 0, side >= 0], form.rhs, [[-np.inf], [np.inf]])
        self.cost = form.c.toarray()[0]

        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = self.matrix.shape
        lp.col_cost_, lp.offset_ = self.cost, float(form.c_offset[0])
        lp.col_lower_, lp.col_upper_ = self.column_bounds
        lp.row_lower_, lp.row_upper_ = self.row_bounds
        lp.a_matrix_.start_, lp.a_matrix_.index_ = self.matrix.indptr, self.matrix.indices
        lp.a_matrix_.value_ = self.matrix.data
        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        # Devex: steepest-edge weights would be computed afresh at each warm start, for minutes.
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        if self.highs.passModel(lp) == highspy.HighsStatus.kError:
            raise SolveError("HiGHS refused the model. Look for settings or data of extreme size.")
        self._whole = False
        self._best: tuple[float, Any] = (math.inf, None)

    def run(
        self,
        box: Box,
        *,
        price: np.ndarray | None = None,
        seconds: float = math.inf,
        verbose: bool = False,
    ) -> Run:
        """The best whole design in the box, with `price` added to each unit's cost."""
        costs = self.cost[self.design] + (0 if price is None else price)
        self.highs.changeColsCost(len(self.design), self.design, costs)
        self._best = (math.inf, None)
        return self._search(box, time.monotonic() + seconds, verbose)

    def _search(self, box: Box, deadline: float, verbose: bool) -> Run:
        if not np.isin(self.integers, self.design).all():
            return self._milp(box, deadline, verbose)
        lower, upper = np.array(box).astype(int)
        if (lower == upper).all():
            cost = self._solve(box, deadline)
            if cost == math.inf:
                raise InfeasibleError("The model is infeasible.")
            return Run(cost, cost, False, lower)
        search = Benders(partial(self._cuts, deadline), np.ones(1), lower, upper)
        start = lower if self.guess is None else self.guess
        found = search.minimise(start, self.solver, verbose=verbose)
        return Run(found.cost, found.lower_bound, found.status == "time_limit", found.design)

    def load(self) -> None:
        """Put the last run's solution into the model."""
        for var, value in zip(self.columns, self._best[1].col_value, strict=True):
            var.set_value(value, skip_validation=True)

    def _solve(self, box: Box, deadline: float) -> float:
        """The optimum, or infinity if there is none."""
        highs = self.highs
        highs.changeColsBounds(len(self.design), self.design, *np.array(box, float))
        for _ in range(2):
            if (left := deadline - time.monotonic()) <= 0:
                raise out_of_time(self.solver)
            # The LP solver's clock runs on between solves, and the MILP solver's starts afresh.
            highs.setOptionValue("time_limit", left + (0 if self._whole else highs.getRunTime()))
            highs.run()
            status = highs.getModelStatus()
            if status == Status.kOptimal:
                cost = float(highs.getObjectiveValue())
                if cost < self._best[0]:
                    self._best = cost, highs.getSolution()
                return cost
            if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
                return math.inf
            if status == Status.kObjectiveBound:  # The optimum is no lower.
                return float(highs.getOptions().objective_bound)
            if status == Status.kTimeLimit:
                raise out_of_time(self.solver)
            self._start_afresh()
        raise SolveError(
            f"HiGHS ended with '{highs.modelStatusToString(status)}'. Look for settings or data "
            "of extreme size."
        )

    def _start_afresh(self) -> None:
        """A warm start can stall where a cold one does not."""
        self.highs.clearSolver()

    def _cuts(self, deadline: float, design: np.ndarray, gap: float, enough: StoppingTest) -> Cuts:
        cost = self._solve((design, design), deadline)
        if cost == math.inf:
            no_bound = np.r_[-np.inf, np.zeros(len(design))]
            return Cuts(np.array([cost]), no_bound[None], {0: self._wall(design)})
        slope = np.array(self.highs.getSolution().col_dual)[self.design]
        return Cuts(np.array([cost]), np.r_[cost - slope @ design, slope][None], {})

    def _wall(self, design: np.ndarray) -> np.ndarray:
        """From the dual ray: a sum of rows that no operation can satisfy at this design."""
        _, found, ray = self.highs.getDualRay()
        for rows in (ray, -ray) if found else ():
            rows = rows / np.abs(rows).max()
            columns = -(self.matrix.T @ rows)
            slope = columns[self.design]
            columns[self.design] = 0
            least = _least(rows, self.row_bounds) + _least(columns, self.column_bounds)
            if (height := least + slope @ design) > 0:
                # Lowered a little, so that rounding cannot shut out a design exactly on a limit.
                return np.r_[least - min(height / 2, 1e-7 * (1 + abs(least))), slope]
        raise SolveError("HiGHS gave no proof for an infeasible design. Use method benders.")

    def _milp(self, box: Box, deadline: float, verbose: bool) -> Run:
        """With integers beyond the design, by HiGHS's own search."""
        whole, self._whole = self.integers, True
        self.highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        self.highs.setOptionValue("mip_rel_gap", self.solver.gap)
        self.highs.setOptionValue("output_flag", verbose)
        try:
            timed_out = False
            if self._solve(box, deadline) == math.inf:
                raise InfeasibleError("The model is infeasible.")
        except OutOfTimeError:
            timed_out = True
            if self.highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
                raise
        info = self.highs.getInfo()
        cost, solution = self._best = info.objective_function_value, self.highs.getSolution()
        design = np.array(solution.col_value)[self.design]
        return Run(cost, min(info.mip_dual_bound, cost), timed_out, design)


def _least(weights: np.ndarray, bounds: np.ndarray) -> float:
    """Of weights . x within the bounds. Rounding noise must not reach for an infinite bound."""
    at = np.where(weights > 0, bounds[0], bounds[1])
    counted = np.isfinite(at) | (np.abs(weights) > 1e-9)
    return float(weights[counted] @ at[counted])

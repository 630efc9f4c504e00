"""Solve a Pyomo model with HiGHS, keeping the basis between solves.

On a year of storage balances HiGHS's MILP solver spends minutes on its root cuts, which cannot be
switched off, and free design columns make every simplex pivot dense. With the design held fixed,
a warm solve takes under a second, and its reduced costs bound the cost of every other design. So
the few design variables are searched with those cuts.
"""

import time
from collections.abc import Sequence
from functools import partial
from math import inf, isinf
from typing import Any

import numpy as np
import pyomo.core as pyo

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError
from h2hub.optimize.benders import Benders, Cuts, StoppingTest
from h2hub.optimize.highs import Highs, Point, compile_model
from h2hub.optimize.solution import Box, Run, out_of_time

NO_POINT = Point(inf, -inf)


class HighsProgram:
    """A model with a few design variables. `guess` is the design to try first."""

    def __init__(
        self, model: Any, design: Sequence[Any], solver: Solver, guess: np.ndarray | None = None
    ):
        self.solver, self.guess = solver, guess
        # A second objective keeps a size that bears on nothing, such as a contract in a calm.
        model.every_size = pyo.Objective(expr=pyo.quicksum(design))
        self.program, form = compile_model(model)
        model.del_component(model.every_size)
        self.columns, self.highs, self._best = form.columns, Highs(self.program), NO_POINT
        position = {id(var): index for index, var in enumerate(form.columns)}
        self.design = np.array([position[id(var)] for var in design])
        self.integers = np.flatnonzero([var.is_integer() for var in form.columns])
        self.whole = np.isin(self.design, self.integers)

    def run(
        self, box: Box, price: np.ndarray | None = None, seconds: float = inf, verbose: bool = False
    ) -> Run:
        """The best design in the box, with `price` added to each variable's cost."""
        costs = self.program.cost[self.design] + (0 if price is None else price)
        self.highs.price(self.design, costs)
        self._best = NO_POINT
        search = self._search if self.whole.sum() == len(self.integers) else self._milp
        return search(box, time.monotonic() + seconds, verbose)

    def load(self) -> None:
        """Put the last run's solution into the model."""
        for var, value in zip(self.columns, self._best.values.tolist(), strict=True):
            var.set_value(value, skip_validation=True)

    def _search(self, box: Box, deadline: float, verbose: bool) -> Run:
        lower, upper = np.array(box, float)
        if (lower == upper).all():
            return self._ended(self._solve(box, deadline))
        search = Benders(partial(self._cuts, deadline), np.ones(1), lower, upper, self.whole)
        start = lower if self.guess is None else self.guess
        found = search.minimise(start, self.solver, verbose=verbose)
        return Run(found.cost, found.lower_bound, found.status == "time_limit", found.design)

    def _solve(self, box: Box, deadline: float) -> Point:
        self.highs.bound(self.design, box)
        point = self.highs.optimise(deadline)
        if point.timed_out and isinf(point.cost):
            raise out_of_time(self.solver)
        self._best = min(self._best, point, key=lambda found: found.cost)
        return point

    def _ended(self, point: Point) -> Run:
        if isinf(point.cost):
            raise InfeasibleError("The model is infeasible.")
        self._best = point
        return Run(point.cost, point.bound, point.timed_out, point.values[self.design])

    def _cuts(self, deadline: float, design: np.ndarray, gap: float, enough: StoppingTest) -> Cuts:
        cost = self._solve((design, design), deadline).cost
        if cost == inf:
            no_bound = np.r_[-np.inf, np.zeros(len(design))]
            cut = np.r_[self.highs.feasibility_cut(self.program, self.design, design)]
            return Cuts(np.array([cost]), no_bound[None], {0: cut})
        slope = self.highs.reduced_costs()[self.design]
        return Cuts(np.array([cost]), np.r_[cost - slope @ design, slope][None], {})

    def _milp(self, box: Box, deadline: float, verbose: bool) -> Run:
        """With integers beyond the design, by HiGHS's own search."""
        self.highs.integral(self.integers)
        self.highs.options(mip_rel_gap=self.solver.gap, output_flag=verbose)
        return self._ended(self._solve(box, deadline))

"""HiGHS on a large first stage of both continuous and integer variables.

The relaxation of a unit commitment is nearly whole, and a few warm LP solves close its gap in a
fraction of the time that HiGHS's MILP solver gives to its root. That solver takes what they leave.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from h2hub.config.solver import Solver
from h2hub.errors import OutOfTimeError
from h2hub.optimize.highs import AUTOMATIC, DEVEX, NO_LIMIT, Point
from h2hub.optimize.program import NO_POINT, HighsProgram
from h2hub.optimize.solution import SMALLEST_GAP, Box, Run

_MOST_NODES = 150
# Pivots for each row, beyond which a solve without perturbation is taken to be cycling.
_MOST_PIVOTS = 1.0


class MixedProgram(HighsProgram):
    """Branches on the first stage's integers, over warm LPs."""

    def __init__(self, model: Any, design: Sequence[Any], solver: Solver):
        super().__init__(model, design, solver)
        tried = (getattr(block, "trial_bounds", ()) for block in model.block_data_objects())
        self.trial_bounds = {id(var): bounds for pairs in tried for var, bounds in pairs}

    def _search(self, box: Box, deadline: float, verbose: bool) -> Run:
        if not self.highs.getBasis().valid:
            self._warm_up(box, deadline)
        whole, best, cutoff = np.flatnonzero(self.whole), NO_POINT, math.inf
        # Depth first. Each open node has its parent's bound; `closed` is the least of the others.
        nodes, closed, timed_out = [(-math.inf, np.array(box, float))], math.inf, False
        gap = 0.999 * max(self.solver.gap, SMALLEST_GAP / 2)  # Rounding must not breach it.
        for _ in range(_MOST_NODES):
            while nodes and nodes[-1][0] >= cutoff:
                closed = min(closed, nodes.pop()[0])
            if not nodes:
                break
            try:
                point = self._solve_warm(tuple(nodes[-1][1]), deadline)
            except OutOfTimeError:
                if best is NO_POINT:
                    raise
                timed_out = True
                break
            limits, cost = nodes.pop()[1], point.bound
            if cost < cutoff:
                values = point.values[self.design]
                apart = np.abs(values - values.round())[whole]
                if apart.max(initial=0) > 1e-7:
                    at = whole[apart.argmax()]
                    down, up = limits.copy(), limits.copy()
                    down[1, at], up[0, at] = math.floor(values[at]), math.ceil(values[at])
                    nodes += [(cost, down), (cost, up)]
                    continue
                best, cutoff = point, cost - gap * max(abs(cost), 1)
                self.highs.options(objective_bound=cutoff)
            closed = min(closed, cost)
        self.highs.options(objective_bound=math.inf)
        bound = min([closed, *(bound for bound, _ in nodes)])
        if nodes and not timed_out:
            best, proven, timed_out = self._finish(box, best, deadline, verbose)
            bound = max(bound, proven)
        return self._ended(replace(best, bound=min(bound, best.cost), timed_out=timed_out))

    def _solve_warm(self, box: Box, deadline: float) -> Point:
        """HiGHS perturbs the costs at each start. Those of one scenario among many are small
        enough for that to undo the basis, and most pivots would then go to mending it."""
        self._perturb(0.0, int(_MOST_PIVOTS * self.program.matrix.shape[0]))
        try:
            return self._solve(box, deadline)
        finally:
            self._perturb(1.0, NO_LIMIT)

    def _perturb(self, factor: float, pivots: int) -> None:
        self.highs.options(dual_simplex_cost_perturbation_multiplier=factor)
        self.highs.options(simplex_iteration_limit=pivots)

    def _warm_up(self, box: Box, deadline: float) -> None:
        """Leave a basis near the relaxation's optimum. Under the trial bounds presolve removes
        much more, and with steepest edge and no scaling the solve is several times quicker."""
        highs = self.highs
        tried = np.flatnonzero([id(var) in self.trial_bounds for var in self.columns])
        bounds = np.array([self.trial_bounds[id(self.columns[i])] for i in tried], float)
        highs.options(simplex_dual_edge_weight_strategy=AUTOMATIC, simplex_scale_strategy=0)
        highs.bound(tried, bounds.reshape(-1, 2).T)
        try:
            if self._solve(box, deadline).cost == math.inf:
                highs.clearSolver()
        finally:
            highs.bound(tried, self.program.column_bounds[:, tried])
        if not highs.getBasis().valid:
            self._solve(box, deadline)
        highs.options(simplex_dual_edge_weight_strategy=DEVEX)
        if (basis := highs.getBasis()).valid:  # Only a fresh start takes up the option.
            highs.clearSolver()
            highs.setBasis(basis)

    def _finish(
        self, box: Box, best: Point, deadline: float, verbose: bool
    ) -> tuple[Point, float, bool]:
        """By the MILP solver: the best solution, a bound, and whether time ran out."""
        self.highs.options(simplex_dual_edge_weight_strategy=AUTOMATIC)
        # The solution is to be fixed and run again, within an LP's tolerance.
        self.highs.options(mip_feasibility_tolerance=1e-8)
        try:
            run = self._milp(box, deadline, verbose)
        except OutOfTimeError:
            if best is NO_POINT:
                raise
            return best, -math.inf, True
        finally:
            self.highs.integral(self.integers, False)
        return min(best, self._best, key=lambda found: found.cost), run.bound, run.timed_out

"""HiGHS on a large first stage of both continuous and integer variables.

The relaxation of a unit commitment is nearly whole, and a few warm LP solves close its gap in a
fraction of the time that HiGHS's MILP solver gives to its root. That solver takes what they leave.
"""

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError, OutOfTimeError
from h2hub.optimize.highs import HighsProgram
from h2hub.optimize.solution import SMALLEST_GAP, Box, Run

_MOST_NODES = 150
# Pivots for each row, beyond which a solve without perturbation is taken to be cycling.
_MOST_PIVOTS = 1.0
_DEVEX, _AUTOMATIC = 1, -1


class MixedProgram(HighsProgram):
    def __init__(self, model: Any, design: Sequence[Any], solver: Solver):
        super().__init__(model, design, solver)
        self.trial_bounds = {
            id(var): bounds
            for block in model.block_data_objects()
            for var, bounds in getattr(block, "trial_bounds", ())
        }

    def _search(self, box: Box, deadline: float, verbose: bool) -> Run:
        whole = np.flatnonzero(np.isin(self.design, self.integers))
        if len(whole) < len(self.integers):
            return self._milp(box, deadline, verbose)
        if not self.highs.getBasis().valid:
            self._warm_up(box, deadline)
        best: tuple[float, Any] = (math.inf, None)
        # Depth first. Each open node has its parent's bound; `closed` is the least of the others.
        nodes, closed, timed_out = [(-math.inf, np.array(box, float))], math.inf, False
        cutoff = math.inf
        gap = 0.999 * max(self.solver.gap, SMALLEST_GAP / 2)  # Rounding must not breach it.
        for _ in range(_MOST_NODES):
            while nodes and nodes[-1][0] >= cutoff:
                closed = min(closed, nodes.pop()[0])
            if not nodes:
                break
            try:
                cost = self._solve_warm(tuple(nodes[-1][1]), deadline)
            except OutOfTimeError:
                if best[1] is None:
                    raise
                timed_out = True
                break
            limits = nodes.pop()[1]
            if cost < cutoff:
                solution = self.highs.getSolution()
                values = np.array(solution.col_value)[self.design]
                apart = np.abs(values - values.round())[whole]
                if apart.max(initial=0) > 1e-7:
                    at = whole[apart.argmax()]
                    down, up = limits.copy(), limits.copy()
                    down[1, at], up[0, at] = math.floor(values[at]), math.ceil(values[at])
                    nodes += [(cost, down), (cost, up)]
                    continue
                best, cutoff = (cost, solution), cost - gap * max(abs(cost), 1)
                self.highs.setOptionValue("objective_bound", cutoff)
            closed = min(closed, cost)
        self.highs.setOptionValue("objective_bound", math.inf)
        bound = min([closed, *(bound for bound, _ in nodes)])
        if nodes and not timed_out:
            best, proven, timed_out = self._finish(box, best, deadline, verbose)
            bound = max(bound, proven)
        if best[1] is None:
            raise InfeasibleError("The model is infeasible.")
        self._best = best
        design = np.array(best[1].col_value)[self.design]
        return Run(best[0], min(bound, best[0]), timed_out, design)

    def _solve_warm(self, box: Box, deadline: float) -> float:
        """HiGHS perturbs the costs at each start. Those of one scenario among many are small
        enough for that to undo the basis, and most pivots would then go to mending it."""
        self._perturb(False)
        try:
            return self._solve(box, deadline)
        finally:
            self._perturb(True)

    def _perturb(self, on: bool) -> None:
        pivots = highspy.kHighsIInf if on else int(_MOST_PIVOTS * self.matrix.shape[0])
        self.highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", float(on))
        self.highs.setOptionValue("simplex_iteration_limit", pivots)

    def _start_afresh(self) -> None:
        self._perturb(True)
        super()._start_afresh()

    def _warm_up(self, box: Box, deadline: float) -> None:
        """Leave a basis near the relaxation's optimum. Under the trial bounds presolve removes
        much more, and with steepest edge and no scaling the solve is several times quicker."""
        highs = self.highs
        tried = [i for i, var in enumerate(self.columns) if id(var) in self.trial_bounds]
        places = np.array(tried, np.int32)
        bounds = np.array([self.trial_bounds[id(self.columns[i])] for i in tried], float)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _AUTOMATIC)
        highs.setOptionValue("simplex_scale_strategy", 0)
        highs.changeColsBounds(len(places), places, *bounds.reshape(-1, 2).T)
        try:
            if self._solve(box, deadline) == math.inf:
                highs.clearSolver()
        finally:
            highs.changeColsBounds(len(places), places, *self.column_bounds[:, places])
        if not highs.getBasis().valid:
            self._solve(box, deadline)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        if (basis := highs.getBasis()).valid:  # Only a fresh start takes up the option.
            highs.clearSolver()
            highs.setBasis(basis)

    def _finish(
        self, box: Box, best: tuple[float, Any], deadline: float, verbose: bool
    ) -> tuple[tuple[float, Any], float, bool]:
        """By the MILP solver: the best solution, a bound, and whether time ran out."""
        highs, count = self.highs, len(self.integers)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _AUTOMATIC)
        # The solution is to be fixed and run again, within an LP's tolerance.
        highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
        try:
            run = self._milp(box, deadline, verbose)
        except OutOfTimeError:
            if best[1] is None:
                raise
            return best, -math.inf, True
        finally:
            highs.changeColsIntegrality(count, self.integers, np.zeros(count, np.uint8))
            self._whole = False
        return min(best, self._best, key=lambda found: found[0]), run.bound, run.timed_out

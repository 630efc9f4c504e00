"""Solve an LP over many hours one window at a time, as an operator who cannot see ahead must."""

import numpy as np
from scipy import sparse

from h2hub.errors import SolveError
from h2hub.optimize.highs import Highs, LinearProgram

# To miss an end level, and to break a soft row, cost so many times the dearest hourly column.
_AIM, _SOFT = 10, 1000


class RollingHorizon:
    """`hours` gives each column's hour, or -1 for one that every window decides anew.

    A row that is `kept` holds as far as the hours ahead could not mend it. If it is also `soft`,
    a window that the past has left no choice may break it. The others count only by their prices.
    """

    def __init__(
        self, program: LinearProgram, hours: np.ndarray, kept: np.ndarray, soft: np.ndarray
    ):
        self.program, self.hours, self.kept, self.soft = program, hours, kept, soft
        self.matrix, self.bounds = program.matrix.tocsr(), program.column_bounds
        self.free = (hours < 0) & (self.bounds[0] < self.bounds[1])
        self.values = np.clip(0.0, *self.bounds)
        pattern = self.matrix != 0
        end = hours.max() + 1
        self.first = end - _row_max(pattern * np.where(hours < 0, 0, end - hours))
        self.last = _row_max(pattern * (hours + 1)) - 1
        self.lasting = pattern @ self.free
        self.dearest = max(np.abs(program.cost[hours >= 0]).max(), 1.0)

    def plan(
        self, first: int, horizon: int, prices: np.ndarray, aims: dict[int, float]
    ) -> np.ndarray:
        """All columns, with the hours from `first` to `horizon` planned anew. `prices` reward each
        row's slack while it reaches beyond the window, and `aims` are values for some columns."""
        columns = np.flatnonzero((self.hours >= first) & (self.hours < horizon) | self.free)
        seen = (self.first < horizon) & (self.last >= first)
        rows = np.flatnonzero(self.kept & (seen | self.lasting & (self.last < first)))
        others = np.where((self.hours < first) & ~self.free, self.values, self.bounds)
        others[:, columns] = 0
        part = self.matrix[rows]
        up, down = part.maximum(0), part.minimum(0)
        most, least = up @ others[1] + down @ others[0], up @ others[0] + down @ others[1]
        sides = self.program.row_bounds[:, rows] - [most, least]
        beyond = (self.last >= horizon) & (self.first < horizon)
        priced = np.flatnonzero((prices != 0) & (~self.kept | beyond))
        signs = np.where(np.isfinite(self.program.row_bounds[0, priced]), 1, -1)
        cost = (self.program.cost - (signs * prices[priced]) @ self.matrix[priced])[columns]

        aimed = sparse.csr_array(np.array(list(aims))[:, None] == columns, dtype=float)
        part = sparse.vstack([part[:, columns], aimed], "csr")
        sides = np.c_[sides, [list(aims.values())] * 2]
        penalty = np.r_[_SOFT * self.soft[rows], [_AIM] * len(aims)]
        give = sparse.diags_array(_row_max(abs(part)) + 1e-9, format="csc")[:, penalty > 0]
        dearest = max(self.dearest, np.abs(cost[self.hours[columns] >= 0]).max())
        penalty = np.tile(penalty[penalty > 0], 2) * dearest
        bounds = np.c_[self.bounds[:, columns], np.tile([[0], [np.inf]], len(penalty))]
        cost, matrix = np.r_[cost, penalty], sparse.hstack([part, give, -give])
        found = Highs(LinearProgram(cost, matrix, bounds, sides), presolve="off").optimise()
        if not len(found.values):
            raise SolveError(
                f"The replay found no plan from hour {first}. Set replay.enabled: false."
            )
        self.values[columns] = found.values[: len(columns)]
        return self.values

    def violated(self) -> np.ndarray:
        """The rows that the plans so far break."""
        (low, high), activity = self.program.row_bounds, self.matrix @ self.values
        return np.maximum(low - activity, activity - high) > 1e-6 * (1 + np.abs(activity))


def _row_max(matrix: sparse.csr_array) -> np.ndarray:
    return matrix.max(axis=1).toarray().ravel()

"""Solve an LP over many hours one window at a time, as an operator who cannot see ahead must."""

from collections.abc import Mapping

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
        end = hours.max() + 1
        self.first, self.last = _extent(self.matrix, hours, hours, end)
        # A store whose first hour follows its last starts empty.
        wraps = kept & ~soft & (self.first == 0) & (self.last == end - 1) & (end > 2)
        if wraps.any():
            self.matrix = self.matrix - self.matrix * wraps[:, None] * (hours == end - 1)
            self.matrix = sparse.csr_array(self.matrix)
            self.first, self.last = _extent(self.matrix, hours, hours, end)
        self.on_free = (self.matrix != 0)[:, self.free]
        self.opens, self.closes = _extent(self.on_free.T, self.first, self.last, end)
        self.dearest = max(np.abs(program.cost[hours >= 0]).max(), 1.0)

    def plan(
        self,
        first: int,
        horizon: int,
        prices: np.ndarray,
        aims: dict[int, float],
        values: Mapping[int, np.ndarray] | None = None,
    ) -> np.ndarray:
        """All columns, with the hours from `first` to `horizon` planned anew. `prices` reward each
        row's slack while it reaches beyond the window, and `aims` are levels for some columns.
        `values` are what others are worth, as rows of a price and the level it holds up to."""
        open_ = ((self.closes >= first) & (self.opens < horizon)) | (self.closes < 0)
        chosen = (self.hours >= first) & (self.hours < horizon)
        chosen[self.free] = open_
        columns, seen = np.flatnonzero(chosen), (self.first < horizon) & (self.last >= first)
        rows = np.flatnonzero(self.kept & (seen | (self.on_free @ open_) & (self.last < first)))
        others = np.where((self.hours < first) & ~self.free, self.values, self.bounds)
        others[:, columns] = 0
        part = self.matrix[rows]
        up, down = part.maximum(0), part.minimum(0)
        most, least = up @ others[1] + down @ others[0], up @ others[0] + down @ others[1]
        sides = self.program.row_bounds[:, rows] - [most, least]
        beyond = (self.last >= horizon) & (self.first < horizon)
        priced = np.flatnonzero((prices != 0) & (~self.kept | beyond))
        signs = np.where(np.isfinite(self.program.row_bounds[0, priced]), 1, -1)
        cost = self.program.cost - (signs * prices[priced]) @ self.matrix[priced]
        # What is paid once for many hours, such as a peak, is shared with those not yet seen.
        since = np.maximum(self.opens, first)
        share = (horizon - since) / np.maximum(self.closes + 1 - since, 1)
        cost[self.free] *= np.where(self.closes < 0, 1, share.clip(0, 1))
        cost = cost[columns]

        aimed = sparse.csr_array(np.array(list(aims))[:, None] == columns, dtype=float)
        part = sparse.vstack([part[:, columns], aimed], "csr")
        sides = np.c_[sides, [list(aims.values())] * 2]
        penalty = np.r_[_SOFT * self.soft[rows], [_AIM] * len(aims)]
        give = sparse.diags_array(_row_max(abs(part)) + 1e-9, format="csc")[:, penalty > 0]
        dearest = max(self.dearest, np.abs(cost[self.hours[columns] >= 0]).max())
        penalty = np.tile(penalty[penalty > 0], 2) * dearest
        bounds = np.c_[self.bounds[:, columns], np.tile([[0], [np.inf]], len(penalty))]
        cost, matrix = np.r_[cost, penalty], sparse.hstack([part, give, -give])
        for column, steps in (values or {}).items():
            own = np.r_[columns == column, np.zeros(len(cost) - len(columns))]
            matrix = sparse.block_array([[matrix, None], [own[None], -np.ones((1, len(steps)))]])
            cost, sides = np.r_[cost, -steps[:, 0]], np.c_[sides, [0, np.inf]]
            bounds = np.c_[bounds, [np.zeros(len(steps)), np.diff(steps[:, 1], prepend=0)]]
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


def _extent(
    matrix: sparse.csr_array, first: np.ndarray, last: np.ndarray, end: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's first and last hour, from those of its columns; `end` and -1 if it has none."""
    pattern = sparse.csr_array(matrix != 0)
    return end - _row_max(pattern * np.where(last < 0, 0, end - first)), _row_max(
        pattern * (last + 1)
    ) - 1


def _row_max(matrix: sparse.csr_array) -> np.ndarray:
    return matrix.max(axis=1).toarray().ravel()

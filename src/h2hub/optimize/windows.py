"""Make an LP's hourly counts whole, a few days at a time: relax-and-fix over a year."""

import math

import numpy as np

from h2hub.optimize.highs import Highs, LinearProgram, Point

_WINDOW, _OVERLAP, _MOST_NODES = 72, 24, 20


def whole_by_windows(
    program: LinearProgram, hours: np.ndarray, integers: np.ndarray, loose: np.ndarray, gap: float
) -> Point:
    """A solution whose columns `integers` are whole, with the LP's bound. Its cost is infinite if
    none was found. `hours` gives each column's hour, and `gap` is money over all of them.

    Each window is solved with the other hours held. It may break the rows `loose` if it must,
    since the last LP, with the integers held, can mend them.
    """
    whole = Highs(program)
    relaxed = whole.optimise()
    if math.isinf(relaxed.cost):
        return relaxed
    values, matrix, end = relaxed.values.copy(), program.matrix.tocsc(), hours.max() + 1
    is_integer, bound = np.isin(np.arange(len(hours)), integers), relaxed.bound
    for first in range(0, end, _WINDOW):
        own = is_integer & (hours >= first) & (hours < first + _WINDOW)
        if np.abs(values[own] - values[own].round()).max() < 1e-6:
            continue
        columns = np.flatnonzero((hours >= first) & (hours < first + _WINDOW + _OVERLAP))
        part = matrix[:, columns].tocsr()
        sides = program.row_bounds - (matrix @ values - part @ values[columns])
        touched = np.diff(part.indptr) > 0
        for rows in (touched, touched & ~loose):
            terms = program.cost[columns], part[rows], program.column_bounds[:, columns]
            highs = Highs(LinearProgram(*terms, sides[:, rows]))
            highs.options(
                mip_rel_gap=0.0, mip_abs_gap=gap * _WINDOW / end, mip_max_nodes=_MOST_NODES
            )
            highs.options(mip_heuristic_run_feasibility_jump=False, mip_allow_restart=False)
            highs.integral(np.flatnonzero(own[columns]))
            if len(found := highs.optimise().values):
                values[columns] = found
                break
    whole.bound(integers, [np.floor(values[integers] + 1e-4)] * 2)
    point = whole.optimise()
    return Point(point.cost, bound, point.values)

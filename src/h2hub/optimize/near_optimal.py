"""How far each size can move from the optimum while the best design around it stays cheap."""

from bisect import bisect_left
from math import ceil, floor, log10

import numpy as np

from h2hub.config.solver import Risk
from h2hub.optimize.benders import Benders

_MOST_TRIED = 25


def round_step(size: float, most: float) -> float:
    """That of two significant digits. A size of nothing takes it from the most allowed."""
    return 10.0 ** (floor(log10(size or most / 10 or 1)) - 1)


def furthest(
    benders: Benders, best: np.ndarray, axis: int, sign: int, level: float, gap: float, risk: Risk
) -> tuple[np.ndarray, float] | None:
    """A design that costs at most `level`, with the round size `axis` as far as can be in the
    direction `sign`, and its cost. None if there is none beyond `best`, or none was found.

    The cuts lie under the cost, so no design beyond the one that they allow is that cheap.
    """
    lower, upper = benders.lower, benders.upper
    step = 1 if benders.integer[axis] else round_step(best[axis], upper[axis])
    end = sign * (upper if sign > 0 else lower)[axis]
    first, last = floor(sign * best[axis] / step + 1e-6) + 1, ceil(end / step)
    places = range(first, last + 1 if end > sign * best[axis] else first)
    master: list[np.ndarray] = []

    def cheapest(place: int) -> tuple[np.ndarray, float]:
        box = lower.copy(), upper.copy()
        box[sign < 0][axis] = sign * min(round(place * step, 9), end) + 0.0
        return benders.lowest(master, best, risk, box, level)

    for tried in range(_MOST_TRIED):
        places = places[: bisect_left(places, True, key=lambda at: cheapest(at)[1] > level)]
        if not places:
            break
        # A search that has gone on for long settles for less.
        design = cheapest(places[-1] if tried < _MOST_TRIED - 5 else places[len(places) // 2])[0]
        if (cost := benders.evaluate(design, gap, risk, level)) <= level:
            return design, cost
    return None

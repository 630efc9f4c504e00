"""The box about the best design in which Benders looks for the next one."""

from collections.abc import Iterator

import numpy as np

from h2hub.optimize.solution import Box

# Shares of each size.
_FIRST, _LEAST, _MOST = 0.08, 1e-3, 0.5
_GROWTH, _SHRINKAGE = 2.5, 0.7
# A step should promise this share of the gap, counting a gap up to the second figure.
_SHARE_OF_GAP, _WIDE_GAP = 0.3, 0.02


class TrustRegion:
    """Each size's radius grows while steps gain by taking it the same way to the edge, and all
    shrink when a step fails. Integers alone settle in a few steps, so their box is fixed."""

    def __init__(self, lower: np.ndarray, upper: np.ndarray, integer: np.ndarray):
        self.lower, self.upper, self.integer = lower, upper, integer
        self.radius, self.heading = np.full(len(lower), _FIRST), np.zeros(len(lower))

    def learn(self, best: np.ndarray, tried: np.ndarray, better: bool) -> None:
        """From a step away from the best design."""
        step = tried - best
        if better:
            onward = (np.abs(step) >= 0.99 * self._reach(best)) & (step * self.heading >= 0)
            self.radius[onward] *= _GROWTH
            self.heading = step
        else:
            self.radius *= _SHRINKAGE
        self.radius = self.radius.clip(_LEAST, _MOST)

    def boxes(self, best: np.ndarray) -> Iterator[Box]:
        """The region, and then ever wider ones short of the bounds."""
        fixed = self.integer.all()
        reach = np.abs(best) / 6 if fixed else self._reach(best)
        while True:
            step = np.where(self.integer, 1 + np.floor(reach), reach)
            yield np.maximum(best - step, self.lower), np.minimum(best + step, self.upper)
            reach = 2 * reach
            if fixed or (reach >= self.upper - self.lower).all():
                return

    def least_promise(self, gap: float) -> float:
        """The relative gain that makes a box wide enough, while this gap is left."""
        return 0.0 if self.integer.all() else _SHARE_OF_GAP * min(gap, _WIDE_GAP)

    def _reach(self, best: np.ndarray) -> np.ndarray:
        # A size near zero would crawl, so it counts as a fair share of the others.
        usual = np.median(np.abs(best[~self.integer])) / 2 if not self.integer.all() else 0
        least = np.where(self.integer, 1, np.minimum((self.upper - self.lower) / 3, 1 + usual))
        return self.radius * np.maximum(np.abs(best), least)

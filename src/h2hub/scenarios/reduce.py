"""Keep a few scenarios, or a few weeks, that stand for all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from h2hub.scenarios.set import ScenarioSet

WEEK = 168


@dataclass(frozen=True)
class Selection:
    """The scenarios that a reduction keeps."""

    kept: np.ndarray
    """In the order in which they were chosen."""
    probability: np.ndarray
    nearest: np.ndarray
    """For each scenario, the kept one that took its probability."""
    distance_lost: list[float]
    """Kantorovich distance from the whole set, after each choice."""


def fast_forward(
    distance: np.ndarray, probability: np.ndarray, keep: int, needed: Sequence[int] = ()
) -> Selection:
    """Heitsch and Roemisch (2003): add the scenario that brings the kept set nearest to all.

    The `needed` ones follow the first choice, but take no more than half of the places.
    """
    to_kept = np.full(len(probability), np.inf)
    kept: list[int] = []
    lost = []
    for _ in range(min(keep, len(probability))):
        if_kept = np.einsum("s,sk->k", probability, np.minimum(to_kept[:, None], distance))
        if_kept[kept] = np.inf
        # Two scenarios nearest to each other tie; rounding must not decide between them.
        best = int(np.argmax(if_kept <= if_kept.min() * (1 + 1e-9)))
        waiting = [s for s in list(dict.fromkeys(needed))[: keep // 2] if kept and s not in kept]
        kept.append(waiting[0] if waiting else best)
        to_kept = np.minimum(to_kept, distance[:, kept[-1]])
        lost.append(float(probability @ to_kept))
    position = distance[:, kept].argmin(axis=1)
    position[kept] = np.arange(len(kept))
    moved = np.bincount(position, probability)
    return Selection(np.array(kept), moved, np.array(kept)[position], lost)


def squared_distances(points: np.ndarray) -> np.ndarray:
    """Between rows."""
    centred = points - points.mean(axis=0)
    products = centred @ centred.T
    lengths = np.diag(products)
    return np.maximum(lengths[:, None] + lengths - 2 * products, 0)


def plain_distances(scenarios: ScenarioSet) -> np.ndarray:
    """Root mean square over hours, each column in units of its own standard deviation."""
    total = np.zeros((len(scenarios), len(scenarios)))
    for name in scenarios.columns:
        if np.ptp(scenarios[name]) > 0:
            total += squared_distances(scenarios[name]) / scenarios[name].var()
    return np.sqrt(total / scenarios.hours)


def representative_weeks(scenarios: ScenarioSet, weeks: int) -> tuple[ScenarioSet, list[int]]:
    """From each of so many equal parts of the horizon, the week whose means are nearest to it."""
    available = scenarios.hours // WEEK
    if weeks >= available:
        return scenarios, list(range(available))
    whole = scenarios.values[:, :, : available * WEEK]
    means = whole.reshape(len(scenarios), len(scenarios.columns), available, WEEK).mean(axis=3)
    # Against the column's size, so that what barely varies does not decide.
    size = np.abs(means).mean(axis=(0, 2), keepdims=True)
    means = means / np.where(size > 0, size, 1)
    chosen = []
    for part in np.array_split(np.arange(available), weeks):
        miss = np.square(means[:, :, part] - means[:, :, part].mean(axis=2, keepdims=True))
        chosen.append(int(part[np.einsum("s,scw->w", scenarios.probability, miss).argmin()]))
    hours = (WEEK * np.array(chosen)[:, None] + np.arange(WEEK)).ravel()
    return replace(scenarios, values=np.ascontiguousarray(scenarios.values[:, :, hours])), chosen

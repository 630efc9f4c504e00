"""Tell a longer step from a gap, where a file gives only one stamp for each interval."""

import numpy as np

from h2hub.readers.moments import HOUR

# Fewer equal steps in a row may be missing rows.
_RUN = 4
# An interval this much longer than the step is late, not followed by a gap.
_SLACK = 1.5


def lengths_to_next(starts: np.ndarray, step: float | None) -> np.ndarray:
    """The length of each interval, given sorted and distinct starts."""
    gaps = np.diff(starts)
    usual = np.full(len(starts), step) if step else _usual_steps(gaps)
    if usual is None:
        # Without a step, each row lasts until the next, and the last until its hour ends.
        rest = HOUR - starts % HOUR
        return np.append(np.where(gaps <= HOUR, gaps, rest[:-1]), rest[-1])
    lengths = np.append(np.where(gaps <= _SLACK * usual[:-1], gaps, usual[:-1]), usual[-1])
    return np.minimum(lengths, _SLACK * HOUR)


def _usual_steps(gaps: np.ndarray) -> np.ndarray | None:
    if not len(gaps) or gaps.min() > HOUR:
        return np.full(len(gaps) + 1, float(HOUR))
    edges = np.concatenate([[0], np.flatnonzero(np.diff(gaps)) + 1, [len(gaps)]])
    runs, sizes = np.diff(edges), gaps[edges[:-1]]
    steady = runs >= _RUN
    steady[[0, -1]] = runs[[0, -1]] >= 2
    # A single hour before a change to shorter steps looks like a gap, and is left as one.
    steady = np.repeat(steady & (HOUR % sizes == 0), runs)
    if 2 * steady.sum() >= (gaps <= HOUR).sum() and steady.any():
        latest = np.maximum.accumulate(np.where(steady, np.arange(len(gaps)), np.argmax(steady)))
        return gaps[np.append(latest, latest[-1])]
    sizes, counts = np.unique(gaps[gaps <= HOUR], return_counts=True)
    common = sizes[np.argmax(counts)]
    if 2 * counts.max() > counts.sum() and HOUR % common == 0:
        return np.full(len(gaps) + 1, common)
    return None

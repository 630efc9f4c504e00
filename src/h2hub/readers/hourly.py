"""Average intervals by time over each hour, fill short gaps and name long ones."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from h2hub.errors import InputError
from h2hub.readers.intervals import Spans
from h2hub.readers.moments import HOUR
from h2hub.readers.request import SeriesRequest

_LISTED_GAPS = 1000


@dataclass
class Hours:
    start: np.ndarray
    value: np.ndarray
    filled: np.ndarray
    notes: dict[str, Any]


def iso(seconds: float) -> str:
    return f"{np.datetime64(int(seconds), 's')}Z"


def to_hours(spans: Spans, phase: float, is_flag: bool, name: str, request: SeriesRequest) -> Hours:
    """Hours begin `phase` seconds after those of UTC."""
    origin = (spans.start.min() - phase) // HOUR * HOUR + phase
    count = int(np.ceil((spans.end.max() - origin) / HOUR))
    spans = spans.take(~np.isnan(spans.value))
    start, end = spans.start - origin, spans.end - origin
    # Cut each interval at the hours that it crosses.
    first = (start // HOUR).astype(int)
    pieces = np.ceil(end / HOUR).astype(int) - first
    which = np.repeat(np.arange(len(first)), pieces)
    hour = first[which] + np.arange(len(which)) - (np.cumsum(pieces) - pieces)[which]
    seconds = np.minimum(end[which], (hour + 1) * HOUR) - np.maximum(start[which], hour * HOUR)
    covered = np.bincount(hour, seconds, count)
    value = np.bincount(hour, seconds / covered[hour] * spans.value[which], count).astype(float)
    carried = np.bincount(hour, spans.filled[which], count) > 0

    whole = np.flatnonzero(covered >= HOUR)
    if not len(whole):
        raise InputError(
            f"{name} has no hour that its values cover from start to end. Export a longer period, "
            f"or set {request.key}.step_minutes if each row stands for a longer interval."
        )
    limit = request.source.max_gap_hours
    inside = np.zeros(count, bool)
    inside[whole[0] : whole[-1] + 1] = True
    # An hour that is at least half covered is its own best estimate.
    known = inside & (covered >= (HOUR / 2 if limit else HOUR))
    anchors = np.flatnonzero(known)
    lengths = np.diff(anchors) - 1
    gap = np.flatnonzero(inside & ~known)
    before = np.searchsorted(anchors, gap) - 1
    short, before = gap[lengths[before] <= limit], before[lengths[before] <= limit]
    if is_flag:
        value[short] = np.minimum(value[anchors[before]], value[anchors[before + 1]])
    else:
        value[short] = np.interp(short, anchors, value[anchors])
    known[short] = True
    patched = known & (covered < HOUR)

    holes = [
        {
            "start_utc": iso(origin + (anchors[index] + 1) * HOUR),
            "end_utc": iso(origin + anchors[index + 1] * HOUR),
            "hours": int(lengths[index]),
        }
        for index in np.flatnonzero(lengths > limit)[:_LISTED_GAPS]
    ]
    gaps = {
        "max_gap_hours": limit,
        "filled_hours": int(patched.sum()),
        "carried_hours": int((known & carried).sum()),
        "open_hours": int((inside & ~known).sum()),
        "open": holes,
        "trimmed_hours": count - int(inside.sum()),
    }
    _warn(gaps, int((lengths > limit).sum()), name, request)
    notes = {
        "first_hour_utc": iso(origin + whole[0] * HOUR),
        "last_hour_utc": iso(origin + whole[-1] * HOUR),
        "hours": int(known.sum()),
        "complete_hours": int((known & ~patched & ~carried).sum()),
        "gaps": gaps,
    }
    return Hours(
        origin + np.flatnonzero(known) * HOUR, value[known], (patched | carried)[known], notes
    )


def _warn(gaps: dict[str, Any], holes: int, name: str, request: SeriesRequest) -> None:
    if gaps["filled_hours"]:
        request.warn(f"{name}: {gaps['filled_hours']:,} hour(s) in short gaps were filled.")
    if gaps["trimmed_hours"]:
        request.warn(
            f"{name}: {gaps['trimmed_hours']:,} hour(s) without a full value were trimmed from "
            "the ends."
        )
    if holes:
        hole = max(gaps["open"], key=lambda hole: hole["hours"])
        more = f" It is one of {holes:,}, of {gaps['open_hours']:,} hours in all." * (holes > 1)
        request.warn(
            f"{name} has no values for the {hole['hours']:,} hour(s) from {hole['start_utc']} to "
            f"{hole['end_utc']}. The hole is longer than {request.key}.max_gap_hours "
            f"({gaps['max_gap_hours']}) and was left open.{more}"
        )

"""Decide whether a stamp marks the start or the end of its interval."""

import re

import numpy as np

from h2hub.readers.moments import DAY, HOUR
from h2hub.readers.request import SeriesRequest
from h2hub.readers.sheet import Sheet
from h2hub.readers.timing import Timing
from h2hub.readers.zones import offsets_at


def settle_ends(timing: Timing, sheet: Sheet, request: SeriesRequest, instant: bool) -> str:
    """Sets `timing.ends`, and returns how it is known. `instant` is for readings and events."""
    stamps = request.source.stamps
    if timing.numbered or timing.daily or not np.isnan(timing.length).all():
        return "the file"
    if stamps is not None:
        if timing.ends is not None and timing.ends != (stamps == "end"):
            request.warn(f"{request.key}.stamps is {stamps}, although {sheet.name} suggests not.")
        timing.ends = stamps == "end"
        return "the configuration"
    if timing.ends is not None:
        return "the file"
    titles = " ".join(sheet.preamble)
    timing.ends = bool(re.search(r"(?i)(hour|interval|period)s?\W(ending|end)\b", titles))
    if timing.ends or instant:
        return "the file" if timing.ends else "assumed"
    walls = np.unique(timing.wall)
    step = np.median(np.diff(walls)[:50]) if len(walls) > 1 else HOUR
    clocks = [walls[[0, -1]]]
    if zone := request.source.local_time_zone or request.source.time_zone:
        # Stamps in UTC usually cover whole local days.
        utc = walls[[0, -1]] - np.nan_to_num(
            timing.offset[[timing.wall.argmin(), timing.wall.argmax()]]
        )
        clocks.append(utc + offsets_at(utc, zone))
    if walls[0] % DAY == 0 or any(a % DAY == 0 and (b + step) % DAY == 0 for a, b in clocks):
        return "the first stamp, at midnight"
    remedy = f"If that is wrong, set {request.key}.stamps."
    if walls[0] % DAY == step:
        if walls[-1] % DAY != 0:
            raise request.doubt(
                f"The stamps of {sheet.name} begin one step after midnight, so each may mark the "
                "start or the end of its interval: start or end.",
                stamps="end",
            )
        timing.ends = True
        request.warn(
            f"The stamps of {sheet.name} were read as the ends of intervals, because they run "
            f"from one step after midnight to midnight. {remedy}"
        )
        return "the last stamp, at midnight"
    request.warn(f"The stamps of {sheet.name} were taken as the starts of intervals. {remedy}")
    return "assumed"

"""Decide which clock a file's times are on, and whether they are starts or ends."""

import re
from dataclasses import dataclass, replace

import numpy as np

from h2hub.data.reading import words
from h2hub.data.reading.changes import Placed, instants, place
from h2hub.data.reading.moments import DAY, HOUR
from h2hub.data.reading.publishers import Publisher
from h2hub.data.reading.request import SeriesRequest
from h2hub.data.reading.sheet import Sheet
from h2hub.data.reading.timing import Timing
from h2hub.data.reading.zones import (
    Label,
    find_label,
    offsets_at,
    standard_zone,
    zone_of_offsets,
)
from h2hub.errors import InputError

_ABOUT_TIME = words.Words("time times timezone hours zeit* uhrzeit* heures")


@dataclass
class Clock:
    utc: np.ndarray
    """The instant of each row's stamp; NaN for an empty row in the missing hour."""
    zone: str
    basis: str
    """How the clock is known."""
    local: str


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


def find_clock(
    timing: Timing,
    sheet: Sheet,
    time_names: list[str],
    values: np.ndarray,
    publisher: Publisher | None,
    request: SeriesRequest,
    default: str | None,
) -> Clock:
    source = request.source
    configured = source.local_time_zone or source.time_zone
    label = _label(timing, sheet, time_names, source.time_zone)
    if label and len(label.readings) > 1 and len(timing.labels) == 1:
        # One winter label on every row is a name for the clock, not an offset.
        timing = replace(timing, offset=np.full(len(values), np.nan))
    if not np.isnan(timing.offset).any():
        utc = timing.wall - timing.offset
        zone = zone_of_offsets(utc, timing.offset) or "UTC"
        own = (
            label.readings[0]
            if label and zone != "UTC" and timing.labels - {"UTC", "GMT"}
            else zone
        )
        if own.startswith("UTC") and own != "UTC" and not (configured or default):
            request.warn(
                f"Seasons and hours of day follow {own}, the offset in {sheet.name}. "
                f"If the local time differs, set {request.key}.time_zone."
            )
        return Clock(utc, zone, "offsets in the file", _local(own, sheet, request, default))

    if label:
        zones, basis = label.readings, f"{label.text} in the file"
    elif publisher:
        zones, basis = (publisher.clock,), f"the clock of {publisher.name}"
    else:
        zone, basis = _given(timing, sheet, request, default)
        if re.search(r"\bLST\b|(?i:local standard time)", " ".join([*time_names, *sheet.preamble])):
            standard = standard_zone(zone, timing.wall[0])
            placed = _checked(
                place(timing, standard, values, sheet.origin),
                standard,
                timing,
                sheet,
                values,
                request,
            )
            return Clock(placed.utc, standard, f"standard time of {zone}", configured or zone)
        zones = (zone,)

    readings = {zone: place(timing, zone, values, sheet.origin) for zone in zones}
    faults = {zone: _faults(placed, values) for zone, placed in readings.items() if len(zones) > 1}
    zone = min(zones, key=lambda name: faults.get(name, 0))
    if label and label.loose and len(zones) > 1 and len(set(faults.values())) == 1:
        one, other = (placed.utc for placed in readings.values())
        if not np.array_equal(one, other, equal_nan=True):
            request.warn(
                f"{sheet.name} says {label.text} in summer, which was read as {zone}. If it means "
                f"{zones[1]}, write that in its place in the file."
            )
    placed = _checked(readings[zone], zone, timing, sheet, values, request)
    if not label and not publisher:
        _warn_of_other_clock(placed.utc, zone, sheet, request)
        return Clock(placed.utc, zone, basis, configured or zone)
    return Clock(placed.utc, zone, basis, _local(zone, sheet, request, default))


def _label(timing: Timing, sheet: Sheet, time_names: list[str], zone: str | None) -> Label | None:
    # A line with a time of day tells when the file was made, not what its clock is.
    titles = [t for t in sheet.preamble if _ABOUT_TIME(t) and not words.BOOKKEEPING(t)]
    texts = [*time_names, "/".join(sorted(timing.labels)), *titles]
    return next(filter(None, (find_label(text, zone) for text in texts)), None)


def _given(
    timing: Timing, sheet: Sheet, request: SeriesRequest, default: str | None
) -> tuple[str, str]:
    if request.source.time_zone:
        return request.source.time_zone, "the configuration"
    if default:
        return default, "assumed"
    if timing.daily:
        return request.source.local_time_zone or "UTC", "assumed"
    raise request.doubt(
        f"{sheet.name} does not say which clock its times are on. Name the market's time zone, "
        "such as Europe/Berlin or America/Chicago, or a clock without summer time, such as UTC "
        "or UTC-05:00.",
        time_zone="Europe/Berlin",
    )


def _local(own: str, sheet: Sheet, request: SeriesRequest, default: str | None) -> str:
    given = request.source.local_time_zone or request.source.time_zone or default
    if not given and own == "UTC":
        request.warn(
            f"{sheet.name} gives no local time, so seasons and hours of day follow UTC. "
            f"Set {request.key}.time_zone to the market's time zone."
        )
    return given or own


def _faults(placed: Placed, values: np.ndarray) -> int:
    """Rows lost and breaks in the step: the right clock leaves the fewest."""
    lost = np.isnan(placed.utc)
    steps = np.diff(np.sort(placed.utc[~lost & ~np.isnan(values)]))
    return int((lost & ~np.isnan(values)).sum() + np.count_nonzero(np.diff(steps)))


def _checked(
    placed: Placed,
    zone: str,
    timing: Timing,
    sheet: Sheet,
    values: np.ndarray,
    request: SeriesRequest,
) -> Placed:
    lost = np.isnan(placed.utc) & ~np.isnan(values)
    if timing.daily and lost.any():
        placed.utc[lost] = instants(timing.wall[lost] + HOUR, zone, True)
    elif lost.any():
        row = int(np.argmax(lost))
        if timing.wall[row] - timing.day[row] * DAY > DAY:
            raise InputError(
                f"{sheet.locate(row)} lies beyond hour 24 of a day that has no more hours in "
                f"{zone}. Correct the row, or set {request.key}.time_zone to the file's clock."
            )
        raise clock_does_not_change(sheet.locate(row), zone, timing.wall[row], request)
    for row in placed.guessed[:3]:
        request.warn(
            f"{sheet.locate(row)}: the rows do not run forward and nothing marks the repeated "
            "hour, so its two values may be swapped. Sort the file by time to settle it."
        )
    return placed


def clock_does_not_change(where: str, zone: str, at: float, request: SeriesRequest) -> InputError:
    return request.doubt(
        f"{where} has a value for an hour that {zone} skips when summer time begins. If the "
        "publisher only filled that hour in, empty the cell. Otherwise the file is on a clock "
        "without summer time, such as standard time or UTC.",
        time_zone=standard_zone(zone, at),
        local_time_zone=zone,
    )


def _warn_of_other_clock(utc: np.ndarray, zone: str, sheet: Sheet, request: SeriesRequest) -> None:
    """One absent hour on the night of a clock change is the trace of another clock."""
    times = np.unique(utc[~np.isnan(utc)])
    steps = np.diff(times)
    if len(steps) < 3 or np.median(steps) > HOUR:
        return
    before = times[:-1][steps == np.median(steps) + HOUR]
    offsets = offsets_at(before, zone)
    wall = before + offsets
    month = wall.astype("int64").view("M8[s]").astype("M8[M]").astype(int) % 12 + 1
    night = (
        ((wall // DAY + 3) % 7 == 6) & (wall % DAY < 3 * HOUR) & np.isin(month, (3, 4, 9, 10, 11))
    )
    if night.any():
        day = np.datetime64(int(wall[night][0]), "s").astype("M8[D]")
        request.warn(
            f"{sheet.name} lacks one hour on the night of Sunday {day}, as if its clock changed "
            f"otherwise than {zone} does. Check {request.key}.time_zone."
        )

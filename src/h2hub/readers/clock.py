"""Decide which clock a file's times are on, and which is the market's local time."""

import re
from dataclasses import dataclass, replace

import numpy as np

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.changes import Placed, instants, place
from h2hub.readers.moments import DAY, HOUR, read_moments
from h2hub.readers.publishers import Publisher
from h2hub.readers.request import SeriesRequest
from h2hub.readers.roles import Roles, as_stamps
from h2hub.readers.sheet import Sheet
from h2hub.readers.timing import Timing
from h2hub.readers.zones import Label, find_label, offsets_at, standard_zone, zone_of_offsets

_ABOUT_TIME = words.Words("time times timezone hours zeit* uhrzeit* heures")


@dataclass
class Clock:
    utc: np.ndarray
    """The instant of each row's stamp; NaN for an empty row in the missing hour."""
    zone: str
    basis: str
    """How the clock is known."""
    local: str


def find_clock(
    timing: Timing,
    sheet: Sheet,
    roles: Roles,
    values: np.ndarray,
    publisher: Publisher | None,
    request: SeriesRequest,
    default: str | None,
) -> Clock:
    """Offsets count first, then a label in the header, the publisher and the configuration."""
    names = [sheet.names[i] for role, i in roles.of.items() if role not in ("zone", "repeat")]
    configured = request.source.local_time_zone or request.source.time_zone
    label = _label(timing, sheet, names, request)
    if (
        label
        and label.loose
        and {name.replace("MEZ", "CET") for name in timing.labels} == {label.text}
    ):
        # One winter label on every row is a name for the clock, not an offset.
        timing = replace(timing, offset=np.full(len(values), np.nan))

    def checked(zone: str) -> np.ndarray:
        placed = place(timing, zone, values, sheet.origin)
        return _checked(placed, zone, timing, sheet, values, request).utc

    if not np.isnan(timing.offset).any():
        utc, basis = timing.wall - timing.offset, "offsets in the file"
        own = zone = zone_of_offsets(utc, timing.offset) or "UTC"
        if label and (offsets_at(utc, label.readings[0]) == timing.offset).all():
            own = label.readings[0]
    elif label:
        own = zone = _reading(label, timing, sheet, values, request)
        utc, basis = checked(zone), f"{label.text} in the file"
    elif publisher:
        zone, basis = publisher.clock, f"the clock of {publisher.name}"
        return Clock(checked(zone), zone, basis, configured or default or zone)
    else:
        own, basis = _given(timing, sheet, request, default)
        zone = own
        if re.search(r"\bLST\b|(?i:local standard time)", " ".join([*names, *sheet.preamble])):
            zone, basis = standard_zone(own, timing.wall[0]), f"standard time of {own}"
        utc = checked(zone)
        _warn_of_other_clock(utc, zone, sheet, request)
        return Clock(utc, zone, basis, configured or own)

    if given := configured or default:
        return Clock(utc, zone, basis, given)
    if roles.local is not None:
        own = _zone_of_twin(sheet, roles.local, utc, request) or own
    if own.startswith("UTC"):
        request.warn(
            f"{sheet.name} names no local time, so seasons and hours of day follow {own}. "
            f"Set {request.key}.time_zone to the market's time zone."
        )
    return Clock(utc, zone, basis, own)


def _label(timing: Timing, sheet: Sheet, names: list[str], request: SeriesRequest) -> Label | None:
    zone, settled = request.source.time_zone, request.source.local_time_zone is not None
    for text in [*names, "/".join(sorted(timing.labels))]:
        if label := find_label(text, zone):
            return label
    for title in [] if zone and settled else sheet.preamble:
        # In prose, "est" is a word; and the time of an export is not the rows' clock.
        text = re.sub(r"(?i:real.?time|not utc)|\b(?:[Ee]st|[Ww]et|[Aa]st)\b", " ", title)
        if _ABOUT_TIME(text) and not words.BOOKKEEPING(title) and (label := find_label(text, zone)):
            return label
    return None


def _reading(
    label: Label, timing: Timing, sheet: Sheet, values: np.ndarray, request: SeriesRequest
) -> str:
    """What the label means, judged by the rows at clock changes where there are any."""
    given, settled = request.source.time_zone, request.source.local_time_zone is not None
    sample = timing.wall[:: len(values) // 500 + 1]
    alike = [
        zone
        for zone in label.readings
        if given and (offsets_at(sample, zone) == offsets_at(sample, given)).all()
    ]
    if alike and settled:
        return alike[0]
    zone = label.readings[0]
    if len(label.readings) > 1:
        placed = {name: place(timing, name, values, sheet.origin) for name in label.readings}
        faults = {name: _faults(reading, values) for name, reading in placed.items()}
        zone = min(label.readings, key=lambda name: faults[name])
        one, other = (reading.utc for reading in placed.values())
        differ = not np.array_equal(one, other, equal_nan=True)
        if differ and label.loose and len(set(faults.values())) == 1 and zone not in alike:
            request.warn(
                f"{sheet.name} says {label.text} in summer, which was read as {zone}. If it means "
                f"{label.readings[1]}, set {request.key}.time_zone to that and "
                f"{request.key}.local_time_zone to the market's time zone."
            )
    if given and not alike and not settled and zone != "UTC":
        request.warn(
            f"{sheet.name} says that its times are {label.text}, so they were read as {zone}; "
            f"{request.key}.time_zone sets only the local time."
        )
    return zone


def _zone_of_twin(sheet: Sheet, index: int, utc: np.ndarray, request: SeriesRequest) -> str | None:
    """The local time that a second column of stamps shows."""
    name = sheet.names[index]
    try:
        local = read_moments(
            as_stamps(sheet.columns[index]), name, "", replace(request, warnings=[])
        )
    except InputError:
        return None
    offsets = local.day * DAY + np.nan_to_num(local.seconds) - utc
    known = np.abs(offsets) <= 14 * HOUR
    if known.mean() < 0.99:
        return None
    label = find_label(name, None)
    for zone in label.readings if label else ():
        if (offsets_at(utc[known], zone) == offsets[known]).all():
            return zone
    return zone_of_offsets(utc[known], offsets[known])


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
    for row in placed.counted[:1] if zone.startswith(("America", "US", "Canada")) else []:
        request.warn(
            f"{sheet.locate(row)}: hour 25 was read as the last hour of its day. Some operators "
            "mean the repeated hour by it; if so, move the row to its place after hour 2."
        )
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

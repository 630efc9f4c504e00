"""Decide which clock a file's times are on, and take them to UTC through its clock changes."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.request import SeriesRequest
from h2hub.readers.roles import Roles, as_stamps
from h2hub.readers.sheet import Sheet
from h2hub.readers.timestamps import DAY, HOUR, read_timestamps
from h2hub.readers.timing import Timing
from h2hub.readers.zones import Label, find_label, offsets_at, standard_zone, zone_of_offsets

_ABOUT_TIME = words.Words("time times timezone hours zeit* uhrzeit* heures")


@dataclass
class Clock:
    """The clock of a table's rows, and the market's local time."""

    utc: np.ndarray
    """The instant of each row's stamp; NaN for an empty row in the missing hour."""
    zone: str
    basis: str
    """How the clock is known."""
    local: str


@dataclass
class _Localized:
    utc: np.ndarray
    """NaN for a time that the clock does not have."""
    first: np.ndarray
    last: np.ndarray
    guessed: list[int] = field(default_factory=list)
    """Rows of a repeated hour that only their order in an unordered file told apart."""
    counted: list[int] = field(default_factory=list)
    """Rows of an hour 25 that was taken to be the last of its day."""


def find_clock(
    timing: Timing, sheet: Sheet, roles: Roles, values: np.ndarray, request: SeriesRequest
) -> Clock:
    """The clock by offsets, else by a label in the header, the publisher or the configuration."""
    names = [sheet.names[i] for role, i in roles.of.items() if role not in ("zone", "repeat")]
    configured = request.source.local_time_zone or request.source.time_zone
    label = _label(timing, sheet, names, request)
    labels = {name.replace("MEZ", "CET") for name in timing.labels}
    if label and label.loose and labels == {label.text}:
        # One winter label on every row is a name for the clock, not an offset.
        timing = replace(timing, offset=np.full(len(values), np.nan))

    if not np.isnan(timing.offset).any():
        utc, basis = timing.wall - timing.offset, "offsets in the file"
        own = zone = zone_of_offsets(utc, timing.offset) or "UTC"
        if label and (offsets_at(utc, label.readings[0]) == timing.offset).all():
            own = label.readings[0]
        if sheet.zone:
            own = zone = sheet.zone
        elif configured and (mended := _mend_offsets(timing, sheet, values, request)) is not None:
            utc, zone = mended, request.source.time_zone or configured
    elif label:
        own = zone = _reading(label, timing, sheet, values, request)
        utc, basis = _checked(zone, timing, sheet, values, request), f"{label.text} in the file"
    elif publisher := request.publisher:
        zone, basis = publisher.clock, f"the clock of {publisher.name}"
        utc = _checked(zone, timing, sheet, values, request)
        return Clock(utc, zone, basis, configured or request.default_zone or zone)
    else:
        own, basis = _given(timing, sheet, request)
        zone = own
        if re.search(r"\bLST\b|(?i:local standard time)", " ".join([*names, *sheet.preamble])):
            zone, basis = standard_zone(own, timing.wall[0]), f"standard time of {own}"
        utc = _checked(zone, timing, sheet, values, request)
        _warn_of_other_clock(utc, zone, sheet, request)
        return Clock(utc, zone, basis, configured or own)

    if given := configured or request.default_zone:
        return Clock(utc, zone, basis, given)
    if roles.local is not None:
        own = _zone_of_local_column(sheet, roles.local, utc, request) or own
    if own.startswith("UTC"):
        request.warn(
            f"{sheet.name} names no local time, so seasons and hours of day follow {own}. "
            f"Set {request.key}.time_zone to the market's time zone."
        )
    return Clock(utc, zone, basis, own)


def _mend_offsets(
    timing: Timing, sheet: Sheet, values: np.ndarray, request: SeriesRequest
) -> np.ndarray | None:
    """The instants by the configured zone, if a few rows' offsets are not its own and break the
    step, while their times of day do not."""
    zone = request.source.time_zone or request.source.local_time_zone or "UTC"
    utc = timing.wall - timing.offset
    if np.ptp(timing.offset) == 0:
        return None
    wrong = offsets_at(utc, zone) != timing.offset
    if not 0 < wrong.mean() < 0.5:
        return None
    unstated = replace(timing, offset=np.where(wrong, np.nan, timing.offset))
    mended = _localize(unstated, zone, values, sheet.origin).utc
    if np.isnan(mended).any() or _faults(mended, values) >= _faults(utc, values):
        return None
    first, *rest = np.flatnonzero(wrong).tolist()
    places = [sheet.locate(first)] + [
        f"{sheet.lines[row]}" if sheet.origin[row] == sheet.origin[first] else sheet.locate(row)
        for row in rest[:30]
    ]
    more = f" and {len(rest) - 30:,} more" if len(rest) > 30 else ""
    request.warn(
        f"{', '.join(places)}{more}: the offset from UTC is not that of {zone}, and puts the row "
        f"out of step. Its time of day was read in {zone}."
    )
    return mended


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
        local = {name: _localize(timing, name, values, sheet.origin) for name in label.readings}
        faults = {name: _faults(reading.utc, values) for name, reading in local.items()}
        zone = min(label.readings, key=lambda name: faults[name])
        one, other = (reading.utc for reading in local.values())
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


def _zone_of_local_column(
    sheet: Sheet, index: int, utc: np.ndarray, request: SeriesRequest
) -> str | None:
    """The local time that a second column of stamps shows."""
    name = sheet.names[index]
    stamps = as_stamps(sheet.columns[index], sheet.epoch)
    try:
        local = read_timestamps(stamps, name, "", replace(request, warnings=[]))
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


def _given(timing: Timing, sheet: Sheet, request: SeriesRequest) -> tuple[str, str]:
    if request.source.time_zone:
        return request.source.time_zone, "the configuration"
    if request.default_zone:
        return request.default_zone, "assumed"
    if timing.daily:
        return request.source.local_time_zone or "UTC", "assumed"
    raise unknown_clock(sheet, request)


def unknown_clock(sheet: Sheet, request: SeriesRequest) -> InputError:
    """The error for times that name no clock."""
    return request.ask(
        f"{sheet.name} does not say which clock its times are on: the market's time zone, such as "
        "Europe/Berlin or America/Chicago, or a clock without summer time, such as UTC or "
        "UTC-05:00.",
        "time_zone",
    )


def _faults(utc: np.ndarray, values: np.ndarray) -> int:
    """Rows lost and breaks in the step: the right clock leaves the fewest."""
    lost = np.isnan(utc)
    steps = np.diff(np.sort(utc[~lost & ~np.isnan(values)]))
    return int((lost & ~np.isnan(values)).sum() + np.count_nonzero(np.diff(steps)))


def _checked(
    zone: str, timing: Timing, sheet: Sheet, values: np.ndarray, request: SeriesRequest
) -> np.ndarray:
    local = _localize(timing, zone, values, sheet.origin)
    lost = np.isnan(local.utc) & ~np.isnan(values)
    if timing.daily and lost.any():
        local.utc[lost] = earliest(timing.wall[lost], zone)
    elif lost.any():
        row = int(np.argmax(lost))
        if timing.wall[row] - timing.day[row] * DAY > DAY:
            raise InputError(
                f"{sheet.locate(row)} lies beyond hour 24 of a day that has no more hours in "
                f"{zone}. Correct the row, or set {request.key}.time_zone to the file's clock."
            )
        raise clock_does_not_change(sheet.locate(row), zone, timing.wall[row], request)
    for row in local.counted[:1] if zone.startswith(("America", "US", "Canada")) else []:
        request.warn(
            f"{sheet.locate(row)}: hour 25 was read as the last hour of its day. Some operators "
            "mean the repeated hour by it; if so, move the row to its place after hour 2."
        )
    for row in local.guessed[:3]:
        request.warn(
            f"{sheet.locate(row)}: the rows do not run forward and nothing marks the repeated "
            "hour, so its two values may be swapped. Sort the file by time to settle it."
        )
    return local.utc


def clock_does_not_change(where: str, zone: str, at: float, request: SeriesRequest) -> InputError:
    """The error for a value in the hour that summer time skips."""
    return InputError(
        f"{where} has a value for an hour that {zone} skips when summer time begins. If the "
        "publisher only filled that hour in, empty the cell. Otherwise the file is on a clock "
        f"without summer time: set {request.key}.time_zone to that, such as "
        f"{standard_zone(zone, at)} or UTC, and {request.key}.local_time_zone to {zone}."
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
    sunday = (wall // DAY + 3) % 7 == 6
    night = sunday & (wall % DAY < 3 * HOUR) & np.isin(month, (3, 4, 9, 10, 11))
    if night.any():
        day = np.datetime64(int(wall[night][0]), "s").astype("M8[D]")
        request.warn(
            f"{sheet.name} lacks one hour on the night of Sunday {day}, as if its clock changed "
            f"otherwise than {zone} does. Check {request.key}.time_zone."
        )


def _instants(wall: np.ndarray, zone: str, first: bool) -> np.ndarray:
    """The first or the last instant at which the clock shows each time; NaN if it never does."""
    index = pd.DatetimeIndex(wall.astype("int64").view("M8[s]"))
    local = index.tz_localize(zone, ambiguous=np.full(len(wall), first), nonexistent="NaT")
    return np.where(local.isna(), np.nan, local.tz_convert(None).to_numpy().view("int64"))


def _localize(timing: Timing, zone: str, values: np.ndarray, origin: np.ndarray) -> _Localized:
    wall, stated = timing.wall, ~np.isnan(timing.offset)
    if stated.all():
        utc = wall - timing.offset
        return _Localized(utc, utc, utc)
    first, last = _instants(wall, zone, True), _instants(wall, zone, False)
    usual = np.fmin(first, last)
    first, last = usual.copy(), np.fmax(first, last)
    if timing.ends:
        # An interval that ends as the clock changes may be stamped on either side of the change.
        for pass_ in (True, False):
            before = _instants(wall - 1, zone, pass_) + 1
            first, last = np.fmin(first, before), np.fmax(last, before)
        usual = np.where(np.isnan(usual), first, usual)
    local = _Localized(usual, first, last)
    counted = _count_from_midnight(timing, zone, values, local) if timing.numbered else False
    twice = np.flatnonzero((first < last) & ~stated & ~np.asarray(counted))
    if len(twice):
        _disambiguate(timing, twice, values, origin, local)
    local.utc[stated] = (wall - timing.offset)[stated]
    return local


def _count_from_midnight(
    timing: Timing, zone: str, values: np.ndarray, local: _Localized
) -> np.ndarray:
    """On the day of a change, numbers either follow the clock or count 23 or 25 hours."""
    day, into = timing.day, timing.wall - timing.day * DAY
    local.utc[into > DAY] = np.nan
    days = np.unique(day)
    midnights = [earliest((days + n) * DAY, zone) for n in (0, 1)]
    counted = np.zeros(len(day), bool)
    order = np.argsort(day, kind="stable")
    bounds = np.append(np.searchsorted(day[order], days), len(day))
    for index in np.flatnonzero(midnights[1] - midnights[0] != DAY):
        rows = order[bounds[index] : bounds[index + 1]]
        midnight, length = midnights[0][index], midnights[1][index] - midnights[0][index]
        ends = np.unique(into[rows][~np.isnan(values[rows])])
        if not len(ends):
            continue
        if length > DAY:
            counts = ends[-1] > DAY
            lone = set(timing.mark[rows]) == {0, 1} and len(rows) == 25
            if lone and (np.diff(into[rows][timing.mark[rows] == 0]) > 0).all():
                # An A without a B marks the extra hour, which stands where it happened.
                local.utc[rows], counted[rows] = midnight + HOUR * np.arange(1, 26), True
                continue

            if counts and _extra_hour_is_25(rows, into):
                _put_back(rows, into, midnight, local)
                counted[rows] = True
                continue
            local.counted += rows[into[rows] > DAY][:1].tolist() if counts else []
        else:
            unbroken = (np.diff(ends) <= timing.length[rows].max()).all()
            counts = ends[-1] <= length and (unbroken or ends[-1] == length)
        if counts:
            local.utc[rows] = np.where(into[rows] <= length, midnight + into[rows], np.nan)
            counted[rows] = True
    return counted


def earliest(wall: np.ndarray, zone: str) -> np.ndarray:
    """The first instant at which the clock shows each time, or an hour later if it skips it."""
    return np.asarray(np.fmin(_instants(wall, zone, True), _instants(wall + HOUR, zone, True)))


def _extra_hour_is_25(rows: np.ndarray, into: np.ndarray) -> bool:
    """Some operators call the repeated hour 25, and list it where it happened."""
    extra = np.flatnonzero(into[rows] > DAY)
    at_night = extra[0] > 0 and into[rows[extra[0] - 1]] <= 4 * HOUR
    return bool(at_night and (np.diff(np.delete(into[rows], extra)) >= 0).all())


def _put_back(rows: np.ndarray, into: np.ndarray, midnight: float, local: _Localized) -> None:
    extra = into[rows] > DAY
    change = into[rows[np.argmax(extra) - 1]]
    elapsed = np.where(extra, change + into[rows] - DAY, into[rows] + HOUR * (into[rows] > change))
    local.utc[rows] = midnight + elapsed


def _disambiguate(
    timing: Timing, twice: np.ndarray, values: np.ndarray, origin: np.ndarray, local: _Localized
) -> None:
    wall = timing.wall
    frame = pd.DataFrame({"origin": origin[twice], "night": (wall[twice] + 6 * HOUR) // DAY})
    for members in frame.groupby(["origin", "night"]).indices.values():
        rows = twice[members]
        around = np.arange(max(rows[0] - 3, 0), min(rows[-1] + 4, len(wall)))
        around = around[(origin[around] == origin[rows[0]]) & ~np.isin(around, rows)]
        steps = np.diff(wall[around])
        forward = not len(steps) or (steps >= 0).all()
        ordered = forward or (steps <= 0).all()
        rows = rows if forward or not ordered else rows[::-1]
        second = _by_marks(timing, rows)
        if second is None:
            second = _by_order(wall[rows], values[rows], ordered)
            if not (ordered and forward) and len(np.unique(values[rows])) > 1 and second.any():
                local.guessed.append(int(rows[0]))
        repeated = pd.Series(wall[rows]).duplicated(keep=False).to_numpy()
        earlier = np.where(repeated, local.first[rows], local.utc[rows])
        local.utc[rows] = np.where(second, local.last[rows], earlier)


def _by_marks(timing: Timing, rows: np.ndarray) -> np.ndarray | None:
    if (timing.mark[rows] == 2).any():
        return timing.mark[rows] == 2
    if timing.repeat is None or len(np.unique(timing.repeat[rows])) < 2:
        return None
    # Whatever the flag is called, the first pass has the value of the hours before it.
    before = np.where(timing.wall < timing.wall[rows].min(), timing.wall, -np.inf)
    row = np.argmax(before) if np.isfinite(before.max()) else rows[np.argmin(timing.wall[rows])]
    return timing.repeat[rows] != timing.repeat[row]


def _by_order(wall: np.ndarray, values: np.ndarray, ordered: bool) -> np.ndarray:
    back = np.flatnonzero(np.diff(wall) < 0)
    if ordered and len(back) == 1 and (np.diff(wall) != 0).all():
        return np.arange(len(wall)) > back[0]
    groups = pd.DataFrame({"wall": wall, "value": values}).groupby("wall")["value"]
    later = 2 * groups.cumcount() >= groups.transform("size")
    # Rows pasted twice: the two passes are the two values.
    pasted = (groups.transform("size") > 2) & (groups.transform("nunique") == 2)
    return np.where(pasted, values != groups.transform("first"), later)

"""Read a user's export as an hourly series, as its own intervals, or as a log of fills."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.files import SeriesFile
from h2hub.errors import InputError
from h2hub.readers.intervals import Spans, to_spans
from h2hub.readers.records import Records, read_records
from h2hub.readers.request import SeriesRequest, shown
from h2hub.readers.sheet import Sheet
from h2hub.readers.timestamps import HOUR
from h2hub.readers.units import UNITS, Quantity
from h2hub.readers.zones import offsets_at

_LISTED_GAPS = 1000


@dataclass(frozen=True)
class HourlySeries:
    """A quantity by the hour, with what was understood of its files."""

    values: pd.Series
    """By the start of each local hour, in UTC. The hours of a long hole are absent."""
    filled: pd.Series
    """True for an hour that the file does not cover in full."""
    time_zone: str
    """The local time, for seasons and hours of day."""
    notes: dict[str, Any]
    """What was understood, as strict JSON."""
    warnings: list[str]


@dataclass(frozen=True)
class Intervals:
    """A quantity in its file's own steps, with what was understood."""

    frame: pd.DataFrame
    """`start` and `end` in UTC and `value` as a rate, for the intervals that have one."""
    time_zone: str
    notes: dict[str, Any]
    warnings: list[str]


def read_series(
    source: SeriesFile,
    quantity: Quantity,
    key: str,
    currency: str | None = None,
    *,
    files: Sequence[Path] | None = None,
    default_time_zone: str | None = None,
    revise: Callable[[Sheet], Sheet] = lambda sheet: sheet,
) -> HourlySeries:
    """The source's values by the hour.

    `key` is the source's place in the configuration, for messages; `files` replaces its path.
    `default_time_zone` is the local time of the series that this one will join. It is the clock
    to assume where neither the file nor the source gives one, and its hours are the result's.
    """
    request = SeriesRequest(
        source, key, files, quantity, currency, default_time_zone, revise=revise
    )
    with request.guard():
        found = read_records(request)
        spans = to_spans(found, request)
        zone = _local_zone(found)
        phase = float(-offsets_at(spans.start[-1:], default_time_zone or zone)[0] % HOUR)
        hourly = (spans.end - spans.start == HOUR).all() and np.ptp(spans.start % HOUR) == 0
        if hourly and zone == "UTC" and not default_time_zone and spans.start[0] % 900 == 0:
            # The local time is not known, but the file's own hours are.
            phase = spans.start[0] % HOUR
        if hourly and quantity == "output" and spans.start[0] % HOUR:
            # Modelled output is stamped with the minute of the hour at which the sky was seen.
            late = (spans.start[0] - phase) % HOUR
            spans.start, spans.end = spans.start - late, spans.end - late
        name = found[0].sheet.name if len(found) == 1 else f"{key}.path"
        hours, gaps = _to_hours(spans, phase, name, request)
        notes = _notes(found, spans, request) | gaps
        return HourlySeries(hours[quantity], hours["filled"], zone, notes, request.warnings)


def read_intervals(
    source: SeriesFile,
    quantity: Quantity,
    key: str,
    currency: str | None = None,
    *,
    files: Sequence[Path] | None = None,
    default_time_zone: str | None = None,
) -> Intervals:
    """As `read_series`, but in the file's own steps and with no gap filled."""
    request = SeriesRequest(source, key, files, quantity, currency, default_time_zone)
    with request.guard():
        found = read_records(request)
        spans = to_spans(found, request)
        spans = spans.take(~np.isnan(spans.value))
        start, end = _index(spans.start), _index(spans.end)
        frame = pd.DataFrame({"start": start, "end": end, "value": spans.value})
        notes = _notes(found, spans, request) | {
            "start_utc": _iso(spans.start[0]),
            "end_utc": _iso(spans.end[-1]),
            "uncovered_hours": float((spans.start[1:] - spans.end[:-1]).sum() / HOUR),
        }
        return Intervals(frame, _local_zone(found), notes, request.warnings)


def _index(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype("int64").view("M8[s]"), tz="UTC").as_unit("us")


def _local_zone(found: list[Records]) -> str:
    zones = [records.clock.local for records in found]
    return next((zone for zone in zones if not zone.startswith("UTC")), zones[0])


def _notes(found: list[Records], spans: Spans, request: SeriesRequest) -> dict[str, Any]:
    own = ~np.isnan(spans.value) & (~spans.filled if request.quantity == "gas_price" else True)
    steps, counts = np.unique((spans.end - spans.start)[own] / 60, return_counts=True)
    # The first layout stands for all; `layouts` has each.
    first = {k: v for k, v in found[0].notes.items() if k not in ("table", "rows")}
    return {
        "files": request.files,
        **first,
        "time_zone": _local_zone(found),
        "unit": UNITS[request.quantity],
        "step_minutes": float(steps[np.argmax(counts)]),
        "step_range_minutes": [float(steps[0]), float(steps[-1])],
        "intervals": int(own.sum()),
        "layouts": [records.notes for records in found],
    }


def read_events(source: SeriesFile, key: str, *, default_time_zone: str | None = None) -> pd.Series:
    """The kg of each fill, by its local time, in order. `attrs` holds `notes` and `warnings`."""
    request = SeriesRequest(source, key, None, "hydrogen", None, default_time_zone)
    with request.guard():
        found = read_records(request, events=True)
        times, masses = [], []
        for records in found:
            name, timing = records.sheet.name, records.timing
            if timing.daily:
                raise InputError(f"{name} gives no time of day for its fills. Export it with one.")
            if not records.values.unit.amount:
                raise request.ask(
                    f"{name}: {shown(records.values.stated or '')} is a rate, but a log of fills "
                    "needs the mass of each, such as kg.",
                    "unit",
                )
            known = ~np.isnan(records.values.numbers)
            if not known.all():
                request.warn(f"{name}: {(~known).sum():,} row(s) without a mass were left out.")
            times.append((records.clock.utc - (timing.length if timing.numbered else 0))[known])
            masses.append(records.values.numbers[known])
        seconds = np.concatenate(times).astype("int64")
        if not len(seconds):
            raise InputError(f"{found[0].sheet.name} has no fill with a mass. Check the file.")
        index = _index(seconds).rename("time").tz_convert(found[0].clock.local)
        fills = pd.Series(np.concatenate(masses), index, name="kg").sort_index(kind="stable")
        notes = {"files": request.files, "layouts": [records.notes for records in found]}
        fills.attrs = {"notes": notes, "warnings": request.warnings}
        return fills


def _iso(seconds: float) -> str:
    return f"{np.datetime64(int(seconds), 's')}Z"


def _to_hours(
    spans: Spans, phase: float, name: str, request: SeriesRequest
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Means by time over hours that begin `phase` seconds after UTC's, with short gaps filled."""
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
    if request.quantity == "flag":
        value[short] = np.minimum(value[anchors[before]], value[anchors[before + 1]])
    else:
        value[short] = np.interp(short, anchors, value[anchors])
    known[short] = True
    patched = known & (covered < HOUR)

    holes = [
        {
            "start_utc": _iso(origin + (anchors[index] + 1) * HOUR),
            "end_utc": _iso(origin + anchors[index + 1] * HOUR),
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
        "first_hour_utc": _iso(origin + whole[0] * HOUR),
        "last_hour_utc": _iso(origin + whole[-1] * HOUR),
        "hours": int(known.sum()),
        "complete_hours": int((known & ~patched & ~carried).sum()),
        "gaps": gaps,
    }
    index = _index(origin + np.arange(count) * HOUR).rename("time_utc")
    return pd.DataFrame({request.quantity: value, "filled": patched | carried}, index)[known], notes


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

"""Read a user's export as an hourly series, or as its own intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.files import SeriesFile
from h2hub.readers.hourly import iso, to_hours
from h2hub.readers.intervals import Spans, to_spans
from h2hub.readers.moments import HOUR
from h2hub.readers.records import Records, read_records
from h2hub.readers.request import Request, SeriesRequest
from h2hub.readers.units import UNITS, Quantity
from h2hub.readers.zones import offsets_at

__all__ = ["HourlySeries", "Intervals", "Quantity", "read_intervals", "read_series"]


@dataclass(frozen=True)
class HourlySeries:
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
) -> HourlySeries:
    """`key` is the source's place in the configuration, for messages; `files` replaces its path.

    `default_time_zone` is the local time of the series that this one will join. It is the clock
    to assume where neither the file nor the source gives one, and its hours are the result's.
    """
    request = Request(source, key)
    with request.guard():
        found = read_records(request, quantity, currency, files, default_time_zone)
        spans = to_spans(found, quantity, request)
        zone = _local_zone(found)
        phase = float(-offsets_at(spans.start[-1:], default_time_zone or zone)[0] % HOUR)
        hourly = (spans.end - spans.start == HOUR).all() and np.ptp(spans.start % HOUR) == 0
        if hourly and zone == "UTC" and not default_time_zone and spans.start[0] % 900 == 0:
            # The local time is not known, but the file's own hours are.
            phase = spans.start[0] % HOUR
        name = found[0].sheet.name if len(found) == 1 else f"{key}.path"
        hours = to_hours(spans, phase, quantity == "flag", name, request)
        index = _index(hours.start).rename("time_utc")
        return HourlySeries(
            pd.Series(hours.value, index, name=quantity),
            pd.Series(hours.filled, index, name="filled"),
            zone,
            _notes(found, spans, quantity, request) | hours.notes,
            request.warnings,
        )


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
    request = Request(source, key)
    with request.guard():
        found = read_records(request, quantity, currency, files, default_time_zone)
        spans = to_spans(found, quantity, request)
        spans = spans.take(~np.isnan(spans.value))
        frame = pd.DataFrame(
            {"start": _index(spans.start), "end": _index(spans.end), "value": spans.value}
        )
        notes = _notes(found, spans, quantity, request) | {
            "start_utc": iso(spans.start[0]),
            "end_utc": iso(spans.end[-1]),
            "uncovered_hours": float((spans.start[1:] - spans.end[:-1]).sum() / HOUR),
        }
        return Intervals(frame, _local_zone(found), notes, request.warnings)


def _index(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype("int64").view("M8[s]"), tz="UTC").as_unit("us")


def _local_zone(found: list[Records]) -> str:
    zones = [records.clock.local for records in found]
    return next((zone for zone in zones if not zone.startswith("UTC")), zones[0])


def _notes(
    found: list[Records], spans: Spans, quantity: Quantity, request: SeriesRequest
) -> dict[str, Any]:
    own = ~np.isnan(spans.value) & (~spans.filled if quantity == "gas_price" else True)
    steps, counts = np.unique((spans.end - spans.start)[own] / 60, return_counts=True)
    # The first layout stands for all; `layouts` has each.
    first = {k: v for k, v in found[0].notes.items() if k not in ("table", "rows")}
    return {
        "files": request.files,
        **first,
        "time_zone": _local_zone(found),
        "unit": UNITS[quantity],
        "step_minutes": float(steps[np.argmax(counts)]),
        "step_range_minutes": [float(steps[0]), float(steps[-1])],
        "intervals": int(own.sum()),
        "layouts": [records.notes for records in found],
    }

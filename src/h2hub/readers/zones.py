"""What the names and labels of clocks mean."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from h2hub.readers import words
from h2hub.readers.shapes import LABELS

# Clocks with summer time: the winter label, then other names for the same clock.
_SEASONAL = {
    "Europe/Berlin": "CET|CEST|MESZ|CE S T|CENTRAL EUROPEAN",
    "Europe/Helsinki": "EET|EEST|EASTERN EUROPEAN",
    "Europe/Lisbon": "WET|WET WEST",
    "Europe/London": "GMT|BST|UK TIME",
    "Australia/Sydney": "AEST|AEDT",
    "Australia/Adelaide": "ACST|ACDT",
    "Pacific/Auckland": "NZST|NZDT|NZT",
    "America/Halifax": "AST|ADT",
    "America/New_York": "EST|EDT|EPT|EASTERN (?:PREVAILING|TIME|DATE)",
    "America/Chicago": "CST|CDT|CPT|CENTRAL (?:PREVAILING|TIME)",
    "America/Denver": "MST|MDT|MPT|MOUNTAIN (?:PREVAILING|TIME)",
    "America/Los_Angeles": "PST|PDT|PPT|PACIFIC (?:PREVAILING|TIME)",
}


@dataclass(frozen=True)
class Label:
    """A clock that a file names. Many write CET or EST for a clock that has summer time."""

    text: str
    readings: tuple[str, ...]
    """The zones that it may mean, the likelier first."""
    loose: bool = False
    """Both readings are common."""


def fixed_zone(seconds: float) -> str:
    """The name of a fixed offset, such as UTC+01:00."""
    hours, minutes = divmod(abs(round(seconds / 60)), 60)
    return f"UTC{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}" if seconds else "UTC"


def offsets_at(utc: np.ndarray, zone: str) -> np.ndarray:
    """Seconds east of UTC at these instants."""
    index = pd.DatetimeIndex(utc.astype("int64").view("M8[s]"), tz="UTC")
    local: np.ndarray = index.tz_convert(zone).tz_localize(None).to_numpy().view("int64")
    return local - utc.astype("int64")


def standard_zone(zone: str, at: float) -> str:
    """The clock that keeps the zone's winter time all year."""
    return fixed_zone(offsets_at(at + np.arange(4) * 91 * 86400.0, zone).min())


def label_hours(label: str, zone: str | None) -> float:
    """The configured zone settles whose CST or IST is meant."""
    if zone and not zone.startswith("UTC"):
        for month in (1, 7):
            moment = datetime(2024, month, 1, tzinfo=ZoneInfo(zone))
            if moment.tzname() == label:
                return (moment.utcoffset() or timedelta()).total_seconds() / 3600
    return LABELS[label]


def zone_of_offsets(utc: np.ndarray, offsets: np.ndarray) -> str | None:
    """A zone that has these offsets at these instants."""
    if np.ptp(offsets) == 0:
        return fixed_zone(offsets[0])
    zones = sorted(_SEASONAL, key=lambda name: name == "Europe/Lisbon")
    return next((zone for zone in zones if (offsets_at(utc, zone) == offsets).mean() > 0.999), None)


def find_label(text: str, configured: str | None) -> Label | None:
    """The clock that a header or title names, if any."""
    for name in re.findall(r"\b[A-Z][a-z]+(?:/[A-Z][A-Za-z_]+){1,2}", text):
        if _is_zone(name):
            return Label(name, (name,))
    if shift := re.search(r"(?i)(?:UTC|GMT) ?([-+\u2212]) ?(\d\d?)(?::?([0-5]\d))?(?!\d)", text):
        seconds = (int(shift[2]) * 60 + int(shift[3] or 0)) * (60 if shift[1] == "+" else -60)
        if abs(seconds) <= 14 * 3600:
            readings = _with_summer(fixed_zone(seconds), configured if seconds else None)
            return Label(shift[0], readings, loose=len(readings) > 1)
    if configured is None or configured.startswith(("America", "US", "Canada")):
        text = re.sub(r"\(([ECMP])T\)", r" \1PT", text)
    plain = words.spaced(re.sub(r"\b[Ii]st\b", "", text)).upper().replace("MEZ", "CET")
    plain = re.sub(r"\b([ECMP])(?:ASTERN|ENTRAL|OUNTAIN|ACIFIC) STANDARD\b", r"\1ST", plain)
    for zone, pattern in _SEASONAL.items():
        if found := re.search(rf"\b(?:{pattern.partition('|')[2]})\b", plain):
            return Label(found[0], (zone,))
    for word in plain.split():
        if word in ("UTC", "GMT"):
            return Label(word, ("UTC",))
        if word in LABELS and word not in ("Z", "WEST"):
            fixed = fixed_zone(label_hours(word, configured) * 3600)
            seasonal = next((z for z, names in _SEASONAL.items() if names.startswith(word)), None)
            readings = _with_summer(fixed, configured)
            if len(readings) == 1:
                readings = _with_summer(fixed, seasonal)
            chosen = configured is not None and _never_changes(configured, fixed)
            if word in ("CET", "EET", "WET") and not chosen:
                readings = readings[::-1]
            return Label(word, readings, loose=len(readings) > 1 and not chosen)
    return None


def _is_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return False
    return True


_SEASONS = np.array(["2024-01-15", "2024-07-15"], "M8[s]").astype(float)


def _never_changes(zone: str, fixed: str) -> bool:
    return {fixed_zone(offset) for offset in offsets_at(_SEASONS, zone)} == {fixed}


def _with_summer(fixed: str, zone: str | None) -> tuple[str, ...]:
    if zone and standard_zone(zone, _SEASONS[0]) == fixed and not _never_changes(zone, fixed):
        return fixed, zone
    return (fixed,)

"""How to read a user's file. Only `path` is needed unless the file leaves a doubt."""

import codecs
import difflib
import re
import zoneinfo
from datetime import date
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from h2hub.config.base import Section, Whole
from h2hub.config.yaml_text import typed_text


def _as_text(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("YAML read this as true or false; put it in quotes")
    if isinstance(value, int | float):
        return typed_text(value)
    return str(value) if isinstance(value, date) else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int | float) else value


def _with_slashes(value: Any) -> Any:
    value = _as_text(value.__fspath__() if hasattr(value, "__fspath__") else value)
    if not isinstance(value, str):
        return value
    if not value.strip():
        raise ValueError("should name a file, folder, glob or zip archive")
    if any(character < " " for character in value):
        raise ValueError("holds a control character; write a Windows path in single quotes")
    return value.replace("\\", "/")


def _known_encoding(name: str) -> str:
    try:
        b"0000".decode(name, "ignore")
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not an encoding such as utf-8 or cp1252") from None
    return codecs.lookup(name).name


@cache
def _zones() -> dict[str, str]:
    names = zoneinfo.available_timezones() - {"localtime", "Factory"}
    return {name.lower(): name for name in names}


def known_zone(name: str) -> str:
    """The standard name of a time zone or an offset; ValueError for any other text."""
    wanted = "_".join(name.lower().replace("\u2212", "-").split())
    if offset := re.fullmatch(r"(?:utc|gmt)?_?([+-])(\d\d?)(?::?([0-5]\d))?", wanted):
        sign, hours, minutes = offset[1], int(offset[2]), int(offset[3] or 0)
        if hours <= 14:
            return f"UTC{sign}{hours:02}:{minutes:02}"
    # These exist, but as fixed offsets, which people who write them seldom mean.
    doubtful = {"est": ("America/New_York", 5), "mst": ("America/Denver", 7)}
    if wanted in doubtful:
        zone, hours = doubtful[wanted]
        raise ValueError(
            f"{name!r} is ambiguous: write {zone} for a clock with summer time, "
            f"or UTC-0{hours}:00 for one without"
        )
    zones = _zones()
    if wanted in zones:
        return zones[wanted]
    cities = {zone.rpartition("/")[2]: zone for zone in sorted(zones, reverse=True)}
    cities |= {"cest": "europe/berlin", "bst": "europe/london", "aest": "australia/brisbane"}
    for letter, city in zip("ecmp", ("new_york", "chicago", "denver", "los_angeles"), strict=True):
        cities |= {f"{letter}{kind}t": f"america/{city}" for kind in "sdp"}
    close = difflib.get_close_matches(wanted.rpartition("/")[2], cities, n=1, cutoff=0.7)
    hint = f"did you mean {zones[cities[close[0]]]}?" if close else "write one like Europe/Berlin"
    raise ValueError(f"{name!r} is not a time zone; {hint}")


Text = Annotated[str, BeforeValidator(_as_text)]
FilePath = Annotated[str, BeforeValidator(_with_slashes)]
TimeZone = Annotated[Text, AfterValidator(known_zone)]


class TableFile(Section):
    """A file that holds a table."""

    path: FilePath | None = None
    """A file, folder, glob or zip archive, relative to the working directory."""
    where: dict[Text, Text] = Field(default={})
    """Keep the rows whose columns hold these values."""
    sheet: Text | None = None
    """The sheet of a workbook, or the list of a JSON or XML file."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the numbers do not show it."""
    encoding: Annotated[Text, AfterValidator(_known_encoding)] | None = None
    """The code page of a text file that is not Unicode, such as cp1250."""


class SeriesFile(TableFile):
    """A file that holds a series in time."""

    column: Text | None = None
    """The column of values."""
    unit: str | None = None
    """The unit of the values, such as ct/kWh or kW, where the file does not state it."""
    time_columns: Annotated[list[Text], BeforeValidator(_as_list)] = Field(default=[])
    """The column or columns that give the time, where there are several to choose from."""
    time_zone: TimeZone | None = None
    """The clock of the stamps, such as Europe/Berlin; the local time if the file states its own."""
    local_time_zone: TimeZone | None = None
    """The local time, for seasons and hours of day, where it is not `time_zone`."""
    stamps: Literal["start", "end"] | None = None
    """Whether a stamp marks the start or the end of its interval."""
    date_order: Literal["day_first", "month_first", "year_first"] | None = None
    """How to read a date such as 01/02/03, where the dates do not show it."""
    step_minutes: Annotated[Whole, Field(ge=1, le=60)] | None = None
    """The length of one interval or numbered period, where the rows do not show it."""
    max_gap_hours: Whole = Field(default=3, ge=0, le=168)
    """Gaps up to this long are filled; longer ones are named and left open."""

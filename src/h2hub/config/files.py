"""How to read a user's file. Only `path` is needed unless the file leaves a doubt."""

from typing import Literal

from pydantic import Field

from h2hub.config.base import Section, Whole


class TableFile(Section):
    path: str | None = None
    """A file, folder, glob or zip archive, relative to the working directory."""
    where: dict[str, str] = {}
    """Keep the rows whose columns hold these values."""


class SeriesFile(TableFile):
    column: str | None = None
    """The column of values."""
    time_zone: str | None = None
    """The clock of the time stamps, such as Europe/Berlin."""
    stamps: Literal["start", "end"] | None = None
    """Whether a stamp marks the start or the end of its interval."""
    max_gap_hours: Whole = Field(3, ge=0, le=168)
    """Gaps up to this long are filled; longer ones are named and left open."""

"""What a page is made of. All text is plain: the template escapes it."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from h2hub.config.root import Config
from h2hub.output import read_csv, read_json

MISSING = "\N{EN DASH}"
CAVEATS = {
    "sample": ("Sample data", "synthetic prices"),
    "reconstruction": ("A reconstruction", "a grid with assumed figures"),
    "example": ("An example", "made-up tables"),
}


@dataclass(frozen=True)
class Run:
    """The results that a page may show, by their paths under the results folder."""

    config: Config
    files: Mapping[str, Path]

    def __contains__(self, name: str) -> bool:
        return name in self.files

    def json(self, name: str) -> dict[str, Any]:
        return read_json(self.files[name])

    def table(self, name: str) -> pd.DataFrame:
        return read_csv(self.files[name])

    @property
    def money(self) -> str:
        return self.config.currency


@dataclass(frozen=True)
class Fact:
    """A headline figure, which cases are compared by."""

    name: str
    value: float | str | None
    unit: str = ""
    decimals: int = 0
    reason: str = ""
    """Why there is no value."""

    @classmethod
    def of(
        cls, name: str, part: Mapping[str, Any], key: str, unit: str, decimals: int = 0
    ) -> "Fact":
        """A fraction is shown in per cent where the unit says so."""
        value = part[key]
        if value is None:
            reason = part.get("reasons", {}).get(key) or part.get("reason") or "Unknown."
            return cls(name, None, unit, decimals, reason)
        return cls(name, 100 * value if unit == "%" else value, unit, decimals)

    @property
    def text(self) -> str:
        return number(self.value, self.decimals)


@dataclass(frozen=True)
class Exhibit:
    """A table, a chart or a picture."""

    title: str
    note: str = ""
    files: Sequence[str] = ()
    """The results behind it."""
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    chart: Mapping[str, Any] | None = None
    png: str = ""
    wide: bool = False


@dataclass(frozen=True)
class Section:
    title: str
    introduction: str
    answer: Sequence[str] = ()
    """Sentences for the top of the page. The first stands out."""
    facts: Sequence[Fact] = ()
    summaries: Sequence[str] = ()
    """The files that hold the facts."""
    exhibits: Sequence[Exhibit] = field(default_factory=list)
    data: str = ""
    """A key of CAVEATS, if the section does not rest on real data."""


def origin(part: Mapping[str, Any]) -> str:
    """A result's key of CAVEATS, if any."""
    return "sample" if part["sample"] else part["data"] if part.get("data") in CAVEATS else ""


def number(value: Any, decimals: int = 0) -> str:
    if isinstance(value, str):
        return value
    return MISSING if value is None or pd.isna(value) else f"{value:z,.{decimals}f}"


def amount(value: float, money: str) -> str:
    """Rounded for a sentence."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,.2f} {word} {money}"
    return f"{round(value, -3) if abs(value) >= 1e5 else value:z,.0f} {money}"


def words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def table(
    title: str,
    note: str,
    file: str,
    rows: pd.DataFrame,
    columns: Mapping[str, tuple[str, int]],
) -> Exhibit:
    """`columns` gives each column's heading and decimals."""
    cells = [
        [number(row.get(name), decimals) for name, (_, decimals) in columns.items()]
        for row in rows.to_dict("records")
    ]
    headings = [heading for heading, _ in columns.values()]
    return Exhibit(title, note, [file], headings, cells, wide=len(columns) > 4)


def picture(title: str, note: str, files: Sequence[str], path: Path) -> Exhibit:
    return Exhibit(title, note, files, png=base64.b64encode(path.read_bytes()).decode(), wide=True)

"""A sweep's one table and chart: the design and its cost at each point."""

import json
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from h2hub.config.load import given_keys
from h2hub.config.root import Config
from h2hub.output import read_json, write_csv, write_text
from h2hub.report.blocks import MISSING, Exhibit, Fact, Run, Section, origin
from h2hub.report.brief import UNPROVEN, caveat
from h2hub.report.charts import Chart, Panel, Trace
from h2hub.report.page import render
from h2hub.report.text import aligned

FILES = ("sweep.csv", "sweep.html")
_MOST_PANELS, _MOST_LINES = 12, 20


@dataclass(frozen=True)
class Point:
    """One combination of values, and its results or why it has none."""

    values: Mapping[str, Any]
    config: Config
    folder: Path
    files: Sequence[Path]
    error: str = ""

    @property
    def label(self) -> str:
        """Its values."""
        return ", ".join(f"{key}={_text(value)}" for key, value in self.values.items())

    def facts(self) -> Iterator[tuple[str, Fact]]:
        """What each study's `swept` gives, or else its first section's figures; by heading."""
        run = Run(self.config, self.files, given_keys(self.config))
        for name in () if self.error else self.config.studies:
            module = import_module(f"h2hub.studies.{name}.report")
            own = module.swept(run) if hasattr(module, "swept") else module.sections(run)[0].facts
            study = f"{name.capitalize()}: " * (len(self.config.studies) > 1)
            yield from ((f"{study}{x.name}, {x.unit}".removesuffix(", "), x) for x in own)

    def summaries(self) -> list[dict[str, Any]]:
        """Its JSON results."""
        return [read_json(x) for x in self.files if x.suffix == ".json" and not self.error]


def write_sweep(name: str, points: Sequence[Point], folder: Path, width: int = 100) -> str:
    """Writes a CSV file and a page, and returns the table as text."""
    found, keys = [dict(point.facts()) for point in points], list(points[0].values)
    headings = list(dict.fromkeys(heading for facts in found for heading in facts))
    data = next(filter(None, (origin(x) for point in points for x in point.summaries())), "")
    rows = [
        {key: _cell(value) for key, value in point.values.items()}
        | {heading: facts[heading].value if heading in facts else None for heading in headings}
        | {"error": point.error, "folder": point.folder.relative_to(folder).as_posix()}
        | ({"data": data} if data else {})
        for point, facts in zip(points, found, strict=True)
    ]
    write_csv(folder / FILES[0], pd.DataFrame(rows))

    cells = [
        [*map(_text, point.values.values())]
        + [facts[heading].text if heading in facts else MISSING for heading in headings]
        for point, facts in zip(points, found, strict=True)
    ]
    unproven = [UNPROVEN in " ".join(row) for row in cells]
    failures = [f"{point.label} has no result. {point.error}" for point in points if point.error]
    failures += [f"{x.label} is {UNPROVEN}." for x, no in zip(points, unproven, strict=True) if no]
    note = "Each point is solved afresh, with all other settings as in the case."
    table = Exhibit("Each point", note, FILES[:1], [*keys, *headings], cells, wide=True)
    panels = list(_panels(points, found, headings))[:_MOST_PANELS]
    chart = Chart("Design and cost", "", FILES[:1], panels, 3, any(unproven))
    section = Section("Sweep", "", exhibits=[table, *[chart] * bool(panels)], data=data)
    notes = [*failures, *_notes(points)]
    write_text(folder / FILES[1], render(f"{name}: what if", [section], notes))

    lines = [caveat(data)] if data else []
    lines.append(_as_text([*keys, *headings], cells, len(keys), width))
    lines += [textwrap.fill(text, width) for text in failures]
    if more := len(notes) - len(failures):
        lines.append(f"The page has {more} note(s) on these results.")
    return "\n".join([*lines, f"The table and its chart are in {folder / FILES[1]} and .csv"])


def _notes(points: Sequence[Point]) -> Iterator[str]:
    """Each warning once, with its points unless it holds for all."""
    where: dict[str, dict[str, None]] = {}
    for point in points:
        for note in (x for part in point.summaries() for x in part.get("warnings", [])):
            where.setdefault(note, {})[point.label] = None
    solved = sum(not point.error for point in points)
    for note, labels in where.items():
        yield note if len(labels) == solved else f"{'; '.join(labels)}: {note}"


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _cell(value: Any) -> Any:
    return value if _is_number(value) else _text(value)


def _panels(
    points: Sequence[Point], found: Sequence[Mapping[str, Fact]], headings: Sequence[str]
) -> Iterator[Panel]:
    """The first key runs along the axis, and each combination of the others has a line."""
    along, *others = points[0].values
    numeric = all(_is_number(point.values[along]) for point in points)
    for heading in headings:
        lines: dict[str, list[tuple[Any, Any]]] = {}
        for point, facts in zip(points, found, strict=True):
            x, y = point.values[along], facts[heading].value if heading in facts else None
            name = ", ".join(f"{key}={_text(point.values[key])}" for key in others)
            lines.setdefault(name, []).append(
                (x if numeric else _text(x), y if _is_number(y) else None)
            )
        if any(y is not None for line in lines.values() for _, y in line) and "gap" not in heading:
            traces = []
            for name, line in lines.items():
                xs, ys = zip(*(sorted(line) if numeric else line), strict=True)
                traces.append(Trace("joined" if numeric else "bars", xs, ys, name))
            yield Panel(along, heading, traces)


def _as_text(headings: list[str], rows: list[list[str]], keys: int, width: int) -> str:
    """Points as columns if they fit; else as rows, with the columns that do."""
    turned = aligned(list(zip(headings, *rows, strict=True)))
    if max(map(len, turned.splitlines())) <= width and len(headings) <= _MOST_LINES:
        return turned
    names, _, units = zip(*(heading.partition(", ") for heading in headings), strict=True)
    for count in range(len(headings), keys, -1):
        text = aligned([line[:count] for line in (names, units, *rows[:_MOST_LINES])])
        if max(map(len, text.splitlines())) <= width:
            break
    return text + f"\nand {len(rows) - _MOST_LINES} more points" * (len(rows) > _MOST_LINES)

"""The headline figures of several cases, side by side."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from h2hub.errors import InputError
from h2hub.fingerprints import refuse_stale
from h2hub.output import read_json, write_csv, write_text
from h2hub.report.blocks import MISSING, Exhibit, Fact, Section
from h2hub.report.brief import UNPROVEN
from h2hub.report.page import render
from h2hub.report.text import aligned

_FILE, _DATA = "comparison.csv", "Data"
_BRIEF = 24
_Key = tuple[str, str, str]
"""Section, figure and unit: figures in different currencies never share a row."""


def write_comparison(folders: Sequence[Path], into: Path, *, briefly: bool = False) -> str:
    """Writes a CSV file and a page, and returns the table as text, or its first lines."""
    cases = _read(folders)
    settings = pd.DataFrame([case["settings"] for case in cases.values()]).drop(columns="name")
    differing = set(settings.columns[settings.nunique(dropna=False) > 1])
    facts = {name: _facts(case, differing) for name, case in cases.items()}
    keys = _in_order(facts.values())
    titles = list(dict.fromkeys(key[0] for own in facts.values() for key in own))
    keys.sort(key=lambda key: titles.index(key[0]))
    table = [[*k, *(own[k].value if k in own else None for own in facts.values())] for k in keys]
    columns = ["section", "figure", "unit", *cases]
    write_csv(into / _FILE, pd.DataFrame(table, columns=columns, dtype=object))

    sections, lines = [], []
    for title in titles:
        rows = [
            [_label([own[key] for own in facts.values() if key in own])]
            + [own[key].text if key in own else MISSING for own in facts.values()]
            for key in keys
            if key[0] == title
        ]
        marks = (own[title, _DATA, ""].text for own in facts.values() if (title, _DATA, "") in own)
        exhibit = Exhibit("", files=[_FILE], columns=["", *cases], rows=rows, wide=True)
        sections.append(Section(title, "", exhibits=[exhibit], data=next(marks, "")))
        lines += [[], [title, *cases], *([f"  {row[0]}", *row[1:]] for row in rows)]
    notes = [f"{name}: {note}" for name, case in cases.items() for note in case["notes"]]
    write_text(into / "comparison.html", render("Cases side by side", sections, notes))
    if briefly and len(lines) > _BRIEF:
        unproven = [line for line in lines[_BRIEF:] if UNPROVEN in " ".join(line)]
        lines = [*lines[:_BRIEF], *unproven, ["  ...", *[""] * len(cases)]]
    return f"{aligned(lines)}\n\nThe comparison is in {into / _FILE} and comparison.html"


def _in_order(cases: Iterable[dict[_Key, Fact]]) -> list[_Key]:
    """A figure that only a later case has comes before the one that it precedes there."""
    keys: list[_Key] = []
    for own in cases:
        place = len(keys)
        for key in reversed(own):
            if key not in keys:
                keys.insert(place, key)
            place = keys.index(key)
    return keys


def _label(facts: Sequence[Fact]) -> str:
    """With the first clause of the notes, where that says what the figure is and holds no other."""
    clauses = dict.fromkeys(fact.note.partition(",")[0] for fact in facts if fact.note)
    note = " or ".join(clauses)
    shown = f" ({note})" if note and not re.search(r"\d", note) else ""
    return f"{facts[0].name}{shown}, {facts[0].unit}".removesuffix(", ")


def _read(folders: Sequence[Path]) -> dict[str, dict[str, Any]]:
    """Cases go by their names, or by their folders where names do not tell them apart."""
    cases = []
    for folder in folders:
        refuse_stale(folder, "headline.json")
        try:
            case = read_json(folder / "headline.json")
            cases.append({key: case[key] for key in ("name", "notes", "settings", "sections")})
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(
                f"{folder} has no readable headline.json. Name a folder such as results/my-hub, "
                "and run its case to the end first."
            ) from None
    names = [case["name"] for case in cases]
    if len({*names, "section", "figure", "unit"}) < len(names) + 3:
        names = [f"{folder}/" for folder in folders]
    return dict(zip(names, cases, strict=True))


def _facts(case: Mapping[str, Any], differing: set[str]) -> dict[_Key, Fact]:
    settings = (Fact(key, text) for key, text in case["settings"].items() if key in differing)
    found = {("Settings that differ", fact.name, ""): fact for fact in settings}
    for section in case["sections"]:
        facts = [Fact(**fact) for fact in section["facts"]]
        if section["data"]:
            facts.insert(0, Fact(_DATA, section["data"]))
        found |= {(section["title"], fact.name, fact.unit): fact for fact in facts}
    return found

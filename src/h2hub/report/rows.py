"""What the studies' lines of the closing table share."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

Rows = Iterator[tuple[str, str]]
"""A label and its text."""

STATUS = {
    "optimal": "optimal",
    "time_limit": "NOT PROVEN OPTIMAL: time limit",
    "gap_not_closed": "NOT PROVEN OPTIMAL: the gap is wider than asked",
}
_LABEL, _WIDTH = 32, 100
UNITS = ("electrolysers", "tanks", "compressors")


def units_of(design: Mapping[str, int]) -> list[str]:
    return [f"{count} {unit[:-1] if count == 1 else unit}" for unit, count in design.items()]


def figure(part: Mapping[str, Any], key: str, form: str = "{:z,.0f}") -> str:
    return part["reasons"].get(key, "unknown") if part[key] is None else form.format(part[key])


def row(label: str, text: str) -> str:
    return wrap(text, f"  {label:<{_LABEL}}")


def wrap(text: str, lead: str) -> str:
    indent = " " * len(lead)
    return textwrap.fill(
        text, _WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
    )

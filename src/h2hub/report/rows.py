"""Labelled lines of text for the terminal."""

import textwrap
from collections.abc import Iterator

Rows = Iterator[tuple[str, str]]
"""A label and its text."""


def row(label: str, text: str, label_width: int = 32) -> str:
    """A label, with its text in a column beside it."""
    if len(label) >= label_width:
        return f"  {label}\n{row('', text, label_width)}"
    return wrap(text, f"  {label:<{label_width}}")


def counted(count: float, noun: str) -> str:
    """1 hour, or 8,760 hours."""
    return f"{count:,g} {noun}{'' if count == 1 else 's'}"


def wrap(text: str, lead: str) -> str:
    """Text that follows `lead`, and hangs below itself if it is long."""
    indent = " " * len(lead)
    return textwrap.fill(
        text, 100, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
    )

"""Words and labelled lines that the steps share with the report."""

import textwrap
from collections.abc import Iterable, Iterator

Rows = Iterator[tuple[str, str]]
"""A label and its text."""

# A note with one of these phrases stands beside the answer of a plant with renewables.
UNLINKED = "the link between weather and price is lost"
ONE_YEAR = "only one year of weather"
CRISIS = "Prices were in crisis"


def row(label: str, text: str, label_width: int = 32) -> str:
    """A label, with its text in a column beside it."""
    if len(label) >= label_width:
        return f"  {label}\n{row('', text, label_width)}"
    return wrap(text, f"  {label:<{label_width}}")


def counted(count: float, noun: str) -> str:
    """1 hour, or 8,760 hours."""
    return f"{count:,g} {noun}{'' if count == 1 else 's'}"


def joined(items: Iterable[str]) -> str:
    """a, b and c."""
    words = list(items)
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def wrap(text: str, lead: str) -> str:
    """Text that follows `lead`, and hangs below itself if it is long."""
    indent = " " * len(lead)
    return textwrap.fill(
        text, 100, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
    )

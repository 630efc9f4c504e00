"""What `h2hub check` says when all is well."""

from collections.abc import Iterable

from h2hub.report.rows import row, wrap


def check_text(name: str, rows: Iterable[tuple[str, str]], notes: Iterable[str]) -> str:
    lines = [f"h2hub: {name}", "", *(row(label, text) for label, text in rows), ""]
    lines += [wrap(note, "Note: ") for note in notes]
    return "\n".join([*lines, "The configuration and the data are usable. Nothing was solved.\n"])

"""The answer in a few lines, from headline.json: for the end of a run, and for a notebook."""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import zip_longest
from typing import Any

UNPROVEN = "NOT PROVEN OPTIMAL"
# How the answer opens on what the user asked for by name.
_ASKED = "Your design"
CAVEATS = {
    "sample": ("Sample data", "synthetic prices"),
    "reconstruction": ("A reconstruction", "a grid with assumed figures"),
    "example": ("An example", "made-up tables"),
}
Headline = Mapping[str, Any]


def caveat(data: str) -> str:
    """The warning for a key of CAVEATS."""
    return f"{CAVEATS[data][0].upper()}: do not decide on {CAVEATS[data][1]}"


def once_for_all(notes: Iterable[str], sources: Iterable[str]) -> list[str]:
    """Notes that differ only in the source that they name become one."""
    named = re.compile(rf"\b({'|'.join(map(re.escape, sources)) or '(?!)'})\b")
    alike: dict[str, tuple[str, list[str]]] = {}
    for note in dict.fromkeys(notes):
        names = set(named.findall(note))
        form = named.sub("\0", note) if len(names) == 1 else note
        alike.setdefault(form, (note, []))[1].append(min(names, default=""))
    return [
        note + f" The same holds for {' and '.join(others)}." * bool(others)
        for note, (_, *others) in alike.values()
    ]


def _answered(headline: Headline) -> list[Headline]:
    return [section for section in headline["sections"] if section.get("answer")]


def _title(section: Headline) -> str:
    return section["title"] + (f" ({caveat(section['data'])})" if section["data"] else "")


def _figure(fact: Headline) -> str:
    return f"{fact['text']} ({fact['note']})" if fact["note"] else fact["text"]


def as_text(headline: Headline, width: int = 100, most_lines: int = 26) -> str:
    """Each study's decision, and as much of what qualifies it as fits. What does not is counted."""

    def wrapped(text: str, lead: str = "  ") -> list[str]:
        indents = {"initial_indent": lead, "subsequent_indent": " " * len(lead)}
        return textwrap.wrap(text, width, break_on_hyphens=False, **indents)  # type: ignore[arg-type]

    blocks: list[list[str]] = []
    waiting: list[list[tuple[list[str], list[str]]]] = []
    for section in _answered(headline):
        first, *others = section["answer"]
        others.sort(key=lambda text: not text.startswith(_ASKED))
        blocks.append(block := [*wrapped(_title(section), ""), *wrapped(first)])
        for text in (text for text in others if UNPROVEN in text):
            block += wrapped(text)
        figures = section.get("key_figures", [])
        column = max((len(fact["name"]) for fact in figures), default=0) + 2
        lines = [wrapped(_figure(x), f"    {x['name']:<{column}}") for x in figures]
        against = section.get("qualifiers", [])
        lines += [wrapped(x, "  - ") for x in others if UNPROVEN not in x and x not in against]
        below: list[str] = []
        blocks.append(below)
        waiting.append([(block, more) for more in lines])
        waiting.append([(below, wrapped(x, "  - ")) for x in against if UNPROVEN not in x])
    said = {text for section in headline["sections"] for text in section.get("answer", [])}
    notes: list[str] = []
    blocks.append(notes)
    waiting.append([(notes, wrapped(x, "Note: ")) for x in headline["notes"] if x not in said])
    # The first study's key figures, and then each study's next sentence and qualifier in turn.
    count = len(next(iter(_answered(headline)), {}).get("key_figures", []))
    first_ones, waiting[0] = waiting[0][:count], waiting[0][count:]
    turns = [*first_ones, *(x for turn in zip_longest(*waiting) for x in turn if x)]
    room, left_out = most_lines - 1 - sum(map(len, blocks)), 0
    for block, more in turns:
        if len(more) <= room:
            block += more
            room -= len(more)
        else:
            left_out += 1
    if left_out:
        notes.append(
            f"The report has {left_out} more remark(s) on this. Read them before deciding."
        )
    return "\n".join(line for block in blocks for line in block)


def as_html(headline: Headline) -> str:
    """All of the answer, without charts."""

    def listed(texts: Sequence[str]) -> str:
        return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>"

    parts, said = [f"<h3>{escape(headline['name'])}</h3>"], set()
    for section in _answered(headline):
        first, *others = section["answer"]
        said |= {*others}
        rows = "".join(
            f"<tr><th>{escape(fact['name'])}</th><td>{escape(_figure(fact))}</td></tr>"
            for fact in section.get("key_figures", [])
        )
        parts.append(f"<h4>{escape(_title(section))}</h4><p><strong>{escape(first)}</strong></p>")
        parts += [f"<table>{rows}</table>" * bool(rows), listed(others)]
    parts.append(listed([f"Note: {note}" for note in headline["notes"] if note not in said]))
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

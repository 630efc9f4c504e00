"""The short table that ends a run."""

from collections.abc import Mapping
from typing import Any

from h2hub.report.rows import row, wrap
from h2hub.studies.markets import text as markets_text
from h2hub.studies.pricing import text as pricing_text
from h2hub.studies.sizing import text as sizing_text
from h2hub.studies.transition import text as transition_text

# For each study: its heading, and the lines for each of its JSON results.
_STUDIES = {
    "sizing": ("Sizing ({money} a year; a negative cost is a profit)", sizing_text.SECTIONS),
    "pricing": ("Pricing ({money})", pricing_text.SECTIONS),
    "markets": ("Markets ({money} for one day)", markets_text.SECTIONS),
    "transition": ("Transition ({money}, present values)", transition_text.SECTIONS),
}


def summary_text(
    name: str, money: str, folder: str, parts: Mapping[str, Any], notes: list[str]
) -> str:
    """`parts` holds the JSON results of the steps that ran."""
    lines = [f"h2hub: {name}"]
    for study, (heading, sections) in _STUDIES.items():
        if study not in parts:
            continue
        lines += ["", heading.format(money=parts[study].get("currency", money))]
        if parts[study]["sample"]:
            lines.append("  SAMPLE DATA: synthetic prices. Do not decide on them.")
        for key, rows in sections.items():
            for label, text in rows(parts[key]) if key in parts else ():
                lines.append(row(label, text))
    lines += ["", *(wrap(note, "Note: ") for note in notes)]
    lines.append(f"Results are in {folder}/; start with report.html.")
    return "\n".join(lines) + "\n"

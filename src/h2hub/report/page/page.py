"""Put the sections together as one file that needs nothing else."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from h2hub.report.page import about, markets, pricing, risk, scenarios, sizing, transition
from h2hub.report.page.blocks import CAVEATS, Run, Section

_SECTIONS: dict[str, Sequence[Callable[[Run], Section]]] = {
    "sizing": (sizing.section, risk.section, scenarios.section),
    "pricing": (pricing.section,),
    "markets": (markets.section,),
    "transition": (transition.section,),
}


def sections_of(run: Run) -> list[Section]:
    studies = [study for study in _SECTIONS if study in run.config.studies]
    return [*(make(run) for study in studies for make in _SECTIONS[study]), about.section(run)]


def render(title: str, sections: Sequence[Section], notes: Sequence[str] = ()) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["link"] = quote
    environment.policies["json.dumps_kwargs"] = {"allow_nan": False, "separators": (",", ":")}
    given: dict[str, Any] = {"title": title, "sections": sections, "notes": notes, "plotly": ""}
    if any(exhibit.chart for section in sections for exhibit in section.exhibits):
        from plotly.offline import get_plotlyjs

        given["plotly"] = get_plotlyjs()
    return environment.get_template("page.html").render(given, caveats=CAVEATS)

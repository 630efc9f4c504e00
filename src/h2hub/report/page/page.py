"""Put the sections together as one file that needs nothing else."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from h2hub.report.page import about
from h2hub.report.page.blocks import CAVEATS, Run, Section
from h2hub.studies import STUDIES


def sections_of(run: Run) -> list[Section]:
    """Those of each study that ran, and the assumptions."""
    reports = [
        import_module(f"h2hub.studies.{n}.report") for n in STUDIES if n in run.config.studies
    ]
    return [
        *(section for report in reports for section in report.sections(run)),
        about.section(run),
    ]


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

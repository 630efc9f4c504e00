"""The page, as one file that needs nothing else, and its headline figures."""

import base64
import gzip
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from h2hub.config.root import dump_sections
from h2hub.job import Job
from h2hub.output import write_text
from h2hub.report import about
from h2hub.report.blocks import CAVEATS, UNPROVEN, Exhibit, Fact, Run, Section, notes_of, unsaid
from h2hub.report.charts import Chart
from h2hub.report.plots import plots_of, zooms

_FACT_KEYS = ("name", "value", "unit", "decimals", "reason", "note")


def report(job: Job) -> None:
    """The step that writes report.html, headline.json and config.yaml."""
    config, run = job.config, Run(job.config, job.files("results"), job.inputs["given"])
    notes, sections = notes_of(job, run.files.values()), run.sections()
    sections.append(about.section(run, sections))
    settings = yaml.safe_dump(dump_sections(config), allow_unicode=True, sort_keys=False)
    write_text(job.output("settings"), settings)
    headline = {"name": config.name, "notes": notes, "settings": about.settings_as_text(config)}
    parts = [
        {"title": one.title, "data": one.data, "answer": [*one.answer, *one.qualifiers]}
        | {"facts": [{key: getattr(fact, key) for key in _FACT_KEYS} for fact in one.facts]}
        | {"key_figures": [*map(_in_brief, one.key_figures)], "qualifiers": [*one.qualifiers]}
        for one in sections
    ]
    sample = any(section.data == "sample" for section in sections)
    replace(job, sample=sample).write("headline", {**headline, "sections": parts})
    write_text(job.output("page"), render(config.name, sections, notes))


def render(title: str, sections: Sequence[Section], notes: Sequence[str] = ()) -> str:
    """The page's HTML, with plotly.js if it has a chart."""
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.filters |= {"link": quote, "base64": _base64, "packed": _packed}
    environment.filters |= {"plots": plots_of, "zooms": zooms}
    environment.policies["json.dumps_kwargs"] = {"allow_nan": False, "separators": (",", ":")}
    sections = [
        replace(one, exhibits=[*one.exhibits, *(x for x in one.figures if isinstance(x, Exhibit))])
        for one in sections
    ]
    given = {"title": title, "sections": sections, "notes": unsaid(notes, sections), "plotly": ""}
    if any(isinstance(exhibit, Chart) for section in sections for exhibit in section.exhibits):
        from plotly.offline import get_plotlyjs

        given["plotly"] = get_plotlyjs()
    return environment.get_template("page.html").render(given, caveats=CAVEATS, unproven=UNPROVEN)


def _base64(file: Path) -> str:
    return base64.b64encode(file.read_bytes()).decode()


def _packed(text: str) -> str:
    """The page's script unpacks it. So plotly.js takes 2 MB and not 5."""
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def _in_brief(fact: Fact) -> dict[str, str]:
    text = fact.reason if fact.value is None else f"{fact.text} {fact.unit}".rstrip()
    return {"name": fact.name, "text": text, "note": fact.note}

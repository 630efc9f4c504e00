"""The page, as one file that needs nothing else, and its headline figures."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from h2hub.config.root import dump_sections
from h2hub.job import Job
from h2hub.output import write_text
from h2hub.report import about
from h2hub.report.blocks import CAVEATS, UNPROVEN, Exhibit, Run, Section, notes_of, unsaid
from h2hub.report.charts import GREY, Chart, Panel, Trace

_FACT_KEYS = ("name", "value", "unit", "decimals", "reason", "note")
_MODES = {"dots": "markers", "joined": "lines+markers"}
_SHAPES = {"": "linear", "mid": "hvh", "post": "hv"}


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
    environment.filters |= {"link": quote, "plots": plots_of, "base64": _base64}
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


def plots_of(chart: Chart) -> list[dict[str, Any]]:
    """What plotly.js draws: a plot for each panel, or one that zooms for a column of them."""
    column = chart.across == 1 and len(chart.panels) > 1
    return [_plot(chart.panels)] if column else [_plot([panel]) for panel in chart.panels]


def _plot(panels: Sequence[Panel]) -> dict[str, Any]:
    last, count, data = panels[-1], len(panels), []
    along, up = "yx" if last.horizontal else "xy"
    layout: dict[str, Any] = {
        "height": max(340, 190 * count, (100 + 20 * len(last.names)) * last.horizontal),
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#222"},
        "dragmode": count > 1 and "zoom",
        "barmode": "relative" if any(panel.stacked for panel in panels) else "group",
    }
    for place, panel in enumerate(panels):
        suffix, top = str(place + 1) if place else "", 1 - place / count
        title = ", ".join(filter(None, (panel.title, panel.y_title)))
        domain = [max(top - 1 / count, 0), top - 0.03 * (count > 1)]
        scale = {"type": "log", "dtick": 1} if panel.log else {}
        layout[f"{up}axis{suffix}"] = _axis(title, domain=domain, **scale)
        for trace in panel.coloured:
            data += [one | {f"{up}axis": up + suffix} for one in _traces(trace, along, up)]
    for place, one in enumerate(data):
        first = all(one["name"] != other["name"] for other in data[:place])
        one |= {"showlegend": bool(one["name"]) and first, "legendgroup": one["name"]}
    names = {"type": "category", "showgrid": False} if last.names else {}
    down = {"autorange": "reversed", "dtick": 1} if last.horizontal else {}
    axis = _axis(last.x_title, anchor=up + suffix, fixedrange=count == 1, **names, **down)
    return {"data": data, "layout": layout | {f"{along}axis": axis}}


def _traces(trace: Trace, along: str, up: str) -> Iterator[dict[str, Any]]:
    line = {"color": trace.colour, "width": trace.width, "shape": _SHAPES[trace.step]}
    one: dict[str, Any] = {along: _values(trace.x), up: _values(trace.y), "type": "scatter"}
    one |= {"name": _values([trace.name])[0], "hovertext": _values(trace.labels)}
    one |= {"mode": _MODES.get(trace.kind, "lines"), "marker": {"color": trace.colour}}
    one["marker"]["size"] = np.asarray(trace.size).tolist()
    one["line"] = line | {"dash": "dot" if trace.dotted else "solid"}
    if trace.kind == "bars":
        one |= {"type": "bar", "orientation": "v" if up == "y" else "h"}
        one |= {} if trace.low is None else {"base": _values(trace.low)}
    if trace.error is not None:
        one[f"error_{up}"] = {"array": _values(trace.error), "thickness": 1, "width": 0}
    if trace.kind == "band":
        one["line"]["width"] = 0
        yield one | {up: _values(trace.low), "name": ""}
        one |= {"fill": "tonexty", "fillcolor": f"{trace.colour}33"}
    yield one


def _values(values: Iterable[Any]) -> list[Any]:
    """Plotly reads tags in any text, and JSON has no NaN."""
    return [escape(x, quote=False) if isinstance(x, str) else _number(x) for x in values]


def _number(value: Any) -> float | None:
    return None if value is None or np.isnan(value) else float(f"{value:.9g}")


def _axis(title: str, **more: Any) -> dict[str, Any]:
    plain = {"automargin": True, "fixedrange": True, "gridcolor": "#e8e8e8", "zerolinecolor": GREY}
    return {"title": {"text": escape(title, quote=False), "standoff": 8}, **plain, **more}

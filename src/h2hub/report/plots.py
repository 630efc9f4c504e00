"""Charts as plotly.js takes them. plots.js draws them, zooms them and makes their tables."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import cycle
from typing import Any

import numpy as np

from h2hub.report.charts import GREY, Chart, Panel, Trace

_MODES = {"dots": "markers", "joined": "lines+markers"}
_SHAPES = {"": "linear", "mid": "hvh", "post": "hv"}
# Each series of a panel differs from the others of its kind by more than colour.
_MARKS = {
    "bars": ("", "/", ".", "\\", "x", "-", "|", "+"),
    "line": ("solid", "dash", "dashdot", "longdash", "longdashdot"),
    "dotted": ("dot", "2px,6px", "6px,2px,2px,2px,2px,2px"),
    "dots": ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "cross", "star"),
}


def zooms(chart: Chart) -> bool:
    """Whether its panels are a column on one numeric axis."""
    column = chart.across == 1 and len(chart.panels) > 1
    return column and not any(panel.names or panel.horizontal for panel in chart.panels)


def plots_of(chart: Chart) -> list[dict[str, Any]]:
    """A plot for each panel."""
    shared = chart.panels[-1].x_title if chart.across == 1 and chart.panels else ""
    return [_plot(panel, panel.x_title or shared, zooms(chart)) for panel in chart.panels]


def _plot(panel: Panel, x_title: str, zoomed: bool) -> dict[str, Any]:
    along, up = "yx" if panel.horizontal else "xy"
    y_title = ", ".join(filter(None, (panel.title, panel.y_title)))
    data = [
        one
        for trace, marks in zip(panel.coloured, _marks(panel.traces), strict=True)
        for one in _traces(trace, marks, along, up)
    ]
    for place, one in enumerate(data):
        first = all(one["name"] != other["name"] for other in data[:place])
        one |= {"showlegend": bool(one["name"]) and first, "legendgroup": one["name"]}
    names = {"type": "category", "showgrid": False} if panel.names else {}
    down = {"autorange": "reversed", "dtick": 1} if panel.horizontal else {}
    layout = {
        "height": 220 if zoomed else max(340, (110 + 22 * len(panel.names)) * panel.horizontal),
        "margin": {"l": 72 if zoomed else 8, "r": 8, "t": 8, "b": 8},
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "showlegend": any(one["name"] for one in data),
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#222"},
        "dragmode": zoomed and "zoom",
        "hovermode": "x unified" if zoomed else "closest",
        "hoverlabel": {"namelength": -1},
        "barmode": "relative" if panel.stacked else "group",
        f"{along}axis": _axis(panel.x_title, fixedrange=not zoomed, **names, **down),
        f"{up}axis": _axis(y_title, **_scale(panel, data, up)),
    }
    return {"data": data, "layout": layout, "along": along, "up": up, "titles": [x_title, y_title]}


def _scale(panel: Panel, data: Sequence[dict[str, Any]], up: str) -> dict[str, Any]:
    """A few whole numbers, such as of compressors, get no ticks between them."""
    if panel.log:
        return {"type": "log", "dtick": 1}
    values = [y for one in data for y in one[up] if y is not None]
    values += [0] * any(one["type"] == "bar" for one in data)
    few = any(values) and max(values) - min(values) < 5 and not any(y % 1 for y in values)
    return {"dtick": 1} if few else {}


def _marks(traces: Sequence[Trace]) -> Iterator[dict[str, str]]:
    """The pattern, dash and symbol of each. Traces of one name share theirs."""
    turns = {kind: cycle(marks) for kind, marks in _MARKS.items()}
    given: dict[tuple[str, str], str] = {}
    for trace in traces:
        line = "dotted" if trace.dotted else "line"
        kinds = {"line": [line], "joined": [line, "dots"], "band": []}.get(trace.kind, [trace.kind])
        for kind in kinds:
            if (kind, trace.name) not in given:
                given[kind, trace.name] = next(turns[kind])
        yield {kind.replace("dotted", "line"): given[kind, trace.name] for kind in kinds}


def _traces(trace: Trace, marks: dict[str, str], along: str, up: str) -> Iterator[dict[str, Any]]:
    marker: dict[str, Any] = {"color": trace.colour}
    one: dict[str, Any] = {along: _values(trace.x), up: _values(trace.y), "marker": marker}
    one |= {"name": _values([trace.name])[0], "hovertext": _values(trace.labels)}
    if trace.error is not None:
        one[f"error_{up}"] = {"array": _values(trace.error), "thickness": 1, "width": 0}
    if trace.kind == "bars":
        one |= {"type": "bar", "orientation": "v" if up == "y" else "h"}
        marker["pattern"] = {"shape": marks["bars"], "fillmode": "overlay", "size": 5}
        yield one | ({} if trace.low is None else {"base": _values(trace.low)})
        return
    marker |= {"size": np.asarray(trace.size).tolist(), "symbol": marks.get("dots", "circle")}
    line = {"color": trace.colour, "width": trace.width, "shape": _SHAPES[trace.step]}
    one |= {"type": "scatter", "mode": _MODES.get(trace.kind, "lines")}
    one["line"] = line | {"dash": marks.get("line", "solid")}
    if trace.kind == "band":
        one["line"]["width"] = 0
        yield one | {up: _values(trace.low), "name": "", "heading": f"{one['name']}, from"}
        one |= {"fill": "tonexty", "fillcolor": f"{trace.colour}33"}
        one["heading"] = f"{one['name']}, to"
    yield one


def _values(values: Iterable[Any]) -> list[Any]:
    """Plotly reads tags in any text, and JSON has no NaN."""
    return [escape(x, quote=False) if isinstance(x, str) else _number(x) for x in values]


def _number(value: Any) -> float | None:
    return None if value is None or not np.isfinite(value) else float(f"{value:.9g}")


def _axis(title: str, **more: Any) -> dict[str, Any]:
    plain = {"automargin": True, "fixedrange": True, "gridcolor": "#e8e8e8", "zerolinecolor": GREY}
    return {"title": {"text": escape(title, quote=False), "standoff": 8}, **plain, **more}

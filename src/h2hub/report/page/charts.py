"""Charts, as the plain data that plotly.js draws."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import pandas as pd

from h2hub.report.colours import BLUE, GREY, SERIES

Trace = dict[str, Any]


def _values(values: Iterable[Any]) -> list[Any]:
    """Plotly reads tags in any text, and JSON has no NaN."""
    return [
        escape(value, quote=False)
        if isinstance(value, str)
        else (None if pd.isna(value) else float(f"{value:.9g}"))
        for value in values
    ]


def _trace(kind: str, x: Iterable[Any], y: Iterable[Any], name: str, **more: Any) -> Trace:
    named = {"name": escape(name, quote=False), "showlegend": bool(name)}
    return {"type": kind, "x": _values(x), "y": _values(y), **named, **more}


def line(
    x: Iterable[Any], y: Iterable[Any], name: str = "", colour: str = BLUE, **style: Any
) -> Trace:
    """`style` is of the line, such as `shape="hv"` for steps."""
    return _trace("scatter", x, y, name, mode="lines", line={"color": colour, **style})


def dots(
    x: Iterable[Any],
    y: Iterable[Any],
    name: str = "",
    colour: str = BLUE,
    *,
    joined: bool = False,
    labels: Iterable[str] = (),
) -> Trace:
    style = {"mode": "lines+markers" if joined else "markers", "marker": {"color": colour}}
    return _trace("scatter", x, y, name, **style, hovertext=_values(labels))


def bars(x: Iterable[Any], y: Iterable[Any], name: str = "", colour: str = BLUE) -> Trace:
    return _trace("bar", x, y, name, marker={"color": colour, "line": {"width": 0}})


def lying(names: Iterable[str], sizes: Iterable[Any], name: str, colour: str) -> Trace:
    return bars(sizes, names, name, colour) | {"orientation": "h"}


def band(
    x: Iterable[Any], low: Iterable[Any], high: Iterable[Any], name: str, opacity: float = 0.2
) -> list[Trace]:
    x = list(x)
    fill = {"fill": "tonexty", "fillcolor": f"rgba(0,114,178,{opacity})"}
    return [line(x, low, width=0), line(x, high, name, width=0) | fill]


def histogram(values: Iterable[Any], name: str, colour: str) -> Trace:
    trace = bars(values, [], name, colour) | {"type": "histogram", "bingroup": "all", "nbinsx": 30}
    return {key: value for key, value in trace.items() if key != "y"}


def colour_of(place: int) -> str:
    return SERIES[place % len(SERIES)]


def _axis(title: str, **more: Any) -> dict[str, Any]:
    plain = {"automargin": True, "fixedrange": True, "gridcolor": "#e8e8e8", "zerolinecolor": GREY}
    return {"title": {"text": escape(title, quote=False), "standoff": 8}, **plain, **more}


def chart(
    traces: Sequence[Trace],
    x_title: str,
    y_title: str,
    *,
    names_on: str = "",
    **layout: Any,
) -> dict[str, Any]:
    """`names_on` is the axis, x or y, whose values are names even where they look like numbers."""
    axes = {"xaxis": _axis(x_title), "yaxis": _axis(y_title)}
    if names_on:
        axes[f"{names_on}axis"] |= {"type": "category", "showgrid": False}
    if names_on == "y":
        axes["yaxis"] |= {"autorange": "reversed", "dtick": 1}
    common = {
        "height": 340,
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#222"},
        "dragmode": False,
    }
    return {"data": list(traces), "layout": {**common, **axes, **layout}}


def panels(x_title: str, *parts: tuple[str, float, Sequence[Trace]]) -> dict[str, Any]:
    """Panels from the top down, on one time axis that can be zoomed: each a title, a share of the
    height and its traces."""
    axes: dict[str, Any] = {}
    traces, top = [], 1.0
    for place, (title, share, own) in enumerate(parts, 1):
        suffix, bottom = str(place) if place > 1 else "", max(top - share, 0)
        axes[f"yaxis{suffix}"] = _axis(title, domain=[bottom, top - 0.03], anchor="x")
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in own]
        top = bottom
    axes["xaxis"] = _axis(x_title, anchor=f"y{suffix}", fixedrange=False)
    return chart(traces, "", "", **axes, height=560, dragmode="zoom", barmode="relative", bargap=0)

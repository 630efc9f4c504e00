"""Draw charts as PNG files, with matplotlib."""

import textwrap
from importlib import import_module
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from h2hub.job import Job
from h2hub.output import atomic
from h2hub.report.blocks import Run, origin
from h2hub.report.brief import UNPROVEN, caveat
from h2hub.report.charts import Chart, Panel, Trace

_BOX = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0}
_LABEL = {"textcoords": "offset points", "ha": "center", "size": 8, "bbox": _BOX}


@rc_context({"text.parse_math": False})  # Names are the user's text, whatever they hold.
def draw(job: Job) -> None:
    """The step of every plot rule: each output is the chart of its name in the module `charts`."""
    run = Run(job.config, job.files("results"))
    module = import_module(f"h2hub.{job.inputs['charts']}")
    origins = {origin(run.json(name)) for name in run.files if name.endswith("/summary.json")}
    caveats = [caveat(data) for data in ({"sample"} if job.sample else origins) if data]
    for name in job.outputs:
        chart = getattr(module, name)(run)
        figure = figure_of(chart)
        if chart.by_hand:
            chart.by_hand(figure)
        marks = caveats + [f"{UNPROVEN}: see `status` in the results."] * chart.unproven
        figure.supxlabel("\n".join(marks), color="firebrick", fontsize="medium")
        with atomic(job.output(name)) as scratch:
            figure.savefig(scratch, dpi=110)


def figure_of(chart: Chart) -> Figure:
    """A chart's panels, under its title and note, with one legend if they can share it."""
    rows = max(-(-len(chart.panels) // chart.across), 1)
    listed = max((len(panel.names) for panel in chart.panels if panel.horizontal), default=0)
    width, height = min(7.5 + 3 * chart.across, 16), max(1.2 + 2.4 * rows, 2 + listed / 4, 5)
    figure = Figure((width, height), layout="constrained")
    figure.suptitle("\n".join([chart.title, *textwrap.wrap(chart.note, int(10 * width))]))
    drawn = []
    for place, panel in enumerate(chart.panels, 1):
        shared = figure.axes[0] if chart.across == 1 and place > 1 else None
        drawn.append(_panel(figure.add_subplot(rows, chart.across, place, sharex=shared), panel))
        drawn[-1].pop("", None)
    if not _share_a_legend(chart):
        for ax, own in zip(figure.axes, drawn, strict=True):
            if own:
                ax.legend(own.values(), own, loc="center left", bbox_to_anchor=(1, 0.5))
    elif legend := {name: x for own in drawn for name, x in own.items()}:
        figure.legend(legend.values(), legend, loc="outside right center")
    return figure


def _share_a_legend(chart: Chart) -> bool:
    """Whether each name has one look in all panels, and each look one name."""
    traces = [x for panel in chart.panels for x in panel.coloured if x.name]
    pairs = {(x.name, (x.kind, x.colour, x.dotted)) for x in traces}
    return len(chart.panels) < 2 or all(len({*x}) == len(pairs) for x in zip(*pairs, strict=True))


def _panel(ax: Any, panel: Panel) -> dict[str, Any]:
    """Returns what was drawn, by name."""
    names, drawn = panel.names, {}
    beside = 1 if panel.stacked else sum(trace.kind == "bars" for trace in panel.traces)
    bars: list[np.ndarray] = []
    for trace in panel.coloured:
        x = np.array([names.index(name) for name in trace.x] if names else trace.x, float)
        y = np.array(trace.y, float)
        if trace.kind == "bars":
            width = 0.85 * (np.diff(x).min() if len(x) > 1 and not names else 1) / beside
            x = x + width * (len(bars) % beside - (beside - 1) / 2)
            if (base := trace.low) is None:
                base = sum(np.where(y * z > 0, z, 0) for z in bars) if panel.stacked else 0
            bar, error = (ax.barh, "xerr") if panel.horizontal else (ax.bar, "yerr")
            drawn[trace.name] = bar(x, y, width, base, color=trace.colour, **{error: trace.error})
            bars.append(y)
        else:
            drawn[trace.name] = _curve(ax, trace, *((y, x) if panel.horizontal else (x, y)))
        for label, *point in zip(trace.labels, x, y, strict=False):
            ax.annotate(label, point, (0, 6), **_LABEL)
            ax.margins(0.12)
    along, up = (ax.yaxis, ax.xaxis) if panel.horizontal else (ax.xaxis, ax.yaxis)
    values = np.nan_to_num(np.array([0, *(y for one in panel.traces for y in one.y)], float))
    along.set_major_locator(MaxNLocator(6, steps=[1, 2, 4, 5, 10], integer=True))
    up.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=not (values % 1).any()))
    if panel.log:  # Linear near zero, so that zero has a place.
        scale = ax.set_xscale if panel.horizontal else ax.set_yscale
        scale("symlog", linthresh=10 ** np.floor(np.log10(values.max() + 1) - 3))
    for axis, title in ((along, panel.x_title), (up, panel.y_title)):
        axis.set_major_formatter("{x:z,.12g}")
        axis.set_label_text(title)
    if names:
        every = 1 if panel.horizontal else -(-len(names) * max(map(len, names)) // 50)
        along.set_ticks(range(0, len(names), every), names[::every])
    along.set_inverted(panel.horizontal)
    ax.set(title=panel.title, axisbelow=True)
    up.grid(color="#e8e8e8")
    return drawn


def _curve(ax: Any, trace: Trace, x: np.ndarray, y: np.ndarray) -> Any:
    if trace.kind == "band":
        step = trace.step or None
        return ax.fill_between(x, trace.low, y, step=step, color=trace.colour, alpha=0.2, lw=0)
    if trace.kind == "dots":
        return ax.scatter(x, y, np.square(trace.size), trace.colour, zorder=3)
    style = ("o" if trace.kind == "joined" else "") + (":" if trace.dotted else "-")
    steps = f"steps-{trace.step}" if trace.step else "default"
    return ax.plot(x, y, style, color=trace.colour, lw=trace.width, ms=5, ds=steps)[0]

"""The plan on the network: the one picture that is drawn by hand."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from h2hub.report.blocks import Run
from h2hub.report.charts import BLUE, GREEN, GREY, RED


def draw(run: Run, figure: Figure) -> None:
    """The last year's plants, flows and trucks."""
    names = "layout", "capacity", "flows", "routes"
    layout, capacity, flows, routes = (run.table(f"transition/{name}.csv") for name in names)
    year = capacity["year"].max()
    place = dict(zip(layout["zone"], layout[["x", "y"]].to_numpy(), strict=True))
    span = np.ptp(layout[["x", "y"]].to_numpy(), axis=0) + 1.2
    inches = min(2.3, 22 / span.max())
    figure.set_size_inches(*np.maximum(inches * span + (0, 1), (9, 4)))
    ax = figure.subplots()
    built = capacity[capacity["year"] == year]
    across = 14 + 30 * np.sqrt(built["electrolysis_mw"] / max(built["electrolysis_mw"].max(), 1e-9))
    radius = dict(zip(built["zone"], across / 2 + 2, strict=True))

    taken: dict[str, list[float]] = {zone: [] for zone in place}

    def arrow(start: str, end: str, bend: float, text: str, colour: str, **style: Any) -> None:
        a, b = place[start], place[end]
        shape = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={bend}", "color": colour}
        ends = {"shrinkA": radius[start], "shrinkB": radius[end], "mutation_scale": 16}
        leaving = np.arctan2(b[1] - a[1], b[0] - a[0])
        taken[start].append(leaving - np.arctan(2 * bend))
        taken[end].append(leaving + np.pi + np.arctan(2 * bend))
        ax.annotate("", b, a, arrowprops=shape | ends | style, zorder=1)
        # A parallel line's label stands off its middle, where it would cover the first line's.
        t = 0.3 if bend and colour != GREEN else 0.5
        middle = a + t * (b - a) + 2 * t * (1 - t) * bend * np.array([b[1] - a[1], a[0] - b[0]])
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        ax.annotate(text, tuple(middle), color=colour, size=8, ha="center", va="center", bbox=box)

    fullest = flows[flows["year"] == year].sort_values("loading").groupby("line").tail(1)
    drawn: list[set[str]] = []
    for line in fullest.itertuples():
        start, end = (line.from_zone, line.to_zone)[:: 1 if line.flow_mw >= 0 else -1]
        colour = RED if line.loading > 1 - 1e-6 else GREY
        text = f"{abs(line.flow_mw):,.0f} MW\n{line.loading:.0%}"
        bend = -0.35 * drawn.count({start, end}) * (1 if start < end else -1)
        arrow(start, end, bend, text, colour, lw=1 + 2 * line.loading)
        drawn.append({start, end})
    for route in routes[routes["year"] == year].itertuples():
        text = f"{route.kg_per_day:,.0f} kg a day\n{route.trucks} truck(s)"
        arrow(route.from_zone, route.to_zone, 0.55, text, GREEN, lw=1.5, ls="--")
    for zone, points in zip(built.itertuples(), across, strict=True):
        colour = BLUE if zone.electrolysis_mw > 0 else "white"
        ax.plot(*place[zone.zone], "o", ms=points, color=colour, mec=BLUE)
        free = _freest_way(taken[zone.zone])
        side, level = np.rint(free).astype(int) + 1
        ax.annotate(
            f"{zone.zone}\n{zone.electrolysis_mw:,.1f} MW\n{zone.vehicles:,} vehicles",
            place[zone.zone],
            free * (radius[zone.zone] + 3),
            textcoords="offset points",
            ha=("right", "center", "left")[side],
            va=("top", "center", "bottom")[level],
            size=9,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
        )
    low = layout[["x", "y"]].min().to_numpy() - 0.6
    ax.set(xlim=(low[0], low[0] + span[0]), ylim=(low[1], low[1] + span[1]), aspect="equal")
    ax.set_axis_off()
    keys = [
        Line2D([], [], marker="o", ls="", ms=10, color=BLUE, label="Electrolysis"),
        Line2D([], [], color=GREY, lw=2, label="Line, in its fullest period"),
        Line2D([], [], color=RED, lw=3, label="Line at its limit"),
        Line2D([], [], color=GREEN, ls="--", label="Hydrogen by truck"),
    ]
    ax.legend(handles=keys, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False)


def _freest_way(angles: list[float]) -> np.ndarray:
    """The direction that is furthest from all of these."""
    ordered = np.sort(np.mod(angles or [np.pi / 2], 2 * np.pi))
    gaps = np.diff(ordered, append=ordered[0] + 2 * np.pi)
    angle = (ordered + gaps / 2)[gaps.argmax()]
    return np.array([np.cos(angle), np.sin(angle)])

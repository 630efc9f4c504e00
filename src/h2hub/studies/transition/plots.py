"""The plots of the transition study. Names are the user's text, and never read as mathematics."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from h2hub.job import Job
from h2hub.output import read_csv
from h2hub.report import canvas
from h2hub.report.canvas import new_figure
from h2hub.report.colours import BLUE, GREEN, GREY, ORANGE
from h2hub.studies.transition.text import CAVEATS

_RED = "#d55e00"
_COMMAS = "{x:,.10g}"
_MOST_ZONES = 10


def network(
    layout: pd.DataFrame, capacity: pd.DataFrame, flows: pd.DataFrame, routes: pd.DataFrame
) -> Figure:
    year = capacity["year"].max()
    place = dict(zip(layout["zone"], layout[["x", "y"]].to_numpy(), strict=True))
    span = np.ptp(layout[["x", "y"]].to_numpy(), axis=0) + 1.2
    inches = min(2.3, 22 / span.max())
    size = np.maximum(inches * span + (0, 1), (9, 4))
    figure = new_figure(size[0], size[1], f"The plan in {year}")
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
        middle = (a + b) / 2 + bend / 2 * np.array([b[1] - a[1], a[0] - b[0]])
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        ax.text(
            middle[0], middle[1], text, color=colour, size=8, ha="center", va="center", bbox=box
        )

    fullest = flows[flows["year"] == year].sort_values("loading").groupby("line").tail(1)
    drawn: list[set[str]] = []
    for line in fullest.itertuples():
        start, end = (line.from_zone, line.to_zone)[:: 1 if line.flow_mw >= 0 else -1]
        colour = _RED if line.loading > 1 - 1e-6 else GREY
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
            parse_math=False,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
        )
    low = layout[["x", "y"]].min().to_numpy() - 0.6
    ax.set(xlim=(low[0], low[0] + span[0]), ylim=(low[1], low[1] + span[1]), aspect="equal")
    ax.set_axis_off()
    keys = [
        Line2D([], [], marker="o", ls="", ms=10, color=BLUE, label="Electrolysis"),
        Line2D([], [], color=GREY, lw=2, label="Line, in its fullest period"),
        Line2D([], [], color=_RED, lw=3, label="Line at its limit"),
        Line2D([], [], color=GREEN, ls="--", label="Hydrogen by truck"),
    ]
    ax.legend(handles=keys, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False)
    return figure


def _freest_way(angles: list[float]) -> np.ndarray:
    """The direction that is furthest from all of these."""
    ordered = np.sort(np.mod(angles or [np.pi / 2], 2 * np.pi))
    gaps = np.diff(ordered, append=ordered[0] + 2 * np.pi)
    angle = (ordered + gaps / 2)[gaps.argmax()]
    return np.array([np.cos(angle), np.sin(angle)])


def growth(years: pd.DataFrame, capacity: pd.DataFrame) -> Figure:
    figure = new_figure(12, 4.8, "The plan by year")
    fleet, plants = figure.subplots(1, 2)
    fleet.plot(years["year"], years["vehicles"], "o-", color=BLUE)
    fleet.set(ylabel="Fuel-cell vehicles", ylim=(0, max(1.05 * years["vehicles"].max(), 1)))
    built = capacity.pivot(index="year", columns="zone", values="electrolysis_mw")
    order = built.iloc[-1].sort_values(ascending=False, kind="stable").index
    stack = [(zone, built[zone]) for zone in order]
    if len(stack) > _MOST_ZONES:
        stack[_MOST_ZONES - 1 :] = [("Others", built[order[_MOST_ZONES - 1 :]].sum(axis=1))]
    below, bars = np.zeros(len(built)), []
    for colour, (_, mw) in zip(colormaps["tab10"](range(len(stack))), stack, strict=True):
        bars.append(plants.bar(built.index, mw, bottom=below, color=colour))
        below = below + mw.to_numpy()
    plants.set(ylabel="Electrolysis, MW", ylim=(0, max(1.05 * below.max(), 1)))
    names = [name.replace("$", r"\$") for name, _ in stack]
    plants.legend(bars[::-1], names[::-1], loc="upper left", bbox_to_anchor=(1, 1))
    for ax in (fleet, plants):
        ax.xaxis.set_major_locator(MaxNLocator(7, integer=True))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
        ax.yaxis.set_major_formatter(StrMethodFormatter(_COMMAS))
    return figure


def budgets(table: pd.DataFrame, money: str) -> Figure:
    figure = new_figure(14, 4.8, "Cost, risk and vehicles against the budget of uncertainty")
    cost, risk, share = figure.subplots(1, 3, sharex=True)
    robust = table[table["budget"].notna()]
    for paid, style, colour in ((True, "o-", BLUE), (False, "s--", ORANGE)):
        rows = robust[robust["emission_cost"] == paid]
        label = f"{'With' if paid else 'Without'} the cost of plants' CO2"
        cost.plot(rows["budget"], rows["cost"] / 1e6, style, color=colour, label=label)
        share.plot(rows["budget"], rows["penetration"], style, color=colour, label=label)
    rows = robust[robust["emission_cost"]]
    for column, style, colour, label in (
        ("violation_probability", "s--", GREY, "Theory"),
        ("simulated_violation", "o-", BLUE, "Simulated, independent errors"),
        ("simulated_violation_lasting", "o-", _RED, "Simulated, errors that last"),
    ):
        risk.plot(rows["budget"], rows[column], style, color=colour, label=label)
    cost.set(ylabel=f"Protected cost, million {money}")
    cost.yaxis.set_major_formatter(StrMethodFormatter(_COMMAS))
    risk.set(ylabel="Chance that the cost is higher")
    risk.yaxis.set_major_formatter(PercentFormatter(1))
    _penetration_axis(share, robust)
    for ax in (cost, risk, share):
        ax.set(xlabel="Budget, terms at their worst")
        ax.legend()
    return figure


def carbon(table: pd.DataFrame, money: str) -> Figure:
    figure = new_figure(8, 4.5, "Vehicles against the value of carbon, without uncertainty")
    ax = figure.subplots()
    ax.plot(table["carbon_value_per_t"], table["penetration"], "o-", color=BLUE)
    ax.set(xlabel=f"Credit for petrol's CO2, {money} per t")
    _penetration_axis(ax, table)
    return figure


def sensitivity(table: pd.DataFrame, money: str) -> Figure:
    figure = new_figure(9, 2 + 0.25 * len(table), "How a wrong estimate moves the plan's true cost")
    ax, rows = figure.subplots(), np.arange(len(table))
    colours = np.where(table["resolved"], BLUE, "#bbbbbb")
    ax.barh(rows, table["deviation_index"], color=colours, xerr=table["standard_error"].fillna(0))
    ax.plot(table["vehicle_index"], rows, "D", color=ORANGE, label="Less the base load's part")
    ax.legend(loc="lower right")
    ax.set_yticks(rows, table["parameter"], parse_math=False)
    ax.set_xscale(
        "symlog", linthresh=10 ** np.floor(np.log10(table["deviation_index"].max() + 1) - 3)
    )
    ax.set_xlim(0, max(2 * table["deviation_index"].max(), 1))
    ax.set_ylim(len(table) - 0.4, -0.6)
    ax.set(
        xlabel=f"Average deviation and its standard error, {money}. Grey: within the solves' gaps"
    )
    return figure


def _penetration_axis(ax: Any, table: pd.DataFrame) -> None:
    top = max(1.08 * table["penetration"].max(), 0.001)
    ax.set(ylabel="Penetration in the last year", ylim=(-0.03 * top, top))
    ax.yaxis.set_major_formatter(PercentFormatter(1))


def draw(job: Job) -> None:
    saved = job.read("case")
    money = saved["currency"]
    tables = {
        name: read_csv(job.input(name)) for name in job.inputs if name not in ("case", "solution")
    }
    figures = {
        "network": network(*(tables[name] for name in ("layout", "capacity", "flows", "routes"))),
        "growth": growth(tables["years"], tables["capacity"]),
        "budgets": budgets(tables["budgets"], money),
    }
    if "carbon" in tables:
        figures["carbon"] = carbon(tables["carbon"], money)
    if "sensitivity" in tables:
        figures["sensitivity"] = sensitivity(tables["sensitivity"], money)
    chosen = job.read("solution")["status"] != "optimal"
    unproven = {"network": chosen, "growth": chosen}
    for name, table in (("budgets", "budgets"), ("carbon", "carbon"), ("sensitivity", "draws")):
        unproven[name] = table in tables and (tables[table]["status"] != "optimal").any()
    for name, figure in figures.items():
        caveats = [CAVEATS[saved["data"]]] if saved["data"] in CAVEATS else []
        if unproven.get(name):
            caveats.append("NOT PROVEN OPTIMAL: see `status` in the tables.")
        if caveats:
            figure.supxlabel("\n".join(caveats), color="firebrick", fontsize="medium")
        canvas.save(figure, job.output(name), sample=False)

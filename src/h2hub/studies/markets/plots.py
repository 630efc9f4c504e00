"""The plots of the markets study."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from h2hub.job import Job
from h2hub.report import canvas
from h2hub.report.canvas import new_figure
from h2hub.report.colours import BLUE, GREEN, GREY, ORANGE
from h2hub.report.slots import over_scenarios
from h2hub.studies.markets.plant import CARRIERS, LOADS

_UNITS = {"mw": "MW", "kg_per_hour": "kg per hour", "kg": "kg", "mwh": "MWh", "bar": "bar"}


def operation(plan: pd.DataFrame, slots: pd.DataFrame, money: str) -> Figure:
    flows = [
        "_".join(name.rsplit("_regulation_", 1)) for name in slots if _is_regulation(name, plan)
    ]
    columns = [*flows, *(f"{carrier}_load_{CARRIERS[carrier]}" for carrier in LOADS)]
    figure, axes = _panels(plan, len(columns) + 1, "Day-ahead against real-time operation")
    for ax, column in zip(axes[1:], columns, strict=True):
        ax.stairs(plan[column], baseline=None, color=ORANGE, lw=2, label="Day-ahead")
        low, mean, high = over_scenarios(slots, column)
        edges = np.linspace(0, len(plan), len(mean) + 1)
        ax.stairs(mean, edges, baseline=None, color=BLUE, label="Real time, expected")
        band = {"fill": True, "color": BLUE, "alpha": 0.2, "label": "Range of the scenarios"}
        ax.stairs(high, edges, baseline=low, **band)
        ax.use_sticky_edges = False
        _name(ax, column)
    axes[0].stairs(plan["day_ahead_price_per_mwh"], baseline=None, color=ORANGE, lw=2)
    axes[0].stairs(
        over_scenarios(slots, "expected_price_per_mwh")[1], edges, baseline=None, color=BLUE
    )
    axes[0].set(title="electricity price", ylabel=f"{money} per MWh")
    figure.legend(*axes[1].get_legend_handles_labels(), loc="outside right upper")
    return figure


def stores(plan: pd.DataFrame, slots: pd.DataFrame) -> Figure:
    columns = [name for name in plan if re.search(r"_(level_(kg|mwh)|pressure_bar)$", name)]
    figure, axes = _panels(plan, len(columns), "Stores" if columns else "The hub has no store")
    for ax, column in zip(axes, columns, strict=True):
        # The day ends where it began.
        low, mean, high = (np.r_[x[-1], x] for x in over_scenarios(slots, column))
        ends, planned = np.linspace(0, len(plan), len(mean)), plan[column].to_numpy()
        ax.plot(np.r_[planned[-1], planned], "o-", ms=3, color=ORANGE, label="Day-ahead")
        ax.plot(ends, mean, color=BLUE, lw=1, label="Real time, expected")
        ax.fill_between(ends, low, high, color=BLUE, alpha=0.2, label="Range of the scenarios")
        _name(ax, column)
    if columns:
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right upper")
    return figure


def budgets(table: pd.DataFrame, money: str) -> Figure:
    figure = new_figure(8, 4.5, "Cost against the budget of price uncertainty")
    ax = figure.subplots()
    for column, style, colour, label in (
        ("unprotected_cost", "s--", GREY, "Schedule of budget 0, at its worst prices"),
        ("cost", "o-", BLUE, "Robust schedule, at its worst prices"),
        ("expected_cost", "o-", GREEN, "Robust schedule, at expected prices"),
    ):
        ax.plot(table["budget"], table[column], style, color=colour, label=label)
    ax.set(xlabel="Budget, hours of prices that move in full", ylabel=f"{money} for the day")
    ax.ticklabel_format(axis="y", style="plain", useOffset=False)
    ax.legend()
    return figure


def backtest(table: pd.DataFrame, money: str) -> Figure:
    figure = new_figure(11, 6.5, "Backtest: each day settled at its real-time prices")
    costs = table.pivot(index="day", columns="schedule", values="cost")
    whole, saved = figure.subplots(2, sharex=True)
    whole.plot(costs.index, costs["deterministic"], "o-", color=GREY, label="deterministic")
    for name, colour, shift in (("stochastic", ORANGE, -0.2), ("robust", BLUE, 0.2)):
        whole.plot(costs.index, costs[name], ".-", color=colour, label=name)
        saving = costs["deterministic"] - costs[name]
        saved.bar(np.arange(len(costs)) + shift, saving, 0.4, color=colour)
    saved.axhline(0, color=GREY, lw=0.8)
    whole.set(ylabel=f"Cost, {money}")
    saved.set(ylabel=f"Saved against deterministic, {money}")
    saved.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    for ax in (whole, saved):
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    whole.legend()
    return figure


def _is_regulation(name: str, plan: pd.DataFrame) -> bool:
    return "_regulation_" in name and name not in plan


def _panels(plan: pd.DataFrame, count: int, title: str) -> tuple[Figure, list[Any]]:
    rows = max(math.ceil(count / 3), 1)
    figure = new_figure(15, 1 + 2.2 * rows, f"{title}, {plan['time_local'][0][:10]}")
    axes = [figure.add_subplot(rows, 3, place + 1) for place in range(count)]
    for ax in axes:  # Hours run evenly through a change of the clock, and their labels do not.
        ax.set_xticks(range(0, len(plan), 4), plan["time_local"].str[11:16][::4])
        ax.set_xlim(0, len(plan))
    return figure, axes


def _name(ax: Any, column: str) -> None:
    unit = next(unit for unit in _UNITS if column.endswith(f"_{unit}"))
    ax.set(title=column.removesuffix(f"_{unit}").replace("_", " "), ylabel=_UNITS[unit])


def plot_day(job: Job) -> None:
    plan, slots, costs = (pd.read_csv(job.input(n)) for n in ("schedule", "regulation", "table"))
    figures = {
        "operation": operation(plan, slots, job.config.currency),
        "stores": stores(plan, slots),
        "budgets": budgets(costs, job.config.currency),
    }
    for name, figure in figures.items():
        canvas.save(figure, job.output(name), job.sample)


def plot_backtest(job: Job) -> None:
    figure = backtest(pd.read_csv(job.input("table")), job.config.currency)
    canvas.save(figure, job.output("figure"), job.sample)

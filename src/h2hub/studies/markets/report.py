"""The markets study: tomorrow's schedule."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from h2hub.report.colours import BLUE, GREEN, GREY, ORANGE
from h2hub.report.page import charts
from h2hub.report.page.blocks import (
    Exhibit,
    Fact,
    Run,
    Section,
    amount,
    origin,
    picture,
    table,
    words,
)
from h2hub.report.page.shared import solve_facts, unproven
from h2hub.report.slots import over_scenarios

_SUMMARY, _SCHEDULE, _SLOTS = (
    f"markets/{name}" for name in ("summary.json", "schedule.csv", "regulation.csv")
)


def section(run: Run) -> Section:
    summary, plan = run.json(_SUMMARY), run.table(_SCHEDULE)
    exhibits = [
        _day(run, plan),
        _budgets(run),
        _schedule(run, plan),
        picture("Stores", "", [_SCHEDULE, _SLOTS], run.files["markets/stores.png"]),
    ]
    if "markets/backtest.json" in run:
        exhibits += _backtest(run)
    return Section(
        "Markets",
        f"A day-ahead schedule for {summary['day']} ({summary['time_zone']}), which is adjusted "
        f"in real time in each of {summary['scenarios']} scenario(s) of demand.",
        list(_answer(run, summary, plan)),
        list(_facts(run, summary)),
        [_SUMMARY],
        exhibits,
        origin(summary),
    )


def _answer(run: Run, summary: Mapping[str, Any], plan: pd.DataFrame) -> Iterator[str]:
    power, gas = (plan[f"{carrier}_purchase_mw"].sum() for carrier in ("electricity", "gas"))
    yield (
        f"For {summary['day']}, buy {power:z,.1f} MWh of electricity and {gas:z,.1f} MWh of gas a "
        "day ahead."
    )
    yield from unproven(summary, "schedule")
    yield (
        f"The day is expected to cost {amount(summary['expected_cost'], run.money)}, and "
        f"{amount(summary['cost'], run.money)} if {summary['budget']:g} hours of regulation "
        f"prices move against it by {100 * summary['deviation_share']:.0f} %."
    )
    if summary["vss"] is not None:
        worth = amount(summary["vss"], run.money)
        yield f"Planning for uncertain demand is worth {worth} that day."


def _facts(run: Run, summary: Mapping[str, Any]) -> Iterator[Fact]:
    daily = f"{run.money} a day"
    yield Fact("Day", summary["day"])
    yield Fact.of("Expected cost", summary, "expected_cost", daily)
    yield Fact.of("Penalties in that cost", summary["costs"], "penalties", daily)
    yield Fact.of("Cost at the worst prices", summary, "cost", daily)
    yield Fact.of("Budget of price uncertainty", summary, "budget", "hours", 1)
    yield Fact.of("Planning for uncertainty (VSS)", summary, "vss", daily)
    yield Fact.of("Perfect information (EVPI)", summary, "evpi", daily)
    yield from solve_facts(summary)


def _day(run: Run, plan: pd.DataFrame) -> Exhibit:
    slots = run.table(_SLOTS)

    def steps(values: Any) -> tuple[np.ndarray, np.ndarray]:
        return np.repeat(np.linspace(0, len(plan), len(values) + 1), 2)[1:-1], np.repeat(values, 2)

    def panel(planned: str, actual: str, named: bool = False) -> list[charts.Trace]:
        (x, low), (_, mean), (_, high) = map(steps, over_scenarios(slots, actual))
        names = (
            ("Range of the scenarios", "Real time, expected", "Day-ahead") if named else [""] * 3
        )
        return [
            *charts.band(x, low, high, names[0]),
            charts.line(x, mean, names[1], BLUE, width=1.5),
            charts.line(*steps(plan[planned].to_numpy()), names[2], ORANGE),
        ]

    power, gas = "electricity_purchase_mw", "gas_purchase_mw"
    prices = panel("day_ahead_price_per_mwh", "expected_price_per_mwh")
    return Exhibit(
        "Day-ahead against real-time purchases",
        "Drag across the chart to zoom, and double-click to return.",
        [_SCHEDULE, _SLOTS],
        chart=charts.panels(
            "Hours since midnight",
            (f"{run.money} per MWh", 0.3, prices),
            ("Electricity, MW", 0.4, panel(power, power, named=True)),
            ("Gas, MW", 0.3, panel(gas, gas)),
        ),
        wide=True,
    )


def _budgets(run: Run) -> Exhibit:
    rows = run.table("markets/budgets.csv")
    traces = [
        charts.dots(rows["budget"], rows[column], name, colour, joined=True)
        for column, name, colour in (
            ("unprotected_cost", "Unprotected, worst prices", GREY),
            ("cost", "Robust, worst prices", BLUE),
            ("expected_cost", "Robust, expected prices", GREEN),
        )
    ]
    return Exhibit(
        "Cost against the budget of price uncertainty",
        "The budget is the number of hours whose regulation price may move in full.",
        ["markets/budgets.csv"],
        chart=charts.chart(traces, "Budget, hours", f"{run.money} a day"),
    )


def _schedule(run: Run, plan: pd.DataFrame) -> Exhibit:
    return table(
        "What to buy",
        "The file also has each unit's set points.",
        _SCHEDULE,
        plan.assign(start=plan["time_local"].str[11:16]),
        {
            "start": ("From", 0),
            "day_ahead_price_per_mwh": (f"{run.money} per MWh", 2),
            "electricity_purchase_mw": ("Electricity, MW", 2),
            "gas_purchase_mw": ("Gas, MW", 2),
        },
    )


def _backtest(run: Run) -> list[Exhibit]:
    file, tested = "markets/backtest.csv", run.json("markets/backtest.json")
    costs = run.table(file).pivot(index="day", columns="schedule", values="cost")
    traces = [
        charts.bars(costs.index, costs["deterministic"] - costs[name], words(name), colour)
        for name, colour in (("stochastic", ORANGE), ("robust", BLUE))
    ]
    rows = [{"name": words(name), **result} for name, result in tested["schedules"].items()]
    return [
        table(
            "Backtest",
            f"{tested['days']} day(s) from {tested['first_day']} to {tested['last_day']}, each "
            "scheduled on what was known the day before and settled at the prices that occurred.",
            file,
            pd.DataFrame(rows),
            {
                "name": ("Schedule", 0),
                "mean_cost": (f"Mean, {run.money} a day", 0),
                "mean_penalties": (f"Of which penalties, {run.money}", 0),
                "worst_cost": (f"Worst day, {run.money}", 0),
                "worst_day": ("On", 0),
            },
        ),
        Exhibit(
            "Saved against the deterministic schedule",
            files=[file],
            chart=charts.chart(traces, "", f"{run.money} a day"),
            wide=True,
        ),
    ]


def sections(run: Run) -> list[Section]:
    return [section(run)]

"""The markets study: tomorrow's schedule."""

import re
from collections.abc import Iterator
from typing import Literal

import numpy as np

from h2hub.report import blocks
from h2hub.report.blocks import Exhibit, Fact, Figures, Part, Run, Section, amount, words
from h2hub.report.charts import BLUE, GREEN, GREY, ORANGE, Chart, Panel, Trace

_SUMMARY = "markets/summary.json"
_BACKTEST, _DAYS = "markets/backtest.json", "markets/backtest.csv"
_PLAN, _SLOTS = _TABLES = "markets/schedule.csv", "markets/regulation.csv"
_PRICE, _PURCHASES = "day_ahead_price_per_mwh", ["electricity_purchase_mw", "gas_purchase_mw"]
_LEVEL = re.compile(r"_(level_(kg|mwh)|pressure_bar)$")


def sections(run: Run) -> list[Section]:
    """The one section of this study."""
    summary = run.json(_SUMMARY)
    own = Section(
        "Markets",
        f"A day-ahead schedule for {summary['day']} ({summary['time_zone']}), which is adjusted "
        f"in real time in each of {summary['scenarios']} scenario(s) of demand.",
        list(_figures(run, summary)),
        [_SUMMARY],
        _exhibits(run),
        blocks.origin(summary),
        list(_answer(run, summary)),
        ["markets.regulation.budget_hours", "markets.gas_prices.price_per_mwh"],
        [("Markets' prices", "A synthetic sample")] * run.config.markets.sample,
    )
    return [own]


def _answer(run: Run, summary: Part) -> Iterator[str]:
    power, gas = run.table(_PLAN)[_PURCHASES].sum()
    bought = f"{power:z,.1f} MWh of electricity and {gas:z,.1f} MWh of gas"
    yield f"For {summary['day']}, buy {bought} a day ahead."
    yield from blocks.unproven(summary, "schedule")
    expected, worst = (amount(summary[key], run.money) for key in ("expected_cost", "cost"))
    yield (
        f"The day is expected to cost {expected}, and {worst} if {summary['budget']:g} hours of "
        f"regulation prices move against it by {100 * summary['deviation_share']:.0f} %."
    )
    if (worth := summary["vss"]) is not None:
        yield f"Planning for uncertain demand is worth {amount(worth, run.money)} that day."


def _figures(run: Run, summary: Part) -> Figures:
    daily = f"{run.money} a day"
    yield [Fact("Day", summary["day"], note=f"{summary['time_zone']}, in {_PLAN}")]
    penalties = Fact.of("Penalties in that cost", summary["costs"], "penalties", daily)
    yield [Fact.of("Expected cost", summary, "expected_cost", daily), penalties]
    yield [Fact.of("Cost at the worst prices", summary, "cost", daily)]
    moved = f"prices move by {100 * summary['deviation_share']:.0f} %"
    yield [Fact.of("Budget of price uncertainty", summary, "budget", "hours", 1, moved)]
    costs = (f"{row['budget']:g} h: {row['cost']:z,.0f}" for row in summary["budgets"])
    yield [Fact("Cost by budget", "; ".join(costs), daily)]
    yield from blocks.value_facts(summary, daily)
    how = "{method}, {scenarios} scenarios x {slots} slots".format(**summary)
    yield blocks.solve_facts(summary, how)
    if _BACKTEST in run:
        tested = run.json(_BACKTEST)
        rows = [{"name": words(name), **result} for name, result in tested["schedules"].items()]
        note = "{days} day(s) from {first_day} to {last_day}, each scheduled on what was known "
        note += "the day before and settled at the prices that occurred."
        columns = {
            "name": ("Schedule", 0),
            "mean_cost": (f"Mean, {daily}", 0),
            "mean_penalties": (f"Of which penalties, {run.money}", 0),
            "worst_cost": (f"Worst day, {run.money}", 0),
            "worst_day": ("On", 0),
        }
        yield blocks.table("Backtest", note.format(**tested), _DAYS, rows, columns)
        if "estimate_error_per_mwh" in tested:  # Older results lack these.
            note = "The expected regulation price erred by {estimate_error_per_mwh:,.2f} per MWh, "
            note += "and the day-ahead price in its place by {day_ahead_error_per_mwh:,.2f}."
            columns = {
                "name": ("Schedule", 0),
                "mean_promised_cost": (f"Cost promised, {daily}", 0),
                "mean_cost": (f"Cost settled, {daily}", 0),
                "mean_promised_trading_gain": (f"Trading promised, {daily}", 0),
                "mean_earned_trading_gain": (f"Trading earned, {daily}", 0),
            }
            yield blocks.table("Promised and earned", note.format(**tested), _DAYS, rows, columns)


def _exhibits(run: Run) -> Iterator[Exhibit | Chart]:
    yield _day(run, "Day-ahead against real-time purchases", [_PRICE, *_PURCHASES], 1)
    yield budgets(run)
    plan = run.table(_PLAN)
    plan["start"] = plan["time_local"].str[11:16]
    columns = {"start": ("From", 0), _PRICE: (f"{run.money} per MWh", 2)}
    columns |= dict(zip(_PURCHASES, [("Electricity, MW", 2), ("Gas, MW", 2)], strict=True))
    note = "The file also has each unit's set points."
    yield blocks.table("What to buy", note, _PLAN, plan, columns)
    yield stores(run)
    if _BACKTEST in run:
        yield backtest(run)


def _day(run: Run, title: str, columns: list[str], across: int = 3) -> Chart:
    """A panel for each column: the plan, and the expected value and the range in real time."""
    plan, slots = map(run.table, _TABLES)
    slots[_PRICE], count, panels = slots["expected_price_per_mwh"], slots["scenario"].nunique(), []
    for column in columns:
        values, weights = (slots[x].to_numpy().reshape(count, -1) for x in (column, "probability"))
        found = plan[column].to_numpy(), values.min(0), (weights * values).sum(0), values.max(0)
        # A level is that of a slot's end, and the day ends where it began. A flow holds for a slot.
        step: Literal["", "post"] = "" if _LEVEL.search(column) else "post"
        planned, low, mean, high = (np.r_[x, x[-1]] if step else np.r_[x[-1], x] for x in found)
        edges = np.linspace(0, len(plan), len(mean))
        traces = [
            Trace("band", edges, high, "Range of the scenarios", BLUE, low, step=step),
            Trace("line", edges, mean, "Real time, expected", BLUE, step=step),
            Trace("line", range(len(planned)), planned, "Day-ahead", ORANGE, step=step),
        ]
        name, unit = blocks.with_unit(column)
        if column == _PRICE:
            name, unit = "Price", f"{run.money} per MWh"
        panels.append(Panel("Hours since midnight", unit, traces, name))
    note = "" if columns else "The hub has none."
    return Chart(f"{title}, {plan['time_local'][0][:10]}", note, _TABLES, panels, across)


def operation(run: Run) -> Chart:
    """The price, each flow and each load."""
    plan, slots = map(run.table, _TABLES)
    regulated = [name for name in slots if "_regulation_" in name and name not in plan]
    flows = ["_".join(name.rsplit("_regulation_", 1)) for name in regulated]
    loads = [name for name in plan if re.match("(electricity|heat|hydrogen)_load_", name)]
    return _day(run, "Day-ahead against real-time operation", [_PRICE, *flows, *loads])


def stores(run: Run) -> Chart:
    """Each store's level and pressure."""
    return _day(run, "Stores", list(filter(_LEVEL.search, run.table(_PLAN))))


def budgets(run: Run) -> Chart:
    """What the robust schedule costs at each budget, and what that of budget 0 would."""
    rows = run.table(file := "markets/budgets.csv")
    traces = [
        Trace("joined", rows["budget"], rows["unprotected_cost"], "Budget 0, worst prices", GREY),
        Trace("joined", rows["budget"], rows["cost"], "Robust, worst prices", BLUE),
        Trace("joined", rows["budget"], rows["expected_cost"], "Robust, expected prices", GREEN),
    ]
    title = "Cost against the budget of price uncertainty"
    note = "The budget is the number of hours whose regulation price may move in full."
    panel = Panel("Budget, hours", f"{run.money} a day", traces)
    return Chart(title, note, [file], [panel], unproven=blocks.any_unproven(rows))


def backtest(run: Run) -> Chart:
    """Each schedule's cost by day, and its saving against the deterministic one."""
    costs = run.table(_DAYS).pivot(index="day", columns="schedule", values="cost")
    days, plain = costs.index, costs["deterministic"]
    whole, saved = [Trace("joined", days, plain, "Deterministic", GREY)], []
    for name, colour in (("stochastic", ORANGE), ("robust", BLUE)):
        whole.append(Trace("joined", days, costs[name], words(name), colour))
        saved.append(Trace("bars", days, plain - costs[name], words(name), colour))
    panels = [Panel("", f"Cost, {run.money}", whole), Panel("", f"Saved, {run.money}", saved)]
    note = "Each day is settled at its real-time prices. Savings are against the deterministic one."
    return Chart("Backtest of the schedules by day", note, [_DAYS], panels)

"""The markets study's lines of the closing table."""

from collections.abc import Mapping
from typing import Any

from h2hub.report.rows import STATUS, Rows, figure


def _markets(part: Mapping[str, Any]) -> Rows:
    yield "Day", f"{part['day']} ({part['time_zone']}), in markets/schedule.csv"
    gap = figure(part, "gap", "gap {:.4%}")
    size = f"{part['scenarios']} scenarios x {part['slots']} slots"
    yield "Solve", f"{STATUS[part['status']]}, {gap} ({part['method']}, {size})"
    penalties = part["costs"]["penalties"]
    yield "Expected cost", f"{part['expected_cost']:z,.0f}, of which penalties {penalties:z,.0f}"
    yield (
        "At the worst prices",
        f"{part['cost']:z,.0f}, if {part['budget']:g} hours of regulation prices move by "
        f"{part['deviation_share']:.0%}",
    )
    costs = (f"{row['budget']:g} h: {row['cost']:z,.0f}" for row in part["budgets"])
    yield "Cost by budget", "; ".join(costs)
    yield "Planning for uncertainty (VSS)", figure(part, "vss")
    yield "Perfect information (EVPI)", figure(part, "evpi")


def _backtest(part: Mapping[str, Any]) -> Rows:
    yield "Backtest", f"{part['days']} day(s), {part['first_day']} to {part['last_day']}"
    for name, result in part["schedules"].items():
        yield (
            f"  {name}",
            f"mean {result['mean_cost']:z,.0f} (penalties {result['mean_penalties']:z,.0f}), "
            f"worst {result['worst_cost']:z,.0f} on {result['worst_day']}",
        )


SECTIONS = {"markets": _markets, "markets_backtest": _backtest}

"""The sizing study's lines of the closing table."""

from collections.abc import Mapping
from typing import Any

from h2hub.report.rows import STATUS, Rows, figure, units_of


def _design(design: Mapping[str, int]) -> str:
    return ", ".join(units_of(design))


def _sizing(part: Mapping[str, Any]) -> Rows:
    yield "Build", _design(part["design"])
    gap = figure(part, "gap", "gap {:.4%}")
    size = f"{part['scenarios']} scenarios x {part['hours']:,} hours"
    yield "Solve", f"{STATUS[part['status']]}, {gap} ({part['method']}, {size})"
    if part["risk"]["weight"]:
        yield "Risk-weighted cost (RP)", figure(part, "rp")
    yield "Expected cost", figure(part, "expected_cost")
    yield f"Worst {1 - part['risk']['level']:.0%} of years (CVaR)", figure(part, "cvar")
    if part["ev_design"]:
        yield "Mean-value design", _design(part["ev_design"])
    yield "Planning for uncertainty (VSS)", figure(part, "vss")
    yield "Perfect information (EVPI)", figure(part, "evpi")


def _finance(part: Mapping[str, Any]) -> Rows:
    yield "Outlay; NPV", f"{part['outlay']:,.0f}; {part['npv']:,.0f} (once, not a year)"
    yield "IRR", figure(part, "irr", "{:.1%}")
    yield "Discounted payback", figure(part, "payback_years", "{:.1f} years")
    yield "Levelised cost", figure(part, "levelised_cost_per_kg", "{:.2f} per kg")
    for target in part["premium"][:3]:
        price = target["hydrogen_price_per_kg"]
        yield (
            f"Price to pay back in {target['years']} years",
            target.get("reason") or f"{price:.2f} per kg",
        )


def _certificate(part: Mapping[str, Any]) -> Rows:
    level, cost = f"{part['confidence']:.0%}", part["cost"]
    yield (
        f"On {part['fresh_years']} fresh years",
        f"cost {cost['low']:,.0f} to {cost['high']:,.0f}, at most "
        f"{part['optimality_gap']['high']:,.0f} above the best design ({level} confidence); "
        f"a limit cannot be met in {part['years_with_unmet_limits']}",
    )


def _backtest(part: Mapping[str, Any]) -> Rows:
    if "reason" in part:
        yield "Backtest", part["reason"]
        return
    results = [
        f"{name.replace('_', '-')} design "
        + (
            result.get("reason")
            or f"{result['regret']:z,.0f} above hindsight, fails a limit in "
            f"{len(result['years_with_unmet_limits'])}"
        )
        for name, result in part["designs"].items()
        if name != "hindsight"
    ]
    yield f"Backtest on {len(part['tested_on'])} unseen years", "; ".join(results)


def _replay(part: Mapping[str, Any]) -> Rows:
    yield (
        f"Seeing only {part['look_ahead_hours']} hours ahead",
        f"costs {part['overstated_profit']:z,.0f} more ({part['overstated_share']:.1%}); "
        f"a limit is missed in {part['years_with_unmet_limits']} of {part['scenarios']} years",
    )


SECTIONS = {
    "sizing": _sizing,
    "finance": _finance,
    "certificate": _certificate,
    "backtest": _backtest,
    "replay": _replay,
}

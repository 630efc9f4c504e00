"""The short table that ends a run."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

Rows = Iterator[tuple[str, str]]
_LABEL, _WIDTH = 32, 100
_STATUS = {
    "optimal": "optimal",
    "time_limit": "NOT PROVEN OPTIMAL: time limit",
    "gap_not_closed": "NOT PROVEN OPTIMAL to solver.gap",
}


def summary_text(name: str, folder: str, parts: Mapping[str, Any], notes: list[str]) -> str:
    """`parts` holds the JSON results of the steps that ran."""
    sizing = parts["sizing"]
    lines = [f"h2hub: {name} ({sizing['currency']} a year; a negative cost is a profit)"]
    if sizing["sample"]:
        lines.append(
            "SAMPLE DATA: synthetic prices that resemble Ontario's. Do not decide on them."
        )
    lines.append("")
    for key, rows in _SECTIONS.items():
        for label, text in rows(parts[key]) if key in parts else ():
            lines.append(_wrap(text, f"  {label:<{_LABEL}}"))
    lines += ["", *(_wrap(note, "Note: ") for note in notes), f"Results are in {folder}/"]
    return "\n".join(lines) + "\n"


def _wrap(text: str, lead: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead))


def _design(design: Mapping[str, int]) -> str:
    return ", ".join(
        f"{count} {unit[:-1] if count == 1 else unit}" for unit, count in design.items()
    )


def _figure(part: Mapping[str, Any], key: str, form: str = "{:z,.0f}") -> str:
    return part["reasons"].get(key, "unknown") if part[key] is None else form.format(part[key])


def _sizing(part: Mapping[str, Any]) -> Rows:
    yield "Build", _design(part["design"])
    gap = _figure(part, "gap", "gap {:.4%}")
    size = f"{part['scenarios']} scenarios x {part['hours']:,} hours"
    yield "Solve", f"{_STATUS[part['status']]}, {gap} ({part['method']}, {size})"
    if part["risk"]["weight"]:
        yield "Risk-weighted cost (RP)", _figure(part, "rp")
    yield "Expected cost", _figure(part, "expected_cost")
    yield f"Worst {1 - part['risk']['level']:.0%} of years (CVaR)", _figure(part, "cvar")
    if part["ev_design"]:
        yield "Mean-value design", _design(part["ev_design"])
    yield "Planning for uncertainty (VSS)", _figure(part, "vss")
    yield "Perfect information (EVPI)", _figure(part, "evpi")


def _finance(part: Mapping[str, Any]) -> Rows:
    yield "Outlay; NPV", f"{part['outlay']:,.0f}; {part['npv']:,.0f} (once, not a year)"
    yield "IRR", _figure(part, "irr", "{:.1%}")
    yield "Discounted payback", _figure(part, "payback_years", "{:.1f} years")
    yield "Levelised cost", _figure(part, "levelised_cost_per_kg", "{:.2f} per kg")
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


_SECTIONS = {
    "sizing": _sizing,
    "finance": _finance,
    "certificate": _certificate,
    "backtest": _backtest,
    "replay": _replay,
}

"""The transition study's lines of the closing table."""

from collections.abc import Mapping
from typing import Any

from h2hub.report.rows import STATUS, Rows, figure

CAVEATS = {
    "reconstruction": "RECONSTRUCTION of Ontario, with assumed figures. Do not decide on it.",
    "example": "EXAMPLE: made-up tables. Do not decide on them.",
}
_LIMITS = {"line": "line", "route": "route", "build_rate": "building in", "electrolysis": "room in"}


def _share(row: Mapping[str, Any]) -> str:
    return f"{row['penetration']:.2%}" + ("" if row["status"] == "optimal" else ", not proven")


def _transition(part: Mapping[str, Any]) -> Rows:
    last, nominal = part["last_year"], part["deterministic"]
    if caveat := CAVEATS.get(part["data"]):
        yield "Data", caveat
    yield (
        f"Robust plan for {last}",
        f"{part['vehicles']:,} vehicles ({part['penetration']:.2%}), "
        f"{part['electrolysis_mw']:,.0f} MW of electrolysis, {part['trucks']} trucks",
    )
    gap = figure(part, "gap", "gap {:.4%} of the net benefit")
    yield "Solve", f"{STATUS[part['status']]}, {gap}"
    yield (
        "Net benefit",
        f"{part['net_benefit']:z,.0f}, on a protected cost of {part['cost']:z,.0f} "
        f"(budget {part['budget']:g} of {part['uncertain_terms']} terms)",
    )
    yield (
        "Chance of a higher cost",
        f"{part['violation_probability']:.2%} in theory, {part['simulated_violation']:.2%} "
        f"simulated, {part['simulated_violation_lasting']:.2%} if errors last through all years",
    )
    yield "Without uncertainty", f"{nominal['vehicles']:,} vehicles ({_share(nominal)})"
    shares = (f"{row['budget']:g}: {_share(row)}" for row in part["budgets"])
    yield "Penetration by budget", "; ".join(shares)
    reached = [
        "the adoption curve" if x["kind"] == "adoption" else f"{_LIMITS[x['kind']]} {x['where']}"
        for x in part["binding_limits"]
        if last in x["years"] and x["kind"] in (*_LIMITS, "adoption")
    ]
    if reached := list(dict.fromkeys(reached)):
        more = f"; {len(reached) - 5} more" if len(reached) > 5 else ""
        yield f"At their limit in {last}", "; ".join(reached[:5]) + more
    ranking = part["sensitivity"]
    if resolved := [row for row in ranking["parameters"] if row["resolved"]]:
        rough = ", so only a rough order" if ranking["rough"] else ""
        first = "; ".join(row["parameter"] for row in resolved[:3])
        yield "Most sensitive to", f"{first} ({ranking['draws']} draw(s){rough})"
        own = sorted(resolved, key=lambda row: -row["vehicle_index"])[:3]
        if own != resolved[:3]:
            yield "  less the base load's part", "; ".join(row["parameter"] for row in own)
    yield "Off-peak plant breaks even at", f"{part['break_even_price_per_kg']:z,.2f} per kg"


SECTIONS = {"transition": _transition}

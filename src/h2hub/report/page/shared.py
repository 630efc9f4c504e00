"""What several studies show alike."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from h2hub.report.page.blocks import Exhibit, Fact, Run, table
from h2hub.report.rows import STATUS


def unproven(part: Mapping[str, Any], what: str) -> Iterator[str]:
    if part["status"] != "optimal":
        gap = "no bound is known" if part["gap"] is None else f"the gap is {part['gap']:.2%}"
        yield f"This {what} is {STATUS[part['status']]}; {gap}."


def solve_facts(part: Mapping[str, Any]) -> Iterator[Fact]:
    yield Fact("Solve", STATUS[part["status"]])
    yield Fact.of("Proven gap", part, "gap", "%", 4)


def premium_table(run: Run, file: str, rows: pd.DataFrame) -> Exhibit:
    money, rows = run.money, rows[rows["capital_basis"] == run.config.premium.capital_basis]
    reasons = rows["reason"].dropna().unique() if "reason" in rows else []
    return table(
        "Prices that pay back within a target life",
        " ".join(["The three prices move together, by their shares of revenue.", *reasons]),
        file,
        rows,
        {
            "years": ("Years", 0),
            "hydrogen_price_per_kg": (f"Hydrogen, {money} per kg", 2),
            "demand_response_rate_per_mwh": (f"Demand response, {money} per MWh", 2),
            "carbon_price_per_t": (f"Carbon, {money} per t", 2),
            "shortfall_per_year": (f"Change in revenue, {money} a year", 0),
        },
    )

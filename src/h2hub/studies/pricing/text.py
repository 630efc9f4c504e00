"""The pricing study's lines of the closing table."""

from collections.abc import Mapping
from typing import Any

from h2hub.report.rows import STATUS, Rows, figure


def _pricing(part: Mapping[str, Any]) -> Rows:
    yield "Year", f"{part['first_day']} to {part['last_day']}"
    yield (
        "Largest demand served alone",
        figure(part, "largest_daily_demand_kg", "{:,.0f} kg on the busiest day"),
    )
    for name, result in part["mechanisms"].items():
        payback = result["payback_years"]
        facts = [
            figure(result, "hydrogen_price_per_kg", "{:.2f} per kg"),
            f"runs {result['capacity_factor']:.0%}",
            f"NPV {result['npv']:z,.0f}",
            "never pays back" if payback is None else f"pays back in {payback:.1f} years",
        ]
        if result["status"] != "optimal":
            facts.append(STATUS[result["status"]])
        yield name, ", ".join(facts)
    for target in part["premium"][:3]:
        yield (
            f"Prices to pay back in {target['years']} years",
            target.get("reason")
            or f"{target['hydrogen_price_per_kg']:.2f} per kg, "
            f"{target['demand_response_rate_per_mwh']:.1f} per MWh curtailed, "
            f"{target['carbon_price_per_t']:.1f} per t of CO2",
        )
    yield (
        "",
        f"(built on {part['mechanism']}; a tariff that passes costs through rewards no thrift)",
    )


SECTIONS = {"pricing": _pricing}

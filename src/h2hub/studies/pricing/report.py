"""The pricing study: what a given hub must be paid."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from h2hub.report.colours import BLUE, GREY, ORANGE
from h2hub.report.page import charts
from h2hub.report.page.blocks import Exhibit, Fact, Run, Section, origin, table, words
from h2hub.report.page.shared import premium_table, solve_facts, unproven
from h2hub.report.rows import STATUS

_SUMMARY = "pricing/summary.json"


def section(run: Run) -> Section:
    summary, premium = run.json(_SUMMARY), run.table("pricing/premium.csv")
    lead = summary["mechanism"]
    return Section(
        "Pricing",
        f"A hub of a given size, {_megawatts(run):g} MW, on the prices of {summary['first_day']} "
        f"to {summary['last_day']}. The figures are built on the {words(lead).lower()} mechanism. "
        "A tariff that passes costs through rewards no thrift.",
        list(_answer(run, summary)),
        list(_facts(run, summary)),
        [_SUMMARY],
        [
            _mechanisms(run, summary),
            premium_table(run, "pricing/premium.csv", premium[premium["mechanism"] == lead]),
            _years(run, summary),
            _tornado(run),
        ],
        origin(summary),
    )


def _megawatts(run: Run) -> float:
    return run.config.pricing.electrolysers * run.config.hub.electrolyser.module_mw


def _answer(run: Run, summary: Mapping[str, Any]) -> Iterator[str]:
    lead, target = summary["mechanisms"][summary["mechanism"]], summary["premium"][0]
    hub, money = f"A {_megawatts(run):g} MW hub", run.money
    if lead["break_even_price_per_kg"] is None:
        yield f"{hub} has no break-even price. {lead['reasons']['break_even_price_per_kg']}"
    else:
        yield f"{hub} breaks even at {lead['break_even_price_per_kg']:z,.2f} {money} per kg."
    yield from unproven(lead, "operation")
    yield target.get("reason") or (
        f"To pay back in {target['years']} years it must get "
        f"{target['hydrogen_price_per_kg']:z,.2f} {money} per kg, "
        f"{target['demand_response_rate_per_mwh']:z,.2f} per MWh curtailed and "
        f"{target['carbon_price_per_t']:z,.2f} per tonne of CO2."
    )
    yield f"These follow the {words(summary['mechanism']).lower()} mechanism."
    if not (tornado := run.table("pricing/tornado.csv")).empty:
        yield f"Run at the least cost, it breaks even at {tornado['break_even'][0]:z,.2f} per kg."


def _facts(run: Run, summary: Mapping[str, Any]) -> Iterator[Fact]:
    lead, per_kg = summary["mechanisms"][summary["mechanism"]], f"{run.money} per kg"
    yield Fact.of("Base price", lead, "hydrogen_price_per_kg", per_kg, 2)
    yield Fact.of("Break-even price", lead, "break_even_price_per_kg", per_kg, 2)
    for target in summary["premium"][:3]:
        name = f"Price to pay back in {target['years']} years"
        yield Fact.of(name, target, "hydrogen_price_per_kg", per_kg, 2)
    yield Fact.of("Largest demand served", summary, "largest_daily_demand_kg", "kg a day")
    yield Fact.of("CO2 avoided by vehicles", lead, "vehicles_co2_avoided_t", "t a year")
    yield from solve_facts(lead)


def _mechanisms(run: Run, summary: Mapping[str, Any]) -> Exhibit:
    rows = [
        result
        | {
            "name": words(name),
            "capacity_factor": 100 * result["capacity_factor"],
            "payback_years": "never"
            if result["payback_years"] is None
            else result["payback_years"],
            "status": STATUS[result["status"]],
        }
        for name, result in summary["mechanisms"].items()
    ]
    return table(
        "The price mechanisms",
        "",
        "pricing/operation.csv",
        pd.DataFrame(rows),
        {
            "name": ("Mechanism", 0),
            "hydrogen_price_per_kg": (f"Price, {run.money} per kg", 2),
            "capacity_factor": ("Capacity factor, %", 1),
            "blended_kg": ("Blended, kg a year", 0),
            "npv": (f"NPV, {run.money}", 0),
            "payback_years": ("Payback, years", 1),
            "status": ("Solve", 0),
        },
    )


def _years(run: Run, summary: Mapping[str, Any]) -> Exhibit:
    file, title = "pricing/premium_by_year.csv", "The price in each year of the history"
    rows, life = run.table(file), summary["premium"][0]["years"]
    if rows.empty:
        return Exhibit(title, "No other year was studied.")
    rows = rows[(rows["capital_basis"] == summary["capital_basis"]) & (rows["years"] == life)]
    year = rows["year"].astype(str)
    traces = [
        charts.bars(year, rows["base_price_per_kg"], "Base", GREY),
        charts.bars(year, rows["hydrogen_price_per_kg"], f"To pay back in {life} years", BLUE),
    ]
    chart = charts.chart(traces, "", f"{run.money} per kg", names_on="x")
    return Exhibit(title, "As if that year's prices held for the hub's life.", [file], chart=chart)


def _tornado(run: Run) -> Exhibit:
    rows, title = run.table("pricing/tornado.csv"), "What moves the break-even price"
    if rows.empty:
        return Exhibit(title, "There is no break-even price to move.")
    share, middle = f"{100 * run.config.pricing.tornado_share:g} %", rows["break_even"]
    traces = [
        charts.lying(rows["input"], rows[f"break_even_if_{side}"] - middle, f"{share} {side}", hue)
        for side, hue in (("lower", BLUE), ("higher", ORANGE))
    ]
    return Exhibit(
        title,
        f"From {middle.iloc[0]:z,.2f} {run.money} per kg, with the hub run at the least cost.",
        ["pricing/tornado.csv"],
        chart=charts.chart(
            traces, f"Change, {run.money} per kg", "", names_on="y", barmode="group"
        ),
    )


def sections(run: Run) -> list[Section]:
    return [section(run)]

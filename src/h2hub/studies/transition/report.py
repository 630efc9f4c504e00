"""The transition study: how many vehicles the grid can carry."""

from collections.abc import Iterator, Mapping
from typing import Any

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

_SUMMARY, _CARBON, _RANKING = (
    f"transition/{name}" for name in ("summary.json", "carbon.csv", "sensitivity.csv")
)
_SHOWN_PARAMETERS = 10


def section(run: Run) -> Section:
    summary = run.json(_SUMMARY)
    behind = [f"transition/{name}.csv" for name in ("capacity", "flows", "routes")]
    exhibits = [
        picture("The plan on the network", "", behind, run.files["transition/network.png"]),
        _vehicles(run),
        _zones(run, summary),
        *_budgets(run, summary),
        *([_carbon(run, summary)] if _CARBON in run else []),
        *([_ranking(run, summary)] if _RANKING in run else []),
        _limits(summary),
    ]
    return Section(
        "Transition",
        f"Off-peak electrolysis and trucking in {summary['zones']} zone(s), from "
        f"{summary['first_year']} to {summary['last_year']}. Money is in present values. The net "
        "benefit is the credit for petrol's CO2, less the cost that the vehicles add.",
        list(_answer(summary)),
        list(_facts(summary)),
        [_SUMMARY],
        exhibits,
        origin(summary),
    )


def _answer(summary: Mapping[str, Any]) -> Iterator[str]:
    money, nominal = summary["currency"], summary["deterministic"]
    if summary["vehicles"]:
        yield (
            f"The robust plan carries {summary['vehicles']:,} fuel-cell vehicles by "
            f"{summary['last_year']}, {100 * summary['penetration']:.2f} % of the fleet."
        )
    else:
        yield "The robust plan carries no fuel-cell vehicles."
    yield from unproven(summary, "plan")
    if summary["vehicles"]:
        yield (
            f"It takes {summary['electrolysis_mw']:,.0f} MW of electrolysis and "
            f"{summary['trucks']} truck(s), for a net benefit of "
            f"{amount(summary['net_benefit'], money)}."
        )
    yield f"A plan that ignored uncertainty would carry {nominal['vehicles']:,}."
    price = summary["break_even_price_per_kg"]
    yield f"An off-peak plant breaks even at {price:z,.2f} {money} per kg."


def _facts(summary: Mapping[str, Any]) -> Iterator[Fact]:
    money, last = summary["currency"], summary["last_year"]
    yield Fact.of(f"Vehicles in {last}", summary, "vehicles", "")
    yield Fact.of("Share of the fleet", summary, "penetration", "%", 2)
    yield Fact.of("Electrolysis", summary, "electrolysis_mw", "MW")
    yield Fact.of("Trucks", summary, "trucks", "")
    yield Fact.of("Net benefit", summary, "net_benefit", money)
    yield Fact.of("Protected cost, with the base load", summary, "cost", money)
    yield Fact.of("Budget of uncertainty", summary, "budget", "terms", 1)
    yield Fact.of("Chance of a higher cost, in theory", summary, "violation_probability", "%", 2)
    lasting = "Chance of a higher cost, if errors last"
    yield Fact.of(lasting, summary, "simulated_violation_lasting", "%", 2)
    yield Fact.of("Break-even price", summary, "break_even_price_per_kg", f"{money} per kg", 2)
    yield from solve_facts(summary)


def _vehicles(run: Run) -> Exhibit:
    years = run.table("transition/years.csv")
    trace = charts.bars(years["year"].astype(str), years["vehicles"])
    return Exhibit(
        "Vehicles by year",
        files=["transition/years.csv"],
        chart=charts.chart([trace], "", "Fuel-cell vehicles", names_on="x"),
    )


def _zones(run: Run, summary: Mapping[str, Any]) -> Exhibit:
    rows = run.table("transition/capacity.csv")
    return table(
        f"The zones in {summary['last_year']}",
        "",
        "transition/capacity.csv",
        rows[rows["year"] == summary["last_year"]],
        {
            "zone": ("Zone", 0),
            "electrolysis_mw": ("Electrolysis, MW", 1),
            "made_kg_per_day": ("Made, kg a day", 0),
            "vehicles": ("Vehicles", 0),
        },
    )


def _marked(rows: pd.DataFrame, note: str = "") -> str:
    count = (rows["status"] != "optimal").sum()
    return f"{note} {count} of these plans are NOT PROVEN OPTIMAL.".strip() if count else note


def _budgets(run: Run, summary: Mapping[str, Any]) -> Iterator[Exhibit]:
    rows, files = pd.DataFrame(summary["budgets"]), ["transition/budgets.csv"]
    budget, axis = rows["budget"], f"Budget, of {summary['uncertain_terms']} cost terms"
    labels = [f"{count:,} vehicles" for count in rows["vehicles"]]
    cost = charts.dots(budget, rows["cost"], joined=True, labels=labels)
    yield Exhibit(
        "What protection costs",
        _marked(rows, "The budget is the number of terms that may be at their worst at once."),
        files,
        chart=charts.chart([cost], axis, f"Protected cost, {summary['currency']}"),
    )
    chances = [
        charts.dots(budget, 100 * rows[column], name, colour, joined=True)
        for column, name, colour in (
            ("violation_probability", "In theory", GREY),
            ("simulated_violation", "Simulated", GREEN),
            ("simulated_violation_lasting", "If errors last", ORANGE),
        )
    ]
    yield Exhibit(
        "The chance that the cost is higher still",
        "The theory takes the years' errors as independent.",
        files,
        chart=charts.chart(chances, axis, "%"),
    )


def _carbon(run: Run, summary: Mapping[str, Any]) -> Exhibit:
    rows = run.table(_CARBON)
    trace = charts.dots(rows["carbon_value_per_t"], 100 * rows["penetration"], joined=True)
    return Exhibit(
        "Vehicles against the value of carbon",
        _marked(rows, "Plans that ignore uncertainty."),
        [_CARBON],
        chart=charts.chart(
            [trace],
            f"{summary['currency']} per t",
            f"Share of the fleet in {summary['last_year']}, %",
        ),
    )


def _ranking(run: Run, summary: Mapping[str, Any]) -> Exhibit:
    rows, ranking = run.table(_RANKING).head(_SHOWN_PARAMETERS), summary["sensitivity"]
    traces = [
        charts.lying(rows["parameter"], rows[column], name, colour)
        for column, name, colour in (
            ("deviation_index", "All cost", BLUE),
            ("vehicle_index", "Less the base load's", ORANGE),
        )
    ]
    rough = ", so the order is rough" if ranking["rough"] else ""
    return Exhibit(
        "The parameters that matter most",
        f"The average deviation index, from {ranking['draws']} draw(s){rough}.",
        [_RANKING],
        chart=charts.chart(traces, summary["currency"], "", names_on="y", barmode="group"),
    )


def _limits(summary: Mapping[str, Any]) -> Exhibit:
    rows = [
        [words(limit["kind"]), limit["where"], str(min(years)), str(len(years))]
        for limit in summary["binding_limits"]
        for years in [limit["years"]]
    ]
    return Exhibit(
        "Limits that bind",
        "" if rows else "None does.",
        ["transition/limits.csv"],
        ["Limit", "Where", "First in", "Years"],
        rows,
    )


def sections(run: Run) -> list[Section]:
    return [section(run)]

"""The sizing study: what to build, what it earns, and how it runs."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from h2hub.report.colours import BLUE, GREEN, GREY, ORANGE, PINK
from h2hub.report.page import charts
from h2hub.report.page.blocks import Exhibit, Fact, Run, Section, amount, listed, origin, words
from h2hub.report.page.shared import premium_table, solve_facts, unproven
from h2hub.report.rows import units_of
from h2hub.scenarios import report as scenarios
from h2hub.studies.sizing.checks import report as risk

_WEEK = 168


def section(run: Run) -> Section:
    summary, finance = run.json("sizing/summary.json"), run.json("sizing/finance.json")
    operation = run.json("sizing/operation.json")
    return Section(
        "Sizing",
        f"The equipment that does best over {summary['scenarios']} scenario(s) of "
        f"{summary['hours']:,} hours, each run with its prices and demand known in advance. "
        "Profit is after the equipment's annual capital charge.",
        list(_answer(run, summary, finance, operation)),
        list(_facts(run, summary, finance, operation["expected_year"])),
        ["sizing/summary.json", "sizing/finance.json", "sizing/operation.json"],
        [
            _streams(run, operation),
            _convergence(run, summary),
            premium_table(run, "sizing/premium.csv", run.table("sizing/premium.csv")),
            _week(run),
        ],
        origin(summary),
    )


def outcome(cost: float, money: str) -> str:
    return f"a {'loss' if cost > 0 else 'profit'} of {amount(abs(cost), money)}"


def _megawatts(run: Run, summary: Mapping[str, Any]) -> float:
    return summary["design"]["electrolysers"] * run.config.hub.electrolyser.module_mw


def _answer(
    run: Run, summary: Mapping[str, Any], finance: Mapping[str, Any], operation: Mapping[str, Any]
) -> Iterator[str]:
    money, units = run.money, units_of(summary["design"])
    units[0] += f" ({_megawatts(run, summary):g} MW)"
    outlay = amount(finance["outlay"], money)
    if not any(summary["design"].values()):
        yield "Build nothing: buying the hydrogen is the cheapest plan that was found."
    elif finance["npv"] < 0:
        yield (
            f"The best hub found does not pay back. It has {listed(units)}, for an outlay of "
            f"{outlay}."
        )
    else:
        yield f"Build {listed(units)}, for an outlay of {outlay}."
    yield from unproven(summary, "design")
    yield (
        f"It costs {amount(sum(operation['costs'].values()), money)} a year to own and run, and "
        f"after its revenue makes {outcome(summary['expected_cost'], money)} on average."
    )
    if "sizing/certificate.json" in run:
        checked = run.json("sizing/certificate.json")
        worst, best = (outcome(checked["annual_cost"][q], money) for q in ("q95", "q05"))
        yield f"Nine years in ten lie between {worst} and {best}."
        if unmet := checked["years_with_unmet_limits"]:
            yield f"In {unmet} of {checked['fresh_years']} years it cannot meet an annual limit."
    elif summary["scenarios"] > 1:
        costs = run.table("sizing/accounts.csv")["cost"]
        worst, best = outcome(costs.max(), money), outcome(costs.min(), money)
        yield f"Its scenarios range from {worst} to {best}."
    if (price := finance["break_even_price_per_kg"]) is not None:
        hydrogen = run.config.hub.hydrogen
        yield (
            f"It breaks even if vehicles pay {price:z,.2f} {money} per kg. These figures assume "
            f"that they pay {hydrogen.sale_price_per_kg:,.2f}, and that hydrogen can be bought in "
            f"at {hydrogen.purchase_price_per_kg:,.2f}."
        )
    if summary["vss"] is None:
        yield f"Planning for uncertainty has no figure. {summary['reasons'].get('vss', '')}"
    elif summary["ev_design"] == summary["design"]:
        yield "Planning for uncertainty gains nothing here: the mean year wants the same hub."
    else:
        weighted = " in risk-weighted cost" if summary["risk"]["weight"] else ""
        yield (
            f"Planning for uncertainty is worth {amount(summary['vss'], money)} a year{weighted}, "
            f"against sizing for the mean year ({listed(units_of(summary['ev_design']))})."
        )


def _facts(
    run: Run, summary: Mapping[str, Any], finance: Mapping[str, Any], year: Mapping[str, Any]
) -> Iterator[Fact]:
    money, yearly, per_kg = run.money, f"{run.money} a year", f"{run.money} per kg"
    yield Fact("Electrolysis", _megawatts(run, summary), "MW", 1)
    yield from (Fact(words(unit), count) for unit, count in summary["design"].items())
    yield Fact("Expected profit", -summary["expected_cost"], yearly)
    worst = f"{100 * (1 - summary['risk']['level']):.4g} %"
    yield Fact(f"Profit in the worst {worst} of years (CVaR)", -summary["cvar"], yearly)
    yield Fact.of("Outlay", finance, "outlay", money)
    yield Fact.of("Net present value", finance, "npv", money)
    yield Fact.of("Internal rate of return", finance, "irr", "%", 1)
    yield Fact.of("Discounted payback", finance, "payback_years", "years", 1)
    yield Fact.of("Break-even price", finance, "break_even_price_per_kg", per_kg, 2)
    yield Fact.of("Levelised cost", finance, "levelised_cost_per_kg", per_kg, 2)
    yield Fact.of("Planning for uncertainty (VSS)", summary, "vss", yearly)
    yield Fact.of("Perfect information (EVPI)", summary, "evpi", yearly)
    yield Fact("Hydrogen made", year["made_kg"] / 1000, "t a year")
    yield Fact("Hydrogen bought", year["bought_kg"] / 1000, "t a year")
    yield Fact.of("Capacity factor", year, "capacity_factor", "%", 1)
    yield Fact.of("CO2 offset", year, "co2_offset_t", "t a year")
    yield from solve_facts(summary)


def _streams(run: Run, operation: Mapping[str, Any]) -> Exhibit:
    traces = [
        charts.lying(map(words, operation[kind]), operation[kind].values(), words(kind), colour)
        for kind, colour in (("revenues", GREEN), ("costs", ORANGE))
    ]
    return Exhibit(
        "Revenues and costs",
        "The scenarios' mean, weighted by probability.",
        ["sizing/accounts.csv"],
        chart=charts.chart(traces, f"{run.money} a year", "", names_on="y", barmode="relative"),
    )


def _convergence(run: Run, summary: Mapping[str, Any]) -> Exhibit:
    steps = run.table("sizing/convergence.csv")
    if steps.empty:
        last = {"iteration": 0, "best_cost": summary["rp"], "lower_bound": summary["lower_bound"]}
        steps = pd.DataFrame([last])
    traces = [
        charts.dots(steps["iteration"], steps[column], name, colour, joined=True)
        for column, name, colour in (
            ("best_cost", "Best design so far", BLUE),
            ("lower_bound", "Proven bound", ORANGE),
        )
    ]
    return Exhibit(
        "Convergence",
        f"Method {summary['method']}. No design can cost less than the bound; a negative cost is "
        "a profit.",
        ["sizing/convergence.csv"],
        chart=charts.chart(traces, "Iteration", f"Cost, {run.money} a year"),
    )


def _week(run: Run) -> Exhibit:
    hourly = run.table("sizing/operation.csv")
    name = hourly["scenario"].iloc[0]
    year = hourly[hourly["scenario"] == name]
    week = year.iloc[max(len(year) - _WEEK, 0) // 48 * 24 :][:_WEEK]
    hour, called = week["hour"], week[week["demand_response"] > 0]
    prices = [
        charts.line(hour, week["price_per_mwh"], "Price", GREY, shape="hvh", width=1.5),
        charts.dots(called["hour"], called["price_per_mwh"], "Demand response", PINK),
    ]
    flows = [
        charts.bars(hour, week.eval(formula), label, colour)
        for formula, label, colour in (
            ("made_kg - stored_kg - blended_kg", "Straight to vehicles", BLUE),
            ("withdrawn_kg", "From the tanks", GREEN),
            ("bought_kg", "Bought", ORANGE),
            ("-stored_kg", "Into the tanks", "#8fd3bf"),
            ("-blended_kg", "Blended", "#bbbbbb"),
        )
    ]
    return Exhibit(
        "A week of operation",
        f"The middle week of the likeliest scenario, {name}. Hydrogen below zero does not go to "
        "vehicles. Drag across the chart to zoom, and double-click to return.",
        ["sizing/operation.csv"],
        chart=charts.panels(
            "Hour of the scenario",
            (f"{run.money} per MWh", 0.27, prices),
            ("kg per hour", 0.48, flows),
            ("Stock, kg", 0.25, [charts.line(hour, week["stock_kg"], colour=GREEN)]),
        ),
        wide=True,
    )


def sections(run: Run) -> list[Section]:
    return [section(run), risk.section(run), scenarios.section(run)]

"""The sizing study: what to build, what it earns, and how it runs."""

from collections.abc import Iterator

import pandas as pd

from h2hub.report import blocks
from h2hub.report.blocks import Exhibit, Fact, Figures, Part, Run, Section, amount, words
from h2hub.report.charts import BLUE, GREEN, GREY, ORANGE, PALE, PINK, SKY, Chart, Panel, Trace
from h2hub.scenarios import report as scenarios
from h2hub.studies.sizing.checks import report as checks

_FILES = [f"sizing/{name}.json" for name in ("summary", "finance", "operation")]
_SUBPROBLEMS = {"kernel": "dispatch kernel", "lp": "LPs of the Pyomo model"}
_WEEK = 168


def sections(run: Run) -> list[Section]:
    """The design, its checks and its scenarios."""
    summary, finance, operation = map(run.json, _FILES)
    own = Section(
        "Sizing",
        f"The equipment that does best over {summary['scenarios']} scenario(s) of "
        f"{summary['hours']:,} hours, each run with its prices and demand known in advance. "
        "Profit is after the equipment's annual capital charge.",
        list(_figures(run, summary, finance, operation["expected_year"])),
        _FILES,
        _exhibits(run, summary, operation),
        blocks.origin(summary),
        list(_answer(run, summary, finance, operation)),
        ["sizing.annual_limits", "sizing.min_capacity_factor"],
    )
    return [own, checks.section(run), scenarios.section(run)]


def _outcome(cost: float, money: str) -> str:
    return f"a {'loss' if cost > 0 else 'profit'} of {amount(abs(cost), money)}"


def _megawatts(run: Run, design: Part) -> float:
    return design.get("electrolysers", 0) * run.config.hub.electrolyser.module_mw


def _listed(run: Run, design: Part) -> str:
    items = []
    for key, size in zip(design, checks.sizes(design), strict=True):
        name = size.name.lower()
        if size.unit:
            items.append(f"{size.text} {size.unit} of {name}")
        else:
            power = f" ({_megawatts(run, design):g} MW)" if key == "electrolysers" else ""
            items.append(
                f"{size.text} {name.removesuffix('s') if size.value == 1 else name}{power}"
            )
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _answer(run: Run, summary: Part, finance: Part, operation: Part) -> Iterator[str]:
    money, design = run.money, summary["design"]
    hub = f"{_listed(run, design)}, for an outlay (CAPEX) of {amount(finance['outlay'], money)}"
    if not any(design.values()):
        yield "Build nothing: buying the hydrogen is the cheapest plan that was found."
    elif finance["npv"] < 0:
        yield f"The best hub found does not pay back. It has {hub}."
    else:
        yield f"Build {hub}."
    yield from blocks.unproven(summary, "design")
    yield (
        f"It costs {amount(sum(operation['costs'].values()), money)} a year to own and run, and "
        f"after its revenue makes {_outcome(summary['expected_cost'], money)} on average."
    )
    if "sizing/certificate.json" in run:
        checked = run.json("sizing/certificate.json")
        worst, best = (_outcome(checked["annual_cost"][q], money) for q in ("q95", "q05"))
        yield f"Nine years in ten lie between {worst} and {best}."
        if unmet := checked["years_with_unmet_limits"]:
            yield f"In {unmet} of {checked['fresh_years']} years it cannot meet an annual limit."
    elif summary["scenarios"] > 1:
        costs = run.table("sizing/accounts.csv")["cost"]
        worst, best = _outcome(costs.max(), money), _outcome(costs.min(), money)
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
    elif summary["ev_design"] == design:
        yield "Planning for uncertainty gains nothing here: the mean year wants the same hub."
    else:
        weighted = " in risk-weighted cost" if summary["risk"]["weight"] else ""
        yield (
            f"Planning for uncertainty is worth {amount(summary['vss'], money)} a year{weighted}, "
            f"against sizing for the mean year: {_listed(run, summary['ev_design'])}."
        )


def _figures(run: Run, summary: Part, finance: Part, year: Part) -> Figures:
    money, yearly, per_kg = run.money, f"{run.money} a year", f"{run.money} per kg"
    design = summary["design"]
    yield [Fact("Electrolysis", _megawatts(run, design), "MW", 1), *checks.sizes(design)]
    yield [Fact("Expected profit", -summary["expected_cost"], yearly)]
    worst = f"{100 * (1 - summary['risk']['level']):.4g} %"
    yield [Fact(f"Profit in the worst {worst} of years (CVaR)", -summary["cvar"], yearly)]
    if summary["risk"]["weight"]:
        yield [Fact.of("Risk-weighted cost (RP)", summary, "rp", yearly)]
    yield [Fact.of("Outlay", finance, "outlay", money, note="CAPEX")]
    yield [Fact.of("Net present value", finance, "npv", money)]
    payback = Fact.of("Discounted payback", finance, "payback_years", "years", 1)
    yield [Fact.of("Internal rate of return", finance, "irr", "%", 1), payback]
    levelised = Fact.of("Levelised cost", finance, "levelised_cost_per_kg", per_kg, 2)
    yield [Fact.of("Break-even price", finance, "break_even_price_per_kg", per_kg, 2), levelised]
    for target in finance["premium"][:3]:
        name = f"Price to pay back in {target['years']} years"
        yield [Fact.of(name, target, "hydrogen_price_per_kg", per_kg, 2)]
    if summary["ev_design"]:
        yield [Fact("Mean-value design", _listed(run, summary["ev_design"]))]
    yield from blocks.value_facts(summary, yearly)
    yield [Fact(f"Hydrogen {x}", year[f"{x}_kg"] / 1000, "t a year") for x in ("made", "bought")]
    offset = Fact.of("CO2 offset", year, "co2_offset_t", "t a year")
    yield [Fact.of("Capacity factor", year, "capacity_factor", "%", 1), offset]
    size = f"{summary['scenarios']} scenarios x {summary['hours']:,} hours"
    how = summary["method"], _SUBPROBLEMS.get(summary.get("subproblems", "")), size
    yield blocks.solve_facts(summary, ", ".join(filter(None, how)))


def _exhibits(run: Run, summary: Part, operation: Part) -> Iterator[Exhibit | Chart]:
    traces = [
        Trace("bars", [*map(words, streams)], [*streams.values()], words(kind), colour)
        for kind, colour in (("revenues", GREEN), ("costs", ORANGE))
        for streams in [operation[kind]]
    ]
    panel = Panel("", f"{run.money} a year", traces, stacked=True, horizontal=True)
    note = "The scenarios' mean, weighted by probability."
    yield Chart("Revenues and costs", note, ["sizing/accounts.csv"], [panel])
    yield _convergence(run, summary)
    yield blocks.premium_table(run, "sizing/premium.csv", run.table("sizing/premium.csv"))
    yield week(run)


def _convergence(run: Run, summary: Part) -> Chart:
    if (steps := run.table(file := "sizing/convergence.csv")).empty:
        last = {"iteration": 0, "best_cost": summary["rp"], "lower_bound": summary["lower_bound"]}
        steps = pd.DataFrame([last])
    names = {"best_cost": "Best design so far", "lower_bound": "Proven bound"}
    traces = [Trace("joined", steps["iteration"], steps[key], name) for key, name in names.items()]
    panel = Panel("Iteration", f"Cost, {run.money} a year", traces)
    note = "No design can cost less than the bound; a negative cost is a profit."
    return Chart("Convergence", f"Method {summary['method']}. {note}", [file], [panel])


def week(run: Run) -> Chart:
    """Prices, flows of hydrogen and stock in the middle week of the first scenario."""
    hourly = run.table(file := "sizing/operation.csv")
    year = hourly[hourly["scenario"] == (name := hourly["scenario"].iloc[0])]
    rows = year.iloc[max(len(year) - _WEEK, 0) // 48 * 24 :][:_WEEK]
    hour, called = rows["hour"], rows[rows["demand_response"] > 0]
    prices = [
        Trace("line", hour, rows["price_per_mwh"], "Price", GREY, step="mid"),
        Trace("dots", called["hour"], called["price_per_mwh"], "Demand response", PINK),
    ]
    direct = rows["hydrogen_demand_kg"] - rows["withdrawn_kg"] - rows["bought_kg"]
    flows = [
        Trace("bars", hour, direct, "Straight to vehicles", BLUE),
        Trace("bars", hour, rows["withdrawn_kg"], "From the tanks", GREEN),
        Trace("bars", hour, rows["bought_kg"], "Bought", ORANGE),
        Trace("bars", hour, -rows["stored_kg"], "Into the tanks", SKY),
        Trace("bars", hour, -rows["blended_kg"], "Blended", PALE),
    ]
    panels = [
        Panel("", f"{run.money} per MWh", prices),
        Panel("", "kg per hour", flows, stacked=True),
        Panel("Hour of the scenario", "Stock, kg", [Trace("line", hour, rows["stock_kg"])]),
    ]
    note = f"The middle week of the likeliest scenario, {name}."
    note += " Hydrogen below zero does not go to vehicles."
    return Chart("A week of operation", note, [file], panels)

"""The sizing study: what to build, what it earns, and how it runs."""

from collections.abc import Iterator

import pandas as pd

from h2hub.config.project import years_differ
from h2hub.finance.cash_flows import EQUIPMENT
from h2hub.finance.streams import SUPPORT
from h2hub.report import blocks
from h2hub.report.blocks import Exhibit, Fact, Figures, Part, Run, Section, words
from h2hub.report.charts import GREEN, ORANGE, Chart, Panel, Trace
from h2hub.report.rows import counted
from h2hub.scenarios import report as scenarios
from h2hub.studies.sizing.alternatives import report as alternatives
from h2hub.studies.sizing.checks import report as checks
from h2hub.studies.sizing.commitment import report as commitment
from h2hub.studies.sizing.decision import key_figures
from h2hub.studies.sizing.decision import swept as swept
from h2hub.studies.sizing.drawing import plant
from h2hub.studies.sizing.headline import Headline, listed, megawatts
from h2hub.studies.sizing.project import report as project
from h2hub.studies.sizing.week import week as week  # The plot's rule finds it here.
from h2hub.studies.sizing.week import whole_year

_FILES = [f"sizing/{name}.json" for name in ("summary", "finance", "operation")]
_SHARES = {"matched_share": "Energy matched", "curtailed_share": "Output curtailed"}
_MOST_NAMED = 12
_SUBPROBLEMS = {"kernel": "dispatch kernel", "lp": "LPs of the Pyomo model"}


def sections(run: Run) -> list[Section]:
    """The design, its checks and its scenarios."""
    summary, finance, operation = map(run.json, _FILES)
    headline = Headline(run, summary, finance, year := operation["expected_year"])
    own = Section(
        "Sizing",
        f"The equipment that does best over {counted(summary['scenarios'], 'scenario')} of "
        f"{summary['hours']:,} hours, each run with its prices and demand known in advance. "
        "Profit is after the equipment's annual capital charge.",
        list(_figures(run, summary, finance, operation)),
        _FILES,
        _exhibits(run, summary, operation),
        blocks.origin(summary),
        [
            *headline.answer(),
            *checks.answer(run),
            *commitment.answer(run),
            *alternatives.answer(run),
        ],
        ["sizing.annual_limits", "sizing.min_capacity_factor"],
        qualifiers=[*scenarios.qualifiers(run), *headline.qualifiers()],
        key_figures=list(key_figures(run, summary, finance, year)),
        diagram=plant(run, summary["design"], year, finance["purchase_is_penalty"]),
    )
    return [own, *project.sections(run), checks.section(run), scenarios.section(run)]


def _figures(run: Run, summary: Part, finance: Part, operation: Part) -> Figures:
    year = operation["expected_year"]
    money, yearly, per_kg = run.money, f"{run.money} a year", f"{run.money} per kg"
    design = summary["design"]
    yield [Fact("Electrolysis", megawatts(run, design), "MW", 1), *checks.sizes(design)]
    yield [Fact.of("Outlay", finance, "outlay", money, note="CAPEX")]
    penalty, sold = finance["purchase_is_penalty"], run.config.hub.hydrogen.sale_price_per_kg
    if finance["buying_is_an_alternative"]:
        yield from _worth(finance["above_buying"], money, " against buying")
    share = Fact.of(f"Demand {'not met' if penalty else 'bought'}", finance, "bought_share", "%", 2)
    yield [
        Fact.of("Cost per kg delivered", finance, "cost_per_kg_delivered", per_kg, 2, "real"),
        share,
    ]
    yield [
        Fact.of("Levelised cost", finance, "levelised_cost_per_kg", per_kg, 2, "real, per kg made")
    ]
    if "profit_on_power_per_kg" in finance:
        yield [
            Fact.of("Profit on power", finance, "profit_on_power_per_kg", per_kg, 2, "before tax")
        ]
        yield [
            Fact.of(
                "Cost with power at market prices",
                finance,
                "cost_per_kg_at_market_prices",
                per_kg,
                2,
            )
        ]
    if known := [key for key in _SHARES if key in operation]:
        yield [Fact.of(_SHARES[key], operation, key, "%", 1) for key in known]
    outcome, sign = checks.outcome(run)
    note = "after penalties" if penalty else "with the margin on resale" if sold else ""
    yield [Fact(f"Expected {outcome.lower()}", sign * summary["expected_cost"], yearly, note=note)]
    worst = f"{outcome} in the worst {100 * (1 - summary['risk']['level']):.4g} % of years (CVaR)"
    risk = summary["cvar"] and sign * summary["cvar"]
    yield [Fact(worst, risk, yearly, reason=summary["reasons"].get("cvar", ""))]
    if summary["risk"]["weight"]:
        yield [Fact.of("Risk-weighted cost (RP)", summary, "rp", yearly)]
    paid = run.config.finance.penalty_is_paid
    if sold and any(design.values()):
        note = note if paid or not penalty else "without penalties"
        yield from _worth(finance, money, "", f"of the whole business, {note}")
    if not (
        penalty and paid and finance["bought_share"]
    ):  # Else they are prices for paying penalties.
        yield [Fact.of("Break-even price", finance, "break_even_price_per_kg", per_kg, 2)]
        for target in finance["premium"][: 3 if sold and any(design.values()) else 0]:
            name = f"Price to pay back in {target['years']} years"
            yield [Fact.of(name, target, "hydrogen_price_per_kg", per_kg, 2)]
    if summary["ev_design"]:
        yield [Fact("Mean-value design", listed(run, summary["ev_design"]))]
    yield from blocks.value_facts(summary, yearly)
    yield [Fact(f"Hydrogen {x}", year[f"{x}_kg"] / 1000, "t a year") for x in ("made", "bought")]
    offset = Fact.of("CO2 offset", year, "co2_offset_t", "t a year")
    if year["energy_mwh"] and not year["co2_from_grid_t"] and "grid_co2" not in run.given:
        offset = Fact(offset.name, None, offset.unit, reason="It needs grid_co2.")
    yield [Fact.of("Capacity factor", year, "capacity_factor", "%", 1), offset]
    size = f"{counted(summary['scenarios'], 'scenario')} x {summary['hours']:,} hours"
    how = summary["method"], _SUBPROBLEMS.get(summary.get("subproblems", "")), size
    yield blocks.solve_facts(summary, ", ".join(filter(None, how)))


def _worth(part: Part, money: str, against: str, note: str = "") -> Figures:
    real = f"real, {note}".removesuffix(", ")
    yield [Fact.of(f"Net present value{against}", part, "npv", money, note=note)]
    yield [Fact.of(f"Internal rate of return{against}", part, "irr", "%", 1, real)]
    yield [Fact.of(f"Discounted payback{against}", part, "payback_years", "years", 1, note)]


def _exhibits(run: Run, summary: Part, operation: Part) -> Iterator[Exhibit | Chart]:
    yield from alternatives.exhibits(run)
    yield whole_year(run)
    traces = [
        Trace("bars", [*map(words, streams)], [*streams.values()], words(kind), colour)
        for kind, colour in (("revenues", GREEN), ("costs", ORANGE))
        if (streams := {name: x for name, x in operation[kind].items() if x})
    ]
    panel = Panel("", f"{run.money} a year", traces, stacked=True, horizontal=True)
    note = "The scenarios' mean, weighted by probability."
    yield Chart("Revenues and costs", note, ["sizing/accounts.csv"], [panel])
    yield _convergence(run, summary)
    yield _cash_flows(run)
    if run.config.hub.hydrogen.sale_price_per_kg:
        yield blocks.premium_table(run, "sizing/premium.csv", run.table("sizing/premium.csv"))
    yield from _power(run, operation)
    yield from commitment.exhibits(run)


def _power(run: Run, operation: Part) -> Iterator[Exhibit | Chart]:
    if "sources" not in operation:
        return
    per_mwh = f"{run.money} per MWh"
    rows = [
        x
        | {"name": name, "gwh": x["mwh"] / 1000}
        | {key: x[key] and 100 * x[key] for key in ("capacity_factor", "capture_rate")}
        for name, x in operation["sources"].items()
    ]
    columns = {
        "name": ("Source", 0),
        "mw": ("MW", 1),
        "gwh": ("GWh a year", 1),
        "capacity_factor": ("Capacity factor, %", 1),
        "cost_per_mwh": (f"Cost, {per_mwh}", 2),
        "capture_price_per_mwh": (f"Capture price, {per_mwh}", 2),
        "capture_rate": ("Capture rate, %", 1),
    }
    note = "Before curtailment. The capture price is what a source's output is worth on the market."
    yield blocks.table("Renewables", note, "sizing/operation.json", rows, columns)
    years = run.table(file := "sizing/accounts.csv")
    if len(years) > 1 and (known := [key for key in _SHARES if key in years]):
        places = years["scenario"].astype(str) if len(years) <= _MOST_NAMED else years.index + 1
        panels = [
            Panel(
                "Scenario",
                f"{_SHARES[key]}, %",
                [Trace("bars", places, (100 * years[key]).round(6))],
            )
            for key in known
        ]
        note = "Of the electrolysers' energy, and of the output on site."
        yield Chart("Matching and curtailment by scenario", note, [file], panels)


def _cash_flows(run: Run) -> Chart:
    rows = run.table(file := "sizing/cash_flows.csv")
    lines = [
        x for x in (*EQUIPMENT, "operating_cost", "revenue", *SUPPORT, "grant", "tax") if x in rows
    ]
    traces = [Trace("bars", rows["year"], rows[x] / 1e6, words(x)) for x in lines if rows[x].any()]
    panel = Panel("Year", f"Million {run.money}", traces, stacked=True)
    note = "Each year as expected" if years_differ(run.config) else "The expected year, repeated"
    note += ", in nominal money" * bool(run.config.finance.inflation)
    return Chart("Cash flows", f"{note}. Not discounted.", [file], [panel])


def _convergence(run: Run, summary: Part) -> Chart:
    if (steps := run.table(file := "sizing/convergence.csv")).empty:
        last = {"iteration": 0, "best_cost": summary["rp"], "lower_bound": summary["lower_bound"]}
        steps = pd.DataFrame([last])
    names = {"best_cost": "Best design so far", "lower_bound": "Proven bound"}
    traces = [Trace("joined", steps["iteration"], steps[key], name) for key, name in names.items()]
    panel = Panel("Iteration", f"Cost, {run.money} a year", traces)
    note = "No design can cost less than the bound; a negative cost is a profit."
    return Chart("Convergence", f"Method {summary['method']}. {note}", [file], [panel])

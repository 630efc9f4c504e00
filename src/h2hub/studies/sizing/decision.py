"""The few figures that a decision turns on: for the report's first screen, and for a sweep."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from h2hub.finance.totals import gross_cost, unmet_as_lost_sales
from h2hub.report import blocks
from h2hub.report.blocks import Fact, Part, Run
from h2hub.report.rows import counted
from h2hub.studies.sizing.checks.report import sizes
from h2hub.studies.sizing.headline import megawatts, sized_on_generated_years

_FRESH, _SIZED_ON = "sizing/certificate_years.csv", "sizing/accounts.csv"
_COST, _VALUE = "Cost per kg delivered", "Value against buying (NPV)"


def key_figures(run: Run, summary: Part, finance: Part, year: Part) -> Iterator[Fact]:
    """The outlay, the cost per kg with its range, and the value against the alternative."""
    money, cost = run.money, finance["cost_per_kg_delivered"]
    if not any(summary["design"].values()):
        return
    yield _money("Outlay (CAPEX)", finance["outlay"], money)
    spread = "" if cost is None else _range(run, summary, finance, year)
    yield Fact.of(_COST, finance, "cost_per_kg_delivered", f"{money} per kg", 2, spread)
    if finance["buying_is_an_alternative"]:
        quote, above = run.config.hub.hydrogen.purchase_price_per_kg, finance["above_buying"]
        rate = "" if above["irr"] is None else f"; IRR {100 * above['irr']:z.1f} %"
        yield _money(_VALUE, above["npv"], money, f"buying at {quote:,.2f} {money} per kg{rate}")
    else:
        remedy = "It needs the price of bought hydrogen: hub.hydrogen.purchase_price_per_kg."
        if "hub.hydrogen.purchase_price_per_kg" in run.given:
            remedy = "Buying is no alternative in this case."
        yield Fact(_VALUE, None, reason=remedy)


def _money(name: str, value: float, money: str, note: str = "") -> Fact:
    if abs(value) < 1e6:
        return Fact(name, value, money, note=note)
    return Fact(name, value / 1e6, f"million {money}", 2, note=note)


def _range(run: Run, summary: Part, finance: Part, year: Part) -> str:
    """The headline cost, moved by as much as single years differ from the expected one."""
    if summary["cvar"] is None:
        return "no range: these scenarios give no figure of risk"
    fresh = _FRESH in run and sized_on_generated_years(run)
    years = run.table(_FRESH if fresh else _SIZED_ON)
    if "demand_kg" not in years:
        return ""

    def per_kg(x: Any) -> Any:
        if finance["purchase_is_penalty"]:  # The cost per kg never holds it, paid or not.
            x = unmet_as_lost_sales(x, run.config.hub)
        return gross_cost(x) / np.where(x["demand_kg"] > 0, x["demand_kg"], np.nan)

    costs = (finance["cost_per_kg_delivered"] + per_kg(years) - per_kg(year)).dropna()
    low, high = costs.quantile([0.05, 0.95] if fresh else [0, 1])
    over = "in nine years of ten" if fresh else f"over {counted(len(costs), 'scenario')}"
    return f"{low:z,.2f} to {high:z,.2f} {over}"


def swept(run: Run) -> Iterator[Fact]:
    """A sweep's columns."""
    summary, finance = run.json("sizing/summary.json"), run.json("sizing/finance.json")
    design, money = summary["design"], run.money
    yield Fact.of(_COST, finance, "cost_per_kg_delivered", f"{money} per kg", 2)
    yield Fact("Electrolysis", megawatts(run, design), "MW", 1)
    yield from sizes({key: size for key, size in design.items() if key != "electrolysers"})
    yield Fact("Outlay", finance["outlay"] / 1e6, f"million {money}", 2)
    if finance["buying_is_an_alternative"]:
        npv = finance["above_buying"]["npv"] / 1e6
        yield Fact("NPV against buying", npv, f"million {money}", 2)
    short = "not met" if finance["purchase_is_penalty"] else "bought"
    yield Fact.of(f"Demand {short}", finance, "bought_share", "%", 2)
    yield Fact("Solve", blocks.STATUS[summary["status"]])

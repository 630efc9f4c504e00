"""The pricing study: what a given hub must be paid."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from h2hub.report import blocks, defaults
from h2hub.report.blocks import Exhibit, Fact, Figures, Part, Run, Section, number, words
from h2hub.report.charts import BLUE, GREY, ORANGE, Chart, Panel, Trace
from h2hub.report.rows import counted
from h2hub.studies.pricing.scope import left_out

_SUMMARY, _HOURLY, _TORNADO = "pricing/summary.json", "pricing/operation.csv", "pricing/tornado.csv"
_BASES = {"present_value": BLUE, "sum_of_charges": ORANGE}
_OTHER_PRICES = (
    "{demand_response_rate_per_mwh:z,.2f} per MWh curtailed and "
    "{carbon_price_per_t:z,.2f} per tonne of CO2"
)


def sections(run: Run) -> list[Section]:
    """The one section of this study."""
    summary = run.json(_SUMMARY)
    size = f"{run.config.pricing.electrolysers * run.config.hub.electrolyser.module_mw:g} MW"
    introduction = f"A hub of a given size, {size}, under each way of setting its price."
    figures, answer = list(_figures(run, summary)), list(_answer(run, summary, f"A {size} hub"))
    exhibits, data = _exhibits(run, summary), blocks.origin(summary)
    unset = [*left_out(run.config), *_defaults(run, summary)]
    return [
        Section(
            "Pricing", introduction, figures, [_SUMMARY], exhibits, data, answer, qualifiers=unset
        )
    ]


def _defaults(run: Run, summary: Part) -> Iterator[str]:
    settings = run.config.pricing
    rules = {"pricing.electrolysers": counted(settings.electrolysers, "module")}
    if not settings.demand.path:
        rules["pricing.demand.busiest_day_kg"] = (
            f"{settings.demand.busiest_day_kg:,.0f} kg on the busiest day"
        )
    rules, prices = defaults.contracts(run, summary["called_hours"] > 0, rules)
    hydrogen, booster = run.config.hub.hydrogen, settings.booster
    if summary["mechanism"] == "market_price":
        prices["hub.hydrogen.sale_price_per_kg"] = f"sales at {hydrogen.sale_price_per_kg:g} per kg"
    if summary["mechanisms"][summary["mechanism"]].get("bought_kg"):
        prices["hub.hydrogen.purchase_price_per_kg"] = (
            f"purchases at {hydrogen.purchase_price_per_kg:g} per kg"
        )
    if booster.purchase_price is None:  # No preset has a booster of its own.
        prices["pricing.booster.capital_per_year"] = (
            f"{booster.capital_per_year:,.0f} a year for a booster, a figure in 2012 CAD"
        )
    return defaults.unset(run, rules, prices)


def _answer(run: Run, summary: Part, hub: str) -> Iterator[str]:
    lead, target = summary["mechanisms"][summary["mechanism"]], summary["premium"][0]
    if lead["break_even_price_per_kg"] is None:
        yield f"{hub} has no break-even price. {lead['reasons']['break_even_price_per_kg']}"
    else:
        price = f"{lead['break_even_price_per_kg']:z,.2f} {run.money} per kg"
        yield f"{hub} breaks even at {price}."
    yield from blocks.terms(run)
    yield from blocks.unproven(lead, "operation")
    yield target.get("reason") or (
        f"To pay back in {target['years']} years it must get "
        f"{target['hydrogen_price_per_kg']:z,.2f} {run.money} per kg, "
        f"{_OTHER_PRICES.format(**target)}."
    )
    yield f"These follow the {words(summary['mechanism']).lower()} mechanism."
    if not (moves := run.table(_TORNADO)).empty:
        yield f"Run at the least cost, it breaks even at {moves['break_even'][0]:z,.2f} per kg."


def _figures(run: Run, summary: Part) -> Figures:
    lead, per_kg = summary["mechanisms"][summary["mechanism"]], f"{run.money} per kg"
    yield [Fact("Year", f"{summary['first_day']} to {summary['last_day']}")]
    even = Fact.of("Break-even price", lead, "break_even_price_per_kg", per_kg, 2)
    yield [Fact.of("Base price", lead, "hydrogen_price_per_kg", per_kg, 2), even]
    for target in summary["premium"][:3]:
        name = f"Price to pay back in {target['years']} years"
        others = "" if target.get("reason") else f"with {_OTHER_PRICES.format(**target)}"
        yield [Fact.of(name, target, "hydrogen_price_per_kg", per_kg, 2, others)]
    yield [Fact.of("Largest demand served", summary, "largest_daily_demand_kg", "kg a day")]
    yield [Fact.of("CO2 avoided by vehicles", lead, "vehicles_co2_avoided_t", "t a year")]
    yield blocks.solve_facts(lead)
    rows = [
        result
        | {"name": words(name), "running": 100 * result["capacity_factor"]}
        | {"status": blocks.STATUS[result["status"]]}
        | ({"payback_years": "never"} if result["payback_years"] is None else {})
        for name, result in summary["mechanisms"].items()
    ]
    columns = {
        "name": ("Mechanism", 0),
        "hydrogen_price_per_kg": (f"Price, {per_kg}", 2),
        "running": ("Capacity factor, %", 1),
        "blended_kg": ("Blended, kg a year", 0),
        "npv": (f"NPV, {run.money}", 0),
        "payback_years": ("Payback, years", 1),
        "status": ("Solve", 0),
    }
    note = f"The other figures are built on the {words(summary['mechanism']).lower()} mechanism."
    note += " A tariff that passes costs through gives no incentive to save."
    yield blocks.table("The price mechanisms", note, _HOURLY, rows, columns)


def _exhibits(run: Run, summary: Part) -> Iterator[Exhibit | Chart]:
    rows = run.table(file := "pricing/premium.csv")
    yield blocks.premium_table(run, file, rows[rows["mechanism"] == summary["mechanism"]])
    yield from (years(run), tornado(run))


def _weeks(run: Run) -> Iterator[tuple[str, Any]]:
    """Each mechanism's hours, grouped by week; a last part week joins the one before it."""
    for name, own in run.table(_HOURLY).groupby("mechanism", sort=False):
        week = 1 + np.minimum(np.arange(len(own)) // 168, 51)
        yield words(name), own.select_dtypes("number").groupby(week)


def energy(run: Run) -> Chart:
    """Each week's mean power and price."""
    by_week, by_price = [], []
    for name, weeks in _weeks(run):
        mean = weeks.mean()
        by_week.append(Trace("line", mean.index, mean["energy_mwh"], name))
        by_price.append(Trace("dots", mean["price_per_mwh"], mean["energy_mwh"], size=4))
    power, price = "Mean electrolyser power, MW", f"The week's mean price, {run.money} per MWh"
    prices = Panel("Week", price, [Trace("line", mean.index, mean["price_per_mwh"], "", GREY)])
    panels = [Panel("Week", power, by_week), prices, Panel(price, power, by_price)]
    return Chart("Weekly energy use and price", "", [_HOURLY], panels, 3)


def pipeline(run: Run) -> Chart:
    """Each week's mean and highest share of hydrogen in the gas."""
    means, highest = [], []
    for name, weeks in _weeks(run):
        share = 100 * weeks["pipeline_mole_fraction"].agg(["mean", "max"])
        means.append(Trace("line", share.index, share["mean"], name))
        highest.append(Trace("line", share.index, share["max"]))
    panels = [Panel("", "Mean, mol %", means), Panel("Week", "Highest hour, mol %", highest)]
    note = f"The limit is {100 * run.config.hub.blending.max_mole_fraction:g} mol %."
    return Chart("Hydrogen's share in the pipeline", note, [_HOURLY], panels)


def cash_flow(run: Run) -> Chart:
    """The discounted cash so far, on each capital basis."""
    flows, panels = run.table(file := "pricing/cash_flows.csv"), []
    for basis in _BASES:
        traces = []
        for name, result in run.json(_SUMMARY)["mechanisms"].items():
            own = flows[flows["mechanism"] == name]
            year, more = own["year"], result["bases"][basis]["outlay"] + own["outlay"].sum()
            flow = own["cumulative_discounted"] - more
            traces.append(Trace("line", year, flow / 1e6, words(name)))
        traces.append(Trace("line", year, 0 * year, colour=GREY, width=0.8))
        panels.append(Panel("Year", f"Million {run.money}", traces, _outlay(basis)))
    return Chart("Cumulative discounted cash flow", "", [file], panels, 2)


def _outlay(basis: str) -> str:
    return f"Outlay (CAPEX): {words(basis).lower()}"


def premium(run: Run) -> Chart:
    """Each price at its base, and for each target life on each capital basis."""
    summary, panels = run.json(_SUMMARY), []
    bases = summary["mechanisms"][summary["mechanism"]]["bases"]
    lives = [str(target["years"]) for target in summary["premium"]]
    for key, heading in blocks.premium_prices(run.money).items():
        bars = [(["Base"], [summary["base_prices"][key]], "Base", GREY)]
        for basis, colour in _BASES.items():
            bars.append((lives, [x[key] for x in bases[basis]["premium"]], _outlay(basis), colour))
        traces = [
            Trace("bars", *x, labels=[number(p, 1 + ((p or 0) < 10)) for p in x[1]]) for x in bars
        ]
        panels.append(Panel("Years to pay back", heading, traces))
    title = f"Base and premium prices under the {words(summary['mechanism']).lower()} mechanism"
    return Chart(title, "", [_SUMMARY], panels, 3)


def tornado(run: Run) -> Chart:
    """The change in the break-even price with each input lower and higher."""
    rows, title = run.table(_TORNADO), "What moves the break-even price"
    if rows.empty:
        return Chart(title, "There is no break-even price to move.", [], [])
    share, middle = f"{100 * run.config.pricing.tornado_share:g} %", rows["break_even"]
    inputs = rows["input"].map(words)
    traces = [
        Trace("bars", inputs, rows[f"break_even_if_{side}"] - middle, f"{share} {side}")
        for side in ("lower", "higher")
    ]
    panel = Panel("", f"Change, {run.money} per kg", traces, horizontal=True)
    note = f"From {middle[0]:z,.2f} {run.money} per kg, with the hub run at the least cost."
    return Chart(title, note, [_TORNADO], [panel])


def trade(run: Run) -> Chart:
    """The hydrogen price for the shortest target life, at other values of the other two."""
    rows, headings = run.table(file := "pricing/trade.csv"), blocks.premium_prices(run.money)
    (hydrogen, response, carbon), life = headings, rows["years"].min()
    traces = [
        Trace("joined", own[response], own[hydrogen], f"Carbon at {price:g} {run.money} per t")
        for price, own in rows[rows["years"] == life].groupby(carbon)
    ]
    panels = [Panel(headings[response], headings[hydrogen], traces)] if traces else []
    note = f"In {life:g} years." if traces else "There are none."
    return Chart("Prices that make NPV zero", note, [file], panels)


def years(run: Run) -> Chart:
    """The base price and the price for each target life, in each year of the history."""
    rows, title = run.table(file := "pricing/premium_by_year.csv"), "The price in each year"
    if rows.empty:
        return Chart(title, "No other year was studied.", [], [])
    rows = rows[rows["capital_basis"] == run.json(_SUMMARY)["capital_basis"]]
    traces = []
    for life, own in rows.groupby("years"):
        year, name = own["year"].astype(str), f"To pay back in {life} years"
        traces.append(Trace("joined", year, own["hydrogen_price_per_kg"], name))
    traces.append(Trace("joined", year, own["base_price_per_kg"], "Base", GREY, dotted=True))
    panel = Panel("", f"Hydrogen, {run.money} per kg", traces)
    note = "As if the prices of that year of the history held for the hub's life."
    return Chart(title, note, [file], [panel], unproven=blocks.any_unproven(rows))

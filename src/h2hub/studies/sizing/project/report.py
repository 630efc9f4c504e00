"""The report's part on the plant's life: its loan, certification, risks and costs per kg."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from h2hub.config.project import years_differ
from h2hub.finance.certification import credit_per_kg, threshold
from h2hub.finance.streams import label
from h2hub.report import blocks
from h2hub.report.blocks import Exhibit, Fact, Figures, Part, Run, Section, amount, number
from h2hub.report.charts import BLUE, GREEN, GREY, ORANGE, RED, Chart, Panel, Trace, histogram
from h2hub.report.rows import counted
from h2hub.studies.sizing.headline import listed

_FINANCE, _LIVES, _NEIGHBOURS = (f"sizing/{x}.json" for x in ("finance", "lives", "neighbours"))
_YEARS, _DEBT, _PARTS, _TORNADO, _WORKBOOK = (
    *(f"sizing/{x}.csv" for x in ("years", "debt", "cost_parts", "tornado")),
    "sizing/finance.xlsx",
)
_LEVELS = {
    "redrawn": "Price levels are drawn anew each year, so dear and cheap years average out.",
    "persistent": "Each life keeps one level of power prices throughout.",
}
_TARGETS = {
    "npv_zero": "An NPV of zero",
    "cover_ratio": "The cover ratio in every year",
    "equity_return": "The return on equity",
}
# Another design is named in the answer if it gains this share of the outlay.
_MATERIAL = 0.005
_SOME = 5e-5
_WIDEST = 12


def sections(run: Run) -> Iterator[Section]:
    """Without any of its settings, it has only the charts of the cost per kg."""
    if _PARTS not in run:
        return
    finance = run.json(_FINANCE)
    yield Section(
        "Project finance",
        "The plant over its life. Figures are after tax, and are real, in the money of year 0, "
        "unless they are marked nominal. The workbook has them as formulas.",
        list(_figures(run, finance)),
        [name for name in (_WORKBOOK, _LIVES, _NEIGHBOURS) if name in run],
        _exhibits(run),
        blocks.origin(finance),
        list(_answer(run, finance)),
        qualifiers=list(_qualifiers(run, finance)),
    )


def _sold(run: Run) -> bool:
    return bool(run.config.hub.hydrogen.sale_price_per_kg)


def _figures(run: Run, finance: Part) -> Figures:
    money, per_kg, settings = run.money, f"{run.money} per kg", run.config.finance
    if settings.inflation:
        rates = finance["discount_rate"]
        yield [Fact.of(f"Discount rate, {x}", rates, x, "%", 2) for x in ("real", "nominal")]
        for name, key, *shown in (
            ("Cost per kg delivered", "cost_per_kg_delivered", per_kg, 2),
            ("Levelised cost", "levelised_cost_per_kg", per_kg, 2),
            *[("Internal rate of return", "irr", "%", 1)] * _sold(run),
        ):
            yield from _both_terms(name, finance, key, *shown)
    over = f"of {counted(finance['scenarios'], 'scenario')}"
    if (debt := finance.get("debt")) and _sold(run):
        share = Fact.of("Of the outlay less grants", debt, "share", "%", 1)
        yield [Fact.of("Loan", debt, "loan", money, note="nominal"), share]
        name = "Largest loan that a P90 year carries"
        yield [Fact.of(name, debt, "largest_loan_at_p90", money, note=over)]
        yield [Fact.of("Least debt service cover", debt, "least_cover", "", 2, "expected")]
        yield [Fact.of("Least cover in a P90 year", debt, "least_cover_at_p90", "", 2)]
        yield from _both_terms("Equity IRR", debt, "equity_irr", "%", 1)
    yield from ([fact] for fact in _certification(run, over))
    if _NEIGHBOURS in run:
        others = run.json(_NEIGHBOURS)
        note = f"the best of {others['compared']} others"
        yield [Fact.of("NPV left to another design", others, "npv_left", money, note=note)]
    if _LIVES in run:
        yield from _lives(run, run.json(_LIVES))


def _both_terms(name: str, part: Part, key: str, *shown: Any) -> Figures:
    yield [Fact.of(f"{name}, real", part, key, *shown)]
    yield [Fact.of(f"{name}, nominal", part, f"{key}_nominal", *shown)]


def _certified_years(run: Run) -> Any:
    """The rows of years.csv in which hydrogen is made under a scheme; None without any."""
    if _YEARS not in run or "co2_kg_per_kg" not in (years := run.table(_YEARS)):
        return None
    return years[years["made_kg"] > 0] if years["made_kg"].any() else None


def _qualifying(years: Any) -> float:
    return float(100 * np.average(years["certified_share"], weights=years["made_kg"]))


def _credited(run: Run, years: Any) -> tuple[Any, float | None]:
    """The years of the tax credit's term, and its mean per kg in them."""
    term = years[years["operating_year"] <= run.config.subsidy.tax_credit.years]
    paid = run.config.certification.scheme == "45v" and len(term)
    return term, term["tax_credit"].sum() / term["made_kg"].sum() if paid else None


def _certification(run: Run, over: str) -> Iterator[Fact]:
    if (years := _certified_years(run)) is None:
        return

    def chance(name: str, values: Any) -> Fact:
        return Fact(name, 100 * values.max(), "%", 1, note=f"in the worst year, {over}")

    yield Fact(
        "CO2 in the worst year", years["co2_kg_per_kg"].max(), "kg per kg", 2, note="expected"
    )
    yield Fact("Hydrogen that qualifies", _qualifying(years), "%", 1)
    yield chance("Chance that a year misses the threshold", years["chance_above_threshold"])
    if run.config.certification.scheme == "rfnbo":
        yield chance("Chance that a month or an hour does", years["chance_of_a_failed_batch"])
    term, credit = _credited(run, years)
    if credit is not None:
        yield Fact("Tax credit", credit, f"{run.money} per kg", 2, note="real, over its term")
        yield chance("Chance of missing its top tier", term["chance_below_top_tier"])


def _lives(run: Run, lives: Part) -> Figures:
    money, per_kg, sold = run.money, f"{run.money} per kg", _sold(run)
    chances = {
        "chance_of_loss": "Chance of a loss" * sold,
        "chance_buying_is_better": "Chance that buying is better",
        "chance_of_breach": "Chance of breaching the cover ratio" * sold,
        "chance_of_cover_below_one": "Chance of a cover below 1" * sold,
        "chance_of_a_year_above_threshold": "Chance of any year above the threshold",
    }
    for key, name in chances.items():
        if name and key in lives:
            yield [Fact.of(name, lives, key, "%", 1, "over a life")]
    shown = {
        "npv": (f"NPV, {money}" * sold, 1, 0),
        "npv_above_buying": (f"NPV against buying, {money}", 1, 0),
        "irr": ("IRR, real, %" * sold, 100, 1),
        "equity_irr_nominal": ("Equity IRR, nominal, %" * sold, 100, 1),
        "least_cover": ("Least debt service cover" * sold, 1, 2),
        "cost_per_kg_delivered": (f"Cost delivered, real, {per_kg}", 1, 2),
        "levelised_cost_per_kg": (f"Levelised cost, real, {per_kg}", 1, 2),
    }
    rows = [
        [name, *(number(x and factor * x, n) for x in map(lives[key].get, ("p10", "p50", "p90")))]
        for key, (name, factor, n) in shown.items()
        if name and key in lives
    ]
    note = f"Nine lives in ten do better than P90. {_LEVELS[lives['price_levels']]}"
    for kind, text in (
        ("none", "no IRR"),
        ("several", "several IRRs, of which the highest counts"),
    ):
        if sold and (share := lives["irr"][f"share_with_{kind}"]):
            note += f" {100 * share:.1f} % have {text}."
    title = f"Over {lives['lives']:,} lives"
    yield Exhibit(title, note, ["sizing/lives.csv"], ["", "P10", "P50", "P90"], rows)
    levers = {"hydrogen_price_per_kg": "Sale price", "premium_per_kg": "Or premium"}
    levels = [(lever, level) for lever in levers for level in ("p50", "p90")]
    rows = [
        [_TARGETS[x["target"]], *(number(x[lever][level], 2) for lever, level in levels)]
        for x in lives["targets"]
    ]
    note = (
        f"In {per_kg} in year 0, for half of the lives and for nine in ten. The premium runs for "
        f"{run.config.subsidy.years} years, beside today's sale price; a dash means that it "
        "cannot reach the target, and one below zero that none is needed."
    )
    headings = ["", *(f"{levers[lever]}, {level.upper()}" for lever, level in levels)]
    yield Exhibit("Prices that meet each target", note, [_LIVES], headings, rows)


def _answer(run: Run, finance: Part) -> Iterator[str]:
    def money(value: float) -> str:
        return amount(value, run.money)

    if _NEIGHBOURS in run:
        others = run.json(_NEIGHBOURS)
        if others["npv_left"] > _MATERIAL * finance["outlay"]:
            risk = " That leaves out the weight on risk." * bool(run.config.sizing.risk.weight)
            yield (
                f"Over the whole life another design is worth {money(others['npv_left'])} more "
                f"(NPV): {listed(run, others['best_design'])}.{risk} To appraise it, give those "
                "sizes as the least and the most, as in hub.electrolyser.min_units and max_units."
            )
    if _LIVES in run:
        lives = run.json(_LIVES)
        cost, over = lives["cost_per_kg_delivered"], f"Over {lives['lives']:,} lives"
        if _sold(run):
            yield (
                f"{over}, the business's NPV is {money(lives['npv']['p50'])} at P50 and "
                f"{money(lives['npv']['p90'])} at P90, and "
                f"{_per_cent(lives['chance_of_loss'])} make a loss."
            )
        elif cost["p90"] is not None:
            yield (
                f"{over}, hydrogen costs {cost['p50']:z,.2f} {run.money} per kg (real) at P50, and "
                f"{cost['p90']:z,.2f} at P90."
            )
    if (debt := finance.get("debt")) and _sold(run) and debt["least_cover"] is not None:
        yield from _about_loan(run, debt)
    if (years := _certified_years(run)) is not None:
        yield from _about_scheme(run, years)


def _per_cent(share: float) -> str:
    """A small chance is not rounded to none, nor a large one to all."""
    return f"{round(100 * share, 0 if 0.01 <= share <= 0.99 else 2):g} %"


def _about_loan(run: Run, debt: Part) -> Iterator[str]:
    asked = run.config.debt.cover_ratio
    short = f", which is below the {asked:g} asked for" * (debt["least_cover"] < asked - 1e-9)
    yield (
        f"A loan of {amount(debt['loan'], run.money)} is covered {debt['least_cover']:z.2f} times "
        f"in the tightest expected year{short}."
    )
    if (largest := debt["largest_loan_at_p90"]) is not None:
        carried = f"at most {amount(largest, run.money)}" if largest else "no loan"
        yield (
            f"In a P90 year its cover falls to {debt['least_cover_at_p90']:z.2f}, and at a cover "
            f"of {asked:g} such years carry {carried}."
        )
    if _LIVES in run and (lives := run.json(_LIVES))["chance_of_breach"]:
        yield (
            f"In {_per_cent(lives['chance_of_breach'])} of lives some year's cover is below "
            f"{asked:g}, and in {_per_cent(lives['chance_of_cover_below_one'])} below 1."
        )


def _about_scheme(run: Run, years: Any) -> Iterator[str]:
    config, credit = run.config, run.config.subsidy.tax_credit
    worst = years.loc[years["certified_share"].idxmin()]
    if worst["certified_share"] < 1 - 10 * _SOME:
        yield (
            f"Over the life {_qualifying(years):.1f} % of the hydrogen qualifies, and in "
            f"{worst['calendar_year']} {100 * worst['certified_share']:.1f} %."
        )
    if (worst := years.loc[years["chance_above_threshold"].idxmax()])["chance_above_threshold"]:
        yield (
            f"In {worst['calendar_year']} there is a chance of "
            f"{_per_cent(worst['chance_above_threshold'])} that the year's hydrogen exceeds the "
            f"threshold of {threshold(config.certification, credit):g} kg of CO2 per kg."
        )
    if (earned := _credited(run, years)[1]) is not None:
        top = credit.cash_share * credit_per_kg(0, credit)
        yield f"The tax credit brings {earned:,.2f} {run.money} per kg, of at most {top:,.2f}."


def _qualifiers(run: Run, finance: Part) -> Iterator[str]:
    config = run.config
    if years_differ(config):
        yield (
            "Sizing's figures for a year are those of the new plant at the prices of year 0, "
            "without subsidies for a term. NPV, IRR and costs per kg count every year of the life."
        )
    if _LIVES in run:
        yield f"{_LEVELS[config.lives.price_levels][:-1]} (lives.price_levels)."
    short = finance["purchase_is_penalty"] and finance["bought_share"] >= _SOME
    if short and _sold(run) and (config.debt.share or _LIVES in run or _NEIGHBOURS in run):
        yield (
            f"NPV, returns and cover count the penalty for unmet demand as paid: "
            f"{config.hub.hydrogen.purchase_price_per_kg:g} per kg "
            "(hub.hydrogen.purchase_price_per_kg)."
        )
    if config.debt.share and not _sold(run):
        yield (
            "Without hub.hydrogen.sale_price_per_kg nothing covers the loan. Set it, or set "
            "lives.count for the price that would."
        )
    years, matching = _certified_years(run), config.matching
    if years is not None and (matching.period == "none" or matching.min_share < 1):
        term, credit = _credited(run, years)
        if years["failed_share"].any() or (
            credit is not None and term["chance_below_top_tier"].any()
        ):
            yield (
                "The plant is not run to keep below a month's or a year's CO2 threshold. Hold it "
                "there with renewables, matching.period and matching.min_share."
            )
    if config.certification.scheme != "none":
        yield "The share that qualifies is an estimate from a model, and no certification."


def _exhibits(run: Run) -> Iterator[Exhibit | Chart]:
    if len(run.table(_PARTS)):
        yield from (waterfall(run), tornado(run))
    if _DEBT in run and _sold(run):
        yield _cover(run)
    if _LIVES in run:
        key, title = ("npv", f"NPV, million {run.money}")
        if not _sold(run):
            key, title = "cost_per_kg_delivered", f"Cost delivered, real {run.money} per kg"
        values = run.table(file := "sizing/lives.csv")[key].dropna() / (1e6 if _sold(run) else 1)
        panel = histogram(title, "Lives", {"": values.to_numpy()})
        yield Chart("Whole lives", _LEVELS[run.config.lives.price_levels], [file], [panel])
    if _YEARS in run:
        yield _years(run)
    if _NEIGHBOURS in run:
        rows = run.table(file := "sizing/neighbours.csv")
        columns = {"design": ("Design", 0)}
        for key in run.json(_NEIGHBOURS)["best_design"]:
            name, unit = blocks.with_unit(key)
            columns[key] = f"{name}, {unit}".removesuffix(", "), int(bool(unit))
        columns["npv_gain"] = f"NPV above the chosen one, {run.money}", 0
        note = "Sizing sees the new plant at the prices of year 0, without subsidies for a term."
        note += " A rough figure comes from a few years dispatched as one."
        rows["design"] += np.where(rows["rough"], " (rough)", "")
        yield blocks.table("Other designs over the whole life", note, file, rows, columns)


def _words(key: str) -> str:
    """A part of the cost, or an input."""
    if key.endswith("_per_mw"):
        return f"{label(key.removesuffix('_per_mw'))} output"
    if key.endswith("_capital"):
        return f"{_words(key.removesuffix('_capital'))}, CAPEX"
    names = {"energy_kwh_per_kg": "kWh per kg", "upkeep": "Upkeep (fixed O&M)"}
    return names.get(key) or label(key.removesuffix("_mw"))


def waterfall(run: Run) -> Chart:
    """The parts of the cost per kg, each starting where the last one ends."""
    rows = run.table(_PARTS)
    rows = rows.iloc[np.argsort(rows["cost_per_kg"].to_numpy(float) < 0, kind="stable")]
    parts = rows["cost_per_kg"].to_numpy(float)
    names = [f"{_words(key)}: {x:z,.2f}" for key, x in zip(rows["part"], parts, strict=True)]
    starts, costs, total = np.cumsum(parts) - parts, int((parts >= 0).sum()), parts.sum()
    traces = [
        Trace("bars", names[part], parts[part], name, colour, low=starts[part])
        for part, name, colour in (
            (slice(costs), "Cost", ORANGE),
            (slice(costs, None), "Income", GREEN),
        )
        if names[part]
    ]
    traces.append(Trace("bars", [f"Cost per kg: {total:z,.2f}"], [total], "Total", BLUE, low=[0]))
    panel = Panel("", f"Real {run.money} per kg delivered", traces, stacked=True, horizontal=True)
    note = "Levelised over the life. Equipment counts its upkeep and replacements."
    return Chart("The parts of the cost per kg", note, [_PARTS], [panel])


def tornado(run: Run) -> Chart:
    """The inputs that move the cost per kg most."""
    rows = run.table(_TORNADO)[:_WIDEST]
    moved = zip(rows["input"], rows["moved_by"], strict=True)
    prices = {"electricity": "Market price of power", "power_contracts": "Contract price of power"}
    names = [f"{prices.get(key) or _words(key)} ±{100 * by:g} %" for key, by in moved]
    middle = rows["cost_per_kg"]
    traces = [
        Trace("bars", names, rows[f"cost_if_{way}"] - middle, f"Input {way}", colour)
        for way, colour in (("lower", BLUE), ("higher", ORANGE))
    ]
    title = f"Change from {middle.mean():z,.2f} {run.money} per kg, real"
    note = "Each input is moved alone, with the design held. Prices, costs and rates also hold the"
    note += " schedule, which an operator could improve on."
    panel = Panel("", title, traces, stacked=True, horizontal=True)
    return Chart("What moves the cost per kg", note, [_TORNADO], [panel])


def _cover(run: Run) -> Chart:
    rows = run.table(_DEBT).dropna(subset="cover")
    names = {"cover": "Expected year", "cover_at_p90": "P90 year"}
    traces = [
        Trace("joined", rows["year"], rows[key], x) for key, x in names.items() if key in rows
    ]
    asked = np.full(len(rows), run.config.debt.cover_ratio)
    traces.append(Trace("line", rows["year"], asked, "Asked for", RED, dotted=True))
    note = "Years count from the start of construction. " * bool(
        run.config.finance.construction_years
    )
    note += "Cash after tax and after a reserve for replacements, over the loan's payments."
    return Chart("Debt service cover", note, [_DEBT], [Panel("Year", "Cover ratio", traces)])


def _years(run: Run) -> Chart:
    rows = run.table(_YEARS)
    year = rows["operating_year"]
    panels = [
        Panel("", "kWh per kg", [Trace("joined", year, rows["energy_kwh_per_kg"], colour=GREY)]),
        Panel("", "Made, t", [Trace("joined", year, rows["made_kg"] / 1000, colour=GREY)]),
    ]
    if "co2_kg_per_kg" in rows:
        most = np.full(
            len(rows), threshold(run.config.certification, run.config.subsidy.tax_credit)
        )
        co2 = Trace("joined", year, rows["co2_kg_per_kg"], "CO2", BLUE)
        shares = {
            "certified_share": ("Qualifies", GREEN),
            "chance_above_threshold": ("Chance that the year misses the threshold", ORANGE),
        }
        panels += [
            Panel(
                "",
                "kg of CO2 per kg",
                [co2, Trace("line", year, most, "Threshold", RED, dotted=True)],
            ),
            Panel(
                "", "%", [Trace("joined", year, 100 * rows[key], *x) for key, x in shares.items()]
            ),
        ]
    panels[-1] = Panel("Year of operation", panels[-1].y_title, panels[-1].traces)
    note = "The scenarios' mean, with each year's equipment and rules."
    return Chart("The years of the life", note, [_YEARS], panels)

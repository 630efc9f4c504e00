"""The report on the loan."""

from collections.abc import Iterator

import numpy as np

from h2hub.report.blocks import Fact, Figures, Part, Run, amount
from h2hub.report.charts import RED, Chart, Panel, Trace
from h2hub.report.rows import counted
from h2hub.studies.sizing.project.report.shared import (
    DEBT,
    LIVES,
    SOME,
    among,
    both_terms,
    per_cent,
    sells,
)


def figures(run: Run, finance: Part) -> Figures:
    """Its size, its cover and the owners' return."""
    money, over = run.money, among(finance)
    if (debt := finance.get("debt")) and sells(run):
        share = Fact.of("Of the outlay less grants", debt, "share", "%", 1)
        yield [Fact.of("Loan", debt, "loan", money, note="nominal"), share]
        name = "Largest loan that a P90 year carries"
        yield [Fact.of(name, debt, "largest_loan_at_p90", money, note=f"nominal, {over}")]
        yield [Fact.of("Least debt service cover", debt, "least_cover", "", 2, "expected")]
        yield [Fact.of("Least cover in a P90 year", debt, "least_cover_at_p90", "", 2)]
        yield from both_terms("Equity IRR", debt, "equity_irr", "%", 1)


def answer(run: Run, finance: Part) -> Iterator[str]:
    """How well it is covered."""
    debt = finance.get("debt")
    if not (debt and sells(run)):
        return
    if debt["least_cover"] is None:
        if finance["outlay"] and run.table(DEBT)["cash_for_debt"].max() <= 0:
            yield "The expected cash carries no loan."
        return
    asked = run.config.debt.cover_ratio
    short = f", which is below the {asked:g} asked for" * (debt["least_cover"] < asked - 1e-9)
    yield (
        f"A loan of {amount(debt['loan'], run.money)} is covered {debt['least_cover']:z.2f} times "
        f"in the tightest expected year{short}."
    )
    if debt["share"] < run.config.debt.share - SOME:
        yield (
            f"The cash carries no more: that is {100 * debt['share']:.0f} % of the outlay less "
            f"grants, and debt.share asks for {100 * run.config.debt.share:g} %."
        )
    yield from _without_reserve(run, debt)
    rows = run.table(DEBT)
    rows = rows[rows["year"] > run.config.finance.construction_years]
    if growing := int((rows["interest"] > rows["debt_service"] + 1e-9 * debt["loan"]).sum()):
        yield f"In {counted(growing, 'year')} the loan is paid less than its interest, and grows."
    if (largest := debt["largest_loan_at_p90"]) is not None:
        carried = f"at most {amount(largest, run.money)}" if largest else "no loan"
        yield (
            f"In a P90 year its cover falls to {debt['least_cover_at_p90']:z.2f}, and at a cover "
            f"of {asked:g} such years carry {carried}."
        )
    if LIVES in run and (lives := run.json(LIVES))["chance_of_breach"]:
        yield (
            f"In {per_cent(lives['chance_of_breach'])} of lives some year's cover is below "
            f"{asked:g}, and in {per_cent(lives['chance_of_cover_below_one'])} below 1."
        )


def _without_reserve(run: Run, debt: Part) -> Iterator[str]:
    rows = run.table(DEBT)
    tightest = rows.loc[rows["cover_without_reserve"].idxmin()]
    if (least := tightest["cover_without_reserve"]) < debt["least_cover"] - 0.005:
        year = tightest["year"] - run.config.finance.construction_years
        yield (
            "That cover needs a reserve for replacements: without one, it is "
            f"{least:z.2f} in year {year:.0f} of operation."
        )


def cover(run: Run) -> Chart:
    """By year of repayment."""
    rows = run.table(DEBT).dropna(subset="cover")
    names = {"cover": "Expected year", "cover_at_p90": "P90 year"}
    if not np.allclose(rows["cover"], rows["cover_without_reserve"]):
        names["cover_without_reserve"] = "Expected, without the reserve"
    traces = [
        Trace("joined", rows["year"], rows[key], x) for key, x in names.items() if key in rows
    ]
    asked = np.full(len(rows), run.config.debt.cover_ratio)
    traces.append(Trace("line", rows["year"], asked, "Asked for", RED, dotted=True))
    note = "Years count from the start of construction. " * bool(
        run.config.finance.construction_years
    )
    note += "Cash after tax and after a reserve for replacements, over the loan's payments."
    return Chart("Debt service cover", note, [DEBT], [Panel("Year", "Cover ratio", traces)])

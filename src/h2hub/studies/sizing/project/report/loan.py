"""The report on the loan."""

from collections.abc import Iterator

import numpy as np

from h2hub.report.blocks import Fact, Figures, Part, Run, amount
from h2hub.report.charts import RED, Chart, Panel, Trace
from h2hub.report.rows import counted
from h2hub.studies.sizing.project.report.shared import (
    DEBT,
    LIVES,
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
        yield [Fact.of(name, debt, "largest_loan_at_p90", money, note=over)]
        yield [Fact.of("Least debt service cover", debt, "least_cover", "", 2, "expected")]
        yield [Fact.of("Least cover in a P90 year", debt, "least_cover_at_p90", "", 2)]
        yield from both_terms("Equity IRR", debt, "equity_irr", "%", 1)


def answer(run: Run, finance: Part) -> Iterator[str]:
    """How well it is covered."""
    debt = finance.get("debt")
    if not (debt and sells(run)) or debt["least_cover"] is None:
        return
    asked = run.config.debt.cover_ratio
    short = f", which is below the {asked:g} asked for" * (debt["least_cover"] < asked - 1e-9)
    yield (
        f"A loan of {amount(debt['loan'], run.money)} is covered {debt['least_cover']:z.2f} times "
        f"in the tightest expected year{short}."
    )
    rows = run.table(DEBT)
    rows = rows[rows["year"] > run.config.finance.construction_years]
    if growing := int((rows["interest"] > rows["debt_service"] + 1e-9 * debt["loan"]).sum()):
        yield f"In {counted(growing, 'year')} it is paid less than its interest, and so grows."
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


def cover(run: Run) -> Chart:
    """By year of repayment."""
    rows = run.table(DEBT).dropna(subset="cover")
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
    return Chart("Debt service cover", note, [DEBT], [Panel("Year", "Cover ratio", traces)])

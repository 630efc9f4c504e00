"""The report's part on the plant's life: its loan, certification, risks and costs per kg."""

from collections.abc import Iterator

from h2hub.config.project import years_differ
from h2hub.report import blocks
from h2hub.report.blocks import Exhibit, Fact, Figures, Part, Run, Section, amount
from h2hub.report.charts import Chart
from h2hub.studies.sizing.project.report import costs, designs, lives, loan, years
from h2hub.studies.sizing.project.report.shared import (
    DEBT,
    FINANCE,
    LIVES,
    NEIGHBOURS,
    PARTS,
    SOME,
    WORKBOOK,
    YEARS,
    among,
    both_terms,
    sells,
)


def sections(run: Run) -> Iterator[Section]:
    """Without any of its settings, it has only the charts of the cost per kg."""
    if PARTS not in run:
        return
    finance = run.json(FINANCE)
    yield Section(
        "Project finance",
        "The plant over its life. Figures are after tax, and are real, in the money of year 0, "
        "unless they are marked nominal. The workbook has them as formulas.",
        list(_figures(run, finance)),
        [name for name in (WORKBOOK, LIVES, NEIGHBOURS) if name in run],
        _exhibits(run),
        blocks.origin(finance),
        list(_answer(run, finance)),
        qualifiers=list(_qualifiers(run, finance)),
    )


def _figures(run: Run, finance: Part) -> Figures:
    per_kg, settings = f"{run.money} per kg", run.config.finance
    if settings.inflation:
        rates = finance["discount_rate"]
        yield [Fact.of(f"Discount rate, {x}", rates, x, "%", 2) for x in ("real", "nominal")]
        for name, key, *shown in (
            ("Cost per kg delivered", "cost_per_kg_delivered", per_kg, 2),
            ("Levelised cost", "levelised_cost_per_kg", per_kg, 2),
            *[("Internal rate of return", "irr", "%", 1)] * sells(run),
        ):
            yield from both_terms(name, finance, key, *shown)
    yield from loan.figures(run, finance)
    yield from ([fact] for fact in years.facts(run, among(finance)))
    if NEIGHBOURS in run:
        yield [designs.fact(run)]
    if LIVES in run:
        yield from lives.figures(run)


def _worth(run: Run, finance: Part) -> Iterator[str]:
    """Where the life is more than one year repeated, the yearly profit does not tell this."""
    config, settings = run.config, run.config.finance
    lived = settings.tax_rate or settings.inflation or config.debt.share or years_differ(config)
    if not (lived and sells(run) and finance["outlay"] > 0):
        return

    def irr(part: Part, key: str) -> str:
        if part[key] is None:
            return "no single IRR"
        real, nominal = 100 * part[key], 100 * part[f"{key}_nominal"]
        return f"an IRR of {real:z.1f} % real" + f" ({nominal:z.1f} % nominal)" * (real != nominal)

    text = (
        f"Over its life the whole business has an NPV of {amount(finance['npv'], run.money)} "
        f"{'after' if settings.tax_rate else 'before'} tax at {100 * settings.discount_rate:g} % "
        f"real, and {irr(finance, 'irr')}."
    )
    if (debt := finance.get("debt")) and debt["loan"]:
        text += f" With the loan, its owners have {irr(debt, 'equity_irr')}."
    yield text


def _answer(run: Run, finance: Part) -> Iterator[str]:
    yield from _worth(run, finance)
    yield from designs.answer(run, finance) if NEIGHBOURS in run else ()
    yield from lives.answer(run) if LIVES in run else ()
    yield from loan.answer(run, finance)
    yield from years.answer(run)


def _qualifiers(run: Run, finance: Part) -> Iterator[str]:
    config = run.config
    if years_differ(config):
        yield (
            "Sizing's figures for a year are those of the new plant at the prices of year 0, "
            "without subsidies for a term. NPV, IRR and costs per kg count every year of the life."
        )
    if LIVES in run:
        yield lives.qualifier(run)
    short = finance["purchase_is_penalty"] and finance["bought_share"] >= SOME
    if short and sells(run) and (config.debt.share or LIVES in run or NEIGHBOURS in run):
        price = config.hub.hydrogen.purchase_price_per_kg
        counted = f"the penalty of {price:g} per kg for unmet demand as paid"
        if not config.finance.penalty_is_paid:
            counted = "unmet demand as a lost sale, without any penalty"
        yield f"NPV, returns and cover count {counted} (finance.penalty_is_paid)."
    if config.debt.share and not sells(run):
        yield (
            "Without hub.hydrogen.sale_price_per_kg nothing covers the loan. Set it, or set "
            "lives.count for the price that would."
        )
    yield from years.qualifiers(run, finance)


def _exhibits(run: Run) -> Iterator[Exhibit | Chart]:
    if len(run.table(PARTS)):
        yield from (costs.waterfall(run), costs.tornado(run))
    if DEBT in run and sells(run):
        yield loan.cover(run)
    for file, exhibit in (LIVES, lives.chart), (YEARS, years.chart), (NEIGHBOURS, designs.table):
        if file in run:
            yield exhibit(run)

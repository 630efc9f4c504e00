"""The report on the years of the life, and on what the scheme makes of them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from h2hub.finance.certification import credit_per_kg, threshold
from h2hub.report.blocks import Fact, Part, Run
from h2hub.report.charts import BLUE, GREEN, GREY, ORANGE, RED, Chart, Panel, Trace
from h2hub.studies.sizing.project.report.shared import (
    SOME,
    YEARS,
    per_cent,
)


def _certified_years(run: Run) -> Any:
    """The rows of years.csv in which hydrogen is made under a scheme; None without any."""
    if YEARS not in run or "co2_kg_per_kg" not in (years := run.table(YEARS)):
        return None
    return years[years["made_kg"] > 0] if years["made_kg"].any() else None


def _qualifying(years: Any) -> float:
    return float(100 * np.average(years["certified_share"], weights=years["made_kg"]))


def _credited(run: Run, years: Any) -> tuple[Any, float | None]:
    """The years of the tax credit's term, and its mean per kg in them."""
    term = years[years["operating_year"] <= run.config.subsidy.tax_credit.years]
    paid = run.config.certification.scheme == "45v" and len(term)
    return term, term["tax_credit"].sum() / term["made_kg"].sum() if paid else None


def facts(run: Run, over: str) -> Iterator[Fact]:
    """The CO2, what qualifies, and the chances of failing."""
    if (years := _certified_years(run)) is None:
        return

    def chance(name: str, values: Any) -> Fact:
        return Fact(name, 100 * values.max(), "%", 1, note=f"in the worst year, {over}")

    yield Fact(
        "CO2 in the worst year", years["co2_kg_per_kg"].max(), "kg per kg", 2, note="expected"
    )
    yield Fact("Hydrogen that qualifies", _qualifying(years), "%", 1, note="of what is made")
    yield chance("Chance that a year misses the threshold", years["chance_above_threshold"])
    if run.config.certification.scheme == "rfnbo":
        yield chance("Chance that a month or an hour does", years["chance_of_a_failed_batch"])
    term, credit = _credited(run, years)
    if credit is not None:
        yield Fact("Tax credit", credit, f"{run.money} per kg", 2, note="real, over its term")
        yield chance("Chance of missing its top tier", term["chance_below_top_tier"])


def answer(run: Run) -> Iterator[str]:
    """What does not qualify, and what the credit brings."""
    if (years := _certified_years(run)) is None:
        return
    config, credit = run.config, run.config.subsidy.tax_credit
    worst = years.loc[years["certified_share"].idxmin()]
    if worst["certified_share"] < 1 - 10 * SOME:
        yield (
            f"Over the life {_qualifying(years):.1f} % of the hydrogen qualifies, and in "
            f"{worst['calendar_year']} {100 * worst['certified_share']:.1f} %."
        )
    if (worst := years.loc[years["chance_above_threshold"].idxmax()])["chance_above_threshold"]:
        yield (
            f"In {worst['calendar_year']} there is a chance of "
            f"{per_cent(worst['chance_above_threshold'])} that the year's hydrogen exceeds the "
            f"threshold of {threshold(config.certification, credit):g} kg of CO2 per kg."
        )
    if (earned := _credited(run, years)[1]) is not None:
        top = credit.cash_share * credit_per_kg(0, credit)
        yield (
            f"The tax credit brings {earned:,.2f} {run.money} per kg, of at most {top:,.2f} (real)."
        )


def qualifiers(run: Run, finance: Part) -> Iterator[str]:
    """What the estimate of a scheme rests on."""
    config = run.config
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
    if years is not None and finance["bought_share"] >= SOME and not finance["purchase_is_penalty"]:
        yield (
            "The CO2 and the share that qualifies are of the hydrogen made, and leave out the "
            f"{per_cent(finance['bought_share'])} of the demand that is bought."
        )
    if config.certification.scheme != "none":
        yield "The share that qualifies is an estimate from a model, and no certification."


def chart(run: Run) -> Chart:
    """Efficiency, output and CO2 by year."""
    rows = run.table(YEARS)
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
    return Chart("The years of the life", note, [YEARS], panels)

"""The files and phrases that this section's parts share."""

from typing import Any

from h2hub.report.blocks import Fact, Figures, Part, Run
from h2hub.report.rows import counted

FINANCE, LIVES, NEIGHBOURS = (f"sizing/{x}.json" for x in ("finance", "lives", "neighbours"))
YEARS, DEBT, PARTS, TORNADO, WORKBOOK = (
    *(f"sizing/{x}.csv" for x in ("years", "debt", "cost_parts", "tornado")),
    "sizing/finance.xlsx",
)
SOME = 5e-5
"""A share below this rounds to none."""


def sells(run: Run) -> bool:
    """Whether the hydrogen has a price, without which there is no return or cover."""
    return bool(run.config.hub.hydrogen.sale_price_per_kg)


def both_terms(name: str, part: Part, key: str, *shown: Any) -> Figures:
    """A figure, real and nominal."""
    yield [Fact.of(f"{name}, real", part, key, *shown)]
    yield [Fact.of(f"{name}, nominal", part, f"{key}_nominal", *shown)]


def per_cent(share: float) -> str:
    """A small chance is not rounded to none, nor a large one to all."""
    return f"{round(100 * share, 0 if 0.01 <= share <= 0.99 else 2):g} %"


def among(finance: Part) -> str:
    """What a chance is taken over."""
    return f"of {counted(finance['scenarios'], 'scenario')}"

"""The report on the distribution over whole lives."""

from collections.abc import Iterator

from h2hub.report.blocks import Exhibit, Fact, Figures, Run, amount, number
from h2hub.report.charts import Chart, histogram
from h2hub.studies.sizing.project.report.shared import (
    LIVES,
    per_cent,
    sells,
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


def figures(run: Run) -> Figures:
    """The chances, P10 to P90, and the prices that meet each target."""
    lives = run.json(LIVES)
    money, per_kg, sold = run.money, f"{run.money} per kg", sells(run)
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
    yield Exhibit("Prices that meet each target", note, [LIVES], headings, rows)


def answer(run: Run) -> Iterator[str]:
    """P50 and P90."""

    def money(value: float) -> str:
        return amount(value, run.money)

    lives = run.json(LIVES)
    cost, over = lives["cost_per_kg_delivered"], f"Over {lives['lives']:,} lives"
    if sells(run):
        yield (
            f"{over}, the business's NPV is {money(lives['npv']['p50'])} at P50 and "
            f"{money(lives['npv']['p90'])} at P90, and "
            f"{per_cent(lives['chance_of_loss'])} make a loss (an NPV below zero)."
        )
    elif cost["p90"] is not None:
        yield (
            f"{over}, hydrogen costs {cost['p50']:z,.2f} {run.money} per kg (real) at P50, and "
            f"{cost['p90']:z,.2f} at P90."
        )


def qualifier(run: Run) -> str:
    """Whether price levels persist."""
    return f"{_LEVELS[run.config.lives.price_levels][:-1]} (lives.price_levels)."


def chart(run: Run) -> Chart:
    """The NPV or, without sales, the cost."""
    key, title = ("npv", f"NPV, million {run.money}")
    if not sells(run):
        key, title = "cost_per_kg_delivered", f"Cost delivered, real {run.money} per kg"
    values = run.table(file := "sizing/lives.csv")[key].dropna() / (1e6 if sells(run) else 1)
    panel = histogram(title, "Lives", {"": values.to_numpy()})
    return Chart("Whole lives", _LEVELS[run.config.lives.price_levels], [file], [panel])

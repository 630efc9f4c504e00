"""Risk, and the design on years that it never saw."""

from collections.abc import Iterator
from typing import Any

from h2hub.config.project import years_differ
from h2hub.report import blocks
from h2hub.report.blocks import Exhibit, Fact, Figures, Part, Run, Section, words
from h2hub.report.charts import Chart, Panel, Trace, histogram
from h2hub.report.rows import counted

_SUMMARY, _CERTIFICATE, _BACKTEST, _REPLAY = (
    f"sizing/{name}.json" for name in ("summary", "certificate", "backtest", "replay")
)
_MISSED = "share_of_years_missing_offtake"


def section(run: Run) -> Section:
    """The checks that ran."""
    return Section(
        "Risk and backtests",
        "How the design does in bad years, and on years that it was not sized on. Intervals cover "
        "sampling, not a future unlike the history.",
        list(_figures(run)),
        [name for name in (_CERTIFICATE, _REPLAY) if name in run],
        _exhibits(run),
        blocks.origin(run.json(_SUMMARY)),
    )


def answer(run: Run) -> Iterator[str]:
    """How often a plant with renewables falls short, for the top of the page."""
    summary = run.json(_SUMMARY)
    if _CERTIFICATE not in run or summary["cvar"] is None or not any(summary["design"].values()):
        return
    if (missed := (checked := run.json(_CERTIFICATE)).get(_MISSED)) is None:
        return
    years, short = counted(checked["fresh_years"], "fresh year"), checked["shortfall_share"]
    rule, allowed = _terms(run)
    if not missed["mean"]:
        yield f"In none of {years} does it miss {rule} {allowed}, with each year known in advance."
        return
    yield (
        f"In {100 * missed['mean']:.0f} % of {years} it misses {rule} {allowed}: it cannot make "
        f"{100 * short['mean']:.2f} % of the demand on average, and {100 * short['q95']:.2f} % or "
        "more in one year of 20."
    )


def outcome(run: Run) -> tuple[str, int]:
    """What a year's result is called, and its sign against the cost. Profit needs a sale price."""
    return ("Profit", -1) if run.config.hub.hydrogen.sale_price_per_kg else ("Cost", 1)


def sizes(design: Part) -> list[Fact]:
    """A design's sizes: counts, or amounts in the unit that their names end in."""
    labels = map(blocks.with_unit, design)
    return [
        Fact(name, size, unit, 1 if unit or size % 1 else 0)
        for (name, unit), size in zip(labels, design.values(), strict=True)
    ]


def _headings(run: Run) -> dict[str, tuple[str, int]]:
    design = run.json(_SUMMARY)["design"]
    named = zip(design, sizes(design), strict=True)
    return {key: (f"{x.name}, {x.unit}".removesuffix(", "), x.decimals) for key, x in named}


def _figures(run: Run) -> Figures:
    yearly, (name, sign) = f"{run.money} a year", outcome(run)
    if _CERTIFICATE in run and run.json(_SUMMARY)["cvar"] is not None:
        checked = run.json(_CERTIFICATE)
        level, cost = f"{100 * checked['confidence']:g} % confidence", checked["cost"]
        unmet = Fact("Fresh years with a limit unmet", checked["years_with_unmet_limits"])
        yield [Fact("Fresh years", checked["fresh_years"]), unmet]
        if "shortfall_share" in checked:
            yield from _offtake(run, checked)
        for end, value in zip(
            ("least", "most"), sorted([sign * cost["low"], sign * cost["high"]]), strict=True
        ):
            yield [Fact(f"Expected {name.lower()} at {end} ({level})", value, yearly)]
        npv = checked["npv_if_every_year_alike"]
        if gap := checked["optimality_gap"]:
            yield [Fact(f"Short of the best design by at most ({level})", gap["high"], yearly)]
        if sign < 0 and not years_differ(run.config):
            yield [
                Fact.of("Fresh years that would never pay back", npv, "share_below_zero", "%", 1)
            ]
        if run.json("sizing/finance.json")["buying_is_an_alternative"]:
            saving = checked["saving_against_buying"]
            yield [
                Fact.of(
                    "Fresh years in which buying is cheaper", saving, "share_below_zero", "%", 1
                )
            ]
    if _REPLAY in run:
        replay = run.json(_REPLAY)
        ahead = f"seeing only {counted(replay['look_ahead_hours'], 'hour')} ahead"
        share = f"{blocks.number(100 * replay['overstated_share'], 1)} %"
        yield [
            Fact.of(
                f"{'Profit lost' if sign < 0 else 'Cost added'} by {ahead}",
                replay,
                "overstated_profit",
                yearly,
                0,
                share,
            )
        ]
        years = f"{replay['years_with_unmet_limits']} of {counted(replay['scenarios'], 'year')}"
        name = f"Chance to miss a limit, {ahead}"
        yield [Fact.of(name, replay, "probability_of_unmet_limits", "%", 1, years)]
    if _BACKTEST in run:
        yield _backtest(run)


def _terms(run: Run) -> tuple[str, str]:
    """What a year can miss, and with how much bought."""
    most, matching = run.config.hub.hydrogen.max_bought_share, run.config.matching
    rule = "the matching rule or " * (matching.period != "none" and matching.min_share > 0)
    allowed = f"with up to {100 * most:g} % bought" if 0 < most < 1 else "if nothing is bought"
    return f"{rule}the offtake", allowed


def _offtake(run: Run, checked: Part) -> Figures:
    (rule, allowed), missed = _terms(run), checked[_MISSED]
    note = f"{100 * missed['low']:.0f} to {100 * missed['high']:.0f} %, {allowed}"
    yield [Fact.of(f"Fresh years that miss {rule}", missed, "mean", "%", 1, note)]
    short = checked["shortfall_share"]
    yield [
        Fact.of("Demand that it cannot make", short, "mean", "%", 2),
        Fact.of("In one year of 20", short, "q95", "%", 2),
    ]


def _backtest(run: Run) -> Exhibit:
    tested, sample = run.json(_BACKTEST), run.json(_SUMMARY)["sample"]
    title = f"Backtest on {'years of the sample' if sample else 'real years'}"
    if "reason" in tested:
        return Exhibit(title, tested["reason"])
    note = f"Sized on {', '.join(tested['sized_on'])}, and run on {', '.join(tested['tested_on'])}."
    rows = []
    for name, result in tested["designs"].items():
        row: dict[str, Any] = {"name": words(name)}
        if "reason" in result:
            note += f" {words(name)}: {result['reason']}"
        else:
            unmet = len(result["years_with_unmet_limits"])
            row |= result | {"profit": outcome(run)[1] * result["cost"], "unmet": unmet}
            row["missed"] = len(result.get("years_missing_offtake", []))
            if "promised_cost" in result:
                row["promised"] = outcome(run)[1] * result["promised_cost"]
        rows += [row | result["design"]] if result.get("design") else []
    columns = {"name": ("Design", 0), **_headings(run)}
    columns["profit"] = (f"{outcome(run)[0]}, {run.money} a year", 0)
    if any("promised" in row for row in rows):
        columns["promised"] = (f"Promised, {run.money} a year", 0)
    columns["regret"] = (f"Short of hindsight, {run.money} a year", 0)
    columns["unmet"] = ("A limit unmet, years", 0)
    if run.config.renewables:
        columns["missed"] = ("Offtake missed, years", 0)
    return blocks.table(title, note, "sizing/backtest.csv", rows, columns)


def _exhibits(run: Run) -> Iterator[Chart]:
    if run.json(_SUMMARY)["cvar"] is None:
        return
    yield certificate(run) if _CERTIFICATE in run else _scenario_years(run)
    if "sizing/frontier.csv" in run:
        yield frontier(run)


def certificate(run: Run) -> Chart:
    """The design's results in fresh years, and the best sizes for fresh sets of scenarios."""
    files, money = ["sizing/certificate_years.csv", "sizing/certificate_designs.csv"], run.money
    years, designs = map(run.table, files)
    met, panels = years["unmet_limits"].isna(), []
    groups = {f"Limits met ({met.sum()})": met, f"A limit unmet ({(~met).sum()})": ~met}
    for values, title in (
        (outcome(run)[1] * years["cost"] / 1e6, f"{outcome(run)[0]}, million {money} a year"),
        (years["npv_if_every_year_alike"] / 1e6, f"NPV if every year were alike, million {money}"),
        (years["levelised_cost_per_kg"], f"Levelised cost, real {money} per kg"),
    ):
        panels.append(histogram(title, "Years", {name: values[x] for name, x in groups.items()}))
    for key, (heading, _) in _headings(run).items():
        if key in designs:  # It is not, if no set had a feasible design.
            found = designs.groupby(["scenarios", key]).size().reset_index(name="times")
            across = (200 * found["times"] / designs["replication"].max() + 10) ** 0.5
            dots = Trace("dots", found["scenarios"].astype(str), found[key], size=across)
            panels.append(Panel("Scenarios sized on (dot area: replications)", heading, [dots]))
    title = f"The design on {len(years)} fresh years"
    title += ", and the best design for fresh sets" * bool(len(designs))
    note = "A limit that cannot be met is waived, which flatters that year."
    return Chart(title, f"New years from the generator. {note}", files, panels, 3)


def _scenario_years(run: Run) -> Chart:
    years = run.table(file := "sizing/accounts.csv").sort_values("cost", ascending=False)
    chance, names = 100 * years["probability"].cumsum(), list(years["scenario"])
    name, sign = outcome(run)
    trace = Trace("joined", sign * years["cost"], chance, step="post", labels=names)
    panel = Panel(f"{name}, {run.money} a year", "Chance of this or worse, %", [trace])
    note = "The scenarios that the hub was sized on, from the worst."
    return Chart(f"{name} by scenario", note, [file], [panel])


def frontier(run: Run) -> Chart:
    """Expected profit against that of the worst years, for the best design at each risk weight."""
    headings, rows = _headings(run), run.table(file := "sizing/frontier.csv")
    designs, labels = rows.groupby(list(headings), sort=False), []
    for _, own in designs:
        design = " / ".join(blocks.number(own[k].iloc[0], n) for k, (_, n) in headings.items())
        labels.append(f"{design}, weight {', '.join(f'{w:g}' for w in own['risk_weight'])}")
    first = designs.first()
    name, sign = outcome(run)
    trace = Trace("joined", sign * first["cvar"], sign * first["expected_cost"], labels=labels)
    yearly, key = f"{run.money} a year", " / ".join(heading for heading, _ in headings.values())
    panel = Panel(
        f"{name} in the worst years, {yearly}", f"Expected {name.lower()}, {yearly}", [trace]
    )
    note = f"The best design for each weight on the worst years (CVaR). Each point gives {key}."
    return Chart("What less risk costs", note, [file], [panel])

"""Risk, and the design on years that it never saw."""

from collections.abc import Iterator

import pandas as pd

from h2hub.report.colours import BLUE, ORANGE
from h2hub.report.page import charts
from h2hub.report.page.blocks import Exhibit, Fact, Run, Section, origin, table, words
from h2hub.report.rows import UNITS, units_of

_CERTIFICATE, _BACKTEST, _REPLAY = (
    f"sizing/{name}.json" for name in ("certificate", "backtest", "replay")
)


def section(run: Run) -> Section:
    exhibits = [_fresh_years(run) if _CERTIFICATE in run else _scenario_years(run)]
    if "sizing/frontier.csv" in run:
        exhibits.append(_frontier(run))
    if _BACKTEST in run:
        exhibits.append(_backtest(run))
    return Section(
        "Risk and backtests",
        "How the design does in bad years, and on years that it was not sized on. Intervals cover "
        "sampling, not a future unlike the history.",
        facts=list(_facts(run)),
        summaries=[name for name in (_CERTIFICATE, _REPLAY) if name in run],
        exhibits=exhibits,
        data=origin(run.json("sizing/summary.json")),
    )


def _facts(run: Run) -> Iterator[Fact]:
    yearly = f"{run.money} a year"
    if _CERTIFICATE in run:
        checked = run.json(_CERTIFICATE)
        level, cost = f"{100 * checked['confidence']:g} % confidence", checked["cost"]
        yield Fact("Fresh years", checked["fresh_years"])
        yield Fact("Fresh years with a limit unmet", checked["years_with_unmet_limits"])
        yield Fact(f"Expected profit at least ({level})", -cost["high"], yearly)
        yield Fact(f"Expected profit at most ({level})", -cost["low"], yearly)
        gap = checked["optimality_gap"]["high"]
        yield Fact(f"Short of the best design by at most ({level})", gap, yearly)
        losses = checked["npv_if_every_year_alike"]
        yield Fact.of("Fresh years that would never pay back", losses, "share_below_zero", "%", 1)
    if _REPLAY in run:
        replay = run.json(_REPLAY)
        ahead = f"seeing only {replay['look_ahead_hours']} hours ahead"
        yield Fact.of(f"Profit lost by {ahead}", replay, "overstated_profit", yearly)
        yield Fact.of(
            f"Chance to miss a limit, {ahead}", replay, "probability_of_unmet_limits", "%", 1
        )


def _fresh_years(run: Run) -> Exhibit:
    years = run.table("sizing/certificate_years.csv")
    met = years["unmet_limits"].isna()
    traces = [
        charts.histogram(-years["cost"][rows], f"{name} ({rows.sum()})", colour)
        for rows, name, colour in ((met, "Limits met", BLUE), (~met, "A limit unmet", ORANGE))
        if rows.any()
    ]
    return Exhibit(
        "Profit in fresh years",
        "New years from the generator. A limit that cannot be met is waived, which flatters that "
        "year.",
        ["sizing/certificate_years.csv"],
        chart=charts.chart(traces, f"Profit, {run.money} a year", "Years", barmode="stack"),
    )


def _scenario_years(run: Run) -> Exhibit:
    years = run.table("sizing/accounts.csv").sort_values("cost", ascending=False)
    chance = 100 * years["probability"].cumsum()
    trace = charts.dots(-years["cost"], chance, joined=True, labels=years["scenario"])
    return Exhibit(
        "Profit by scenario",
        "The scenarios that the hub was sized on, from the worst.",
        ["sizing/accounts.csv"],
        chart=charts.chart(
            [trace | {"line": {"shape": "hv"}}],
            f"Profit, {run.money} a year",
            "Chance of this or less, %",
        ),
    )


def _frontier(run: Run) -> Exhibit:
    rows = run.table("sizing/frontier.csv")
    labels = [
        f"Weight {row['risk_weight']:g}: {', '.join(units_of({unit: row[unit] for unit in UNITS}))}"
        for row in rows.to_dict("records")
    ]
    trace = charts.dots(-rows["cvar"], -rows["expected_cost"], joined=True, labels=labels)
    return Exhibit(
        "What less risk costs",
        "The best design for each weight on the worst years. Point at one to see it.",
        ["sizing/frontier.csv"],
        chart=charts.chart(
            [trace], f"Profit in the worst years, {run.money}", f"Expected profit, {run.money}"
        ),
    )


def _backtest(run: Run) -> Exhibit:
    tested, title = run.json(_BACKTEST), "Backtest on real years"
    if run.json("sizing/summary.json")["sample"]:
        title = "Backtest on years of the sample"
    if "reason" in tested:
        return Exhibit(title, tested["reason"])
    designs = tested["designs"]
    rows = [
        {"name": words(name), **result["design"]}
        | (
            {}
            if "reason" in result
            else {
                "profit": -result["cost"],
                "regret": result["regret"],
                "unmet": len(result["years_with_unmet_limits"]),
            }
        )
        for name, result in designs.items()
        if result.get("design")
    ]
    reasons = [
        f"{words(name)}: {one['reason']}" for name, one in designs.items() if "reason" in one
    ]
    method = (
        f"Sized on {', '.join(tested['sized_on'])}, and run on {', '.join(tested['tested_on'])}."
    )
    return table(
        title,
        " ".join([method, *reasons]),
        "sizing/backtest.csv",
        pd.DataFrame(rows),
        {
            "name": ("Design", 0),
            **{unit: (words(unit), 0) for unit in UNITS},
            "profit": (f"Profit, {run.money} a year", 0),
            "regret": (f"Short of hindsight, {run.money} a year", 0),
            "unmet": ("Years with a limit unmet", 0),
        },
    )

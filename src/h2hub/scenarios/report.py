"""The scenarios beside the history, and the quality of the fits."""

from collections.abc import Iterator

import pandas as pd

from h2hub.report.colours import BLUE, GREY
from h2hub.report.page import charts
from h2hub.report.page.blocks import Exhibit, Fact, Run, Section, number, origin

_ORIGINS = {
    "generated": "Years drawn by the {generator} generator, which was fitted to the history.",
    "history": "Each year of the history is one scenario.",
    "file": "The scenarios are those of your table.",
}
_STATISTICS = {
    "mean_per_mwh": ("Mean price, {money} per MWh", 1, 1),
    "quantile_0.01_per_mwh": ("1st percentile, {money} per MWh", 1, 1),
    "quantile_0.99_per_mwh": ("99th percentile, {money} per MWh", 1, 1),
    "negative_share": ("Negative hours, %", 100, 1),
    "correlation_1_h": ("Correlation at 1 hour", 1, 2),
    "correlation_24_h": ("Correlation at 24 hours", 1, 2),
    "correlation_168_h": ("Correlation at a week", 1, 2),
    "daily_spread_per_mwh": ("Daily range, {money} per MWh", 1, 1),
    "yearly_mean_sd_per_mwh": ("Spread of yearly means, {money} per MWh", 1, 1),
    "operating_cost_before_sales": ("The hub's operating cost, {money} a year", 1, 0),
}


def section(run: Run) -> Section:
    made, kept = run.json("scenarios/all.json"), run.json("scenarios/reduction.json")
    return Section(
        "Scenarios",
        _ORIGINS[made["source"]].format(**made),
        facts=[Fact("Scenarios made", made["scenarios"]), Fact("Scenarios kept", kept["kept"])],
        summaries=["scenarios/all.json", "scenarios/reduction.json"],
        exhibits=list(_exhibits(run)),
        data=origin(made),
    )


def _exhibits(run: Run) -> Iterator[Exhibit]:
    for by, rows in run.table("scenarios/fan.csv").groupby("by", sort=False):
        yield _fan(run, str(by), rows)
    if "fit/quantiles.csv" in run:
        yield _fit(run)
    if "scenarios/validation.csv" in run:
        found = run.table("scenarios/validation.csv").set_index("statistic")
        rows = [
            [label.format(money=run.money)]
            + [number(factor * found.loc[key, side], places) for side in ("history", "generated")]
            for key, (label, factor, places) in _STATISTICS.items()
        ]
        yield Exhibit(
            "Generated years against the history",
            files=["scenarios/validation.csv"],
            columns=["", "History", "Generated"],
            rows=rows,
        )


def _fan(run: Run, by: str, rows: pd.DataFrame) -> Exhibit:
    x, past = rows["position"], [name for name in rows if name.startswith("history_")]
    traces = [
        *charts.band(x, rows["q05"], rows["q95"], "5 to 95 %"),
        *charts.band(x, rows["q25"], rows["q75"], "25 to 75 %", 0.35),
        *(
            charts.line(x, rows[name], "Years of history", GREY, width=0.6)
            | {"showlegend": name == past[0], "legendgroup": "past", "hovertext": name[8:]}
            for name in past
        ),
        charts.line(x, rows["q50"], "Median", BLUE, width=2.5),
    ]
    shift = run.config.scenarios.price_shift_per_mwh
    return Exhibit(
        f"Scenario prices by {by}",
        "Each scenario's mean price, as a fan over all scenarios."
        + (f" Scenarios are shifted by {shift:g}; the history is not." if shift and past else ""),
        ["scenarios/fan.csv"],
        chart=charts.chart(traces, by.capitalize(), f"{run.money} per MWh"),
    )


def _fit(run: Run) -> Exhibit:
    rows = run.table("fit/quantiles.csv")
    ends = [rows["history"].min(), rows["history"].max()]
    traces = [charts.line(ends, ends, colour=GREY, width=1)]
    for place, (share, own) in enumerate(rows.groupby("quantile")):
        labels = own["season"] + ", " + own["hour"].astype(str) + ":00, " + own["family"]
        name, colour = f"{100 * share:g} %", charts.colour_of(place)
        traces.append(charts.dots(own["history"], own["fitted"], name, colour, labels=labels))
    return Exhibit(
        "Quality of the price fits",
        "Quantiles of the fit for each season and hour. A perfect fit lies on the line.",
        ["fit/quantiles.csv", "fit/prices.csv"],
        chart=charts.chart(traces, f"History, {run.money} per MWh", f"Fit, {run.money} per MWh"),
    )

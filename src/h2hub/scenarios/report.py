"""The scenarios beside the history, and the quality of the fits."""

from collections.abc import Iterator

import pandas as pd

from h2hub.report.blocks import Exhibit, Fact, Run, Section, number, origin
from h2hub.report.charts import BLUE, GREY, SKY, Chart, Panel, Trace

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
    """How the scenarios were made."""
    files, sources = ["scenarios/all.json", "scenarios/reduction.json"], []
    made, kept = map(run.json, files)
    facts = [Fact("Scenarios made", made["scenarios"]), Fact("Scenarios kept", kept["kept"])]
    if "fit/refuelling.json" in run and not run.config.has_hourly_demand:
        fills = run.json("fit/refuelling.json")["model"]["fills_per_day"]
        basis = "from your log" if run.config.refuelling.fill_log.path else "assumed"
        sources.append(("The scenarios' hydrogen demand", f"{fills:,.0f} fills a day, {basis}"))
    how = _ORIGINS[made["source"]].format(**made)
    return Section("Scenarios", how, [facts], files, _exhibits(run), origin(made), sources=sources)


def _exhibits(run: Run) -> Iterator[Exhibit | Chart]:
    for by, rows in run.table("scenarios/fan.csv").groupby("by", sort=False):
        yield _fan(run, str(by), rows)
    if "fit/quantiles.csv" in run:
        yield _fit(run)
    if (file := "scenarios/validation.csv") in run:
        found, headings = run.table(file).set_index("statistic"), ["", "History", "Generated"]
        rows = [
            [label.format(money=run.money)]
            + [number(factor * found.loc[key, side], places) for side in ("history", "generated")]
            for key, (label, factor, places) in _STATISTICS.items()
        ]
        yield Exhibit("Generated years against the history", "", [file], headings, rows)


def _fan(run: Run, by: str, rows: pd.DataFrame) -> Chart:
    x, past = rows["position"], [name for name in rows if name.startswith("history_")]
    traces = [
        Trace("band", x, rows["q95"], "5 to 95 %", SKY, rows["q05"]),
        Trace("band", x, rows["q75"], "25 to 75 %", BLUE, rows["q25"]),
    ]
    for name in past:
        year = [name.removeprefix("history_")] * len(x)
        traces.append(Trace("line", x, rows[name], "Past years", GREY, width=0.6, labels=year))
    traces.append(Trace("line", x, rows["q50"], "Median", BLUE, width=2.5))
    note = "Each scenario's mean price, as a fan over all scenarios."
    if past and (shift := run.config.scenarios.price_shift_per_mwh):
        note += f" Scenarios are shifted by {shift:g}; the history is not."
    panel = Panel(by.capitalize(), f"{run.money} per MWh", traces)
    return Chart(f"Scenario prices by {by}", note, ["scenarios/fan.csv"], [panel])


def _fit(run: Run) -> Chart:
    rows, traces = run.table("fit/quantiles.csv"), []
    for share, own in rows.groupby("quantile"):
        cells = list(own["season"] + ", " + own["hour"].astype(str) + ":00, " + own["family"])
        name = f"{100 * share:g} %"
        traces.append(Trace("dots", own["history"], own["fitted"], name, labels=cells))
    ends = [rows["history"].min(), rows["history"].max()]
    traces.append(Trace("line", ends, ends, colour=GREY, width=1))
    panel = Panel(f"History, {run.money} per MWh", f"Fit, {run.money} per MWh", traces)
    note = "Quantiles of the fit for each season and hour. A perfect fit lies on the line."
    files = ["fit/quantiles.csv", "fit/prices.csv"]
    return Chart("Quality of the price fits", note, files, [panel])

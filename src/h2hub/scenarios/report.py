"""The scenarios beside the history, and the quality of the fits."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from h2hub.report.blocks import Exhibit, Fact, Part, Run, Section, amount, number, origin, words
from h2hub.report.charts import BLUE, GREY, SKY, Chart, Panel, Trace
from h2hub.report.profiles import described
from h2hub.report.rows import CRISIS, ONE_YEAR, UNLINKED, counted

_ORIGINS = {
    "generated": "Years drawn by the {generator} generator, which was fitted to the history.",
    "history": "Each year of the history is one scenario.",
    "file": "The scenarios are those of your table.",
}
_LULL_DAYS = (1, 7, 30)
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
    for name, notes in _profiles(run).items():
        sources.append((f"Output of {name}", described(notes)))
    how = _ORIGINS[made["source"]].format(**made)
    return Section("Scenarios", how, [facts], files, _exhibits(run), origin(made), sources=sources)


def _profiles(run: Run) -> dict[str, Part]:
    files = {name: f"data/{name}_per_mw.json" for name in run.config.renewables}
    return {name: run.json(file) for name, file in files.items() if file in run}


def qualifiers(run: Run) -> list[str]:
    """The notes on the history that decide the answer of a plant with renewables."""
    parts = [*_profiles(run).values(), run.json("scenarios/all.json")]
    notes = [note for part in parts for note in part.get("warnings", []) if run.config.renewables]
    return [note for note in notes if any(x in note for x in (UNLINKED, ONE_YEAR, CRISIS))]


def _exhibits(run: Run) -> Iterator[Exhibit | Chart]:
    for by, rows in run.table("scenarios/fan.csv").groupby("by", sort=False):
        yield _fan(run, str(by), rows)
    if "fit/quantiles.csv" in run:
        yield _fit(run)
    if (file := "scenarios/validation.csv") in run:
        labels = {
            key: (x.format(money=run.money), *rest) for key, (x, *rest) in _STATISTICS.items()
        }
        title = "Generated years against the history"
        yield _beside_history(run, title, _on_history(run), file, labels)
        if run.config.renewables:
            note = (
                "A capture rate is the price that a source's output earns over the year's mean "
                "price. A deficit is the most by which so many days in a row fall short of the "
                "history's mean output. Each figure is a mean over years."
            )
            output = _output_labels(list(run.config.renewables))
            yield _beside_history(run, "Generated output against the history", note, file, output)
    if "scenarios/duration_curves.csv" in run:
        yield _duration_curves(run)
        yield _years(run)


def _on_history(run: Run) -> str:
    if (file := "scenarios/validation.json") not in run:
        return ""
    if not (found := run.json(file)["on_history"]):
        return "The hub ran on the generated years that were kept, as each year is an LP."
    if found["chosen"]["cost"] is None:
        return ""
    regret = amount(max(found["chosen"]["regret"], 0), run.money)
    return f"On the years of the history the design costs {regret} a year more than their best."


def _beside_history(run: Run, title: str, note: str, file: str, labels: Part) -> Exhibit:
    found = run.table(file).set_index("statistic")
    rows = [
        [label, *(number(factor * found.loc[key, x], places) for x in ("history", "generated"))]
        for key, (label, factor, places) in labels.items()
    ]
    return Exhibit(title, note, [file], ["", "History", "Generated"], rows)


def _output_labels(names: list[str]) -> Part:
    labels: dict[str, tuple[str, int, int]] = {}
    for name in names:
        labels |= {
            f"{name}_capacity_factor": (f"Capacity factor of {name}, %", 100, 1),
            f"{name}_capacity_factor_sd": ("Its spread between years, points", 100, 1),
            f"{name}_capture_rate": (f"Capture rate of {name}", 1, 2),
            f"{name}_correlation_with_price": (f"Correlation of {name} with price", 1, 2),
        }
    for one, other in combinations(names, 2):
        labels[f"{one}_and_{other}_correlation"] = (f"Correlation of {one} with {other}", 1, 2)
    for days in _LULL_DAYS:
        over = counted(days, "day")
        for name in names:
            label = f"Deepest deficit of {name} over {over}, MWh per MW"
            labels[f"{name}_deficit_{days}_days_mwh_per_mw"] = (label, 1, 1)
        labels[f"deficit_{days}_days_mwh"] = (f"The design's deficit over {over}, MWh", 1, 0)
    return labels | {"shortfall_share": ("Demand that the design cannot make, %", 100, 2)}


def _years(run: Run) -> Chart:
    rows, names = run.table(file := "scenarios/validation_years.csv"), list(run.config.renewables)
    keys = [f"{name}_{x}" for name in names for x in ("capacity_factor", "capture_rate")]
    keys += [f"deficit_{days}_days_mwh" for days in _LULL_DAYS]
    panels, labels = [], _output_labels(names)
    for key in keys:
        (title, factor, _), traces = labels[key], []
        for years, colour in (("generated", BLUE), ("history", GREY)):
            own = rows[rows["years"] == years].dropna(subset=key).sort_values(key)
            below = 100 * (np.arange(len(own)) + 0.5) / max(len(own), 1)
            named = list(own["scenario"].astype(str)) if years == "history" else []
            shown = factor * own[key], below, words(years), colour
            traces.append(Trace("dots" if named else "line", *shown, labels=named))
        panels.append(Panel(title, "Years below, %", traces))
    note = "Each dot is a year of the history. They should lie along the line of generated years."
    return Chart("Output, year by year", note, [file], panels, 2)


def _duration_curves(run: Run) -> Chart:
    rows, panels = run.table(file := "scenarios/duration_curves.csv"), []
    titles = {"price_per_mwh": f"Price, {run.money} per MWh"}
    titles |= {f"{name}_per_mw": f"Output of {name}, MW per MW" for name in run.config.renewables}
    for column, title in titles.items():
        traces = [
            Trace("line", 100 * own["share_of_hours"], own[column], words(str(years)), colour)
            for (years, own), colour in zip(
                rows.groupby("years", sort=False), (GREY, BLUE), strict=True
            )
        ]
        panels.append(Panel("Hours at or above, %", title, traces))
    return Chart("Duration curves", "Over all hours of all years.", [file], panels, 2)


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
    if past and (level := run.config.scenarios.price_level_per_mwh):
        note += f" Scenarios are scaled to a mean of {level:g}; the history is not."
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

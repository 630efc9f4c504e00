"""Read all that the studies will read, say what was understood, and solve nothing."""

from importlib import import_module

import pandas as pd

from h2hub.config.root import Config
from h2hub.job import Job
from h2hub.output import read_json, write_text
from h2hub.report.blocks import notes_of
from h2hub.report.brief import once_for_all
from h2hub.report.defaults import wrong_money
from h2hub.report.profiles import described
from h2hub.report.rows import Rows, counted, row, wrap
from h2hub.runner.estimate import STEP_SECONDS, in_words, seconds_by_rule
from h2hub.studies import STUDIES
from h2hub.timeseries.stored import price_years
from h2hub.timeseries.years import Years


def check(job: Job) -> None:
    """Write what was understood of the configuration and the data."""
    if job.config.solver.name != "highs":  # Which is always there, and Pyomo is slow to import.
        from h2hub.optimize.plugins import plugin_name

        plugin_name(job.config.solver)
    notes = notes_of(job, job.files("read") or [])
    rows = [*_prices(job)] if job.files("prices") else []
    rows += _profiles(job)
    for study in job.config.studies:
        rows += import_module(f"h2hub.studies.{study}.steps").check(job, notes)
    rows += _duration(job)
    if any(STUDIES[name].uses_hub for name in job.config.studies):
        notes += wrong_money(job.config)
    lines = [f"h2hub: {job.config.name}", "", *(row(label, text) for label, text in rows), ""]
    lines += [wrap(note, "Note: ") for note in once_for_all(notes, job.config.renewables)]
    lines += ["The configuration and the data are usable. Nothing was solved.\n"]
    write_text(job.output("text"), "\n".join(lines))


def _profiles(job: Job) -> Rows:
    read = {file.name: file for file in job.files("read") or []}
    for name in job.config.renewables:
        if file := read.get(f"{name}_per_mw.json"):
            yield f"Output of {name}", described(read_json(file))


def _prices(job: Job) -> Rows:
    (prices, years), notes = price_years(job), job.read("prices_notes")
    return price_rows(job.config, prices, notes["time_zone"], years, notes["column"])


def price_rows(config: Config, prices: pd.Series, zone: str, years: Years, column: str) -> Rows:
    """What was understood of the prices."""
    source, local = config.prices, prices.index.tz_convert(zone)
    named = f"{source.path}, column {column}" if source.path else source.source
    yield "Prices", "SAMPLE DATA" if source.source == "sample" else named
    yield "Hours", f"{len(prices):,}, from {local[0]:%Y-%m-%d %H:%M} to {local[-1]:%Y-%m-%d %H:%M}"
    yield "Clock", zone
    spread = f"mean {prices.mean():,.2f}, from {prices.min():,.2f} to {prices.max():,.2f}"
    yield f"{config.currency} per MWh", spread
    yield "Whole years", ", ".join(years.names)


def _duration(job: Job) -> Rows:
    cores, plots = (
        job.inputs["cores"],
        [STUDIES[x].files(job.config).plots for x in job.config.studies],
    )
    seconds = sum(seconds_by_rule(job.config, cores).values())
    seconds += STEP_SECONDS * (3 + sum(map(len, plots))) / cores
    yield (
        "A whole run",
        f"about {in_words(seconds)} on {counted(cores, 'core')}, within a factor of 2 or 3",
    )

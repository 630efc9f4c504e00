"""Read all that the studies will read, say what was understood, and solve nothing."""

from h2hub.markets.backtest import trials
from h2hub.markets.inputs import Inputs
from h2hub.output import write_text
from h2hub.pricing.period import studied_rows
from h2hub.report.check_text import check_text
from h2hub.report.rows import Rows
from h2hub.sizing.backtest import split_years
from h2hub.solve.backend import plugin_name
from h2hub.stages.job import Job
from h2hub.stages.pricing import load_station
from h2hub.stages.series import price_years
from h2hub.stages.summary import notes_of


def check(job: Job) -> None:
    plugin_name(job.config.solver)
    notes = notes_of(job, job.files("noted") or [])
    rows = [*_prices(job)] if job.files("prices") else []
    for study in job.config.studies:
        rows += _STUDIES[study](job, notes)
    write_text(job.output("text"), check_text(job.config.name, rows, list(dict.fromkeys(notes))))


def _prices(job: Job) -> Rows:
    prices, years = price_years(job)
    zone, source = job.read("prices_notes")["time_zone"], job.config.prices
    local = prices.index.tz_convert(zone)
    yield "Prices", "SAMPLE DATA" if source.source == "sample" else source.path or source.source
    yield "Hours", f"{len(prices):,}, from {local[0]:%Y-%m-%d %H:%M} to {local[-1]:%Y-%m-%d %H:%M}"
    yield "Clock", zone
    yield (
        f"{job.config.currency} per MWh",
        f"mean {prices.mean():,.2f}, from {prices.min():,.2f} to {prices.max():,.2f}",
    )
    yield "Whole years", ", ".join(years.names)


def _sizing(job: Job, notes: list[str]) -> Rows:
    made = job.read("sizing")
    if job.inputs["backtest"]:
        split_years(price_years(job)[1].first_years, job.config.backtest.test_years)
    yield "Sizing", f"{made['scenarios']:,} scenarios of {made['hours']:,} hours ({made['source']})"


def _pricing(job: Job, notes: list[str]) -> Rows:
    on_rows, hours, zone, warnings = load_station(job)
    rows = studied_rows(hours, zone, job.config.pricing.first_day)
    on_rows(rows)
    notes += warnings
    local = hours[rows].tz_convert(zone)
    yield "Pricing", f"{local[0]:%Y-%m-%d} to {local[-1]:%Y-%m-%d}"


def _markets(job: Job, notes: list[str]) -> Rows:
    config = job.config
    inputs = Inputs(config.markets, config.currency)
    notes += job.read("markets")["input_warnings"]
    yield "Markets", f"{inputs.day()}{', SAMPLE DATA' if config.markets.sample else ''}"
    if config.markets.backtest.enabled:
        days, warnings = trials(inputs, config.solver, config.seed)
        notes += warnings
        yield "Markets' backtest", f"{len(days)} day(s)"


def _transition(job: Job, notes: list[str]) -> Rows:
    case = job.read("transition")
    zones, years = (case["region"][key] for key in ("zones", "years"))
    notes += case["input_warnings"]
    yield "Transition", f"{len(zones)} zones, {years[0]} to {years[-1]}, data: {case['data']}"


_STUDIES = {"sizing": _sizing, "pricing": _pricing, "markets": _markets, "transition": _transition}

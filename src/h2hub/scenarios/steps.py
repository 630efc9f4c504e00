"""The steps that make the sample, fit the history and give the scenarios."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd

from h2hub.errors import InputError
from h2hub.hub.renewables import profile_columns
from h2hub.job import Job
from h2hub.readers.series import read_events
from h2hub.report.rows import UNLINKED
from h2hub.scenarios import refuelling as fills
from h2hub.scenarios.generate import PRICE, Generator, History, level_factor, sample_history
from h2hub.scenarios.prices import PriceModel, fit_prices
from h2hub.scenarios.refuelling import RefuellingModel
from h2hub.scenarios.set import HOURS_PER_YEAR, ScenarioSet, write_scenarios
from h2hub.scenarios.table import read_scenario_table
from h2hub.scenarios.weather import crises, drifts, repeats
from h2hub.timeseries.stored import price_years, read_hourly, with_time


def write_sample(job: Job) -> None:
    """Write the synthetic prices and grid demand."""
    history = sample_history(*job.config.prices.first_and_last_year)
    job.write_table("prices", with_time(history[["price_per_mwh"]]))
    job.write_table("grid_demand", with_time(history[["demand_mw"]]))


def fit_price_model(job: Job) -> None:
    """Write the price model, and the tables that show its fit."""
    series, years = price_years(job)
    by_clock = years.by_clock(series.to_numpy())
    model, table = fit_prices(by_clock, years.weekdays, job.config.fit)
    job.write_table("table", table)
    job.write_table("quantiles", model.marginals.against(by_clock))
    job.write("model", {"years": years.names, "model": asdict(model)})


def fit_refuelling(job: Job) -> None:
    """Write the refuelling model, from a log of fills or from the settings."""
    settings, read = job.config.refuelling, {}
    if settings.fill_log.path:
        zone = job.read("prices_notes")["time_zone"]
        log = read_events(settings.fill_log, "refuelling.fill_log", default_time_zone=zone)
        model, read = fills.from_log(log, settings.vehicles), log.attrs
    else:
        model = fills.from_settings(settings)
    shares = {"hour": range(24), "share": model.share, "share_sd": model.share_sd}
    job.write_table("table", pd.DataFrame(shares))
    job.write("model", {"model": asdict(model), **read})


def load_history(job: Job) -> History:
    """The job's prepared series."""
    prices, years = price_years(job)
    files = [*(job.files("series") or []), *(job.files("profiles") or [])]
    series = [prices, *map(read_hourly, files)]
    return History(years, {str(one.name): one.to_numpy() for one in series})


def load_generator(job: Job) -> Generator:
    """The generator of the job's history and fitted models."""
    config = job.config
    fitted = job.files("price_model")
    history, spread = load_history(job), config.refuelling.fleet_spread
    prices = PriceModel.from_json(job.read("price_model")["model"]) if fitted else None
    refuelling = RefuellingModel(**job.read("refuelling_model")["model"])
    settings, factor = config.scenarios, level_factor(history.by_clock[PRICE], config.scenarios)
    return Generator(history, prices, refuelling, settings, spread, config.seed, config.fit, factor)


def _about_history(job: Job, history: History) -> Iterator[str]:
    """What the scenarios take from the history that the user may not expect."""
    past, years, settings = history.by_clock, history.years.first_years, job.config.scenarios
    if history.years.left_out:
        yield history.years.left_out
    if history.profiles and settings.generator in ("persistent", "independent"):
        yield (
            f"scenarios.generator: {settings.generator} draws prices apart from the weather, so "
            f"{UNLINKED} in generated years. Use conditional."
        )
    if not job.sample:
        yield from crises(past[PRICE], years, settings)
    for column in history.profiles:
        name = column.removesuffix("_per_mw")
        yield from repeats(name, past[column])
        yield from () if job.sample else drifts(name, past[column], past[PRICE], years)


def _write(job: Job, scenarios: ScenarioSet, warnings: list[str], **more: object) -> None:
    write_scenarios(job.output("scenarios"), scenarios)
    settings = job.config.scenarios
    notes = {
        "source": settings.source,
        "generator": settings.generator if settings.source == "generated" else None,
        "scenarios": len(scenarios),
        "hours": scenarios.hours,
    }
    job.write("notes", notes | more | {"warnings": warnings})


def from_history(job: Job) -> None:
    """Write generated years, or those of the history."""
    generator, settings = load_generator(job), job.config.scenarios
    years = generator.history.years
    warnings = list(_about_history(job, generator.history))
    if settings.source == "history":
        _write(job, generator.historical_years(), warnings)
        return
    more = {}
    if len(years) == 1 and settings.price_spread_per_mwh is None:
        warnings.append(
            "One year of prices cannot tell how years differ, so risk is understated. Give two "
            "years or more, or set scenarios.price_spread_per_mwh."
        )
        more["no_risk"] = "One year of prices gives no figure of risk or uncertainty."
    _write(job, generator.planning_years(), warnings, **more)


def from_table(job: Job) -> None:
    """Write the scenarios of the user's table."""
    history = load_history(job)

    configured: list[str] = []

    def fallback(column: str, hours: int) -> np.ndarray:
        """The configured series' last year; a shorter horizon stands for its mean."""
        configured.append(column)
        year = history.by_clock[column][-1]
        if hours == HOURS_PER_YEAR:
            return year
        if column == "demand_response" and year.any():
            raise InputError(
                f"scenarios.path: a year's called hours do not fit a table of {hours:,} hours. "
                "Give the table a demand_response column."
            )
        return np.full(hours, year.mean())

    offtake = job.config.offtake
    steady = offtake.kg_per_day is not None
    profiles = profile_columns(job.config.renewables)
    scenarios, warnings = read_scenario_table(job.config.scenarios, fallback, not steady, profiles)
    if steady:
        hour = np.arange(scenarios.hours)
        scenarios["hydrogen_demand_kg"][:] = offtake.kg(hour // 24 % 7, hour % 24)
        warnings.append(
            "The demand is that of `offtake`, from a Monday at midnight, not the table's."
        )
    warnings += [
        f"The output of {name} is the table's, not that of renewables.{name}.profile."
        for name, source in job.config.renewables.items()
        if source.profile.path or source.profile.capacity_factor
    ]
    scenarios["price_per_mwh"][:] += job.config.scenarios.price_shift_per_mwh
    _write(job, scenarios, warnings, configured=configured)

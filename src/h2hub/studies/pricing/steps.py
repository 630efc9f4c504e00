"""Solve the pricing study's years."""

from collections.abc import Callable
from typing import Any, get_args

import numpy as np
import pandas as pd

from h2hub.job import Job
from h2hub.optimize.executor import Executor
from h2hub.optimize.solution import finite
from h2hub.progress import progress
from h2hub.report.rows import Rows
from h2hub.scenarios.set import COLUMNS
from h2hub.studies.pricing import mechanisms
from h2hub.studies.pricing.config import Mechanism
from h2hub.studies.pricing.scope import priced_hub
from h2hub.studies.pricing.sensitivity import tornado
from h2hub.studies.pricing.station import Station, studied_rows, weekly_demand
from h2hub.timeseries.prepare import Prepared, read_beside
from h2hub.timeseries.stored import read_hourly, with_time
from h2hub.timeseries.years import whole_years


def load_station(job: Job) -> tuple[Callable[..., Station], pd.DatetimeIndex, str, list[str]]:
    """The station on given rows of the prices; their hours and time zone; warnings."""
    config, zone = job.config, job.read("prices_notes")["time_zone"]
    table = pd.concat(map(read_hourly, [job.input("prices"), *(job.files("series") or [])]), axis=1)
    demand, warnings = config.pricing.demand, []
    if demand.path:
        prices = Prepared(table["price_per_mwh"], zone)
        read = read_beside(prices, demand, "hydrogen", "pricing.demand")
        table["hydrogen_demand_kg"], warnings = read.values, read.warnings
    else:
        table["hydrogen_demand_kg"] = weekly_demand(table.index.tz_convert(zone), demand)
    series = table[list(COLUMNS)].to_numpy().T

    def station(rows: np.ndarray) -> Station:
        own = np.ascontiguousarray(series[:, rows])
        return Station(own, priced_hub(config.hub), config.finance, config.pricing)

    return station, table.index, zone, warnings


def _saved(outcome: mechanisms.Outcome) -> dict[str, Any]:
    return {
        "hydrogen_price_per_kg": outcome.price_per_kg,
        "status": outcome.status,
        "gap": finite(outcome.gap),
        "exact_replay_difference": outcome.replay_difference,
        "account": outcome.year,
    }


def operate(job: Job) -> None:
    """Write the year's operation under each mechanism."""
    on_rows, hours, zone, warnings = load_station(job)
    rows = studied_rows(hours, zone, job.config.pricing.first_day)
    station, hours = on_rows(rows), hours[rows]
    results, tables = {}, []
    for name in progress(get_args(Mechanism), "Mechanism", 3):
        outcome = mechanisms.operate(station, name, job.config.solver)
        results[name] = _saved(outcome)
        tables.append(_hourly(station, outcome, hours).assign(mechanism=name))
    job.write_table("hourly", with_time(pd.concat(tables).round(6)))

    local = hours.tz_convert(zone)
    busiest = float(pd.Series(station["hydrogen_demand_kg"]).groupby(local.date).sum().max())
    alone, curtailing = (station.largest_demand(always_curtailing=a) for a in (False, True))
    if bought := outcome.year["bought_kg"]:
        warnings.append(
            f"Pricing: the hub cannot serve all demand, and buys {bought:,.0f} kg a year "
            f"({bought / outcome.year['demand_kg']:.2%})."
        )
    summary = {
        "first_day": f"{local[0]:%Y-%m-%d}",
        "last_day": f"{local[-1]:%Y-%m-%d}",
        "called_hours": float(station["demand_response"].sum()),
        "busiest_day_kg": busiest,
        "largest_daily_demand_kg": alone and alone * busiest,
        "largest_daily_demand_always_curtailing_kg": curtailing and curtailing * busiest,
        "mechanisms": results,
        "warnings": warnings,
    }
    job.write("operation", summary)


def _hourly(station: Station, outcome: mechanisms.Outcome, hours: pd.DatetimeIndex) -> pd.DataFrame:
    schedule = outcome.schedule
    operation, stock = station.operation(schedule, exact=True), station.stock(schedule)
    given = ("price_per_mwh", "hydrogen_demand_kg", "demand_response")
    share = station.hub.blending.mole_fraction(schedule.blended, station["gas_demand_mmbtu"])
    columns = {
        **{name: station[name] for name in given},
        "energy_mwh": operation["made_kg"] * station.mwh_per_kg,
        **operation,
        "stored_kg": schedule.stored,
        "withdrawn_kg": station.withdrawn,
        "stock_kg": stock,
        "pressure_bar": station.pressure_bar(stock),
        "pipeline_mole_fraction": share,
    }
    return pd.DataFrame(columns, hours)


def sensitivity(job: Job) -> None:
    """Write the tornado, and the account of each year of the history."""
    on_rows, hours, zone, _ = load_station(job)
    settings, solver, executor = job.config.pricing, job.config.solver, Executor(job.threads)
    if settings.method == "milp":
        executor = Executor()  # Pyomo cannot solve on two threads at once.
    station = on_rows(studied_rows(hours, zone, settings.first_day))
    job.write_table("tornado", tornado(station, solver, executor))
    years = whole_years(hours, zone, "prices")

    def one(rows: np.ndarray) -> dict[str, Any]:
        return _saved(mechanisms.operate(on_rows(np.unique(rows)), settings.mechanism, solver))

    each = progress(executor.each(one, years.rows), "Year", len(years))
    job.write("years", {"years": dict(zip(years.names, each, strict=True))})


def check(job: Job, notes: list[str]) -> Rows:
    """What `h2hub check` says of this study. Warnings are added to `notes`."""
    on_rows, hours, zone, warnings = load_station(job)
    rows = studied_rows(hours, zone, job.config.pricing.first_day)
    on_rows(rows)
    notes += warnings
    local = hours[rows].tz_convert(zone)
    yield "Pricing", f"{local[0]:%Y-%m-%d} to {local[-1]:%Y-%m-%d}"

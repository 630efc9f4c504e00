"""The steps that put each series on the hours of the prices."""

import pandas as pd

from h2hub.job import Job
from h2hub.timeseries import prepare
from h2hub.timeseries.prepare import Prepared
from h2hub.timeseries.stored import read_hourly, with_time


def _write(job: Job, column: str, series: Prepared, **others: pd.Series) -> None:
    job.write_table("series", with_time(pd.DataFrame({column: series.values, **others})))
    job.write("notes", {**series.notes, "time_zone": series.time_zone, "warnings": series.warnings})


def _prices(job: Job) -> Prepared:
    return Prepared(read_hourly(job.input("prices")), job.read("prices_notes")["time_zone"])


def prices(job: Job) -> None:
    series, filled = prepare.prepare_prices(
        job.config.prices, job.config.currency, job.files("raw")
    )
    _write(job, "price_per_mwh", series, filled=filled.astype(int))


def demand_response(job: Job) -> None:
    hours, grid = job.config.demand_response_hours, job.config.grid_demand
    series = prepare.prepare_demand_response(_prices(job), hours, grid, job.files("raw"))
    _write(job, "demand_response", series)


def gas_prices(job: Job) -> None:
    source, currency = job.config.gas_prices, job.config.currency
    series = prepare.prepare_gas_prices(_prices(job), source, currency, job.files("raw"))
    _write(job, "gas_price_per_mmbtu", series)


def gas_demand(job: Job) -> None:
    _write(job, "gas_demand_mmbtu", prepare.prepare_gas_demand(_prices(job), job.config.gas_demand))


def grid_co2(job: Job) -> None:
    _write(job, "grid_co2_kg_per_mwh", prepare.prepare_grid_co2(_prices(job), job.config.grid_co2))


def hydrogen_demand(job: Job) -> None:
    source = job.config.refuelling.hourly
    series = prepare.read_beside(_prices(job), source, "hydrogen", "refuelling.hourly")
    _write(job, "hydrogen_demand_kg", series)

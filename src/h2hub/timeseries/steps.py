"""The steps that put each series on the hours of the prices."""

import pandas as pd

from h2hub.job import Job
from h2hub.timeseries import prepare
from h2hub.timeseries.prepare import Prepared
from h2hub.timeseries.stored import read_hourly, with_time


def _write(job: Job, column: str, series: Prepared, **others: pd.Series) -> None:
    job.write_table("series", with_time(pd.DataFrame({column: series.values, **others})))
    job.write("notes", {**series.notes, "time_zone": series.time_zone, "warnings": series.warnings})


def prices(job: Job) -> None:
    """Write the prices, whose hours all other series take."""
    config = job.config
    series, filled = prepare.prepare_prices(config.prices, config.currency, job.files("raw"))
    _write(job, "price_per_mwh", series, filled=filled.astype(int))


def beside_prices(job: Job) -> None:
    """Write the series that the output is named after."""
    config, raw = job.config, job.files("raw")
    on = Prepared(read_hourly(job.input("prices")), job.read("prices_notes")["time_zone"])
    match job.output("series").stem:
        case "demand_response":
            sections = config.demand_response_hours, config.grid_demand
            _write(job, "demand_response", prepare.prepare_demand_response(on, *sections, raw))
        case "gas_prices":
            series = prepare.prepare_gas_prices(on, config.gas_prices, config.currency, raw)
            _write(job, "gas_price_per_mmbtu", series)
        case "gas_demand":
            _write(job, "gas_demand_mmbtu", prepare.prepare_gas_demand(on, config.gas_demand))
        case "grid_co2":
            _write(job, "grid_co2_kg_per_mwh", prepare.prepare_grid_co2(on, config.grid_co2))
        case "hydrogen_demand":
            source, key = config.refuelling.hourly, "refuelling.hourly"
            _write(job, "hydrogen_demand_kg", prepare.read_beside(on, source, "hydrogen", key))

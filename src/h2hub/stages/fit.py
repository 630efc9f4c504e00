"""Fit the price and refuelling distributions."""

import pandas as pd

from h2hub.data.reading.events import read_events
from h2hub.scenarios import refuelling as fills
from h2hub.scenarios.prices import fit_prices
from h2hub.stages.job import Job
from h2hub.stages.series import price_years


def prices(job: Job) -> None:
    series, years = price_years(job)
    by_clock = years.by_clock(series.to_numpy())
    model, table = fit_prices(by_clock, years.weekdays, job.config.fit)
    job.write_table("table", table)
    job.write_table("quantiles", model.marginals.against(by_clock))
    job.write("model", {"years": years.names, "model": model.to_json()})


def refuelling(job: Job) -> None:
    settings, read = job.config.refuelling, {}
    if settings.fill_log.path:
        zone = job.read("prices_notes")["time_zone"]
        log = read_events(settings.fill_log, "refuelling.fill_log", default_time_zone=zone)
        model, read = fills.from_log(log, settings.vehicles), log.attrs
    else:
        model = fills.from_settings(settings)
    shares = {"hour": range(24), "share": model.share, "share_sd": model.share_sd}
    job.write_table("table", pd.DataFrame(shares))
    job.write("model", {"model": model.to_json(), **read})

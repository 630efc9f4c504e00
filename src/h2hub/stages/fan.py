"""The scenarios' prices as a fan."""

from h2hub.scenarios.fan import fan
from h2hub.scenarios.set import read_scenarios
from h2hub.stages.job import Job
from h2hub.stages.series import price_years


def price_fan(job: Job) -> None:
    history = {}
    if job.files("prices"):
        series, years = price_years(job)
        history = dict(zip(years.names, years.by_clock(series.to_numpy()), strict=True))
    job.write_table("table", fan(read_scenarios(job.input("scenarios")), history))

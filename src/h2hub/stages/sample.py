"""Write the synthetic history."""

from h2hub.scenarios.sample import sample_history
from h2hub.stages.job import Job
from h2hub.stages.series import with_time


def write_sample(job: Job) -> None:
    history = sample_history(*job.config.prices.first_and_last_year)
    job.write_table("prices", with_time(history[["price_per_mwh"]]))
    job.write_table("grid_demand", with_time(history[["demand_mw"]]))

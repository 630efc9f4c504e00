"""Expected cost against risk."""

from h2hub.sizing.frontier import frontier
from h2hub.solve.spread import Spread
from h2hub.stages.case import load_case
from h2hub.stages.job import Job


def risk_frontier(job: Job) -> None:
    weights = job.config.frontier.weights
    job.write_table("table", frontier(load_case(job), weights, Spread(job.threads)))

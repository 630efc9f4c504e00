"""Run the design with a short look-ahead."""

from h2hub.sizing.replay import replay
from h2hub.solve.spread import Spread
from h2hub.stages.case import load_case, load_design
from h2hub.stages.job import Job


def run_replay(job: Job) -> None:
    summary, table = replay(
        load_case(job), load_design(job), job.config.replay, Spread(job.threads)
    )
    job.write_table("table", table)
    job.write("summary", summary)

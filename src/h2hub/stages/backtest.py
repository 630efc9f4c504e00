"""Size on some years of the history and run on the others."""

import pandas as pd

from h2hub.sizing.backtest import backtest
from h2hub.solve.spread import Spread
from h2hub.stages.history import load_generator
from h2hub.stages.job import Job


def run_backtest(job: Job) -> None:
    summary, table = backtest(load_generator(job), job.config, Spread(job.threads))
    job.write_table("table", pd.DataFrame([summary]) if table is None else table)
    job.write("summary", summary)

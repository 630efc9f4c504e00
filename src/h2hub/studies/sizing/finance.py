"""NPV, IRR, payback, levelised cost and premium prices of the chosen design."""

import pandas as pd

from h2hub.finance.appraisal import appraise, premium_rows
from h2hub.job import Job


def finance(job: Job) -> None:
    """Appraise the expected year."""
    config = job.config
    year = job.read("operation")["expected_year"]
    figures = appraise(year, config.hub, config.finance, config.premium)
    job.write_table("premium", pd.DataFrame(premium_rows(figures)))
    job.write("summary", {"currency": config.currency, **figures})

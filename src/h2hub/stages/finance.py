"""NPV, IRR, payback, levelised cost and premium prices of the chosen design."""

import pandas as pd

from h2hub.sizing.economics import appraise
from h2hub.stages.job import Job


def finance(job: Job) -> None:
    config = job.config
    year = job.read("operation")["expected_year"]
    figures = appraise(year, config.hub, config.finance, config.premium)
    rows = [
        {"capital_basis": basis, **target}
        for basis, on_basis in figures["bases"].items()
        for target in on_basis["premium"]
    ]
    job.write_table("premium", pd.DataFrame(rows))
    job.write("summary", {"currency": config.currency, **figures})

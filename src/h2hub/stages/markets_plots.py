"""Draw the plots of the markets study."""

import pandas as pd

from h2hub.report import canvas, markets_figures
from h2hub.stages.job import Job


def day(job: Job) -> None:
    plan, slots, budgets = (pd.read_csv(job.input(n)) for n in ("schedule", "regulation", "table"))
    figures = {
        "operation": markets_figures.operation(plan, slots, job.config.currency),
        "stores": markets_figures.stores(plan, slots),
        "budgets": markets_figures.budgets(budgets, job.config.currency),
    }
    for name, figure in figures.items():
        canvas.save(figure, job.output(name), job.sample)


def backtest(job: Job) -> None:
    figure = markets_figures.backtest(pd.read_csv(job.input("table")), job.config.currency)
    canvas.save(figure, job.output("figure"), job.sample)

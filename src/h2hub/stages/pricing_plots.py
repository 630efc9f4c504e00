"""Draw the pricing study's plots."""

import pandas as pd

from h2hub.report import canvas
from h2hub.report import pricing_figures as figures
from h2hub.stages.job import Job


def plots(job: Job) -> None:
    config, summary = job.config, job.read("summary")
    money, finance = config.currency, config.finance
    hourly, tornado, trade, by_year = (
        pd.read_csv(job.input(name), dtype={"year": str})
        for name in ("hourly", "tornado", "trade", "by_year")
    )
    drawn = {
        "energy": figures.energy(hourly, money),
        "pipeline": figures.pipeline(hourly, config.hub.blending.max_mole_fraction),
        "cash_flow": figures.cash_flow(summary, finance.discount_rate, finance.life_years, money),
        "premium": figures.premium(summary, money),
        "tornado": figures.tornado(tornado, config.pricing.tornado_share, money),
        "trade": figures.trade(trade, money),
        "years": figures.years(by_year, summary["capital_basis"], money),
    }
    for name, figure in drawn.items():
        canvas.save(figure, job.output(name), job.sample)

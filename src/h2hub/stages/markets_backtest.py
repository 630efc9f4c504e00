"""The markets study's backtest."""

from h2hub.markets.backtest import backtest, compare, trials
from h2hub.markets.inputs import Inputs
from h2hub.stages.job import Job


def run(job: Job) -> None:
    config = job.config
    inputs = Inputs(config.markets, config.currency)
    days, warnings = trials(inputs, config.solver, config.seed)
    table = backtest(days, job.threads)
    if unproven := int((table["status"] != "optimal").sum()):
        warnings.append(f"{unproven} schedule(s) of the markets backtest are not proven optimal.")
    job.write_table("table", table)
    job.write(
        "summary",
        {
            "first_day": table["day"].min(),
            "last_day": table["day"].max(),
            "days": len(days),
            "currency": config.currency,
            "budget": config.markets.regulation.budget_hours,
            "schedules": dict(compare(table)),
            "warnings": [*inputs.warnings, *warnings],
        },
    )

"""The steps that check a design."""

import math

import pandas as pd

from h2hub.job import Job
from h2hub.optimize.executor import Executor
from h2hub.scenarios.set import read_scenarios
from h2hub.scenarios.steps import load_generator
from h2hub.scenarios.weather import duration_curves, output_by_year
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.checks.backtest import backtest
from h2hub.studies.sizing.checks.certificate import certify
from h2hub.studies.sizing.checks.frontier import frontier
from h2hub.studies.sizing.checks.replay import replay
from h2hub.studies.sizing.checks.validation import validate
from h2hub.studies.sizing.recourse import route_of
from h2hub.studies.sizing.steps import load_case, load_design


def risk_frontier(job: Job) -> None:
    """Size for each risk weight."""
    weights = job.config.frontier.weights
    job.write_table("table", frontier(load_case(job), weights, Executor(job.threads)))


def certificate(job: Job) -> None:
    """Run the design on fresh years."""
    generator, ev_design = load_generator(job), job.read("summary")["ev_design"]
    case = Case.of(job.config, generator.fresh_years(0, 1))
    certified = certify(
        lambda first, count: case.on(generator.fresh_years(first, count)),
        load_design(job),
        ev_design,
        job.read("operation")["value_at_risk"],
        job.config.certificate,
        Executor(job.threads),
    )
    job.write_table("years", certified.years)
    job.write_table("designs", certified.designs)
    job.write("certificate", certified.summary)


def validation(job: Job) -> None:
    """Compare generated with historical years."""
    case, real = load_case(job), load_generator(job).historical_years()
    design, few = load_design(job), None
    if route_of(case).route != "kernel":
        # As whole years, which those that were sized on need not be.
        kept = read_scenarios(job.input("kept"))
        few = case.scenarios.take([*map(case.scenarios.names.index, kept.names)], kept.probability)
    table, designs = validate(case, real, design, Executor(job.threads), few)
    job.write_table("table", table)
    if "curves" in job.outputs:
        sets = {"history": real, "generated": case.scenarios}
        job.write_table("curves", duration_curves(sets))
        years = {name: output_by_year(one, real, design) for name, one in sets.items()}
        job.write_table("years", pd.concat(years, names=["years"]).reset_index())
    statistics = table.set_index("statistic").replace(math.nan, None).to_dict("index")
    job.write("summary", {"years": real.names, "statistics": statistics, "on_history": designs})


def run_backtest(job: Job) -> None:
    """Size on some years of the history and run on the others."""
    summary, table = backtest(load_generator(job), job.config, Executor(job.threads))
    job.write_table("table", pd.DataFrame([summary]) if table is None else table)
    job.write("summary", summary)


def run_replay(job: Job) -> None:
    """Run the design with a short look-ahead."""
    settings, executor = job.config.replay, Executor(job.threads)
    summary, table = replay(load_case(job), load_design(job), settings, executor)
    job.write_table("table", table)
    job.write("summary", summary)

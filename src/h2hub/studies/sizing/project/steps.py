"""The steps that follow the chosen design through its life."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd

from h2hub.config.root import Config
from h2hub.finance.distribution import over_lives
from h2hub.job import Job
from h2hub.optimize.executor import Executor
from h2hub.scenarios.set import ScenarioSet, read_scenarios
from h2hub.scenarios.steps import load_generator
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.project.appraise import buying_is_an_alternative, buying_of, load_project
from h2hub.studies.sizing.project.life import Life
from h2hub.studies.sizing.project.lives import Lives
from h2hub.studies.sizing.project.neighbours import neighbours
from h2hub.studies.sizing.project.notes import lp_years, require_spread
from h2hub.studies.sizing.recourse import route_of

log = logging.getLogger(__name__)


def _life(job: Job) -> Life:
    return Life(job.config, job.read("solution")["design"])


def life(job: Job) -> None:
    """Write each scenario's account in each year of the life."""
    scenarios = read_scenarios(job.input("scenarios"))
    job.write_table("accounts", _life(job).run(scenarios, Executor(job.threads)))


def other_designs(job: Job) -> None:
    """Write what neighbouring designs are worth."""
    # Sizing counts a penalty, paid or not; without it, leaving demand unmet would be a gain.
    finance = job.config.finance.model_copy(update={"penalty_is_paid": True})
    job = replace(job, config=job.config.model_copy(update={"finance": finance}))
    scenarios, (project, _) = read_scenarios(job.input("scenarios")), load_project(job)
    summary, table = neighbours(_life(job), project, scenarios, Executor(job.threads))
    job.write_table("table", table)
    job.write("summary", summary)


def _limit_lps(config: Config, some: ScenarioSet, *table: int) -> None:
    if route_of(Case.of(config, some)).route != "kernel":
        log.info("The lives take %.0f years of LPs", lp_years(config, *table))


def lives(job: Job) -> None:
    """Write the distribution over whole lives."""
    config, own, (project, _) = job.config, _life(job), load_project(job)
    wear = project.years.get("energy_rise", np.zeros(len(own.years))).tolist()
    compared = buying_is_an_alternative(project) and any(own.design.values())
    run = Lives(own, wear, compared, Executor(job.threads))
    warnings = []
    if job.files("table"):
        table = read_scenarios(job.input("table"))
        require_spread(config, several=len(table) > 1)
        _limit_lps(config, table, len(table), table.hours)
        years, buying = run.resampled(table)
        warnings.append(
            f"A scenario table gives no fresh years, so each life draws its years from the table's "
            f"{len(table):,}, and knows none worse."
        )
    else:
        generator = load_generator(job)
        require_spread(config, several=len(generator.history.years) > 1)
        _limit_lps(config, generator.fresh_years(0, 1))
        years, buying = run.generated(generator.fresh_years)
    alternative = buying_of(project, own.design, buying) if compared else None
    summary, columns = over_lives(project, project.on(years), alternative, config)
    job.write_table("table", pd.DataFrame(columns))
    job.write("summary", {"currency": config.currency, **summary, "warnings": warnings})

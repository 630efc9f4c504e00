"""Generate, take or read the scenarios."""

import numpy as np

from h2hub.errors import InputError
from h2hub.scenarios.set import HOURS_PER_YEAR, ScenarioSet, write_scenarios
from h2hub.scenarios.table import read_scenario_table
from h2hub.stages.history import load_generator, load_history
from h2hub.stages.job import Job


def _write(job: Job, scenarios: ScenarioSet, warnings: list[str]) -> None:
    write_scenarios(job.output("scenarios"), scenarios)
    settings = job.config.scenarios
    notes = {
        "source": settings.source,
        "generator": settings.generator if settings.source == "generated" else None,
        "scenarios": len(scenarios),
        "hours": scenarios.hours,
    }
    job.write("notes", notes | {"warnings": warnings})


def from_history(job: Job) -> None:
    generator, settings = load_generator(job), job.config.scenarios
    years = generator.history.years
    warnings = [years.left_out] if years.left_out else []
    if settings.source == "history":
        _write(job, generator.historical_years(), warnings)
        return
    if len(years) == 1 and settings.price_spread_per_mwh is None:
        warnings.append(
            "One year of prices cannot tell how years differ, so risk is understated. Give two "
            "years or more, or set scenarios.price_spread_per_mwh."
        )
    _write(job, generator.planning_years(), warnings)


def from_table(job: Job) -> None:
    history = load_history(job)

    def fallback(column: str, hours: int) -> np.ndarray:
        """The configured series' last year; a shorter horizon stands for its mean."""
        year = history.by_clock[column][-1]
        if hours == HOURS_PER_YEAR:
            return year
        if column == "demand_response" and year.any():
            raise InputError(
                f"scenarios.path: a year's called hours do not fit a table of {hours:,} hours. "
                "Give the table a demand_response column."
            )
        return np.full(hours, year.mean())

    scenarios, warnings = read_scenario_table(job.config.scenarios, fallback)
    scenarios["price_per_mwh"][:] += job.config.scenarios.price_shift_per_mwh
    _write(job, scenarios, warnings)

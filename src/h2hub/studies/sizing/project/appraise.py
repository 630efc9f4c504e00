"""From a design and its accounts to a `Project`."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.root import Config
from h2hub.finance.ageing import Stacks
from h2hub.finance.appraisal import Year, levelised_cost
from h2hub.finance.project import Project, Unit
from h2hub.hub.component import Design
from h2hub.job import Job
from h2hub.output import read_csv
from h2hub.studies.sizing.case import components_of

# No market asks so many times the cost of making hydrogen, and the price that it sells at.
_PENALTY = 5


def project_of(config: Config, design: Design, years: Year, penalty: bool | None = None) -> Project:
    """With these expected accounts. Unless it is given, the settings tell what is a penalty."""
    parts, hydrogen = components_of(config), config.hub.hydrogen
    units = {x.name: Unit(design[x.name], x.cost) for k, p in parts.items() for x in p.sizes(k)}
    for key, part in parts.items():
        units |= {key.removeprefix("hub."): Unit(1, cost) for cost in part.fixed_costs()}
    if "operating_hours" in years:
        stacks = Stacks(config.hub.electrolyser, config.ageing, config.finance)
        worn = stacks.through(years["operating_hours"].tolist())
        units["electrolysers"] = units["electrolysers"]._replace(parts=worn)
    project = Project(config.finance, config.hub, units, years)
    penalty = hydrogen.purchase_is_penalty if penalty is None else penalty
    if penalty is None:
        levelised = levelised_cost(years, project.owned)
        usual = max(hydrogen.sale_price_per_kg, levelised or 0)
        penalty = levelised is not None and hydrogen.purchase_price_per_kg > _PENALTY * usual
    return replace(project, penalty=penalty).on(years)


def buying_of(project: Project, design: Design, years: Year) -> Project:
    """Building nothing, with these accounts of it. A grant's amount is the hub's alone."""
    if not any(design.values()):
        return project.on(years)
    fixed = {name: unit for name, unit in project.units.items() if name not in design}
    finance = project.finance.model_copy(update={"grant": 0})
    return replace(project, finance=finance, units=fixed).on(years)


def buying_is_an_alternative(project: Project) -> bool:
    """Whether all hydrogen can be bought, at a real price."""
    return not project.penalty and project.hub.hydrogen.max_bought_share == 1


def by_scenario(table: pd.DataFrame) -> Year:
    """A table of accounts as arrays by scenario and year. Without years, all are alike."""
    years = table["year"].nunique() if "year" in table else 1
    return {
        n: x.to_numpy(float).reshape(years, -1).T for n, x in table.select_dtypes("number").items()
    }


def mean_of(scenarios: Year) -> dict[str, Any]:
    """The expected account by year."""
    return {name: np.sum(scenarios["probability"] * x, axis=0) for name, x in scenarios.items()}


def load_project(job: Job) -> tuple[Project, Year]:
    """The chosen design's expected life, and its accounts by scenario."""
    scenarios = by_scenario(read_csv(job.input("accounts")))
    years = mean_of(scenarios) if "year" in scenarios else job.read("operation")["expected_year"]
    return project_of(job.config, job.read("solution")["design"], years), scenarios

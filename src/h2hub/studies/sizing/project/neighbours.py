"""What other designs are worth, once all that sizing leaves out is counted."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.project import years_differ
from h2hub.errors import InfeasibleError
from h2hub.finance.appraisal import Year
from h2hub.finance.project import Project
from h2hub.hub.component import Design
from h2hub.optimize.executor import Executor
from h2hub.progress import progress
from h2hub.scenarios.set import ScenarioSet
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.project.appraise import by_scenario, mean_of, project_of
from h2hub.studies.sizing.project.life import Conditions, Life
from h2hub.studies.sizing.recourse import route_of

_STEP = 0.05
_GAP = 1e-4


def _steps(case: Case, design: Design) -> Iterator[tuple[str, Design]]:
    for name, size in case.sizes.items():
        step = max(round(_STEP * design[name]), 1) if size.integer else _STEP * design[name]
        for word, moved in (("less", design[name] - step), ("more", design[name] + step)):
            if size.most_key and step and case.least[name] <= moved <= size.most:
                yield f"{name}: {word}", {**design, name: moved}


def resized(life: Life, scenarios: ScenarioSet, executor: Executor) -> Design:
    """The best design for one year with the life's levelised wear, prices and subsidies."""
    config = life.config
    weights = (1.0 + config.finance.discount_rate) ** -np.array(life.years)
    mean = Conditions.mean(life.outlook(scenarios, executor), weights)
    case = life.priced(life.aged(scenarios, mean), mean)
    real = np.average([life.real_price("power_contracts", y) for y in life.years], weights=weights)
    sources = {
        name: x.model_copy(update={"price_per_mwh": x.price_per_mwh * float(real)})
        for name, x in case.renewables.items()
    }
    solver = config.solver.model_copy(update={"gap": max(config.solver.gap, _GAP)})
    problem = BendersSizing(replace(case, renewables=sources, cache={}), solver, executor)
    return problem.solve(life.design if any(life.design.values()) else None).design


def neighbours(
    life: Life, chosen: Project, scenarios: ScenarioSet, executor: Executor
) -> tuple[dict[str, Any], pd.DataFrame]:
    """All are ranked on a rough life, and the best is then run through every year. A design that
    fails annual limits more often than the chosen one is left out."""
    config, case = life.config, Case.of(life.config, scenarios)
    # Where each year takes LPs, the steps would take hours.
    stepped = route_of(case).route == "kernel" or not years_differ(config)
    designs = dict(_steps(case, life.design)) if stepped else {}
    with suppress(InfeasibleError):
        if years_differ(config) and not (case.pooled and config.sizing.risk.weight):
            designs["sized for the whole life"] = resized(life, scenarios, executor)

    def gain(design: Design, years: Year, over: Project) -> float:
        if np.sum(years["limit_waived"]) > np.sum(over.years.get("limit_waived", 0)) + 1e-9:
            return np.nan
        return float(project_of(config, design, years, over.penalty).flows.npv() - over.flows.npv())

    rough = project_of(config, life.design, life.roughly(scenarios, executor), chosen.penalty)
    gains = {"chosen": 0.0}
    for name, design in progress(designs.items(), "Neighbours", len(designs)):
        with suppress(InfeasibleError):
            if design != life.design:
                gains[name] = gain(
                    design, replace(life, design=design).roughly(scenarios, executor), rough
                )
    designs["chosen"] = life.design
    if (best := pd.Series(gains).idxmax()) != "chosen":
        years = mean_of(by_scenario(replace(life, design=designs[best]).run(scenarios, executor)))
        gains[best] = gain(designs[best], years, chosen)
        best = best if gains[best] > 0 else "chosen"
    rows = [{"design": name, **designs[name], "npv_gain": x} for name, x in gains.items()]
    table = pd.DataFrame(rows).dropna().sort_values("npv_gain", ascending=False, kind="stable")
    summary = {"compared": len(table) - 1, "best_design": designs[best], "npv_left": gains[best]}
    return summary, table

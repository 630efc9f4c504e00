"""What other designs are worth, once all that sizing leaves out is counted."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.project import years_differ
from h2hub.errors import InfeasibleError
from h2hub.finance.appraisal import known
from h2hub.finance.project import Project
from h2hub.hub.component import Design
from h2hub.optimize.executor import Executor
from h2hub.progress import progress
from h2hub.scenarios.set import ScenarioSet
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.project.appraise import (
    buying_is_an_alternative,
    by_scenario,
    mean_of,
    project_of,
)
from h2hub.studies.sizing.project.life import Conditions, Life
from h2hub.studies.sizing.recourse import route_of

_STEP = 0.05
_GAP = 1e-4


def _steps(case: Case, design: Design) -> Iterator[tuple[str, Design]]:
    for name, size in case.sizes.items():
        step = max(round(_STEP * design[name]), 1) if size.integer else _STEP * design[name]
        for word, moved in (("less", design[name] - step), ("more", design[name] + step)):
            if size.most_key and step and case.least[name] <= moved <= size.most:
                yield f"{name.removesuffix('_mw')}: {word}", {**design, name: moved}


def _resized(
    life: Life, scenarios: ScenarioSet, executor: Executor
) -> Iterator[tuple[str, Design]]:
    """The best designs for one year at the life's levelised prices and subsidies."""
    config, outlook = life.config, life.outlook(scenarios, executor)
    weights = (1.0 + config.finance.discount_rate) ** -np.array(life.years)
    real = np.average([life.real_price("power_contracts", y) for y in life.years], weights=weights)
    sources = {
        name: x.model_copy(update={"price_per_mwh": x.price_per_mwh * float(real)})
        for name, x in config.renewables.items()
    }
    solver = config.solver.model_copy(update={"gap": max(config.solver.gap, _GAP)})
    years = {"sized for the whole life": (mean := Conditions.mean(outlook, weights))}
    if config.ageing.applies:
        years["sized for the most worn year"] = mean.most_worn(outlook)
    for name, conditions in years.items():
        case = life.priced(life.aged(scenarios, conditions), conditions)
        problem = BendersSizing(replace(case, renewables=sources, cache={}), solver, executor)
        with suppress(InfeasibleError):
            yield name, problem.solve(life.design if any(life.design.values()) else None).design


def _row(name: str, design: Design, project: Project, gain: float, rough: bool) -> dict[str, Any]:
    return {"design": name, **design, "npv_gain": gain, "rough": rough} | {
        "cost_per_kg_delivered": known(project.cost_per_kg()),
        "bought_share": project.not_made_share,
    }


def neighbours(
    life: Life, chosen: Project, scenarios: ScenarioSet, executor: Executor
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The steps are ranked on a rough life, and only the best is run through every year. A design
    that fails annual limits more often than the chosen one is left out."""
    config, case, differ = life.config, Case.of(life.config, scenarios), years_differ(life.config)

    def valued(design: Design, *, roughly: bool) -> Project:
        own = replace(life, design=design)
        if roughly:
            years = own.roughly(scenarios, executor)
        else:
            years = mean_of(by_scenario(own.run(scenarios, executor)))
        return project_of(config, design, years, chosen.penalty)

    # Without sales there is no tax, which the cost per kg and sizing both count.
    unsold = not (config.hub.hydrogen.sale_price_per_kg or buying_is_an_alternative(chosen))
    price = np.nan_to_num(chosen.flows.price_for(chosen.years["demand_kg"])) if unsold else 0

    def npv(project: Project) -> float:
        return float(project.flows.with_yearly(level=price * project.years["demand_kg"]).npv())

    def rows(designs: dict[str, Design], *, roughly: bool) -> Iterator[dict[str, Any]]:
        base = valued(life.design, roughly=True) if roughly and designs else chosen
        allowed = np.sum(base.years.get("limit_waived", 0)) + 1e-9
        for name, design in progress(designs.items(), "Neighbours", len(designs)):
            with suppress(InfeasibleError):
                other = valued(design, roughly=roughly)
                if other.years["limit_waived"].sum() <= allowed:
                    yield _row(name, design, other, npv(other) - npv(base), roughly and differ)

    # Where each year takes LPs, the steps would take hours.
    steps = (
        dict(_steps(case, life.design)) if route_of(case).route == "kernel" or not differ else {}
    )
    found = {row["design"]: row for row in rows(steps, roughly=True)}
    gaining = sorted((-x["npv_gain"], name) for name, x in found.items() if x["npv_gain"] > 0)
    exact = {name: steps[name] for _, name in gaining[:differ]}
    if differ and not (case.pooled and config.sizing.risk.weight):
        for name, design in _resized(life, scenarios, executor):
            exact |= {} if design in (life.design, *exact.values()) else {name: design}
    found |= {row["design"]: row for row in rows(exact, roughly=False)}
    own = _row("chosen", life.design, chosen, 0.0, False)
    ranked = sorted([own, *found.values()], key=lambda row: -row["npv_gain"])
    best = next(row for row in ranked if not row["rough"])
    design = {name: best[name] for name in life.design}
    summary = {"compared": len(found), "best_design": design, "npv_left": best["npv_gain"]}
    summary["best"] = {key: best[key] for key in ("cost_per_kg_delivered", "bought_share")}
    return summary, pd.DataFrame(ranked)

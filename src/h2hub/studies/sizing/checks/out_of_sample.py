"""Run designs on years that they were not sized for.

A design may be unable to meet an annual limit in such a year. The year is then neither dropped nor
given an invented penalty: the limit is waived there, for every design that is being compared, and
the failure is counted.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError
from h2hub.finance.totals import gross_cost
from h2hub.hub.component import Design
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.optimize.risk import NEUTRAL
from h2hub.studies.sizing.case import Case, expected
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.recourse import recourse_of, route_of

# Checks on a design are far less exact than this, being samples.
CHECK_SOLVER = Solver(gap=1e-5)
# At so many times its worth, hydrogen is bought only where none can be made.
_LAST_RESORT = 1000
_NO_SHARE = 1e-5


def unmet_limits(case: Case, design: Design, executor: Executor = SERIAL) -> np.ndarray:
    """Which limits must go for the design to run, by group of scenarios: one, or else all."""
    case.check_needs(design)
    whole, vector = recourse_of(case, executor).at(design), case.vector(design)
    failing = np.isinf(whole.price(vector, 1.0).cost)
    unmet = np.zeros(whole.enforced.shape, bool)
    can_fail = ~np.isin(list(whole.limits), [x.name for x in case.limits if not x.can_fail])
    for limits in (*np.eye(len(can_fail), dtype=bool)[can_fail], can_fail):
        if failing.any():
            unmet[failing] = limits
            part = case if case.pooled else case.take(np.flatnonzero(failing))
            recourse = recourse_of(part, executor, waived(unmet[failing])).at(design)
            failing[failing] = np.isinf(recourse.price(vector, 1.0).cost)
    return unmet


def waived(unmet: np.ndarray) -> np.ndarray:
    """As the `allowance` of a Recourse."""
    return np.where(unmet, np.inf, 0.0)


def run(case: Case, design: Design, unmet: np.ndarray, executor: Executor = SERIAL) -> pd.DataFrame:
    """The design's accounts, with the limits `unmet` waived."""
    problem = BendersSizing(case, CHECK_SOLVER, executor, waived(unmet))
    return case.accounts(design, problem.schedules(design, CHECK_SOLVER.gap / 10))


def shortfalls(case: Case, design: Design, executor: Executor = SERIAL) -> np.ndarray:
    """The least share of each year's demand that the design must buy, within its matching rule.

    A plant can always keep that rule by making less, so a year that breaks it shows here.
    """
    hub = case.hub
    last_resort = {"max_bought_share": 1, "purchase_price_per_kg": _LAST_RESORT * hub.worth_per_kg}
    hub = hub.model_copy(update={"hydrogen": hub.hydrogen.model_copy(update=last_resort)})
    own = replace(case.without_limits(), hub=hub, cache=case.cache.setdefault("shortfalls", {}))
    years = run(own, design, unmet_limits(own, design, executor), executor)
    shares = (years["bought_kg"] / years["demand_kg"].clip(lower=1)).to_numpy()
    return np.where(shares > _NO_SHARE, shares, 0)


def with_shortfalls(
    years: pd.DataFrame, case: Case, design: Design, executor: Executor = SERIAL
) -> pd.DataFrame:
    """For a plant with renewables, adds `shortfall_share`, and `misses_offtake` where that is
    above `max_bought_share`, or above 0 if there is no such limit."""
    if not case.renewables:
        return years
    short, most = np.zeros(len(years)), case.hub.hydrogen.max_bought_share
    # A year that bought nothing has shown that it need not.
    if len(buying := np.flatnonzero(years["bought_kg"] > 0)):
        short[buying] = shortfalls(case.take(buying), design, executor)
    missed = short > (most if most < 1 else 0) + _NO_SHARE
    return years.assign(shortfall_share=short, misses_offtake=missed)


def describe(case: Case, unmet: np.ndarray) -> list[str]:
    """The limits at fault in each scenario; empty where there is none."""
    names = np.array(list(route_of(case).limits_of(case)), object)
    rows = np.broadcast_to(unmet, (len(case.scenarios), len(names)))
    return [" and ".join(names[row]) for row in rows]


def against_hindsight(
    case: Case, designs: Mapping[str, Design], executor: Executor = SERIAL
) -> tuple[dict[str, dict], pd.DataFrame]:
    """Each design's expected cost beside that of the best design for these very years."""
    results: dict[str, dict] = {}
    unmet = {}
    for name, design in designs.items():
        try:
            unmet[name] = unmet_limits(case, design, executor)
        except InfeasibleError as error:
            results[name] = {"design": design, "cost": None, "reason": str(error)}
    if not unmet:
        return results, pd.DataFrame({"design": list(designs)})
    either = np.any(list(unmet.values()), axis=0)
    problem = BendersSizing(case, CHECK_SOLVER, executor, waived(either))
    runnable = {name: designs[name] for name in unmet}
    runnable["hindsight"] = problem.solve(next(iter(runnable.values())), NEUTRAL).design
    unmet["hindsight"] = unmet_limits(case, runnable["hindsight"], executor)

    tables = {name: run(case, design, either, executor) for name, design in runnable.items()}
    best = expected(tables["hindsight"])
    for name, table in tables.items():
        table.insert(0, "design", name)
        table["unmet_limits"] = describe(case, unmet[name])
        cost = expected(table)["cost"]
        tables[name] = table = with_shortfalls(table, case, runnable[name], executor)
        results[name] = {
            "design": runnable[name],
            "cost": cost,
            "regret": cost - best["cost"],
            "regret_share_of_gross_cost": (cost - best["cost"]) / max(abs(gross_cost(best)), 1),
            "years_with_unmet_limits": list(table["scenario"][table["unmet_limits"] != ""]),
        }
        if case.renewables:
            missed = table["scenario"][table["misses_offtake"]]
            results[name]["years_missing_offtake"] = list(missed)
            results[name]["shortfall_share"] = expected(table)["shortfall_share"]
    return results, pd.concat(tables.values())

"""Run designs on years that they were not sized for.

A design may be unable to meet an annual limit in such a year. The year is then neither dropped nor
given an invented penalty: the limit is waived there, for every design that is being compared, and
the failure is counted.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError
from h2hub.hub.accounts import gross_cost
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.optimize.risk import NEUTRAL
from h2hub.studies.sizing.accounts import accounts, expected
from h2hub.studies.sizing.case import LIMITS, Case, named
from h2hub.studies.sizing.fast import FastSizing
from h2hub.studies.sizing.infeasible import check_curtailment
from h2hub.studies.sizing.kernel.recourse import Recourse

# Checks on a design are far less exact than this, being samples.
CHECK_SOLVER = Solver(gap=1e-5)
# Tried in turn. The most blending margin is always met by not blending.
_WAIVERS = ([0], [1], [0, 1])


def unmet_limits(case: Case, design: np.ndarray, executor: Executor = SERIAL) -> np.ndarray:
    """Which limits must go for the design to run: by group of scenarios and LIMITS."""
    check_curtailment(case, design[0])
    failing = np.isinf(Recourse(case, executor).price(design, 1.0).cost)
    unmet = np.zeros((len(failing), len(LIMITS)), bool)
    for limits in _WAIVERS:
        if not failing.any():
            break
        unmet[failing] = np.isin(range(len(LIMITS)), limits)
        part = case if case.pooled else case.on(case.scenarios.take(np.flatnonzero(failing)))
        recourse = Recourse(part, executor, waived(case, unmet[failing]))
        failing[failing] = np.isinf(recourse.price(design, 1.0).cost)
    return unmet


def waived(case: Case, unmet: np.ndarray) -> np.ndarray:
    """As the `allowance` of a Recourse."""
    return np.where(unmet | (case.sizing.annual_limits == "none"), np.inf, 0.0)


def run(
    case: Case, design: np.ndarray, unmet: np.ndarray, executor: Executor = SERIAL
) -> pd.DataFrame:
    """The design's accounts, with the limits `unmet` waived."""
    problem = FastSizing(case, CHECK_SOLVER, executor, waived(case, unmet))
    return accounts(case, design, problem.schedules(design, CHECK_SOLVER.gap / 10))


def describe(unmet: np.ndarray, scenarios: int) -> list[str]:
    """The limits at fault in each scenario; empty where there is none."""
    rows = np.broadcast_to(unmet, (scenarios, len(LIMITS)))
    return [" and ".join(np.array(LIMITS)[row]) for row in rows]


def against_hindsight(
    case: Case, designs: Mapping[str, np.ndarray], executor: Executor = SERIAL
) -> tuple[dict[str, dict], pd.DataFrame]:
    """Each design's expected cost beside that of the best design for these very years."""
    results: dict[str, dict] = {}
    unmet = {}
    for name, design in designs.items():
        try:
            unmet[name] = unmet_limits(case, design, executor)
        except InfeasibleError as error:
            results[name] = {"design": named(design), "cost": None, "reason": str(error)}
    if not unmet:
        return results, pd.DataFrame({"design": list(designs)})
    either = np.any(list(unmet.values()), axis=0)
    problem = FastSizing(case, CHECK_SOLVER, executor, waived(case, either))
    runnable = {name: designs[name] for name in unmet}
    runnable["hindsight"] = problem.solve(next(iter(runnable.values())), NEUTRAL).design
    unmet["hindsight"] = unmet_limits(case, runnable["hindsight"], executor)

    tables = {name: run(case, design, either, executor) for name, design in runnable.items()}
    best = expected(tables["hindsight"])
    for name, table in tables.items():
        table.insert(0, "design", name)
        table["unmet_limits"] = describe(unmet[name], len(table))
        cost = expected(table)["cost"]
        results[name] = {
            "design": named(runnable[name]),
            "cost": cost,
            "regret": cost - best["cost"],
            "regret_share_of_gross_cost": (cost - best["cost"]) / max(abs(gross_cost(best)), 1),
            "years_with_unmet_limits": list(table["scenario"][table["unmet_limits"] != ""]),
        }
    return results, pd.concat(tables.values())

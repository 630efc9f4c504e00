"""Run a design as an operator must: a few hours ahead at a time, carrying the stock forward."""

from typing import Any

import numpy as np
import pandas as pd

from h2hub.hub.component import Design
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.progress import progress
from h2hub.studies.sizing.case import Case, Flows, expected
from h2hub.studies.sizing.checks.out_of_sample import CHECK_SOLVER, describe
from h2hub.studies.sizing.config import Replay
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.recourse import Recourse

# The operator cannot see the year's totals, so steers: a limit's price rises by _GAIN for each
# whole year's requirement that the hub is behind, towards a target a little inside the limit.
_GAIN = 4.0
_CAUTION = 0.01
_MOST = 1e3


def rolling_schedule(
    recourse: Recourse, design: Design, scenario: int, first_prices: np.ndarray, settings: Replay
) -> Flows:
    """A year's flows, where no plan reads an hour beyond its look-ahead."""
    case, hours = recourse.case, recourse.case.scenarios.hours
    plan, steps = recourse.operator(case.vector(design), scenario), []
    multipliers, steered = first_prices.copy(), slice(len(case.limits))
    achieved, required = np.zeros((2, len(case.limits)))
    for first in range(0, hours, settings.step_hours):
        stop = min(first + settings.step_hours, hours)
        steps.append(plan(first, stop, min(first + settings.look_ahead_hours, hours), multipliers))
        if not case.limits:
            continue
        limits = case.operation(design, scenario, steps[-1], slice(first, stop)).limits()
        done = np.array([x.achieved.sum() for x in limits])
        due = np.array([(0 * x.achieved + x.required).sum() for x in limits])
        due += _CAUTION * np.abs(due)
        achieved, required = achieved + done, required + due
        # What this step should have done, with its share of the backlog.
        catch_up = (required - achieved) * (stop - first) / max(hours - stop, stop - first)
        per_year = np.maximum(np.abs(required) * hours / stop, 1e-9)
        multipliers[steered] += _GAIN * (due - done + catch_up) / per_year
        multipliers = np.clip(multipliers, 0, _MOST) * recourse.enforced[0]
    return steps[-1] | {name: np.concatenate([step[name] for step in steps]) for name in case.flows}


def replay(
    case: Case, design: Design, settings: Replay, executor: Executor = SERIAL
) -> tuple[dict[str, Any], pd.DataFrame]:
    """With the annual limits steered for, and with none, each against perfect foresight."""
    steered, table = _compare(case, design, settings, executor)
    free = steered
    if case.sizing.annual_limits != "none":
        free = _compare(case.without_limits(), design, settings, executor)[0]
    summary = {**settings.model_dump(exclude={"enabled"}), "scenarios": len(table), **steered}
    return summary | {"overstated_profit_without_limits": free["overstated_profit"]}, table


def _compare(
    case: Case, design: Design, settings: Replay, executor: Executor
) -> tuple[dict[str, Any], pd.DataFrame]:
    planner, count = BendersSizing(case, CHECK_SOLVER, executor), len(case.scenarios)
    recourse = planner.recourse.at(design)
    # The operator knows what the limits are usually worth, but not what they are worth this year.
    usual = recourse.probability @ planner.price(design, CHECK_SOLVER.gap).multipliers
    slack = np.zeros((count, len(recourse.limits)))

    def operated(s: int) -> Flows:
        flows = rolling_schedule(recourse, design, s, usual, settings)
        slack[s, : len(case.limits)] = case.slack(case.operation(design, s, flows))
        slack[s, np.isin(list(recourse.limits), flows.get("unmet", []))] = -np.inf
        return flows

    table = case.accounts(design, progress(map(operated, range(count)), "Replay", count))
    shared = np.isin(list(recourse.limits), [x.name for x in case.limits if x.on_average])
    alone = slack.min(axis=0) if case.pooled else slack
    slack = np.where(recourse.enforced, np.where(shared, recourse.by_group(slack), alone), np.inf)
    table["unmet_limits"] = describe(
        case, slack < -1e-9 * recourse.scale(case.vector(design))[:, None]
    )
    # Foresight is held to no more than the operator achieved, or missing a limit would look clever.
    allowance = np.maximum(-slack, 0)
    foresight = BendersSizing(case, CHECK_SOLVER, executor, allowance).schedules(design, 1e-7)
    table.insert(2, "cost_with_foresight", case.accounts(design, foresight)["cost"])

    mean = expected(table)
    overstated = mean["cost"] - mean["cost_with_foresight"]
    failed = table["unmet_limits"] != ""
    summary = {
        "cost": mean["cost"],
        "cost_with_foresight": mean["cost_with_foresight"],
        "overstated_profit": overstated,
        "overstated_share": overstated / max(abs(mean["cost_with_foresight"]), 1),
        "bought_share": mean["bought_kg"] / max(mean["demand_kg"], 1e-9),
        "worst_cost": float(table["cost"].max()),
        "worst_scenario": table["scenario"][table["cost"].idxmax()],
        "years_with_unmet_limits": int(failed.sum()),
        "probability_of_unmet_limits": float(table["probability"][failed].sum()),
    }
    return summary, table

"""Run a design as an operator must: a few hours ahead at a time, carrying the stock forward."""

from typing import Any

import numpy as np
import pandas as pd

from h2hub.optimize.executor import SERIAL, Executor
from h2hub.progress import progress
from h2hub.studies.sizing.accounts import accounts, expected
from h2hub.studies.sizing.case import LIMITS, Case
from h2hub.studies.sizing.checks.out_of_sample import CHECK_SOLVER, describe
from h2hub.studies.sizing.config import Replay
from h2hub.studies.sizing.fast import FastSizing
from h2hub.studies.sizing.kernel import dispatch as kernel
from h2hub.studies.sizing.kernel.recourse import Recourse, all_flows

# The operator cannot see the year's totals, so steers: a limit's price rises by _GAIN for each
# whole year's requirement that the hub is behind, towards a target a little inside the limit.
_GAIN = 4.0
_CAUTION = 0.01


def rolling_schedule(
    recourse: Recourse,
    design: np.ndarray,
    scenario: int,
    first_prices: np.ndarray,
    settings: Replay,
) -> np.ndarray:
    """The rows of FLOWS. No plan reads an hour beyond its look-ahead."""
    case = recourse.case
    series, hours = case.scenarios.values[scenario], case.scenarios.hours
    rates, size = recourse.rates, design * recourse.kg_per_unit
    least, most = case.sizing.blend_margin_per_kg
    floor_kg = case.sizing.min_capacity_factor * size[0]
    margin_per_kg = rates.sale_per_kg - rates.mmbtu_per_kg * series[kernel.GAS_PRICE]
    schedule = np.empty((4, hours))
    multipliers, stock = first_prices.copy(), 0.0
    achieved, required = np.zeros(len(LIMITS)), np.zeros(len(LIMITS))
    for first in range(0, hours, settings.step_hours):
        seen = np.ascontiguousarray(series[:, first : first + settings.look_ahead_hours])
        step = slice(first, min(first + settings.step_hours, hours))
        prices = recourse.prices(multipliers * recourse.enforced[0])
        plan = kernel.schedule(seen, rates, size, prices, stock)[:, : step.stop - first]
        schedule[:, step] = plan
        stock = min(max(stock + plan[3].sum(), 0.0), size[1])

        margin, demand = plan[1] @ margin_per_kg[step], series[kernel.DEMAND, step].sum()
        done = np.array([plan[0].sum(), margin, -margin])
        due = np.array([floor_kg * plan.shape[1], least * demand, -most * demand])
        due += _CAUTION * np.abs(due)
        achieved, required = achieved + done, required + due
        # What this step should have done, with its share of the backlog.
        catch_up = (required - achieved) * plan.shape[1] / max(hours - step.stop, plan.shape[1])
        per_year = np.maximum(np.abs(required) * hours / step.stop, 1e-9)
        multipliers = np.maximum(multipliers + _GAIN * (due - done + catch_up) / per_year, 0)
    return all_flows(schedule)


def replay(
    case: Case, design: np.ndarray, settings: Replay, executor: Executor = SERIAL
) -> tuple[dict[str, Any], pd.DataFrame]:
    """With the annual limits steered for, and with none, each against perfect foresight."""
    steered, table = _compare(case, design, settings, executor)
    free = steered
    if case.sizing.annual_limits != "none":
        free = _compare(case.without_limits(), design, settings, executor)[0]
    summary = {**settings.model_dump(exclude={"enabled"}), "scenarios": len(table), **steered}
    return summary | {"overstated_profit_without_limits": free["overstated_profit"]}, table


def _compare(
    case: Case, design: np.ndarray, settings: Replay, executor: Executor
) -> tuple[dict[str, Any], pd.DataFrame]:
    planner, count = FastSizing(case, CHECK_SOLVER, executor), len(case.scenarios)
    recourse = planner.recourse
    # The operator knows what the limits are usually worth, but not what they are worth this year.
    usual = recourse.probability @ planner.price(design, CHECK_SOLVER.gap).multipliers
    schedules = (rolling_schedule(recourse, design, s, usual, settings) for s in range(count))
    table = accounts(case, design, progress(schedules, "Replay", count))

    totals = table["made_kg"].to_numpy(), table["blend_margin"].to_numpy()
    slack = recourse.by_group(recourse.slack(np.arange(count), design, *totals))
    unmet = recourse.enforced & (slack < -1e-9 * recourse.scale(design)[:, None])
    table["unmet_limits"] = describe(unmet, count)
    # Foresight is held to no more than the operator achieved, or missing a limit would look clever.
    allowance = np.where(recourse.enforced, np.maximum(-slack, 0), np.inf)
    foresight = FastSizing(case, CHECK_SOLVER, executor, allowance).schedules(design, 1e-7)
    table.insert(2, "cost_with_foresight", accounts(case, design, foresight)["cost"])

    mean = expected(table)
    overstated = mean["cost"] - mean["cost_with_foresight"]
    failed = table["unmet_limits"] != ""
    summary = {
        "cost": mean["cost"],
        "cost_with_foresight": mean["cost_with_foresight"],
        "overstated_profit": overstated,
        "overstated_share": overstated / max(abs(mean["cost_with_foresight"]), 1),
        "years_with_unmet_limits": int(failed.sum()),
        "probability_of_unmet_limits": float(table["probability"][failed].sum()),
    }
    return summary, table

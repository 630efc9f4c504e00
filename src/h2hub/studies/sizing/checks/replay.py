"""Run a design as an operator must: a few hours ahead at a time, carrying the stock forward."""

from functools import cache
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
_ATTEMPTS = 8
# The rules for the stock that are tried; see `stock_values`.
_LEVELS, _RESERVES, _SHIFTS = 16, (0, 0.1, 0.25, 0.6), (0, -0.3, 0.3)


def rolling_schedule(
    recourse: Recourse,
    design: Design,
    scenario: int,
    first_prices: np.ndarray,
    settings: Replay,
    worth: np.ndarray | None = None,
) -> Flows:
    """A year's flows, where no plan reads an hour beyond its look-ahead. `worth` is that of the
    stock that a plan leaves, as an Operator takes it."""
    case, hours = recourse.case, recourse.case.scenarios.hours
    plan, steps = recourse.operator(case.vector(design), scenario), []
    multipliers, steered = first_prices.copy(), slice(len(case.limits))
    achieved, required, owed = np.zeros((3, len(case.limits)))
    dated = np.array([x.span is not None for x in case.limits], bool)
    opens, closes = np.reshape([x.span or (0, hours) for x in case.limits], (-1, 2)).T
    for first in range(0, hours, settings.step_hours):
        stop, horizon = (
            min(first + x, hours) for x in (settings.step_hours, settings.look_ahead_hours)
        )
        # A period about to close short is planned again, with its limit dearer.
        for _ in range(_ATTEMPTS):
            flows = plan(first, stop, horizon, multipliers, worth if horizon < hours else None)
            limits = (
                case.operation(design, scenario, flows, slice(first, stop)).limits()
                if case.limits
                else []
            )
            done = np.array([x.achieved.sum() for x in limits])
            due = np.array([(0 * x.achieved + x.required).sum() for x in limits])
            short = dated & (first < closes) & (closes <= stop) & (owed + due > done)
            if not short.any():
                break
            multipliers[steered] += short * (multipliers[steered] + 0.02)
        steps.append(flows)
        owed += due - done
        due += _CAUTION * np.abs(due)
        achieved, required = achieved + done, required + due
        # What this step should have done, with its share of the backlog.
        catch_up = (required - achieved) * (stop - first) / np.maximum(closes - stop, stop - first)
        so_far = np.maximum(np.abs(required), dated * np.abs(achieved))
        whole = np.maximum(so_far * (closes - opens) / np.maximum(stop - opens, 1), 1e-9)
        multipliers[steered] += _GAIN * (due - done + catch_up) / whole
        multipliers = np.clip(multipliers, 0, _MOST) * recourse.enforced[0]
    year = steps[-1].get("year") or {
        n: np.concatenate([step[n] for step in steps]) for n in case.flows
    }
    return steps[-1] | year


def _stock_owed(case: Case, design: Design, flows: Flows) -> float:
    """What a year pays for ending with less stock than it began with, at the purchase price."""
    short = case.hub.tank.start_kg(design) - flows["stock_kg"][-1]
    return case.to_year * case.hub.hydrogen.purchase_price_per_kg * short * (short > 1e-6)


def stock_values(case: Case, design: Design, shift: float, reserve: float) -> np.ndarray:
    """What a kg in store is worth, from empty to full: as much as one made in a dear hour, down to
    one made in a cheap hour, both raised by the share `shift` of the mean. As the stock falls
    within the share `reserve` of the store, that rises towards the purchase price."""
    hub, fill = case.hub, (np.arange(_LEVELS) + 0.5) / _LEVELS
    power = case.scenarios["price_per_mwh"][:50] + hub.grid.charge(np.arange(case.scenarios.hours))
    made = np.quantile(power * hub.electrolyser.energy_kwh_per_kg / 1000, 0.95 - 0.9 * fill)
    made = (made + shift * abs(made.mean())) * hub.grid.connected - case.matching.premium_per_kg
    buy = hub.hydrogen.purchase_price_per_kg
    made = np.minimum(made + 0.01 * buy * (not hub.grid.connected), buy)
    scarce = np.exp(-fill / reserve) if reserve else 0
    levels = (fill + 0.5 / _LEVELS) * hub.tank.usable_kg * design["tanks"]
    return np.c_[made + (buy - made) * scarce, levels]


def _best_values(
    recourse: Recourse, design: Design, usual: np.ndarray, settings: Replay
) -> np.ndarray | None:
    """One rule for the stock in all years: that of a few which does best in the likeliest."""
    case = recourse.case
    if not design["tanks"] or not (case.renewables or case.hub.tank.start_share):
        return None
    tried = np.argsort(-case.scenarios.probability, kind="stable")[
        : 3 if recourse.route == "kernel" else 1
    ]

    @cache
    def cost(rule: tuple[float, float] | None) -> float:
        worth = rule and stock_values(case, design, *rule)
        years = [rolling_schedule(recourse, design, s, usual, settings, worth) for s in tried]
        total = case.take(tried).accounts(design, years)["cost"].sum()
        for s, flows in zip(tried, years, strict=True):
            missed = np.minimum(case.slack(case.operation(design, s, flows)), 0).sum()
            total += _stock_owed(case, design, flows) - missed
        return total

    reserve = min(_RESERVES, key=lambda reserve: cost((0, reserve)))
    rule = min([None, *((shift, reserve) for shift in _SHIFTS)], key=cost)
    return rule and stock_values(case, design, *rule)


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

    worth, owed = _best_values(recourse, design, usual, settings), np.zeros(count)

    def operated(s: int) -> Flows:
        flows = rolling_schedule(recourse, design, s, usual, settings, worth)
        owed[s] = _stock_owed(case, design, flows)
        slack[s, : len(case.limits)] = case.slack(case.operation(design, s, flows))
        slack[s, np.isin(list(recourse.limits), flows.get("unmet", []))] = -np.inf
        return flows

    table = case.accounts(design, progress(map(operated, range(count)), "Replay", count))
    if case.hub.tank.start_share:
        table = table.assign(cost=table["cost"] + owed, stock_owed=owed)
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

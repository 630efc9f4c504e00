"""Schedule each day on what was known before it, and settle at the prices that occurred."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.solver import Solver
from h2hub.errors import InputError
from h2hub.optimize.backend import in_processes
from h2hub.progress import progress
from h2hub.studies.markets import forecast
from h2hub.studies.markets.case import Case
from h2hub.studies.markets.inputs import Inputs
from h2hub.studies.markets.plant import SLACKS
from h2hub.studies.markets.problem import Scheduling
from h2hub.studies.markets.tables import amount_name

SCHEDULES = ("deterministic", "stochastic", "robust")
_PROMISES = ("promised_cost", "promised_trading_gain", "earned_trading_gain")


@dataclass(frozen=True)
class Trial:
    """A day as it was foreseen, and as it came."""

    case: Case
    solver: Solver
    demand: np.ndarray
    """A fresh draw, which no schedule has seen."""
    real_time_price: np.ndarray


def trials(inputs: Inputs, solver: Solver, seed: int) -> tuple[list[Trial], list[str]]:
    """The days of the period, and warnings. A period that is named in full must be whole."""
    period, hub = inputs.hub.backtest, inputs.hub
    first, last = period.first_day, period.last_day
    if hub.sample:
        last = last or max(inputs.day(), first or date.min)
        first = first or last - timedelta(6)
    else:
        held = inputs.whole_days()
        first = first or min(held[0], last or date.max)
        last = last or max(held[-1], first)
    found, left_out = {}, {}
    for day in pd.date_range(first, last).date:
        try:
            price = inputs.real_time(day, f"the backtest settles {day}")
            case = inputs.case(day, seed)
        except InputError as error:
            if (period.first_day and period.last_day) or day in (period.first_day, period.last_day):
                raise
            left_out[day] = error
            continue
        rng = np.random.default_rng([seed, day.toordinal(), 1])
        demand = forecast.draw(hub, case.hours, case.forecast, 1, rng)[0]
        found[day] = Trial(case, solver, demand, price)
    if not found:
        raise InputError(f"markets.backtest: no day can be tested. {left_out[last]}")
    holes = [day for day in left_out if min(found) < day < max(found)]
    said = [f"The backtest leaves out {len(holes)} day(s). {left_out[day]}" for day in holes[:1]]
    return list(found.values()), said


def settle(trial: Trial) -> list[dict[str, Any]]:
    """The hub regulates to meet the day's demand, but never sees the real-time prices."""
    case, solver = trial.case, trial.solver
    case = replace(case, allowance=Scheduling(case, solver).allowance)
    plans = (
        Scheduling(case.certain(case.by_slot(case.forecast)), solver),
        Scheduling(case, solver),
        Scheduling(case, solver, case.hub.regulation.budget_hours),
    )
    rows = []
    for name, problem in zip(SCHEDULES, plans, strict=True):
        planned, promised = problem.schedule()
        came = replace(case.certain(trial.demand), allowance=promised.plan.slack.clip(0))
        operation = Scheduling(came, solver, problem.budget_hours).operate(planned.design)[1]
        costs = operation.costs(trial.real_time_price)
        amounts = operation.actual.slack[0].sum(axis=1) / case.per_hour
        row = {"day": f"{case.hours[0]:%Y-%m-%d}", "schedule": name, "cost": sum(costs.values())}
        slacks = dict(zip(map(amount_name, SLACKS), amounts.round(6) + 0.0, strict=True))
        row |= costs | slacks | {"planned_cost": planned.cost - promised.steering}
        gains = {
            "promised_cost": promised.cost(0),
            "promised_trading_gain": promised.trading_gain(case.regulation_price),
            "earned_trading_gain": operation.trading_gain(trial.real_time_price),
        }
        rows.append(row | {"status": planned.status} | gains)
    return rows


def backtest(days: list[Trial], processes: int = 1) -> pd.DataFrame:
    """A row for each day and schedule."""
    settled = progress(in_processes(settle, days, processes), "Backtest days", len(days))
    return pd.DataFrame([row for rows in settled for row in rows])


def price_errors(days: list[Trial]) -> dict[str, float]:
    """The mean absolute error of the expected regulation price, and of the day-ahead price."""
    came = np.concatenate([day.real_time_price for day in days])
    guesses = {
        "estimate": [day.case.regulation_price for day in days],
        "day_ahead": [day.case.by_slot(day.case.day_ahead_price) for day in days],
    }
    errors = {name: np.abs(np.concatenate(guess) - came) for name, guess in guesses.items()}
    return {f"{name}_error_per_mwh": float(error.mean()) for name, error in errors.items()}


def compare(table: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Each schedule's figures over the days; savings are against the deterministic one."""
    costs, found = table.pivot(index="day", columns="schedule", values="cost"), {}
    for name in SCHEDULES:
        own, saving = table[table["schedule"] == name], costs[SCHEDULES[0]] - costs[name]
        several = len(saving) > 1
        found[name] = {
            "mean_cost": float(costs[name].mean()),
            "worst_cost": float(costs[name].max()),
            "worst_day": costs[name].idxmax(),
            "mean_penalties": float(own["penalties"].mean()),
            **{f"mean_{key}": float(own[key].mean()) for key in _PROMISES},
            "mean_saving": float(saving.mean()),
            "saving_standard_error": float(saving.sem()) if several else None,
            "days_not_optimal": int((own["status"] != "optimal").sum()),
            "reasons": {} if several else {"saving_standard_error": "It needs two days."},
        }
    return found

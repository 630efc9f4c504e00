"""The steps of the markets study."""

from typing import Any

import numpy as np
import pandas as pd

from h2hub.job import Job
from h2hub.optimize.solution import Solution, finite
from h2hub.optimize.value import values_of
from h2hub.report.rows import Rows
from h2hub.studies.markets import tables
from h2hub.studies.markets.backtest import backtest, compare, price_errors, trials
from h2hub.studies.markets.case import Case
from h2hub.studies.markets.inputs import Inputs
from h2hub.studies.markets.problem import Scheduling, nearest_plan, sweep

_NO_BOUND = "The solver stopped before it had proven a bound."


def solve(job: Job) -> None:
    """Write the schedule, its regulation, and the cost at each budget."""
    hub = job.config.markets
    case, chosen = Case.from_json(hub, job.read("case")), hub.regulation.budget_hours
    budgets = [0.0, chosen, *hub.regulation.compare_budgets_hours]
    solved = sweep(case, job.config.solver, budgets, job.threads)
    rows: list[dict[str, Any]] = [
        {
            "budget": budget,
            "cost": solution.cost,
            "expected_cost": operation.cost(0),
            "unprotected_cost": solved[0][1].cost(budget),
            "lower_bound": finite(solution.lower_bound),
            "gap": finite(solution.gap),
            "status": solution.status,
        }
        for budget, (solution, operation) in solved.items()
    ]
    operation = nearest_plan(solved[chosen][1])
    job.write_table("schedule", tables.schedule_table(operation))
    job.write_table("regulation", tables.regulation_table(operation))
    job.write_table("budgets", pd.DataFrame(rows))
    job.write_settings("pyomo", "mpi-sppy")
    costs = operation.costs() | {"price_risk": operation.price_risk(chosen)}
    content = {"budgets": rows, "costs": costs, "shortfalls": tables.shortfalls(operation)}
    found = {"causes": tables.causes(operation), "steering": solved[0][1].steering}
    job.write("solution", content | found | {"stochastic_design": solved[0][0].design})


def summary(job: Job) -> None:
    """Write the solution's figures with WS, EV, EEV, VSS and EVPI."""
    hub, saved, solved = job.config.markets, job.read("case"), job.read("solution")
    case, rows = Case.from_json(hub, saved), solved["budgets"]
    chosen = next(row for row in rows if row["budget"] == hub.regulation.budget_hours)
    # At budget 0, so that they value knowing the demand and nothing else.
    steering = solved.get("steering", 0)
    cost, bound = rows[0]["cost"] + steering, rows[0]["lower_bound"]
    design, bound = np.array(solved["stochastic_design"]), -np.inf if bound is None else bound
    rp = Solution(design, cost, bound + steering, rows[0]["status"])
    found = values_of(Scheduling(case, job.config.solver), rp)
    ws, ev = found.ws, found.ev

    warnings = [*saved["input_warnings"], *tables.shortfall_warnings(solved["shortfalls"])]
    warnings += solved.get("causes", [])
    if hub.sample and job.inputs["has_other_prices"]:
        warnings.append(
            "The markets study does not use `prices`, and ran on its sample. Give "
            "markets.day_ahead_prices and markets.real_time_prices, or leave it out of `studies`."
        )
    unproven = [f"budget {row['budget']:g}" for row in rows if row["status"] != "optimal"]
    unproven += [name for name, x in (("WS", ws), ("EV", ev)) if x and x.status != "optimal"]
    if listed := ", ".join(unproven):
        warnings.append(f"In the markets study these are not proven optimal: {listed}.")
    reasons = dict(found.reasons)
    if any(row["gap"] is None for row in rows):
        reasons |= dict.fromkeys(("gap", "lower_bound"), _NO_BOUND)
    content = {
        "day": f"{case.hours[0]:%Y-%m-%d}",
        "time_zone": saved["time_zone"],
        "currency": job.config.currency,
        **chosen,
        "costs": solved["costs"],
        "budgets": rows,
        **found.figures(cost),
        "reasons": reasons,
        "deviation_share": case.deviation_share,
        "adversary": hub.adversary,
        "method": hub.method,
        "scenarios": len(case.probability),
        "hours": len(case.hours),
        "slots": len(case.slots),
        "shortfalls": solved["shortfalls"],
    }
    job.write("summary", content | {"warnings": warnings})


def run_backtest(job: Job) -> None:
    """Write each day's settled costs, and their means."""
    config = job.config
    inputs = Inputs(config.markets, config.currency)
    days, warnings = trials(inputs, config.solver, config.seed)
    table = backtest(days, job.threads)
    if unproven := int((table["status"] != "optimal").sum()):
        warnings.append(f"{unproven} schedule(s) of the markets backtest are not proven optimal.")
    job.write_table("table", table)
    content = {
        "first_day": table["day"].min(),
        "last_day": table["day"].max(),
        "days": len(days),
        "currency": config.currency,
        "budget": config.markets.regulation.budget_hours,
        "schedules": compare(table),
        **price_errors(days),
    }
    job.write("summary", content | {"warnings": [*inputs.warnings, *warnings]})


def check(job: Job, notes: list[str]) -> Rows:
    """What `h2hub check` says of this study. Warnings are added to `notes`."""
    config = job.config
    inputs = Inputs(config.markets, config.currency)
    notes += job.read("markets")["input_warnings"]
    yield "Markets", f"{inputs.day()}{', SAMPLE DATA' if config.markets.sample else ''}"
    if config.markets.backtest.enabled:
        days, warnings = trials(inputs, config.solver, config.seed)
        notes += warnings
        yield "Markets' backtest", f"{len(days)} day(s)"

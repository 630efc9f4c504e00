"""WS, EV and EEV, and the study's summary."""

import math
from typing import Any

from h2hub.sizing.case import UNITS, named
from h2hub.sizing.study import sizing_problem
from h2hub.solve.solution import Solution, finite, relative_gap
from h2hub.solve.spread import Spread
from h2hub.solve.value import values_of
from h2hub.stages.case import load_case, load_design
from h2hub.stages.job import Job


def values(job: Job) -> None:
    case, design = load_case(job), load_design(job)
    solved, operated = job.read("solution"), job.read("operation")
    # A solve that stopped early may have left its design's operation short of the best.
    cost = operated["objective"]
    bound = -math.inf if solved["lower_bound"] is None else min(solved["lower_bound"], cost)
    problem = sizing_problem(case, job.config.solver, Spread(job.threads))
    found = values_of(problem, Solution(design, cost, bound, solved["status"]))
    ws, ev = found.ws, found.ev

    summary: dict[str, Any] = {
        "design": named(design),
        "ev_design": named(ev.design) if ev else None,
        **found.figures(cost),
        "lower_bound": finite(bound),
        "gap": finite(relative_gap(cost, bound)),
        "status": solved["status"],
        "ws_gap": finite(ws.gap) if ws else None,
        "ev_gap": finite(ev.gap) if ev else None,
        "reasons": found.reasons,
        "currency": job.config.currency,
        "method": solved["method"],
        "ranks": solved["ranks"],
        "annual_limits": case.sizing.annual_limits,
        "scenarios": len(case.scenarios),
        "hours": case.scenarios.hours,
        "risk": case.sizing.risk.model_dump(),
        "expected_cost": operated["expected_year"]["cost"],
        "cvar": operated["cvar"],
    }
    if summary["gap"] is None:
        summary["reasons"]["gap"] = "The solver stopped before it had proven a bound."
    warnings = [
        f"{name} was stopped by the time limit; see {name.lower()}_gap."
        for name, part in (("WS", ws), ("EV", ev))
        if part and part.status == "time_limit"
    ]
    warnings += [
        f"The design has the most {unit} allowed; more may pay. Raise hub.{unit[:-1]}.max_units."
        for unit, count, fewest, most in zip(
            UNITS, design, case.fewest_units, case.most_units, strict=True
        )
        if fewest < count == most
    ]
    job.write("summary", summary | {"warnings": warnings})

"""The steps of the sizing study: reduce, solve, operate and summarise."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from h2hub.config.root import dump_sections, from_sections
from h2hub.errors import SolveError
from h2hub.finance.totals import shares
from h2hub.hub.component import Design
from h2hub.job import Job, start_logging
from h2hub.optimize.executor import Executor
from h2hub.optimize.ranks import on_ranks, threads_per_rank
from h2hub.optimize.risk import cvar, measure, value_at_risk
from h2hub.optimize.solution import Solution, finite, relative_gap
from h2hub.optimize.value import values_of
from h2hub.output import FORMAT_VERSION, atomic
from h2hub.progress import progress
from h2hub.report.rows import Rows, counted
from h2hub.scenarios.set import read_scenarios, write_scenarios
from h2hub.studies.sizing import checks_to_run
from h2hub.studies.sizing.alternatives.designs import check_designs
from h2hub.studies.sizing.binding import (
    binding_caps,
    binding_limits,
    binding_sizes,
    empty_start,
    hours_at_caps,
)
from h2hub.studies.sizing.case import Case, Flows, expected
from h2hub.studies.sizing.power import sources
from h2hub.studies.sizing.problem import sizing_problem
from h2hub.studies.sizing.project.notes import check_life
from h2hub.studies.sizing.recourse import route_of
from h2hub.studies.sizing.reduction import reduced
from h2hub.timeseries.stored import price_years
from h2hub.timeseries.years import split_years


def load_case(job: Job) -> Case:
    """The configured hub on the step's scenarios."""
    return Case.of(job.config, read_scenarios(job.input("scenarios")))


def load_design(job: Job) -> Design:
    """The design that the solve chose."""
    return job.read("solution")["design"]


def reduce_scenarios(job: Job) -> None:
    """Keep the scenarios, and the weeks, to size on."""
    case, settings = load_case(job), job.config.reduction
    kept, selection, weeks = reduced(case, settings, Executor(job.threads))
    write_scenarios(job.output("scenarios"), kept)
    names = case.scenarios.names
    table = {
        "scenario": names,
        "probability": case.scenarios.probability,
        "stood_for_by": [names[s] for s in selection.nearest] if selection else names,
    }
    job.write_table("table", pd.DataFrame(table))
    lost = selection.distance_lost if selection else [0.0]
    warning = f"Sized on {len(weeks or [])} representative weeks, which only approximate the year."
    notes = {
        "scenarios": len(names),
        "kept": len(kept),
        "distance": settings.distance,
        "distance_lost": lost[-1],
        "share_of_distance_lost": lost[-1] / lost[0] if lost[0] else 0.0,
        "distance_lost_by_count": lost,
        "weeks": weeks,
        "warnings": [warning] if weeks else [],
    }
    job.write("notes", notes)


def solve(job: Job) -> None:
    """Solve the sizing problem, here or on MPI ranks."""
    sizing = job.config.sizing
    settings = dump_sections(job.config)
    ranks = min(sizing.ranks, job.read("reduction")["kept"])
    if ranks == 1:
        solution = _solve(job, None)
    else:
        task = [settings, str(job.input("scenarios")), threads_per_rank(job.threads, ranks)]
        folder = job.output("solution").parent
        solution = on_ranks(_on_a_rank, task, ranks, sizing.mpi_launcher, folder)
    bounds = pd.DataFrame(solution.pop("progress"), columns=["lower_bound", "best_cost"])
    job.write_table("convergence", bounds.rename_axis("iteration").reset_index())
    job.write_settings("numba", "pyomo", "mpi-sppy")
    job.write("solution", solution)


def _on_a_rank(task: list[Any], comm: Any) -> dict[str, Any]:
    settings, scenarios, threads = task
    if comm.rank == 0:
        start_logging()
    return _solve(Job(from_sections(settings), {"scenarios": scenarios}, {}, threads), comm)


def _solve(job: Job, comm: Any) -> dict[str, Any]:
    case = load_case(job)
    problem = sizing_problem(case, job.config.solver, Executor(job.threads, comm))
    solution = problem.solve(verbose=True)
    return {
        "design": solution.design,
        "cost": solution.cost,
        "lower_bound": finite(solution.lower_bound),
        "gap": finite(solution.gap),
        "status": solution.status,
        "method": case.sizing.method,
        "subproblems": route_of(case).route if case.sizing.method == "benders" else "lp",
        "ranks": comm.size if comm else 1,
        "progress": [[finite(value) for value in row] for row in solution.progress],
    }


# The CSV is for people and spreadsheets; the Parquet file has every scenario.
_SCENARIOS_IN_CSV = 5
_OF_RISK = ("cvar", "vss", "evpi")
_HOURLY = (
    *("price_per_mwh", "hydrogen_demand_kg", "demand_response", "energy_mwh", "made_kg"),
    *("stored_kg", "withdrawn_kg", "blended_kg", "bought_kg", "stock_kg"),
)
_OF_POWER = ("import_mwh", "available_mwh", "contracted_mwh", "matched_mwh")


def operate(job: Job) -> None:
    """Run the chosen design in every scenario: hourly operation and annual accounts."""
    case, design = load_case(job), load_design(job)
    scenarios, risk = case.scenarios, case.sizing.risk
    # The solve may have used up the time limit; running its design is not optional.
    solver = job.config.solver.model_copy(update={"time_limit_seconds": None})
    schedules = sizing_problem(case, solver, Executor(job.threads)).schedules(design)
    likeliest = np.argsort(-scenarios.probability, kind="stable")[:_SCENARIOS_IN_CSV].tolist()
    shown, slack, capped, idle = {}, [], [], dict.fromkeys(case.flows, np.zeros(scenarios.hours))

    with atomic(job.output("hourly")) as scratch:

        def written() -> Iterator[Flows]:
            about = {"format_version": str(FORMAT_VERSION), "sample": str(job.sample).lower()}
            schema = _hourly(case, design, 0, idle).schema
            with pq.ParquetWriter(
                scratch, schema.with_metadata(about), use_dictionary=["scenario"]
            ) as writer:
                for s, flows in enumerate(progress(schedules, "Operate", len(scenarios))):
                    solved, flows = case.operation(design, s, flows), case.claimed(design, s, flows)
                    writer.write_table(hourly := _hourly(case, design, s, flows))
                    claimed = case.operation(design, s, flows)
                    slack.append(np.maximum(case.slack(solved), case.slack(claimed)))
                    capped.append(hours_at_caps(claimed))
                    if s in likeliest:
                        shown[s] = hourly.to_pandas()
                    yield flows

        table = case.accounts(design, written())
        costs = table["cost"].to_numpy()
        objective = measure(costs, scenarios.probability, risk)
        _check(objective, job.read("solution"))

    job.write_table("hourly_csv", pd.concat([shown[s] for s in likeliest]).round(6))
    buying = case.buying()
    job.write_table("accounts", table.assign(cost_of_buying=buying["cost"], **shares(table)))
    year = expected(table)
    kinds: dict[str, str] = {
        line.name: line.kind for line in case.operation(design, 0, idle).lines()
    }
    kinds |= dict.fromkeys(("capital", "upkeep", "hook_cost"), "cost")
    kinds |= {n: k for n, k in (("replacements", "cost"), ("end_value", "revenue")) if year[n]}
    summary = {
        "objective": objective,
        "value_at_risk": value_at_risk(costs, scenarios.probability, risk.level),
        "cvar": cvar(costs, scenarios.probability, risk.level),
        "costs": {n: x for n, x in year.items() if kinds.get(n) in ("production", "cost")},
        "revenues": {n: x for n, x in year.items() if kinds.get(n) == "revenue"},
        "expected_year": year,
        "buying_year": expected(buying),
        "binding_limits": [
            *binding_limits(case, design, np.array(slack)),
            *binding_caps(capped, scenarios.probability),
        ],
        **{name: float(share) for name, share in shares(year).items()},
    }
    if case.renewables:
        summary["sources"] = sources(case, design, year)
    job.write("summary", summary)


def _hourly(case: Case, design: Design, scenario: int, flows: Flows) -> pa.Table:
    year, hours = case.operation(design, scenario, flows), case.scenarios.hours
    names = [*_HOURLY, *case.flows]
    if case.renewables or case.hub.battery:
        names += [x for x in _OF_POWER if x in year] + [f"{x}_mwh" for x in case.renewables]
    columns = {name: year[name] for name in names}
    name = pa.repeat(case.scenarios.names[scenario], hours)
    return pa.table({"scenario": name, "hour": np.arange(hours, dtype=np.int32), **columns})


def _check(objective: float, solution: dict) -> None:
    """A cost that is in the model but in no line of the accounts would go unreported."""
    slack = 1e-6 * abs(objective) + 0.01
    bound = -np.inf if solution["lower_bound"] is None else solution["lower_bound"]
    if not bound - slack <= objective <= solution["cost"] + slack:
        raise SolveError(
            f"The schedules cost {objective:.2f}, outside the solve's range of {bound:.2f} to "
            f"{solution['cost']:.2f}. A cost must be a line of a component, or be returned by "
            "the hook. If it is, look for settings or data of extreme size."
        )


def values(job: Job) -> None:
    """WS, EV and EEV, and the study's summary."""
    case, design = load_case(job), load_design(job)
    solved, operated = job.read("solution"), job.read("operation")
    # A solve that stopped early may have left its design's operation short of the best.
    cost = operated["objective"]
    bound = -math.inf if solved["lower_bound"] is None else min(solved["lower_bound"], cost)
    problem = sizing_problem(case, job.config.solver, Executor(job.threads))
    found = values_of(problem, Solution(design, cost, bound, solved["status"]))
    ws, ev = found.ws, found.ev

    summary: dict[str, Any] = {
        "design": design,
        "ev_design": ev.design if ev else None,
        **found.figures(cost),
        "lower_bound": finite(bound),
        "gap": finite(relative_gap(cost, bound)),
        "status": solved["status"],
        "ws_gap": finite(ws.gap) if ws else None,
        "ev_gap": finite(ev.gap) if ev else None,
        "reasons": found.reasons,
        "currency": job.config.currency,
        "method": solved["method"],
        "subproblems": solved["subproblems"],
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
    summary["binding"] = [
        *binding_sizes(case, design),
        *operated["binding_limits"],
        *empty_start(case),
    ]
    warnings += [x["text"] for x in summary["binding"] if x["at_most"]]
    one = len(case.scenarios) == 1 and "One scenario gives no figure of risk or uncertainty."
    if reason := one or job.read("made").get("no_risk"):
        summary["reasons"] |= dict.fromkeys(_OF_RISK, reason)
        summary |= dict.fromkeys(_OF_RISK)
    job.write("summary", summary | {"warnings": warnings})


def check(job: Job, notes: list[str]) -> Rows:
    """What `h2hub check` says of this study. Warnings are added to `notes`."""
    made = job.read("sizing")
    if "backtest" in checks_to_run(job.config)[0]:
        split_years(price_years(job)[1].first_years, job.config.backtest.test_years)
    case = load_case(job)
    check_designs(case, job.config.alternatives.designs)
    if (route := route_of(case)).route != "kernel":
        route.limits_of(case)  # Builds a year's model, and so finds a fault in a hook.
        notes.append(
            f"With {case.sizing.hook.path or 'this plant'}, every step solves LPs: allow seconds "
            "for each year, and half a minute for each one that is sized on."
        )
    notes += check_life(job, lambda: route.route)
    scenarios = counted(made["scenarios"], "scenario")
    yield "Sizing", f"{scenarios} of {made['hours']:,} hours ({made['source']})"

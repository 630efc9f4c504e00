"""Find the other designs, and cost them on the scenarios that sized the optimum."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError
from h2hub.hub.component import Design
from h2hub.job import Job
from h2hub.optimize.executor import Executor
from h2hub.optimize.near_optimal import furthest, round_step
from h2hub.progress import progress
from h2hub.studies.sizing.alternatives.designs import check_designs
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.infeasible import explain
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.steps import load_case, load_design

Found = tuple[str, str, Design, float | None, str]
"""A design's name, its kind, its sizes, its cost, and why it has none."""


def alternatives(job: Job) -> None:
    """Write the designs, each with its cost above the optimum's."""
    case, best, settings = load_case(job), load_design(job), job.config.alternatives
    check_designs(case, settings.designs)
    operated = job.read("operation")
    year, least = operated["expected_year"], operated["objective"]
    gross = abs(least + year["vehicle_sales"])
    solver = job.config.solver.model_copy(update={"time_limit_seconds": None})
    problem = BendersSizing(case, solver, Executor(job.threads))
    found: list[Found] = [("optimum", "optimum", best, least, "")]
    found += [_given(problem, best, name, sizes) for name, sizes in settings.designs.items()]
    searched, warnings = bool(settings.within and any(best.values())), []
    if searched and problem.recourse.route != "kernel":
        searched = False
        warnings.append(
            "No search for designs near the optimum: each year of this case takes LPs. "
            "Name those that interest you under alternatives.designs."
        )
    if searched:
        found += _near(problem, best, least + settings.within * gross, settings.within)
    rows: list[dict[str, Any]] = []
    for name, kind, design, cost, reason in found:
        more = None if cost is None else cost - least
        figures = {
            "outlay": None if reason else case.owned(design).outlay,
            "cost": cost,
            "above_optimum": more,
            "share_above_optimum": more and more / max(gross, 1),
            "above_optimum_per_kg": more and more / max(year["demand_kg"], 1),
        }
        rows.append({"name": name, "kind": kind, "design": design, **figures, "reason": reason})
    within = [x["design"] for x in rows if x["kind"] in ("optimum", "near")]
    ranges = {n: [f(x[n] for x in within) for f in (min, max)] for n in _chosen(case)}
    flat = [{"name": x["name"], "kind": x["kind"], **x["design"]} | x for x in rows]
    job.write_table("table", pd.DataFrame(flat).drop(columns="design"))
    summary = {"within": settings.within, "ranges": ranges if searched else {}, "designs": rows}
    job.write("summary", summary | {"warnings": warnings})


def _chosen(case: Case) -> list[str]:
    return [name for name, x in case.sizes.items() if x.most_key and case.least[name] < x.most]


def _given(problem: BendersSizing, best: Design, name: str, sizes: Design) -> Found:
    """The user's sizes need not lie within the bounds of the search."""
    case = problem.case
    lower, upper = ({**bounds, **sizes} for bounds in (case.least, case.most))
    box = case.vector(lower), case.vector(upper)
    try:
        if any(
            cut[0] + np.minimum(*(cut[1:] * box)).sum() > 0
            for cut in problem.recourse.design_limits()
        ):
            raise InfeasibleError("Its first stock does not fit in its tanks.")
        case.check_needs(upper)
        if lower == upper:
            return name, "given", case.named(box[0]), problem.cost_of(case.named(box[0])), ""
        search = replace(problem.benders, lower=box[0], upper=box[1])
        try:
            solution = search.minimise(case.vector(best), problem.solver, case.sizing.risk)
        except InfeasibleError as error:
            raise InfeasibleError(explain(case, sizes) or str(error)) from None
    except InfeasibleError as error:
        return name, "given", {size: sizes.get(size) for size in case.sizes}, None, str(error)  # type: ignore[misc]
    return name, "given", case.named(solution.design), solution.cost, ""


def _near(problem: BendersSizing, best: Design, level: float, within: float) -> Iterator[Found]:
    """The optimum in round sizes, and the least and the most of each size."""
    case, benders, risk = problem.case, problem.benders, problem.case.sizing.risk
    centre, gap = case.vector(best), within / 100
    benders.minimise(centre, Solver(gap=within / 10), risk)  # For its cuts.
    steps = np.array([round_step(*pair) for pair in zip(centre, benders.upper, strict=True)])
    rounded = np.where(benders.integer, centre, (np.round(centre / steps) * steps).round(9))
    rounded = np.where([name in _chosen(case) for name in case.sizes], rounded, centre)
    rounded = rounded.clip(benders.lower, benders.upper)
    cost = np.inf if np.allclose(rounded, centre) else benders.evaluate(rounded, gap, risk, level)
    if cost <= level:
        yield "round sizes", "near", case.named(rounded), cost, ""
    ways = [(name, sign) for name in _chosen(case) for sign in (-1, 1)]
    for name, sign in progress(ways, "Designs near the optimum", len(ways)):
        axis = list(case.sizes).index(name)
        if found := furthest(benders, centre, axis, sign, level, gap, risk):
            word = "most" if sign > 0 else "fewest" if case.sizes[name].integer else "least"
            yield f"{word} {name.removesuffix('_mw')}", "near", case.named(found[0]), found[1], ""

"""Choose the scenarios to size on."""

from contextlib import suppress

import numpy as np

from h2hub.config.scenarios import Reduction
from h2hub.errors import InfeasibleError
from h2hub.hub.component import Design
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.optimize.risk import NEUTRAL
from h2hub.progress import progress
from h2hub.scenarios import reduce
from h2hub.scenarios.set import HOURS_PER_YEAR, ScenarioSet
from h2hub.scenarios.weather import deepest_deficits, total_output
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.checks.out_of_sample import CHECK_SOLVER, shortfalls
from h2hub.studies.sizing.kernel.coverage import simplified
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.recourse import recourse_of, route_of

_PILOT_SCENARIOS = 8
_LULL_DAYS = 7


def pilot_design(case: Case, executor: Executor = SERIAL) -> Design:
    """The best for a few of the scenarios."""
    few = np.unique(np.linspace(0, len(case.scenarios) - 1, _PILOT_SCENARIOS).astype(int))
    pilot = case.take(few)
    centre = BendersSizing(pilot.without_limits(), CHECK_SOLVER, executor).solve().design
    with suppress(InfeasibleError):
        centre = BendersSizing(pilot, CHECK_SOLVER, executor).solve(centre, NEUTRAL).design
    return centre


def hardest_years(case: Case, design: Design | None, executor: Executor = SERIAL) -> list[int]:
    """Of a plant with renewables: the worst lull, and the year in which most must be bought.

    Without a design, or one that builds no source, the lull is that of 1 MW of each.
    """
    if not case.renewables:
        return []
    sizes = dict.fromkeys((f"{name}_mw" for name in case.renewables), 1.0)
    mix = design if design and any(design[size] for size in sizes) else sizes
    output = total_output(case.scenarios, mix)
    found = [int(deepest_deficits(output, 0, _LULL_DAYS).argmax())]
    if design and (short := shortfalls(case, design, executor)).any():
        found.append(int(short.argmax()))
    return found


def cost_distances(case: Case, centre: Design, executor: Executor = SERIAL) -> np.ndarray:
    """Between the scenarios' annual costs at a design and a few around it."""
    recourse, vector = recourse_of(case.without_limits(), executor).at(centre), case.vector(centre)
    steps = np.diag([size.step for size in case.sizes.values()])
    probes = [vector, *(vector * (1 + way * step) for step in steps for way in (-1, 1))]
    tried = progress(probes, "Compare scenarios", len(probes))
    costs = np.array([recourse.price(probe, CHECK_SOLVER.gap).cost for probe in tried]).T
    # A year in which a design cannot run lies beyond all those in which it can.
    known = np.where(np.isfinite(costs), costs, 0)
    costs = np.where(np.isfinite(costs), costs, 2 * np.abs(known).max(axis=0))
    # The level of cost, and what each change of design does to it.
    features = np.c_[costs[:, 0], costs[:, 1:] - costs[:, :1]]
    return np.sqrt(reduce.squared_distances(features) / len(probes))


def _quick(case: Case) -> Case:
    """Every scenario is run at a dozen designs, which by LPs takes hours. To rank whole years,
    the plant without what the kernel leaves out will do."""
    if len(case.scenarios) * case.scenarios.hours <= HOURS_PER_YEAR:
        return case
    if route_of(case).route == "kernel" or route_of(plain := simplified(case)).route != "kernel":
        return case
    return plain


def reduced(
    case: Case, settings: Reduction, executor: Executor = SERIAL
) -> tuple[ScenarioSet, reduce.Selection | None, list[int] | None]:
    """The scenarios, how they were selected if any were dropped, and the weeks if any were."""
    scenarios, selection, weeks = case.scenarios, None, None
    if settings.keep is not None and settings.keep < len(scenarios):
        if settings.distance == "cost":
            case = _quick(case)
            design = pilot_design(case, executor)
            distance = cost_distances(case, design, executor)
        else:
            design, distance = None, reduce.plain_distances(scenarios)
        needed = hardest_years(case, design, executor)
        selection = reduce.fast_forward(distance, scenarios.probability, settings.keep, needed)
        scenarios = scenarios.take(selection.kept, selection.probability)
    if settings.weeks is not None and settings.weeks < scenarios.hours // reduce.WEEK:
        scenarios, weeks = reduce.representative_weeks(scenarios, settings.weeks)
    return scenarios, selection, weeks

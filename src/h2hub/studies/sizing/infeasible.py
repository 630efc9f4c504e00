"""Say which scenarios and limits make a case infeasible."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError
from h2hub.hub.component import Design
from h2hub.hub.matching import Matching
from h2hub.optimize.benders import Benders, Oracle
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.recourse import Recourse, recourse_of, route_of

_ANY_DESIGN = Solver(gap=1)
# A bound is worth raising if so many times it would do.
_FAR = 100


def benders_for(recourse: Recourse, oracle: Oracle | None = None) -> Benders:
    """A search over the case's sizes, on the recourse's own cuts unless others are given."""
    case = recourse.case
    integer = np.array([size.integer for size in case.sizes.values()])
    box = case.vector(case.least), case.vector(case.most)
    known = [(-1, cut) for cut in recourse.design_limits()]
    return Benders(
        oracle or recourse.cuts,
        recourse.probability,
        *box,
        integer,
        recourse.executor,
        feasibility=known,
    )


def explain(case: Case, design: Design | None = None) -> str | None:
    """A smallest set of limits that no design meets, or none with these sizes. None if one does."""
    lower, upper = ({**bounds, **(design or {})} for bounds in (case.least, case.most))
    names = list(route_of(case).limits_of(case).values())

    def blocked(part: Case, allowance: np.ndarray | None, raised: Iterable[str] = ()) -> list[int]:
        benders = benders_for(recourse_of(part, allowance=allowance))
        most = upper | {name: _FAR * max(upper[name], 1) for name in raised}
        benders.lower, benders.upper = case.vector(lower), case.vector(most)
        try:
            benders.minimise(benders.lower, _ANY_DESIGN)
        except InfeasibleError:
            return sorted({group for group, _ in benders.feasibility if group >= 0})
        return []

    suspects = blocked(case, None)
    if not suspects:
        return None
    while not case.pooled and len(suspects) > 1:  # Halve while a half is still infeasible.
        halves = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        half = next((h for h in halves if blocked(case.take(h), None)), None)
        if half is None:
            break
        suspects = half
    part = case if case.pooled else case.take(suspects)
    allowance = np.zeros((len(suspects), len(names)))
    for limit in np.ndindex(allowance.shape):
        allowance[limit] = np.inf
        if not blocked(part, allowance):
            allowance[limit] = 0

    def where(group: int, limit: int) -> str:
        if not case.pooled:
            return f"in scenario {part.scenarios.names[group]}"
        return "in the scenarios together" if limit >= len(case.limits) else "on average"

    kept = np.argwhere(allowance == 0)
    faults = " together with ".join(f"{names[k]} {where(group, k)}" for group, k in kept)
    if not faults:  # None that can be waived is at fault.
        file = case.sizing.hook.path or "the model"
        faults = f"the constraints on the design or its hours in {file}"
    sizes = ", ".join(
        f"{low:g} to {upper[name]:g} {name}"
        if low < upper[name]
        else f"{low:g} {name.removesuffix('s') if low == 1 else name}"
        for name, low in lower.items()
    )
    if design is not None:
        return f"A hub of {sizes} cannot meet {faults}."
    limits = {case.limits[k].key for _, k in kept if k < len(case.limits)}
    # Hourly matching is no annual limit, so cannot be waived as one.
    unmatched = replace(part, matching=Matching(), cache={})
    if case.matching.period == "hour" and not blocked(unmatched, None):
        faults += " together with hourly matching (matching.period: hour)"
    keys = {name: size.most_key for name, size in case.sizes.items() if size.most_key}
    raised = [keys[name] for name in keys if not blocked(part, allowance, [name])]
    if (grid := case.hub.grid).max_mw and not grid.sized:
        hub = case.hub.model_copy(update={"grid": grid.model_copy(update={"max_mw": None})})
        raised += (
            [] if blocked(replace(part, hub=hub, cache={}), allowance) else ["hub.grid.max_mw"]
        )
    needed = [] if raised or blocked(part, allowance, keys) else list(keys)
    for name in list(needed):
        if not blocked(part, allowance, set(needed) - {name}):
            needed.remove(name)
    remedy = "Loosen that"
    if bounds := " or ".join(raised) or " and ".join(keys[name] for name in needed):
        remedy += f", or raise {bounds}"
    elif any(size.least for size in case.sizes.values()):
        least = [size.least_key for size in case.sizes.values() if size.least]
        remedy += f", or try a lower {' or '.join(least)}"
    if any(key.startswith("sizing.") for key in limits):
        remedy += ", or set sizing.annual_limits: none"
    return f"No hub of {sizes} meets {faults}. {remedy}."

"""The bounds and limits that shape a design, each with the key that would move it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from h2hub.config.solver import Solver
from h2hub.errors import SolveError
from h2hub.hub.component import Design, Operation
from h2hub.optimize.risk import NEUTRAL
from h2hub.report.rows import counted
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.problem import BendersSizing

# A fuller first stock is mentioned if it saves this share of a year's cost before sales.
_WORTH_A_NOTE = 0.01


def binding_sizes(case: Case, design: Design) -> Iterator[dict[str, Any]]:
    """Sizes that stand at a bound which is not zero. One that is fixed is no choice."""
    for name, size in case.sizes.items():
        near = 0 if size.integer else 1e-6 * size.most
        needs = [
            need.key
            for need in case.needs
            if need.size == name and need.least.max() == design[name]
        ]
        if not size.most_key or size.least == size.most or design[name] <= near:
            continue
        what = name if size.integer else name.removesuffix("_mw")
        if design[name] >= size.most - near:
            text = f"The design has the most {what} allowed; more may pay. Raise {size.most_key}."
            yield {"key": size.most_key, "at_most": True, "text": text}
        elif keys := [size.least_key] * (design[name] <= size.least + near) + needs:
            least, less = ("fewest", "fewer") if size.integer else ("least", "less")
            text = f"The design has the {least} {what} allowed; {less} may pay."
            text += f" Lower {' and '.join(keys)}."
            yield {"key": keys[0], "at_most": False, "text": text}


def binding_limits(case: Case, design: Design, slack: np.ndarray) -> list[dict[str, Any]]:
    """The annual limits that the operation only just meets. `slack` is by scenario and limit."""
    found, probability = [], case.scenarios.probability
    demand = case.to_year * case.scenarios["hydrogen_demand_kg"].sum(axis=1).max()
    near, periods = 1e-6 * case.hub.worth_per_kg * demand, []
    limits = () if case.builds_nothing(design) else case.limits
    for limit, spare in zip(limits, slack.T, strict=False):
        tight = (probability @ spare if limit.on_average else spare) <= near
        if limit.span and limit.setting == "month":
            periods.append(tight)
        elif np.any(tight) and (limit.setting or limit.name.startswith("max")):
            where = f"in {np.sum(tight)} of {counted(len(spare), 'scenario')}"
            text = f"{limit.description[0].upper()}{limit.description[1:]} binds "
            text += "on average." if limit.on_average else f"{where}."
            found.append({"key": limit.key, "at_most": False, "text": text})
    if np.any(periods):
        share = 100 * np.mean(periods, axis=0) @ probability
        text = f"Matching (matching.period: month) binds in {share:.3g} % of months."
        found.append({"key": "matching.period", "at_most": False, "text": text})
    return found


def hours_at_caps(year: Operation) -> dict[tuple[str, str], float]:
    """By each cap's title and key, the share of a year's hours in which it is reached."""
    caps = (cap for part in year.components for cap in part.caps(year))
    return {(x.title, x.key): float(np.mean(x.hourly >= x.most * (1 - 1e-6))) for x in caps}


def binding_caps(
    shares: list[dict[tuple[str, str], float]], probability: np.ndarray
) -> Iterator[dict[str, Any]]:
    """The caps that are reached. `shares` has `hours_at_caps` for each scenario."""
    for title, key in shares[0]:
        if share := probability @ [own[title, key] for own in shares]:
            text = f"{title} is at its limit in {100 * share:.3g} % of hours ({key})."
            yield {"key": key, "at_most": False, "text": text}


def empty_start(case: Case) -> Iterator[dict[str, Any]]:
    """Whether the likeliest year would be plainly cheaper if it began and ended with stock."""
    if case.hub.tank.start_share != 0:
        return
    year, costs = case.take([case.scenarios.probability.argmax()]), []
    for share in (0, 0.5, 1):
        tank = case.hub.tank.model_copy(update={"start_share": share})
        hub = case.hub.model_copy(update={"tank": tank})
        with suppress(SolveError):
            other = replace(year, hub=hub, cache={}) if share else year
            costs.append(BendersSizing(other, Solver(gap=1e-4)).solve(risk=NEUTRAL).cost)
    sales = (
        case.to_year
        * year.scenarios["hydrogen_demand_kg"].sum()
        * case.hub.hydrogen.sale_price_per_kg
    )
    if costs and (saving := costs[0] - min(costs)) > _WORTH_A_NOTE * abs(costs[0] + sales):
        text = (
            "Each year starts with empty tanks, and that binds: with stock, the likeliest would "
            f"cost at least {saving:,.0f} less. Set hub.tank.start_share: chosen."
        )
        yield {"key": "hub.tank.start_share", "at_most": False, "text": text}

"""The bounds and limits that shape a design, each with the key that would move it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from h2hub.config.solver import Solver
from h2hub.errors import SolveError
from h2hub.hub.component import Design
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
        if not size.most_key or size.least == size.most or not design[name]:
            continue
        if design[name] >= size.most - near:
            text = f"The design has the most {name} allowed; more may pay. Raise {size.most_key}."
            yield {"key": size.most_key, "at_most": True, "text": text}
        elif keys := [size.least_key] * (design[name] <= size.least + near) + needs:
            text = f"The design has the fewest {name} allowed; fewer may pay."
            text += f" Lower {' and '.join(keys)}."
            yield {"key": keys[0], "at_most": False, "text": text}


def binding_limits(case: Case, design: Design, slack: np.ndarray) -> list[dict[str, Any]]:
    """The annual limits that the operation only just meets. `slack` is by scenario and limit."""
    found, probability = [], case.scenarios.probability
    demand = case.to_year * case.scenarios["hydrogen_demand_kg"].sum(axis=1).max()
    for limit, spare in zip(
        () if case.builds_nothing(design) else case.limits, slack.T, strict=False
    ):
        tight = (
            probability @ spare if limit.on_average else spare
        ) <= 1e-6 * case.hub.worth_per_kg * demand
        if np.any(tight) and (limit.setting or limit.name.startswith("max")):
            where = (
                "on average"
                if limit.on_average
                else f"in {np.sum(tight)} of {counted(len(spare), 'scenario')}"
            )
            text = f"{limit.description[0].upper()}{limit.description[1:]} binds {where}."
            found.append({"key": limit.key, "at_most": False, "text": text})
    return found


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

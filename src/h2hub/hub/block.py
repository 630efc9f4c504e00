"""Components as a Pyomo block."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.core as pyo

from h2hub.hub.component import Component, Operation
from h2hub.optimize.hourly import Hourly

_SIGNS = {"production": 1, "cost": 1, "revenue": -1}


def add_operation(
    block: Any, hub: Any, components: Mapping[str, Component], given: Mapping[str, Any]
) -> Operation:
    """Add the components' flows, constraints and bounds, and return them by name.

    `given` holds the series, `hour` among them, and the sizes as numbers or variables. The block
    gets `hours`, a variable for each flow, `parts`, and in `hourly` each flow's variables by hour.
    End levels and limits are left to the caller.
    """
    block.hours, block.hourly = pyo.RangeSet(0, len(given["hour"]) - 1), {}
    for part in components.values():
        periods = part.periods(given)
        for name in part.flows:
            of_hour = periods[name].tolist() if name in periods else block.hours
            index = sorted(set(of_hour)) if name in periods else block.hours
            block.add_component(name, variable := pyo.Var(index, domain=pyo.NonNegativeReals))
            block.hourly[name] = [variable[i] for i in of_hour]
    flows = {name: Hourly.of(variables) for name, variables in block.hourly.items()}
    year = Operation(hub, components.values(), {**given, **flows})
    block.parts = pyo.Block(list(components))
    for key, part in components.items():
        add_rows(block.parts[key], part.constraints(year))
        for name, most in part.bounds(year).items():
            for variable, value in zip(block.hourly[name], most.tolist(), strict=True):
                variable.setub(value if np.isfinite(value) else None)
    return year


def add_rows(block: Any, named: Mapping[str, Any]) -> None:
    """A constraint for each name, from one relation or a list of them."""
    for name, relations in named.items():
        rows = dict(enumerate(relations if isinstance(relations, list) else [relations]))
        block.add_component(name, pyo.Constraint(range(len(rows)), rule=rows))


def hourly_cost(year: Operation) -> Any:
    """Costs less revenues, by hour."""
    return sum(x.hourly * _SIGNS[x.kind] for x in year.lines() if x.kind in _SIGNS)

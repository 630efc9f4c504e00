"""Choose among day-ahead plans of equal cost.

Gas has one price in both stages, so a plan could burn it to no purpose and hand it back in real
time. An operator needs the set points that are nearest to what the units will do.
"""

from dataclasses import replace

import pyomo.environ as pyo

from h2hub.config.solver import Solver
from h2hub.optimize import backend
from h2hub.studies.markets.model import add_steps
from h2hub.studies.markets.operation import Operation, Steps, rows_of
from h2hub.studies.markets.plant import MWH, POWER


def nearest_plan(operation: Operation) -> Operation:
    """All that bears on the cost or on the real-time operation stays as it is."""
    case, plan = operation.case, operation.plan
    plant, hours = case.plant, range(len(case.hours))
    expected = operation.expected_flow
    rows = zip(plant.regions, operation.on.tolist(), strict=True)
    on = {(name, t): row[t] for name, row in rows for t in hours}
    model = pyo.ConcreteModel()
    hub = model.day_ahead = pyo.Block()
    add_steps(hub, plant, on, 1, case.forecast, case.day_ahead_price)
    held = [(hub.slack.values(), plan.slack), (hub.flow[POWER, :], plan.flow[POWER])]
    if case.hub.stores_return == "each_hour":
        held.append((hub.level.values(), plan.level))
    for variables, values in held:
        for var, value in zip(variables, values.ravel().tolist(), strict=True):
            var.bounds = value, value

    model.distance = pyo.Var(hub.flow.index_set(), domain=pyo.NonNegativeReals)
    model.distance_is = pyo.Constraint(
        hub.flow.index_set(),
        (1, -1),
        rule=lambda _, f, t, way: model.distance[f, t] >= way * (hub.flow[f, t] - expected[f, t]),
    )
    mw = [MWH[flow.unit] for flow in plant.flows]
    model.objective = pyo.Objective(expr=sum(mw[f] * x for (f, _), x in model.distance.items()))
    flows = list(hub.flow.values())
    program = backend.program(model, flows, Solver())
    program.run(backend.box_of(flows))
    program.load()
    found = (rows_of(part, len(hours)) for part in (hub.flow, hub.level, hub.slack))
    return replace(operation, plan=Steps(*found))

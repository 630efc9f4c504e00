"""One scenario of the sizing problem in Pyomo: the definition for every method and check.

It is put together from the components of `hub/` and the user's hook. docs/sizing.md lists the same
constraint names.
"""

import runpy
import traceback
from math import isfinite
from numbers import Real
from typing import Any

import pyomo.core as pyo

from h2hub.errors import InputError
from h2hub.hub.component import Operation
from h2hub.optimize.hourly import Hourly
from h2hub.studies.sizing.case import Case

_SIGNS = {"production": 1, "cost": 1, "revenue": -1}


def define(case: Case, scenario: int) -> tuple[Any, Operation]:
    """The components' model, and its variables and quantities by name."""
    m = pyo.ConcreteModel()
    m.hours, m.to_year, m.sized = pyo.RangeSet(0, case.scenarios.hours - 1), case.to_year, True
    m.design = pyo.Var(
        list(case.sizes),
        domain=lambda _, name: pyo.Integers if case.sizes[name].integer else pyo.Reals,
        bounds=lambda _, name: (case.sizes[name].least, case.sizes[name].most),
    )
    flows = {}
    for name in case.flows:
        m.add_component(name, variable := pyo.Var(m.hours, domain=pyo.NonNegativeReals))
        flows[name] = Hourly.of(variable.values())
    year = case.operation(m.design, scenario, flows)

    m.parts = pyo.Block(list(case.components))
    for key, part in case.components.items():
        ends = {f"last_{name}": year[name][-1] == x for name, x in part.end_levels(year).items()}
        for name, relations in (part.constraints(year) | ends).items():
            rows = dict(enumerate(relations if isinstance(relations, list) else [relations]))
            m.parts[key].add_component(name, pyo.Constraint(range(len(rows)), rule=rows))
        for name, most in part.bounds(year).items():
            for variable, value in zip(m.component(name).values(), most.tolist(), strict=True):
                variable.setub(value)

    names = [limit.name for limit in case.limits]
    slacks = dict(zip(names, case.slack(year), strict=True))
    m.limit_slack = pyo.Expression(names, initialize=slacks)
    m.on_average = [x.name for x in case.limits if x.on_average and case.pooled]
    alone = [name for name in names if name not in m.on_average]
    m.annual_limit = pyo.Constraint(alone, rule=lambda _, name: m.limit_slack[name] >= 0)

    m.design_cost = {name: cost.per_year for name, cost in case.unit_costs.items()}
    money: Any = sum(x.hourly * _SIGNS[x.kind] for x in year.lines() if x.kind in _SIGNS)
    m.hook_cost = pyo.Expression(expr=0)
    m.cost = pyo.Expression(
        expr=sum(cost * m.design[name] for name, cost in m.design_cost.items())
        + (money * case.to_year).sum()
        + sum(cost.per_year for cost in case.fixed_costs)
        + m.hook_cost
    )
    return m, year


def build_model(case: Case, scenario: int) -> Any:
    """The model with the hook applied, in the form that the solvers take."""
    m, year = define(case, scenario)
    if path := case.sizing.hook.path:
        _apply_hook(path, m, year, case.cache)
    # Solvers move the design's bounds and drop fixed variables, so both become plain limits.
    m.design_bounds = pyo.ConstraintList()
    for variable in m.component_data_objects(pyo.Var):
        if variable.fixed:
            variable.bounds, variable.fixed = (variable.value, variable.value), False
    for name, size in case.sizes.items():
        if (bounds := m.design[name].bounds) != (size.least, size.most):
            m.design_bounds.add((bounds[0], m.design[name], bounds[1]))
            m.design[name].bounds = size.least, size.most
    return m


def _apply_hook(path: str, m: Any, year: Operation, cache: dict[Any, Any]) -> None:
    ours = {id(x): x for x in m.component_data_objects((pyo.Var, pyo.Constraint))}
    try:
        if "extend" not in cache:
            cache["extend"] = runpy.run_path(path).get("extend")
        if not callable(cache["extend"]):
            raise NameError("it must define a function extend(model, year)")
        cost = cache["extend"](m, year)
        number = isinstance(cost, Real) and isfinite(cost)
        if not (cost is None or number or hasattr(cost, "is_expression_type")):
            raise TypeError("extend must return nothing, or one expression: the cost for a year")
        m.hook_cost.expr = 0 if cost is None else cost
    except (Exception, SystemExit) as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
        where = f"{path}, line {lines[-1]}" if lines else path
        cause = f"{type(error).__name__}: {error}"
        if isinstance(error, KeyError):
            cause += f". `year` holds {', '.join(year)}"
        raise InputError(f"sizing.hook.path: {where}: {cause}. Correct that file.") from None
    every = m.component_data_objects((pyo.Var, pyo.Objective, pyo.Constraint))
    for item in (m.hook_cost, *(x for x in every if id(x) not in ours)):
        if fault := _fault(item):
            raise InputError(f"sizing.hook.path: {path}: {item.name} {fault}.")


def _fault(item: Any) -> str | None:
    kind = item.ctype
    if kind is pyo.Var and not item.is_continuous():
        return (
            "is an integer. Decomposition needs the hours to be continuous; let it take fractions"
        )
    if kind is pyo.Objective:
        return "is an objective. Return the cost from extend instead"
    if pyo.polynomial_degree(item.body if kind is pyo.Constraint else item) not in (0, 1):
        return "is not linear. Write it as a sum of variables times numbers"
    return None

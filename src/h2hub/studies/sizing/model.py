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
from h2hub.hub.block import add_operation, add_rows, hourly_cost
from h2hub.hub.component import Operation
from h2hub.studies.sizing.case import Case


def define(case: Case, scenario: int) -> tuple[Any, Operation]:
    """The components' model, and its variables and quantities by name."""
    m = pyo.ConcreteModel()
    m.to_year, m.sized = case.to_year, True
    m.design = pyo.Var(
        list(case.sizes),
        domain=lambda _, name: pyo.Integers if case.sizes[name].integer else pyo.Reals,
        bounds=lambda _, name: (case.sizes[name].least, case.sizes[name].most),
    )
    year = add_operation(m, case.hub, case.components, case.series(scenario) | dict(m.design))
    for key, part in case.components.items():
        levels = part.end_levels(year).items()
        add_rows(m.parts[key], {f"last_{n}": (year[n] - x)[-1] == 0 for n, x in levels})

    names = [limit.name for limit in case.limits]
    slacks = dict(zip(names, case.slack(year), strict=True))
    m.limit_slack = pyo.Expression(names, initialize=slacks)
    m.on_average = [x.name for x in case.limits if x.on_average and case.pooled]
    alone = [name for name in names if name not in m.on_average]
    m.annual_limit = pyo.Constraint(alone, rule=lambda _, name: m.limit_slack[name] >= 0)

    m.design_cost = {name: cost.per_year for name, cost in case.unit_costs.items()}
    m.hook_cost = pyo.Expression(expr=0)
    m.cost = pyo.Expression(
        expr=sum(cost * m.design[name] for name, cost in m.design_cost.items())
        + (hourly_cost(year) * case.to_year).sum()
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

"""The model that the kernel solves, stated in the kernel's own terms.

A few hours of the Pyomo model are built on random series and compared with this statement at a
random point. Linear functions that agree there are the same. Any other variable, constraint, bound
or cost, wherever it was added, sends the solve to the model's own LPs.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo

from h2hub.optimize.executor import SERIAL
from h2hub.scenarios.set import COLUMNS, equally_likely
from h2hub.studies.sizing import model
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.kernel import dispatch
from h2hub.studies.sizing.kernel.second_stage import FLOWS, LIMITS, SIZES, KernelRecourse

_HOURS = 26


def covers(case: Case) -> bool:
    """Whether the kernel solves this case's Pyomo model."""
    known = (
        {*case.sizes} <= {*SIZES}
        and {*case.flows} == {*FLOWS}
        and all(x.name in LIMITS for x in case.limits)
    )
    # Pooled scenarios share their multipliers, so none can have a limit of its own.
    mixed = len({limit.on_average for limit in case.limits}) > 1
    if case.renewables or case.sizing.hook.path or mixed or not known:
        return False
    rng = np.random.default_rng(0)
    series = rng.uniform(0, 1, (len(COLUMNS), _HOURS))
    series[dispatch.PRICE] = rng.normal(0, 1e3, _HOURS) - case.hub.grid.charge_per_mwh
    probe = case.on(equally_likely(["probe"], series[None]))
    try:
        m = model.build_model(probe, 0)
    except LookupError:  # It names an hour of its own.
        return False
    variables = list(m.component_data_objects(pyo.Var))
    for variable in variables:
        variable.set_value(rng.uniform(1, 2), skip_validation=True)
    design = np.array([m.design[name].value for name in case.sizes])
    flows = np.array([[x.value for x in m.component(name).values()] for name in FLOWS])
    found = {
        "cost": [pyo.value(m.cost)],
        "integers": [x.is_integer() for x in variables],
        "lower": [-np.inf if x.lb is None else x.lb for x in variables[len(design) :]],
        **{
            f"most {n}": [np.inf if x.ub is None else x.ub for x in m.component(n).values()]
            for n in FLOWS
        },
    }
    for block in m.component_objects(pyo.Constraint, active=True):
        rows = [row for row in block.values() if row.active]
        # One without rows here may have some in a longer year.
        if rows or block.local_name not in ("annual_limit", "design_bounds"):
            found[block.local_name] = [x for row in rows for x in (row.slack(), row.equality)]
    stated = _statement(KernelRecourse(probe, SERIAL, None), series, design, flows)
    return found.keys() == stated.keys() and all(
        np.shape(found[name]) == np.shape(values) and np.allclose(found[name], values, 1e-11, 1e-9)
        for name, values in stated.items()
    )


def _statement(
    kernel: KernelRecourse, series: np.ndarray, design: np.ndarray, flows: np.ndarray
) -> dict[str, Any]:
    made, stored, withdrawn, blended, bought, stock = flows
    r, size, to_year = kernel.rates, design @ kernel.to_size, kernel.case.to_year
    make, store, buy, blend, margin, _, pipeline = dispatch.hours(series, r, size[0])
    output = size[0] - series[dispatch.CALLED] * r.curtailed_kg
    totals = to_year * np.array([[made.sum(), blended @ margin, bought.sum()]])
    direct = made - stored - blended
    at_least_zero = {
        "electrolyser_capacity": r.mwh_per_kg * (output - made),
        "tank_capacity": size[1] - stock,
        "compressor_capacity": size[2] - stored,
        "direct_supply": direct,
        "annual_limit": kernel.slack(np.arange(1), design[None], totals)[0],
    }
    zero = {
        "demand_balance": direct + withdrawn + bought - series[dispatch.DEMAND],
        "stock_balance": np.diff(stock, prepend=size[dispatch.START]) - stored + withdrawn,
        "last_stock_kg": stock[-1:] - size[dispatch.START],
    }
    cost = to_year * (made @ make + stored @ store + bought @ buy + blended @ blend)
    return {
        "cost": [cost + kernel.fixed[0] @ np.r_[1, design]],
        "integers": [name != "start_stock_kg" for name in kernel.case.sizes] + [False] * flows.size,
        "lower": np.zeros(flows.size),
        **{f"most {n}": pipeline if n == "blended_kg" else np.full(_HOURS, np.inf) for n in FLOWS},
        **{name: np.c_[x, 0 * x].ravel() for name, x in at_least_zero.items() if len(x)},
        **{name: np.c_[-abs(x), 0 * x + 1].ravel() for name, x in zero.items()},
    }

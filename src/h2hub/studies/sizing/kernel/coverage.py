"""The model that the kernel solves, stated in the kernel's own terms.

A few hours of the Pyomo model are built on random series and compared with this statement at a
random point. Linear functions that agree there are the same. Any other variable, constraint, bound
or cost, wherever it was added, sends the solve to the model's own LPs.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from h2hub.hub.renewables import profile_columns
from h2hub.optimize.executor import SERIAL
from h2hub.scenarios.set import COLUMNS, equally_likely
from h2hub.studies.sizing import model
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.config import Hook
from h2hub.studies.sizing.kernel import dispatch as kernel
from h2hub.studies.sizing.kernel import terms
from h2hub.studies.sizing.kernel.second_stage import KernelRecourse

_HOURS = 26
_MODULES = ("electrolysers", "tanks", "compressors")
_FLOWS = (
    *("made_kg", "stored_kg", "withdrawn_kg", "stock_kg", "blended_kg", "bought_kg", "surplus_kg"),
    *("generated_mwh", "export_mwh", "matched_mwh"),
)


def covers(case: Case) -> bool:
    """Whether the kernel solves this case's Pyomo model."""
    rng, columns = np.random.default_rng(0), (*COLUMNS, *profile_columns(case.renewables))
    series = rng.uniform(0, 1, (len(columns), _HOURS))
    series[kernel.PRICE] = rng.normal(0, 1e3, _HOURS) - case.hub.grid.charge_per_mwh
    probe = case.on(equally_likely(["probe"], series[None], columns))
    sizes = {*_MODULES, "start_stock_kg", "connection_mw", *(f"{n}_mw" for n in case.renewables)}
    known = (
        {*case.sizes} <= sizes
        and {*case.flows} <= {*_FLOWS, *case.hub.electrolyser.flows}
        and all(x.name in terms.limit_terms(probe, 1) for x in probe.limits)
    )
    # Pooled scenarios share their multipliers, so none can have a limit of its own.
    mixed = len({limit.on_average for limit in probe.limits}) > 1
    if case.sizing.hook.path or mixed or not known:
        return False
    try:
        m = model.build_model(probe, 0)
    except LookupError:  # It names an hour of its own.
        return False
    variables = list(m.component_data_objects(pyo.Var))
    for variable in variables:
        variable.set_value(rng.uniform(1, 2), skip_validation=True)
    design = np.array([m.design[name].value for name in case.sizes])
    flows = {name: np.array([x.value for x in own]) for name, own in m.hourly.items()}
    found = {
        "cost": [pyo.value(m.cost)],
        "integers": [x.is_integer() for x in variables],
        "lower": [-np.inf if x.lb is None else x.lb for x in variables[len(design) :]],
        **{f"most {n}": [np.inf if x.ub is None else x.ub for x in m.hourly[n]] for n in flows},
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


def simplified(case: Case) -> Case:
    """The case without what the kernel is known not to cover, for a design to start from."""
    hub, grid = case.hub, case.hub.grid
    plain: dict[str, dict[str, Any]] = {
        "tank": {"loss_share_per_day": 0},
        "hydrogen": {"delivery_period": "hour", "max_delivery_kg_per_hour": None},
        "grid": {"peak_charge_per_mw_month": 0},
    }
    if grid.sized:
        peaks = 12 * grid.peak_charge_per_mw_month
        plain["grid"]["connection_per_mw_year"] = (grid.connection_per_mw_year or 0) + peaks
    parts = {name: getattr(hub, name).model_copy(update=keys) for name, keys in plain.items()}
    return replace(
        case,
        hub=hub.model_copy(update={**parts, "battery": None, "heat": None}),
        sizing=case.sizing.model_copy(update={"hook": Hook()}),
        cache=case.cache.setdefault("simplified", {}),
    )


def _statement(
    recourse: KernelRecourse, series: np.ndarray, design: np.ndarray, flows: dict[str, np.ndarray]
) -> dict[str, Any]:
    case, plant, r = recourse.case, recourse.plant, recourse.plant.rates
    size, prices = np.r_[1, design] @ recourse.to_size, recourse.prices(np.zeros(len(case.limits)))
    hours = [
        kernel.hour.py_func(series, recourse.tariff, t, plant, size, prices) for t in range(_HOURS)
    ]
    h: Any = kernel.Hour(*np.array(hours).T)
    flow = defaultdict(lambda: np.zeros(_HOURS), flows)
    made, stored, withdrawn, stock, blended, bought, surplus, generated, exported, matched = (
        flow[name] for name in _FLOWS
    )
    at_points = [flows[name] for name in case.hub.electrolyser.flows[1:]]
    at_points.append(made - sum(at_points))
    kg, mwh = terms.load_points(case.hub.electrolyser).T
    energy, occupied = mwh / kg @ at_points, 1 / kg @ at_points
    matched = energy if r.all_matched else matched
    imported = energy + r.auxiliary_mwh_per_kg * made + exported - generated
    supply, direct = generated + h.contracted_mw, made - stored - blended - surplus
    totals = [0, energy.sum(), blended @ h.margin, bought.sum(), matched.sum()]
    totals += [(supply - matched).sum(), (supply - matched * h.timed).sum()]
    modules = size[kernel.CAPACITY] - series[kernel.CALLED] * r.curtailed_mw
    connection, matching = size[kernel.CONNECTION], case.matching.period != "none"
    # A limit and whether the model has it.
    at_least_zero = {
        "electrolyser_capacity": (modules - occupied, True),
        "part_load": (at_points[-1], len(at_points) > 1),
        "tank_capacity": (size[kernel.STORAGE] - stock, True),
        "compressor_capacity": (size[kernel.COMPRESSION] - stored, True),
        "injection_rate": (
            size[kernel.INJECTION] - stored,
            size[kernel.INJECTION] < kernel.UNLIMITED,
        ),
        "withdrawal_rate": (
            size[kernel.WITHDRAWAL] - withdrawn,
            size[kernel.WITHDRAWAL] < kernel.UNLIMITED,
        ),
        "direct_supply": (direct, True),
        "renewable_output": (h.own_mw - generated, plant.on_site.any()),
        "power_balance": (imported, plant.on_site.any()),
        "import_capacity": (connection - imported, connection < kernel.UNLIMITED),
        "export_capacity": (
            connection - exported,
            connection < kernel.UNLIMITED and "export_mwh" in flows,
        ),
        "matched_energy": (energy - matched, matching and not r.all_matched),
        "hourly_matching": ((supply - matched)[h.timed > 0], r.hourly),
        "annual_limit": (
            recourse.slack(np.arange(1), design[None], case.to_year * np.array([totals]))[0],
            case.limits,
        ),
    }
    zero = {
        "demand_balance": direct + withdrawn + bought - series[kernel.DEMAND],
        "stock_balance": np.diff(stock, prepend=size[kernel.START]) - stored + withdrawn,
        "last_stock_kg": stock[-1:] - size[kernel.START],
    }
    premium = r.premium_per_mwh * h.matches  # The kernel takes it off all of the energy.
    cost = made @ h.make + (energy + r.auxiliary_mwh_per_kg * made) @ h.energy
    cost += imported @ h.imported - exported @ h.exported + (energy - matched) @ premium
    cost += stored @ h.store + bought @ h.buy + blended @ h.blend + surplus @ h.surplus
    most = {"blended_kg": h.pipeline, "surplus_kg": r.surplus_kg, "export_mwh": r.export_mw}
    count = _HOURS * len(flows)
    return {
        "cost": [case.to_year * cost + recourse.fixed[0] @ np.r_[1, design]],
        "integers": [name in _MODULES for name in case.sizes] + [False] * count,
        "lower": np.zeros(count),
        **{f"most {name}": np.zeros(_HOURS) + most.get(name, np.inf) for name in flows},
        **{name: np.c_[x, 0 * x].ravel() for name, (x, held) in at_least_zero.items() if held},
        **{name: np.c_[-abs(x), 0 * x + 1].ravel() for name, x in zero.items()},
    }

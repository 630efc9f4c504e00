"""The pricing MILP in Pyomo: the definition that the dynamic program is tested against.

docs/pricing.md lists the same constraint names.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from h2hub.config.solver import Solver
from h2hub.errors import SolveError
from h2hub.optimize.highs import AUTOMATIC, Highs, compile_model
from h2hub.optimize.solution import deadline_of, out_of_time
from h2hub.studies.pricing.station import Schedule, Station, Weights


def build_model(station: Station) -> pyo.ConcreteModel:
    """The year's constraints, and the parts of the objective as expressions."""
    hub, capacity = station.hub, station.capacity_mw
    price, _, called, _, gas_price, _ = station.series.tolist()
    hours = range(len(price))
    called_hours = [t for t in hours if called[t] > 0]
    withdrawn, boosted = station.withdrawn.tolist(), station.boosted.tolist()
    pipeline, least = station.pipeline_kg.tolist(), station.least_curtailment_mw.tolist()
    corners, boost = station.booster_curve
    widths, slopes = np.diff(corners).tolist(), (np.diff(boost) / np.diff(corners)).tolist()
    layers = range(len(widths))

    m = pyo.ConcreteModel()
    m.stored = pyo.Var(hours, bounds=(0, station.flow_kg))
    m.blended = pyo.Var(hours, bounds=lambda _, t: (0, pipeline[t]))
    # The stock in layers. The lowest saves the booster most, so they fill in order.
    m.layer = pyo.Var(hours, layers, bounds=lambda _, t, k: (0, widths[k]))
    m.curtailed = pyo.Var(called_hours, domain=pyo.NonNegativeReals)
    m.responds = pyo.Var(called_hours, domain=pyo.Binary)

    def stock(t: int) -> Any:
        return sum(m.layer[t, k] for k in layers) if t >= 0 else 0

    def energy(t: int) -> Any:
        return station.mwh_per_kg * (m.stored[t] + m.blended[t])

    taken = [energy(t) + (m.curtailed[t] if called[t] else 0) for t in hours]
    m.electrolyser_capacity = pyo.Constraint(hours, rule=lambda _, t: taken[t] <= capacity)
    m.least_curtailment = pyo.Constraint(
        called_hours, rule=lambda _, t: m.curtailed[t] >= least[t] * m.responds[t]
    )
    m.most_curtailment = pyo.Constraint(
        called_hours, rule=lambda _, t: m.curtailed[t] <= capacity * m.responds[t]
    )
    m.stock_balance = pyo.Constraint(
        hours, rule=lambda _, t: stock(t) == stock(t - 1) + m.stored[t] - withdrawn[t]
    )
    m.ends_at_floor = pyo.Constraint(expr=stock(hours[-1]) == 0)

    water = hub.electrolyser.water_l_per_kg * hub.electrolyser.water_price_per_l

    def production(t: int) -> Any:
        """Less what no schedule changes."""
        power = price[t] + hub.grid.charge_per_mwh
        compression = hub.compressor.energy_kwh_per_kg / 1000 * m.stored[t]
        booster = boosted[t] * sum(slopes[k] * m.layer[t, k] for k in layers)
        made = m.stored[t] + m.blended[t]
        return power * energy(t) + water * made + max(power, 0) * (compression + booster)

    mmbtu, rate = hub.blending.hydrogen_mmbtu_per_kg, hub.demand_response.rate_per_mwh
    credit = station.offset_kg_per_kg * hub.carbon.price_per_t / 1000
    blend_gain = (credit - mmbtu * hub.blending.fee_per_mmbtu).tolist()
    m.production = pyo.Expression(expr=pyo.quicksum(production(t) for t in hours))
    sales = (mmbtu * gas_price[t] * m.blended[t] for t in hours)
    m.gas_sales = pyo.Expression(expr=pyo.quicksum(sales))
    blending = pyo.quicksum(blend_gain[t] * m.blended[t] for t in hours)
    net_mw = {t: m.curtailed[t] - (capacity - m.curtailed[t]) for t in called_hours}
    responding = pyo.quicksum(called[t] * rate * mw for t, mw in net_mw.items())
    m.services = pyo.Expression(expr=blending + responding)
    return m


def solve_milp(
    station: Station, weights: Weights, solver: Solver, tolerance: float
) -> tuple[Schedule, float]:
    """The schedule, and how far its objective may lie above the least. Both are money a year."""
    m = build_model(station)
    goal = (
        weights.production * m.production
        - weights.gas_sales * m.gas_sales
        - weights.services * m.services
        + weights.per_kg_blended * pyo.quicksum(m.blended.values())
    )

    def minimise(expression: Any, warm: bool = False) -> tuple[float, float]:
        m.del_component("objective")
        m.objective = pyo.Objective(expr=expression)
        program, form = compile_model(m)
        highs = Highs(program, mip_rel_gap=0.0, mip_abs_gap=tolerance / station.to_year)
        highs.options(simplex_dual_edge_weight_strategy=AUTOMATIC)
        highs.integral(np.flatnonzero([var.is_integer() for var in form.columns]))
        if warm:
            start = np.array([var.value or 0.0 for var in form.columns])
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        found = highs.optimise(deadline_of(solver))
        if not len(found.values):
            failure = SolveError("HiGHS found no schedule. Use pricing.method: dynamic.")
            raise out_of_time(solver) if found.timed_out else failure
        for var, value in zip(form.columns, found.values.tolist(), strict=True):
            var.set_value(value, skip_validation=True)
        return found.cost, found.bound

    best, bound = minimise(goal)
    if weights.production == 0:  # Costs pass through, and leave many schedules tied.
        m.best_cash_flow = pyo.Constraint(expr=goal <= best + 1e-6)
        minimise(m.production, warm=True)
    flows = (np.array([v.value for v in flow.values()]).clip(0) for flow in (m.stored, m.blended))
    return Schedule(*flows), station.to_year * max(best - bound, 0.0)

"""One scenario of the sizing problem in Pyomo: the definition that every method is tested against.

docs/sizing.md lists the same constraint names.
"""

import pyomo.environ as pyo

from h2hub.hub.blending import blend_kg_per_mmbtu, gas_co2_kg_per_kg
from h2hub.scenarios.set import COLUMNS
from h2hub.studies.sizing.case import FLOWS, LIMITS, UNITS, Case


def build_model(case: Case, scenario: int) -> pyo.ConcreteModel:
    hub = case.hub
    price, demand, called, gas_demand, gas_price, grid_co2 = (
        case.scenarios[column][scenario].tolist() for column in COLUMNS
    )
    hours = range(case.scenarios.hours)
    mwh_per_kg = hub.electrolyser.energy_kwh_per_kg / 1000
    mmbtu_per_kg = hub.blending.hydrogen_mmbtu_per_kg

    m = pyo.ConcreteModel()
    bounds = {
        unit: (int(getattr(hub, unit[:-1]).min_units), int(most))
        for unit, most in zip(UNITS, case.most_units, strict=True)
    }
    m.design = pyo.Var(UNITS, domain=pyo.Integers, bounds=bounds)
    for flow in FLOWS:
        m.add_component(flow, pyo.Var(hours, domain=pyo.NonNegativeReals))
    made, stored, withdrawn, blended, bought, stock = (m.component(flow) for flow in FLOWS)
    capacity_mw = hub.electrolyser.module_mw * m.design["electrolysers"]
    storage_kg = (hub.tank.full_kg - hub.tank.cushion_kg) * m.design["tanks"]
    flow_kg = hub.compressor.flow_kg_per_hour * m.design["compressors"]
    curtailed_mw = hub.demand_response.min_curtailment_mw

    hourly = {
        # What is neither stored nor blended goes straight to vehicles.
        "direct_supply": lambda _, t: made[t] - stored[t] - blended[t] >= 0,
        "demand_balance": lambda _, t: (
            made[t] - stored[t] - blended[t] + withdrawn[t] + bought[t] == demand[t]
        ),
        # A called hour takes at least the least curtailment off the modules' power.
        "electrolyser_capacity": lambda _, t: (
            mwh_per_kg * made[t] - capacity_mw <= -called[t] * curtailed_mw
        ),
        "compressor_capacity": lambda _, t: stored[t] <= flow_kg,
        "stock_balance": lambda _, t: (
            stock[t] == (stock[t - 1] if t else 0) + stored[t] - withdrawn[t]
        ),
        "tank_capacity": lambda _, t: stock[t] <= storage_kg,
    }
    for name, rule in hourly.items():
        m.add_component(name, pyo.Constraint(hours, rule=rule))
    m.ends_empty = pyo.Constraint(expr=stock[hours[-1]] == 0)
    pipeline_share = blend_kg_per_mmbtu(hub)
    for t in hours:
        blended[t].setub(pipeline_share * gas_demand[t])

    # Annual limits, as slack that may not be negative.
    sale = hub.hydrogen.sale_price_per_kg
    energy = pyo.quicksum(mwh_per_kg * made[t] for t in hours)
    margin = pyo.quicksum((sale - mmbtu_per_kg * gas_price[t]) * blended[t] for t in hours)
    least, most = (per_kg * sum(demand) for per_kg in case.sizing.blend_margin_per_kg)
    floor = case.sizing.min_capacity_factor * len(hours) * capacity_mw
    slack = dict(zip(LIMITS, (energy - floor, margin - least, most - margin), strict=True))
    if case.pooled:
        m.pooled = pyo.Expression(LIMITS, initialize=slack)
    elif case.sizing.annual_limits != "none":
        m.min_capacity_factor = pyo.Constraint(expr=energy >= floor)
        m.blend_margin = pyo.Constraint(expr=(least, margin, most))

    rate = hub.demand_response.rate_per_mwh
    water = hub.electrolyser.water_l_per_kg * hub.electrolyser.water_price_per_l
    reformer, displaced = hub.carbon.reformer_co2_kg_per_kg, gas_co2_kg_per_kg(hub)

    def operating_cost(t: int) -> pyo.Expression:
        energy = mwh_per_kg * made[t]
        power = price[t] + hub.grid.charge_per_mwh
        offset = (
            displaced * blended[t]
            + reformer * (made[t] - blended[t] - bought[t])
            - grid_co2[t] * energy
        )
        return (
            power * energy
            + hub.compressor.energy_kwh_per_kg / 1000 * max(power, 0) * stored[t]
            + water * made[t]
            + hub.hydrogen.purchase_price_per_kg * bought[t]
            - sale * demand[t]
            - mmbtu_per_kg * (gas_price[t] - hub.blending.fee_per_mmbtu) * blended[t]
            - called[t] * rate * (capacity_mw - energy)
            + called[t] * rate * energy
            - hub.carbon.price_per_t / 1000 * offset
        )

    m.design_cost = pyo.Param(UNITS, initialize=dict(zip(UNITS, case.cost_per_unit, strict=True)))
    m.cost = pyo.Expression(
        expr=pyo.quicksum(m.design_cost[unit] * m.design[unit] for unit in UNITS)
        + case.to_year * pyo.quicksum(operating_cost(t) for t in hours)
    )
    return m

"""A hub with contracts and hourly matching, but no annual limits, as a stochastic PyPSA network.

Only the cost of a unit of each flow and size is taken from h2hub's components.
"""

import numpy as np
import pypsa
import xarray as xr

from h2hub.hub.block import hourly_cost


def hourly_costs(case):
    """By scenario and hour: what one more of each flow or size costs, and what is left."""
    sizes, ones = dict.fromkeys(case.sizes, 0), np.ones(case.scenarios.hours)
    idle = dict.fromkeys(case.flows, 0 * ones)

    def cost(design, flows):
        years = (case.operation(design, s, flows) for s in range(len(case.scenarios)))
        return np.array([hourly_cost(year) for year in years])

    rest = cost(sizes, idle)
    found = {name: cost(sizes | {name: 1}, idle) - rest for name in sizes}
    return found | {name: cost(sizes, idle | {name: ones}) - rest for name in idle}, rest


def solve(case, gap):
    scenarios, hub, (costs, rest) = case.scenarios, case.hub, hourly_costs(case)
    kg_per_mwh = 1000 / hub.electrolyser.energy_kwh_per_kg
    plenty = 10 * scenarios["hydrogen_demand_kg"].max()
    n = pypsa.Network()
    n.set_snapshots(range(scenarios.hours))
    n.snapshot_weightings["objective"] = case.to_year
    n.add("Bus", ["power", "contracts", "plant", "tanks", "customers"])
    built = {}

    def expected(hourly):
        return case.to_year * scenarios.probability @ hourly.sum(axis=1)

    def add(kind, name, unit=1.0, **more):
        size, nominal = case.sizes[name], "e_nom" if kind == "Store" else "p_nom"
        bounds = {"min": unit * case.least[name], "max": unit * size.most, "extendable": True}
        bounds["mod"] = unit * size.integer
        per_year = case.unit_costs[name].per_year + expected(costs[name])
        more |= {f"{nominal}_{key}": value for key, value in bounds.items()}
        n.add(kind, name, capital_cost=per_year / unit, **more)
        built[name] = f"{kind}-{nominal}", unit

    module_mw = hub.electrolyser.module_mw
    add("Link", "electrolysers", module_mw, bus0="power", bus1="plant", efficiency=kg_per_mwh)
    add("Store", "tanks", hub.tank.usable_kg, bus="tanks", e_cyclic=True)
    add("Link", "compressors", hub.compressor.flow_kg_per_hour, bus0="plant", bus1="tanks")
    for name in case.renewables:  # Settled at the market price, so they feed no load.
        add("Generator", f"{name}_mw", bus="contracts", p_max_pu=0)
    if hub.grid.sized:
        add("Generator", "connection_mw", bus="power")
    else:
        n.add("Generator", "grid", bus="power", p_nom=module_mw * case.most["electrolysers"])
    n.add("Link", ["direct", "withdrawal"], bus0=["plant", "tanks"], bus1="customers", p_nom=plenty)
    n.add("Generator", "purchase", bus="customers", p_nom=plenty)
    n.add("Generator", "blending", bus="plant", p_nom=1, p_max_pu=0)
    n.add("Load", "demand", bus="customers")
    n.set_scenarios(dict(zip(scenarios.names, scenarios.probability, strict=True)))

    idle = dict.fromkeys(case.flows, np.zeros(scenarios.hours))
    for s, name in enumerate(scenarios.names):
        pipeline = hub.blending.bounds(case.operation(case.nothing, s, idle))["blended_kg"]
        n.loads_t.p_set[name, "demand"] = scenarios["hydrogen_demand_kg"][s]
        n.links_t.marginal_cost[name, "electrolysers"] = costs["made_kg"][s] * kg_per_mwh
        n.links_t.marginal_cost[name, "compressors"] = costs["stored_kg"][s]
        n.generators_t.marginal_cost[name, "purchase"] = costs["bought_kg"][s]
        n.generators_t.marginal_cost[name, "blending"] = -costs["blended_kg"][s]
        n.generators_t.p_min_pu[name, "blending"] = -pipeline

    def variable(key, name):
        return n.model[key].sel(name=name, drop=True)

    def further_rows(n, snapshots):
        def series(values):
            return xr.DataArray(values, {"scenario": list(scenarios.names), "snapshot": snapshots})

        require, energy = n.model.add_constraints, variable("Link-p", "electrolysers")
        last = variable("Store-e", "tanks").isel(snapshot=-1, drop=True)
        require(last - hub.tank.start_share * variable("Store-e_nom", "tanks") == 0)
        if (called := series(scenarios["demand_response"])).any():
            idle_mw = variable("Link-p_nom", "electrolysers") - energy
            require(idle_mw >= called * hub.demand_response.min_curtailment_mw, mask=called > 0)
        if case.matching.period == "hour":
            excess = energy - sum(
                variable("Generator-p_nom", f"{name}_mw") * series(scenarios[f"{name}_per_mw"])
                for name in case.renewables
            )
            require(excess <= 0, mask=series(case.matching.timed(scenarios["price_per_mwh"])))
            require(excess.sum("snapshot") <= 0)

    n.optimize(
        solver_name="highs",
        extra_functionality=further_rows,
        solver_options={"mip_rel_gap": gap},
        io_api="direct",
    )
    design = [
        float(variable(built[name][0], name).solution) / built[name][1] for name in case.sizes
    ]
    cost = n.objective + expected(rest) + sum(x.per_year for x in case.fixed_costs)
    proven = n.objective - n.model.solver_model.getInfo().mip_dual_bound
    return case.named(np.array(design)), cost, proven / abs(cost)

"""The sizing problem without annual limits as a stochastic PyPSA network, in kg and hours."""

import numpy as np
import pandas as pd
import pypsa
import xarray as xr

from h2hub.studies.sizing.recourse import recourse_of


def solve(case, gap):
    scenarios, recourse = case.scenarios, recourse_of(case)
    r, kg_per_unit = recourse.rates, np.diag(recourse.to_size)
    constant, *per_unit = scenarios.probability @ recourse.fixed
    n = pypsa.Network()
    n.set_snapshots(range(scenarios.hours))
    n.snapshot_weightings["objective"] = case.to_year
    n.add("Bus", ["plant", "tanks", "dispenser"])

    def modular(unit, nominal):
        size = kg_per_unit[unit]
        return {
            f"{nominal}_extendable": True,
            f"{nominal}_mod": size,
            f"{nominal}_min": size * case.vector(case.least)[unit],
            f"{nominal}_max": size * case.vector(case.most)[unit],
            "capital_cost": per_unit[unit] / size,
        }

    plenty = 10 * scenarios["hydrogen_demand_kg"].max()
    ends_empty = pd.Series(np.r_[np.ones(scenarios.hours - 1), 0], n.snapshots)
    n.add("Generator", "electrolysers", bus="plant", **modular(0, "p_nom"))
    n.add("Store", "tanks", bus="tanks", e_max_pu=ends_empty, **modular(1, "e_nom"))
    n.add("Link", "compressors", bus0="plant", bus1="tanks", **modular(2, "p_nom"))
    n.add("Link", ["direct", "withdrawal"], bus0=["plant", "tanks"], bus1="dispenser", p_nom=plenty)
    n.add("Generator", "purchase", bus="dispenser", p_nom=plenty, marginal_cost=r.buy_per_kg)
    n.add("Generator", "blending", bus="plant", p_nom=1, p_max_pu=0)
    n.add("Load", "vehicles", bus="dispenser")
    n.set_scenarios(dict(zip(scenarios.names, scenarios.probability, strict=True)))

    for name, series in zip(scenarios.names, scenarios.values, strict=True):
        price, demand, called, gas_demand, gas_price, grid_co2 = series
        power = price + r.charge_per_mwh
        energy = power + called * r.called_per_mwh + grid_co2 * r.carbon_per_kg
        n.loads_t.p_set[name, "vehicles"] = demand
        n.generators_t.marginal_cost[name, "electrolysers"] = r.mwh_per_kg * energy + r.make_per_kg
        n.generators_t.marginal_cost[name, "blending"] = r.mmbtu_per_kg * gas_price - r.blend_per_kg
        n.generators_t.p_min_pu[name, "blending"] = -gas_demand * r.blend_kg_per_mmbtu
        n.links_t.marginal_cost[name, "compressors"] = r.compression_mwh_per_kg * power.clip(0)

    def curtail(n, snapshots):
        coords = {"scenario": list(scenarios.names), "snapshot": snapshots}
        called = xr.DataArray(scenarios["demand_response"], coords)
        made = n.model["Generator-p"].sel(name="electrolysers", drop=True)
        capacity = n.model["Generator-p_nom"].sel(name="electrolysers", drop=True)
        n.model.add_constraints(made - capacity <= -called * r.curtailed_kg, mask=called > 0)

    n.optimize(
        solver_name="highs",
        extra_functionality=curtail,
        solver_options={"mip_rel_gap": gap},
        io_api="direct",
    )
    first = scenarios.names[0]
    built = (
        n.generators.p_nom_opt[first, "electrolysers"],
        n.stores.e_nom_opt[first, "tanks"],
        n.links.p_nom_opt[first, "compressors"],
    )
    cost = n.objective + constant
    proven = n.objective - n.model.solver_model.getInfo().mip_dual_bound
    return np.rint(built / kg_per_unit).astype(int).tolist(), cost, proven / abs(cost)

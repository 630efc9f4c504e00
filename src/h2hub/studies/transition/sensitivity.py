"""Rank the parameters by what a wrong estimate of each does to the plan's true cost."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from h2hub.progress import progress
from h2hub.studies.transition.case import KINDS, Case
from h2hub.studies.transition.planner import Planner

_SMALLEST_FACTOR = 0.05


def parameters(case: Case) -> dict[str, Callable[[float], Case]]:
    """For each parameter, the case with it scaled by a factor. A series is scaled as a whole."""
    region = case.region

    def setting(section: str, key: str, factor: float) -> Case:
        value = getattr(getattr(case.settings, section), key)
        return case.changed(section, **{key: value * factor})

    def price(period: int, kind: int, factor: float) -> Case:
        prices = np.array(region.price_per_mwh)
        prices[:, period, kind] *= factor
        return case.with_region(price_per_mwh=prices.tolist())

    def petrol(factor: float) -> Case:
        economy = [km * factor for km in region.petrol_km_per_litre]
        return case.with_region(petrol_km_per_litre=economy)

    def own_costs(factor: float) -> Case:
        return case.with_each(
            "generators", lambda x: {"cost_per_mwh": x.cost_per_mwh and x.cost_per_mwh * factor}
        )

    def growth(z: int, factor: float) -> Case:
        zones = [zone.model_copy() for zone in region.zones]
        zones[z].growth_per_year *= factor
        return case.with_region(zones=zones)

    return {
        "Annual mileage": partial(setting, "vehicles", "km_per_year"),
        "Fuel-cell economy": partial(setting, "vehicles", "km_per_kg"),
        **{
            f"{kind.capitalize()} price, {period}": partial(price, p, k)
            for k, kind in enumerate(KINDS)
            for p, period in enumerate(region.periods)
        },
        **({"Generators' own costs": own_costs} if region.own_costs else {}),
        "Petrol economy": petrol,
        "Efficiency gain": partial(setting, "electrolysis", "efficiency_gain"),
        **{f"Fleet growth, {name}": partial(growth, z) for z, name in enumerate(region.names)},
        "Truck cost per km": partial(setting, "trucks", "cost_per_km"),
        "Trailer price": partial(setting, "trucks", "trailer_price"),
        "Cab price": partial(setting, "trucks", "cab_price"),
    }


def factors(draws: int, error_share: float, seed: int) -> np.ndarray:
    """One normal draw from each of so many equally likely slices. All parameters share them, so
    that luck does not decide their order."""
    generator = np.random.default_rng(seed)
    quantiles = (generator.permutation(draws) + generator.random(draws)) / draws
    return np.maximum(1 + error_share * ndtri(quantiles), _SMALLEST_FACTOR)


def simulate(case: Case, seed: int, draws: Sequence[int]) -> pd.DataFrame:
    """Plan for each wrong value, and price that plan as it stands at the true ones."""
    settings = case.settings.sensitivity
    case = case.with_emission_cost(settings.emission_cost)
    scale = factors(settings.draws, settings.error_share, seed)
    planner, rows, varied = Planner(case), [], parameters(case)
    true = planner.compare(case)
    # In order of size, each solve starts near its optimum.
    work = [(name, draw) for name in varied for draw in sorted(draws, key=lambda d: scale[d])]
    for name, draw in progress(work, "Draws", len(work)):
        result = planner.compare(varied[name](float(scale[draw])), true.plan)
        deviation = result.plan.cost(case) - true.cost
        # A wrong price also misleads the dispatch of the base load, with or without vehicles.
        anyway = result.without_vehicles.cost(case) - true.cost_without_vehicles
        rows.append(
            {
                "parameter": name,
                "draw": draw,
                "factor": scale[draw],
                "deviation": round(deviation, 2) + 0.0,
                "vehicle_deviation": round(deviation - anyway, 2) + 0.0,
                "unproven": round(max(result.absolute_gap, true.absolute_gap), 2),
                "status": result.status if true.status == "optimal" else true.status,
            }
        )
    return pd.DataFrame(rows)


def rank(draws: pd.DataFrame) -> pd.DataFrame:
    """The average deviation index. One within the solves' own gaps is not `resolved`, and all
    those share the last rank."""
    sizes = draws.assign(size=draws["deviation"].abs(), part=draws["vehicle_deviation"].abs())
    groups = sizes.groupby("parameter", sort=False)
    table = groups.agg(
        deviation_index=("size", "mean"),
        standard_error=("size", "sem"),
        vehicle_index=("part", "mean"),
        resolution=("unproven", "mean"),
    ).reset_index()
    table["resolved"] = table["deviation_index"] > table["resolution"]
    counted = table["deviation_index"].where(table["resolved"], 0)
    table.insert(0, "rank", counted.rank(method="min", ascending=False).astype(int))
    return table.sort_values(["rank", "deviation_index"], ascending=[True, False], kind="stable")

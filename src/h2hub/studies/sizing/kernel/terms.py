"""A case in the kernel's terms: its rates, sizes, load curves and limits as arrays."""

import numpy as np

from h2hub.hub.calendar import period_of
from h2hub.hub.electrolyser import Electrolyser
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.kernel import dispatch as kernel


def plant_of(case: Case) -> kernel.Plant:
    """The hub's figures in the form that the hours need."""
    hub, matching, grid = case.hub, case.matching, case.hub.grid
    mwh_per_kg, auxiliary = hub.electrolyser.energy_kwh_per_kg / 1000, hub.auxiliary_mwh_per_kg
    carbon = hub.carbon.price_per_t / 1000
    reforming = carbon * hub.carbon.reformer_co2_kg_per_kg
    fee = hub.blending.fee_per_mmbtu * hub.blending.hydrogen_mmbtu_per_kg
    on_site = np.array([x.delivery == "on_site" for x in case.renewables.values()], float)
    limited, exempt = grid.sized or grid.max_mw is not None, matching.exempt_below_per_mwh
    rates = kernel.Rates(
        mwh_per_kg=mwh_per_kg + auxiliary,
        auxiliary_mwh_per_kg=auxiliary,
        compression_mwh_per_kg=grid.connected * hub.compressor.energy_kwh_per_kg / 1000,
        energy_per_mwh=-hub.heat.price_per_mwh * hub.heat.recoverable_share if hub.heat else 0,
        called_per_mwh=2 * hub.demand_response.rate_per_mwh,
        carbon_per_kg=carbon,
        make_per_kg=hub.electrolyser.water_l_per_kg * hub.electrolyser.water_price_per_l
        - reforming,
        buy_per_kg=hub.hydrogen.purchase_price_per_kg + hub.carbon.debit_purchases * reforming,
        blend_per_kg=fee + reforming - carbon * hub.carbon.gas_co2_kg_per_kg(hub.blending),
        surplus_per_kg=-hub.hydrogen.surplus_price_per_kg,
        surplus_kg=hub.hydrogen.max_surplus_kg_per_hour,
        mmbtu_per_kg=hub.blending.hydrogen_mmbtu_per_kg,
        sale_per_kg=hub.hydrogen.sale_price_per_kg,
        blend_kg_per_mmbtu=hub.blending.kg_per_mmbtu,
        curtailed_mw=hub.demand_response.min_curtailment_mw,
        export_mw=grid.max_export_mw * on_site.any(),
        premium_per_mwh=matching.premium_per_kg / mwh_per_kg,
        exempt_per_mwh=-np.inf if exempt is None else exempt,
        hourly=matching.period == "hour",
        all_matched=matching.period != "none" and matching.min_share == 1,
        plain=not (len(on_site) or limited or hub.electrolyser.part_load),
    )
    # One type signature, so one compilation.
    return kernel.Plant(
        kernel.Rates(*map(float, rates)), on_site, _curves(hub.electrolyser, auxiliary)
    )


def load_points(electrolyser: Electrolyser) -> np.ndarray:
    """The kg and MWh of a MW of modules at each point of `part_load`, and then at full load."""
    points = [(x.load, x.energy_kwh_per_kg) for x in electrolyser.part_load]
    return np.array(
        [(1000 * load / kwh, load) for load, kwh in (*points, (1, electrolyser.energy_kwh_per_kg))]
    )


def _curves(electrolyser: Electrolyser, auxiliary: float) -> np.ndarray:
    """The two sides of the load points' convex hull."""
    points = load_points(electrolyser) @ [[1, auxiliary], [0, 1]]
    curves = np.zeros((2, len(points), 2))
    for side, sign in enumerate((1, -1)):
        ahead = points
        for j in range(len(points)):
            if len(ahead):
                curves[side, j] = step = ahead[(sign * ahead[:, 1] / ahead[:, 0]).argmin()]
                ahead = ahead[ahead[:, 0] > step[0]] - step
    return curves


def at_load_points(
    electrolyser: Electrolyser, kg: np.ndarray, mwh: np.ndarray, mw: np.ndarray
) -> np.ndarray:
    """The kg made at each point of `part_load`, by hour, when `mw` of modules make `kg` from `mwh`.

    They are a mix of the two ways to make that much: with the least energy, and with the most.
    """
    points = np.r_[[[0.0, 0.0]], load_points(electrolyser)]
    output, sides = kg / np.where(mw > 0, mw, np.inf), []
    for curve in _curves(electrolyser, 0.0):
        corners = np.r_[0, curve[curve[:, 0] > 0, 0].cumsum()]
        which = np.abs(corners[:, None] - points[:, 0]).argmin(axis=1)
        sides.append(
            mw * np.array([np.interp(output, corners, which == i) for i in range(len(points))])
        )
    least, most = (points[:, 1] @ side for side in sides)
    wasted = np.clip((mwh - least) / np.where(most > least, most - least, np.inf), 0, 1)
    return (points[:, :1] * (sides[0] + wasted * (sides[1] - sides[0])))[1:-1]


def tariff_of(case: Case) -> np.ndarray:
    """Each hour's charge and matching period."""
    hour, period = np.arange(case.scenarios.hours), case.matching.period
    number = period_of(period, hour, len(hour)) if period == "month" or period == "year" else 0
    return np.array([case.hub.grid.charge(hour) + 0.0 * hour, number + 0.0 * hour])


def size_map(case: Case) -> np.ndarray:
    """From 1 and a design to the kernel's `size`."""
    hub, tank = case.hub, case.hub.tank
    constant, *rows = np.eye(1 + len(case.sizes))
    one, unlimited = dict(zip(case.sizes, rows, strict=True)), kernel.UNLIMITED * constant
    storage = one["tanks"] * tank.usable_kg
    rates = tank.max_injection_kg_per_hour, tank.max_withdrawal_kg_per_hour
    connection = unlimited if hub.grid.max_mw is None else hub.grid.max_mw * constant
    sizes = [
        one["electrolysers"] * hub.electrolyser.module_mw,
        storage,
        one["compressors"] * hub.compressor.flow_kg_per_hour,
        *(one["tanks"] * rate if rate else unlimited for rate in rates),
        one["start_stock_kg"] if tank.start_share == "chosen" else tank.start_share * storage,
        one.get("connection_mw", connection),
        *(one[f"{name}_mw"] for name in case.renewables),
    ]
    return np.array(sizes).T


def fixed_costs(case: Case, charge: np.ndarray) -> np.ndarray:
    """The part of each scenario's cost that no operation changes, as a cut over the design."""
    hub, scenarios, to_year = case.hub, case.scenarios, case.to_year
    price, demand = scenarios["price_per_mwh"], scenarios["hydrogen_demand_kg"]
    costs = [
        sum(x.per_year for x in case.fixed_costs),
        *(x.per_year for x in case.unit_costs.values()),
    ]
    fixed = np.tile(np.array(costs, float), (len(scenarios), 1))
    column = {name: fixed[:, 1 + place] for place, name in enumerate(case.sizes)}
    fixed[:, 0] -= to_year * demand.sum(axis=1) * hub.hydrogen.sale_price_per_kg
    if mwh := hub.grid.connected * hub.delivery.energy_kwh_per_kg / 1000:
        fixed[:, 0] += to_year * mwh * np.einsum("st,st->s", np.maximum(price + charge, 0), demand)
    module_rate = hub.demand_response.rate_per_mwh * hub.electrolyser.module_mw
    column["electrolysers"] -= to_year * module_rate * scenarios["demand_response"].sum(axis=1)
    for name, source in case.renewables.items():
        profile = scenarios[f"{name}_per_mw"]
        column[f"{name}_mw"] += to_year * source.price_per_mwh * profile.sum(axis=1)
        if source.delivery == "grid":
            column[f"{name}_mw"] -= to_year * np.einsum("st,st->s", profile, price)
    return fixed


def limit_terms(case: Case, periods: int) -> dict[str, tuple[dict[int, float], float, float]]:
    """Each limit that the kernel knows: its weights on the totals, and what it requires for a kg
    of demand and for a MW of modules in each hour. All are money, so multipliers are of order 1."""
    per_kg, (least, most) = case.hub.worth_per_kg, case.sizing.blend_margin_per_kg
    per_mwh = per_kg * 1000 / case.hub.electrolyser.energy_kwh_per_kg
    share = {kernel.MATCHED: per_mwh, kernel.ENERGY: -per_mwh * case.matching.min_share}
    return {
        "max_bought_share": (
            {kernel.BOUGHT: -per_kg},
            -per_kg * case.hub.hydrogen.max_bought_share,
            0,
        ),
        "min_capacity_factor": (
            {kernel.ENERGY: per_mwh},
            0,
            per_mwh * case.sizing.min_capacity_factor,
        ),
        "min_blend_margin": ({kernel.MARGIN: 1}, least, 0),
        "max_blend_margin": ({kernel.MARGIN: -1}, -most, 0),
        "min_matched_share": (share, 0, 0),
        "matched_volume": ({kernel.SPARE: per_mwh}, 0, 0),
        **{
            f"matching_{case.matching.period}_{n + 1}": ({kernel.PERIODS + n: per_mwh}, 0, 0)
            for n in range(periods)
        },
    }

"""Solve the pricing MILP exactly as a dynamic program over the tank's stock."""

import numpy as np

from h2hub.errors import SolveError
from h2hub.studies.pricing import polylines
from h2hub.studies.pricing.station import Schedule, Station, Weights

# The weight that breaks ties towards cheap production. It can cost that share of it in cash flow.
_TIE_BREAK = 1e-7


def solve_dynamic(station: Station, weights: Weights) -> Schedule:
    hub, called = station.hub, station["demand_response"]
    weight = weights.production + _TIE_BREAK
    power = station["price_per_mwh"] + hub.grid.charge_per_mwh
    water = hub.electrolyser.water_l_per_kg * hub.electrolyser.water_price_per_l
    mmbtu = hub.blending.hydrogen_mmbtu_per_kg
    credit = station.offset_kg_per_kg * hub.carbon.price_per_t / 1000
    blend = weights.per_kg_blended - weights.gas_sales * mmbtu * station["gas_price_per_mmbtu"]
    blend -= weights.services * (credit - mmbtu * hub.blending.fee_per_mmbtu)
    store = weight * np.maximum(power, 0) * hub.compressor.energy_kwh_per_kg / 1000

    # By hour and choice. Responding earns twice the rate on idle power: paid, and not clawed back.
    responds = np.array([0.0, 1.0])
    idle_mw_gain = np.outer(
        2 * weights.services * hub.demand_response.rate_per_mwh * called, responds
    )
    make = (
        weight * (power * station.mwh_per_kg + water)[:, None] + idle_mw_gain * station.mwh_per_kg
    )
    output = station.output_kg - np.outer(
        station.least_curtailment_mw / station.mwh_per_kg, responds
    )
    open_ = (called > 0) & (output[:, 1] > -1e-9)
    output = np.maximum(output, 0)
    wanted = np.where(make + blend[:, None] < 0, station.pipeline_kg[:, None], 0.0)

    # Cost against the amount stored bends where storing starts to displace blending.
    most = np.minimum(output, station.flow_kg)
    stored = np.array([0 * most, np.clip(output - wanted, 0, most), most])
    blended = np.minimum(wanted, output - stored)
    cost = make * (stored + blended) + store[:, None] * stored + blend[:, None] * blended
    cost -= idle_mw_gain * station.capacity_mw
    options = np.ascontiguousarray(np.array([stored, cost]).transpose(2, 3, 0, 1))

    tank = station.withdrawn, station.booster_curve, weight * np.maximum(power, 0) * station.boosted
    choices = polylines.best_choices(options, open_, *tank)
    if not len(choices):
        raise SolveError(
            "This hub has too many equally good ways to respond for pricing.method dynamic. "
            "Set pricing.method: milp."
        )
    found, chosen = (
        polylines.best_storing(options, choices, *tank),
        (np.arange(len(called)), choices),
    )
    return Schedule(found, np.clip(output[chosen] - found, 0, wanted[chosen]))

"""The price at which one plant that runs off-peak repays its outlay."""

import numpy as np

from h2hub.equipment import annuity_factor
from h2hub.finance import Sale, npv, premium_prices
from h2hub.transition.case import DAYS, Case


def break_even(case: Case) -> dict[str, float]:
    """At the first year's prices and efficiency, before tax, delivery and dispensing."""
    plant, process = case.settings.break_even, case.settings.electrolysis
    rate, hours = case.settings.discount_rate, np.array(case.region.hours_per_year)
    hydrogen_kw = plant.plant_kw * process.efficiency
    kg_per_hour = hydrogen_kw / process.heating_value_kwh_per_kg
    kg_per_year = kg_per_hour * float(hours.sum())
    outlay = (
        plant.electrolyser_price_per_kg_per_hour * kg_per_hour
        + plant.compressor_price_per_kw * plant.compression_share * hydrogen_kw
        + plant.storage_price_per_kg * kg_per_year / DAYS
    )
    upkeep = plant.upkeep_share * outlay
    electricity = (
        plant.plant_kw / 1000 * float(hours @ np.array(case.region.price_per_mwh)[0, :, 0])
    )
    unsold = npv(outlay, -upkeep - electricity, rate, plant.life_years)
    shortfall = -unsold / annuity_factor(rate, plant.life_years)
    prices = premium_prices({"hydrogen": Sale(0, kg_per_year)}, shortfall, {})
    assert prices is not None
    return {
        "price_per_kg": prices["hydrogen"],
        "outlay": outlay,
        "upkeep_per_year": upkeep,
        "electricity_per_year": electricity,
        "hours_per_year": float(hours.sum()),
        "kg_per_hour": kg_per_hour,
    }

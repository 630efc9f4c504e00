"""Totals and shares of a finished account, for the steps and the report alike."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def gross_cost(year: Mapping[str, Any]) -> Any:
    """The cost before the hydrogen's customers pay."""
    return year["cost"] + year["vehicle_sales"]


def equipment_cost(year: Mapping[str, Any]) -> Any:
    """What owning the equipment costs in a year."""
    return year["capital"] + year["upkeep"] + year["replacements"] - year["end_value"]


def unmet_as_lost_sales(year: Mapping[str, Any], hub: Any) -> dict[str, Any]:
    """The account if what is "bought" is neither paid for nor sold. It becomes `unmet_kg`."""
    unmet = year["bought_kg"]
    kg = year["demand_kg"] - unmet
    carbon = (year["co2_offset_t"] - year["co2_credited_t"]) * hub.carbon.price_per_t
    sales = unmet * hub.hydrogen.sale_price_per_kg
    return {
        **year,
        "unmet_kg": unmet + year.get("unmet_kg", 0),
        "bought_kg": 0 * unmet,
        "demand_kg": kg * (kg > 1e-9 * year["demand_kg"]),
        "hydrogen_purchases": 0 * unmet,
        "vehicle_sales": year["vehicle_sales"] - sales,
        "carbon_credit": year["carbon_credit"] + carbon,
        "co2_credited_t": year["co2_offset_t"],
        "revenue": year["revenue"] - sales + carbon,
        "cost": year["cost"] - year["hydrogen_purchases"] + sales - carbon,
    }


def shares(year: Any) -> dict[str, Any]:
    """From one year's accounts or a table of them: the share of the electrolysers' energy that is
    matched, and that of the output on site which is curtailed."""
    found = {}
    if "matched_mwh" in year:
        found["matched_share"] = year["matched_mwh"] / np.maximum(year["energy_mwh"], 1e-9)
    if "curtailed_mwh" in year:
        available = np.maximum(year["curtailed_mwh"] + year["generated_mwh"], 1e-9)
        found["curtailed_share"] = year["curtailed_mwh"] / available
    return found

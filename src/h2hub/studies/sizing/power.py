"""What a plant's own power costs and earns, apart from its hydrogen."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from h2hub.config.root import Config
from h2hub.finance.project import Project
from h2hub.studies.sizing.case import Case

_MARKET_VALUES = ("generated_value", "battery_market_value")
_PAID = ("contract_payments", "contract_market_value", "renewable_energy")


def sources(case: Case, design: Mapping[str, float], year: Mapping[str, float]) -> dict[str, Any]:
    """Each source's yield, cost and capture price. They need no MW to have been built."""
    weights, price = case.scenarios.probability, case.scenarios["price_per_mwh"]
    mean_price, found = weights @ price.mean(axis=1), {}
    for name, source in case.renewables.items():
        profile = case.scenarios[f"{name}_per_mw"]
        mwh = case.to_year * float(weights @ profile.sum(axis=1))
        value = case.to_year * float(weights @ np.einsum("st,st->s", profile, price))
        cost = case.unit_costs[f"{name}_mw"].per_year
        found[name] = {
            "mw": design[f"{name}_mw"],
            "delivery": source.delivery,
            "mwh": year[f"{name}_mwh"],
            "capacity_factor": float(weights @ profile.mean(axis=1)),
            "cost_per_mwh": cost / mwh + source.price_per_mwh if mwh else None,
            "capture_price_per_mwh": value / mwh if mwh else None,
            "capture_rate": value / mwh / mean_price if mwh and mean_price > 0 else None,
        }
    return found


def profit_on_power(config: Config, project: Project) -> dict[str, float | None]:
    """What the sources and the battery give, at the market price, less what they cost: levelised,
    before tax. With it added back, hydrogen costs what it would on power bought at that price."""
    units = [f"{name}_mw" for name in (*config.renewables, *["battery"] * bool(config.hub.battery))]
    if not units or not config.hub.grid.connected or not np.any(project.delivered_kg):
        return {}
    kg = project.owned.with_yearly(level=project.delivered_kg).per_year("level")
    value = sum(project.years.get(name, 0.0) for name in _MARKET_VALUES)
    earned = project.owned.with_yearly(electricity=value).per_year("electricity") / kg
    parts = project.cost_by_part()
    profit = earned - sum(parts.get(name, 0.0) for name in (*units, *_PAID))
    return {
        "profit_on_power_per_year": profit * kg,
        "profit_on_power_per_kg": profit,
        "cost_per_kg_at_market_prices": float(project.cost_per_kg()) + profit,
    }

"""Scenarios of the day's loads and vehicles."""

import numpy as np
import pandas as pd

from h2hub.scenarios.reduce import fast_forward, squared_distances
from h2hub.studies.markets.config import Markets, Vehicles


def expected_hydrogen(vehicles: Vehicles, hours: pd.DatetimeIndex) -> np.ndarray:
    """In kg for each hour."""
    fill_kg = vehicles.tank_kg * (1 - sum(vehicles.share_left) / 2)
    return vehicles.count * fill_kg * _arrival_shares(vehicles, hours)


def _arrival_shares(vehicles: Vehicles, hours: pd.DatetimeIndex) -> np.ndarray:
    weights = np.array(vehicles.arrivals_by_hour)[hours.hour]
    if not weights.any():  # The only hour with arrivals is the one that the clock skips.
        weights = np.array(vehicles.arrivals_by_hour)[hours.hour - 1]
    return weights / weights.sum()


def draw(
    hub: Markets,
    hours: pd.DatetimeIndex,
    forecast: np.ndarray,
    draws: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Scenario x load x slot: every combination of so many draws of each of the four sources."""
    vehicles, per_hour = hub.vehicles, 60 // hub.slot_minutes
    slots, fleet = len(hours) * per_hour, (draws, vehicles.count)
    chance = np.repeat(_arrival_shares(vehicles, hours), per_hour) / per_hour
    arrivals = rng.choice(slots, fleet, p=chance)
    fills = vehicles.tank_kg * (1 - rng.uniform(*vehicles.share_left, fleet))
    hydrogen = [per_hour * np.bincount(at, kg, slots) for at in arrivals for kg in fills]
    electricity, heat = (
        np.repeat(hourly, per_hour) * rng.normal(1, load.error_share, (draws, slots)).clip(0)
        for hourly, load in zip(forecast[:2], (hub.electricity_load, hub.heat_load), strict=True)
    )
    return np.array([(e, q, h) for h in hydrogen for e in electricity for q in heat])


def reduced(demand: np.ndarray, keep: int) -> tuple[np.ndarray, np.ndarray]:
    """The kept scenarios and their probabilities. Each load counts by its own spread."""
    count = len(demand)
    distance = np.zeros((count, count))
    for load in demand.transpose(1, 0, 2):
        if np.ptp(load, axis=0).any():
            distance += squared_distances(load) / load.var(axis=0).sum()
    chosen = fast_forward(np.sqrt(distance), np.full(count, 1 / count), keep)
    return demand[chosen.kept], chosen.probability

"""What is expected of the day: its regulation price, its demand, and the sample's series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.random import Generator

from h2hub.scenarios.reduce import fast_forward, squared_distances
from h2hub.studies.markets.config import Load, Markets, Vehicles


@dataclass(frozen=True)
class PastDay:
    """By slot, for the slots that have both prices."""

    clock_hour: np.ndarray
    day_ahead: np.ndarray
    real_time: np.ndarray


def spread_by_hour(days: Sequence[PastDay]) -> np.ndarray:
    """The mean of real-time less day-ahead for each clock hour, and 0 for one never seen."""
    hour = np.concatenate([day.clock_hour for day in days])
    spread = np.concatenate([day.real_time - day.day_ahead for day in days])
    return np.bincount(hour, spread, 24) / np.maximum(np.bincount(hour, minlength=24), 1)


def _held_out(days: Sequence[PastDay]) -> Iterator[tuple[PastDay, np.ndarray]]:
    """Each day, with its spread as the other days estimate it."""
    for index, day in enumerate(days):
        yield day, spread_by_hour([*days[:index], *days[index + 1 :]])[day.clock_hour]


def skill(days: Sequence[PastDay]) -> float:
    """The share of an estimated spread that comes true on a day left out of the estimate.

    It is a least-squares slope less two standard errors between days, since any share above 0
    makes the schedule trade in full.
    """
    sums = [(x @ (day.real_time - day.day_ahead), x @ x) for day, x in _held_out(days)]
    came, estimated = np.array(sums).T
    if not estimated.any():
        return 0.0
    slope = came.sum() / estimated.sum()
    error = np.std(came - slope * estimated, ddof=1) * len(days) ** 0.5 / estimated.sum()
    return float(np.clip(slope - 2 * error, 0, 1))


def deviation_share(days: Sequence[PastDay], believed: float = 1) -> float:
    """Mean error over mean size, when each day's price is estimated from the other days."""
    error = size = 0.0
    for day, spread in _held_out(days):
        expected = day.day_ahead + believed * spread
        error += np.abs(day.real_time - expected).sum()
        size += np.abs(expected).sum()
    return float(error / size) if size else 0.0


def doubts(day_ahead: np.ndarray, expected: np.ndarray) -> list[str]:
    """One extreme day in the history can swamp the mean spread. Both prices are by slot."""
    spread, size = np.abs(expected - day_ahead).mean(), np.abs(day_ahead).mean()
    if spread <= size / 2:
        return []
    return [
        f"The estimated regulation price is {spread:,.0f} per MWh from the day-ahead price, whose "
        f"mean size is {size:,.0f}. The markets schedule trades on that and its cost counts on it. "
        "If the days before were unusual, change markets.regulation.history_days."
    ]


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
    hub: Markets, hours: pd.DatetimeIndex, forecast: np.ndarray, draws: int, rng: Generator
) -> np.ndarray:
    """Scenario x load x slot: every combination of so many draws of each of the four sources."""
    vehicles, per_hour = hub.vehicles, 60 // hub.slot_minutes
    slots, fleet = len(hours) * per_hour, (draws, vehicles.count)
    chance = np.repeat(_arrival_shares(vehicles, hours), per_hour) / per_hour
    arrivals = rng.choice(slots, fleet, p=chance)
    fills = vehicles.tank_kg * (1 - rng.uniform(*vehicles.share_left, fleet))
    hydrogen = [per_hour * np.bincount(at, kg, slots) for at in arrivals for kg in fills]
    electricity, heat = (
        np.repeat(hourly, per_hour) * (1 + _errors(load, per_hour, (draws, slots), rng)).clip(0)
        for hourly, load in zip(forecast[:2], (hub.electricity_load, hub.heat_load), strict=True)
    )
    return np.array([(e, q, h) for h in hydrogen for e in electricity for q in heat])


def _errors(load: Load, per_hour: int, shape: tuple[int, int], rng: Generator) -> np.ndarray:
    """A stationary first-order autoregression along the slots."""
    errors = rng.normal(0, load.error_share, shape)
    if load.error_hours:
        kept = np.exp(-1 / (per_hour * load.error_hours))
        for k in range(1, shape[1]):
            errors[:, k] = kept * errors[:, k - 1] + np.sqrt(1 - kept**2) * errors[:, k]
    return errors


def reduced(demand: np.ndarray, keep: int) -> tuple[np.ndarray, np.ndarray]:
    """The kept scenarios and their probabilities. Each load counts by its own spread."""
    count = len(demand)
    distance = np.zeros((count, count))
    for load in demand.transpose(1, 0, 2):
        if np.ptp(load, axis=0).any():
            distance += squared_distances(load) / load.var(axis=0).sum()
    chosen = fast_forward(np.sqrt(distance), np.full(count, 1 / count), keep)
    return demand[chosen.kept], chosen.probability


# What stands in for a user's series is all assumed, and none is fitted to a market.
SAMPLE_DAY, SAMPLE_ZONE = date(2024, 1, 17), "America/Toronto"
# By clock hour: a level, and bumps of (hour, width in hours, height).
_SHAPES: dict[str, tuple[float, list[tuple[float, float, float]]]] = {
    "electricity_load": (0.6, [(10, 3, 0.3), (18, 2.5, 0.4)]),
    "heat_load": (0.6, [(7, 2.5, 0.4), (20, 2.5, 0.3)]),
    "price": (24, [(8, 2, 28), (13, 3, 12), (18, 2, 46)]),
}


def _shape(name: str) -> np.ndarray:
    level, bumps = _SHAPES[name]
    hour = np.arange(24)
    heights = [height * np.exp(-(((hour - at) / width) ** 2) / 2) for at, width, height in bumps]
    return level + np.sum(heights, axis=0)


def assumed_load(name: str, peak_mw: float, hours: pd.DatetimeIndex) -> np.ndarray:
    """The assumed load in MW for each hour."""
    shape = _shape(name)
    return peak_mw * shape[hours.hour] / shape.max()


def sample_prices(hours: pd.DatetimeIndex, per_hour: int) -> tuple[np.ndarray, np.ndarray]:
    """Day-ahead by hour, and real-time by slot with the same mean. The date fixes the draws."""
    rng = np.random.default_rng(hours[0].toordinal())
    day_ahead = _shape("price")[hours.hour] * rng.normal(1, 0.1) + rng.normal(0, 2, len(hours))
    lasting = np.repeat(rng.normal(0, 0.2, len(hours)), 12)
    five_minutes = np.repeat(day_ahead, 12) * (1 + lasting + rng.normal(0, 0.15, len(lasting)))
    return day_ahead, five_minutes.reshape(-1, 12 // per_hour).mean(axis=1)

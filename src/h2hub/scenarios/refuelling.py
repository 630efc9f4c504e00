"""Hydrogen demand: fills a day x the hour's share of them x the size of a fill."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd
import scipy

from h2hub.config.scenarios import PAPER_VEHICLES, Refuelling
from h2hub.errors import InputError

_FEWEST_DAYS = 7


@dataclass(frozen=True)
class RefuellingModel:
    """Normal distributions, each cut off at its limits: shares at 0, fills at their range."""

    fills_per_day: float
    share: list[float]
    share_sd: list[float]
    fill_kg: float
    fill_sd_kg: float
    fill_range_kg: tuple[float, float]

    def draw(self, rng: np.random.Generator, hour_of_day: np.ndarray) -> np.ndarray:
        """Demand in kg for hours at these times of day."""
        share = rng.normal(np.take(self.share, hour_of_day), np.take(self.share_sd, hour_of_day))
        fill = rng.normal(self.fill_kg, self.fill_sd_kg, len(hour_of_day))
        return self.fills_per_day * np.maximum(share, 0) * fill.clip(*self.fill_range_kg)


def from_settings(settings: Refuelling) -> RefuellingModel:
    """The model of busy and quiet hours that the settings give."""
    first, last = settings.busy_hours
    busy = (np.arange(24) - first) % 24 <= (last - first) % 24
    share = np.where(busy, settings.busy_share, settings.quiet_share)
    sd = np.where(busy, settings.busy_share_sd, settings.quiet_share_sd) * (share > 0)
    # Draws are cut off at zero, which adds to their mean. The paper's own sum to 1.002, and stay.
    unit = NormalDist()
    total = sum(
        m * unit.cdf(m / s) + s * unit.pdf(m / s) if s else m
        for m, s in zip(share, sd, strict=True)
    )
    scale = 1.0 if abs(total - 1) < 0.0025 else 1 / total
    return RefuellingModel(
        PAPER_VEHICLES if settings.vehicles is None else settings.vehicles,
        (scale * share).tolist(),
        (scale * sd).tolist(),
        settings.fill_kg,
        settings.fill_sd_kg,
        settings.fill_range_kg,
    )


def from_log(fills: pd.Series, vehicles: float | None) -> RefuellingModel:
    """From kg by local time, so that the draws have the log's hourly means and spreads."""
    if fills.min() < 0:
        raise InputError(
            f"refuelling.fill_log: the fill at {fills.idxmin():%Y-%m-%d %H:%M} is negative. "
            "Correct or remove it."
        )
    clock = fills.index.tz_localize(None)
    day = (clock.normalize() - clock[0].normalize()).days.to_numpy()
    days = day[-1] + 1
    if days < _FEWEST_DAYS:
        raise InputError(
            f"refuelling.fill_log covers {days} days. Give at least {_FEWEST_DAYS}, so that the "
            "spread between days can be fitted."
        )
    slot = 24 * day + clock.hour.to_numpy()
    count = np.bincount(slot, minlength=24 * days)
    shares = count.reshape(days, 24) / (len(fills) / days)
    fitted = [_censored_normal(hour.mean(), hour.std(), 0, 1e3) for hour in shares.T]
    # A draw stands for all the fills of an hour, so it is fitted to their mean.
    size = np.bincount(slot, fills.to_numpy())[slot] / count[slot]
    limits = float(size.min()), float(size.max())
    fill = _censored_normal(size.mean(), size.std(), *limits)
    share, share_sd = map(list, zip(*fitted, strict=True))
    per_day = len(fills) / days if vehicles is None else vehicles
    return RefuellingModel(per_day, share, share_sd, *fill, limits)


def _censored_normal(mean: float, sd: float, low: float, high: float) -> tuple[float, float]:
    """The normal distribution that has this mean and deviation once it is clipped."""
    if sd <= 1e-9 * abs(mean):
        return float(mean), 0.0
    scores = scipy.special.ndtri((np.arange(20_000) + 0.5) / 20_000)

    def centre_for(width: float) -> float:
        def excess(centre: float) -> float:
            return float(np.clip(centre + width * scores, low, high).mean() - mean)

        return float(scipy.optimize.brentq(excess, low - 5 * width, high + 5 * width))

    def excess_sd(width: float) -> float:
        return float(np.clip(centre_for(width) + width * scores, low, high).std() - sd)

    widest = 100 * sd
    width = widest if excess_sd(widest) < 0 else scipy.optimize.brentq(excess_sd, sd / 2, widest)
    return centre_for(width), float(width)

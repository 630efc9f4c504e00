"""What a year's hydrogen counts as under the EU's RFNBO rules and the US section 45V."""

from typing import NamedTuple

import numpy as np

from h2hub.config.project import Certification, TaxCredit

_ROUNDING = 1e-9


class Hours(NamedTuple):
    """A schedule, by hour or summed over longer periods."""

    made_kg: np.ndarray
    energy_mwh: np.ndarray
    """Of the electrolysers."""
    matched_mwh: np.ndarray
    auxiliary_mwh: np.ndarray
    """Grid power for compression and delivery."""

    def by(self, periods: np.ndarray) -> "Hours":
        """The sums over each period."""
        return Hours(*(np.bincount(periods, hourly) for hourly in self))


def matched_energy(
    energy: np.ndarray,
    supply: np.ndarray,
    stored: np.ndarray,
    periods: np.ndarray,
    exempt: np.ndarray,
) -> np.ndarray:
    """The most of the electrolysers' energy that can be claimed, by hour. `stored` is a battery's
    charge less its discharge. An `exempt` hour needs supply at some time in the year."""
    # Where no rule held the schedule, a battery may have taken grid power, which stays grid power.
    unmatched = np.maximum(np.bincount(periods, stored * ~exempt - supply), 0)
    if unmatched.sum() > _ROUNDING:
        charge, discharge = np.maximum(stored, 0), np.maximum(-stored, 0)
        grid = charge * ~exempt * _ratio(unmatched, np.bincount(periods, charge * ~exempt))[periods]
        stored = charge - grid - discharge * (1 - grid.sum() / charge.sum())
    timed = np.bincount(periods, energy * ~exempt)
    covered = np.clip(np.bincount(periods, supply - stored * ~exempt), 0, timed)
    left = supply.sum() - stored.sum()
    matched = energy * ~exempt * (covered / np.where(timed > 0, timed, 1))[periods]
    # The year's volume goes to the timed claims first, and then to whole exempt hours in turn.
    claims = np.r_[matched, energy * exempt]
    granted = np.clip(left - (np.cumsum(claims) - claims), 0, claims)
    return granted[: len(energy)] + granted[len(energy) :]


def _co2_kg(hours: Hours, rules: Certification) -> np.ndarray:
    """Storage and transport lie outside the boundary of 45V."""
    grid_mwh = hours.energy_mwh - hours.matched_mwh + hours.auxiliary_mwh * (rules.scheme != "45v")
    return grid_mwh * (rules.grid_co2_kg_per_mwh or 0) + hours.made_kg * rules.other_co2_kg_per_kg


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return above / np.where(below > 0, below, np.inf)


def rfnbo(hours: Hours, periods: np.ndarray, rules: Certification) -> dict[str, float]:
    """Each period is one batch. If it is clean enough, it counts in its power's renewable share."""
    batch = hours.by(periods)
    co2 = _co2_kg(batch, rules)
    passes = _ratio(co2, batch.made_kg) <= rules.max_co2_kg_per_kg + _ROUNDING
    matched = _ratio(batch.matched_mwh, batch.energy_mwh)
    share = matched + (1 - matched) * rules.grid_renewable_share
    return {
        "co2_kg": co2.sum(),
        "certified_kg": (batch.made_kg * share)[passes].sum(),
        "failed_kg": batch.made_kg[~passes].sum(),
    }


def credit_per_kg(co2_kg_per_kg: np.ndarray | float, credit: TaxCredit) -> np.ndarray:
    """At face value. The base and each tier are rounded to a tenth of a cent."""
    edges, shares = np.array(credit.tiers, float).T
    edges[-1] += 2 * _ROUNDING
    base = np.floor(1000 * credit.base_per_kg * credit.inflation_factor + 0.5 + _ROUNDING)
    rates = np.floor(base * shares + 0.5) / 1000 * credit.wage_multiplier
    return np.r_[rates, 0][np.searchsorted(edges - _ROUNDING, co2_kg_per_kg, side="right")]


def us_45v(hours: Hours, hourly: bool, rules: Certification, credit: TaxCredit) -> dict[str, float]:
    """One tier for the year or, if matching is `hourly` and the year passes, one for each hour."""
    co2, made = _co2_kg(hours, rules), hours.made_kg
    mean, most = _ratio(co2.sum(), made.sum()), credit.tiers[-1][0] + _ROUNDING
    choices = [np.full(len(made), mean)]
    if hourly and credit.by == "hour" and mean <= most:
        choices.append(_ratio(co2, made))
    counted = max(choices, key=lambda each: made @ credit_per_kg(each, credit))
    return {
        "co2_kg": co2.sum(),
        "certified_kg": made[counted <= most].sum(),
        "failed_kg": made[counted > most].sum(),
        "credit_earned": made @ credit_per_kg(counted, credit),
    }


def threshold(rules: Certification, credit: TaxCredit) -> float:
    """The most kg of CO2 per kg that the scheme accepts."""
    return credit.tiers[-1][0] if rules.scheme == "45v" else rules.max_co2_kg_per_kg

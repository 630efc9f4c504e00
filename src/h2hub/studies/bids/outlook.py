"""Scenarios of the week from a day, out of what was known at that day's gate closure.

Each is the forecast plus the errors of one earlier forecast, taken for prices and weather together.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from h2hub.errors import InputError
from h2hub.studies.bids.forecast import FEWEST_DAYS, MOST_DAYS, WEEK, Forecast, forecast
from h2hub.studies.bids.inputs import PRICE, Inputs
from h2hub.studies.bids.plant import Window

_RECENT_DAYS = 91
_OWN_ERRORS_DAYS = 21
BAND = (0.1, 0.9)


@dataclass(frozen=True)
class Outlook:
    """A week."""

    centre: Window
    scenarios: list[Window]
    """Equally likely, from the cheapest first day to the dearest."""
    for_bids: list[Window]
    """The same, with later prices as they would be expected after each one's first day. With their
    own, a few scenarios' chance would set each step of a curve."""

    def prices(self, steps: int) -> np.ndarray:
        """Scenario x step."""
        return np.array([window.series[PRICE][:steps] for window in self.scenarios])


def _given_the_first_day(paths: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """Scenario x day x slot, with the later days at their mean plus what a regression of past
    errors makes of the first day's level and of its last hours."""

    def terms(days: np.ndarray) -> np.ndarray:
        first = days[:, 0]
        found = np.c_[first.mean(axis=1), first[:, -first.shape[1] // 6 :].mean(axis=1)]
        return found - found.mean(axis=0)

    x = terms(errors)
    # The 1 keeps errors of next to nothing from giving any slope at all.
    slopes = np.linalg.solve(x.T @ x + np.eye(2), x.T @ errors[:, 1:].reshape(len(x), -1))
    later = paths[:, 1:].mean(axis=0) + (terms(paths) @ slopes).reshape(paths[:, 1:].shape)
    return np.concatenate([paths[:, :1], later], axis=1)


class Outlooks:
    """The one place where series are cut off at gate closure."""

    def __init__(self, inputs: Inputs):
        self.inputs, self.days = inputs, inputs.days
        self._actual = {name: self.days.by_slot(x) for name, x in inputs.actual.items()}
        self._given = {name: self.days.by_slot(x) for name, x in inputs.forecasts.items()}
        self._members = np.array([self.days.by_slot(x) for x in inputs.ensemble])

    def of(self, day: int) -> Outlook:
        """For the day with this number."""
        days, bids = self.days, self.inputs.config.bids
        forecasts = {name: self._weather(name, day) for name in self._actual if name != PRICE}
        forecasts[PRICE] = self.price(day, WEEK)
        known = np.all([np.isfinite(x.errors).all(axis=(1, 2)) for x in forecasts.values()], axis=0)
        recent = np.flatnonzero(known)[-_RECENT_DAYS:]
        if len(recent) < 2:
            raise InputError(
                f"Too little history: scenarios for {days.date(day)} need {FEWEST_DAYS} days in a "
                "row with prices and weather. Give earlier days, or fill the gaps."
            )
        count = len(self._members) or min(bids.scenarios, len(recent))
        ranked = recent[np.argsort(forecasts[PRICE].errors[recent, 0].mean(axis=1), kind="stable")]
        chosen = ranked[((np.arange(count) + 0.5) * len(ranked) / count).astype(int)]
        paths = {}
        for name, own in forecasts.items():
            paths[name] = own.centre + own.errors[chosen] - np.median(own.errors[chosen], axis=0)
        given = np.zeros(paths[PRICE].shape[1:], bool)
        if len(self._members):
            members = self._ahead(self._members, day)
            members = members[np.argsort(members[:, 0].mean(axis=1), kind="stable")]
            given = np.isfinite(members).all(axis=0)
            paths[PRICE] = np.where(given, members, paths[PRICE])
        expected = _given_the_first_day(paths[PRICE], forecasts[PRICE].errors[known])
        expected = np.where(given, paths[PRICE], expected)

        def window(series: dict[str, np.ndarray]) -> Window:
            limits = {PRICE: (bids.market.price_floor_per_mwh, bids.market.price_cap_per_mwh)}
            steps = {
                k: days.from_slots(v, day).clip(*limits.get(k, (0, 1))) for k, v in series.items()
            }
            return self.inputs.window[days.steps(day, WEEK)].with_series(steps)

        scenarios, for_bids = (
            [window({name: x[s] for name, x in own.items()}) for s in range(count)]
            for own in (paths, paths | {PRICE: expected})
        )
        centre = window({name: x.centre for name, x in forecasts.items()})
        return Outlook(centre, scenarios, for_bids)

    def price(self, day: int, days: int) -> Forecast:
        """The forecast of so many days. The prices of the day before cleared a day earlier."""
        first, weekday = max(day - MOST_DAYS, 0), self.days.date(day).weekday()
        drivers = [self._driver(name, day)[first:] for name in self._given if name != PRICE]
        own = forecast(past := self._actual[PRICE][first:day], days, weekday, drivers)
        given = self._members.mean(axis=0) if len(self._members) else self._given.get(PRICE)
        return own if given is None else self._around(own, given, past, day)

    def _weather(self, name: str, day: int) -> Forecast:
        """The output of the day before is not known yet."""
        past = self._actual[name][max(day - MOST_DAYS, 0) : day].copy()
        past[-1] = np.nan
        if np.isnan(past[-2]).any():  # Nor, straight after the auction, that of its own day.
            past[-2] = past[-3]
        early = forecast(past[:-1], WEEK + 1)
        own = Forecast(early.centre[1:], np.r_[np.nan * early.errors[:1], early.errors][:, 1:])
        return self._around(own, self._given[name], past, day) if name in self._given else own

    def _ahead(self, given: np.ndarray, day: int) -> np.ndarray:
        """The week of a user's forecast. In a backtest only each day's own counts, as those of
        later days were made after its gate closure."""
        week = given[..., day : day + WEEK, :].copy()
        if self.inputs.backtest:
            week[..., 1:, :] = np.nan
        return week

    def _driver(self, name: str, day: int) -> np.ndarray:
        """A forecast, for whose past days the output stands in where there is none."""
        past = self._given[name][:day].copy()
        if name in self._actual:
            past[:-1] = np.where(np.isnan(past), self._actual[name][:day], past)[:-1]
        for recent in (-2, -1):
            past[recent] = np.where(np.isnan(past[recent]), past[recent - 1], past[recent])
        return np.r_[past, self._ahead(self._given[name], day)]

    def _around(self, own: Forecast, given: np.ndarray, past: np.ndarray, day: int) -> Forecast:
        """A user's forecast in place of ours, with its own errors if it has a record."""
        ahead, errors = self._ahead(given, day)[: len(own.centre)], own.errors.copy()
        record = past - given[day - len(past) : day]
        if np.isfinite(record[-_RECENT_DAYS:]).all(axis=1).sum() >= _OWN_ERRORS_DAYS:
            errors[:, 0] = record
        return Forecast(np.where(np.isnan(ahead), own.centre, ahead), errors)

    def recent_skill(self, day: int) -> dict[str, Any] | None:
        """Over up to four weeks before a day, each day forecast from its own past."""
        prices, made = self._actual[PRICE], {}
        given = self._members.mean(axis=0) if len(self._members) else self._given.get(PRICE)
        for earlier in range(max(day - FEWEST_DAYS, 2 * WEEK), day):
            whole = np.isfinite(prices[earlier - WEEK : earlier + 1]).all()
            if whole and (given is None or np.isfinite(given[earlier]).all()):
                made[earlier] = self.days.from_slots(self.price(earlier, 1).centre, earlier)
        return self.skill(list(made), list(made.values())) if made else None

    def skill(self, numbers: Sequence[int], made: Sequence[np.ndarray]) -> dict[str, Any]:
        """Mean absolute errors of these days' forecasts and of two naive ones, and the share of
        each naive error that the forecast removes."""
        days, prices = self.days, self._actual[PRICE]
        came = np.concatenate([self.inputs.actual[PRICE][days.steps(day)] for day in numbers])
        error = float(np.abs(np.concatenate(made) - came).mean())
        found: dict[str, Any] = {"days": len(numbers), "error_per_mwh": error}
        for name, ago in (("week_ago", WEEK), ("yesterday", 1)):
            naive = np.concatenate(
                [days.from_slots(prices[day - ago][None], day) for day in numbers]
            )
            found[f"{name}_error_per_mwh"] = own = float(np.abs(naive - came).mean())
            found[f"against_{name}"] = 1 - error / own if own > 1e-9 else None
        return found

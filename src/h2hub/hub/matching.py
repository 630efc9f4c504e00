"""The rule by which the electrolysers' energy counts as renewable."""

from collections.abc import Iterator
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from h2hub.config.base import Fraction, NonNegative, Number
from h2hub.hub.calendar import MONTHS, period_of
from h2hub.hub.component import Component, Limit, Line, Operation


class Matching(Component):
    """Temporal matching of the electrolysers' energy with the output of `renewables`."""

    period: Literal["none", "hour", "month", "year"] = "none"
    """Within which the energy that is claimed must have been generated."""
    min_share: Fraction = 1
    """Least share of the electrolysers' energy to match, in each scenario."""
    premium_per_kg: NonNegative = 0
    """Earned on matched hydrogen, counted at the full-load kWh per kg."""
    exempt_below_per_mwh: Number | None = None
    """An hour priced at or below this needs no supply in its own period, only within the year."""

    @model_validator(mode="after")
    def _has_a_period(self) -> Self:
        given = self.premium_per_kg or self.exempt_below_per_mwh is not None
        if self.period == "none" and (given or 0 < self.min_share < 1):
            raise ValueError("period is none, so nothing is matched; give hour, month or year")
        return self

    @property
    def flows(self) -> tuple[str, ...]:
        """The matched energy, unless that is all of it."""
        return ("matched_mwh",) if self.min_share < 1 else ()

    def timed(self, price: np.ndarray) -> np.ndarray:
        """The hours that are not exempt."""
        return price > (-np.inf if self.exempt_below_per_mwh is None else self.exempt_below_per_mwh)

    def quantities(self, year: Operation) -> dict[str, Any]:
        """The claim on the supply. A battery adds what it takes, less what it gives."""
        if self.flows:
            return {"claim_mwh": year["matched_mwh"]}
        return {"claim_mwh": year["energy_mwh"], "matched_mwh": year["energy_mwh"]}

    def constraints(self, year: Operation) -> dict[str, Any]:
        """No more is matched than is used, nor in an hour claimed than is supplied."""
        rows = {"matched_energy": year["matched_mwh"] <= year["energy_mwh"]} if self.flows else {}
        if self.period == "hour":
            excess = year["claim_mwh"] - year["supply_mwh"]
            rows["hourly_matching"] = excess[self.timed(year["price_per_mwh"])] <= 0
        return rows

    def limits(self, year: Operation) -> Iterator[Limit]:
        """The share, the year's volume, and each month or year."""
        worth = year.hub.worth_per_kg * 1000 / year.hub.electrolyser.energy_kwh_per_kg
        supply, claim = year["supply_mwh"], year["claim_mwh"]

        def limit(name: str, *sides: Any, title: str, key: str = "period", **more: Any) -> Limit:
            about = title, f"matching.{key}", getattr(self, key)
            return Limit(name, sides[0], sides[1], worth, *about, can_fail=False, **more)

        if 0 < self.min_share < 1:
            sides = year["matched_mwh"], self.min_share * year["energy_mwh"]
            yield limit("min_matched_share", *sides, title="the matched share", key="min_share")
        if self.exempt_below_per_mwh is not None:
            yield limit("matched_volume", supply, claim, title="the year's volume of renewables")
        if self.period == "month" or self.period == "year":
            whole = period_of(self.period, np.arange(year.horizon), year.horizon)
            own, timed = (
                period_of(self.period, year["hour"], year.horizon),
                self.timed(year["price_per_mwh"]),
            )
            for number in range(whole[-1] + 1):
                month = MONTHS[number % 12] + (
                    f" of year {number // 12 + 1}" if number > 11 else ""
                )
                yield limit(
                    f"matching_{self.period}_{number + 1}",
                    supply * (own == number),
                    claim * (timed & (own == number)),
                    title=f"matching in {month}" if self.period == "month" else "yearly matching",
                    span=tuple(np.searchsorted(whole, [number, number + 1]).tolist()),
                )

    def claimed(self, year: Operation) -> dict[str, np.ndarray]:
        """Without a premium a solver matches only the least share, where the schedule has more."""
        if not self.flows:
            return {}
        timed, supply, claim = (
            self.timed(year["price_per_mwh"]),
            year["supply_mwh"],
            year["claim_mwh"],
        )
        period = period_of(self.period, year["hour"], year.horizon)  # type: ignore[arg-type]
        more = np.maximum(year["energy_mwh"] - year["matched_mwh"], 0)
        room, wanted = (np.bincount(period, x) for x in (supply - claim * timed, more * timed))
        more *= np.where(timed, (room / np.maximum(wanted, 1e-9)).clip(0, 1)[period], 1)
        more *= np.clip((supply - claim).sum() / max(more.sum(), 1e-9), 0, 1)
        return {"matched_mwh": year["matched_mwh"] + more}

    def lines(self, year: Operation) -> Iterator[Line]:
        """The premium, and the matched energy."""
        if self.premium_per_kg:
            per_mwh = self.premium_per_kg * 1000 / year.hub.electrolyser.energy_kwh_per_kg
            yield Line("matching_premium", "revenue", year["matched_mwh"] * per_mwh)
        yield Line("matched_mwh", "quantity", year["matched_mwh"])

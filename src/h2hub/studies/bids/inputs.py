"""Read the study's series onto its days, and refuse days that they do not cover."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.files import SeriesFile
from h2hub.config.root import Config
from h2hub.errors import InputError
from h2hub.readers.numbers import is_number
from h2hub.readers.profiles import read_profile
from h2hub.readers.series import read_events, read_intervals, read_series
from h2hub.readers.table import Table, read_table
from h2hub.scenarios import refuelling
from h2hub.studies.bids.days import Days
from h2hub.studies.bids.forecast import FEWEST_DAYS, MOST_DAYS, WEEK
from h2hub.studies.bids.plant import Window
from h2hub.timeseries import prepare
from h2hub.timeseries.prepare import Prepared, Raw
from h2hub.timeseries.profiles import prepare_profile

PRICE = "price_per_mwh"


def _has_prices(table: Table, column: str) -> bool:
    """Whether a column holds numbers that do not just count its rows."""
    try:
        values = table.numbers(column)
    except InputError:  # A faulty cell must not hide a member. A number may have a unit after it.
        cells = (cell.split() for cell in table.text(column))
        return any(len(words) in (1, 2) and is_number(words[0]) for words in cells)
    counts = values[0] in (0, 1) and (np.diff(values) == 1).all()
    return bool(np.isfinite(values).any() and not counts)


class Inputs:
    """For one day's bids, or for the backtest. `raw` has the sample's or the downloaded files."""

    def __init__(self, config: Config, raw: Mapping[str, Raw], *, backtest: bool = False):
        self.config, self.backtest, bids = config, backtest, config.bids
        prices, filled = prepare.prepare_prices(config.prices, config.currency, raw.get("prices"))
        self.zone, self.notes = prices.time_zone, {"prices": prices.notes}
        self.warnings, self._held = list(prices.warnings), prices.values.index.tz_convert(self.zone)
        first = last = bids.day or (self._held[-1] + timedelta(hours=1)).date()
        if backtest:
            first, last = bids.backtest.first_day, bids.backtest.last_day
        self._key = "bids.backtest.first_day" if backtest else "bids.day"
        start = min(max(self._held[0].date(), first - timedelta(MOST_DAYS)), first)
        self._check_reach(first, last)
        self.days = days = Days(
            start, last + timedelta(WEEK), self.zone, 60 // bids.market.step_minutes
        )
        self.first, self.last = days.number(first), days.number(last)

        price = self._prices(prices.values, prices.notes, config.prices, "prices")
        if bids.cleared_prices.path and not backtest:
            today = days.steps(self.first)
            # An auction's result is never guessed.
            source = bids.cleared_prices.model_copy(update={"max_gap_hours": 0})
            cleared = self._read_prices(source, "bids.cleared_prices")
            price[today] = self._covering(cleared, "bids.cleared_prices")[today]
        self._check_prices(price, filled)
        self.actual = {PRICE: price} | self._weather(prices)
        """By step. Nothing but `Outlooks` may tell what was known when."""
        self.forecasts = {f"{name}_per_mw": self._forecast(name) for name in bids.forecasts}
        if bids.price_forecast.path:
            own = self._read_prices(bids.price_forecast, "bids.price_forecast")
            self.forecasts[PRICE] = self._covering(own, "bids.price_forecast")
        self.ensemble = self._ensemble() if bids.price_ensemble.path else []
        self.window = Window(self._known(raw) | self.actual, days.clock)

    @property
    def cleared(self) -> bool:
        """Whether the first day's prices are known."""
        return bool(np.isfinite(self.actual[PRICE][self.days.steps(self.first)]).all())

    def _keep(self, key: str, read: Any) -> pd.Series:
        self.notes[key] = read.notes
        self.warnings += read.warnings
        return read.values

    def _prices(
        self, hourly: pd.Series, notes: Mapping[str, Any], source: SeriesFile, key: str
    ) -> np.ndarray:
        values, step = self.days.by_step(hourly), self.config.bids.market.step_minutes
        finest = notes["step_range_minutes"][0]
        if finest < step:
            self.warnings.append(
                f"{key} has steps of {finest:g} minutes, but the bids are for {step}, at their "
                "mean price. If your market trades shorter products, set bids.market.step_minutes."
            )
        if finest < 60 and step < 60 and source.path:
            money, zone = self.config.currency, self.zone
            read = read_intervals(source, "price", key, money, default_time_zone=zone)
            fine = self.days.means(read.frame)
            return np.where(np.isnan(fine + values), values, fine)
        return values

    def _read_prices(self, source: SeriesFile, key: str) -> np.ndarray:
        read = read_series(source, "price", key, self.config.currency, default_time_zone=self.zone)
        return self._prices(self._keep(key, read), read.notes, source, key)

    def _lacking(self, values: np.ndarray, first: int, last: int) -> str:
        """The first step of these days without a value, if any."""
        steps = self.days.steps(first, last + 1 - first)
        missing = self.days.starts[steps][np.isnan(values[steps])]
        return f"{missing[0]:%Y-%m-%d %H:%M} ({self.zone})" if len(missing) else ""

    def _covering(self, values: np.ndarray, key: str) -> np.ndarray:
        if moment := self._lacking(values, self.first, self.last):
            raise InputError(
                f"{key} has no value for {moment}. It must cover each day that is bid for; add "
                f"what is missing, or change {self._key}."
            )
        return values

    @property
    def _span(self) -> str:
        return f"The prices run from {self._held[0]:%Y-%m-%d} to {self._held[-1]:%Y-%m-%d}"

    def _check_reach(self, first: date, last: date) -> None:
        if (held := max((first - self._held[0].date()).days, 0)) < FEWEST_DAYS:
            raise self._too_little(first, held)
        if (last - self._held[-1].date()).days > 1:
            key = "bids.backtest.last_day" if self.backtest else self._key
            raise InputError(
                f"{key} is {last}, but there are no prices for "
                f"{self._held[-1].date() + timedelta(1)} or after. {self._span}. Add the later "
                "days, or name an earlier one."
            )

    def _too_little(self, day: date, held: int) -> InputError:
        return InputError(
            f"Too little history: the forecast for {day} needs {FEWEST_DAYS} whole days of prices "
            f"before it, and there are {held}. {self._span}. Give earlier prices, or a later "
            f"{self._key}."
        )

    def _check_prices(self, price: np.ndarray, filled: pd.Series) -> None:
        days, market = self.days, self.config.bids.market
        if moment := self._lacking(price, self.first - WEEK, self.last - (not self.backtest)):
            use = "is cleared in the backtest or " * self.backtest
            raise InputError(
                f"prices has no value for {moment}, a day that {use}is in the week before a bid. "
                f"{self._span}. Add its prices, or change {self._key}."
            )
        whole = np.isfinite(days.by_slot(price)[: self.first]).all(axis=1)
        # The forecast learns from days that follow a whole week.
        if (
            np.convolve(whole, np.ones(WEEK + 1), "valid").tolist().count(WEEK + 1)
            < FEWEST_DAYS - WEEK
        ):
            raise self._too_little(days.date(self.first), int(np.argmin(np.r_[whole[::-1], 0])))
        used = days.steps(self.first - WEEK, self.last + 1 - self.first + WEEK)
        if len(mended := np.unique(days.day[used][days.by_step(filled)[used] > 0])):
            listed = ", ".join(str(days.date(day)) for day in mended[:5]) + ", ..." * (
                len(mended) > 5
            )
            self.warnings.append(
                f"The bids rest on prices that were missing and filled, on {listed}."
            )
        seen = price[: used.stop][-MOST_DAYS * 24 * days.per_hour :]
        low, high = np.nanmin(seen), np.nanmax(seen)
        if low < market.price_floor_per_mwh or high > market.price_cap_per_mwh:
            self.warnings.append(
                f"Prices have run from {low:,.0f} to {high:,.0f}, beyond the limits of the bids. "
                "Set bids.market.price_floor_per_mwh and price_cap_per_mwh to your market's."
            )

    def _weather(self, prices: Prepared) -> dict[str, np.ndarray]:
        """A day's bids are made during the day before, whose output is not yet known."""
        days, found = self.days, {}
        end = days.starts[days.steps(self.last + 1 if self.backtest else self.first - 1).start]
        on = Prepared(prices.values[days.starts[0] : end - timedelta(minutes=1)], self.zone)
        sample = self.config.prices.source == "sample"
        for name, source in self.config.renewables.items():
            read = prepare_profile(on, name, source.profile, sample, source.technology)
            found[f"{name}_per_mw"] = days.by_step(self._keep(f"renewables.{name}.profile", read))
        return found

    def _forecast(self, name: str) -> np.ndarray:
        key, days = f"bids.forecasts.{name}", self.days
        read = read_profile(self.config.bids.forecasts[name], key, name, self.zone)
        values = self._covering(days.by_step(self._keep(key, read)), key)
        source = self.config.renewables.get(name)
        if source and source.profile.capacity_factor:
            self.warnings.append(
                f"{key} is taken as it is, and not scaled to renewables.{name}.profile."
                "capacity_factor. Give a forecast of the scaled output."
            )
        if not source and self._lacking(values, self.first - FEWEST_DAYS, self.first):
            raise InputError(
                f"{key} is of no source under renewables, so its effect on prices is learnt from "
                f"its own past. Give the {FEWEST_DAYS} days before {days.date(self.first)} too."
            )
        return values

    def _ensemble(self) -> list[np.ndarray]:
        source, key = self.config.bids.price_ensemble, "bids.price_ensemble"

        def member(column: str) -> np.ndarray:
            return self._read_prices(source.model_copy(update={"column": column}), key)

        if not (members := source.members):
            table = read_table(source, key)
            members = [column for column in table.columns if _has_prices(table, column)]
            if members:
                member(members[-1])
                members = [x for x in members if x not in self.notes[key]["time_columns"]]
        if not 2 <= len(members) <= 200:
            raise InputError(
                f"{key}: {source.path} has {len(members)} column(s) of prices. Give from 2 to 200, "
                "or a single one as bids.price_forecast."
            )
        found = [self._covering(member(column), f"{key}, column {column},") for column in members]
        self.notes[key] = self.notes[key] | {"members": members}
        return found

    def _known(self, raw: Mapping[str, Raw]) -> dict[str, np.ndarray]:
        """The series that are taken as known in advance."""
        config, days = self.config, self.days
        on = Prepared(
            pd.Series(0.0, days.hours[days.steps(self.first).start // days.per_hour :]), self.zone
        )
        prepared = {"grid_co2_kg_per_mwh": prepare.prepare_grid_co2(on, config.grid_co2)}
        blends = config.hub.blending.max_mole_fraction > 0
        gas = config.gas_prices, config.currency, raw.get("gas_prices")
        prepared["gas_price_per_mmbtu"] = prepare.prepare_gas_prices(on, *gas) if blends else on
        prepared["gas_demand_mmbtu"] = (
            prepare.prepare_gas_demand(on, config.gas_demand) if blends else on
        )
        prepared |= {"hydrogen_demand_kg": self._demand(on), "demand_response": self._calls(on)}
        self.warnings += [warning for one in prepared.values() for warning in one.warnings]
        known = {name: days.by_step(one.values) for name, one in prepared.items()}
        # The past's only use is to tell what the plant can count on.
        filled = {name: np.nan_to_num(x, nan=np.nanmean(x)) for name, x in known.items()}
        daily = config.hub.hydrogen.delivery_period == "day"
        return filled | {"hour": days.hours_of_year(leap_days=daily)}

    def _calls(self, on: Prepared) -> Prepared:
        config, contract = self.config, self.config.hub.demand_response
        if (hours := config.demand_response_hours).path:
            return prepare.read_beside(on, hours, "flag", "demand_response_hours")
        binds = contract.rate_per_mwh or contract.min_curtailment_mw
        if binds and hours.per_year and config.grid_demand.source != "none":
            self.warnings.append(
                "The bids count no demand response, as the hours that grid_demand calls are known "
                "only afterwards. Give those that are announced as demand_response_hours.path."
            )
        return on

    def _demand(self, on: Prepared) -> Prepared:
        config, fills, hours = self.config, self.config.refuelling, on.values.index
        local = hours.tz_convert(self.zone)
        if fills.hourly.path:
            return prepare.read_beside(on, fills.hourly, "hydrogen", "refuelling.hourly")
        if config.offtake.kg_per_day is not None:
            return prepare.prepare_offtake(on, config.offtake)
        if fills.fill_log.path:
            log = read_events(fills.fill_log, "refuelling.fill_log", default_time_zone=self.zone)
            model = refuelling.from_log(log, fills.vehicles)
        elif fills.vehicles is None and config.preset != "ontario-2012":
            raise InputError(
                "The bids need a demand: give offtake.kg_per_day or refuelling.vehicles."
            )
        else:
            model = refuelling.from_settings(fills)
        mean = (
            model.draw(np.random.default_rng(0), np.arange(24 * 5000) % 24).reshape(-1, 24).mean(0)
        )
        return Prepared(pd.Series(mean[local.hour], hours), self.zone)

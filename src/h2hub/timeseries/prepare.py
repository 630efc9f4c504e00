"""Read each configured series and put it on the hours of the prices."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config import series as sections
from h2hub.config.files import SeriesFile
from h2hub.config.scenarios import Offtake
from h2hub.errors import InputError
from h2hub.job import Job
from h2hub.readers.series import Quantity, read_intervals, read_series
from h2hub.timeseries import ontario
from h2hub.timeseries.ontario import IESO_CLOCK
from h2hub.timeseries.stored import read_hourly, with_time
from h2hub.timeseries.years import align

# Coarser demand has too few values in an hour to show a spread.
_FINE_STEP_MINUTES = 15
Raw = Sequence[Path] | None
"""The sample's or the downloaded files, which stand in for a section's path."""


@dataclass(frozen=True)
class Prepared:
    """An hourly series, with what was understood of its file."""

    values: pd.Series
    """By the start of the hour, in UTC."""
    time_zone: str
    notes: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def constant(self, value: float) -> "Prepared":
        """Another series on the same hours."""
        values = pd.Series(float(value), self.values.index)
        return Prepared(values, self.time_zone, {"constant": value})


def _ieso_style(source: SeriesFile, column: str | None) -> SeriesFile:
    return SeriesFile(column=column, time_zone=IESO_CLOCK, max_gap_hours=source.max_gap_hours)


def prepare_prices(
    source: sections.Prices, currency: str, files: Raw = None
) -> tuple[Prepared, pd.Series]:
    """The prices, and whether each hour was filled in."""
    how: SeriesFile = source
    if source.source != "file":
        how = _ieso_style(source, "HOEP" if source.source == "ieso" else None)
    read = read_series(how, "price", "prices", currency, files=files)
    values, warnings = read.values, list(read.warnings)
    if source.years or source.source == "ieso":
        first, last = source.first_and_last_year
        year = values.index.tz_convert(read.time_zone).year
        values = values[(year >= first) & (year <= last)]
        held = f"The prices run from {year.min()} to {year.max()}"
        if values.empty:
            raise InputError(f"prices.years: none is from {first} to {last}. {held}; use those.")
        if absent := sorted(set(range(first, last + 1)) - set(year)):
            warnings.append(f"prices.years: there is no price in {absent}. {held}.")
    if source.skip_years:
        year = values.index.tz_convert(read.time_zone).year
        values = values[~year.isin(source.skip_years)]
        if values.empty or not set(source.skip_years) <= set(year):
            raise InputError(
                f"prices.skip_years: name some, but not all, of the years {sorted(set(year))}."
            )
    notes = {**read.notes, "source": source.source, "hours_kept": len(values)}
    return Prepared(values, read.time_zone, notes, warnings), read.filled[values.index]


def read_beside(
    prices: Prepared,
    source: SeriesFile,
    quantity: Quantity,
    key: str,
    currency: str | None = None,
    files: Raw = None,
) -> Prepared:
    """A series on the hours of the prices."""
    zone = prices.time_zone
    read = read_series(source, quantity, key, currency, files=files, default_time_zone=zone)
    if quantity in ("gas_demand", "hydrogen", "co2") and read.values.min() < 0:
        raise InputError(
            f"{key}: {source.path} holds {read.values.min():g} at "
            f"{read.values.idxmin():%Y-%m-%d %H:%M} UTC. It cannot be negative; correct it."
        )
    return _aligned(Prepared(read.values, zone, read.notes, list(read.warnings)), prices, key)


def _aligned(series: Prepared, prices: Prepared, key: str) -> Prepared:
    hours = prices.values.index
    values, warning = align(series.values, hours, prices.time_zone, key)
    warnings = [*series.warnings, warning] if warning else series.warnings
    return replace(series, values=pd.Series(values, hours), warnings=warnings)


def prepare_demand_response(
    prices: Prepared,
    source: sections.DemandResponseHours,
    grid: sections.GridDemand,
    files: Raw = None,
) -> Prepared:
    """1 in each called hour: the user's, or by Mukherjee et al. (2017b), section 2.3."""
    if source.path:
        return read_beside(prices, source, "flag", "demand_response_hours")
    if source.per_year == 0:
        return prices.constant(0)
    if grid.source == "none":
        warning = (
            "No hour calls for demand response, so it earns nothing. Give grid_demand.path or "
            "demand_response_hours.path to include it."
        )
        return replace(prices.constant(0), warnings=[warning])
    how: SeriesFile = grid
    if grid.source != "file":
        how = _ieso_style(grid, "Ontario Demand" if grid.source == "ieso" else None)
    zone = prices.time_zone
    demand = read_series(how, "power", "grid_demand", files=files, default_time_zone=zone)
    warnings = list(demand.warnings)
    if demand.notes["step_minutes"] <= _FINE_STEP_MINUTES:
        rule = "spread of the 25-minute mean within the hour"
        fine = read_intervals(how, "power", "grid_demand", files=files, default_time_zone=zone)
        need = spread_within_hour(fine.frame, demand.values.index)
        if source.net_imports.path:
            key = "demand_response_hours.net_imports"
            imports = read_beside(Prepared(need, zone), source.net_imports, "power", key)
            need, rule = need - imports.values, f"{rule}, less net imports"
            warnings += imports.warnings
    elif source.net_imports.path:
        raise InputError(
            "demand_response_hours.net_imports needs grid_demand in steps of "
            f"{_FINE_STEP_MINUTES} minutes or less. Give such demand, or drop net_imports."
        )
    else:
        rule, need = "rise from the hour before", hourly_rise(demand.values)
    called = neediest_hours(need, source.per_year, zone)
    return _aligned(
        Prepared(called, zone, {**demand.notes, "rule": rule}, warnings), prices, "grid_demand"
    )


def prepare_gas_prices(
    prices: Prepared, source: sections.GasPrices, currency: str, files: Raw = None
) -> Prepared:
    """The gas price per MMBtu, in the configured currency."""
    if source.source == "constant":
        return prices.constant(source.price_per_mmbtu)
    expected = currency if source.exchange_rate is None else None
    read = read_beside(prices, source, "gas_price", "gas_prices", expected, files)
    rate = source.exchange_rate or 1.0
    if source.source == "henry_hub" and currency != "USD" and rate == 1:
        at_par = (
            f"Henry Hub is in USD, and is taken at par with {currency} in every year. Set "
            f"gas_prices.exchange_rate to {currency} per USD for the years of your prices."
        )
        read = replace(read, warnings=[*read.warnings, at_par])
    return replace(read, values=read.values * rate, notes={**read.notes, "exchange_rate": rate})


def prepare_gas_demand(prices: Prepared, source: sections.GasDemand) -> Prepared:
    """The pipeline's MMBtu: the user's, or base load plus heating."""
    if source.path:
        return read_beside(prices, source, "gas_demand", "gas_demand")
    if source.temperature.path:
        air = read_beside(prices, source.temperature, "temperature", "gas_demand.temperature")
    else:
        local = prices.values.index.tz_convert(prices.time_zone)
        typical = np.array(ontario.statistics()["celsius_by_month_and_hour"])
        celsius = pd.Series(typical[local.month - 1, local.hour], prices.values.index)
        air = Prepared(celsius, prices.time_zone, {"temperature": "Toronto's means"})
    degrees = (source.heating_below_celsius - air.values).clip(lower=0)
    demand = source.base_mmbtu_per_hour + source.heating_mmbtu_per_degree_hour * degrees
    return replace(air, values=demand)


def prepare_grid_co2(prices: Prepared, source: sections.GridCo2) -> Prepared:
    """The grid's kg of CO2 per MWh."""
    if source.path:
        return read_beside(prices, source, "co2", "grid_co2")
    return prices.constant(source.kg_per_mwh)


def prepare_offtake(prices: Prepared, offtake: Offtake) -> Prepared:
    """A steady customer's kg."""
    local = prices.values.index.tz_convert(prices.time_zone)
    kg = pd.Series(offtake.kg(local.day_of_week, local.hour), prices.values.index)
    return Prepared(kg, prices.time_zone)


def hourly_rise(demand: pd.Series) -> pd.Series:
    """The need for load following where only hourly demand is known."""
    return demand - demand.shift(freq="h").reindex(demand.index)


def spread_within_hour(intervals: pd.DataFrame, hours: pd.DatetimeIndex) -> pd.Series:
    """Highest less lowest 25-minute rolling mean of demand in each hour."""
    demand = intervals.set_index("start")["value"].rolling("25min").mean()
    by_hour = demand.groupby(hours[0] + (demand.index - hours[0]).floor("h"))
    return (by_hour.max() - by_hour.min()).reindex(hours)


def neediest_hours(need: pd.Series, per_year: int, time_zone: str) -> pd.Series:
    """1 in each calendar year's `per_year` hours of most need; a part year gets its share."""
    year = need.index.tz_convert(time_zone).year
    hours = need.groupby(year).transform("size")
    whole = np.where([calendar.isleap(y) for y in year], 8784, 8760)
    rank = need.groupby(year).rank(ascending=False, method="first", na_option="bottom")
    return (rank <= np.rint(per_year * hours / whole)).astype(float)


def _write(job: Job, column: str, series: Prepared, **others: pd.Series) -> None:
    job.write_table("series", with_time(pd.DataFrame({column: series.values, **others})))
    job.write("notes", {**series.notes, "time_zone": series.time_zone, "warnings": series.warnings})


def write_prices(job: Job) -> None:
    """Write the prices, whose hours all other series take."""
    config = job.config
    series, filled = prepare_prices(config.prices, config.currency, job.files("raw"))
    _write(job, "price_per_mwh", series, filled=filled.astype(int))


def beside_prices(job: Job) -> None:
    """Write the series that the output is named after."""
    config, raw = job.config, job.files("raw")
    on = Prepared(read_hourly(job.input("prices")), job.read("prices_notes")["time_zone"])
    match job.output("series").stem:
        case "demand_response":
            sections = config.demand_response_hours, config.grid_demand
            _write(job, "demand_response", prepare_demand_response(on, *sections, raw))
        case "gas_prices":
            series = prepare_gas_prices(on, config.gas_prices, config.currency, raw)
            _write(job, "gas_price_per_mmbtu", series)
        case "gas_demand":
            _write(job, "gas_demand_mmbtu", prepare_gas_demand(on, config.gas_demand))
        case "grid_co2":
            _write(job, "grid_co2_kg_per_mwh", prepare_grid_co2(on, config.grid_co2))
        case "hydrogen_demand" if config.offtake.kg_per_day is not None:
            _write(job, "hydrogen_demand_kg", prepare_offtake(on, config.offtake))
        case "hydrogen_demand":
            source, key = config.refuelling.hourly, "refuelling.hourly"
            _write(job, "hydrogen_demand_kg", read_beside(on, source, "hydrogen", key))

"""The fixed hub and its year: what it can make, hold and serve, and its accounts."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from h2hub.config.finance import Finance
from h2hub.errors import InputError
from h2hub.finance.cash_flows import UnitCost, unit_cost
from h2hub.hub import realgas
from h2hub.hub.accounts import annual
from h2hub.hub.component import Line, Operation
from h2hub.hub.hub import Hub
from h2hub.scenarios.set import COLUMNS, HOURS_PER_YEAR
from h2hub.studies.pricing.config import Pricing, StationDemand, units_of
from h2hub.timeseries.years import HOURS, whole_years

PAPERS_FIRST_DAY = date(2012, 11, 1)


def studied_rows(hours: pd.DatetimeIndex, time_zone: str, first_day: date | None) -> np.ndarray:
    """Positions in `hours`, without 29 February."""
    local = hours.tz_convert(time_zone).tz_localize(None)
    start = pd.Timestamp(first_day or PAPERS_FIRST_DAY)
    within = (local >= start) & (local < start + pd.DateOffset(years=1))
    rows = np.flatnonzero(within & ~((local.month == 2) & (local.day == 29)))
    if len(rows) >= HOURS - 1:  # Twelve months can hold the spring clock change twice.
        return rows
    if first_day is None:
        return np.unique(whole_years(hours, time_zone, "prices").rows[-1])
    raise InputError(
        f"pricing.first_day: the prices have {len(rows):,} of the {HOURS:,} hours from "
        f"{first_day}. They run from {local[0]:%Y-%m-%d} to {local[-1]:%Y-%m-%d}; choose twelve "
        "months within that, without a long gap."
    )


_SEGMENTS = 8


def weekly_demand(local: pd.DatetimeIndex, profile: StationDemand) -> np.ndarray:
    """The profile's kg in each of these local hours."""
    days, hours = np.array(profile.day_weights), np.array(profile.hour_weights)
    share = (days / days.max())[local.day_of_week] * (hours / hours.sum())[local.hour]
    return profile.busiest_day_kg * share


@dataclass(frozen=True)
class Schedule:
    """The hub's choices in kg by hour. All else follows from them."""

    stored: np.ndarray
    blended: np.ndarray


@dataclass(frozen=True)
class Station:
    """Stock is counted above the tank's floor, where the year starts and ends."""

    series: np.ndarray
    """The rows of COLUMNS by hour."""
    hub: Hub
    finance: Finance
    settings: Pricing

    def __getitem__(self, column: str) -> np.ndarray:
        return self.series[COLUMNS.index(column)]

    @property
    def to_year(self) -> float:
        """The factor from the hours studied to a year."""
        return HOURS_PER_YEAR / self.series.shape[1]

    @property
    def capacity_mw(self) -> float:
        """The electrolysers' rated power."""
        return self.settings.electrolysers * self.hub.electrolyser.module_mw

    @property
    def mwh_per_kg(self) -> float:
        """The electrolysers' use of electricity."""
        return self.hub.electrolyser.energy_kwh_per_kg / 1000

    @property
    def output_kg(self) -> float:
        """The most that is made in an hour."""
        return self.capacity_mw / self.mwh_per_kg

    @property
    def flow_kg(self) -> float:
        """The most that is stored in an hour."""
        return self.settings.compressors * self.hub.compressor.flow_kg_per_hour

    @property
    def pipeline_kg(self) -> np.ndarray:
        """The most that the pipeline takes in each hour."""
        return self["gas_demand_mmbtu"] * self.hub.blending.kg_per_mmbtu

    @property
    def least_curtailment_mw(self) -> np.ndarray:
        """The least that counts as a response in each hour."""
        return self["demand_response"] * self.hub.demand_response.min_curtailment_mw

    @property
    def offset_kg_per_kg(self) -> np.ndarray:
        """CO2 avoided by a kg of blended hydrogen, the only kind that earns the credit."""
        gas = self.hub.carbon.gas_co2_kg_per_kg(self.hub.blending)
        return gas - self.mwh_per_kg * self["grid_co2_kg_per_mwh"]

    @property
    def _kelvin(self) -> float:
        return self.settings.tank_celsius + 273.15

    @cached_property
    def _volume_m3(self) -> float:
        full = realgas.density_kg_per_m3(self.settings.tank_full_bar, self._kelvin)
        return float(self.settings.tanks * self.hub.tank.full_kg / full)

    def _content_kg(self, bar: np.ndarray | float) -> np.ndarray:
        return self._volume_m3 * realgas.density_kg_per_m3(bar, self._kelvin)

    def pressure_bar(self, stock: np.ndarray) -> np.ndarray:
        """The tank's pressure at a stock."""
        content = stock + self._content_kg(self.settings.tank_floor_bar)
        return realgas.pressure_bar(content / self._volume_m3, self._kelvin)

    def _boost_mwh_per_kg(self, bar: np.ndarray) -> np.ndarray:
        booster = self.settings.booster
        ideal = realgas.compression_kwh_per_kg(bar, booster.outlet_bar, self._kelvin)
        return ideal / booster.efficiency / 1000

    @cached_property
    def booster_curve(self) -> np.ndarray:
        """Stock, and the booster's MWh per kg there: the corners of a convex polyline."""
        bar = np.geomspace(self.settings.tank_floor_bar, self.settings.tank_full_bar, _SEGMENTS + 1)
        content = self._content_kg(bar)
        return np.array([content - content[0], self._boost_mwh_per_kg(bar)])

    @property
    def storage_kg(self) -> float:
        """The stock of a full tank."""
        return float(self.booster_curve[0, -1])

    @property
    def _boost_kg(self) -> float:
        return self.settings.boosters * self.settings.booster.flow_kg_per_hour

    @property
    def boosted(self) -> np.ndarray:
        """Bought hydrogen passes the booster too, as far as it has room."""
        return np.minimum(self["hydrogen_demand_kg"], self._boost_kg)

    @cached_property
    def withdrawn(self) -> np.ndarray:
        """The demand that a hub running flat out can serve. Only the rest is bought."""
        inflow, storage = min(self.output_kg, self.flow_kg), self.storage_kg
        stock, served = 0.0, []
        for wanted in self.boosted.tolist():
            served.append(min(wanted, stock + inflow))
            stock = min(stock + inflow - served[-1], storage)
        return np.array(served)

    def largest_demand(self, *, always_curtailing: bool) -> float | None:
        """The largest multiple of the demand that needs no purchase; None without demand."""
        demand = self["hydrogen_demand_kg"]
        if not demand.any():
            return None
        power = self.capacity_mw - always_curtailing * self.least_curtailment_mw
        inflow = np.clip(power / self.mwh_per_kg, 0, self.flow_kg)
        low, high = 0.0, self._boost_kg / float(demand.max())
        for _ in range(50):
            middle = (low + high) / 2
            drawn = self.storage_kg + np.cumsum(middle * demand - inflow)
            emptiness = drawn - np.minimum(np.minimum.accumulate(drawn), 0)
            low, high = (middle, high) if emptiness.max() <= self.storage_kg else (low, middle)
        return low

    def stock(self, schedule: Schedule) -> np.ndarray:
        """The kg at each hour's end."""
        return np.cumsum(schedule.stored - self.withdrawn).clip(0, self.storage_kg)

    def operation(self, schedule: Schedule, *, exact: bool) -> dict[str, np.ndarray]:
        """With the booster's energy from the real-gas equations, or from their polyline."""
        made, stock = schedule.stored + schedule.blended, self.stock(schedule)
        if exact:
            boost = self._boost_mwh_per_kg(self.pressure_bar(stock))
        else:
            boost = np.interp(stock, *self.booster_curve)
        idle = np.maximum(self.capacity_mw - made * self.mwh_per_kg, 0)
        responds = (self["demand_response"] > 0) & (idle >= self.least_curtailment_mw - 1e-6)
        return {
            "made_kg": made,
            "blended_kg": schedule.blended,
            "bought_kg": self["hydrogen_demand_kg"] - self.withdrawn,
            "compression_mwh": self.boosted * boost
            + schedule.stored * self.hub.compressor.energy_kwh_per_kg / 1000,
            "curtailed_mw": idle * responds,
            "co2_offset_kg": schedule.blended * self.offset_kg_per_kg,
        }

    def account(self, schedule: Schedule, *, exact: bool = False) -> dict[str, float]:
        """With vehicles paying `hub.hydrogen.sale_price_per_kg`."""
        hub, settings = self.hub, self.settings
        given = dict(zip(COLUMNS, self.series, strict=True)) | self.operation(schedule, exact=exact)
        given |= {"stored_kg": schedule.stored, "withdrawn_kg": self.withdrawn}
        parts = (
            hub.electrolyser,
            hub.tank,
            hub.hydrogen,
            hub.grid,
            hub.blending,
            hub.demand_response,
            hub.carbon,
        )
        given["co2_credited_kg"] = given["co2_offset_kg"]
        year = Operation(hub, parts, given | {"electrolysers": settings.electrolysers})
        grid_t = schedule.blended * self.mwh_per_kg * self["grid_co2_kg_per_mwh"] / 1000
        lines = [*year.lines(), Line("blended_grid_co2_t", "quantity", grid_t)]
        return annual(lines, self._unit_costs, self.capacity_mw)

    @cached_property
    def _unit_costs(self) -> list[tuple[int, UnitCost]]:
        return [(n, unit_cost(unit, self.finance)) for n, unit in units_of(self.hub, self.settings)]


@dataclass(frozen=True)
class Weights:
    """Minimise this sum, and among equally good schedules the production cost."""

    production: float
    gas_sales: float
    """Taken off."""
    services: float = 1.0
    """Demand response and the carbon credit, less the pipeline fee; taken off."""
    per_kg_blended: float = 0.0

    def of(self, year: dict[str, float]) -> float:
        """The sum for a year's account."""
        response = year["demand_response_payment"] - year["demand_response_clawback"]
        services = response + year["carbon_credit"] - year["pipeline_fee"]
        return (
            self.production * year["production_cost"]
            - self.gas_sales * year["gas_sales"]
            - self.services * services
            + self.per_kg_blended * year["blended_kg"]
        )

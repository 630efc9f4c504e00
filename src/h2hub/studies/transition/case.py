"""A checked region, its settings, and the rates that follow. Zones and years go by position."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import BaseModel

from h2hub.studies.transition.config import Transition

BASE_MVA = 100
DAYS = 365
KINDS = ("generation", "import", "export")
"""The three prices of power."""
Snapshot = tuple[int, int]
"""A year and a period."""
Factors = tuple[float, float]
"""Of mileage and of fuel-cell economy."""


class Zone(BaseModel):
    """A node of the grid, with its fleet and its room for electrolysis."""

    name: str
    vehicles: float
    growth_per_year: float
    max_added_mw_per_year: float | None
    max_electrolysis_mw: float | None
    longitude: float | None
    latitude: float | None


class Asset(BaseModel):
    """What is in service for some of the years."""

    years: list[int]
    """When it is in service."""


class Generator(Asset):
    """A power plant, or a group of them."""

    zone: int
    name: str
    periods: list[int]
    min_mw: float
    max_mw: float
    co2_t_per_mwh: float
    cost_per_mwh: float | None = None
    """None: the price of the period."""


class Intertie(Asset):
    """A zone's link to a grid outside the region."""

    zone: int
    min_import_mw: float
    max_import_mw: float
    min_export_mw: float
    max_export_mw: float


class Line(Asset):
    """A line between two zones. Its flow is that at mid-line."""

    name: str
    start: int
    end: int
    limit_mw: float
    reverse_limit_mw: float
    resistance_pu: float
    reactance_pu: float
    dc: bool = False
    """Whether its flow is chosen freely, and not by the angles."""

    @property
    def closed(self) -> bool:
        """Whether it may carry nothing, and so holds its two ends at one angle."""
        return not (self.limit_mw or self.reverse_limit_mw or self.dc)

    @property
    def mw_per_radian(self) -> float:
        """The susceptance."""
        return BASE_MVA * self.reactance_pu / (self.resistance_pu**2 + self.reactance_pu**2)

    @property
    def loss_per_mw2(self) -> float:
        """Conductance x angle x angle, in terms of the flow."""
        if self.dc:
            return self.resistance_pu / BASE_MVA
        return self.resistance_pu / self.reactance_pu / self.mw_per_radian

    def most_flow_mw(self, way: int) -> float:
        """The flow at which the sending end, with its half of the loss, meets the limit."""
        limit = self.limit_mw if way > 0 else self.reverse_limit_mw
        return 2 * limit / (1 + math.sqrt(1 + 2 * self.loss_per_mw2 * limit))

    def blocks(self, way: int, count: int) -> tuple[float, np.ndarray]:
        """The width of a loss block, and the loss per MW in each. `way` is 1 or -1."""
        width = self.most_flow_mw(way) / count
        return width, self.loss_per_mw2 * width * (2 * np.arange(count) + 1)

    def loss_mw(self, flow_mw: float, count: int) -> float:
        """The loss with the blocks of one direction filled in order."""
        points = np.linspace(0, self.most_flow_mw(1 if flow_mw > 0 else -1), count + 1)
        return float(np.interp(abs(flow_mw), points, self.loss_per_mw2 * points**2))


class Route(BaseModel):
    """One direction."""

    start: int
    end: int
    distance_km: float


class Region(BaseModel):
    """The zones, their assets, and the load and prices of each year."""

    years: list[int]
    petrol_km_per_litre: list[float]
    max_penetration: list[float] | None
    periods: list[str]
    hours_per_year: list[float]
    zones: list[Zone]
    load_mw: list[list[list[float]]]
    """By year, period and zone."""
    price_per_mwh: list[list[list[float]]]
    """By year, period and kind."""
    generators: list[Generator]
    interties: list[Intertie]
    lines: list[Line]
    routes: list[Route]

    @property
    def snapshots(self) -> list[Snapshot]:
        """Every period of every year."""
        return [(y, p) for y in range(len(self.years)) for p in range(len(self.periods))]

    @property
    def names(self) -> list[str]:
        """The zones' names."""
        return [zone.name for zone in self.zones]

    @property
    def own_costs(self) -> dict[int, float]:
        """The cost per MWh of the generators that have their own, by position."""
        costs = enumerate(unit.cost_per_mwh for unit in self.generators)
        return {g: cost for g, cost in costs if cost is not None}

    def named(self, year: int, period: int) -> tuple[int, str]:
        """A snapshot as the tables write it."""
        return self.years[year], self.periods[period]

    def trade_mw(self, year: int, zone: int, bound: str) -> float:
        """A bound of a zone's interties together, such as `max_import`."""
        ties = (tie for tie in self.interties if tie.zone == zone and year in tie.years)
        return float(sum(getattr(tie, f"{bound}_mw") for tie in ties))

    def running(self, year: int, period: int) -> dict[int, Generator]:
        """The generators that are in service, by position."""
        units = enumerate(self.generators)
        return {g: unit for g, unit in units if year in unit.years and period in unit.periods}

    def must_run_mw(self, year: int, period: int, zone: int) -> float:
        """The least that a zone's generators make."""
        return sum(unit.min_mw for unit in self.running(year, period).values() if unit.zone == zone)

    def in_service(self, year: int) -> dict[int, Line]:
        """The lines that are in service, by position."""
        return {index: line for index, line in enumerate(self.lines) if year in line.years}


@dataclass(frozen=True)
class Case:
    """A region, its settings, and the budget of uncertainty to plan for."""

    region: Region
    settings: Transition
    budget: float = 0
    factors: Factors = (1.0, 1.0)
    """Those that the settings have been multiplied by."""

    def changed(self, section: str, **values: Any) -> "Case":
        """This case with other values in one section of its settings."""
        part = getattr(self.settings, section).model_copy(update=values)
        return replace(self, settings=self.settings.model_copy(update={section: part}))

    def with_region(self, **values: Any) -> "Case":
        """This case with other values in its region."""
        return replace(self, region=self.region.model_copy(update=values))

    def with_each(self, table: str, change: Callable[[Any], dict[str, Any]]) -> "Case":
        """This case, in which each row of the region's `table` takes the values of `change`."""
        rows = [row.model_copy(update=change(row)) for row in getattr(self.region, table)]
        return self.with_region(**{table: rows})

    def with_emission_cost(self, paid: bool) -> "Case":
        """This case, in which plants' CO2 is free unless `paid`."""
        return self if paid else self.changed("carbon", plants_per_t=0.0)

    @property
    def sides(self) -> list[Factors]:
        """Where in their ranges mileage and economy may cost most, the configured side first.

        More mileage only loosens the adoption curve. A better economy costs more where load pays.
        """
        robust = self.settings.robust
        mileage, economy = robust.mileage_factor, robust.economy_factor
        low, other = min(mileage, _mirrored(mileage)), _mirrored(economy)
        return list(dict.fromkeys([(mileage, economy), (low, economy), (low, other), (low, 1.0)]))

    def robust(self, budget: float, factors: Factors | None = None) -> "Case":
        """Mileage and economy stand in constraints too, so they are fixed at one of `sides`."""
        vehicles, (mileage, economy) = self.settings.vehicles, factors or self.sides[0]
        km = {"km_per_year": vehicles.km_per_year * mileage}
        fixed = self.changed("vehicles", **km, km_per_kg=vehicles.km_per_kg * economy)
        return replace(fixed, budget=min(budget, self.terms), factors=(mileage, economy))

    @property
    def terms(self) -> int:
        """The uncertain cost terms: every price, and each year's petrol economy."""
        return self.energy_rate.size + len(self.region.years)

    @cached_property
    def age(self) -> np.ndarray:
        """The years since the first, by year."""
        return np.arange(len(self.region.years))

    @cached_property
    def discount(self) -> np.ndarray:
        """The discount factor, by year."""
        return (1 + self.settings.discount_rate) ** -self.age.astype(float)

    @cached_property
    def present_hours(self) -> np.ndarray:
        """By year and period, discounted."""
        return np.outer(self.discount, self.region.hours_per_year)

    @cached_property
    def energy_rate(self) -> np.ndarray:
        """The present cost of a MW, by year, period and kind. Exports earn."""
        signed = np.array(self.region.price_per_mwh) * (1, 1, -1)
        return self.present_hours[:, :, None] * signed

    @cached_property
    def output_rate(self) -> np.ndarray:
        """The present cost of a MW, by year, period and generator."""
        own = self.region.own_costs
        rate = np.repeat(self.energy_rate[:, :, :1], len(self.region.generators), axis=2)
        rate[:, :, list(own)] = self.present_hours[:, :, None] * list(own.values())
        return rate

    @cached_property
    def period_shares(self) -> np.ndarray:
        """Each period's share of the hours."""
        return np.array(self.region.hours_per_year) / sum(self.region.hours_per_year)

    @cached_property
    def fleet(self) -> np.ndarray:
        """Vehicles of all fuels, by year and zone."""
        zones = self.region.zones
        growth = np.array([1 + zone.growth_per_year for zone in zones]) ** self.age[:, None]
        return growth * [zone.vehicles for zone in zones]

    @cached_property
    def curve(self) -> np.ndarray:
        """The most penetration that can be adopted, by year."""
        vehicles, passed = self.settings.vehicles, self.age / self.age[-1]
        if vehicles.curve == "table":
            return np.array(self.region.max_penetration)
        shape = passed**2 if vehicles.curve == "slow" else 1 - (1 - passed) ** 2
        return vehicles.curve_end * shape

    @cached_property
    def kg_per_day_per_mw(self) -> np.ndarray:
        """What a MW of electrolysis makes at full load, by year."""
        plant = self.settings.electrolysis
        efficiency = plant.efficiency + plant.efficiency_gain * self.age / len(self.age)
        kwh_per_day = 1000 * sum(self.region.hours_per_year) / DAYS
        return kwh_per_day * np.minimum(efficiency, 1) / plant.heating_value_kwh_per_kg

    @property
    def kg_per_day_per_vehicle(self) -> float:
        """What a fuel-cell vehicle uses."""
        return self.settings.vehicles.km_per_year / self.settings.vehicles.km_per_kg / DAYS

    @cached_property
    def co2_t_per_vehicle(self) -> np.ndarray:
        """What the petrol vehicle that it replaces would emit, by year."""
        vehicles = self.settings.vehicles
        litres = vehicles.km_per_year / np.array(self.region.petrol_km_per_litre)
        return litres * vehicles.petrol_co2_kg_per_litre / 1000

    @cached_property
    def credit_per_vehicle(self) -> np.ndarray:
        """By year, discounted."""
        return self.discount * self.co2_t_per_vehicle * self.settings.carbon.vehicles_per_t

    @cached_property
    def cost_per_route_km(self) -> np.ndarray:
        """Of a truck that drives there and back each day, by year, discounted."""
        return self.discount * 2 * DAYS * self.settings.trucks.cost_per_km

    def life_years(self, part: str) -> int:
        """The life of a `cab` or `trailer`."""
        return int(getattr(self.settings.trucks, f"{part}_life_years"))

    def purchase_cost(self, part: str) -> np.ndarray:
        """Of a `cab` or `trailer` by year, less its straight-line value after the last year."""
        years, life = len(self.age), self.life_years(part)
        left = np.maximum(self.age + life - years, 0) / life
        salvage = left * (1 + self.settings.discount_rate) ** -years
        return getattr(self.settings.trucks, f"{part}_price") * (self.discount - salvage)


def _mirrored(factor: float) -> float:
    return max(round(2 - factor, 12), 0.1)

"""A region with its settings, and the rates that follow from them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from h2hub.studies.transition.config import Transition
from h2hub.studies.transition.region import Region

DAYS = 365


@dataclass(frozen=True)
class Case:
    region: Region
    settings: Transition
    budget: float = 0

    def changed(self, section: str, **values: Any) -> "Case":
        part = getattr(self.settings, section).model_copy(update=values)
        return replace(self, settings=self.settings.model_copy(update={section: part}))

    def with_emission_cost(self, paid: bool) -> "Case":
        return self if paid else self.changed("carbon", plants_per_t=0.0)

    def robust(self, budget: float) -> "Case":
        """Mileage and economy stand in constraints too, so they are fixed at their worst."""
        vehicles, robust = self.settings.vehicles, self.settings.robust
        worst = self.changed(
            "vehicles",
            km_per_year=vehicles.km_per_year * robust.mileage_factor,
            km_per_kg=vehicles.km_per_kg * robust.economy_factor,
        )
        return replace(worst, budget=min(budget, self.terms))

    @property
    def terms(self) -> int:
        """The uncertain cost terms: every price, and each year's petrol economy."""
        return self.energy_rate.size + len(self.region.years)

    @cached_property
    def age(self) -> np.ndarray:
        return np.arange(len(self.region.years))

    @cached_property
    def discount(self) -> np.ndarray:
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
    def fleet(self) -> np.ndarray:
        """Vehicles of all fuels, by year and zone."""
        zones = self.region.zones
        growth = np.array([1 + zone.growth_per_year for zone in zones]) ** self.age[:, None]
        return growth * [zone.vehicles for zone in zones]

    @cached_property
    def curve(self) -> np.ndarray:
        vehicles, passed = self.settings.vehicles, self.age / self.age[-1]
        if vehicles.curve == "table":
            return np.array(self.region.max_penetration)
        shape = passed**2 if vehicles.curve == "slow" else 1 - (1 - passed) ** 2
        return vehicles.curve_end * shape

    @cached_property
    def kg_per_day_per_mw(self) -> np.ndarray:
        plant = self.settings.electrolysis
        efficiency = plant.efficiency + plant.efficiency_gain * self.age / len(self.age)
        kwh_per_day = 1000 * sum(self.region.hours_per_year) / DAYS
        return kwh_per_day * np.minimum(efficiency, 1) / plant.heating_value_kwh_per_kg

    @property
    def kg_per_day_per_vehicle(self) -> float:
        return self.settings.vehicles.km_per_year / self.settings.vehicles.km_per_kg / DAYS

    @cached_property
    def credit_per_vehicle(self) -> np.ndarray:
        """By year, discounted."""
        vehicles = self.settings.vehicles
        litres = vehicles.km_per_year / np.array(self.region.petrol_km_per_litre)
        tonnes = litres * vehicles.petrol_co2_kg_per_litre / 1000
        return self.discount * tonnes * self.settings.carbon.vehicles_per_t

    @cached_property
    def cost_per_route_km(self) -> np.ndarray:
        """Of a truck that drives there and back each day, by year, discounted."""
        return self.discount * 2 * DAYS * self.settings.trucks.cost_per_km

    def life_years(self, part: str) -> int:
        return int(getattr(self.settings.trucks, f"{part}_life_years"))

    def purchase_cost(self, part: str) -> np.ndarray:
        """Of a `cab` or `trailer` by year, less its straight-line value after the last year."""
        years, life = len(self.age), self.life_years(part)
        left = np.maximum(self.age + life - years, 0) / life
        salvage = left * (1 + self.settings.discount_rate) ** -years
        cost: np.ndarray = getattr(self.settings.trucks, f"{part}_price") * (
            self.discount - salvage
        )
        return cost

"""The annual limits of Mukherjee et al. (2017a)."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import model_validator

from h2hub.config.base import Fraction, NonNegative
from h2hub.hub.component import Component, Limit, Operation


class AnnualLimits(Component):
    """A floor on the electrolysers' use, and a range for what is given up by blending."""

    annual_limits: Literal["each_scenario", "on_average", "none"] = "each_scenario"
    """Where the capacity factor and the blending margin must hold. The paper's is `on_average`."""
    min_capacity_factor: Fraction = 0.65
    """Paper."""
    blend_margin_per_kg: tuple[NonNegative, NonNegative] = (0.5, 2.0)
    """Least and most revenue forgone by blending, per kg of vehicle demand. Paper."""

    @model_validator(mode="after")
    def _margins_in_order(self) -> Self:
        if self.blend_margin_per_kg[0] > self.blend_margin_per_kg[1]:
            raise ValueError("blend_margin_per_kg is [least, most]")
        return self

    def limits(self, year: Operation) -> Iterator[Limit]:
        """The floor and the two ends of the range."""
        if self.annual_limits == "none":
            return
        floor, (least, most) = self.min_capacity_factor, self.blend_margin_per_kg
        margin, demand = year["blend_margin"], year["hydrogen_demand_kg"]
        per_mwh = year.hub.worth_per_kg * 1000 / year.hub.electrolyser.energy_kwh_per_kg
        required = floor * year["capacity_mw"]
        pooled = self.annual_limits == "on_average"
        about = "the capacity-factor floor", "sizing.min_capacity_factor", floor
        yield Limit("min_capacity_factor", year["energy_mwh"], required, per_mwh, *about, pooled)
        about = "the least blending margin", "sizing.blend_margin_per_kg", least
        yield Limit("min_blend_margin", margin, least * demand, 1, *about, pooled)
        about = "the most blending margin", "sizing.blend_margin_per_kg", most
        yield Limit("max_blend_margin", -margin, -most * demand, 1, *about, pooled, can_fail=False)

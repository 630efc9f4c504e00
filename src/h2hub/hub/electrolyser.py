"""Electrolyser modules, which turn power into hydrogen."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from h2hub.config.base import Fraction, NonNegative, Number, Positive, Section, Whole
from h2hub.hub.component import Cap, Component, Equipment, Line, Operation, Size


class LoadPoint(Section):
    """A point of the part-load curve."""

    load: Number = Field(gt=0, lt=1)
    """Share of the rated power."""
    energy_kwh_per_kg: Number = Field(ge=30, le=1000)
    """Of the whole system at that load."""


class Electrolyser(Equipment):
    """One module."""

    technology: Literal["pem", "alkaline"] | None = None
    """Whose figures a 2025 preset takes. Unset: `pem`."""
    capital_per_year: NonNegative = 108_000
    """Annual capital charge of a module, with stacks. Inferred from Mukherjee et al. (2017b)."""
    upkeep_per_year: NonNegative = 12_000
    """Upkeep of a module. Assumed."""
    min_units: Whole = Field(default=1, ge=0, le=10_000)
    max_units: Whole = Field(default=63, ge=0, le=10_000)
    stack_life_years: Whole = Field(default=5, ge=1, le=100)
    """Years between stack replacements, with `purchase_price`. Paper."""
    stack_cost_share: Fraction = 0.15
    """Cost of a replacement as a share of `purchase_price`. Paper."""
    module_mw: Positive = 1
    """Rated power of a module. Paper."""
    energy_kwh_per_kg: Number = Field(default=54.7, ge=30, le=200)
    """Electricity per kg of hydrogen. Inferred from the paper's Figure 5."""
    water_l_per_kg: NonNegative = 10
    """Water per kg of hydrogen. Assumed."""
    water_price_per_l: NonNegative = 0.00314
    """Paper."""

    part_load: list[LoadPoint] = Field(default=[], max_length=12)
    """Points below full load. In each hour the modules are shared among them, full load and off."""
    min_load: Fraction = 0
    """Least load of a running module. This key and the next two do not shape the design: it is
    [run with them](../docs/plant.md#minimum-load-standby-and-starts) afterwards."""
    standby_share: Fraction = 0
    """Power that keeps an idle module warm, as a share of its rated power."""
    start_cost_per_mw: NonNegative = 0
    """Cost of a cold start."""

    @model_validator(mode="after")
    def _output_rises_with_load(self) -> Self:
        points = sorted((x.load, x.load / x.energy_kwh_per_kg) for x in self.part_load)
        for (load, output), (higher, more) in pairwise([*points, (1, 1 / self.energy_kwh_per_kg)]):
            if load == higher or more <= output:
                raise ValueError(
                    f"part_load: a load of {higher:g} must make more hydrogen than one of "
                    f"{load:g}; give each load once, and check its energy_kwh_per_kg"
                )
        return self

    @property
    def needs_commitment(self) -> bool:
        """Whether it matters which modules run."""
        return bool(self.min_load or self.standby_share or self.start_cost_per_mw)

    @property
    def flows(self) -> tuple[str, ...]:
        """All that is made, and how much of it at each point of the curve."""
        return "made_kg", *(f"made_at_point_{i + 1}_kg" for i in range(len(self.part_load)))

    def replacements(self, life: int) -> dict[int, float]:
        """The stacks."""
        years = range(self.stack_life_years, life, self.stack_life_years)
        return dict.fromkeys(years, self.stack_cost_share)

    def sizes(self, key: str) -> Iterator[Size]:
        """The number of modules."""
        guess = 1.3 * self.energy_kwh_per_kg / 1000 / self.module_mw
        return self.counted("electrolysers", key, guess=guess, step=0.1)

    def quantities(self, year: Operation) -> dict[str, Any]:
        """Its rated power and energy. What is neither stored nor blended is supplied directly."""
        energy = occupied = year["made_kg"] * (self.energy_kwh_per_kg / 1000)
        for name, point in zip(self.flows[1:], self.part_load, strict=True):
            own, full = point.energy_kwh_per_kg / 1000, self.energy_kwh_per_kg / 1000
            energy = energy + year[name] * (own - full)
            occupied = occupied + year[name] * (own / point.load - full)
        return {
            "capacity_mw": self.module_mw * year["electrolysers"],
            "energy_mwh": energy,
            "occupied_mw": occupied,
            "import_mwh": energy,
            "direct_kg": year["made_kg"],
        }

    def constraints(self, year: Operation) -> dict[str, Any]:
        """The modules in use are at most those built, less what is held back for the grid."""
        rows = {
            "electrolyser_capacity": year["occupied_mw"] + year["reserved_mw"]
            <= year["capacity_mw"]
        }
        if self.part_load:
            rows["part_load"] = sum(year[name] for name in self.flows[1:]) <= year["made_kg"]
        return rows

    def lines(self, year: Operation) -> Iterator[Line]:
        """Water, output and energy."""
        per_kg = self.water_l_per_kg * self.water_price_per_l
        yield Line("water", "production", year["made_kg"] * per_kg)
        yield from (Line(name, "quantity", year[name]) for name in ("made_kg", "energy_mwh"))


class Heat(Component):
    """Sale of the electrolysers' waste heat."""

    price_per_mwh: NonNegative
    """What the heat's customer pays."""
    recoverable_share: Fraction = 0.2
    """Heat that can be sold, as a share of the electrolysers' energy. Assumed."""
    max_mw: NonNegative | None = None
    """Most that the customer takes in an hour. Unset: all."""

    @property
    def flows(self) -> tuple[str, ...]:
        """The heat that is sold, unless that is all of it."""
        return () if self.max_mw is None else ("heat_mwh",)

    def quantities(self, year: Operation) -> dict[str, Any]:
        """All that can be recovered, where there is no limit."""
        return {} if self.flows else {"heat_mwh": year["energy_mwh"] * self.recoverable_share}

    def constraints(self, year: Operation) -> dict[str, Any]:
        """No more is sold than is recovered."""
        most = year["energy_mwh"] * self.recoverable_share
        return {"heat_recovery": year["heat_mwh"] <= most} if self.flows else {}

    def bounds(self, year: Operation) -> dict[str, np.ndarray]:
        """The customer's demand."""
        return {name: np.full(len(year[name]), self.max_mw) for name in self.flows}

    def caps(self, year: Operation) -> Iterator[Cap]:
        """The customer's demand."""
        if self.max_mw:
            yield Cap("The sale of heat", "hub.heat.max_mw", year["heat_mwh"], self.max_mw)

    def lines(self, year: Operation) -> Iterator[Line]:
        """The sales."""
        yield Line("heat_sales", "revenue", year["heat_mwh"] * self.price_per_mwh)
        yield Line("heat_mwh", "quantity", year["heat_mwh"])

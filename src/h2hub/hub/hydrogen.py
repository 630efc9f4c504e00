"""Hydrogen's customers, and what is bought for them."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from h2hub.config.base import Fraction, NonNegative, Positive
from h2hub.config.finance import Cost
from h2hub.errors import InputError
from h2hub.hub.calendar import Period, period_of
from h2hub.hub.component import Cap, Component, Limit, Line, Operation, previous


class Hydrogen(Component):
    """The demand, which the hub meets or buys in."""

    sale_price_per_kg: NonNegative = 8
    """What customers pay. With 0, the report gives costs and no profit. Paper."""
    purchase_price_per_kg: NonNegative = 6.94
    """What the hub pays for hydrogen that it does not make. Paper."""
    purchase_is_penalty: bool | None = None
    """Whether that price only stands for demand that goes unmet. Unset: it does if it is over five
    times both the sale price and the hub's levelised cost."""
    max_bought_share: Fraction = 1
    """Most of a year's demand that may be bought, in each scenario."""
    surplus_price_per_kg: NonNegative = 0
    """What hydrogen beyond the demand sells for."""
    max_surplus_kg_per_hour: NonNegative = 0
    """Most that can be sold so."""
    delivery_period: Period = "hour"
    """Within which the demand must be delivered, at any time that suits the hub."""
    max_delivery_kg_per_hour: Positive | None = None
    """Most that the customer takes in an hour of a longer `delivery_period`. Unset: no limit."""

    @model_validator(mode="after")
    def _keys_go_together(self) -> Self:
        if self.surplus_price_per_kg and "max_surplus_kg_per_hour" not in self.model_fields_set:
            raise ValueError("surplus_price_per_kg needs max_surplus_kg_per_hour; give that too")
        if self.max_delivery_kg_per_hour and not self.flexible:
            raise ValueError("max_delivery_kg_per_hour needs a delivery_period longer than an hour")
        return self

    @property
    def flexible(self) -> bool:
        """Whether the hub chooses the hours of delivery."""
        return self.delivery_period != "hour"

    @property
    def flows(self) -> tuple[str, ...]:
        """What is bought; any surplus; and in a period, what is delivered and what is still due."""
        surplus = ("surplus_kg",) * bool(self.max_surplus_kg_per_hour)
        return "bought_kg", *surplus, *("delivered_kg", "due_kg") * self.flexible

    def quantities(self, year: Operation) -> dict[str, Any]:
        """Bought hydrogen goes to the customers, and a surplus comes from the electrolysers."""
        found = {"indirect_kg": year["bought_kg"]}
        if self.max_surplus_kg_per_hour:
            found["direct_kg"] = -year["surplus_kg"]
        return found if self.flexible else found | {"delivered_kg": year["hydrogen_demand_kg"]}

    def _due(self, year: Operation) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Whether an hour opens and closes its period, and the period's demand from it onward."""
        period = period_of(self.delivery_period, year["hour"], year.horizon)
        demand = year["hydrogen_demand_kg"]
        later = np.r_[demand[::-1].cumsum()[::-1], 0]
        onward = later[:-1] - later[np.searchsorted(period, period, "right")]
        return np.diff(period, prepend=-1) > 0, np.diff(period, append=np.inf) > 0, onward

    def constraints(self, year: Operation) -> dict[str, Any]:
        """Only what is made can be stored or blended, and the demand is met."""
        rows = {
            "direct_supply": year["direct_kg"] >= 0,
            "demand_balance": year["direct_kg"] + year["indirect_kg"] == year["delivered_kg"],
        }
        if self.flexible:
            opens, _, onward = self._due(year)
            before = previous(year["due_kg"], 0) * ~opens + onward * opens
            rows["delivery_target"] = year["due_kg"] == before - year["delivered_kg"]
        return rows

    def bounds(self, year: Operation) -> dict[str, np.ndarray]:
        """The surplus's market, the customer's intake, and nothing due when a period closes."""
        hours = len(year["bought_kg"])
        most = {"surplus_kg": np.full(hours, self.max_surplus_kg_per_hour)}
        if self.flexible:
            opens, closes, onward = self._due(year)
            intake = self.max_delivery_kg_per_hour or np.inf
            needed = (onward[opens] / (1 + np.flatnonzero(closes) - np.flatnonzero(opens))).max()
            if needed > intake * (1 + 1e-9):
                raise InputError(
                    f"hub.hydrogen.max_delivery_kg_per_hour: a {self.delivery_period}'s demand "
                    f"needs {needed:,.1f} kg an hour. Raise it from {intake:g}."
                )
            most["delivered_kg"] = np.full(hours, intake)
            most["due_kg"] = np.where(closes, 0, np.inf)
        return {name: most[name] for name in most if name in self.flows}

    def end_levels(self, year: Operation) -> dict[str, Any]:
        """A plan keeps pace with the demand."""
        if not self.flexible:
            return {}
        _, closes, onward = self._due(year)
        return {"due_kg": np.maximum(onward - year["hydrogen_demand_kg"], 0) * ~closes}

    def limits(self, year: Operation) -> Iterator[Limit]:
        """The share that may be bought."""
        if (share := self.max_bought_share) < 1:
            about = "the limit on purchases", "hub.hydrogen.max_bought_share", share
            allowed = share * year["hydrogen_demand_kg"]
            yield Limit(
                "max_bought_share", -year["bought_kg"], -allowed, year.hub.worth_per_kg, *about
            )

    def caps(self, year: Operation) -> Iterator[Cap]:
        """The surplus's market, and the customer's intake."""
        for title, name, flow in (
            ("The sale of surplus hydrogen", "max_surplus_kg_per_hour", "surplus_kg"),
            ("Delivery", "max_delivery_kg_per_hour", "delivered_kg"),
        ):
            if most := getattr(self, name):
                yield Cap(title, f"hub.hydrogen.{name}", year[flow], most)

    def lines(self, year: Operation) -> Iterator[Line]:
        """Purchases and sales."""
        yield Line("hydrogen_purchases", "cost", year["bought_kg"] * self.purchase_price_per_kg)
        yield Line("vehicle_sales", "revenue", year["hydrogen_demand_kg"] * self.sale_price_per_kg)
        yield Line("demand_kg", "quantity", year["hydrogen_demand_kg"])
        yield Line("bought_kg", "quantity", year["bought_kg"])
        if self.max_surplus_kg_per_hour:
            yield Line("surplus_sales", "revenue", year["surplus_kg"] * self.surplus_price_per_kg)
            yield Line("surplus_kg", "quantity", year["surplus_kg"])


class Delivery(Cost, Component):
    """Dispensers, boosters or a pipeline, which all hydrogen passes whether made or bought."""

    capital_per_year: NonNegative = 0
    """Annual capital charge of all of it. Give this or `purchase_price`."""
    energy_kwh_per_kg: NonNegative = 0
    """Compression and cooling for each kg delivered, priced as the compressors' energy is."""

    def fixed_costs(self) -> Iterator[Cost]:
        """The equipment."""
        yield self

    def quantities(self, year: Operation) -> dict[str, Any]:
        """Its energy."""
        mwh = self.energy_kwh_per_kg / 1000
        return {"delivery_mwh": year["delivered_kg"] * mwh} if mwh else {}

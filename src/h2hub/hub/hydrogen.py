"""Hydrogen's customers, and what is bought for them."""

from collections.abc import Iterator
from typing import Any, ClassVar

from h2hub.config.base import NonNegative
from h2hub.hub.component import Component, Line, Operation


class Hydrogen(Component):
    """The demand, which the hub meets or buys in."""

    flows: ClassVar = ("bought_kg",)

    sale_price_per_kg: NonNegative = 8
    """What vehicles pay. Paper."""
    purchase_price_per_kg: NonNegative = 6.94
    """What the hub pays for hydrogen that it does not make. Paper."""

    def quantities(self, year: Operation) -> dict[str, Any]:
        """Bought hydrogen goes to the customers."""
        return {"indirect_kg": year["bought_kg"]}

    def constraints(self, year: Operation) -> dict[str, Any]:
        """Only what is made can be stored or blended, and the demand is met."""
        return {
            "direct_supply": year["direct_kg"] >= 0,
            "demand_balance": year["direct_kg"] + year["indirect_kg"] == year["hydrogen_demand_kg"],
        }

    def lines(self, year: Operation) -> Iterator[Line]:
        """Purchases and sales."""
        yield Line("hydrogen_purchases", "cost", year["bought_kg"] * self.purchase_price_per_kg)
        yield Line("vehicle_sales", "revenue", year["hydrogen_demand_kg"] * self.sale_price_per_kg)
        yield Line("demand_kg", "quantity", year["hydrogen_demand_kg"])
        yield Line("bought_kg", "quantity", year["bought_kg"])

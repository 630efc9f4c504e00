"""Hydrogen's customers, and what is bought for them."""

from collections.abc import Iterator
from typing import Any, ClassVar

from h2hub.config.base import Fraction, NonNegative
from h2hub.config.finance import Cost
from h2hub.hub.component import Component, Limit, Line, Operation


class Hydrogen(Component):
    """The demand, which the hub meets or buys in."""

    flows: ClassVar = ("bought_kg",)

    sale_price_per_kg: NonNegative = 8
    """What customers pay. With 0, the report gives costs and no profit. Paper."""
    purchase_price_per_kg: NonNegative = 6.94
    """What the hub pays for hydrogen that it does not make. Paper."""
    purchase_is_penalty: bool | None = None
    """Whether that price only stands for demand that goes unmet. Unset: it does if it is over five
    times both the sale price and the hub's levelised cost."""
    max_bought_share: Fraction = 1
    """Most of a year's demand that may be bought, in each scenario."""

    def quantities(self, year: Operation) -> dict[str, Any]:
        """Bought hydrogen goes to the customers."""
        return {"indirect_kg": year["bought_kg"]}

    def constraints(self, year: Operation) -> dict[str, Any]:
        """Only what is made can be stored or blended, and the demand is met."""
        return {
            "direct_supply": year["direct_kg"] >= 0,
            "demand_balance": year["direct_kg"] + year["indirect_kg"] == year["hydrogen_demand_kg"],
        }

    def limits(self, year: Operation) -> Iterator[Limit]:
        """The share that may be bought."""
        if (share := self.max_bought_share) < 1:
            about = "the limit on purchases", "hub.hydrogen.max_bought_share", share
            allowed = share * year["hydrogen_demand_kg"]
            yield Limit(
                "max_bought_share", -year["bought_kg"], -allowed, year.hub.worth_per_kg, *about
            )

    def lines(self, year: Operation) -> Iterator[Line]:
        """Purchases and sales."""
        yield Line("hydrogen_purchases", "cost", year["bought_kg"] * self.purchase_price_per_kg)
        yield Line("vehicle_sales", "revenue", year["hydrogen_demand_kg"] * self.sale_price_per_kg)
        yield Line("demand_kg", "quantity", year["hydrogen_demand_kg"])
        yield Line("bought_kg", "quantity", year["bought_kg"])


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
        energy = year["hydrogen_demand_kg"] * (self.energy_kwh_per_kg / 1000)
        return {"delivery_mwh": energy} if self.energy_kwh_per_kg else {}

"""The power grid: what its electricity costs, and what it pays for demand response."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from h2hub.config.base import NonNegative, Number
from h2hub.hub.component import Component, Line, Need, Operation


class Grid(Component):
    """The tariff."""

    charge_per_mwh: Number = 8
    """Transmission and every other charge on top of the energy price. Paper."""

    def lines(self, year: Operation) -> Iterator[Line]:
        """Power. Compression earns nothing at a negative price, or it would run for gain."""
        price, energy = year["price_per_mwh"], year["import_mwh"]
        paid = np.maximum(price + self.charge_per_mwh, 0)
        yield Line("electricity", "production", energy * price)
        yield Line("grid_charge", "production", energy * self.charge_per_mwh)
        yield Line("compression", "production", year["compression_mwh"] * paid)
        if "delivery_mwh" in year:
            yield Line("delivery_energy", "production", year["delivery_mwh"] * paid)


class DemandResponse(Component):
    """A contract to curtail the electrolysers in called hours."""

    rate_per_mwh: NonNegative = 21.5
    """Paid on load curtailed in a called hour, and clawed back on load kept. Paper."""
    min_curtailment_mw: NonNegative = 1
    """Least curtailment in a called hour. Paper."""

    def needs(self, hub: Any, scenarios: Any) -> Iterator[Need]:
        """Enough modules to give the least curtailment."""
        mw = scenarios["demand_response"].max(axis=1) * self.min_curtailment_mw
        message = (
            f"Scenario {{scenario}} calls for a curtailment of {self.min_curtailment_mw:g} MW, "
            "which {size} cannot give. Lower hub.demand_response.min_curtailment_mw or allow more "
            "modules."
        )
        yield Need(
            "electrolysers",
            np.ceil(mw / hub.electrolyser.module_mw - 1e-12) + 0.0,
            message,
            "hub.demand_response.min_curtailment_mw",
        )

    def quantities(self, year: Operation) -> dict[str, Any]:
        """The power that must stay idle, and that which does."""
        return {
            "reserved_mw": year["demand_response"] * self.min_curtailment_mw,
            "curtailed_mw": -year["energy_mwh"] + year["capacity_mw"],
        }

    def lines(self, year: Operation) -> Iterator[Line]:
        """Idle power is paid, and the rest of the capacity is clawed back."""
        given = year["curtailed_mw"] * year["demand_response"]
        withheld = (-year["curtailed_mw"] + year["capacity_mw"]) * year["demand_response"]
        yield Line("demand_response_clawback", "cost", withheld * self.rate_per_mwh)
        yield Line("demand_response_payment", "revenue", given * self.rate_per_mwh)
        yield Line("net_curtailed_mwh", "quantity", given - withheld)

"""The power grid: what its electricity costs, and what it pays for demand response."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from h2hub.config.base import NonNegative, Number
from h2hub.config.finance import Cost
from h2hub.hub.calendar import HOURS_PER_YEAR, MONTH_HOURS, month_of, period_of
from h2hub.hub.component import Cap, Component, Line, Megawatts, Need, Operation, Size

# Bounds the search for a connection where the user does not.
_LARGEST_CONNECTION_MW = 20_000.0

_Day = Annotated[list[Number], Field(min_length=24, max_length=24)]


class Grid(Component):
    """The tariff and the connection."""

    charge_per_mwh: Number = 8
    """Transmission and every other charge on top of the energy price. Paper."""
    hourly_charge_per_mwh: list[_Day] = Field(default=[])
    """A further charge by hour of local standard time: 24 values, or 12 such lists by month."""
    connection_per_mw_year: NonNegative | None = None
    """Annual cost of the connection, which makes it the size `connection_mw`."""
    max_mw: Megawatts | None = None
    """Largest connection; 0 for none at all. Unset: no limit."""
    max_export_mw: Megawatts = 0
    """Most that may be sold at the market price."""
    peak_charge_per_mw_month: NonNegative = 0
    """Paid on each month's highest import."""

    @field_validator("hourly_charge_per_mwh", mode="before")
    @classmethod
    def _by_month(cls, given: Any) -> Any:
        if not isinstance(given, list) or not given:
            return given
        days = given if isinstance(given[0], list) else [given]
        if len(days) not in (1, 12) or any(not isinstance(x, list) or len(x) != 24 for x in days):
            raise ValueError("should be 24 values, or 12 lists of 24")
        return days

    @model_validator(mode="after")
    def _can_export(self) -> Self:
        if self.max_export_mw and not self.connected:
            raise ValueError("max_mw is 0, so nothing can be exported; drop max_export_mw")
        least = self.charge_per_mwh + np.min(self.hourly_charge_per_mwh or 0)
        if self.max_export_mw and least < 0:
            raise ValueError(
                "with a charge below 0 the hub would import only to export; drop max_export_mw "
                "or raise charge_per_mwh"
            )
        return self

    @property
    def connected(self) -> bool:
        """Whether there is a connection at all."""
        return self.max_mw != 0

    @property
    def sized(self) -> bool:
        """Whether the connection is a design variable."""
        return self.connected and self.connection_per_mw_year is not None

    @property
    def flows(self) -> tuple[str, ...]:
        """Export, and each month's highest import."""
        peak = self.connected and self.peak_charge_per_mw_month > 0
        return ("export_mwh",) * (self.max_export_mw > 0) + ("peak_mw",) * peak

    def periods(self, year: Mapping[str, Any]) -> dict[str, np.ndarray]:
        """The peak is a month's."""
        if "peak_mw" not in self.flows:
            return {}
        return {
            "peak_mw": period_of("month", year["hour"], year.get("horizon_hours", HOURS_PER_YEAR))
        }

    def charge(self, hour: Any) -> Any:
        """All that is paid on a MWh beside its price, in these hours."""
        if not self.hourly_charge_per_mwh:
            return self.charge_per_mwh
        table = np.array(self.hourly_charge_per_mwh)
        return self.charge_per_mwh + table[month_of(hour) % len(table), hour % 24]

    def sizes(self, key: str) -> Iterator[Size]:
        """The connection, if it has a cost."""
        if self.sized:
            cost = Cost(capital_per_year=self.connection_per_mw_year or 0)
            most = self.max_mw or _LARGEST_CONNECTION_MW
            yield Size("connection_mw", 0, most, cost, "", f"{key}.max_mw", False, 0.072, 0.1)

    def quantities(self, year: Operation) -> dict[str, Any]:
        """Export is a load. With no connection, so are compression and delivery, counted on every
        kg that is made."""
        found = {} if self.max_mw is None else {"connection_mw": self.max_mw}
        if self.max_export_mw:
            found["import_mwh"] = year["export_mwh"]
        if not self.connected:
            own = year["made_kg"] * year.hub.auxiliary_mwh_per_kg
            found |= {"import_mwh": own, "auxiliary_mwh": own}
        return found

    def constraints(self, year: Operation) -> dict[str, Any]:
        """Import closes the power balance. It and export fit the connection."""
        rows, bought = {}, year["import_mwh"]
        if "generated_mwh" in year or "discharge_mwh" in year:
            rows["power_balance"] = bought >= 0
        if "connection_mw" in year:
            rows["import_capacity"] = bought <= year["connection_mw"]
            if self.max_export_mw:
                rows["export_capacity"] = year["export_mwh"] <= year["connection_mw"]
        if "peak_mw" in self.flows:
            rows["monthly_peak"] = bought <= year["peak_mw"]
        return rows

    def bounds(self, year: Operation) -> dict[str, np.ndarray]:
        """Only what is generated or discharged on site can be exported."""
        own = "generated_mwh" in year or "discharge_mwh" in year
        most = np.full(len(year["price_per_mwh"]), self.max_export_mw * own)
        return {"export_mwh": most} if self.max_export_mw else {}

    def caps(self, year: Operation) -> Iterator[Cap]:
        """On export, and on a connection that is not sized."""
        if self.max_export_mw:
            yield Cap("Export", "hub.grid.max_export_mw", year["export_mwh"], self.max_export_mw)
        if self.max_mw and not self.sized:
            yield Cap("Import", "hub.grid.max_mw", year["import_mwh"], self.max_mw)

    def lines(self, year: Operation) -> Iterator[Line]:
        """Power. Compression earns nothing at a negative price, or it would run for gain."""
        price, charge = year["price_per_mwh"], self.charge(year.get("hour"))
        energy, paid = year["import_mwh"], np.maximum(price + charge, 0) * self.connected
        yield Line("electricity", "production", energy * price)
        yield Line("grid_charge", "production", energy * charge)
        yield Line("compression", "production", year["compression_mwh"] * paid)
        if "delivery_mwh" in year:
            yield Line("delivery_energy", "production", year["delivery_mwh"] * paid)
        if "peak_mw" in self.flows:
            per_hour = self.peak_charge_per_mw_month / MONTH_HOURS[month_of(year["hour"])]
            yield Line("peak_charge", "production", year["peak_mw"] * per_hour)
        if self.max_export_mw:
            yield Line("export_sales", "revenue", year["export_mwh"] * price)
            yield Line("export_mwh", "quantity", year["export_mwh"])
        if "supply_mwh" in year or "discharge_mwh" in year:
            yield Line("import_mwh", "quantity", energy)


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

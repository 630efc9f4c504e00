"""A plant and its years of operation: all that its cash flows are made from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from h2hub.config.finance import Cost, Finance
from h2hub.finance.appraisal import Year, cash_flows
from h2hub.finance.cash_flows import EQUIPMENT, CashFlows, one_unit
from h2hub.finance.streams import SUPPORT, stream_of
from h2hub.finance.totals import unmet_as_lost_sales
from h2hub.hub.hub import Hub


class Unit(NamedTuple):
    """A kind of equipment."""

    size: float
    cost: Cost
    parts: np.ndarray | None = None
    """What is renewed in each year, where that does not go by the calendar."""


@dataclass(frozen=True)
class Project:
    """One life, or many if the figures in `years` have a row for each."""

    finance: Finance
    hub: Hub
    units: Mapping[str, Unit]
    years: Year
    penalty: bool = False
    """Whether the price of purchases only stands for unmet demand."""

    def on(self, years: Year) -> "Project":
        """The same plant with these accounts of the model."""
        unpaid = self.penalty and not self.finance.penalty_is_paid
        return replace(self, years=unmet_as_lost_sales(years, self.hub) if unpaid else years)

    @property
    def not_made_kg(self) -> Any:
        """Of the demand: what is bought, or not met."""
        return self.years["bought_kg"] + self.years.get("unmet_kg", 0)

    @property
    def not_made_share(self) -> float:
        """The same, as a share of the life's demand."""
        demand = np.sum(self.years["demand_kg"] + self.years.get("unmet_kg", 0))
        return float(np.sum(self.not_made_kg) / demand) if demand else 0.0

    @cached_property
    def equipment(self) -> dict[str, np.ndarray]:
        """Each kind's lines of EQUIPMENT."""
        last = self.finance.life_years + 1 if np.ndim(self.years["cost"]) > 1 else None
        return {
            name: size * one_unit(cost, self.finance, parts)[:, :last]
            for name, (size, cost, parts) in self.units.items()
        }

    @cached_property
    def owned(self) -> CashFlows:
        """The equipment's cash flows."""
        return self._flows_of(np.sum(list(self.equipment.values()), axis=0))

    def _flows_of(self, lines: np.ndarray) -> CashFlows:
        return CashFlows(self.finance, dict(zip(EQUIPMENT, lines, strict=True)))

    @cached_property
    def flows(self) -> CashFlows:
        """Of the whole business."""
        return cash_flows(self.years, self.owned)

    def at_p90(self, scenarios: Year) -> "Project":
        """A life whose every year is the scenario with the cash before tax that nine in ten reach.
        `scenarios` are the accounts by scenario and year."""
        finance = self.finance
        untaxed = self.on(scenarios).flows.under(tax_rate=0)
        cash = untaxed.net()[:, finance.construction_years + 1 :]
        order, year = np.argsort(cash, axis=0, kind="stable"), np.arange(finance.life_years)
        below = np.cumsum(scenarios["probability"][:, 0][order], axis=0)
        chosen = order[np.argmax(below > 0.1 + 1e-9, axis=0), year]
        years = {n: np.broadcast_to(x, cash.shape)[chosen, year] for n, x in scenarios.items()}
        return self.on(years)

    @property
    def delivered_kg(self) -> Any:
        """The demand, less what a penalty stands for."""
        demand = self.years["demand_kg"]
        kg = demand - self.penalty * self.years["bought_kg"]
        return kg * (kg > 1e-9 * demand)

    @property
    def carbon_on_penalty(self) -> Any:
        """What the carbon credit lost on hydrogen that was never bought."""
        lost_t = self.years["co2_offset_t"] - self.years["co2_credited_t"]
        return self.penalty * lost_t * self.hub.carbon.price_per_t

    @cached_property
    def unsold(self) -> CashFlows:
        """Before the hydrogen's customers pay. A penalty is no money that is paid."""
        flows = self.flows.scaled(["vehicle_sales", *["hydrogen_purchases"] * self.penalty], 0)
        return flows.with_yearly(carbon_credit=self.carbon_on_penalty)

    def cost_per_kg(self, stream: str = "level") -> Any:
        """The price per kg delivered that pays for everything, tax included, after subsidies.
        Real, or nominal for the stream `fixed`."""
        return self.unsold.price_for(self.delivered_kg, stream)

    def cost_by_part(self) -> dict[str, float]:
        """The real cost per kg delivered, by equipment and line. Income is negative."""
        cost, kg = self.cost_per_kg(), self.delivered_kg
        level = self.owned.with_yearly(level=kg).per_year("level")
        paid = self.unsold.with_yearly(level=cost * kg)
        parts = {
            name: self._flows_of(own).per_year(*EQUIPMENT) for name, own in self.equipment.items()
        }
        last = ["grant", *SUPPORT, "tax"]
        lines = [*(x for x in self.unsold.lines if x not in (*EQUIPMENT, *last)), *last]
        parts |= {line: paid.per_year(line) for line in lines}
        return {name: -x / level for name, x in parts.items() if abs(x) > 1e-9 * level}

    def tornado(self, share: float) -> dict[str, tuple[float, float]]:
        """The cost per kg with each price, cost or rate lower and higher, the schedule held."""
        flows, finance, moved = self.unsold, self.finance, {}
        factors = 1 - share, 1 + share
        for name, own in self.equipment.items():
            capital = dict(zip(EQUIPMENT, own, strict=True)) | {"upkeep": 0}
            moved[f"{name}_capital"] = [
                replace(
                    flows,
                    lines={n: x + (f - 1) * capital.get(n, 0) for n, x in flows.lines.items()},
                )
                for f in factors
            ]
        for stream in dict.fromkeys(map(stream_of, flows.lines)):
            if stream not in ("outlay", "replacements"):
                lines = [line for line in flows.lines if stream_of(line) == stream]
                moved[stream] = [flows.scaled(lines, f) for f in factors]
        for key in ("discount_rate", "tax_rate", "inflation", "grant_share", "grant"):
            most = 0.9 if key == "tax_rate" else np.inf
            moved[key] = [
                flows.under(**{key: min(f * getattr(finance, key), most)}) for f in factors
            ]
        kg = self.delivered_kg
        return {
            name: (low.price_for(kg), high.price_for(kg)) for name, (low, high) in moved.items()
        }

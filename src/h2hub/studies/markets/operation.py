"""A schedule with its operation in every scenario, and what that costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from h2hub.optimize.robust import worst_case
from h2hub.studies.markets.case import Case
from h2hub.studies.markets.plant import DUMPED, GAS, LOADS, POWER, SLACKS


def rows_of(variable: Any, steps: int) -> np.ndarray:
    """A solved variable's values, with a column for each step."""
    return np.array([var.value for var in variable.values()], float).reshape(-1, steps)


@dataclass(frozen=True)
class Steps:
    """Rows in the order of the plant's flows, its stores and SLACKS; a column for each step."""

    flow: np.ndarray
    level: np.ndarray
    """At the step's end."""
    slack: np.ndarray


@dataclass(frozen=True)
class Operation:
    """A day-ahead plan, and what the hub then does in each scenario."""

    case: Case
    on: np.ndarray
    plan: Steps
    actual: Steps
    """With the scenario as a first axis."""
    steering: float = 0.0
    """The charges in the solve's objective that nobody pays."""

    @classmethod
    def of(cls, case: Case, models: Sequence[Any]) -> "Operation":
        """Read it from the scenarios' solved models."""
        hours, slots = len(case.hours), len(case.regulation_price)
        parts = "flow", "level", "slack"
        plan = [rows_of(models[0].day_ahead.component(part), hours) for part in parts]
        actual = ([rows_of(m.real_time.component(part), slots) for m in models] for part in parts)
        on = rows_of(models[0].on, hours).round().astype(int)
        # The flows fix only the difference of what is unserved and dumped, and a scenario's model
        # may pad both where its own slack pays for them.
        for load in LOADS:
            both = [SLACKS.index((load, kind)) for kind in ("unserved", "dumped")]
            plan[2][both] -= plan[2][both].min(axis=0)
        steering = float(case.probability @ [pyo.value(model.steering) for model in models])
        return cls(case, on, Steps(*plan), Steps(*map(np.array, actual)), steering)

    @property
    def regulation(self) -> np.ndarray:
        """Scenario x flow x slot. Up is positive."""
        return self.actual.flow - self.case.by_slot(self.plan.flow)

    @property
    def expected_flow(self) -> np.ndarray:
        """Flow x hour, in real time."""
        return self.case.by_hour(np.tensordot(self.case.probability, self.actual.flow, 1))

    @property
    def slack(self) -> np.ndarray:
        """Scenario x slack x hour: what happened."""
        return self.case.by_hour(self.actual.slack)

    def trading_gain(self, regulation_price: np.ndarray) -> float:
        """What the expected regulation saves against buying the same power a day ahead."""
        case = self.case
        spread = case.by_slot(case.day_ahead_price) - regulation_price
        return float(case.probability @ self.regulation[:, POWER] @ spread) / case.per_hour

    def costs(self, regulation_price: np.ndarray | None = None) -> dict[str, float]:
        """Expected over the scenarios, at the expected regulation price unless one is given."""
        case = self.case
        price = case.regulation_price if regulation_price is None else regulation_price
        energy = np.tensordot(case.probability, self.regulation, 1) / case.per_hour
        costs = {
            "day_ahead_electricity": float(case.day_ahead_price @ self.plan.flow[POWER]),
            "day_ahead_gas": float(case.gas_price @ self.plan.flow[GAS]),
            "regulation_electricity": float(price @ energy[POWER]),
            "regulation_gas": float(case.by_slot(case.gas_price) @ energy[GAS]),
            "penalties": float(case.probability @ self.slack.sum(axis=2) @ case.penalties),
        }
        allowed = 0 if case.allowance is None else case.allowance
        unreal = (self.plan.slack - allowed - self.slack).round(9).clip(0).sum(axis=2)[:, DUMPED]
        if unreal.any():
            costs["planned_dumping"] = float(case.probability @ unreal @ case.penalties[DUMPED])
        if fee := case.hub.connection.imbalance_cost_per_mwh:
            mwh = np.abs(self.regulation[:, POWER]).sum(axis=1) / case.per_hour
            costs["imbalance"] = float(fee * case.probability @ mwh)
        return costs

    def price_risk(self, budget_hours: float) -> float:
        """What the worst prices within the budget add."""
        case = self.case
        swings, budget = case.swing_per_mw * self.regulation[:, POWER], budget_hours * case.per_hour
        if case.hub.adversary == "on_average":
            return worst_case(case.probability @ swings, budget)
        return float(case.probability @ [worst_case(own, budget) for own in swings])

    def cost(self, budget_hours: float) -> float:
        """The expected cost at the worst prices within the budget."""
        return sum(self.costs().values()) + self.price_risk(budget_hours)

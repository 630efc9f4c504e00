"""What knowing the future, and planning for not knowing it, are worth: WS, EV, EEV, VSS, EVPI."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from h2hub.config.solver import Risk
from h2hub.errors import InfeasibleError, SolveError
from h2hub.optimize.risk import measure
from h2hub.optimize.solution import Solution


class TwoStage(Protocol):
    """All costs are under the problem's own risk measure, so that WS <= RP <= EEV holds."""

    def solve(self) -> Solution:
        """The stochastic solution."""

    def cost_of(self, design: Any) -> float:
        """With the first stage fixed. Raises InfeasibleError, naming the cause."""

    def wait_and_see(self, start: Any) -> Solution:
        """With a first stage for each scenario. `start` is feasible in all of them."""

    def mean_value(self) -> "TwoStage":
        """The problem on the mean scenario."""


@dataclass(frozen=True)
class Values:
    """The solves beside the stochastic solution."""

    ws: Solution | None
    ev: Solution | None
    eev: float | None
    reasons: dict[str, str]
    """Why a figure is missing."""

    def figures(self, cost: float) -> dict[str, float | None]:
        """For a summary. `cost` is that of the stochastic solution."""
        ws, ev, eev = self.ws, self.ev, self.eev
        return {
            "rp": cost,
            # The chosen design is open to every scenario, so WS is never above RP.
            "ws": min(ws.cost, cost) if ws else None,
            "ev": ev.cost if ev else None,
            "eev": eev,
            "vss": None if eev is None else eev - cost,
            "evpi": max(cost - ws.cost, 0.0) if ws else None,
        }


def values_of(problem: TwoStage, rp: Solution) -> Values:
    """A solve that fails here leaves its figures out, and the design stands."""
    ws = ev = eev = None
    reasons: dict[str, str] = {}
    try:
        ws = problem.wait_and_see(rp.design)
    except SolveError as error:
        reasons |= dict.fromkeys(("ws", "evpi"), str(error))
    try:
        ev = problem.mean_value().solve()
        eev = rp.cost if np.array_equal(ev.design, rp.design) else problem.cost_of(ev.design)
    except SolveError as error:
        reason = str(error)
        if isinstance(error, InfeasibleError):
            reason = f"The mean-value {'design' if ev else 'problem'} is infeasible. {reason}"
        reasons |= dict.fromkeys(("eev", "vss") if ev else ("ev", "eev", "vss"), reason)
    slack = 1e-6 * abs(rp.cost) + 0.01
    too_high = ws is not None and ws.lower_bound > rp.cost + slack
    if too_high or (eev is not None and eev < rp.lower_bound - slack):
        raise SolveError(
            "The solves contradict WS <= RP <= EEV. Look for settings or data of extreme size."
        )
    return Values(ws, ev, eev, reasons)


def combine(alone: list[Solution], probability: np.ndarray, risk: Risk) -> Solution:
    """The wait-and-see solution from those of the scenarios."""
    cost = measure(np.array([solution.cost for solution in alone]), probability, risk)
    bounds = np.array([solution.lower_bound for solution in alone])
    bound = measure(bounds, probability, risk) if np.isfinite(bounds).all() else -np.inf
    status = next((s.status for s in alone if s.status != "optimal"), "optimal")
    return Solution(np.array([solution.design for solution in alone]), cost, bound, status)

"""Solve one region for many values of its parameters, on a model that is built once.

Nearly all the cost is the base load's, which no decision changes. So the gap is measured on the
net benefit: the cost without vehicles, less the cost with them.
"""

import math
from dataclasses import dataclass

from h2hub.errors import OutOfTimeError
from h2hub.studies.transition.case import Case
from h2hub.studies.transition.optimiser import Found, Goal, Optimiser
from h2hub.studies.transition.plan import Plan

# A gap on a net benefit of nothing has no meaning. Below this share of the cost, it is on that.
SMALLEST_BENEFIT = 1e-4
_NOISE = 1e-10


@dataclass(frozen=True)
class Result:
    case: Case
    plan: Plan
    cost: float
    lower_bound: float
    without_vehicles: Plan
    gap: float
    """The cost less its bound, over the net benefit."""
    status: str

    @property
    def cost_without_vehicles(self) -> float:
        return self.without_vehicles.cost(self.case)

    @property
    def net_benefit(self) -> float:
        return self.cost_without_vehicles - self.cost

    @property
    def unproven(self) -> float:
        """The most that a better plan could save."""
        return max(self.cost - self.lower_bound, 0.0)


class Planner:
    """Later cases may differ from the first in what `model.rates` holds, and in nothing else."""

    def __init__(self, case: Case, robust: bool = False):
        self._optimiser, self._robust = Optimiser(case, robust), robust
        self._idle: dict[tuple[bytes, float, float], Found] = {}

    def compare(self, case: Case, like: Plan | None = None) -> Result:
        """To the wider gap of a sweep. `like` is a plan whose trucks are worth trying."""
        settings = case.settings
        return self._solve(case, settings.comparison_gap, settings.comparison_seconds, like)

    def solve(self, case: Case) -> Result:
        return self._solve(case, case.settings.plan_gap, math.inf, None)

    def _solve(self, case: Case, gap: float, seconds: float, like: Plan | None) -> Result:
        assert self._robust or not case.budget
        key = (case.energy_rate.tobytes(), case.settings.carbon.plants_per_t, case.budget)
        idle = self._idle.get(key) or self._optimiser.optimum(
            Goal(case, lambda _: math.inf, math.inf, vehicles=False)
        )
        if idle.plan is None:
            raise OutOfTimeError(
                f"The time limit of {case.settings.time_limit_seconds:g} s ran out before the "
                "grid was dispatched. Raise transition.time_limit_seconds, or lower loss_blocks."
            )
        without, size = idle.plan, abs(idle.plan.cost(case))

        def benefit(cost: float) -> float:
            return max(idle.bound - cost, SMALLEST_BENEFIT * size, 1.0)

        def tolerance(cost: float) -> float:
            return max(gap * benefit(cost), _NOISE * size, 1e-3)

        def cheaper(one: Plan, other: Plan | None) -> Plan:
            return min(one, other or one, key=lambda plan: plan.cost(case))

        found = self._optimiser.optimum(Goal(case, tolerance, seconds, like=like))
        plan = cheaper(without, found.plan)
        # The net benefit is known only as well as both costs are.
        allowed = tolerance(plan.cost(case))
        if without.cost(case) - idle.bound > allowed and not idle.timed_out:
            closer = self._optimiser.optimum(Goal(case, lambda _: allowed, seconds, vehicles=False))
            without = cheaper(without, closer.plan)
            idle = Found(without, max(idle.bound, closer.bound), closer.timed_out)
        self._idle[key], plan = idle, cheaper(without, plan)

        cost = plan.cost(case)
        bound = min(found.bound, cost)
        unproven = max(cost - bound, without.cost(case) - idle.bound)
        status = "time_limit" if found.timed_out or idle.timed_out else "gap_not_closed"
        if unproven <= tolerance(cost) * (1 + 1e-6):
            status = "optimal"
        return Result(case, plan, cost, bound, without, unproven / benefit(cost), status)

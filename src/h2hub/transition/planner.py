"""Solve one region for many values of its parameters, on a model that is built once."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from h2hub.errors import InfeasibleError, OutOfTimeError, SolveError
from h2hub.transition import grid, search
from h2hub.transition.case import Case
from h2hub.transition.model import build_model, set_rates
from h2hub.transition.plan import Plan
from h2hub.transition.program import Point, Program
from h2hub.transition.region import Moment

# A gap on a net benefit of nothing has no meaning. Below this share of the cost, it is on that.
SMALLEST_BENEFIT = 1e-4
_NOISE = 1e-10
Faults = tuple[frozenset[Moment], frozenset[Moment]]
_NO_FAULTS: Faults = (frozenset(), frozenset())


@dataclass(frozen=True)
class Result:
    case: Case
    plan: Plan
    cost: float
    lower_bound: float
    cost_without_vehicles: float
    gap: float
    """The cost less its bound, over the net benefit."""
    status: str

    @property
    def net_benefit(self) -> float:
        return self.cost_without_vehicles - self.cost

    @property
    def unproven(self) -> float:
        """The most that a better plan could save."""
        return max(self.cost - self.lower_bound, 0.0)


@dataclass(frozen=True)
class _Found:
    plan: Plan | None
    bound: float
    timed_out: bool


class Planner:
    """Later cases may differ from the first in what `model.rates` holds, and in nothing else."""

    def __init__(self, case: Case, robust: bool = False):
        self._first, self._robust = case, robust
        self._plain = self._strict = Program(build_model(case, robust))
        self._faults = _NO_FAULTS
        self._idle: dict[tuple[bytes, float, float], _Found] = {}

    def solve(self, case: Case, gap: float, like: Plan | None = None) -> Result:
        """`like` is a plan whose trucks are worth trying."""
        assert self._robust or not case.budget
        idle = self._without_vehicles(case, gap)
        if idle.plan is None:
            raise OutOfTimeError(
                f"The time limit of {case.settings.time_limit_seconds:g} s ran out before the "
                "grid was dispatched. Raise transition.time_limit_seconds, or lower loss_blocks."
            )
        before = idle.plan.cost(case)

        def benefit(cost: float) -> float:
            return max(idle.bound - cost, SMALLEST_BENEFIT * abs(before), 1.0)

        def tolerance(cost: float) -> float:
            return max(gap * benefit(cost), _NOISE * abs(before), 1e-3)

        found = self._optimum(case, tolerance, like)
        plan = min(found.plan or idle.plan, idle.plan, key=lambda plan: plan.cost(case))
        cost = plan.cost(case)
        bound = min(found.bound, cost)
        # The net benefit is known only as well as both costs are.
        proven = max(cost - bound, before - idle.bound) <= tolerance(cost) * (1 + 1e-6)
        stopped = "time_limit" if found.timed_out or idle.timed_out else "gap_not_closed"
        reached = max(cost - bound, before - idle.bound) / benefit(cost)
        return Result(case, plan, cost, bound, before, reached, "optimal" if proven else stopped)

    def _without_vehicles(self, case: Case, gap: float) -> _Found:
        key = (case.energy_rate.tobytes(), case.settings.carbon.plants_per_t, case.budget)
        if key not in self._idle:
            share = max(min(gap, case.settings.gap) * SMALLEST_BENEFIT, _NOISE)
            self._idle[key] = self._optimum(case, lambda cost: share * abs(cost), build=False)
        return self._idle[key]

    def _optimum(
        self,
        case: Case,
        tolerance: Callable[[float], float],
        like: Plan | None = None,
        build: bool = True,
    ) -> _Found:
        """Binaries against invented losses and two-way trade are added where a solution needs
        them. Each model is a relaxation of the whole, so its bound holds."""
        deadline = time.monotonic() + case.settings.time_limit_seconds
        program, bound = self._plain, -math.inf
        while True:
            model, bounds = program.model, program.bounds.copy()
            set_rates(model, case)
            program.refresh()
            if not build:
                bounds[1, program.places([*model.capacity.values(), *model.trucks.values()])] = 0
            point = program.relaxed(bounds, deadline)
            if math.isfinite(point.cost) and self._new_faults(program, point, case) == _NO_FAULTS:
                point = search.minimise(
                    program,
                    bounds,
                    point,
                    _starts(program, bounds, point.values, like),
                    lambda cost, unit=model.unit: tolerance(cost * unit) / unit,  # type: ignore[misc]
                    deadline,
                )
            if point.bound == math.inf:
                raise InfeasibleError("The grid cannot be balanced, even without vehicles.")
            bound = max(bound, point.bound * model.unit)
            if math.isinf(point.cost):
                if not point.timed_out:
                    raise SolveError("HiGHS found no whole plan. Look for data of extreme size.")
                return _Found(None, bound, True)
            faults = self._new_faults(program, point, case)
            if faults == _NO_FAULTS:
                return _Found(Plan.of(model, case), bound, point.timed_out)
            faults = (self._faults[0] | faults[0], self._faults[1] | faults[1])
            if faults != self._faults:
                self._faults = faults
                self._strict = Program(build_model(self._first, self._robust, *faults))
            program = self._strict

    def _new_faults(self, program: Program, point: Point, case: Case) -> Faults:
        """Loads the point, and finds what is unphysical where no binaries forbid it yet."""
        program.load(point.values)
        ordered, one_way = _NO_FAULTS if program is self._plain else self._faults
        blocks = program.model.grid.items()
        return (
            frozenset(at for at, b in blocks if at not in ordered and grid.invents_losses(b, case)),
            frozenset(at for at, b in blocks if at not in one_way and grid.trades_both_ways(b)),
        )


def _starts(
    program: Program, bounds: np.ndarray, relaxed: np.ndarray, like: Plan | None
) -> list[np.ndarray]:
    """Trucks rounded either way from the relaxation, and those of a known plan."""
    trucks, near, same = program.places(program.model.trucks.values()), bounds.copy(), bounds.copy()
    near[:, trucks] = np.floor(relaxed[trucks] + 1e-6), np.ceil(relaxed[trucks] - 1e-6)
    if like is None:
        return [near]
    same[:, trucks] = like.trucks.ravel()
    return [same, near]

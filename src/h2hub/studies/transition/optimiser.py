"""Find the best plan in which no loss is invented and no zone trades both ways at once.

Both take binaries, which matter only where wasting power pays. So the plain model comes first.
If its solution is unphysical, a surcharge on the waste gives a plan that is not, and binaries in
the periods at fault then improve it or prove it. Each model relaxes the whole, so its bound holds.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from h2hub.errors import InfeasibleError
from h2hub.optimize.highs import Point
from h2hub.studies.transition import grid, search
from h2hub.studies.transition.case import Case
from h2hub.studies.transition.model import build_model, set_rates
from h2hub.studies.transition.plan import Plan
from h2hub.studies.transition.program import Program
from h2hub.studies.transition.region import Moment

# As shares of the period's largest price.
_SURCHARGES = (1e-6, 0.1, 0.3, 1, 3, 10, 100, 1e4)


@dataclass(frozen=True)
class Faults:
    losses: frozenset[Moment] = frozenset()
    trade: frozenset[Moment] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.losses or self.trade)

    def __or__(self, other: "Faults") -> "Faults":
        return Faults(self.losses | other.losses, self.trade | other.trade)


@dataclass(frozen=True)
class Goal:
    case: Case
    tolerance: Callable[[float], float]
    """The gap allowed at a cost, in money."""
    branching_seconds: float
    vehicles: bool = True
    like: Plan | None = None
    """A plan whose trucks are worth trying."""


@dataclass(frozen=True)
class Found:
    plan: Plan | None
    bound: float
    timed_out: bool


class Optimiser:
    def __init__(self, case: Case, robust: bool):
        self._first, self._robust = case, robust
        self._plain = self._strict = Program(build_model(case, robust))
        self._forbidden = Faults()

    def optimum(self, goal: Goal) -> Found:
        case, unit = goal.case, self._plain.model.unit
        deadline = time.monotonic() + case.settings.time_limit_seconds
        program, bound, best = self._plain, -math.inf, None
        while True:
            bounds = _prepare(program, goal)
            point = program.relaxed(bounds, deadline)
            if not (faults := self._faults(program, point, case)):
                point = search.minimise(
                    program,
                    bounds,
                    point,
                    _starts(program, bounds, point, goal.like, best),
                    lambda cost: goal.tolerance(cost * unit) / unit,
                    deadline,
                    goal.branching_seconds,
                )
                faults = self._faults(program, point, case)
            if point.bound == math.inf and best is None:
                raise InfeasibleError("The grid cannot be balanced, even without vehicles.")
            bound = max(bound, point.bound * unit)
            if not faults:
                plans = [best] if best else []
                plans += [Plan.of(program.model, case)] if math.isfinite(point.cost) else []
                best = min(plans, key=lambda plan: plan.cost(case), default=None)
                return Found(best, bound, point.timed_out)
            if program is self._plain:
                best = self._with_surcharge(goal, bounds, faults, deadline)
                if best and best.cost(case) - bound <= goal.tolerance(best.cost(case)):
                    return Found(best, bound, False)
            if (faults := faults | self._forbidden) != self._forbidden:
                model = build_model(self._first, self._robust, faults.losses, faults.trade)
                self._strict, self._forbidden = Program(model), faults
            program = self._strict

    def _with_surcharge(
        self, goal: Goal, bounds: np.ndarray, faults: Faults, deadline: float
    ) -> Plan | None:
        program, case = self._plain, goal.case
        model = program.model
        price = np.abs(case.region.price_per_mwh).max(axis=2) + case.settings.carbon.plants_per_t
        price += case.settings.curtailment_cost_per_mwh or 0
        scale = np.maximum(price * case.present_hours / model.unit, 1)
        shares = list(_SURCHARGES)
        while shares:
            extra = np.zeros(len(program.columns))
            for moments, name in ((faults.losses, "loss"), (faults.trade, "imported")):
                for at in moments:
                    extra[program.places(model.grid[at].component(name).values())] = scale[at]
            program.refresh(shares[0] * extra)
            point = program.relaxed(bounds, deadline)
            if not (left := self._faults(program, point, case)):
                starts = _starts(program, bounds, point, goal.like, None)
                point = search.best_dive(program, starts, deadline)
                if not (left := self._faults(program, point, case)):
                    return Plan.of(model, case) if math.isfinite(point.cost) else None
            if (faults | left) == faults:
                del shares[0]
            faults |= left
        return None

    def _faults(self, program: Program, point: Point, case: Case) -> Faults:
        """Loads the point, and finds what is unphysical where no binaries forbid it yet."""
        if math.isinf(point.cost):
            return Faults()
        program.load(point.values)
        known = Faults() if program is self._plain else self._forbidden
        blocks = list(program.model.grid.items())
        return Faults(
            frozenset(at for at, b in blocks if grid.invents_losses(b, case)) - known.losses,
            frozenset(at for at, b in blocks if grid.trades_both_ways(b)) - known.trade,
        )


def _prepare(program: Program, goal: Goal) -> np.ndarray:
    """Set the case's rates, and return the bounds of the columns."""
    model, bounds = program.model, program.bounds.copy()
    set_rates(model, goal.case)
    program.refresh()
    if not goal.vehicles:
        bounds[1, program.places([*model.capacity.values(), *model.trucks.values()])] = 0
    return bounds


def _starts(
    program: Program, bounds: np.ndarray, relaxed: Point, like: Plan | None, physical: Plan | None
) -> list[np.ndarray]:
    """Bounds to dive within: the integers of a physical plan if there is one. Otherwise the trucks
    of a like plan, and trucks rounded either way from the relaxation."""
    if math.isinf(relaxed.cost):
        return []
    trucks, near, same = program.places(program.model.trucks.values()), bounds.copy(), bounds.copy()
    if physical:
        same[:, trucks] = physical.trucks.ravel()
        for at, block in program.model.grid.items():
            pairs = grid.binaries_for(block, physical.flow_mw[at], physical.import_mw[at])
            same[:, program.places(var for var, _ in pairs)] = [value for _, value in pairs]
        # The surcharge shuts out imports that pay, so the direction of trade is tried afresh too.
        ways = (getattr(block, "importing", {}) for block in program.model.grid.values())
        free, freed = program.places(var for way in ways for var in way.values()), same.copy()
        freed[:, free] = bounds[:, free]
        return [same, freed] if len(free) else [same]
    counts = relaxed.values[trucks]
    near[:, trucks] = np.floor(counts + 1e-6), np.ceil(counts - 1e-6)
    if like is None:
        return [near]
    same[:, trucks] = like.trucks.ravel()
    return [same, near]

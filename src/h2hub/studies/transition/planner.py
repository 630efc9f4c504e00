"""Solve one region for many values of its parameters, on a model that is built once.

Fictitious losses and trade both ways at once take binaries to forbid, which matter only where
wasting power pays. So the relaxed model comes first. If its solution is unphysical, a penalty on
the waste gives a plan that is not, and binaries in the periods at fault improve it or prove it.

Nearly all the cost is the base load's, which no decision changes. So the gap is measured on the
net benefit: the cost without vehicles, less the cost with them.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from h2hub.errors import InfeasibleError, OutOfTimeError
from h2hub.optimize.highs import Point
from h2hub.studies.transition import grid, search
from h2hub.studies.transition.case import Case, Snapshot
from h2hub.studies.transition.model import Plan, build_model, set_rates
from h2hub.studies.transition.search import Program

# A gap on a net benefit of nothing has no meaning. Below this share of the cost, it is on that.
SMALLEST_BENEFIT = 1e-4
NOISE = 1e-10
# A price of CO2 that only settles ties, as a share of the largest price of power.
_TIE_BREAK = 1e-5
# As shares of the period's largest price.
_PENALTIES = (1e-6, 0.1, 0.3, 1, 3, 10, 100, 1e4)


@dataclass(frozen=True)
class Violations:
    """The snapshots in which a solution is unphysical."""

    losses: frozenset[Snapshot] = frozenset()
    trade: frozenset[Snapshot] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.losses or self.trade)

    def __or__(self, other: "Violations") -> "Violations":
        return Violations(self.losses | other.losses, self.trade | other.trade)


@dataclass(frozen=True)
class Problem:
    """A case to solve, and when to stop."""

    case: Case
    tolerance: Callable[[float], float]
    """The gap allowed at a cost, in money."""
    branching_seconds: float
    vehicles: bool = True
    fixed: Plan | None = None
    """A plan of which only the dispatch may change."""
    warm_start: Plan | None = None
    """A plan whose trucks are worth trying."""


@dataclass(frozen=True)
class Incumbent:
    """The best plan found, and a lower bound on the cost."""

    plan: Plan | None
    bound: float
    timed_out: bool


class Optimiser:
    """Holds the relaxed model, and one with the binaries that solutions have needed so far."""

    def __init__(self, case: Case, robust: bool):
        self._first, self._robust = case, robust
        self._relaxed = self._strict = Program(build_model(case, robust))
        self._forbidden = Violations()

    def optimum(self, problem: Problem) -> Incumbent:
        """The best physical plan, within the problem's tolerance or time."""
        case, unit = problem.case, self._relaxed.model.unit
        deadline = time.monotonic() + case.settings.time_limit_seconds
        program, bound, best = self._relaxed, -math.inf, None
        while True:
            bounds = _prepare(program, problem)
            point = program.relaxed(bounds, deadline)
            if not (violated := self._violations(program, point, case)):
                point = search.minimise(
                    program,
                    bounds,
                    point,
                    _starts(program, bounds, point, problem.warm_start, best),
                    lambda cost: problem.tolerance(cost * unit) / unit,
                    deadline,
                    problem.branching_seconds,
                )
                violated = self._violations(program, point, case)
            if point.bound == math.inf and best is None:
                raise InfeasibleError("The grid cannot be balanced, even without vehicles.")
            bound = max(bound, point.bound * unit)
            if not violated:
                plans = [best] if best else []
                plans += [Plan.of(program.model, case)] if math.isfinite(point.cost) else []
                best = min(plans, key=lambda plan: plan.cost(case), default=None)
                return Incumbent(best, bound, point.timed_out)
            if program is self._relaxed:
                best = self._with_penalty(problem, bounds, violated, deadline)
                if best and best.cost(case) - bound <= problem.tolerance(best.cost(case)):
                    return Incumbent(best, bound, False)
            if (violated := violated | self._forbidden) != self._forbidden:
                model = build_model(self._first, self._robust, violated.losses, violated.trade)
                self._strict, self._forbidden = Program(model), violated
            program = self._strict

    def _with_penalty(
        self, problem: Problem, bounds: np.ndarray, violated: Violations, deadline: float
    ) -> Plan | None:
        program, case = self._relaxed, problem.case
        model = program.model
        price = np.abs(case.region.price_per_mwh).max(axis=2) + case.settings.carbon.plants_per_t
        price += case.settings.curtailment_cost_per_mwh or 0
        scale = np.maximum(price * case.present_hours / model.unit, 1)
        shares = list(_PENALTIES)
        while shares:
            extra = np.zeros(len(program.columns))
            for snapshots, name in ((violated.losses, "loss"), (violated.trade, "imported")):
                for at in snapshots:
                    extra[program.indices(model.grid[at].component(name).values())] = scale[at]
            program.refresh(shares[0] * extra)
            point = program.relaxed(bounds, deadline)
            if not (left := self._violations(program, point, case)):
                starts = _starts(program, bounds, point, problem.warm_start, None)
                point = search.best_dive(program, starts, deadline)
                if not (left := self._violations(program, point, case)):
                    return Plan.of(model, case) if math.isfinite(point.cost) else None
            if (violated | left) == violated:
                del shares[0]
            violated |= left
        return None

    def _violations(self, program: Program, point: Point, case: Case) -> Violations:
        """Loads the point, and finds what is unphysical where no binaries forbid it yet."""
        if math.isinf(point.cost):
            return Violations()
        program.load(point.values)
        known = Violations() if program is self._relaxed else self._forbidden
        blocks = list(program.model.grid.items())
        return Violations(
            frozenset(at for at, b in blocks if grid.has_fictitious_losses(b, case)) - known.losses,
            frozenset(at for at, b in blocks if grid.trades_both_ways(b)) - known.trade,
        )


def _prepare(program: Program, problem: Problem) -> np.ndarray:
    """Set the case's rates, and return the bounds of the columns."""
    model, bounds = program.model, program.bounds.copy()
    set_rates(model, problem.case)
    program.refresh()
    if not problem.vehicles:
        bounds[1, program.indices([*model.capacity.values(), *model.trucks.values()])] = 0
    if plan := problem.fixed:
        bounds[:, program.indices(model.capacity.values())] = plan.capacity_mw.ravel()
        bounds[:, program.indices(model.trucks.values())] = plan.trucks.ravel()
        if len(model.unused):
            unused = np.maximum(plan.capacity_mw[:, None] - plan.running_mw, 0)
            bounds[:, program.indices(model.unused.values())] = unused.ravel()
    return bounds


def _starts(
    program: Program,
    bounds: np.ndarray,
    relaxed: Point,
    warm_start: Plan | None,
    physical: Plan | None,
) -> list[np.ndarray]:
    """Bounds to dive within: the integers of a physical plan if there is one. Otherwise the trucks
    of a similar plan, and trucks rounded either way from the relaxation."""
    if math.isinf(relaxed.cost):
        return []
    trucks = program.indices(program.model.trucks.values())
    near, same = bounds.copy(), bounds.copy()
    if physical:
        same[:, trucks] = physical.trucks.ravel()
        for at, block in program.model.grid.items():
            pairs = grid.binaries_for(block, physical.flow_mw[at], physical.import_mw[at])
            same[:, program.indices(var for var, _ in pairs)] = [value for _, value in pairs]
        # The penalty shuts out imports that pay, so the direction of trade is tried afresh too.
        ways = (getattr(block, "importing", {}) for block in program.model.grid.values())
        free, freed = program.indices(var for way in ways for var in way.values()), same.copy()
        freed[:, free] = bounds[:, free]
        return [same, freed] if len(free) else [same]
    counts = relaxed.values[trucks]
    near[:, trucks] = np.floor(counts + 1e-6), np.ceil(counts - 1e-6)
    if warm_start is None:
        return [near]
    same[:, trucks] = warm_start.trucks.ravel()
    return [same, near]


@dataclass(frozen=True)
class Result:
    """A plan, how well it is proven, and the dispatch without vehicles."""

    case: Case
    plan: Plan
    cost: float
    lower_bound: float
    without_vehicles: Plan
    gap: float
    """The cost less its bound, over the net benefit."""
    status: str
    tolerance: float
    """The gap that was allowed, in money."""

    @property
    def cost_without_vehicles(self) -> float:
        """The cost of serving the base load alone."""
        return self.without_vehicles.cost(self.case)

    @property
    def net_benefit(self) -> float:
        """The cost without vehicles, less the cost with them."""
        return self.cost_without_vehicles - self.cost

    @property
    def co2_added_t(self) -> np.ndarray:
        """What the power plants emit beyond what they would without vehicles, by year."""
        return self.plan.co2_t(self.case) - self.without_vehicles.co2_t(self.case)

    @property
    def co2_saved_t(self) -> np.ndarray:
        """What the petrol vehicles that are replaced would emit, by year."""
        return self.plan.vehicles(self.case).sum(axis=1) * self.case.co2_t_per_vehicle

    @property
    def imports_added_mwh(self) -> np.ndarray:
        """Imports less exports, beyond those without vehicles, by year."""
        own, base = (x.import_mw - x.export_mw for x in (self.plan, self.without_vehicles))
        return (own - base).sum(axis=2) @ np.array(self.case.region.hours_per_year)

    @property
    def absolute_gap(self) -> float:
        """The most that a better plan could save."""
        return max(self.cost - self.lower_bound, 0.0)


class Planner:
    """Later cases may differ from the first in what `model.rates` holds, and in nothing else."""

    def __init__(self, case: Case, robust: bool = False):
        self._optimiser, self._robust = Optimiser(case, robust), robust
        self._baselines: dict[tuple[bytes, float, float], Incumbent] = {}

    def compare(self, case: Case, warm_start: Plan | None = None) -> Result:
        """To the wider gap of a sweep. `warm_start` is a plan whose trucks are worth trying."""
        settings = case.settings
        return self._solve(case, settings.comparison_gap, settings.comparison_seconds, warm_start)

    def solve(self, case: Case) -> Result:
        """Solve to the plan's own gap."""
        return self._solve(case, case.settings.plan_gap, math.inf, None)

    def cleanest(self, result: Result) -> Result:
        """Where CO2 is free, many dispatches cost the same. This takes the one that emits least."""
        case = result.case
        if case.settings.carbon.plants_per_t:
            return result
        prices = np.abs(case.energy_rate / case.present_hours[:, :, None])
        priced = case.changed("carbon", plants_per_t=_TIE_BREAK * max(prices.max(), 1))

        def dispatched(plan: Plan) -> Plan:
            problem = Problem(priced, lambda _: math.inf, math.inf, fixed=plan)
            found, cost = self._optimiser.optimum(problem).plan, plan.cost(case)
            return found if found and found.cost(case) <= cost + NOISE * abs(cost) else plan

        plans = map(dispatched, (result.plan, result.without_vehicles))
        return replace(result, plan=next(plans), without_vehicles=next(plans))

    def _solve(self, case: Case, gap: float, seconds: float, warm_start: Plan | None) -> Result:
        assert self._robust or not case.budget
        prices = case.energy_rate.tobytes() + case.output_rate.tobytes()
        key = (prices, case.settings.carbon.plants_per_t, case.budget)
        baseline = self._baselines.get(key) or self._optimiser.optimum(
            Problem(case, lambda _: math.inf, math.inf, vehicles=False)
        )
        if baseline.plan is None:
            raise OutOfTimeError(
                f"The time limit of {case.settings.time_limit_seconds:g} s ran out before the "
                "grid was dispatched. Raise transition.time_limit_seconds, or lower loss_blocks."
            )
        without, size = baseline.plan, abs(baseline.plan.cost(case))

        def benefit(cost: float) -> float:
            return max(baseline.bound - cost, SMALLEST_BENEFIT * size, 1.0)

        def tolerance(cost: float) -> float:
            return max(gap * benefit(cost), NOISE * size, 1e-3)

        def cheaper(one: Plan, other: Plan | None) -> Plan:
            return min(one, other or one, key=lambda plan: plan.cost(case))

        found = self._optimiser.optimum(Problem(case, tolerance, seconds, warm_start=warm_start))
        plan = cheaper(without, found.plan)
        # The net benefit is known only as well as both costs are.
        allowed = tolerance(plan.cost(case))
        if without.cost(case) - baseline.bound > allowed and not baseline.timed_out:
            without_vehicles = Problem(case, lambda _: allowed, seconds, vehicles=False)
            closer = self._optimiser.optimum(without_vehicles)
            without = cheaper(without, closer.plan)
            baseline = Incumbent(without, max(baseline.bound, closer.bound), closer.timed_out)
        self._baselines[key], plan = baseline, cheaper(without, plan)

        cost = plan.cost(case)
        bound = min(found.bound, cost)
        unproven = max(cost - bound, without.cost(case) - baseline.bound)
        status = "time_limit" if found.timed_out or baseline.timed_out else "gap_not_closed"
        if unproven <= tolerance(cost) * (1 + 1e-6):
            status = "optimal"
        return Result(case, plan, cost, bound, without, unproven / benefit(cost), status, allowed)

"""The second stage as warm HiGHS LPs, compiled from the Pyomo model, whatever that holds."""

import hashlib
import threading
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.gc_manager import PauseGC
from scipy import sparse

from h2hub.errors import InfeasibleError
from h2hub.optimize.benders import StoppingTest
from h2hub.optimize.executor import Executor
from h2hub.optimize.highs import Highs, LinearProgram, Point, compile_model
from h2hub.optimize.multipliers import Priced, Trials
from h2hub.optimize.rolling import RollingHorizon
from h2hub.studies.sizing import model
from h2hub.studies.sizing.case import Case, Flows
from h2hub.studies.sizing.recourse import Operator, Recourse

# Compiled years kept for later solves, at about 6 MB each.
_MOST_KEPT = 256
_BUILDING = threading.Lock()  # Pyomo has global state.


@dataclass
class Subproblem:
    """The LP of a group of scenarios. Each has its own design columns, held by their bounds."""

    program: LinearProgram
    design: np.ndarray
    """Columns by scenario and size."""
    flows: np.ndarray
    """Columns by scenario, flow and hour."""
    hook_cost: Any
    """By scenario: a coefficient for each column, and a constant last."""
    row_names: np.ndarray
    """The limit that each row belongs to, if any."""
    hours: np.ndarray
    """Of each column; -1 where it has none."""
    basis: Any = None

    def read(self, case: Case, place: int, values: np.ndarray, hours: slice) -> Flows:
        """The flows of the scenario at `place` in the group, from the columns' values."""
        flows: Flows = dict(zip(case.flows, values[self.flows[place, :, hours]], strict=True))
        if case.sizing.hook.path:
            flows["hook_cost"] = float((self.hook_cost @ np.r_[values, 1])[place])
        return case.netted(flows)


def _compile(case: Case, scenario: int) -> Subproblem:
    """Each annual limit becomes one of the last rows."""
    m = model.build_model(case.take([scenario]), 0)
    m.annual_limit.deactivate()
    # Further objectives give further rows of coefficients. The last keeps every variable.
    every = pyo.quicksum(m.component_data_objects(pyo.Var))
    goals = dict(enumerate([m.cost, m.hook_cost, *m.limit_slack.values(), every]))
    m.goals = pyo.Objective(list(goals), rule=goals)
    try:
        program, form = compile_model(m)
    except InfeasibleConstraintException as error:
        raise InfeasibleError(f"In scenario {case.scenarios.names[scenario]}, {error}.") from None
    place = {id(variable): index for index, variable in enumerate(form.columns)}
    design = np.array([[place[id(x)] for x in m.design.values()]])
    flows = np.array([[[place[id(x)] for x in m.hourly[n]] for n in case.flows]])
    hours = np.full(len(place), -1)
    for variable in m.component_objects(pyo.Var):
        sets = list(variable.index_set().subsets()) if variable.is_indexed() else []
        for at in [at for at, own in enumerate(sets) if own is m.hours][:1]:
            for index, x in variable.items():
                hours[place[id(x)]] = index[at] if sets[1:] else index

    # A constraint from outside the components is a limit too, unless it is on the design alone.
    operated = abs(program.matrix) @ ~np.isin(np.arange(len(place)), design) > 0
    ours = {id(part) for part in m.parts.values()}
    rows = [row.constraint.parent_component() for row in form.rows]
    names = np.array([x.local_name for x in rows], object)
    inside = np.array([id(x.parent_block()) in ours for x in rows])
    names[~operated | inside & [not name.startswith("last_") for name in names]] = ""
    costs, offsets = form.c.tocsr(), form.c_offset
    limits = np.array([-offsets[2:-1], np.full(len(m.limit_slack), np.inf)])
    program = replace(
        program,
        matrix=sparse.vstack([program.matrix, costs[2:-1]], "csc"),
        row_bounds=np.c_[program.row_bounds, limits],
    )
    hook_cost = sparse.hstack([costs[[1]], [[offsets[1]]]], "csr")
    return Subproblem(program, design, flows, hook_cost, np.r_[names, list(m.limit_slack)], hours)


def _pool(parts: list[Subproblem], weights: np.ndarray, shared: list[str]) -> Subproblem:
    """One LP of the expected cost, in which the limits `shared` hold on average."""
    programs = [part.program for part in parts]
    first = np.cumsum([0] + [len(part.hours) for part in parts])
    names = np.concatenate([part.row_names for part in parts])
    weight = np.repeat(weights, [len(part.row_names) for part in parts])
    own, sides = ~np.isin(names, shared), np.hstack([p.row_bounds for p in programs])
    means = sparse.csr_array([weight * (names == name) for name in shared])
    matrix = sparse.block_diag([p.matrix for p in programs], "csr")
    program = LinearProgram(
        np.concatenate([w * p.cost for w, p in zip(weights, programs, strict=True)]),
        sparse.vstack([matrix[own], means @ matrix], "csc"),
        np.hstack([p.column_bounds for p in programs]),
        np.c_[sides[:, own], (means @ sides.T).T],
        float(weights @ [p.offset for p in programs]),
    )
    costs = sparse.block_diag([part.hook_cost[:, :-1] for part in parts])
    return Subproblem(
        program,
        np.concatenate([part.design + at for part, at in zip(parts, first, strict=False)]),
        np.concatenate([part.flows + at for part, at in zip(parts, first, strict=False)]),
        sparse.hstack([costs, sparse.vstack([part.hook_cost[:, -1:] for part in parts])], "csr"),
        np.r_[names[own], shared],
        np.concatenate([part.hours for part in parts]),
    )


def subproblem(case: Case, scenario: int) -> Subproblem:
    """A scenario's LP, compiled once."""
    key = hashlib.sha256(np.ascontiguousarray(case.scenarios.values[scenario]).data).digest()
    with _BUILDING, PauseGC():
        kept = case.cache.setdefault("subproblems", {})
        kept[key] = kept.pop(key) if key in kept else _compile(case, scenario)
        if len(kept) > _MOST_KEPT:
            del kept[next(iter(kept))]
        return kept[key]


class LpRecourse(Recourse):
    """Each scenario's LP starts from the basis that it last ended with."""

    route = "lp"

    def __init__(self, case: Case, executor: Executor, allowance: np.ndarray | None):
        super().__init__(case, executor, allowance)
        self._groups: dict[int, Subproblem] = {}
        self._last: tuple[Any, np.ndarray] = (None, np.empty(0))

    @classmethod
    def limits_of(cls, case: Case) -> dict[str, str]:
        """The components' annual limits, and then the constraints from elsewhere."""
        if "limits" not in case.cache:
            names = dict.fromkeys(subproblem(case, 0).row_names)
            where = f" of {case.sizing.hook.path}" if case.sizing.hook.path else ""
            limits, ends = super().limits_of(case), [f"last_{flow}" for flow in case.flows]
            others = [name for name in names if name not in ("", *limits, *ends)]
            case.cache["limits"] = limits | {x: f"the constraint {x}{where}" for x in others}
        return case.cache["limits"]

    def price(self, design: np.ndarray, gap: float, enough: StoppingTest | None = None) -> Priced:
        """Exactly, whatever the gap."""
        sizes, width = design.shape[-1], 2 + design.shape[-1] + len(self.limits)

        def one(group: int) -> np.ndarray:
            lp, program, highs, point = self._solve(design, group, self.allowance[group])
            held, at = lp.design.ravel(), self._held(design, group)
            if np.isinf(point.cost):
                constant, slope = highs.feasibility_cut(program, held, at)
                duals: Any = np.zeros(len(self.limits))
            else:
                slope, rows = highs.reduced_costs()[held], np.abs(highs.getSolution().row_dual)
                constant = point.cost - slope @ at
                duals = [np.mean(rows[lp.row_names == name].tolist() or 0) for name in self.limits]
            return np.r_[point.cost, constant, slope.reshape(-1, sizes).sum(axis=0), duals]

        found = self.executor.rows(
            lambda groups: np.reshape([one(g) for g in groups], (-1, width)), len(self.probability)
        )
        cost, cuts, duals = found[:, 0], found[:, 1 : 2 + sizes], found[:, 2 + sizes :]
        failed = np.isinf(cost)
        feasibility = {int(group): cuts[group].copy() for group in np.flatnonzero(failed)}
        cuts[failed] = np.r_[-np.inf, np.zeros(sizes)]
        return Priced(cost, cost, duals, cuts, feasibility)

    def trial(
        self, design: np.ndarray, groups: np.ndarray, multipliers: np.ndarray, cost_weight: float
    ) -> Trials:
        """For one group. The limits that hold in each scenario stay enforced."""
        lp, shared = self._group(0), [limit.name for limit in self.case.limits if limit.on_average]
        priced = np.isin(list(self.limits), shared)
        rows = [np.flatnonzero(lp.row_names == name)[0] for name in shared]
        matrix, least = lp.program.matrix.tocsr()[rows], lp.program.row_bounds[0, rows]
        prices, slack = multipliers[0, priced], np.zeros((1, len(priced)))
        cost = cost_weight * lp.program.cost - prices @ matrix
        _, program, highs, point = self._solve(design, 0, np.where(priced, np.inf, 0), cost)
        held, at = lp.design.ravel(), self._held(design, 0)
        if np.isinf(point.cost):
            cut = np.r_[highs.feasibility_cut(program, held, at)]
            return Trials(np.array([np.inf]), slack, np.array([np.inf]), cut[None])
        bound = point.cost + (cost_weight - 1) * program.offset + prices @ least
        slope, slack[0, priced] = highs.reduced_costs()[held], matrix @ point.values - least
        paid = lp.program.cost @ point.values + program.offset
        cut = np.r_[bound - slope @ at, slope]
        return Trials(np.array([paid]), slack, np.array([bound]), cut[None])

    def flows(self, design: np.ndarray, priced: Priced, scenario: int) -> Flows:
        """From a solve that starts at its optimal basis."""
        group, place = (0, scenario) if self.case.pooled else (scenario, 0)
        if self._last[0] != (key := (group, design.tobytes())):
            self._last = key, self._solve(design, group, self.allowance[group])[-1].values
        return self._group(group).read(self.case, place, self._last[1], slice(None))

    def operator(self, design: np.ndarray, scenario: int) -> Operator:
        """The year's LP, a window of its hours at a time."""
        case, lp = self.case, subproblem(self.case, scenario)
        bounds = lp.program.column_bounds.copy()
        bounds[:, lp.design[0]] = design
        nothing = dict.fromkeys(case.flows, np.zeros(case.scenarios.hours))
        idle = case.operation(case.named(design), scenario, nothing)
        ends = {n: x for part in idle.components for n, x in part.end_levels(idle).items()}
        levels = {name: idle.each_hour(level) for name, level in ends.items()}
        limit = np.array([*self.limits, *(f"last_{name}" for name in levels)], object)
        role = np.full(len(lp.row_names), -1)
        for place, name in enumerate(limit):
            role[lp.row_names == name] = place
        soft = (role >= len(case.limits)) & (role < len(self.limits))
        program = replace(lp.program, column_bounds=bounds)
        rolling = RollingHorizon(program, lp.hours, (role < 0) | soft, soft)

        def plan(
            first: int, stop: int, horizon: int, multipliers: np.ndarray, worth: np.ndarray | None
        ) -> Flows:
            prices = np.r_[multipliers, np.zeros(len(levels) + 1)][role]
            last = dict(zip(case.flows, lp.flows[0, :, horizon - 1].tolist(), strict=True))
            aims = {last[name]: level[horizon - 1] for name, level in levels.items()}
            valued = {} if worth is None else {last["stock_kg"]: worth}
            aims = {column: level for column, level in aims.items() if column not in valued}
            values = rolling.plan(first, horizon, prices, aims, valued)
            flows = lp.read(case, 0, values, slice(first, stop))
            if stop == case.scenarios.hours:
                flows["unmet"] = list(dict.fromkeys(lp.row_names[rolling.violated() & soft]))
                flows["year"] = lp.read(case, 0, values, slice(None))
            return flows

        return plan

    def _group(self, group: int) -> Subproblem:
        case = self.case
        if group not in self._groups and case.pooled:
            parts = [subproblem(case, s) for s in range(len(case.scenarios))]
            shared = [limit.name for limit in case.limits if limit.on_average]
            self._groups[group] = _pool(parts, case.scenarios.probability, shared)
        elif group not in self._groups:
            self._groups[group] = subproblem(case, group)
        return self._groups[group]

    def _held(self, design: np.ndarray, group: int) -> np.ndarray:
        own = design if design.ndim == 1 or self.case.pooled else design[group]
        return np.broadcast_to(own, self._group(group).design.shape).ravel()

    def _solve(
        self, design: np.ndarray, group: int, allowance: np.ndarray, cost: np.ndarray | None = None
    ) -> tuple[Subproblem, LinearProgram, Highs, Point]:
        lp = self._group(group)
        rows = lp.program.row_bounds.copy()
        for name, amount in zip(self.limits, allowance, strict=True):
            if amount:
                rows[:, lp.row_names == name] += [[-amount], [amount]]
        cost = lp.program.cost if cost is None else cost
        program = replace(lp.program, row_bounds=rows, cost=cost)
        highs = Highs(program)
        highs.bound(lp.design.ravel(), [self._held(design, group)] * 2)
        if lp.basis is not None:
            highs.setBasis(lp.basis)
        point = highs.optimise()
        if np.isfinite(point.cost):
            lp.basis = highs.getBasis()
        return lp, program, highs, point

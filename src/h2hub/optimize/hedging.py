"""Progressive hedging through mpi-sppy, closed with an evaluated design and a Lagrangian bound.

PH runs on the LP relaxation, whose warm solves are quick and on which it converges. Its consensus
starts a search among integer designs, each run in every scenario, and its weights price the
scenarios' separate MILPs, whose sum is a lower bound. A long schedule has too many neighbours to
search, so there the designs tried are feasible ones nearest to the consensus.
"""

import itertools
import logging
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from h2hub.config.solver import ProgressiveHedging, Risk, Solver
from h2hub.errors import InfeasibleError, OutOfTimeError
from h2hub.optimize import backend
from h2hub.optimize.backend import Models
from h2hub.optimize.executor import Executor
from h2hub.optimize.plugins import thread_options
from h2hub.optimize.risk import NEUTRAL, measure, risk_weights, value_at_risk
from h2hub.optimize.solution import Solution, deadline_of, out_of_time, seconds_of, status_of
from h2hub.optimize.sppy import ONE_PROCESS, PH, attach_root_node, solver_options_layer

log = logging.getLogger(__name__)

# Mean distance from the consensus, in units, at which rounding no longer depends on it.
_AGREED = 0.05
_AGREED_IF_MIXED = 1e-4
# So many scenarios propose a mixed design, and pay this many times `design_cost` for straying.
_PROPOSERS, _PULL = 5, 1000
# Between iterations the objective changes, which suits the primal simplex.
_LATER = {"highs": {"simplex_strategy": 4}}


class _Probe:
    """A scenario's own model and solver, for costs and bounds free of the proximal term."""

    def __init__(self, model: Any, solver: Solver, guess: np.ndarray | None):
        design = list(model.design.values())
        self.box, self.seconds = backend.box_of(design), seconds_of(solver)
        self.whole, self.few = backend.integers_of(design), backend.few(design)
        self.unit_cost = np.array(list(model.design_cost.values()), float)
        backend.add_objective(model, NEUTRAL)
        self.program = backend.program(model, design, solver, guess)

    def cost(self, design: np.ndarray) -> float:
        free = np.zeros(len(design))
        try:
            return self.program.run((design, design), price=free, seconds=self.seconds).cost
        except InfeasibleError:
            return np.inf

    def bound(self, price: np.ndarray, seconds: float) -> float:
        return self.program.run(self.box, price=price, seconds=seconds).bound


class _Probes:
    """The probes of all ranks, as one."""

    def __init__(self, models: Models, solver: Solver, comm: Any):
        self.models, self.solver, self.executor = models, solver, Executor(comm=comm)
        mine = np.array_split(np.arange(len(models)), comm.size)[comm.rank]
        self.local = {int(s): _Probe(models.build(int(s)), solver, models.guess) for s in mine}
        self.first = next(iter(self.local.values()))

    def each(self, ask: Callable[[int, _Probe], float]) -> np.ndarray:
        """The answers of all scenarios, in order."""
        return self.executor.rows(
            lambda mine: np.array([ask(s, self.local[s]) for s in mine], float), len(self.models)
        )


def solve_hedging(
    models: Models, solver: Solver, risk: Risk, settings: ProgressiveHedging, comm: Any = None
) -> Solution:
    """The best design that progressive hedging leads to, with a proven bound."""
    if models.coupling:
        raise ValueError("Progressive hedging cannot separate scenarios that share a cost.")
    comm = comm or ONE_PROCESS
    deadline, probability = deadline_of(solver), models.probability

    def late() -> bool:
        return Executor(comm=comm).on_any_rank(time.monotonic() > deadline)

    probes = _Probes(models, solver, comm)
    alone = probes.each(lambda _, probe: probe.bound(np.zeros(len(probe.whole)), probe.seconds))
    consensus, prices = _hedge(probes, risk, settings, alone, deadline)

    costs: dict[tuple[float, ...], np.ndarray] = {}

    def cost_of(design: tuple[float, ...]) -> float:
        if design not in costs:
            costs[design] = probes.each(lambda _, probe: probe.cost(np.array(design)))
            name = design if probes.first.few else len(costs)
            log.info("Design %s costs %.2f", name, measure(costs[design], probability, risk))
        return measure(costs[design], probability, risk)

    best: tuple[float, ...] | None
    if probes.first.few:
        best = _search(cost_of, consensus, probes.first, late)
    else:
        likeliest = np.argsort(-probability, kind="stable")[:_PROPOSERS].tolist()
        near = [_nearest(models.build(s), consensus, solver) for s in likeliest]
        best = min((d for d in near if np.isfinite(cost_of(d))), key=cost_of, default=None)
    if best is None and late():
        raise out_of_time(solver)
    if best is None:
        raise InfeasibleError(
            "Progressive hedging found no design that is feasible in every scenario."
        )
    cost = cost_of(best)

    # Any weights of the risk measure, and any prices that sum to zero under them, give a bound.
    weights = risk_weights(costs[best], probability, risk)
    counted = weights > 0
    prices[counted] *= (probability[counted] / weights[counted])[:, None]
    prices -= weights @ prices

    def lagrangian(s: int, probe: _Probe) -> float:
        if not counted[s]:
            return 0.0
        try:
            return probe.bound(prices[s], deadline - time.monotonic())
        except OutOfTimeError:  # The bound without weights stands.
            return -np.inf

    bound = max(measure(alone, probability, risk), float(weights @ probes.each(lagrangian)))
    bound = min(bound, cost)
    status = status_of(cost, bound, solver, late())
    return Solution(np.array(best), cost, bound, status, [(bound, cost)])


def _hedge(
    probes: _Probes, risk: Risk, settings: ProgressiveHedging, alone: np.ndarray, deadline: float
) -> tuple[np.ndarray, np.ndarray]:
    """The consensus design, and each scenario's weights on the design."""
    models, solver, comm, probe = probes.models, probes.solver, probes.executor.comm, probes.first
    unit_cost = probe.unit_cost
    centre = value_at_risk(alone, models.probability, risk.level)
    unit = max(float(unit_cost.max()), 1.0)
    reach = 10 + 2 * float(np.ptp(alone)) / unit
    rho = settings.rho * np.append(np.maximum(unit_cost, unit / 100), unit)

    def create(name: str) -> Any:
        index = int(name.removeprefix("s"))
        model = models.build(index)
        backend.relax(model)
        threshold = backend.add_objective(model, risk, centre, unit)
        for var in threshold:
            var.bounds = -reach, reach
        model.first_stage = [*model.design.values(), *threshold]
        attach_root_node(model, 0, model.first_stage)
        model._mpisppy_probability = float(models.probability[index])
        return model

    seconds = comm.bcast(deadline - time.monotonic())
    hedging = PH(
        {
            "solver_name": backend.plugin_name(solver),
            "solver_options_layers": [
                solver_options_layer("default", thread_options(solver)),
                solver_options_layer("iterk", _LATER.get(solver.name, {})),
            ],
            "PHIterLimit": settings.max_iterations,
            "defaultPHrho": 1.0,
            "convthresh": _AGREED if probe.few else _AGREED_IF_MIXED,
            "time_limit": seconds if np.isfinite(seconds) else None,
            "linearize_proximal_terms": True,  # HiGHS would take a slower, quadratic solver.
            "proximal_linearization_tolerance": 1e-3,
            "smoothed": 0,
            "verbose": False,
            "display_progress": True,
            "display_timing": False,
        },
        [f"s{index}" for index in range(len(models))],
        create,
        mpicomm=comm,
        rho_setter=lambda model: list(zip(map(id, model.first_stage), rho, strict=False)),
    )
    hedging.ph_main(finalize=False)

    found = np.zeros((2, len(models), len(unit_cost)))
    for name, model in hedging.local_scenarios.items():
        places = model._mpisppy_data.nonant_indices.items()
        weight = {id(var): model._mpisppy_model.W[key].value for key, var in places}
        pairs = [(var.value, weight[id(var)]) for var in model.design.values()]
        found[:, int(name.removeprefix("s"))] = np.transpose(pairs)
    designs, prices = comm.allreduce(found)
    return models.probability @ designs, prices


def _nearest(model: Any, consensus: np.ndarray, solver: Solver) -> tuple[float, ...]:
    """The continuous part stays near the consensus, and the integers suit it in this scenario."""
    design = list(model.design.values())
    whole = backend.integers_of(design)
    free, worth = np.flatnonzero(~whole), _PULL * np.array(list(model.design_cost.values()))
    pull = backend.add_distance(model, [design[i] for i in free], consensus[free], worth[free])
    model.objective = pyo.Objective(expr=model.cost + pull)
    program = backend.program(model, design, solver)
    found = program.run(backend.box_of(design), seconds=seconds_of(solver)).design
    return tuple(np.where(whole, np.rint(found), found).tolist())


def _search(
    cost_of: Callable[[tuple[float, ...]], float],
    consensus: np.ndarray,
    probe: _Probe,
    late: Callable[[], bool],
) -> tuple[float, ...] | None:
    """The nearest feasible design to the consensus, improved by single steps while any helps.

    A step is one unit, or a share of a continuous size that shrinks when none helps.
    """
    (lower, upper), whole = probe.box, probe.whole

    def moved(point: Any, steps: Any) -> tuple[float, ...]:
        return tuple((np.clip(np.add(point, steps), lower, upper) + 0.0).tolist())

    centre = np.where(whole, np.rint(consensus), consensus)
    step = np.where(whole, 1, np.maximum(np.abs(centre), (upper - lower) / 100) / 50)
    grid = itertools.product(*(range(-2, 3) if one else (-2, 0, 2) for one in whole))
    near = dict.fromkeys(moved(centre, step * offsets) for offsets in grid)
    nearest = sorted(near, key=lambda d: np.square((d - consensus) / step.clip(1e-9)).sum())
    for best in nearest[:200]:
        if np.isfinite(cost_of(best)):
            break
        if late():
            return None
    else:
        return None
    for _ in range(1 if whole.all() else 8):  # The last step is a millionth of a size.
        start = None
        while best != start:
            start = best
            for move in (*-np.diag(step), *np.diag(step)[::-1]):
                best = best if late() else min(best, moved(start, move), key=cost_of)
        step = np.where(whole, 1, step / 4)
    return best

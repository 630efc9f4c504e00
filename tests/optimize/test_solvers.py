"""Every other solver that is installed: its status, solution, bound and threads."""

import itertools
import os
import re

import numpy as np
import pyomo.environ as pyo
import pytest
from hubs import case_of, ordinary
from scipy.sparse import csc_array

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError, InputError, OutOfTimeError
from h2hub.optimize import backend, plugins
from h2hub.optimize.highs import Highs, LinearProgram
from h2hub.studies.sizing.extensive import PyomoSizing
from h2hub.studies.sizing.problem import BendersSizing

CONSTANT = 1000


@pytest.fixture(params=["cbc", "glpk", "gurobi", "cplex", "xpress"])
def name(request):
    try:
        plugins.plugin_name(Solver(name=request.param))
    except InputError:
        pytest.skip(f"{request.param} is not installed")
    return request.param


def market_split(rows, columns, slack=True):
    """Cornuejols and Dawande's problem, with a planted solution that costs CONSTANT.

    That is also the LP's bound. From 6 rows no solver finds it, but with slack any point will do.
    """
    rng = np.random.default_rng(0)
    weights = rng.integers(0, 100, (rows, columns))
    sides = weights @ rng.integers(0, 2, columns)
    m = pyo.ConcreteModel()
    m.design = pyo.Var(range(columns), domain=pyo.Integers, bounds=(0, 1))
    m.off = pyo.Var(range(rows), (1, -1), bounds=(0, None if slack else 0))
    m.split = pyo.ConstraintList()
    for i, row in enumerate(weights.tolist()):
        taken = sum(w * m.design[j] for j, w in enumerate(row))
        m.split.add(taken + m.off[i, 1] - m.off[i, -1] == int(sides[i]))
    m.objective = pyo.Objective(expr=CONSTANT + sum(m.off.values()))
    return m, lambda design: CONSTANT + np.abs(weights @ design - sides).sum()


def solved(model, solver, box=None, **options):
    design = list(model.design.values())
    seconds = solver.time_limit_seconds or np.inf
    program = backend.program(model, design, solver)
    run = program.run(box or backend.box_of(design), seconds=seconds, **options)
    return run.solution(solver, np.ones(len(design), bool))


def test_a_time_limit_keeps_the_solution_and_the_bound(name):
    model, cost_of = market_split(7, 60)
    found = solved(model, Solver(name=name, time_limit_seconds=0.5))
    assert found.status == "time_limit" and found.cost >= cost_of(found.design) - 1e-3
    assert found.lower_bound == pytest.approx(CONSTANT, abs=0.01)


def test_a_time_limit_without_a_solution_is_not_infeasibility(name):
    with pytest.raises(OutOfTimeError):
        solved(market_split(7, 60, slack=False)[0], Solver(name=name, time_limit_seconds=0.2))


def test_a_gap_that_is_met_is_optimal(name):
    found = solved(market_split(7, 60)[0], Solver(name=name, gap=0.2, time_limit_seconds=60))
    assert found.status == "optimal" and 0 < found.gap <= 0.2
    assert found.lower_bound == pytest.approx(CONSTANT, abs=0.01)


@pytest.mark.parametrize("count", [1, 2])
def test_the_optimum_is_that_of_brute_force(name, count, monkeypatch, capfd):
    monkeypatch.setenv("OMP_NUM_THREADS", str(count))
    (model, cost_of), price = market_split(2, 8), np.linspace(-300, 90, 8)
    best = min(cost_of(x) + price @ x for x in itertools.product((0, 1), repeat=8))
    found = solved(model, Solver(name=name, gap=0), price=price, verbose=True)
    assert found.status == "optimal" and found.cost == pytest.approx(best)
    said = {
        "gurobi": rf"using up to {count} threads",
        "cplex": rf"CPXPARAM_Threads +{count}",
        "xpress": rf"THREADS = {count}",
        # Some builds of CBC have no threads.
        "cbc": "elapsed" if count == 1 else "threads was changed from 0 to 102|No match for thr",
    }
    assert re.search(said.get(name, ""), capfd.readouterr().out)


@pytest.mark.parametrize("cause", ["integers", "rows", "fixed design"])
def test_an_infeasible_model_is_called_so(name, cause):
    model, _ = market_split(2, 8, slack=False)
    total = sum(model.design.values())
    if cause != "fixed design":
        model.no = pyo.Constraint(expr=2 * total == 7 if cause == "integers" else total <= 0.5)
    box = (np.zeros(8), np.zeros(8)) if cause == "fixed design" else None
    with pytest.raises(InfeasibleError):
        solved(model, Solver(name=name, time_limit_seconds=60), box)


@pytest.mark.parametrize("method", ["ef", "ph"])
def test_sizing_finds_the_optimum_of_benders(name, method):
    """Small enough for the free editions."""
    case = case_of(ordinary(2, 24), sizing={"method": method})
    found = PyomoSizing(case, Solver(name=name, gap=0)).solve()
    assert found.cost == pytest.approx(BendersSizing(case, Solver(gap=0)).solve().cost, rel=1e-6)


def test_worker_processes_share_the_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "5")
    assert list(backend.in_processes(os.getenv, ["OMP_NUM_THREADS"] * 2, 5)) == ["2", "2"]


def test_highs_takes_one_thread_whatever_was_started_before():
    bounds = np.array([[1.0], [2.0]])
    program = LinearProgram(np.ones(1), csc_array([[1.0]]), bounds, bounds)
    other = Highs(program)
    other.resetGlobalScheduler(True)
    other.options(threads=3)
    other.run()
    ours = Highs(program)
    assert ours.optimise().cost == 1 and ours.getOptions().threads == 1

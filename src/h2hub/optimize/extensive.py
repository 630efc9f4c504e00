"""The extensive form, through mpi-sppy."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from h2hub.config.solver import Risk, Solver
from h2hub.optimize import backend
from h2hub.optimize.backend import Models
from h2hub.optimize.risk import NEUTRAL
from h2hub.optimize.solution import Solution, seconds_of
from h2hub.optimize.sppy import ExtensiveForm, attach_root_node


def solve_extensive(
    models: Models,
    solver: Solver,
    risk: Risk = NEUTRAL,
    *,
    design: np.ndarray | None = None,
    tied: bool = True,
    verbose: bool = False,
) -> tuple[Solution, list[Any]]:
    """The solution and the solved scenario models.

    A `design` is held fixed but for its NaNs. With `tied` off, each scenario has its own design.
    """

    def create(name: str) -> Any:
        index = int(name.removeprefix("s"))
        model = models.build(index)
        if tied and index:  # Tied to the first scenario's integers, these need not be.
            backend.relax(model)
        first_stage = backend.add_objective(model, risk)
        if tied:
            first_stage += model.design.values()
        if not first_stage:  # mpi-sppy wants at least one.
            model.placeholder = pyo.Var(bounds=(0, 0))
            first_stage = [model.placeholder]
        attach_root_node(model, 0, first_stage)
        model._mpisppy_probability = float(models.probability[index])
        return model

    names = [f"s{index}" for index in range(len(models))]
    with PauseGC():
        form = ExtensiveForm({"solver": backend.plugin_name(solver), "toc": False}, names, create)
    scenarios = [form.local_scenarios[name] for name in names]
    weighted = list(zip(models.probability.tolist(), scenarios, strict=True))
    if models.coupling:
        form.ef.shared = pyo.Block()
        form.ef.EF_Obj.expr += models.coupling(form.ef.shared, weighted)
    form.ef.on_average = pyo.Constraint(
        getattr(scenarios[0], "on_average", []),
        rule=lambda _, limit: sum(p * model.limit_slack[limit] for p, model in weighted) >= 0,
    )
    first = list(scenarios[0].design.values())
    box = backend.box_of(first)
    if design is not None:
        free = np.isnan(design)
        box = np.where(free, box[0], design), np.where(free, box[1], design)
    whole = backend.integers_of(first)
    program = backend.program(form.ef, first, solver, models.guess)
    run = program.run(box, seconds=seconds_of(solver), verbose=verbose)
    program.load()
    return run.solution(solver, whole), scenarios

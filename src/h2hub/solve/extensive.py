"""The extensive form, through mpi-sppy."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from mpisppy.opt.ef import ExtensiveForm
from mpisppy.utils.sputils import attach_root_node

from h2hub.config.sizing import Risk, Solver
from h2hub.solve import backend
from h2hub.solve.backend import Models
from h2hub.solve.solution import Solution, status_of


def solve_extensive(
    models: Models,
    solver: Solver,
    risk: Risk,
    *,
    design: np.ndarray | None = None,
    tied: bool = True,
    verbose: bool = False,
) -> tuple[Solution, list[Any]]:
    """The solution and the solved scenario models.

    A `design` is held fixed. With `tied` off, each scenario has a design of its own.
    """

    def create(name: str) -> Any:
        index = int(name.removeprefix("s"))
        model = models.build(index)
        if design is not None:
            backend.restrict(model, design, design, integer=False)
        first_stage = backend.add_objective(model, risk)
        if tied:
            first_stage += model.design.values()
        if not first_stage:  # mpi-sppy wants at least one.
            model.placeholder = pyo.Var(bounds=(0, 0))
            first_stage = [model.placeholder]
        attach_root_node(model, 0, first_stage)
        model._mpisppy_probability = float(models.probability[index])
        return model

    backend.new_plugin(solver)
    names = [f"s{index}" for index in range(len(models))]
    form = ExtensiveForm({"solver": backend.plugin_name(solver)}, names, create)
    scenarios = [form.local_scenarios[name] for name in names]
    if hasattr(scenarios[0], "pooled"):
        weighted = list(zip(models.probability.tolist(), scenarios, strict=True))
        form.ef.on_average = pyo.Constraint(
            list(scenarios[0].pooled),
            rule=lambda _, limit: sum(p * model.pooled[limit] for p, model in weighted) >= 0,
        )
    results = form.solve_extensive_form(backend.options(solver), tee=verbose)
    run = backend.read_run(results, form.ef, solver, integer=design is None)
    chosen = np.rint(backend.design_of(scenarios[0])).astype(int)
    status = status_of(run.cost, run.bound, solver, run.timed_out)
    return Solution(chosen, run.cost, run.bound, status, [(run.bound, run.cost)]), scenarios

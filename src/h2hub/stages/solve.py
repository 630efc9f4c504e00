"""Solve the sizing problem, here or on MPI ranks."""

from importlib.metadata import version
from typing import Any

import pandas as pd

from h2hub.config.root import dump_sections, from_sections
from h2hub.sizing.case import named
from h2hub.sizing.study import sizing_problem
from h2hub.solve.ranks import on_ranks, threads_per_rank
from h2hub.solve.solution import finite
from h2hub.solve.spread import Spread
from h2hub.stages.case import load_case
from h2hub.stages.job import Job, start_logging

_PACKAGES = ("h2hub", "numpy", "numba", "pyomo", "mpi-sppy", "highspy")


def solve(job: Job) -> None:
    sizing = job.config.sizing
    settings = dump_sections(job.config)
    ranks = min(sizing.ranks, job.read("reduction")["kept"])
    if ranks == 1:
        solution = _solve(job, None)
    else:
        task = [settings, str(job.input("scenarios")), threads_per_rank(job.threads, ranks)]
        solution = on_ranks(
            _on_a_rank, task, ranks, sizing.mpi_launcher, job.output("solution").parent
        )
    progress = pd.DataFrame(solution.pop("progress"), columns=["lower_bound", "best_cost"])
    job.write_table("convergence", progress.rename_axis("iteration").reset_index())
    job.write("settings", {**settings, "versions": {name: version(name) for name in _PACKAGES}})
    job.write("solution", solution)


def _on_a_rank(task: list[Any], comm: Any) -> dict[str, Any]:
    settings, scenarios, threads = task
    if comm.rank == 0:
        start_logging()
    return _solve(Job(from_sections(settings), {"scenarios": scenarios}, {}, threads), comm)


def _solve(job: Job, comm: Any) -> dict[str, Any]:
    case = load_case(job)
    solution = sizing_problem(case, job.config.solver, Spread(job.threads, comm)).solve(
        verbose=True
    )
    return {
        "design": named(solution.design),
        "cost": solution.cost,
        "lower_bound": finite(solution.lower_bound),
        "gap": finite(solution.gap),
        "status": solution.status,
        "method": case.sizing.method,
        "ranks": comm.size if comm else 1,
        "progress": [[finite(value) for value in row] for row in solution.progress],
    }

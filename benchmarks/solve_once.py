"""One solve in a process of its own: solve_once.py METHOD SCENARIOS SETTINGS ANSWER

SETTINGS is a configuration file.
"""

import json
import os
import resource
import sys
from pathlib import Path

from h2hub.config.load import load_config
from h2hub.scenarios.set import read_scenarios
from h2hub.studies.sizing.case import Case

GAP = 1e-4


def main(method, scenarios, settings, answer):
    ours = "ef" if method == "pypsa" else method
    config = load_config(Path(settings), {"sizing": {"method": ours}, "solver": {"gap": GAP}})
    case = Case.of(config, read_scenarios(Path(scenarios)))
    if method == "pypsa":
        from with_pypsa import solve

        design, cost, gap = solve(case, GAP)
    else:
        from h2hub.optimize.executor import Executor
        from h2hub.studies.sizing.problem import sizing_problem

        executor = Executor(os.cpu_count() or 1)
        if method == "ph":
            from mpi4py import MPI

            executor = Executor(comm=MPI.COMM_WORLD)
        solution = sizing_problem(case, config.solver, executor).solve()
        design, cost, gap = solution.design, solution.cost, solution.gap
        if executor.comm is not None and executor.comm.rank:
            return
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    found = {"design": list(design.values()), "cost": cost, "gap": gap}
    found["mb"] = peak / (1e6 if sys.platform == "darwin" else 1e3)
    Path(answer).write_text(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])

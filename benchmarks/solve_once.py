"""One solve in a process of its own: solve_once.py METHOD SCENARIOS SETTINGS ANSWER

SETTINGS is a configuration file.
"""

import gc
import json
import os
import re
import resource
import sys
from pathlib import Path

GAP = 1e-4


def peak_mb():
    """On Linux, `ru_maxrss` starts at the parent's memory."""
    if (status := Path("/proc/self/status")).exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def main(method, scenarios, settings, answer):
    from h2hub.config.load import load_config
    from h2hub.scenarios.set import read_scenarios
    from h2hub.studies.sizing.case import Case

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
    found = {"design": list(design.values()), "cost": cost, "gap": gap, "mb": peak_mb()}
    Path(answer).write_text(json.dumps(found))


if __name__ == "__main__":
    gc.set_threshold(50_000)  # Both as in workflow/scripts/step.py.
    main(*sys.argv[1:])
    gc.freeze()

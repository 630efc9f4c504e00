"""Solves on real MPI ranks."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hubs import EXACT, case_of, ordinary, scenarios_of

from h2hub.config.files import TableFile
from h2hub.config.load import load_config
from h2hub.errors import InfeasibleError, InputError, SolveError
from h2hub.job import Job
from h2hub.optimize import slurm
from h2hub.optimize.ranks import on_ranks, threads_per_rank
from h2hub.output import read_json, write_json
from h2hub.runner import submission
from h2hub.scenarios.set import write_scenarios
from h2hub.scenarios.table import read_scenario_table
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.steps import solve

pytestmark = pytest.mark.processes


def solved(folder, scenarios, **sizing):
    write_scenarios(folder / "scenarios", scenarios)
    write_json(folder / "reduction", {"kept": len(scenarios)})
    files = {
        n: folder / n for n in ("scenarios", "reduction", "solution", "convergence", "settings")
    }
    solve(Job(load_config({"sizing": sizing}), files, files))
    return read_json(folder / "solution")


def assert_brackets(found, optimum):
    assert found["lower_bound"] - 0.01 <= optimum <= found["cost"] + 0.01
    assert found["gap"] < 0.005


@pytest.mark.parametrize(("ranks", "launcher"), [(2, "mpiexec -genv A 1"), (3, None)])
def test_progressive_hedging(tmp_path, ranks, launcher):
    scenarios = ordinary(4)
    found = solved(tmp_path, scenarios, method="ph", ranks=ranks, mpi_launcher=launcher)
    assert found["ranks"] == ranks
    assert_brackets(found, BendersSizing(case_of(scenarios), EXACT).solve().cost)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_progressive_hedging_on_the_reference_case(shared, tmp_path, ranks):
    scenarios, _ = read_scenario_table(TableFile(path=shared / "reference/sizing-small.csv"), None)
    expected = json.loads((shared / "reference/expected.json").read_text())["sizing-small.csv"]
    found = solved(tmp_path, scenarios, method="ph", ranks=ranks)
    assert_brackets(found, expected["with_annual_limits"]["rp"])


@pytest.mark.parametrize("limits", ["each_scenario", "on_average"])
def test_benders_gives_the_same_on_any_number_of_ranks(tmp_path, limits):
    alone, spread = (solved(tmp_path, ordinary(3), ranks=n, annual_limits=limits) for n in (1, 5))
    assert spread == alone | {"ranks": 3}


@pytest.mark.parametrize("method", ["benders", "ph"])
def test_a_scenario_that_is_infeasible_on_one_rank_is_named(tmp_path, method):
    scenarios = scenarios_of(gas_demand_mmbtu=[[900] * 4, [0] * 4])
    with pytest.raises(InfeasibleError, match="in scenario s1"):
        solved(tmp_path, scenarios, method=method, ranks=2)


def test_a_rank_that_fails_ends_the_others(tmp_path, monkeypatch):
    source = "def work(_, comm):\n    assert comm.rank == 0\n    comm.barrier()\n"
    Path(tmp_path, "failing.py").write_text(source)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    from failing import work

    with pytest.raises(SolveError, match="An MPI rank failed"):
        on_ranks(work, None, 2, None, tmp_path)
    with pytest.raises(InputError, match="not installed"):
        on_ranks(work, None, 2, "no-such-launcher", tmp_path)


WITHOUT_MPI = """
import json, pathlib
from hubs import ordinary
from workflow.test_ranks import solved
methods = ("benders", "ef", "ph")
found = {method: solved(pathlib.Path(), ordinary(3), method=method) for method in methods}
import mpisppy
assert not mpisppy.haveMPI
pathlib.Path("found").write_text(json.dumps(found))
"""


def test_only_several_ranks_need_an_mpi_library(tmp_path, monkeypatch):
    monkeypatch.setenv("MPI4PY_LIBMPI", str(tmp_path / "absent.so"))
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[1]))
    subprocess.run([sys.executable, "-c", WITHOUT_MPI], cwd=tmp_path, check=True)
    optimum = BendersSizing(case_of(ordinary(3)), EXACT).solve().cost
    for found in json.loads((tmp_path / "found").read_text()).values():
        assert_brackets(found, optimum)
    with pytest.raises(InputError, match="needs an MPI library"):
        solved(tmp_path, ordinary(3), ranks=2)


def launcher(folder, script):
    (file := folder / "my launcher").write_text(f"#!/bin/sh\n{script}\n")
    file.chmod(0o755)
    return str(file)


def test_unconnected_copies_of_rank_0_are_refused(tmp_path):
    copies = launcher(tmp_path, 'shift 2; "$@" & "$@"; wait')
    with pytest.raises(InputError, match=r"2 ranks.*started MPI with 1\..*sizing.mpi_launcher"):
        solved(tmp_path, ordinary(2), ranks=2, mpi_launcher=copies)
    assert not (tmp_path / "solution").exists()


def test_a_launchers_options_must_close_their_quotes(tmp_path):
    with pytest.raises(InputError, match="open quote"):
        solved(tmp_path, ordinary(2), ranks=2, mpi_launcher="mpiexec 'a")


def test_the_launcher_gets_back_the_allocation_of_this_job_only(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    dropped = {"SLURM_NODELIST": "n[1-2]", "SLURM_CPUS_PER_TASK": "3"}
    os.environ.update(dropped, SLURM_JOB_ID="7")
    slurm.keep_allocation()
    for name in dropped:
        del os.environ[name]
    slurm.keep_allocation()
    records = launcher(tmp_path, 'printf %s "$SLURM_NODELIST" > "$0.nodes"')
    with pytest.raises(SolveError, match="did not start"):
        on_ranks(solve, None, 2, records, tmp_path)
    assert Path(f"{records}.nodes").read_text() == "n[1-2]" and threads_per_rank(8, 2) == 3
    os.environ["SLURM_JOB_ID"] = "8"
    assert threads_per_rank(8, 2) == 4


def test_a_job_must_have_the_configuration_that_was_submitted(tmp_path, monkeypatch):
    monkeypatch.setenv(submission.SUBMITTED, "{}")
    with pytest.raises(InputError, match="may lack H2HUB_CONFIG"):
        submission.verify(load_config())
    for seed in (2, 3):
        submission.record(load_config({"seed": seed}), str(tmp_path))
    submission.verify(load_config({"seed": 2}))
    with pytest.raises(InputError, match="changed while a job waited"):
        submission.verify(load_config())

"""The shipped profile on a real SLURM. Collected only by name, as `make test-cluster` does."""

import json
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import psutil
import pytest
import yaml
from cluster.one_node import running, stop, wait_for
from hubs import EXACT, as_table, case_of, ordinary

from h2hub.studies.sizing.problem import BendersSizing

ROOT = Path(__file__).parents[2]
SCENARIOS = ordinary(4)
SOLUTION = "results/hub/sizing/solution.json"
REDUCED = "results/hub/scenarios/reduced.parquet"
LOCAL = ["--cores", "2"]
OFTEN = ["--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"]
SUBMIT = ["--profile", str(ROOT / "profiles/slurm"), "--workflow-profile", "none", *OFTEN]


@pytest.fixture(scope="module")
def slurm():
    # So that being terminated stops the daemons too.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    with running() as started:
        yield started
    signal.signal(signal.SIGTERM, before)


class Case:
    """A working folder whose configuration only H2HUB_CONFIG names."""

    file = "my hub.yaml"

    def __init__(self, folder, slurm, **settings):
        self.folder, self.env = folder, slurm.env | {"H2HUB_CONFIG": self.file}
        folder.mkdir(exist_ok=True)
        self.configure(**settings)

    def configure(self, **settings):
        base = {
            "name": "hub",
            "prices": {"years": [2011, 2012]},
            "scenarios": {"source": "file", "path": "years.csv"},
        }
        (self.folder / self.file).write_text(yaml.safe_dump(base | settings))

    def command(self):
        """And where to give it."""
        return [sys.executable, "-m", "snakemake", "-s", str(ROOT / "Snakefile")], self.folder

    @contextmanager
    def started(self, *arguments):
        command, place = self.command()
        with (self.folder / "console").open("w") as file:
            process = psutil.Popen(
                [*command, *arguments],
                cwd=place,
                env=self.env,
                stdout=file,
                stderr=subprocess.STDOUT,
            )
        try:
            yield process
        finally:
            stop(process)

    def run(self, *arguments, fails=False):
        with self.started(*arguments) as process:
            return self.ended(process, fails)

    def ended(self, process, fails):
        status, console = process.wait(1200), self.text("console")
        logs = [*self.folder.glob(".snakemake/slurm_logs/*/*"), *self.folder.glob("*/*/logs/*")]
        assert bool(status) == fails, console + "".join(file.read_text() for file in logs)
        assert "Traceback" not in console, console
        return console

    def text(self, name):
        return (self.folder / name).read_text("utf-8")

    def json(self, name):
        return json.loads(self.text(name))


class CommandCase(Case):
    """`h2hub run DIR`, from outside the folder."""

    file = "config.yaml"

    def command(self):
        return [
            Path(sys.executable).with_name("h2hub"),
            "run",
            self.folder.name,
        ], self.folder.parent


@pytest.fixture(scope="module")
def prepared(slurm, tmp_path_factory):
    """Makes cases whose scenarios are there already, as each job takes seconds to start."""
    first = Case(tmp_path_factory.mktemp("prepared"), slurm)
    as_table(SCENARIOS).to_csv(first.folder / "years.csv", index=False)
    first.run(REDUCED, *LOCAL)

    def copy(**sizing):
        folder = shutil.copytree(first.folder, tmp_path_factory.mktemp("case") / "mes données")
        return Case(folder, slurm, sizing=sizing)

    return copy


@pytest.mark.parametrize("launcher", ["srun", "mpiexec"])
@pytest.mark.parametrize("method", ["ph", "benders"])
def test_two_ranks_are_two_tasks_and_give_the_local_result(slurm, prepared, method, launcher):
    local = prepared(method=method, ranks=2)
    local.run(SOLUTION, *LOCAL)
    remote = prepared(method=method, ranks=2, mpi_launcher=launcher)
    remote.run(SOLUTION, *SUBMIT)

    found = remote.json(SOLUTION)
    assert found == local.json(SOLUTION) and (found["method"], found["ranks"]) == (method, 2)
    optimum = BendersSizing(case_of(SCENARIOS), EXACT).solve().cost
    assert found["lower_bound"] - 0.01 <= optimum <= found["cost"] + 0.01 and found["gap"] < 0.005
    asked = {"NumTasks": "2", "CPUs/Task": "4", "MinMemoryCPU": "2000M", "TimeLimit": "04:00:00"}
    assert slurm.jobs("solve")[-1].items() >= (asked | {"JobState": "COMPLETED"}).items()
    assert remote.text("results/hub/logs/solve.log").count("2 MPI ranks on") == 1


def here_and_there(folder, slurm, settings):
    """The submitted case, and its tables, which equal those of a local run."""
    local, remote = (CommandCase(folder / name, slurm, **settings) for name in ("here", "a b"))
    local.run(*LOCAL)
    assert "report.html" in remote.run("--profile", "slurm", *OFTEN)
    tables = [file.relative_to(local.folder) for file in local.folder.glob("results/*/*/*.csv")]
    for table in tables:
        here, there = (pd.read_csv(case.folder / table) for case in (local, remote))
        pd.testing.assert_frame_equal(here, there, rtol=1e-9, obj=str(table))
    return remote, tables


def test_a_plant_with_its_life_and_its_bids_gives_the_local_result(slurm, tmp_path):
    settings = {
        "preset": "europe-2025",
        "studies": ["sizing", "bids"],
        "prices": {"years": [2012, 2013]},
        "scenarios": {"source": "history"},
        "offtake": {"kg_per_day": 500},
        "renewables": {"wind": {"max_mw": 5}},
        "hub": {"electrolyser": {"min_load": 0.1}},
        "finance": {"life_years": 3},
        "ageing": {"enabled": True},
        "lives": {"count": 10},
        "frontier": {"weights": []},
        **{name: {"enabled": False} for name in ("certificate", "backtest", "replay")},
        "bids": {
            "design": {"electrolysers": 2, "tanks": 2, "compressors": 1, "wind_mw": 2},
            "day": "2013-07-15",
            "stock_kg": 400,
            "scenarios": 3,
            "backtest": {"first_day": "2013-07-01", "last_day": "2013-07-02"},
        },
    }
    _, tables = here_and_there(tmp_path, slurm, settings)
    new = {"alternatives", "commitment", "life_accounts", "neighbours", "lives", "bids"}
    assert new <= {table.stem for table in tables}
    assert slurm.jobs("lives")[-1]["NumCPUs"] == "8"


def test_every_study_on_one_rank_gives_the_local_result(slurm, tmp_path):
    settings = {
        "scenarios": {"count": 4},
        "reduction": {"keep": 2},
        "certificate": {"replications": 2, "scenarios": 2},
        "frontier": {"weights": [0, 1]},
        "markets": {"scenarios": {"keep": 2}},
        "transition": {"case": "three-zones", "sensitivity": {"draws": 1}},
    }
    remote, tables = here_and_there(tmp_path, slurm, settings)
    assert {"sizing", "pricing", "markets", "transition"} <= {table.parent.name for table in tables}
    assert slurm.jobs("solve")[-1]["NumTasks"] == "1"
    asked = {"NumCPUs": "1", "MinMemoryNode": "4000M", "TimeLimit": "01:00:00"}
    assert slurm.jobs("finance")[-1].items() >= asked.items()
    assert slurm.jobs("certificate")[-1]["NumCPUs"] == "8"
    assert "Nothing to be done" in remote.run("--profile", "slurm", *OFTEN)
    assert "Nothing to be done" in remote.run(*LOCAL)


def test_processes_that_are_not_one_mpi_world_are_refused(prepared):
    case = prepared(ranks=2, mpi_launcher="srun --mpi=none")
    assert "--mpi=none -n 2` started MPI with 1." in case.run(SOLUTION, *SUBMIT, fails=True)
    assert not (case.folder / SOLUTION).exists()


def test_fewer_tasks_than_ranks_are_refused(prepared):
    case = prepared(ranks=3)
    console = case.run(SOLUTION, *SUBMIT, "--set-resources", "solve:tasks=2", fails=True)
    assert "asks for 3 ranks, but the job has 2 task(s)" in console


def test_a_configuration_that_is_edited_while_a_job_waits_is_refused(slurm, prepared):
    case = prepared()
    slurm.ask("scontrol", "update", "PartitionName=main", "State=DOWN")
    with case.started(SOLUTION, *SUBMIT) as process:
        try:
            wait_for(lambda: slurm.ask("squeue", "--noheader"), "a job in the queue")
            case.configure(seed=2)
        finally:
            slurm.ask("scontrol", "update", "PartitionName=main", "State=UP")
        assert "changed while a job waited" in case.ended(process, fails=True)
    assert not (case.folder / SOLUTION).exists()

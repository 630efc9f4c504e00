"""Run a function on MPI ranks and bring back its result."""

import importlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import oslex

from h2hub import errors, output
from h2hub.optimize import slurm, threads

# `--bind-to none` for Open MPI 4 and 5, which would hold all of a rank's threads to one core.
# As variables, they cannot upset another launcher, and the user's own option comes first.
_UNBOUND = {
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
}


def find_launcher(given: str | None) -> list[str]:
    """The program and its options.

    The `mpich` wheel puts `mpiexec` beside the interpreter, which need not be on the PATH.
    """
    path = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    given = (given or "").strip() or "mpiexec"
    try:
        name, *options = [given] if shutil.which(given, path=path) else oslex.split(given)
    except ValueError:
        raise errors.InputError(f"sizing.mpi_launcher ({given}) has an open quote.") from None
    if (found := shutil.which(name, path=path)) is None:
        raise errors.InputError(
            f"sizing.ranks needs the MPI launcher {name}, which is not installed. "
            "Install the `mpich` package, load your cluster's MPI, or set sizing.mpi_launcher."
        )
    return [found, *options]


def threads_per_rank(in_all: int, ranks: int) -> int:
    """Ranks share a rule's threads, except on SLURM, which gives that many to each task."""
    return slurm.allocated("SLURM_CPUS_PER_TASK") or max(in_all // ranks, 1)


def on_ranks(
    work: Callable[[Any, Any], Any], argument: Any, ranks: int, launcher: str | None, scratch: Path
) -> Any:
    """`work(argument, communicator)` of rank 0. Argument and result travel as JSON, through a
    folder under `scratch` that every rank must see."""
    start = [*find_launcher(launcher), "-n", str(ranks)]
    if (tasks := slurm.allocated("SLURM_NTASKS") or ranks) < ranks:
        raise errors.InputError(
            f"sizing.ranks asks for {ranks} ranks, but the job has {tasks} task(s). Drop `tasks` "
            "from the resources of rule solve, which sets it from sizing.ranks."
        )
    environment = _UNBOUND | os.environ | slurm.allocation()
    environment |= threads.environment(threads_per_rank(threads.limit(), ranks))
    if Path(start[0]).name == "srun" and (cpus := slurm.allocated("SLURM_CPUS_PER_TASK")):
        environment["SRUN_CPUS_PER_TASK"] = str(cpus)  # From SLURM 22.05 it is not inherited.
    scratch.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=scratch, prefix=".ranks-") as folder:
        task, answer = Path(folder, "task.json"), Path(folder, "answer.json")
        task.write_text(json.dumps([work.__module__, work.__name__, argument, ranks]))
        # Under `-m mpi4py`, a rank that fails ends the others instead of leaving them waiting.
        python = [sys.executable, "-m", "mpi4py", "-m", __name__, str(task), str(answer)]
        status = subprocess.call([*start, *python], stdin=subprocess.DEVNULL, env=environment)
        # Listing the folder makes a network file system look again.
        if (world := Path(folder, "world")) in Path(folder).iterdir():
            raise errors.InputError(
                f"sizing.ranks asks for {ranks} ranks, but `{oslex.join(start)}` started MPI with "
                f"{world.read_text()}. The launcher must suit the MPI library that mpi4py loads: "
                "set sizing.mpi_launcher to that library's mpiexec, or to `srun --mpi=pmi2` "
                "(MPICH) or `srun --mpi=pmix` (Open MPI)."
            )
        if status or not answer.exists():
            raise errors.SolveError(
                f"An MPI rank failed or did not start (exit status {status}), which ended the "
                "solve. Its log has the cause; if memory ran out, use fewer ranks or scenarios."
            )
        result = json.loads(answer.read_text())
    if "error" in result:
        raise getattr(errors, result["error"])(result["message"])
    return result["value"]


def _rank_main(task: Path, answer: Path) -> None:
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        print(error, flush=True)
        message = (
            "sizing.ranks needs an MPI library, and mpi4py could load none. "
            "Install the `mpich` package, load your cluster's MPI, or drop sizing.ranks."
        )
        output.write_text(answer, json.dumps({"error": "InputError", "message": message}))
        return

    module, name, argument, ranks = json.loads(task.read_text())
    comm = MPI.COMM_WORLD
    if comm.size != ranks:  # Under another library's launcher, each process is a rank 0 alone.
        output.write_text(answer.with_name("world"), str(comm.size))
        return
    if hosts := comm.gather(MPI.Get_processor_name()):
        print(f"{ranks} MPI ranks on {', '.join(dict.fromkeys(hosts))}", flush=True)
    try:
        result = {"value": getattr(importlib.import_module(module), name)(argument, comm)}
    except (errors.SolveError, errors.InputError) as error:  # All ranks raise these together.
        result = {"error": type(error).__name__, "message": str(error)}
    if comm.rank == 0:
        answer.write_text(json.dumps(result))


if __name__ == "__main__":
    _rank_main(*map(Path, sys.argv[1:]))

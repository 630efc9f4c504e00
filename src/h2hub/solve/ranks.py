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

from h2hub import errors


def find_launcher(name: str | None) -> str:
    """The `mpich` wheel puts `mpiexec` beside the interpreter, which need not be on the PATH."""
    beside = str(Path(sys.executable).parent)
    found = shutil.which(name or "mpiexec", path=os.pathsep.join([beside, *os.get_exec_path()]))
    if found is None:
        raise errors.InputError(
            f"sizing.ranks needs the MPI launcher {name or 'mpiexec'}, which is not installed. "
            "Install the `mpich` package, load your cluster's MPI, or set sizing.mpi_launcher."
        )
    return found


def on_ranks(
    work: Callable[[Any, Any], Any], argument: Any, ranks: int, launcher: str | None, scratch: Path
) -> Any:
    """`work(argument, communicator)` of rank 0. Argument and result travel as JSON, through a
    folder under `scratch` that every rank must see."""
    scratch.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=scratch, prefix=".ranks-") as folder:
        task, answer = Path(folder, "task.json"), Path(folder, "answer.json")
        task.write_text(json.dumps([work.__module__, work.__name__, argument]))
        # Under `-m mpi4py`, a rank that fails ends the others instead of leaving them waiting.
        python = [sys.executable, "-m", "mpi4py", "-m", __name__, str(task), str(answer)]
        command = [find_launcher(launcher), "-n", str(ranks), *python]
        status = subprocess.run(command, stdin=subprocess.DEVNULL, check=False).returncode
        if status or not answer.exists():
            raise errors.SolveError(
                f"An MPI rank failed (exit status {status}), which ended the solve. Its log has "
                "the cause; if memory ran out, use fewer ranks or scenarios."
            )
        result = json.loads(answer.read_text())
    if "error" in result:
        raise getattr(errors, result["error"])(result["message"])
    return result["value"]


def _rank_main(task: Path, answer: Path) -> None:
    from mpi4py import MPI

    module, name, argument = json.loads(task.read_text())
    comm = MPI.COMM_WORLD
    try:
        result = {"value": getattr(importlib.import_module(module), name)(argument, comm)}
    except (errors.SolveError, errors.InputError) as error:  # All ranks raise these together.
        result = {"error": type(error).__name__, "message": str(error)}
    if comm.rank == 0:
        answer.write_text(json.dumps(result))


if __name__ == "__main__":
    _rank_main(*map(Path, sys.argv[1:]))

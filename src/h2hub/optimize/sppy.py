"""mpi-sppy, loaded so that one process needs no MPI library."""

import sys

try:
    from mpi4py import MPI
except (ImportError, RuntimeError):
    # mpi4py's wheel raises RuntimeError where it finds no library, and mpi-sppy falls back
    # to a communicator of one process on ImportError alone.
    sys.modules["mpi4py.MPI"] = None  # type: ignore[assignment]
    try:
        from mpisppy import COMM_WORLD as ONE_PROCESS
    finally:
        del sys.modules["mpi4py.MPI"]
else:
    ONE_PROCESS = MPI.COMM_SELF

from mpisppy.opt.ef import ExtensiveForm
from mpisppy.opt.ph import PH
from mpisppy.utils.sputils import attach_root_node, solver_options_layer

__all__ = ["ONE_PROCESS", "PH", "ExtensiveForm", "attach_root_node", "solver_options_layer"]

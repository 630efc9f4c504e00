"""Import what Snakemake and the steps need, then fork for each client, until the input closes."""

import atexit
import gc
import importlib
import marshal
import os
import pkgutil
import runpy
import select
import signal
import socket
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from pathlib import Path

# What the libraries import only when they are used.
LATE_IMPORTS = [
    "matplotlib.backends.backend_agg",
    "nbformat",
    "pandas.io.formats.string",
    "pandas.io.formats.csvs",
    "pyarrow.dataset",
    "pyarrow.parquet",
    "smart_open",
    "snakemake.cli",
    "snakemake.profiles",
    "snakemake.report.html_reporter",
    "snakemake.script",
    "snakemake.storage",
    "snakemake.workflow",
]
# Variables that are read as the interpreter or a library starts, which a fork is too late for.
READ_AT_START = (b"PYTHON", b"NUMBA", b"MPL", b"LC_", b"LANG", b"TZ")


def preload():
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import numba

    import h2hub

    # MPI starts as it is imported, and does not survive a fork.
    sys.modules[with_mpi := "h2hub.optimize.sppy"] = None
    ours = [found.name for found in pkgutil.walk_packages(h2hub.__path__, "h2hub.")]
    for name in [*ours, *LATE_IMPORTS]:
        if not name.endswith("__main__"):
            with suppress(ImportError):
                importlib.import_module(name)
    del sys.modules[with_mpi]
    assert "mpi4py.MPI" not in sys.modules
    numba.njit(lambda: 0)()  # The first kernel loads all of Numba's implementations.


def can_fork(arguments, environment):
    def at_start(variables):
        return {name: value for name, value in variables.items() if name.startswith(READ_AT_START)}

    known = arguments and (arguments[0] in ("-m", "-c") or arguments[0].endswith(".py"))
    return known and at_start(environment) == at_start(os.environb)


def serve(listener):
    """Returns only in a fork, with its client's streams and request."""
    clients = {}
    ended, wake = socket.socketpair()
    wake.setblocking(False)
    signal.set_wakeup_fd(wake.fileno())
    signal.signal(signal.SIGCHLD, lambda *_: None)
    while True:
        ready, _, _ = select.select([sys.stdin, listener, ended, *clients.values()], [], [])
        if ended in ready:  # Before the forks are looked at, or one that ends meanwhile is missed.
            ended.recv(4096)
        for pid, client in list(clients.items()):
            if client in ready or sys.stdin in ready:  # Nobody waits for it any more.
                os.kill(pid, signal.SIGKILL)
            done, status = os.waitpid(pid, os.WNOHANG)
            if done:
                with clients.pop(pid), suppress(OSError):
                    client.sendall(b"%d" % os.waitstatus_to_exitcode(status))
        if sys.stdin in ready:
            os._exit(0)
        if listener not in ready:
            continue
        client, _ = listener.accept()
        _, streams, _, _ = socket.recv_fds(client, 1, 3)
        with client.makefile("rb") as file:
            arguments, folder, environment = marshal.load(file)
        if not can_fork(arguments, environment):
            with client:
                client.sendall(b"refused")
        elif pid := os.fork():
            clients[pid] = client
        else:
            signal.set_wakeup_fd(-1)
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            for other in (listener, ended, wake, client, *clients.values()):
                other.close()
            return streams, arguments, folder, environment
        for stream in streams:
            os.close(stream)


def become(streams, arguments, folder, environment):
    """Do what the interpreter would with these arguments."""
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    # The old objects remember whether they could seek.
    sys.stdout, sys.stderr = (
        open(number, "w", buffering=1, errors=old.errors, closefd=False)  # noqa: SIM115
        for number, old in ((1, sys.stdout), (2, sys.stderr))
    )
    os.chdir(folder)
    os.environb.clear()
    os.environb.update(environment)
    tempfile.tempdir = None
    if arguments[0] not in ("-m", "-c"):
        # A job keeps the real interpreter, beside which it looks for mpiexec.
        sys.argv, sys.path[0] = arguments, str(Path(arguments[0]).resolve().parent)
        runpy.run_path(arguments[0], run_name="__main__")
        return
    sys.executable, sys.argv, sys.path[0] = sys.argv[2], [arguments[0], *arguments[2:]], folder
    if arguments[0] == "-m":
        runpy.run_module(arguments[1], run_name="__main__", alter_sys=True)
    else:
        exec(arguments[1], {"__name__": "__main__"})


def main():
    gc.disable()
    preload()
    gc.freeze()
    gc.enable()
    request = serve(socket.socket(fileno=int(sys.argv[1])))
    status = 0
    try:
        become(*request)
    except SystemExit as stop:
        status = stop.code or 0
        if not isinstance(status, int):
            print(status, file=sys.stderr)
            status = 1
    except BaseException:
        traceback.print_exc()
        status = 1
    # The interpreter's own exit, short of freeing every module.
    threading._shutdown()
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


if __name__ == "__main__":
    main()

"""A stand-in for the interpreter whose imports are already made.

Most of a small job's time goes into imports. So each pytest worker starts one `server.py`, which
makes them once and forks for every command that `client.py` hands it. Snakemake's jobs go the same
way. Forks share their imports and their hash seed, and are not their caller's children: a test of
any of these, or of signals or MPI, takes `sys.executable`.
"""

import shlex
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, chdir
from functools import cache
from pathlib import Path

_HERE = Path(__file__).parent
_started = ExitStack()


@cache
def python():
    """Use in place of `sys.executable`."""
    folder = _started.enter_context(tempfile.TemporaryDirectory(prefix="h2hub-tests-"))
    client = shlex.join([sys.executable, "-IS", str(_HERE / "client.py"), folder])
    (stand_in := Path(folder, "python")).write_text(f'#!/bin/sh\nexec {client} "$@"\n')
    stand_in.chmod(0o700)
    with socket.socket(socket.AF_UNIX) as listener, chdir(folder):
        listener.bind("socket")  # A socket's whole path may be too long for it.
        listener.listen()
        line = [sys.executable, _HERE / "server.py", str(listener.fileno()), stand_in]
        server = subprocess.Popen(
            line, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, pass_fds=[listener.fileno()]
        )
    _started.enter_context(server)  # Leaving closes its input, which ends it.
    return str(stand_in)


def pytest_sessionfinish():
    _started.close()

"""Any bytes give a table or a clear error, in bounded time and memory."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest


def test_damaged_files_are_read_or_refused_with_a_cause(tmp_path):
    pytest.importorskip("resource")
    paths = [str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
    done = subprocess.run(
        [sys.executable, "-m", "reading.fuzz", "1", "200"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    outcomes = json.loads(done.stdout)
    assert min(outcomes["read"], outcomes["refused"]) > 20

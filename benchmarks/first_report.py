"""Time a new user's way from `h2hub init` to the report, and count what stays on the screen.

python benchmarks/first_report.py de.csv --time-zone Europe/Berlin

The file has hourly prices with wind and solar beside them; other options go to `h2hub init`. Run
it twice after an install, since the first run compiles the kernels.
"""

import json
import os
import pty
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

CORES, COLUMNS = "2", 100


def in_a_terminal(folder, *arguments):
    """Seconds, and the lines left on the screen."""
    ours, theirs = pty.openpty()
    env, started, shown = os.environ | {"COLUMNS": str(COLUMNS), "TERM": "xterm"}, time.time(), b""
    line = [sys.executable, "-m", "h2hub", *arguments]
    with subprocess.Popen(line, cwd=folder, env=env, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        with suppress(OSError):  # Linux ends a terminal so.
            while chunk := os.read(ours, 65536):
                shown += chunk
    os.close(ours)
    lines = [x.rpartition("\r")[2] for x in shown.decode().rstrip().split("\r\n")]
    if process.returncode:
        sys.exit("\n".join(lines))
    return time.time() - started, lines


def steps(results):
    """Each step's seconds from its start to its last file, the longest first."""
    found = {}
    for file in (results / ".fingerprints").glob("*.json"):
        if (record := json.loads(file.read_text())).get("finished"):
            found[file.stem] = file.stat().st_mtime - record["started"]
    return ", ".join(f"{x} {found[x]:.1f}" for x in sorted(found, key=found.get, reverse=True))


def main(prices, *options):
    with tempfile.TemporaryDirectory() as folder:
        init, _ = in_a_terminal(folder, "init", "hub", "--prices", Path(prices).resolve(), *options)
        first, lines = in_a_terminal(folder, "run", "hub", "--cores", CORES)
        by_step = steps(results := Path(folder, "hub/results/my-hub"))
        second, again = in_a_terminal(folder, "run", "hub", "--cores", CORES)
        assert "Nothing to be done" in " ".join(again)
        size = (results / "report.html").stat().st_size / 1e6
        _, checked = in_a_terminal(folder, "check", "hub", "--cores", CORES)
    print(
        *lines,
        "",
        f"Seconds by step: {by_step}",
        *(x for x in checked if "whole run" in x),
        sep="\n",
    )
    for name, value, target in (
        ("From init to the report, s", init + first, 120),
        ("Lines left on the screen", sum(len(x) // COLUMNS + 1 for x in lines), 30),
        ("A second run, s", second, 5),
        ("The report, MB", size, 5),
    ):
        print(f"{name:28}{value:7.1f}  target {target}: {'met' if value <= target else 'MISSED'}")


if __name__ == "__main__":
    main(*sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)

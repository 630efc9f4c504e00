"""The progress display, on a stand-in for Snakemake that sends given events."""

import io
import json
import os
import subprocess
import sys

import pytest

from h2hub.runner import display
from h2hub.runner.display import Progress, Step, watch
from h2hub.runner.estimate import in_words
from h2hub.runner.events import MARK

PLANNED = [
    {"event": "case", "folder": "out"},
    {"event": "planned", "job": 1, "name": "solve", "purpose": "Size the hub", "seconds": 40},
    {"event": "planned", "job": 2, "name": "report", "purpose": "", "seconds": None},
    {"event": "holding"},
    {"event": "started", "job": 1},
    "Snakemake's own words",
]
DONE = [{"event": "finished", "job": 1}, *({"event": x, "job": 2} for x in ("started", "finished"))]


def watched(folder, lines, status=0, then=""):
    (folder / "out/logs").mkdir(parents=True)
    text = "".join(f"{x if isinstance(x, str) else MARK + json.dumps(x)}\n" for x in lines)
    script = f"import sys, time\nsys.stderr.write({text!r})\n{then}\nsys.exit({status})"
    return watch([sys.executable, "-IS", "-c", script], os.environ, folder)


def test_without_a_terminal_each_step_gets_a_line_and_the_rest_goes_to_the_log(tmp_path, capsys):
    outcome = watched(tmp_path, PLANNED + DONE)
    first, second = capsys.readouterr().err.splitlines()
    assert first.startswith("1/2, about 5 s left  solve took") and second.startswith("2/2  report")
    assert (outcome.status, outcome.steps, outcome.errors) == (0, 2, [])
    assert (tmp_path / "out/logs/snakemake.log").read_text() == "Snakemake's own words\n"


def test_without_a_terminal_a_long_step_is_named_once(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(display, "_LONG_SECONDS", 0)
    monkeypatch.setattr(display, "_TICK_SECONDS", 0.01)
    watched(tmp_path, PLANNED, then="time.sleep(0.5)")
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("0/2, about") and line.endswith("solve is still running")


def test_a_terminal_has_one_line_with_the_gap_and_keeps_none(tmp_path, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setenv("TERM", "xterm")
    log = str(tmp_path / "out/logs/solve.log")
    solving = (
        f"for _ in range(9): open({log!r}, 'a').write('bound 98, best 100\\n'); time.sleep(.1)"
    )
    watched(tmp_path, PLANNED, then=solving)
    assert "solve, gap 2 %  Size the hub" in screen.getvalue()
    assert "\n" not in screen.getvalue() and not screen.getvalue().split("\r")[-2].strip()


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ([{"event": "failed", "job": 1}, {"event": "error", "message": "Do this."}], "Do this."),
        ([{"event": "failed", "job": 1}], "The step solve ended without a message."),
        ([{"event": "fault", "message": "No rule to make x."}], "No rule to make x."),
        ([], "The run was stopped; see"),
    ],
)
def test_a_failure_has_one_cause(tmp_path, capsys, ending, message):
    outcome = watched(tmp_path, PLANNED + ending, status=1)
    (error,) = outcome.errors
    assert outcome.status == 1 and error.startswith(message) and not capsys.readouterr().err


def test_a_terminated_command_ends_though_snakemake_hangs(tmp_path):
    deaf = "import os, signal as s; s.signal(15, s.SIG_IGN); os.write(2, b'\\n'); os.read(0, 1)"
    script = f"""import os, pathlib, signal, sys
from h2hub.runner import display
display._GRACE_SECONDS = 0.1
display._Watcher.hear = lambda *_: os.kill(os.getpid(), signal.SIGTERM)
display.watch([sys.executable, "-IS", "-c", {deaf!r}], os.environ, pathlib.Path())"""
    assert (
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path, timeout=60).returncode == 143
    )


def test_the_time_left_follows_the_pace_so_far():
    # Two steps of 5 and 10 s took 25 s side by side: with the prior, (25 + 5) / (15 + 5) as long.
    done = [Step("a", "", 5, 0, 20), Step("b", "", 10, 5, 25)]
    running = Step("c", "", 20, 25)
    progress = Progress(dict(enumerate([*done, running, Step("d", "", 10)])))
    assert progress.seconds_left(35) == 1.5 * 10 + (1.5 * 20 - 10)
    running.read(["12:00:00 Generate: 1 of 200"])
    assert (running.state, progress.seconds_left(35)) == ("generate 1 of 200", 35)
    running.read(["12:00:00 Replication: 8 of 10"])
    assert progress.seconds_left(35) == pytest.approx(15 + 10 / 4)
    progress.local = False
    assert progress.count(35) == "2/4"


def test_durations_are_rounded():
    words = [in_words(x) for x in (0.2, 43, 58, 100, 400, 9000)]
    assert words == ["5 s", "45 s", "1 min", "1.5 min", "7 min", "2.5 h"]

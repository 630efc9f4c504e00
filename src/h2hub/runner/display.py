"""Run Snakemake behind one progress display, keep its output in a log, and name any failure."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, TextIO

from h2hub.runner.estimate import STEP_SECONDS, in_words
from h2hub.runner.events import MARK, WATCHED

_TICK_SECONDS = 0.25
# Without a terminal, a step that has run this long is named once before it ends.
_LONG_SECONDS = 30
# The estimates count as this much evidence of the machine's speed.
_PRIOR_SECONDS = 5
# A count that has just begun may be that of a small part of a step.
_TELLING_SHARE = 0.25
_GRACE_SECONDS = 4
_BAR = 16
_COUNT = re.compile(r"^[\d:]+ ([A-Z][\w ]*): (\d+) of (\d+)$")
_BOUNDS = re.compile(r"bound (-?[\d.]+), best (-?[\d.]+)")
_HIGHS_GAP = re.compile(r"%.* ([\d.]+)%(?: +[\d.k]+){4} +[\d.]+s$")


@dataclass
class Step:
    """A job of the run."""

    name: str
    purpose: str = ""
    seconds: float = STEP_SECONDS
    """The estimate."""
    started: float | None = None
    ended: float | None = None
    failed: bool = False
    state: str = ""
    """What its log last said of its gap or its count."""
    share: float = 0
    """Of its work that is done, if its log tells."""

    def read(self, lines: Sequence[str]) -> None:
        """Take the state from the latest line of its log that gives one."""
        for line in reversed(lines):
            if count := _COUNT.match(line):
                self.state = f"{count[1].lower()} {count[2]} of {count[3]}"
                self.share = int(count[2]) / max(int(count[3]), 1)
            elif bounds := _BOUNDS.search(line):
                bound, best = map(float, bounds.groups())
                self.state = f"gap {100 * (best - bound) / max(abs(best), 1):.3g} %"
            elif gap := _HIGHS_GAP.search(line):
                self.state = f"gap {gap[1]} %"
            else:
                continue
            return


@dataclass
class Progress:
    """The steps of a run, by Snakemake's numbers."""

    steps: dict[int, Step] = field(default_factory=dict)
    local: bool = True
    """False on a cluster, whose queue no estimate knows."""

    @property
    def running(self) -> list[Step]:
        """The longest first."""
        found = (x for x in self.steps.values() if x.started is not None and x.ended is None)
        return sorted(found, key=lambda step: -step.seconds)

    @property
    def done(self) -> list[Step]:
        """Those that have ended."""
        return [step for step in self.steps.values() if step.ended is not None]

    def seconds_left(self, now: float) -> float:
        """The estimates of what remains, at the pace of what is done."""
        done, busy, until = self.done, 0.0, 0.0
        for start, end in sorted((x.started or 0, x.ended or 0) for x in done):
            busy, until = busy + max(end - max(start, until), 0), max(until, end)
        pace = (busy + _PRIOR_SECONDS) / (sum(x.seconds for x in done) + _PRIOR_SECONDS)
        left = pace * sum(x.seconds for x in self.steps.values() if x.started is None)
        for step in self.running:
            spent = now - (step.started or 0)
            if _TELLING_SHARE <= step.share < 1:
                left += spent * (1 - step.share) / step.share
            else:
                left += max(pace * step.seconds - spent, spent / 4)
        return left

    def count(self, now: float) -> str:
        """Steps done and time left."""
        done, total = len(self.done), len(self.steps)
        timed = self.local and done < total
        return f"{done}/{total}" + f", about {in_words(self.seconds_left(now))} left" * timed

    def line(self, now: float) -> str:
        """The run's state, the least important part last."""
        step = next(iter(self.running), Step(""))
        doing = ", ".join(filter(None, [step.name, step.state]))
        return "  ".join(filter(None, [self.count(now), doing, step.purpose]))


@dataclass
class Outcome:
    """How a call of Snakemake ended."""

    status: int = 0
    folder: Path | None = None
    """That of the results, once the configuration has been read."""
    steps: int | None = None
    """How many ran. None if Snakemake was asked for something else, such as its rules."""
    errors: list[str] = field(default_factory=list)
    """Each with its cause and remedy."""


class _Watcher:
    def __init__(self, base: Path, title: str, screen: TextIO, each_step: bool):
        self.base, self.title, self.screen, self.each_step = base, title, screen, each_step
        self.live = screen.isatty() and os.environ.get("TERM") != "dumb"
        self.progress, self.outcome = Progress(), Outcome()
        self.said: list[str] = []
        self.faults: list[str] = []
        self.log: TextIO | None = None
        self.named: set[str] = set()
        self.drawn = 0

    def hear(self, line: str) -> None:
        text, mark, event = line.partition(MARK)
        if mark:
            with suppress(ValueError, KeyError, TypeError):  # A job's line may cut into one.
                self._event(**json.loads(event))
        if self.log:
            self.log.write(text)
        else:
            self.said.append(text)

    def _event(self, event: str, job: int = -1, **content: Any) -> None:
        step, now, outcome = self.progress.steps.get(job), time.monotonic(), self.outcome
        match event:
            case "case":
                outcome.folder = self.base / content["folder"]
            case "place":
                self.progress.local = content["local"]
            case "planned":
                content["seconds"] = content["seconds"] or STEP_SECONDS
                self.progress.steps[job] = Step(**content)
                outcome.steps = len(self.progress.steps)
            case "current":
                outcome.steps = 0
            case "holding":  # Until then, the log may be another run's.
                self.log = self._log("snakemake").open("w", 1, "utf-8")
                self.log.writelines(self.said)
            case "started" if step:
                step.started, step.ended = now, None
            case "finished" | "failed" if step:
                step.ended, step.failed = now, event == "failed"
                if not step.failed:
                    took = now - (step.started or now)
                    self._plain(f"{self.progress.count(now)}  {step.name} took {took:.1f} s")
            case "error":
                outcome.errors.append(content["message"])
            case "fault":
                self.faults.append(content["message"])

    def _log(self, name: str) -> Path:
        return (self.outcome.folder or self.base) / "logs" / f"{name}.log"

    def _plain(self, text: str) -> None:
        if self.each_step and not self.live:
            print(f"{self.title}{text}", file=self.screen, flush=True)

    def tick(self) -> None:
        now, steps = time.monotonic(), self.progress.steps
        for step in self.progress.running:
            with suppress(OSError), self._log(step.name).open("rb") as file:
                about = os.fstat(file.fileno())
                if time.time() - about.st_mtime <= now - (step.started or 0):  # Else a past run's.
                    file.seek(max(about.st_size - 2000, 0))
                    step.read(file.read().decode(errors="replace").splitlines())
        if self.live:
            full = _BAR * len(self.progress.done) // len(steps)
            self.draw(f"{self.title}[{'#' * full:-<{_BAR}}] {self.progress.line(now)}")
        for step in self.progress.running:
            if now - (step.started or 0) > _LONG_SECONDS and step.name not in self.named:
                self.named.add(step.name)
                self._plain(f"{self.progress.count(now)}  {step.name} is still running")

    def draw(self, text: str) -> None:
        """By carriage return alone, which every console knows."""
        if self.live:
            text = text[: shutil.get_terminal_size().columns - 1]
            print(f"\r{text:<{self.drawn}}\r", end="", file=self.screen, flush=True)
            self.drawn = len(text)

    def end(self, status: int) -> Outcome:
        outcome, said = self.outcome, "".join(self.said)
        outcome.status = status
        if status and not outcome.errors:
            outcome.errors = list(self._unexplained(said))
        elif not status and outcome.steps is None:
            print(said, end="", file=self.screen)
        return outcome

    def _unexplained(self, said: str) -> Iterator[str]:
        steps = self.progress.steps.values()
        if silent := [step for step in steps if step.failed]:
            yield (
                f"The step {silent[0].name} ended without a message. It may have been killed for "
                f"its memory or its time; see {self._log(silent[0].name)} and snakemake.log "
                "beside it. Run again to go on from there."
            )
        elif self.faults:
            yield self.faults[0].strip()
        elif self.log:
            yield f"The run was stopped; see {self.log.name}. Run again to go on from there."
        else:
            yield said.strip().removeprefix("Error: ") or "Snakemake was stopped before it began."


@contextmanager
def _passing_on_termination(process: subprocess.Popen) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # Snakemake can hang if its jobs got the signal too, and would keep the results locked.
    last_resort = threading.Timer(_GRACE_SECONDS, process.kill)

    def terminate(*_: Any) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        process.terminate()
        last_resort.start()

    before = signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        last_resort.cancel()
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)
    if last_resort.ident:  # No further case or point may start.
        sys.exit(128 + signal.SIGTERM)


def watch(
    command: Sequence[str],
    environment: Mapping[str, str],
    base: Path,
    title: str = "",
    *,
    each_step: bool = True,
) -> Outcome:
    """Run Snakemake to its end in `base`. `each_step` gives a line for each without a terminal."""
    watcher = _Watcher(base, title and f"{title}  ", sys.stderr, each_step)
    lines: SimpleQueue[str] = SimpleQueue()
    process = subprocess.Popen(
        command,
        env={**environment, WATCHED: "1"},
        stdin=subprocess.PIPE,  # Its end tells the workflow of ours.
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    )
    assert process.stdin and process.stderr

    def read(stream: Any) -> None:
        with stream:
            for line in stream:
                lines.put(line)
        lines.put("")

    def follow() -> int:
        ticked = 0.0
        while True:
            try:
                if not (line := lines.get(timeout=_TICK_SECONDS)):
                    return process.wait()
                watcher.hear(line)
            except Empty:
                if (status := process.poll()) is not None:  # An orphan may hold the pipe open.
                    return status
            if time.monotonic() - ticked >= _TICK_SECONDS and watcher.progress.steps:
                watcher.tick()
                ticked = time.monotonic()

    threading.Thread(target=read, args=(process.stderr,), daemon=True).start()
    try:
        with _passing_on_termination(process):
            status = follow()
    except KeyboardInterrupt:
        watcher.draw("Stopping")
        with suppress(subprocess.TimeoutExpired):  # A key press reaches it too; a notebook's not.
            process.wait(1)
        if process.poll() is None and not watcher.live and sys.platform != "win32":
            process.send_signal(signal.SIGINT)
        process.wait()
        raise
    finally:
        watcher.draw("")
        process.stdin.close()
        if watcher.log:
            watcher.log.close()
    return watcher.end(status)

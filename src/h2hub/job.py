"""What a step is given, and how it is run: its log, its progress and its errors."""

import importlib
import logging
import os
import sys
import threading
import time
import traceback
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from h2hub import output
from h2hub.config.root import Config, dump_sections, from_sections
from h2hub.errors import HubError
from h2hub.fingerprints import Claim, SupersededError

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

_HEARTBEAT_SECONDS = 10
# Set by a workflow that shows the failed steps' messages at its end. As a module, ours cannot.
ERRORS_ARE_COLLECTED = "H2HUB_ERRORS_ARE_COLLECTED"


@dataclass(frozen=True)
class Job:
    """One run of a step: its settings, and its files by the names in its rule."""

    config: Config
    """Holds only the sections that the step's rule declares."""
    inputs: Mapping[str, Any]
    outputs: Mapping[str, str]
    threads: int = 1
    sample: bool = False
    """Whether the step's results come from the synthetic sample."""

    def input(self, name: str) -> Path:
        """The path of an input."""
        return Path(self.inputs[name])

    def files(self, name: str) -> list[Path] | None:
        """The paths of an input that may have several; None if it has none."""
        found = self.inputs.get(name) or []
        return [Path(file) for file in ([found] if isinstance(found, str) else found)] or None

    def output(self, name: str) -> Path:
        """The path of an output."""
        return Path(self.outputs[name])

    def read(self, name: str) -> dict[str, Any]:
        """The content of a JSON input."""
        return output.read_json(self.input(name))

    def write(self, name: str, content: Mapping[str, Any]) -> None:
        """Write a JSON output, and log its `warnings`."""
        for warning in content.get("warnings", []):
            log.warning("Note: %s", warning)
        output.write_json(self.output(name), {**content, "sample": self.sample})

    def write_table(self, name: str, table: "pd.DataFrame") -> None:
        """Write a CSV output, marked if it comes from the sample."""
        output.write_csv(self.output(name), table.assign(data="sample") if self.sample else table)

    def write_settings(self, *packages: str, **more: Any) -> None:
        """Write the output `settings`: the step's sections, and the versions that solved it."""
        versions = {name: version(name) for name in ("h2hub", "numpy", *packages, "highspy")}
        self.write("settings", {**dump_sections(self.config), **more, "versions": versions})


def run_step(
    params: Mapping[str, Any],
    inputs: Mapping[str, Any],
    outputs: Mapping[str, str],
    threads: int,
    log_file: str,
    wildcards: Iterable[str] = (),
) -> None:
    """Run the function that the parameter `step` names. All it prints goes to the log, and a
    failure's message to `<log>.error` too."""
    log_path, step = Path(log_file), params["step"]
    console = _redirect_to(log_path)
    start_logging()
    module, function = step["call"].split(":")
    try:
        job = Job(
            from_sections(step["settings"]), {**inputs, **params}, outputs, threads, step["sample"]
        )
        read = [str(file) for name in inputs for file in job.files(name) or []]
        steady = {name: value for name, value in params.items() if name not in wildcards}
        claim = Claim(log_path, steady, read, outputs.values())
        output.before_publishing.append(claim.check)
        threading.Thread(target=_heartbeat, args=(log_path, console, claim), daemon=True).start()
        log.info("Running %s on %d thread(s)", step["call"], threads)
        getattr(importlib.import_module(f"h2hub.{module}"), function)(job)
        claim.finish()
        log.info("Done")
        return
    except SupersededError:
        sys.exit(1)
    except HubError as error:
        message = str(error)
    except OSError as error:
        message = f"Cannot use {error.filename or 'a file'}: {error.strerror or error}."
    except MemoryError:
        message = "Memory ran out. Use fewer scenarios, or a machine with more."
    except Exception as error:
        traceback.print_exc()
        message = f"A fault in h2hub itself ({error!r}). Please report it with {log_path}."
    output.before_publishing.clear()
    log.error("Error: %s", message)
    output.write_text(log_path.with_suffix(".error"), message)
    if not os.environ.get(ERRORS_ARE_COLLECTED):
        print(f"\nError: {message}\n", file=console)
    sys.exit(1)


def start_logging() -> None:
    """Send this package's log to standard error."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
    ours = logging.getLogger("h2hub")
    ours.handlers, ours.propagate = [handler], False
    ours.setLevel(logging.INFO)


def _redirect_to(path: Path) -> TextIO:
    """By file descriptor, to catch solvers and MPI ranks too. Returns the console."""
    console = os.fdopen(os.dup(2), "w", buffering=1, errors="replace")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"")
    with path.open("ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    # Made anew, as a Windows console's streams cannot write to a file, and so that logs are UTF-8.
    sys.stdout, sys.stderr = (
        os.fdopen(number, "w", 1, "utf-8", "backslashreplace", closefd=False) for number in (1, 2)
    )
    return console


def _heartbeat(path: Path, console: TextIO, claim: Claim) -> None:
    """Show a long step's latest line, and end a step that a later run has taken over."""
    started = time.monotonic()
    while True:
        time.sleep(_HEARTBEAT_SECONDS)
        if not claim.held:
            os._exit(1)
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - 1000, 0))
            last = (file.read().decode(errors="replace").strip().splitlines() or [""])[-1]
        print(f"[{path.stem}, {time.monotonic() - started:.0f} s] {last[:160]}", file=console)

"""`h2hub check`, `run` and `compare`: what they print, and how they end."""

import shutil
import sys
import textwrap
import time
from collections.abc import Sequence
from pathlib import Path

from h2hub.errors import InputError
from h2hub.fingerprints import why_stale
from h2hub.output import read_json
from h2hub.report.brief import as_text
from h2hub.runner.display import Outcome
from h2hub.runner.launch import Launch, launches


def screen_width() -> int:
    """The columns that text may take."""
    return min(max(shutil.get_terminal_size((101, 0)).columns - 1, 40), 110)


def show_errors(outcome: Outcome, title: str = "") -> None:
    """Each failure's cause and remedy."""
    for message in dict.fromkeys(outcome.errors):
        print(f"Error{title and f' in {title}'}: {message}", file=sys.stderr, flush=True)


def check(arguments: Sequence[str]) -> int:
    """`h2hub check`; returns the exit status."""
    status = 0
    for case in launches(["--keep-going", *arguments]):
        findings = case.results() / "check.txt"
        findings.unlink(missing_ok=True)  # A solver may have come or gone since.
        show_errors(outcome := case.run("check", each_step=False))
        if outcome.status:
            status = outcome.status
        elif findings.exists():
            print(findings.read_text("utf-8"), end="", flush=True)
    return status


def run(arguments: Sequence[str]) -> int:
    """`h2hub run`; returns the exit status."""
    cases = launches(arguments)
    if len(cases) == 1:
        return cases[0].hand_over() if cases[0].verbose else _run_one(cases[0])
    folders, failed = _distinct_results(cases), []
    for case, folder in zip(cases, folders, strict=True):
        show_errors(outcome := case.run(title=folder.name), folder.name)
        failed += [str(case.file)] * bool(outcome.status)
    if failed:
        print(f"Error: {', '.join(failed)} failed, so nothing is compared.", file=sys.stderr)
        return 1
    if all(case.makes_everything for case in cases):
        compare(folders, Path("results"), briefly=not cases[0].verbose)
    return 0


def _run_one(case: Launch) -> int:
    started = time.monotonic()
    show_errors(outcome := case.run())
    if outcome.status or outcome.steps is None or not outcome.folder:
        return outcome.status if outcome.status >= 0 else 128 - outcome.status
    folder, took = outcome.folder, f"{time.monotonic() - started:.0f} s"
    ran = f"{outcome.steps} step(s) took {took}." if outcome.steps else "Nothing to be done."
    whole = (folder / "headline.json").is_file() and not why_stale(folder, "headline.json")
    if case.makes_everything and whole:
        print(as_text(read_json(folder / "headline.json"), screen_width()))
        last = f"{ran} Every figure is in summary.txt, beside the report:"
        print("", textwrap.fill(last, screen_width()), f"  {folder / 'report.html'}", sep="\n")
    else:
        print(f"{ran} Results are in {folder}.")
    return 0


def _distinct_results(cases: Sequence[Launch]) -> list[Path]:
    folders = [case.results() for case in cases]
    seen: dict[str, Launch] = {}
    for case, folder in zip(cases, folders, strict=True):
        place = str(folder.resolve())
        place = place if sys.platform == "linux" else place.casefold()
        if (other := seen.setdefault(place, case)) is not case:
            raise InputError(
                f"{other.file} and {case.file} would both write {folder}. Give each its own `name`."
            )
    return folders


def compare(folders: Sequence[Path], into: Path, *, briefly: bool = False) -> None:
    """`h2hub compare`."""
    from h2hub.report.comparison import write_comparison

    print(write_comparison(folders, into, briefly=briefly))

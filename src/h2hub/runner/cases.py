"""Check, run and compare cases."""

import sys
from collections.abc import Sequence
from pathlib import Path

from h2hub.errors import InputError
from h2hub.runner.launch import Launch, launches


def check(arguments: Sequence[str]) -> int:
    status = 0
    for case in launches(["--keep-going", *arguments]):
        findings = case.results() / "check.txt"
        findings.unlink(missing_ok=True)  # A solver may have come or gone since.
        if failed := case.run("check"):
            status = failed
        elif findings.exists():
            print("", findings.read_text("utf-8"), sep="\n", end="", flush=True)
    return status


def run(arguments: Sequence[str]) -> int:
    cases = launches(arguments)
    if len(cases) == 1:
        cases[0].replace_this_process()
    folders = _distinct_results(cases)
    failed = [str(case.file) for case in cases if case.run()]
    if failed:
        print(f"Error: {', '.join(failed)} failed, so nothing is compared.", file=sys.stderr)
        return 1
    if all(case.makes_everything for case in cases):
        compare(folders, Path("results"))
    return 0


def _distinct_results(cases: Sequence[Launch]) -> list[Path]:
    folders = [case.results() for case in cases]
    seen: dict[Path, Launch] = {}
    for case, folder in zip(cases, folders, strict=True):
        if (other := seen.setdefault(folder.resolve(), case)) is not case:
            raise InputError(
                f"{other.file} and {case.file} would both write {folder}. Give each its own `name`."
            )
    return folders


def compare(folders: Sequence[Path], into: Path) -> None:
    from h2hub.report.comparison import write_comparison

    print(write_comparison(folders, into))

"""The commands: start a case, and check, run or compare cases through the packaged workflow."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import oslex

from h2hub.config.load import load_config
from h2hub.config.presets import MONEY
from h2hub.config.schema import json_schema
from h2hub.config.yaml_text import as_typed, read_yaml
from h2hub.errors import InputError
from h2hub.output import write_text
from h2hub.packaged import snakefile, workflow_file
from h2hub.studies.transition.shipped import copy_case

CONFIG_NAME = "config.yaml"
_YAML = (".yaml", ".yml")
_PROFILE_VARIABLE = "SNAKEMAKE_PROFILE"


@dataclass(frozen=True)
class Launch:
    """One call of Snakemake."""

    folder: Path
    """Holds results/, and is where relative paths in the configuration start."""
    file: Path | None
    options: Sequence[str] = ()
    overrides: Sequence[Any] = ()
    """The layers of configuration that the options add."""
    makes_everything: bool = True
    """False for a dry run, or if the options name targets."""

    def results(self) -> Path:
        """Raises InputError for a wrong configuration."""
        files = [*self.folder.glob("config/config.yaml"), *filter(None, [self.file])]
        return self.folder / "results" / load_config(*files, *self.overrides).name

    def command(self, *targets: str) -> list[str]:
        """Snakemake's command line."""
        place = ["--snakefile", snakefile(), "--directory", str(self.folder.absolute())]
        ours = str(workflow_file("profiles/default"))
        words = [word for option in self.options for word in option.split("=", 1)]
        profiles = [name for flag, name in pairwise(words) if flag == "--profile"]
        options = list(self.options)
        if not profiles and (name := os.environ.get(_PROFILE_VARIABLE)):
            profiles = [name]  # Snakemake ignores the variable beside our own --profile.
            options += _with_shipped_profiles([f"--profile={name}"])
        # A workflow profile would override the user's, and cap cluster jobs at this host's cores.
        if set(profiles) - {"none"}:
            place += ["--workflow-profile", "none", "--profile", ours]
        else:
            place += ["--workflow-profile", ours]
        # Targets stand first, where no option that takes a list can swallow them.
        return [sys.executable, "-m", "snakemake", *place, *targets, *options]

    def environment(self) -> dict[str, str]:
        """This process's environment, with the case's file."""
        ours = {name: value for name, value in os.environ.items() if name != _PROFILE_VARIABLE}
        if sys.platform == "win32":  # Else Snakemake writes its log in the system's code page.
            ours.setdefault("PYTHONUTF8", "1")
        # Unlike --configfile, this reads whatever encoding an editor saved.
        return ours | {"H2HUB_CONFIG": str(self.file.absolute()) if self.file else ""}

    def run(self, *targets: str) -> int:
        """Run Snakemake to its end; returns the exit status."""
        with subprocess.Popen(self.command(*targets), env=self.environment()) as process:
            try:
                return process.wait()
            except KeyboardInterrupt:
                process.wait()  # Snakemake got the same key press, and is ending its jobs.
                raise

    def hand_over(self) -> int:
        """Become Snakemake, so that signals reach it; where no process can, as `run`."""
        if sys.platform == "win32":  # Its execve ends the caller at once, and splits at spaces.
            return self.run()
        os.execve(sys.executable, self.command(), self.environment())


def launches(arguments: Sequence[str]) -> list[Launch]:
    """Of what Snakemake would take for targets, folders and YAML files are cases."""
    from snakemake.cli import parse_config

    targets, options, given = _parsed(arguments)
    if given.snakefile:
        raise InputError("h2hub runs its own Snakefile. To run another, call snakemake.")
    cases = [name for name in targets if name.lower().endswith(_YAML) or _is_folder(name)]
    if given.directory and any(Path(name).is_dir() for name in cases):
        raise InputError("A folder is its case's working directory. Leave out --directory.")
    targets = [name for name in targets if name not in cases]
    try:
        overrides: list[Any] = [
            *(given.configfile or []),
            as_typed(parse_config(given.config), given.config),
        ]
    except ValueError as error:
        raise InputError(f"--config: {error}") from None
    for layer in overrides[:-1]:
        _check_configfile(Path(layer))
    options, base = [*targets, *_with_shipped_profiles(options)], Path(given.directory or "")
    whole = not (given.dryrun or given.until or given.omit_from or targets)
    places = [_folder_and_file(Path(name), base) for name in cases]
    return [
        Launch(folder, file, options, overrides, whole)
        for folder, file in places or [(base, next(base.glob(CONFIG_NAME), None))]
    ]


class _Word(str):
    """An argument that keeps its identity through the parser, though another be equal to it."""


def _parsed(arguments: Sequence[str]) -> tuple[list[str], list[str], Any]:
    """The targets, wherever they stand; the options; and what Snakemake makes of those."""
    from snakemake.cli import get_argument_parser

    parser, words = get_argument_parser(), [*map(_Word, arguments), _Word("--")]
    words, last = words[: (end := words.index(_Word("--")))], words[end + 1 : -1]
    found: set[int] = set()
    for before, word in pairwise(words):
        if not word.startswith("-") and (id(before) in found or _ends_a_list(before, word)):
            found.add(id(word))
    given, others = parser.parse_known_args([word for word in words if id(word) not in found])
    found |= {id(word) for word in (*given.targets, *others) if not word.startswith("-")}
    options = [str(word) for word in words if id(word) not in found]
    targets = [str(word) for word in words if id(word) in found] + list(map(str, last))
    return targets, options, parser.parse_args(options)


def _ends_a_list(before: str, word: str) -> bool:
    """Whether `word` is a target that an option such as --config or --forcerun would swallow."""
    if before.startswith("-") and before not in ("-q", "--quiet"):
        return "=" in before
    return ("=" in before and "=" not in word) or os.path.isfile(Path(word, CONFIG_NAME))  # noqa: PTH113


def _check_configfile(path: Path) -> None:
    """Snakemake would meet its faults first, with a traceback, and it reads only plain UTF-8."""
    from snakemake.common.configfile import load_configfile
    from snakemake.exceptions import WorkflowError

    read_yaml(path)
    try:
        load_configfile(path)
    except ValueError as error:
        raise InputError(
            f"Snakemake cannot read {path}: {error}. Save it as UTF-8 and check its dates, or "
            "name it without --configfile."
        ) from None
    except WorkflowError as error:
        raise InputError(f"Snakemake cannot read {path}: {error}") from None


def _is_folder(name: str) -> bool:
    """A folder that happens to bear a rule's name is a case only if it has a configuration."""
    return Path(name, CONFIG_NAME).is_file() or (Path(name).is_dir() and not name.isidentifier())


def _folder_and_file(case: Path, base: Path) -> tuple[Path, Path | None]:
    return (case, case / CONFIG_NAME) if case.is_dir() else (base, case)


def _with_shipped_profiles(options: list[str]) -> list[str]:
    """A profile of the user's with the same name comes first."""
    from snakemake.cli import get_profile_dir

    def found(name: str) -> str:
        shipped = workflow_file("profiles") / name
        ours = name.isidentifier() and shipped.is_dir() and not get_profile_dir(name)
        return str(shipped) if ours else name

    flags, result = ("--profile", "--workflow-profile"), []
    for before, option in zip(["", *options], options, strict=False):
        flag, equals, value = option.partition("=")
        if equals and flag in flags:
            option = f"{flag}={found(value)}"
        result.append(found(option) if before in flags else option)
    return result


def check(arguments: Sequence[str]) -> int:
    """`h2hub check`; returns the exit status."""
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
    """`h2hub run`; returns the exit status."""
    cases = launches(arguments)
    if len(cases) == 1:
        return cases[0].hand_over()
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
    seen: dict[str, Launch] = {}
    for case, folder in zip(cases, folders, strict=True):
        place = str(folder.resolve())
        place = place if sys.platform == "linux" else place.casefold()
        if (other := seen.setdefault(place, case)) is not case:
            raise InputError(
                f"{other.file} and {case.file} would both write {folder}. Give each its own `name`."
            )
    return folders


def compare(folders: Sequence[Path], into: Path) -> None:
    """`h2hub compare`."""
    from h2hub.report.comparison import write_comparison

    print(write_comparison(folders, into))


def schema_text() -> str:
    """What `h2hub schema` prints."""
    return json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n"


def init(
    folder: Path,
    region: str | None = None,
    grid: Path | None = None,
    zones: Path | None = None,
    preset: str | None = None,
) -> None:
    """`h2hub init`, with the tables of a transition case if `region` or `grid` names one."""
    if zones and not grid:
        raise InputError("--zones groups the buses of a grid. Name that with --grid.")
    config = folder / CONFIG_NAME
    if config.exists() or config.is_symlink():
        raise InputError(f"{config} exists, and is left as it is. Edit it, or name another folder.")
    text = Path(__file__).with_name("start.yaml").read_text("utf-8")
    preset = preset or ("ontario-2012" if region or grid else "europe-2025")
    text = text.replace("preset: europe-2025 ", f"preset: {preset:<12}", 1).replace(
        "EUR", MONEY[preset][0]
    )
    if region:
        copy_case(region, folder / "region")
    if grid:
        from h2hub.studies.transition.importers import import_grid

        notes = import_grid(grid, zones, folder / "region")
        print(f"Assumed, and kept in {folder / 'assumptions.txt'}:", *notes, sep="\n- ")
    if region or grid:
        origin = f"A copy of the case {region}" if region else "Imported: see assumptions.txt"
        text = text.replace(
            "[sizing]           # Also: pricing, markets, transition.", "[transition]"
        )
        text += f"\ntransition:\n  region: {{path: region}}    # {origin}.\n"
    write_text(folder / "config.schema.json", schema_text())
    write_text(config, text)
    case = oslex.quote(str(folder))
    print(f"Wrote {config}. Every key and some examples are in {workflow_file('config')}.")
    print(f"Edit it, then:\n  h2hub check {case}\n  h2hub run {case}")

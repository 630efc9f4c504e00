"""Turn a command line into calls of Snakemake on the packaged workflow."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from h2hub.config.yaml_text import as_typed, read_yaml
from h2hub.errors import InputError
from h2hub.packaged import snakefile, workflow_file
from h2hub.runner.display import Outcome, watch

if TYPE_CHECKING:
    from h2hub.config.root import Config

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
    verbose: bool = False
    """Whether Snakemake's own output goes to the screen, in place of the progress display."""
    variables: Mapping[str, str] = field(default_factory=dict)
    """For its environment."""

    def config(self, *layers: Mapping[str, Any]) -> "Config":
        """The case's configuration, under further layers. Raises InputError for a wrong one."""
        from h2hub.config.load import load_config  # A plain run leaves that to the workflow.

        files = [*self.folder.glob("config/config.yaml"), *filter(None, [self.file])]
        return load_config(*files, *self.overrides, *layers)

    def results(self) -> Path:
        """The folder of its results."""
        return self.folder / "results" / self.config().name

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
        file = str(self.file.absolute()) if self.file else ""
        return {**ours, "H2HUB_CONFIG": file, **self.variables}

    def run(self, *targets: str, title: str = "", each_step: bool = True) -> Outcome:
        """Run Snakemake to its end."""
        if not self.verbose:
            command, environment = self.command(*targets), self.environment()
            return watch(command, environment, self.folder, title, each_step=each_step)
        with subprocess.Popen(self.command(*targets), env=self.environment()) as process:
            try:
                return Outcome(process.wait())
            except KeyboardInterrupt:
                process.wait()  # Snakemake got the same key press, and is ending its jobs.
                raise

    def hand_over(self) -> int:
        """Become Snakemake, so that signals reach it; where no process can, as `run`."""
        if sys.platform == "win32":  # Its execve ends the caller at once, and splits at spaces.
            return self.run().status
        os.execve(sys.executable, self.command(), self.environment())


def launches(arguments: Sequence[str]) -> list[Launch]:
    """Of what Snakemake would take for targets, folders and YAML files are cases."""
    if all(_is_case(name) and not name.startswith("-") for name in arguments):
        # Importing Snakemake's parser would take a quarter of a run that has nothing to do.
        return [Launch(*place) for place in _places(arguments, Path())]
    from snakemake.cli import parse_config

    targets, options, given = _parsed(arguments)
    if "--verbose" in options:  # A second one is Snakemake's own, for debugging.
        options.remove("--verbose")
    if given.snakefile:
        raise InputError("h2hub runs its own Snakefile. To run another, call snakemake.")
    cases = [name for name in targets if _is_case(name)]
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
    verbose = bool(given.verbose or given.dryrun or given.debug or given.printshellcmds)
    return [Launch(*place, options, overrides, whole, verbose) for place in _places(cases, base)]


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


def _is_case(name: str) -> bool:
    """A folder that happens to bear a rule's name is a case only if it has a configuration."""
    if name.lower().endswith(_YAML) or os.path.isfile(Path(name, CONFIG_NAME)):  # noqa: PTH113
        return True
    return os.path.isdir(name) and not name.isidentifier()  # noqa: PTH112


def _places(cases: Sequence[str], base: Path) -> list[tuple[Path, Path | None]]:
    """The working folder and the file of each case."""
    found = [(x, x / CONFIG_NAME) if x.is_dir() else (base, x) for x in map(Path, cases)]
    return [*found] or [(base, next(base.glob(CONFIG_NAME), None))]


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

"""`h2hub sweep`: run a case at each combination of some settings' values.

Each point is a whole case in a folder below the results. Before it runs, it takes every finished
step that its settings leave unchanged from the case itself or from another point.
"""

import math
import os
import re
import shutil
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import yaml

from h2hub import fingerprints
from h2hub.config.load import given_settings, nested
from h2hub.config.root import Config, dump_sections
from h2hub.config.yaml_text import read_values
from h2hub.errors import InputError
from h2hub.output import write_json, write_text
from h2hub.report.sweep import FILES, Point, write_sweep
from h2hub.runner.commands import screen_width, show_errors
from h2hub.runner.launch import Launch, launches
from h2hub.runner.plan import SUBFOLDER, Plan
from h2hub.studies import STUDIES

MAX_POINTS = 400
_EXAMPLE = "hub.grid.charge_per_mwh=0,20,40"


def sweep(arguments: Sequence[str]) -> int:
    """Returns the exit status, which is 0 if any point was solved."""
    grid, rest = _grid(arguments)
    cases = launches(rest)
    if len(cases) > 1 or not (cases[0].makes_everything or cases[0].verbose):
        raise InputError("A sweep takes one case, and no targets.")
    case, base = cases[0], cases[0].config()
    folder = case.folder / "results" / base.name
    combinations = [dict(zip(grid, x, strict=True)) for x in product(*grid.values())]
    configs = [_configured(case, values) for values in combinations]
    points = []
    for number, (values, config) in enumerate(zip(combinations, configs, strict=True), 1):
        point = _run(case, folder, values, config, f"Point {number} of {len(configs)}")
        if point is None:
            return 1
        points.append(point)
    if not case.makes_everything:
        return 0
    if all(point.error for point in points):
        for message in dict.fromkeys(point.error for point in points):
            print(f"Error: {message}", file=sys.stderr)
        return 1
    print(write_sweep(base.name, points, folder, screen_width()))
    _record(folder, _settings(case, base), grid)
    return 0


def _grid(arguments: Sequence[str]) -> tuple[dict[str, list[Any]], list[str]]:
    """Each KEY=VALUES that is no option's own, and all other arguments."""
    grid: dict[str, list[Any]] = {}
    rest, option = [], ""
    for word in arguments:
        option = word if word.startswith("-") else option
        listed = re.fullmatch(r"-C|--(config|set-\S+|\S*resources)", option)
        if "=" in word and not word.startswith("-") and not listed and not os.path.lexists(word):
            key, values = read_values(word)
            if key in grid or key in ("name", "studies"):
                why = "stands twice" if key in grid else "cannot be swept"
                raise InputError(f"{key} {why}. Give each setting once, as in {_EXAMPLE}.")
            grid[key] = [x for place, x in enumerate(values) if x not in values[:place]]
        else:
            rest.append(word)
    if not grid:
        raise InputError(f"Name a setting and its values before any option, as in {_EXAMPLE}.")
    if (count := math.prod(map(len, grid.values()))) > MAX_POINTS:
        raise InputError(f"That grid has {count:,} points. Give at most {MAX_POINTS}.")
    return grid, rest


def _configured(case: Launch, values: Mapping[str, Any]) -> Config:
    """Every point is checked before the first one runs."""
    config = case.config(nested(values))
    laid_over = replace(case, file=None, overrides=[given_settings(config), *case.overrides])
    if dump_sections(laid_over.config()) != dump_sections(config):
        raise InputError("--config or --configfile sets a key that is swept. Leave it out there.")
    return config


def _run(
    case: Launch, folder: Path, values: Mapping[str, Any], config: Config, title: str
) -> Point | None:
    """None if the run was stopped, or could not begin."""
    place = f"sweep/{fingerprints.digest([config.name, values])[:10]}"
    own, file = folder / place, folder / place / "case.yaml"
    try:
        settings = _settings(case, config)
    except InputError as error:
        return Point(values, config, own, [], str(error))
    write_text(file, yaml.safe_dump(given_settings(config), sort_keys=False, allow_unicode=True))
    if case.makes_everything:
        reuse(own, [folder, *sorted(own.parent.iterdir())], settings)
    studies = [STUDIES[name].files(config) for name in config.studies]
    names = [x for files in studies for x in files.swept or [*files.read, *files.results]]
    targets = [f"results/{config.name}/{place}/{name}" for name in dict.fromkeys(names)]
    launch = replace(case, file=file, variables={SUBFOLDER: place})
    outcome = launch.run(*targets, title=title)
    errors = [x.read_text("utf-8") for x in sorted(own.glob("logs/*.error")) if outcome.status]
    if outcome.status and not errors:
        show_errors(outcome)
        return None
    return Point(values, config, own, [own / name for name in names], " ".join(errors))


def _settings(case: Launch, config: Config) -> dict[str, str]:
    """The digests of its settings and files, as a step records them."""
    before = Path.cwd()
    os.chdir(case.folder)
    try:
        return fingerprints.settings_of(Plan(config).step("job:Job", *vars(config)))
    finally:
        os.chdir(before)


def reuse(folder: Path, donors: Sequence[Path], settings: Mapping[str, str]) -> None:
    """Give `folder` each step that a donor has finished with these settings, and it has not.

    The workflow still checks every fingerprint, so a wrong guess here only costs a rerun.
    """
    have = set(_current(folder, settings))
    for donor in donors:
        for job, record in _current(donor, settings).items():
            if job not in have:
                have.add(job)
                (folder / fingerprints.FOLDER / f"{job}.json").unlink(missing_ok=True)
                for name in record["claims"]:
                    _link(donor / name, folder / name)
                write_json(folder / fingerprints.FOLDER / f"{job}.json", record)


def _current(folder: Path, settings: Mapping[str, str]) -> dict[str, fingerprints.Record]:
    known = fingerprints.records(folder)
    makers = {file: job for job, record in known.items() for file in record.get("claims", [])}

    @cache
    def current(job: str) -> bool:
        record = known[job]
        return (
            bool(record.get("finished") and record.get("id"))
            and record["settings"].items() <= settings.items()
            and all((folder / name).is_file() for name in record["claims"])
            and not fingerprints.outdated(known, record)
            and all(name in makers and current(makers[name]) for name in record["inputs"])
        )

    return {job: record for job, record in known.items() if current(job)}


def _link(source: Path, target: Path) -> None:
    """Results are replaced and never changed, so two folders can share one. Tables for people are
    copied, since a spreadsheet may save over them."""
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)
    try:
        if source.suffix == ".parquet":
            return os.link(source, target)
    except OSError:
        pass
    shutil.copy2(source, target)


def _record(folder: Path, settings: Mapping[str, str], grid: Mapping[str, Any]) -> None:
    """So that `Results` refuses the table once the case has run with other settings."""
    held = {key: value for key, value in settings.items() if key not in grid}
    fingerprints.note_result(folder, "sweep", held, FILES)

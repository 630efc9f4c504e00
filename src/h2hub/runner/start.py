"""`h2hub init`: read the user's files, and write a short configuration that runs."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import oslex

from h2hub.config.load import load_config, nested
from h2hub.config.root import Config
from h2hub.config.schema import schema_text
from h2hub.config.series import Profile, kind_of
from h2hub.config.yaml_text import read_values
from h2hub.errors import InputError
from h2hub.output import write_text
from h2hub.report.brief import once_for_all
from h2hub.report.profiles import described
from h2hub.report.rows import Rows, row, wrap
from h2hub.runner.launch import CONFIG_NAME
from h2hub.runner.template import SOURCES, configuration
from h2hub.studies.transition.shipped import copy_case

_OPTIONS = {"prices.column": "--column", "prices.time_zone": "--time-zone"}
_SHARED = ("path", "time_zone", "stamps", "date_order", "decimal", "encoding", "sheet", "where")


@dataclass(frozen=True)
class Start:
    """The options of `h2hub init`."""

    folder: Path
    preset: str | None = None
    prices: str | None = None
    column: str | None = None
    time_zone: str | None = None
    wind: str | None = None
    solar: str | None = None
    kg_per_day: float | None = None
    set: Sequence[str] = ()
    region: str | None = None
    grid: Path | None = None
    zones: Path | None = None


def init(start: Start) -> None:
    """Write the case, unless one of its files cannot be read."""
    if start.zones and not start.grid:
        raise InputError("--zones groups the buses of a grid. Name that with --grid.")
    if (start.column or start.time_zone) and not start.prices:
        raise InputError("--column and --time-zone describe a price file. Name it with --prices.")
    folder, file = start.folder, start.folder / CONFIG_NAME
    if file.exists() or file.is_symlink():
        raise InputError(f"{file} exists, and is left as it is. Edit it, or name another folder.")
    settings = _settings(start)
    understood: list[str] = []
    if start.prices or start.wind or start.solar:
        settings, understood = _read(start, settings)
    text = configuration(_from(folder, settings))
    if start.region:
        copy_case(start.region, folder / "region")
    if start.grid:
        from h2hub.studies.transition.importers import import_grid

        notes = import_grid(start.grid, start.zones, folder / "region")
        print(f"Assumed, and kept in {folder / 'assumptions.txt'}:", *notes, sep="\n- ")
    if start.region or start.grid:
        origin = "Imported: see assumptions.txt" if start.grid else f"A copy of {start.region}"
        text += f"\ntransition:\n  region: {{path: region}}  # {origin}.\n"
    write_text(folder / "config.schema.json", schema_text())
    write_text(file, text)
    case = oslex.quote(str(folder))
    print(*understood, f"Wrote {file}. Put in your own figures, then:", sep="\n")
    print(f"  h2hub check {case}\n  h2hub run {case}")


def _settings(start: Start) -> dict[str, Any]:
    """By dotted key, with paths from the working directory."""
    regional = start.region or start.grid
    given = {
        "preset": start.preset or ("ontario-2012" if regional else "europe-2025"),
        "studies": ["transition"] if regional else None,
        "prices.path": start.prices,
        "prices.column": start.column,
        "prices.time_zone": start.time_zone,
        "offtake.kg_per_day": start.kg_per_day,
        **{f"renewables.{name}.profile.path": getattr(start, name) for name in SOURCES},
    }
    for entry in start.set:
        key, values = read_values(entry, as_list=False)
        given[key] = values[0]
    return {key: value for key, value in given.items() if value is not None}


def _from(folder: Path, settings: Mapping[str, Any]) -> dict[str, Any]:
    """With paths from the case's folder."""

    def moved(path: str) -> str:
        with suppress(ValueError):  # Windows has no relative path to another drive.
            if not Path(path).is_absolute() or Path(path).is_relative_to(folder.resolve()):
                return Path(os.path.relpath(Path(path).resolve(), folder.resolve())).as_posix()
        return Path(path).absolute().as_posix()

    return {k: moved(str(v)) if k.endswith(".path") else v for k, v in settings.items()}


def _read(start: Start, settings: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The settings with what the files show, and what was understood of them."""
    if start.prices:
        settings = _columns(settings) | settings
    others = [] if start.preset or "currency" in settings else ["us-2025"]
    faults = []
    for preset in [settings["preset"], *others]:  # The file's currency may tell the preset.
        tried = settings | {"preset": preset}
        try:
            config = load_config(nested(_with_plant(tried)))
            notes: list[str] = []
            lines = [row(*line, 18) for line in _understood(config, notes)]
            return tried, [*lines, *(wrap(note, "Note: ") for note in once_for_all(notes, SOURCES))]
        except InputError as error:
            faults.append(str(error))
    raise InputError(_as_options(faults[0]))


def _with_plant(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Enough of the rest for the files to be read."""
    named = [name for name in SOURCES if f"renewables.{name}.profile.path" in settings]
    sizes = {f"renewables.{n}.{key}": 1 for n in named for key in ("max_mw", "price_per_mwh")}
    return {"studies": ["markets"], **sizes, **settings}


def _as_options(message: str) -> str:
    """The reader's remedy names a key of a configuration that does not exist yet."""
    for key, option in _OPTIONS.items():
        message = message.replace(f"Set {key} to", f"Give {option} with")
    advice = "Nothing was written. Give any key of the configuration as --set KEY=VALUE."
    return f"{message}\n{advice}"


def _columns(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Wind and solar that stand beside the prices, and the one column of prices among them."""
    from h2hub.readers import words
    from h2hub.readers.documents import documents
    from h2hub.readers.formats import read_sheets
    from h2hub.readers.numbers import holds_numbers
    from h2hub.readers.profiles import read_profile
    from h2hub.readers.request import SeriesRequest

    config = load_config(nested(_with_plant(settings)))
    request, names = SeriesRequest(config.prices, "prices"), []
    with suppress(InputError, StopIteration, ValueError), request.guard():  # Reading will say why.
        sheet = max(read_sheets(next(iter(documents(request))), request, None), key=len)
        names = [n for n, x in zip(sheet.names, sheet.columns, strict=True) if holds_numbers(x)]
    output = [name for name in names if kind_of(name) and not words.PRICE(name)]
    found: dict[str, Any] = {}
    for name in SOURCES if settings["preset"] != "ontario-2012" else ():
        own, key = [x for x in output if kind_of(x) == name], f"renewables.{name}.profile"
        if len(own) == 1 and f"{key}.path" not in settings:
            # The file is read the same way as for its prices.
            how = {k[7:]: v for k, v in settings.items() if k.startswith("prices.")}
            how = {k: v for k, v in how.items() if k in _SHARED} | {"column": own[0]}
            with suppress(InputError):  # Such as MW without a capacity, or a node named WIND.
                read_profile(Profile(**how), key, name, config.prices.time_zone or "UTC")
                found |= {f"{key}.{k}": v for k, v in how.items()}
    rest = [name for name in names if name not in output]
    if found and len(rest) == 1 and words.PRICE(rest[0]):
        found["prices.column"] = rest[0]
    return found


def _understood(config: Config, notes: list[str]) -> Rows:
    from h2hub.runner.check import price_rows
    from h2hub.timeseries.prepare import prepare_prices
    from h2hub.timeseries.profiles import prepare_profile
    from h2hub.timeseries.years import whole_years

    if not config.prices.path:
        raise InputError("A profile belongs with the prices of its hours. Name them with --prices.")
    prices, _ = prepare_prices(config.prices, config.currency)
    years = whole_years(prices.values.index, prices.time_zone, "prices")
    yield from price_rows(config, prices.values, prices.time_zone, years, prices.notes["column"])
    yield "Costs", f"{config.preset}, in {config.currency}; --preset takes another"
    notes += prices.warnings
    for name, source in config.renewables.items():
        profile = prepare_profile(prices, name, source.profile)
        yield f"Output of {name}", described(profile.notes)
        same = (x.replace(f"renewables.{name}.profile", "prices") for x in profile.warnings)
        notes += [x for x, alike in zip(profile.warnings, same, strict=True) if alike not in notes]

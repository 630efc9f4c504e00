"""Read configuration files, and turn what is wrong with them into one clear message."""

import difflib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from h2hub.config.presets import preset_for
from h2hub.config.root import Config, dump_sections
from h2hub.config.yaml_text import MAX_DEPTH, as_typed, read_yaml
from h2hub.errors import InputError
from h2hub.packaged import workflow_file

MAX_ENTRIES = 100_000


def load_config(*layers: str | Path | Mapping[str, Any]) -> Config:
    """The defaults, overridden by each YAML file or mapping in turn."""
    merged: dict[str, Any] = {}
    files = [str(layer) for layer in layers if not isinstance(layer, Mapping)]
    for layer in layers:
        given = layer if isinstance(layer, Mapping) else read_yaml(Path(layer))
        _check_size(given, "The configuration" if isinstance(layer, Mapping) else str(layer))
        merged = _merge(merged, given)
    try:
        config = Config.model_validate(_merge(preset_for(merged), merged))
    except ValidationError as error:
        faults = {fault["loc"][:3]: _explain(fault) for fault in error.errors()}
        where = f" ({', '.join(files)})" if files else ""
        lines = "".join(f"\n  {line}" for line in list(faults.values())[:20])
        raise InputError(
            f"The configuration{where} needs a change:{lines}\n"
            f"{workflow_file('config/README.md')} lists every key."
        ) from None
    config._given = frozenset(_keys(merged))
    return config


def nested(dotted: Mapping[str, Any]) -> dict[str, Any]:
    """Settings by dotted key, as a layer of the configuration."""
    layer: dict[str, Any] = {}
    for key, value in dotted.items():
        if other := next((other for other in dotted if other.startswith(f"{key}.")), None):
            raise InputError(f"{other} is a part of {key}. Give only one of the two.")
        *above, name = key.split(".")
        part = layer
        for section in above:
            part = part.setdefault(section, {})
        part[name] = value
    return layer


def _keys(settings: Mapping[str, Any], above: str = "") -> Iterator[str]:
    for name, value in settings.items():
        yield f"{above}{name}"
        if isinstance(value, Mapping):
            yield from _keys(value, f"{above}{name}.")


def given_keys(config: Config) -> dict[str, None]:
    """The dotted keys that the user set. Snakemake would read braces in a list as wildcards."""
    return dict.fromkeys(sorted(config._given))


def given_settings(config: Config) -> dict[str, Any]:
    """Those settings alone, as plain data that loads as the same configuration."""

    def kept(settings: Mapping[str, Any], above: str) -> dict[str, Any]:
        return {
            name: kept(value, f"{above}{name}.") if isinstance(value, Mapping) else value
            for name, value in settings.items()
            if f"{above}{name}" in config._given
        }

    return kept(dump_sections(config), "")


def snakemake_layer(config: Mapping[str, Any], given: Any) -> dict[str, Any]:
    """Snakemake's `config`, with the values of --configfile and --config as they were typed.

    `given` is the workflow's `config_settings`. What a Snakefile has changed since is kept.
    """
    from snakemake.utils import update_config

    typed: dict[str, Any] = {}
    for file in given.configfiles:
        _check_size(layer := read_yaml(Path(file)), str(file))
        update_config(typed, layer)
    update_config(typed, as_typed(given.config or {}, given.config_args))
    changed = {k: v for k, v in config.items() if v != given.overwrite_config.get(k)}
    return typed | changed


def _check_size(content: Any, name: str) -> None:
    """Aliases can make a small file huge or endless."""
    pending, entries = [(content, 0)], 0
    while pending:
        value, depth = pending.pop()
        entries += 1
        if depth > MAX_DEPTH or entries > MAX_ENTRIES:
            raise InputError(
                f"{name} is nested more than {MAX_DEPTH} deep or has over {MAX_ENTRIES:,} "
                "entries. List only the keys that differ from the defaults."
            )
        if isinstance(value, Mapping | list):
            inner = value.values() if isinstance(value, Mapping) else value
            pending += [(item, depth + 1) for item in inner]


def _merge(
    base: Mapping[str, Any], over: Mapping[str, Any], model: type[BaseModel] | None = Config
) -> dict[str, Any]:
    merged = dict(base)
    for key, value in over.items():
        section = _section(model, key)
        if (section or _named(model, key)) and value is None:
            continue  # A heading whose keys are all commented out.
        section = section or _optional_section(model, key)
        if section and isinstance(value, Mapping):
            below = merged[key] if isinstance(merged.get(key), Mapping) else {}
            if _named(model, key):
                value = {**below} | {
                    name: _merge(below[name], entry, section)
                    if isinstance(entry, Mapping) and isinstance(below.get(name), Mapping)
                    else entry
                    for name, entry in value.items()
                }
            else:
                value = _merge(below, value, section)
        merged[key] = value
    return merged


def _section(model: type[BaseModel] | None, key: Any) -> type[BaseModel] | None:
    field = model.model_fields.get(key) if model else None
    return type(field.default) if field and isinstance(field.default, BaseModel) else None


def _optional_section(model: type[BaseModel] | None, key: Any) -> type[BaseModel] | None:
    """The kind of a section that may be unset, or of each of several under the user's names."""
    field = model.model_fields.get(key) if model else None
    kinds = get_args(field.annotation) if field and field.default in (None, {}) else ()
    return next((k for k in kinds if isinstance(k, type(BaseModel))), None)


def _named(model: type[BaseModel] | None, key: Any) -> bool:
    return bool(model and _optional_section(model, key) and model.model_fields[key].default == {})


def walk(section: BaseModel, key: str = "") -> Iterator[tuple[str, BaseModel]]:
    """A section and all below it, each with its dotted key."""
    yield key, section
    for name, value in section:
        named = {f"{name}.{k}": v for k, v in value.items()} if isinstance(value, dict) else {}
        for below, part in {name: value, **named}.items():
            if isinstance(part, BaseModel):
                yield from walk(part, f"{key}.{below}".lstrip("."))


def _explain(fault: Any) -> str:
    path = [str(part) for part in fault["loc"] if not str(part).startswith(("[", "literal["))]
    key = ".".join(path)
    if fault["type"] == "extra_forbidden":
        return f"{key}: unknown key. {_suggest(path)}"
    if fault["type"] == "value_error":
        message = str(fault["ctx"]["error"])
    elif fault["type"].startswith("date_"):
        message = "should be a valid date, written like 2024-01-31"
    elif fault["type"] == "model_type":
        message = "should hold keys, indented on the lines below it"
    else:
        message = fault["msg"].removeprefix("Input ")
    if not isinstance(fault["input"], Mapping):
        message += f" (given: {repr(fault['input'])[:60]})"
    return f"{key}: {message}." if key else f"{message}."


def _suggest(path: list[str]) -> str:
    *above, name = path
    sections = {key: list(type(part).model_fields) for key, part in walk(Config())}
    model: Any = Config
    keys = iter(above)
    for key in keys:
        if _named(model, key):
            next(keys, None)
        model = _section(model, key) or _optional_section(model, key)
    beside = list(model.model_fields) if model else []
    elsewhere = [f"{key}.{name}".lstrip(".") for key, names in sections.items() if name in names]
    close = difflib.get_close_matches(name.lower(), beside, n=1, cutoff=0.8 if elsewhere else 0.6)
    if close or elsewhere:
        meant = ".".join([*above, *close]) if close else " or ".join(elsewhere[:3])
        return f"Did you mean {meant}?"
    return f"The keys here are {', '.join(beside)}."

"""Write config/README.md from the configuration's classes: python docs/write_config_reference.py"""

import json
import types
import typing
from pathlib import Path

from pydantic import BaseModel

from h2hub.config.files import SeriesFile, TableFile
from h2hub.config.root import Config

TARGET = Path(__file__).parents[1] / "config/README.md"
INTRODUCTION = """\
# Configuration

List only what differs from the defaults, and [run](../docs/workflow.md#commands) it with
`h2hub run my-hub.yaml`. Your file is laid over `config/config.yaml`, if the working directory has
one, and paths start from that directory. `h2hub` and `make run` read UTF-8, UTF-16 and
Windows-1252; Snakemake's `--configfile` reads only UTF-8. A file may have 1 MB, 20 levels and
100,000 entries. Unknown and repeated keys are refused.

| In [examples/](examples) | Case |
|---|---|
| `ontario.yaml` | Real Ontario data |
| `germany.yaml` | Today's equipment costs on a European market |
| `*-paper.yaml` | The papers' own settings |
| `markets-*.yaml`, `transition-*.yaml` | Other markets, hubs and networks |

A key's name gives its unit. Money is in `currency`; the defaults are 2012 Canadian dollars and are
never converted. "Paper" is Mukherjee et al. (2017a), except in another study's section, where it
is that study's paper; the [README](../README.md#papers) has the references.

This page is written by `docs/write_config_reference.py`.
"""


def models_in(kind):
    if isinstance(kind, type) and not isinstance(kind, types.GenericAlias):
        return [kind] if issubclass(kind, BaseModel) else []
    return [model for part in typing.get_args(kind) for model in models_in(part)]


def choices(kind):
    if typing.get_origin(kind) is typing.Literal:
        return list(typing.get_args(kind))
    return [choice for part in typing.get_args(kind) for choice in choices(part)]


def meaning(model, name):
    fields = (getattr(base, "model_fields", {}).get(name) for base in model.__mro__)
    text = " ".join(next((f.description for f in fields if f and f.description), "").split())
    options = choices(model.model_fields[name].annotation)
    if any(f"`{option}`" not in text for option in options):
        text += f" Values: {', '.join(f'`{option}`' for option in options)}."
    return text.strip()


def shown(field):
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    if default is None or (not isinstance(default, int | float) and not default):
        return ""
    text = json.dumps(default, default=str).strip('"')
    return f"`{text}`" if len(text) < 60 else "see the schema"


def section(model, key):
    shared = next((kind for kind in (SeriesFile, TableFile) if issubclass(model, kind)), None)
    rows, below = [], []
    for name, field in model.model_fields.items():
        inner = models_in(field.annotation)
        if inner == [SeriesFile]:
            rows.append(f"| `{name}` | | {meaning(model, name)} Takes the [file keys][files]. |")
        elif inner:
            if text := meaning(model, name):
                rows.append(f"| `{name}` | | {text} |")
            entry = "" if isinstance(field.default, BaseModel | None) else ".<name>"
            below += [(kind, f"{key}.{name}{entry}".lstrip(".")) for kind in inner]
        elif not shared or name == "path" or name not in shared.model_fields:
            rows.append(f"| `{name}` | {shown(field)} | {meaning(model, name)} |")
    lines = ["", f"## `{key}`" if key else "## Top level"]
    if rows:
        lines += ["", "| Key | Default | Meaning |", "|---|---|---|", *rows]
    if shared:
        lines += ["", "Also takes the [file keys][files]."]
    return (lines if rows else []) + [line for part in below for line in section(*part)]


def page():
    lines = [*section(Config, ""), "", "[files]: ../docs/your-data.md#keys"]
    return INTRODUCTION + "\n".join(lines) + "\n"


if __name__ == "__main__":
    TARGET.write_text(page(), "utf-8")

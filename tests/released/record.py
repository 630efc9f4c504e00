"""Record what a release writes and offers: <its python> tests/released/record.py FOLDER

Runs `cases/` in FOLDER, and stores the small results in `written/` and the rest in `surface.json`.
What is stored here is of commit 5dd23ec. Never record it again to make a test pass.
"""

import inspect
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

import h2hub

HERE = Path(__file__).parent
COMMANDS = ("init", "check", "run", "compare", "schema")
# With these, the rules that download are listed too. Listing fetches nothing.
LIST_RULES = ("run", "--list-rules", "--config", "prices={source: ieso, years: [2013, 2013]}")
_ALWAYS = ("*.json", "default/config.yaml", "dear/scenarios/*.parquet")
_NEVER = ("dear/headline.json", "dear/data/*", "dear/data/*/*", "*.tsv")


def command(folder, *arguments):
    line = [sys.executable, "-m", "h2hub", *arguments]
    return subprocess.run(line, cwd=folder, check=True, text=True, stdout=subprocess.PIPE).stdout


def rules_in(listing):
    return sorted(re.findall(r"^\w+", listing, re.MULTILINE))


def flags_in(help_text):
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z]+", help_text.split("\n\nA CASE")[0])))


def signatures():
    """Each parameter's name, kind and default."""
    results = h2hub.Results
    named = {"Results.summary": results.summary, "Results.table": results.table}
    named |= {name: getattr(h2hub, name) for name in h2hub.__all__ if name != "HubError"}
    return {
        name: [
            [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
            for p in inspect.signature(function).parameters.values()
        ]
        for name, function in named.items()
    }


def choices_in(schema, node=None, key=""):
    """The values that each key with a fixed choice accepts."""
    node = node or schema
    if "$ref" in node:
        yield from choices_in(schema, schema["$defs"][node["$ref"].split("/")[-1]], key)
    yield from (f"{key}={value}" for value in node.get("enum", [node.get("const")]) if value)
    for inner in [*node.get("anyOf", []), node.get("items")]:
        yield from choices_in(schema, inner, key) if inner else ()
    for name, inner in node.get("properties", {}).items():
        # The keys that every file shares are listed once.
        if inner and (key == ".prices" or name not in ("decimal", "stamps", "date_order")):
            yield from choices_in(schema, inner, f"{key}.{name}")


def columns_of(file):
    if file.suffix == ".parquet":
        return pq.read_schema(file).names
    separator = {".csv": ",", ".tsv": "\t"}.get(file.suffix)
    return list(pd.read_csv(file, sep=separator, nrows=0)) if separator else []


def record(folder):
    from h2hub.config.load import load_config

    shutil.copytree(HERE / "cases", folder, dirs_exist_ok=True)
    command(folder, "run", "sample.yaml")
    command(folder, "run", "cheap.yaml", "dear.yaml")
    results, others = folder / "results", {}
    for file in sorted(results.rglob("[!.]*.*")):
        name = file.relative_to(results)
        if name.parts[0] == "cheap" or "logs" in name.parts:
            continue
        small = file.suffix == ".csv" and file.stat().st_size < 4000 and len(name.parts) > 1
        if (small or any(map(name.match, _ALWAYS))) and not any(map(name.match, _NEVER)):
            (HERE / "written" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, HERE / "written" / name)
        elif name.parts[0] != "dear":
            others[name.as_posix()] = columns_of(file)
    surface = {
        "rules": rules_in(command(folder, *LIST_RULES)),
        "flags": {c: flags_in(command(folder, *c.split(), "--help")) for c in ("", *COMMANDS)},
        "api": signatures(),
        "choices": list(choices_in(json.loads(command(folder, "schema")))),
        "defaults": load_config().model_dump(mode="json"),
        "other_files": others,
    }
    parts = (
        f'"{part}": {{\n' + ",\n".join(json.dumps({k: v})[1:-1] for k, v in x.items()) + "\n}"
        if isinstance(x, dict)
        else f'"{part}": {json.dumps(x)}'
        for part, x in surface.items()
    )
    (HERE / "surface.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))

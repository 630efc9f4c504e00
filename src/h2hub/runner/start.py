"""Start a case: a short configuration, and the schema that editors check it by."""

import json
import shlex
from pathlib import Path

from h2hub.config.schema import json_schema
from h2hub.errors import InputError
from h2hub.output import write_text
from h2hub.packaged import workflow_file
from h2hub.runner.launch import CONFIG_NAME
from h2hub.studies.transition.shipped import copy_case


def schema_text() -> str:
    """What `h2hub schema` prints."""
    return json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n"


def init(folder: Path, region: str | None = None) -> None:
    """`h2hub init`, with the tables of a transition case if `region` names one."""
    config = folder / CONFIG_NAME
    if config.exists() or config.is_symlink():
        raise InputError(f"{config} exists, and is left as it is. Edit it, or name another folder.")
    text = Path(__file__).with_suffix(".yaml").read_text("utf-8")
    if region:
        copy_case(region, folder / "region")
        text = text.replace("[sizing, pricing]  # Also: markets, transition.", "[transition]")
        text += f"\ntransition:\n  region: {{path: region}}    # A copy of the case {region}.\n"
    write_text(folder / "config.schema.json", schema_text())
    write_text(config, text)
    case = shlex.quote(str(folder))
    print(f"Wrote {config}. Every key and some examples are in {workflow_file('config')}.")
    print(f"Edit it, then:\n  h2hub check {case}\n  h2hub run {case}")

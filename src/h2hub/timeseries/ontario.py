"""Statistics of real Ontario data. resources/derive_statistics.py writes them."""

from pathlib import Path
from typing import Any

from h2hub.output import read_json

PATH = Path(__file__).with_suffix(".json")


def statistics() -> dict[str, Any]:
    return read_json(PATH)

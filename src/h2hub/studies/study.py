"""What the workflow, the command and the report need to know of a study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from h2hub.config.base import Section

if TYPE_CHECKING:
    from h2hub.config.root import Config

PRICES = {"prices": "data/prices.csv", "prices_notes": "data/prices.json"}
MARKET_SERIES = ("demand_response", "gas_prices", "gas_demand", "grid_co2")


@dataclass(frozen=True)
class Files:
    """What a study makes under one configuration, by paths in the results folder."""

    results: Sequence[str]
    """What its `report.py` reads or links to. The `warnings` of JSON files become notes."""
    plots: Sequence[str] = ()
    prepared: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    """The inputs of `check` in its `steps.py`, none of which takes a solve."""
    read: Sequence[str] = ()
    """The JSON files that say what was understood of its data."""
    skipped: Sequence[str] = ()
    """Why a part that was asked for cannot run."""
    swept: Sequence[str] = ()
    """What `swept` in its `report.py` reads for a sweep. Unset: a sweep makes all its results."""


@dataclass(frozen=True)
class Study:
    """Stands as `STUDY` in a study's `__init__.py`, which must import nothing heavy."""

    settings: Mapping[str, type[Section]]
    """Its sections of the configuration."""
    files: Callable[["Config"], Files]
    by_default: Callable[["Config"], bool] = lambda config: config.scenarios.source != "file"
    """Whether it runs when `studies` is unset."""
    uses_hub: bool = False
    """Whether it reads the top-level `hub` and `finance`."""
    defaults: Callable[["Config"], Mapping[str, Mapping[str, Any]]] = lambda config: {}
    """By section and key: the defaults that other settings change."""
    seconds: Callable[["Config", int], Mapping[str, float]] = lambda config, cores: {}
    """Roughly how long each of its rules works on so many cores, for the time left."""

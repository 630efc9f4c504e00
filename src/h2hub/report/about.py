"""Where the data came from, what was assumed, and what ran."""

import json
import platform
from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from typing import Any

import pandas as pd

from h2hub.config.load import walk
from h2hub.config.presets import MONEY
from h2hub.config.root import Config, dump_sections
from h2hub.report.blocks import Exhibit, Fact, Run, Section
from h2hub.report.rows import Rows
from h2hub.studies import STUDIES

_PACKAGES = ("h2hub", "snakemake", "pyomo", "mpi-sppy", "highspy", "numpy", "numba", "pandas")
_PRICES = {
    "sample": "A synthetic sample, made from statistics of Ontario's prices",
    "ieso": "The IESO's Hourly Ontario Energy Price",
}
_HUB_SETTINGS = (
    "hub.electrolyser.energy_kwh_per_kg",
    "hub.hydrogen.sale_price_per_kg",
    "hub.hydrogen.purchase_price_per_kg",
    "hub.grid.charge_per_mwh",
    "hub.demand_response.rate_per_mwh",
    "hub.carbon.price_per_t",
    "finance.discount_rate",
    "finance.life_years",
)
_LEFT_OUT = (
    "Electricity costs the market price plus the charges under hub.grid; network fees and levies "
    "count only if they are entered there. Minimum load and ramp limits shape no design, and tax, "
    "inflation and ageing count only where they are set. Default costs are {1} {0}, and are never "
    "converted."
)


def section(run: Run, studies: Sequence[Section]) -> Section:
    """The page's last section, with the settings and sources that the studies' sections name."""
    config = run.config
    given = settings_as_text(config)
    changed = [key for key in given if key in run.given]
    with_hub = any(STUDIES[name].uses_hub for name in config.studies)
    main = [key for one in studies for key in one.settings]
    main += [*_HUB_SETTINGS, *_equipment_keys(config)] if with_hub else []
    settings = [
        [key, given[key], "set" if key in changed else "default"]
        for key in dict.fromkeys([*main, *changed])
        if key in given and key not in ("name", "studies")
    ]
    note = "The main settings, and all that you set. The file has every one."
    sources = [*_sources(run), *(source for one in studies for source in one.sources)]
    versions = [["Python", platform.python_version()], *([n, version(n)] for n in _PACKAGES)]
    exhibits = [
        Exhibit("Data", columns=["Input", "Source"], rows=sources, wide=True),
        Exhibit("Assumptions", note, ["config.yaml"], ["Key", "Value", ""], settings, wide=True),
        Exhibit("Versions", columns=["Package", "Version"], rows=versions),
    ]
    facts = [Fact("Seed", str(config.seed)), Fact("Solver", config.solver.name)]
    return Section(
        "Data and assumptions",
        _LEFT_OUT.format(*MONEY[config.preset]) if with_hub else "",
        [facts],
        [],
        exhibits,
    )


def _equipment_keys(config: Config) -> Iterator[str]:
    for key, part in walk(config.hub, "hub"):
        if "purchase_price" in (values := dict(part)):
            bought = values["purchase_price"] is not None
            yield f"{key}.{'purchase_price' if bought else 'capital_per_year'}"


def settings_as_text(config: Config) -> dict[str, str]:
    """Every setting as text, by dotted key."""
    return dict(_flat(dump_sections(config)))


def _flat(settings: Mapping[str, Any], above: str = "") -> Iterator[tuple[str, str]]:
    for name, value in settings.items():
        if isinstance(value, Mapping) and value:
            yield from _flat(value, f"{above}{name}.")
        else:
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            yield f"{above}{name}", text.removesuffix(".0") if isinstance(value, float) else text


def _sources(run: Run) -> Rows:
    config = run.config
    if "data/prices.json" in run:
        read = run.json("data/prices.json")
        yield "Prices", _PRICES.get(config.prices.source) or str(config.prices.path)
        if config.prices.source == "file":
            first_file, *others = (file["name"] for file in read["files"])
            more = f" and {len(others)} more" if others else ""
            yield "Read from", f"{first_file}{more}, column {read['column']}"
        if "data/prices.csv" in run:
            zone, hours = read["time_zone"], run.table("data/prices.csv")["time_utc"]
            ends = (f"{pd.Timestamp(hours.iloc[i]).tz_convert(zone):%Y-%m-%d}" for i in (0, -1))
            yield "Their period", f"{' to '.join(ends)} ({zone}), {len(hours):,} hours"
        gaps = "{filled_hours:,} hour(s) filled, {open_hours:,} left open"
        yield "Their gaps", gaps.format(**read["gaps"])
    if "data/gas_prices.json" in run and config.gas_prices.source != "file":
        gas = run.json("data/gas_prices.json").get("constant")
        yield "Gas price", "Henry Hub" if gas is None else f"A flat {gas:g} {run.money} per MMBtu"
    for key, part in walk(config):
        if (path := getattr(part, "path", None)) and key != "prices":
            yield key, path

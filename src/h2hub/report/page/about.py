"""Where the data came from, what was assumed, and what ran."""

import json
import platform
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from typing import Any

import pandas as pd

from h2hub.config.files import TableFile
from h2hub.config.load import walk
from h2hub.config.root import Config, dump_sections
from h2hub.report.page.blocks import Exhibit, Fact, Run, Section

_PACKAGES = ("h2hub", "snakemake", "pyomo", "mpi-sppy", "highspy", "numpy", "numba", "pandas")
_PRICES = {
    "sample": "A synthetic sample, made from statistics of Ontario's prices",
    "ieso": "The IESO's Hourly Ontario Energy Price",
}
_MAIN_SETTINGS = {
    "sizing": ("sizing.annual_limits", "sizing.min_capacity_factor"),
    "hub": (
        "hub.electrolyser.energy_kwh_per_kg",
        "hub.hydrogen.sale_price_per_kg",
        "hub.hydrogen.purchase_price_per_kg",
        "hub.grid.charge_per_mwh",
        "hub.demand_response.rate_per_mwh",
        "hub.carbon.price_per_t",
        "finance.discount_rate",
        "finance.life_years",
    ),
    "markets": ("markets.regulation.budget_hours", "markets.gas_prices.price_per_mwh"),
    "transition": (
        "transition.carbon.vehicles_per_t",
        "transition.carbon.plants_per_t",
        "transition.vehicles.km_per_year",
        "transition.vehicles.km_per_kg",
        "transition.electrolysis.cost_per_mw_year",
        "transition.robust.deviation_share",
        "transition.discount_rate",
    ),
}
_LEFT_OUT = (
    "Electricity costs the market price plus hub.grid.charge_per_mwh; other charges, such as "
    "Ontario's Global Adjustment, count only if they are entered there. Sizing and pricing leave "
    "out tax, inflation, degradation, minimum load and ramp limits. Default costs are 2012 "
    "Canadian dollars, and are never converted."
)


def section(run: Run) -> Section:
    config = run.config
    given, defaults = settings_as_text(config), settings_as_text(Config())
    changed = [key for key in given if given[key] != defaults.get(key)]
    with_hub = bool({"sizing", "pricing"} & set(config.studies))
    main = [*_MAIN_SETTINGS["sizing"]] if "sizing" in config.studies else []
    main += [*_MAIN_SETTINGS["hub"], *_equipment_keys(config)] if with_hub else []
    main += [
        key
        for study in ("markets", "transition")
        if study in config.studies
        for key in _MAIN_SETTINGS[study]
    ]
    settings = [
        [key, given[key], "changed" if key in changed else "default"]
        for key in dict.fromkeys([*main, *changed])
        if key not in ("name", "studies")
    ]
    versions = [[name, version(name)] for name in _PACKAGES]
    return Section(
        "Data and assumptions",
        _LEFT_OUT if with_hub else "",
        facts=[Fact("Seed", str(config.seed)), Fact("Solver", config.solver.name)],
        exhibits=[
            Exhibit("Data", columns=["Input", "Source"], rows=list(_sources(run)), wide=True),
            Exhibit(
                "Assumptions",
                "The main settings, and all that differ from the defaults. The file has every one.",
                ["config.yaml"],
                ["Key", "Value", ""],
                settings,
                wide=True,
            ),
            Exhibit(
                "Versions",
                columns=["Package", "Version"],
                rows=[["Python", platform.python_version()], *versions],
            ),
        ],
    )


def _equipment_keys(config: Config) -> Iterator[str]:
    for unit in ("electrolyser", "tank", "compressor"):
        bought = getattr(config.hub, unit).purchase_price is not None
        yield f"hub.{unit}.{'purchase_price' if bought else 'capital_per_year'}"


def settings_as_text(config: Config) -> dict[str, str]:
    """By dotted key."""
    return dict(_flat(dump_sections(config)))


def _flat(settings: Mapping[str, Any], above: str = "") -> Iterator[tuple[str, str]]:
    for name, value in settings.items():
        if isinstance(value, Mapping) and value:
            yield from _flat(value, f"{above}{name}.")
        else:
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            yield f"{above}{name}", text.removesuffix(".0") if isinstance(value, float) else text


def _sources(run: Run) -> Iterator[list[str]]:
    config = run.config
    if "data/prices.json" in run:
        read = run.json("data/prices.json")
        gaps, hours = read["gaps"], run.table("data/prices.csv")["time_utc"]
        first, last = (pd.Timestamp(hours.iloc[i]).tz_convert(read["time_zone"]) for i in (0, -1))
        yield ["Prices", _PRICES.get(config.prices.source) or str(config.prices.path)]
        if config.prices.source == "file":
            first_file, *others = (file["name"] for file in read["files"])
            more = f" and {len(others)} more" if others else ""
            yield ["Read from", f"{first_file}{more}, column {read['column']}"]
        yield [
            "Their period",
            f"{first:%Y-%m-%d} to {last:%Y-%m-%d} ({read['time_zone']}), {len(hours):,} hours",
        ]
        yield [
            "Their gaps",
            f"{gaps['filled_hours']:,} hour(s) filled, {gaps['open_hours']:,} left open",
        ]
    if "data/gas_prices.json" in run and config.gas_prices.source != "file":
        constant = run.json("data/gas_prices.json").get("constant")
        yield [
            "Gas price",
            "Henry Hub" if constant is None else f"A constant {constant:g} {run.money} per MMBtu",
        ]
    if "fit/refuelling.json" in run and not config.refuelling.hourly.path:
        fills = run.json("fit/refuelling.json")["model"]["fills_per_day"]
        origin = "from your log" if config.refuelling.fill_log.path else "assumed"
        yield ["Sizing's hydrogen demand", f"{fills:,.0f} fills a day, {origin}"]
    if "markets" in config.studies and config.markets.sample:
        yield ["Markets' prices", "A synthetic sample"]
    if "transition" in config.studies and not config.transition.region.path:
        yield ["Transition's tables", f"The shipped case {config.transition.case}"]
    for key, part in walk(config):
        if isinstance(part, TableFile) and part.path and key != "prices":
            yield [key, part.path]

"""The data of the Ontario case: the files to download, and statistics of the real series."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from h2hub.config.series import Downloads
from h2hub.errors import InputError
from h2hub.output import read_json

IESO_CLOCK = "UTC-05:00"  # Eastern Standard Time all year.
IESO_PRICES, IESO_DEMAND = "PriceHOEPPredispOR", "Demand"
_HOLDS = {
    IESO_PRICES: {"quantity": "price", "column": "HOEP"},
    IESO_DEMAND: {"quantity": "power", "column": "Ontario Demand"},
}


@dataclass(frozen=True)
class Remote:
    """A published file, and where it is kept."""

    url: str
    path: Path
    holds: dict[str, Any] = field(default_factory=dict)
    """The `quantity` that must be read from it, and any `column` and whole `year`."""


def _remote(url: str, settings: Downloads, publisher: str, name: str, **holds: Any) -> Remote:
    loose = Path(settings.folder, name)
    return Remote(url, loose if loose.is_file() else Path(settings.folder, publisher, name), holds)


def ieso_files(report: str, years: tuple[int, int], settings: Downloads) -> list[Remote]:
    """A report's yearly files."""
    first, last = years
    if first < 2003:
        raise InputError(
            "prices.years: Ontario's market opened in May 2002, so its first whole year is 2003. "
            "Start there."
        )
    if report == IESO_PRICES and last > 2024:
        raise InputError(
            "prices.years: Ontario's HOEP ended on 30 April 2025, so its last whole year is 2024. "
            "End there, or give the IESO's zonal price files with prices.source: file."
        )
    names = {year: f"PUB_{report}_{year}.csv" for year in range(first, last + 1)}
    base = settings.ieso_url.rstrip("/")
    return [
        _remote(f"{base}/{report}/{name}", settings, "ieso", name, year=year, **_HOLDS[report])
        for year, name in names.items()
    ]


def henry_hub_file(settings: Downloads) -> Remote:
    """The workbook of daily gas prices."""
    return _remote(settings.henry_hub_url, settings, "eia", "RNGWHHDd.xls", quantity="gas_price")


PATH = Path(__file__).with_suffix(".json")


def statistics() -> dict[str, Any]:
    """The fitted prices, demand and temperatures that resources/derive_statistics.py wrote."""
    return read_json(PATH)

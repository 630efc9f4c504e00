"""The pricing study: what a fixed hub must be paid (Mukherjee et al. 2017b)."""

from dataclasses import replace
from typing import Any

from h2hub.studies.pricing.config import Pricing
from h2hub.studies.study import MARKET_SERIES, PRICES, Files, Study

PLOTS = ("energy", "pipeline", "cash_flow", "premium", "tornado", "trade", "years")
_TABLES = ("operation", "premium", "premium_by_year", "tornado", "cash_flows")
_FILES = Files(
    ["pricing/summary.json", "data/prices.csv", *(f"pricing/{name}.csv" for name in _TABLES)],
    [f"pricing/{name}.png" for name in PLOTS],
    {**PRICES, "series": [f"data/{name}.csv" for name in MARKET_SERIES]},
    [f"data/{name}.json" for name in ("prices", *MARKET_SERIES)],
)


def _files(config: Any) -> Files:
    sizings = {
        "debt": config.debt.share,
        "ageing": config.ageing.applies,
        "certification": config.certification.scheme != "none",
        "subsidy": config.subsidy.premium_per_kg,
        "lives": config.lives.count,
    }
    keys = ", ".join(key for key, given in sizings.items() if given)
    return replace(_FILES, skipped=[f"Only sizing, and not pricing, counts {keys}."] * bool(keys))


STUDY = Study({"pricing": Pricing}, _files, uses_hub=True)

"""The pricing study: what a fixed hub must be paid (Mukherjee et al. 2017b)."""

from dataclasses import replace

from h2hub.studies.pricing.config import Pricing
from h2hub.studies.pricing.scope import left_out
from h2hub.studies.study import MARKET_SERIES, PRICES, Files, Study

PLOTS = ("energy", "pipeline", "cash_flow", "premium", "tornado", "trade", "years")
_TABLES = ("operation", "premium", "premium_by_year", "tornado", "cash_flows")
_FILES = Files(
    ["pricing/summary.json", "data/prices.csv", *(f"pricing/{name}.csv" for name in _TABLES)],
    [f"pricing/{name}.png" for name in PLOTS],
    {**PRICES, "series": [f"data/{name}.csv" for name in MARKET_SERIES]},
    [f"data/{name}.json" for name in ("prices", *MARKET_SERIES)],
)


STUDY = Study(
    {"pricing": Pricing},
    lambda config: replace(_FILES, skipped=left_out(config)),
    uses_hub=True,
    seconds=lambda config, cores: {"pricing_solve": 2, "pricing_sensitivity": 6 / cores},
)

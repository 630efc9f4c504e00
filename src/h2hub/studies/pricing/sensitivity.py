"""What moves the break-even price."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.solver import Solver
from h2hub.finance.appraisal import break_even_price
from h2hub.finance.cash_flows import CashFlows, equipment
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.progress import progress
from h2hub.scenarios.set import COLUMNS
from h2hub.studies.pricing.config import units_of
from h2hub.studies.pricing.mechanisms import operate
from h2hub.studies.pricing.station import Station

TORNADO_COLUMNS = ["input", "break_even_if_lower", "break_even", "break_even_if_higher"]


def _scale_series(column: str, station: Station, factor: float) -> Station:
    series = station.series.copy()
    series[COLUMNS.index(column)] *= factor
    return replace(station, series=series)


def _scale_setting(section: str, key: str, station: Station, factor: float) -> Station:
    part = getattr(station.hub, section)
    part = part.model_copy(update={key: factor * getattr(part, key)})
    return replace(station, hub=station.hub.model_copy(update={section: part}))


_RESOLVED: dict[str, Callable[[Station, float], Station]] = {
    "Electricity price": partial(_scale_series, "price_per_mwh"),
    "Vehicle demand": partial(_scale_series, "hydrogen_demand_kg"),
    "Gas price": partial(_scale_series, "gas_price_per_mmbtu"),
    "Grid charge": partial(_scale_setting, "grid", "charge_per_mwh"),
    "Electricity per kg": partial(_scale_setting, "electrolyser", "energy_kwh_per_kg"),
    "Demand-response rate": partial(_scale_setting, "demand_response", "rate_per_mwh"),
    "Carbon price": partial(_scale_setting, "carbon", "price_per_t"),
}


def tornado(station: Station, solver: Solver, executor: Executor = SERIAL) -> pd.DataFrame:
    """The fixed hydrogen price at which NPV is zero, each input moved alone; widest swing first.

    A hub that is paid a fixed price runs for profit, so each case is solved as `market_price`.
    """
    base = operate(station, "market_price", solver).year
    if not base["demand_kg"]:
        return pd.DataFrame(columns=TORNADO_COLUMNS)
    owned = equipment(units_of(station.hub, station.settings), station.finance)

    # These leave the schedule alone.
    added: dict[str, Callable[[float], CashFlows]] = {
        "Capital cost": partial(owned.scaled, ("outlay", "replacements", "end_value")),
        "Upkeep": partial(owned.scaled, ("upkeep",)),
        "Discount rate": lambda x: owned.under(discount_rate=x * owned.finance.discount_rate),
    }
    share = station.settings.tornado_share

    def break_even(name: str, factor: float) -> float | None:
        if name in added:
            return break_even_price(base, added[name](factor))
        year = operate(_RESOLVED[name](station, factor), "market_price", solver).year
        return break_even_price(year, owned)

    def row(name: str) -> list[Any]:
        middle = break_even_price(base, owned)
        return [name, break_even(name, 1 - share), middle, break_even(name, 1 + share)]

    names = [*_RESOLVED, *added]
    rows = progress(executor.each(row, names), "Tornado", len(names))
    return pd.DataFrame(sorted(rows, key=lambda r: -np.ptp(r[1:])), columns=TORNADO_COLUMNS)

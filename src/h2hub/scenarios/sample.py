"""A synthetic Ontario history, for running without any download."""

from itertools import accumulate

import numpy as np
import pandas as pd

from h2hub.scenarios.prices import PriceModel
from h2hub.timeseries import ontario
from h2hub.timeseries.ontario import IESO_CLOCK
from h2hub.timeseries.years import HOURS, slot_of


def sample_history(first_year: int, last_year: int) -> pd.DataFrame:
    """Hourly price and demand. A year is always the same, with the real year's mean price."""
    statistics = ontario.statistics()
    model, load = PriceModel.from_json(statistics["prices"]), statistics["demand"]
    years, memory = [], load["correlation"]
    for year in range(first_year, last_year + 1):
        rng = np.random.default_rng(year)
        hours = pd.date_range(
            f"{year}-01-01", f"{year}-12-31 23:00", freq="h", tz=IESO_CLOCK, name="time_utc"
        )
        slots = slot_of(hours, IESO_CLOCK)
        weekdays = hours.day_of_week.to_numpy()[np.searchsorted(slots, np.arange(0, HOURS, 24))]
        mean = model.yearly_means[(year - statistics["first_year"]) % len(model.yearly_means)]
        price = model.persistent_year(rng.standard_normal(HOURS), weekdays, mean)[slots]
        shocks = rng.normal(0, load["sd_mw"] * np.sqrt(1 - memory**2), len(hours))
        demand = (
            np.array(load["mw_by_month_and_hour"])[hours.month - 1, hours.hour]
            + np.array(load["mw_by_weekend_and_hour"])[hours.day_of_week // 5, hours.hour]
            + list(accumulate(shocks.tolist(), lambda before, shock: shock + memory * before))
        )
        columns = {"price_per_mwh": price.round(2), "demand_mw": demand.round()}
        years.append(pd.DataFrame(columns, hours.tz_convert("UTC")))
    return pd.concat(years)

"""Write src/h2hub/timeseries/ontario.json: python resources/derive_statistics.py FOLDER

FOLDER holds ieso/ (the yearly price and demand files of 2003 to 2013) and eccc/ (hourly weather
of 2012 and 2013 at Toronto Pearson, a folder for each station).
"""

import json
import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from h2hub.config.files import SeriesFile
from h2hub.config.scenarios import Fit
from h2hub.output import FORMAT_VERSION, write_text
from h2hub.readers.series import read_series
from h2hub.scenarios.prices import fit_prices
from h2hub.timeseries import ontario
from h2hub.timeseries.ontario import IESO_CLOCK
from h2hub.timeseries.years import whole_years

YEARS = range(2003, 2014)


def read(files, column, quantity):
    source = SeriesFile(column=column, time_zone=IESO_CLOCK)
    return read_series(source, quantity, quantity, files=files).values.tz_convert(IESO_CLOCK)


def by_hour(series, group):
    return series.groupby([group, series.index.hour]).mean().unstack().to_numpy()


def main(folder):
    prices = read([folder / f"ieso/PUB_PriceHOEPPredispOR_{y}.csv" for y in YEARS], "HOEP", "price")
    years = whole_years(prices.index, IESO_CLOCK, "prices")
    model, _ = fit_prices(years.by_clock(prices.to_numpy()), years.weekdays, Fit())

    demand = read([folder / f"ieso/PUB_Demand_{y}.csv" for y in YEARS], "Ontario Demand", "power")
    time = demand.index
    monthly = by_hour(demand, time.month)
    rest = demand - monthly[time.month - 1, time.hour]
    weekly = by_hour(rest, time.day_of_week // 5)
    rest -= weekly[time.day_of_week // 5, time.hour]

    stations = sorted((folder / "eccc").iterdir())
    air = pd.concat([read(sorted(s.glob("*.csv")), "Temp (°C)", "temperature") for s in stations])
    air = air[~air.index.duplicated()]

    statistics = {
        "format_version": FORMAT_VERSION,
        "source": "Statistics of the IESO's HOEP and Ontario demand, 2003-2013, and of Environment "
        "and Climate Change Canada's temperatures at Toronto Pearson, 2012-2013",
        "first_year": YEARS[0],
        "prices": asdict(model),
        "demand": {
            "mw_by_month_and_hour": monthly.round(),
            "mw_by_weekend_and_hour": weekly.round(),
            "sd_mw": rest.std(),
            "correlation": rest.autocorr(),
        },
        "celsius_by_month_and_hour": by_hour(air, air.index.month).round(1),
    }
    write_rounded(ontario.PATH, statistics)


def write_rounded(path, statistics):
    text = json.dumps(statistics, default=np.ndarray.tolist)
    rounded = json.loads(text, parse_float=lambda digits: float(f"{float(digits):.6g}"))
    write_text(path, json.dumps(rounded).replace("], ", "],\n").replace("}, ", "},\n") + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

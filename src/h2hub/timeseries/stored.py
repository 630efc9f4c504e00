"""The files that hold prepared hourly series."""

from pathlib import Path

import numpy as np
import pandas as pd

from h2hub.job import Job
from h2hub.timeseries.years import Years, whole_years


def with_time(table: pd.DataFrame) -> pd.DataFrame:
    """The index as the first column, in ISO 8601."""
    stamps = table.index.tz_localize(None).to_numpy()
    text = np.datetime_as_string(stamps, unit="s", timezone="UTC")
    return table.set_axis(pd.Index(text, name="time_utc")).reset_index()


def read_hourly(path: Path) -> pd.Series:
    """The first column of values, named as in the file."""
    table = pd.read_csv(path, usecols=[0, 1], index_col=0)
    hours = pd.to_datetime(table.index, format="ISO8601", utc=True).as_unit("us")
    return table.iloc[:, 0].astype(float).set_axis(hours)


def price_years(job: Job) -> tuple[pd.Series, Years]:
    """The job's prices, and their whole years."""
    prices = read_hourly(job.input("prices"))
    return prices, whole_years(prices.index, job.read("prices_notes")["time_zone"], "prices")

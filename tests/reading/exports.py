"""Write small exports of a known series, and check what is read from them."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml

from h2hub.config.files import SeriesFile
from h2hub.errors import InputError
from h2hub.readers.series import read_series

BERLIN, LONDON = "Europe/Berlin", "Europe/London"
NEW_YORK, CHICAGO = "America/New_York", "America/Chicago"
# The day before each clock change of 2024.
EUROPE = ("2024-03-30", "2024-10-26")
AMERICA = ("2024-03-09", "2024-11-02")


def known(first="2024-01-13", days=3, zone=BERLIN, minutes=60):
    """Prices that all differ, by the local start of their interval, over whole local days."""
    start = pd.Timestamp(first)
    ends = [moment.tz_localize(zone) for moment in (start, start + pd.Timedelta(days=days))]
    index = pd.date_range(*ends, freq=f"{minutes}min", inclusive="left")
    return pd.Series(np.random.default_rng(1).permutation(len(index)) * 1.25 - 10.25, index)


def hourly(prices):
    per_hour = pd.Timedelta(hours=1) // (prices.index[1] - prices.index[0])
    means = prices.to_numpy().reshape(-1, per_hour).mean(axis=1)
    return pd.Series(means, prices.index[::per_hour])


def lines(header, prices, row):
    return "\n".join([header, *(row(time, value) for time, value in prices.items())]) + "\n"


def plain(prices, header="time,Price (EUR/MWh)"):
    return lines(header, prices, lambda t, v: f"{t:%Y-%m-%d %H:%M},{v}")


def period(time, minutes=60):
    """The interval's number within its local day, from 1."""
    return (time - time.normalize()) // pd.Timedelta(minutes=minutes) + 1


def is_repeat(time):
    return (time - pd.Timedelta(hours=1)).hour == time.hour


def comma(value):
    return str(value).replace(".", ",")


def write(folder, content, name="export.csv"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def load(path, quantity="price", currency=None, **settings):
    return read_series(SeriesFile(path=path, **settings), quantity, "prices", currency)


def read(folder, content, quantity="price", currency=None, **settings):
    return load(write(folder, content), quantity, currency, **settings)


def refusal(folder, content, quantity="price", currency=None, **settings):
    with pytest.raises(InputError) as caught:
        read(folder, content, quantity, currency, **settings)
    assert caught.value.__cause__ is None, "only the last net caught this"
    return str(caught.value)


def paste(path, currency, **settings):
    """The series, after pasting every line that an error proposes; and those lines."""
    pasted = []
    while True:
        try:
            return load(path, currency=currency, **settings), pasted
        except InputError as error:
            if "\n\n" not in str(error) or len(pasted) > 3:
                raise
            pasted.append(added := yaml.safe_load(str(error).partition("\n\n")[2]))
            currency, settings = added.get("currency", currency), settings | added.get("prices", {})


def assert_same(series, prices):
    expected = hourly(prices)
    assert list(series.values.index) == list(expected.index.tz_convert("UTC"))
    np.testing.assert_allclose(series.values, expected, atol=1e-9)
    assert not series.filled.any()


def workbook(sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()

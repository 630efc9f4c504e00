"""Read a log of vehicle fills."""

import numpy as np
import pandas as pd

from h2hub.config.files import SeriesFile
from h2hub.errors import InputError
from h2hub.readers.records import read_records
from h2hub.readers.request import Request, shown


def read_events(source: SeriesFile, key: str, *, default_time_zone: str | None = None) -> pd.Series:
    """The kg of each fill, by its local time, in order. `attrs` holds `notes` and `warnings`."""
    request = Request(source, key)
    with request.guard():
        found = read_records(request, "hydrogen", None, None, default_time_zone, events=True)
        times, masses = [], []
        for records in found:
            name, timing = records.sheet.name, records.timing
            if timing.daily:
                raise InputError(f"{name} gives no time of day for its fills. Export it with one.")
            if not records.values.unit.amount:
                raise request.doubt(
                    f"{name}: {shown(records.values.stated or '')} is a rate, but a log of fills "
                    "needs the mass of each.",
                    unit="kg",
                )
            known = ~np.isnan(records.values.numbers)
            if not known.all():
                request.warn(f"{name}: {(~known).sum():,} row(s) without a mass were left out.")
            times.append((records.clock.utc - (timing.length if timing.numbered else 0))[known])
            masses.append(records.values.numbers[known])
        seconds = np.concatenate(times).astype("int64")
        if not len(seconds):
            raise InputError(f"{found[0].sheet.name} has no fill with a mass. Check the file.")
        index = pd.DatetimeIndex(seconds.view("M8[s]"), tz="UTC", name="time").as_unit("us")
        fills = pd.Series(np.concatenate(masses), index.tz_convert(found[0].clock.local), name="kg")
        fills = fills.sort_index(kind="stable")
        notes = {"files": request.files, "layouts": [records.notes for records in found]}
        fills.attrs = {"notes": notes, "warnings": request.warnings}
        return fills

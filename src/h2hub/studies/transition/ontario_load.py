"""Derive the Ontario case's load.csv from the IESO's PUB_DemandZonal_2008.csv to _2025.csv:

python -m h2hub.studies.transition.ontario_load FOLDER > load.csv
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

YEARS = range(2008, 2026)
# Both start at 23:00, which is the IESO's hour 24.
OFF_PEAK_HOURS = {"weekday": 8, "weekend": 14}


def derive(folder: Path) -> pd.DataFrame:
    """Each zone's mean off-peak load, by year and period."""
    rows = []
    for year in YEARS:
        demand = pd.read_csv(folder / f"PUB_DemandZonal_{year}.csv", skiprows=3, thousands=",")
        demand = demand[demand["Zone Total"] > 0]  # Zero marks an hour that was not metered.
        days = pd.to_datetime(demand["Date"].str.replace("/", "-"))
        periods = np.where(days.dt.day_of_week < 5, "weekday", "weekend")
        origin = "measured" if days.max().month == 12 else f"measured to {days.max():%Y-%m-%d}"
        for period, hours in OFF_PEAK_HOURS.items():
            chosen = demand[(periods == period) & (demand["Hour"] % 24 < hours)]
            for zone, mean in chosen.loc[:, "Northwest":"West"].mean().items():
                rows.append((zone, year, period, round(mean), origin))
    return pd.DataFrame(rows, columns=["zone", "year", "period", "load_mw", "origin"])


if __name__ == "__main__":
    derive(Path(sys.argv[1])).to_csv(sys.stdout, index=False, lineterminator="\n")

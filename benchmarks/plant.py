"""Plants with renewables as whole processes: python benchmarks/plant.py [PART...]

`scaling`: hourly matching on 5 to 1,000 years. `monthly`: monthly matching on 100. `battery`: a
battery and a peak charge on five. `pypsa`: five years beside PyPSA, which takes half an hour.

The plants and the five German years are those under $H2HUB_TEST_DATA/reference/plant. Larger sets
draw each month of a year from one of the five.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from sizing import head, measure, row

from h2hub.config.load import load_config
from h2hub.hub.calendar import month_of
from h2hub.hub.renewables import profile_columns
from h2hub.scenarios.set import equally_likely, write_scenarios
from h2hub.scenarios.table import read_scenario_table

CASES = Path(os.environ.get("H2HUB_TEST_DATA", ""), "reference/plant")
HOURLY, MONTHLY, BATTERY = (
    CASES / f"{name}.yaml" for name in ("years-hourly", "years-monthly", "short-battery")
)


def real_years():
    config = load_config(HOURLY)
    source = config.scenarios.model_copy(update={"path": str(CASES / "years.csv")})
    columns = profile_columns(config.renewables)
    return read_scenario_table(source, lambda _, hours: np.zeros(hours), True, columns)[0]


def resampled(real, count):
    hours = np.arange(real.hours)
    drawn = np.random.default_rng(0).integers(len(real), size=(count, 12))
    values = np.stack([real.values[year[month_of(hours)], :, hours].T for year in drawn])
    return equally_likely([f"year-{s}" for s in range(count)], values, real.columns)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["scaling", "monthly", "battery", "pypsa"])
    parts = parser.parse_args().parts
    if not HOURLY.exists():
        print(f"Skipped: there is no {HOURLY}. Set H2HUB_TEST_DATA.", file=sys.stderr)
        return
    real = real_years()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def run(plant, count, method="benders"):
            if not (path := folder / f"{count}.parquet").exists():
                write_scenarios(path, real if count == len(real) else resampled(real, count))
            return measure(method, path, plant, folder)

        run(HOURLY, 5)  # Fills Numba's cache.
        five = sorted((run(HOURLY, 5) for _ in range(3)), key=lambda x: x["seconds"])[1]
        head("Plants with renewables", "Case", "Times the first")
        row("hourly matching, 5 years (median of 3)", five, 1)
        for part, label, *case in (
            *(("scaling", f"hourly matching, {n:,} years", HOURLY, n) for n in (100, 300, 1000)),
            ("monthly", "monthly matching, 100 years", MONTHLY, 100),
            ("battery", "battery and peak charge, 5 years", BATTERY, 5),
            ("pypsa", "hourly matching, 5 years, PyPSA", HOURLY, 5, "pypsa"),
        ):
            if part in parts:
                row(label, result := run(*case), result["seconds"] / five["seconds"])


if __name__ == "__main__":
    main()

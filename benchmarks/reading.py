"""Time and memory of reading long series and large scenario tables.

    python benchmarks/reading.py [series] [scenarios]

Each file is written to a temporary folder and read in a fresh process. For series, the last column
is the time for one row relative to the shortest file: near 1 means linear.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

YEARS = (5, 10, 20)
SCENARIOS = 1000
ZONE = "Europe/Berlin"


def write_series(path: Path, years: int) -> int:
    """Five-minute prices in local time, with day-first ranges and decimal commas."""
    import numpy as np
    import pandas as pd
    import pyarrow as pa
    import pyarrow.compute as pc

    edges = pd.date_range("2004", str(2004 + years), freq="5min", tz=ZONE).tz_localize(None)
    stamps = pd.Series(pc.strftime(pa.array(edges.to_numpy()), "%d.%m.%Y %H:%M"), dtype=str)
    ranges = (stamps + " - " + stamps.shift(-1)).iloc[:-1]
    prices = np.random.default_rng(1).normal(60, 40, len(ranges)).round(2)
    table = pd.DataFrame({"MTU": ranges, "Zone": "DE", "Price (EUR/MWh)": prices})
    table.to_csv(path, sep=";", decimal=",", index=False)
    return len(table)


def write_scenarios(path: Path, count: int) -> int:
    import numpy as np
    import pyarrow as pa
    import pyarrow.csv
    import pyarrow.parquet

    random, rows = np.random.default_rng(1), count * 8760
    columns = {
        "scenario": pa.array([f"s{n}" for n in range(count)]).take(np.arange(rows) // 8760),
        "probability": np.full(rows, 1 / count),
        "hour": np.arange(rows) % 8760,
        "demand_response": (random.random(rows) < 0.01).astype(int),
    }
    for name in ("price", "hydrogen", "gas_demand", "gas_price", "co2"):
        columns[name] = random.uniform(0, 500, rows).round(4)
    write = pyarrow.csv.write_csv if path.suffix == ".csv" else pyarrow.parquet.write_table
    write(pa.table(columns), path)
    return rows


def read(path: Path) -> tuple[float, float]:
    """Seconds, without imports, and the peak megabytes of the whole process."""
    from h2hub.config.files import SeriesFile, TableFile
    from h2hub.readers.series import read_series
    from h2hub.readers.table import read_table

    began = time.perf_counter()
    if path.stem == "series":
        series = read_series(SeriesFile(path=str(path), time_zone=ZONE), "price", "prices")
        assert not series.filled.any() and not series.warnings
    else:
        table = read_table(TableFile(path=str(path)), "scenarios", ["scenario"])
        held = [table.text("scenario"), *map(table.numbers, table.columns[1:])]
        assert {len(column) for column in held} == {len(table)}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - began, peak / (1e6 if sys.platform == "darwin" else 1e3)


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def main(parts: list[str]) -> None:
    cases: list[tuple[str, str, Callable[[Path, int], int], int]] = []
    if "series" in parts:
        cases += [(f"{n} years, 5 minutes", "series.csv", write_series, n) for n in YEARS]
    if "scenarios" in parts:
        for kind in ("csv", "parquet"):
            cases += [(f"{SCENARIOS} scenarios, {kind}", f"s.{kind}", write_scenarios, SCENARIOS)]
    print("| File | Rows | MB | Seconds | Peak MB | Time per row |\n|---|---|---|---|---|---|")
    first = None
    for label, name, write, size in cases:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / name
            rows = apart(write, path, size)
            seconds, peak = apart(read, path)
            first = first or seconds / rows
            ratio = f"{seconds / rows / first:.2f}" if write is write_series else ""
            megabytes = path.stat().st_size / 1e6
            print(
                f"| {label} | {rows:,} | {megabytes:.0f} | {seconds:.1f} | {peak:.0f} | {ratio} |"
            )


if __name__ == "__main__":
    main(sys.argv[1:] or ["series", "scenarios"])

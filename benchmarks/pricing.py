"""One year under each price mechanism: python benchmarks/pricing.py [--milp] [CONFIG.yaml ...]

With --milp, HiGHS solves the same MILP beside the dynamic program, within a time limit.
"""

import sys
import time
from dataclasses import replace

import numpy as np
import pandas as pd
from cases import history

from h2hub.config.load import load_config
from h2hub.errors import SolveError
from h2hub.scenarios.set import COLUMNS
from h2hub.studies.pricing.mechanisms import operate
from h2hub.studies.pricing.station import Station, weekly_demand

MILP_SECONDS = 60


def main(*arguments):
    files = [name for name in arguments if name != "--milp"]
    config = load_config({"solver": {"time_limit_seconds": MILP_SECONDS}}, *files)
    past = history(config)
    columns = {name: values[-1] for name, values in past.by_clock.items()}
    clock = pd.date_range(str(past.years.first_years[-1]), periods=8760, freq="h")
    columns["hydrogen_demand_kg"] = weekly_demand(clock, config.pricing.demand)
    station = Station(
        np.array([columns[name] for name in COLUMNS]), config.hub, config.finance, config.pricing
    )
    operate(station, "market_price", config.solver)  # Fills Numba's cache.

    print("| Mechanism | Method | Seconds | Cash flow | Price per kg | Gap |\n" + "|---" * 6 + "|")
    runs = [(name, "dynamic") for name in ("cost_price", "adjusted_price", "market_price")]
    for mechanism, method in runs + [("market_price", "milp")] * ("--milp" in arguments):
        chosen = replace(station, settings=config.pricing.model_copy(update={"method": method}))
        started = time.perf_counter()
        try:
            found = operate(chosen, mechanism, config.solver)
            result = f"{-found.year['cost']:,.2f} | {found.price_per_kg:.3f} | {found.gap:.4%}"
        except SolveError as error:
            result = f"{error} | |"
        print(
            f"| {mechanism} | {method} | {time.perf_counter() - started:.2f} | {result} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])

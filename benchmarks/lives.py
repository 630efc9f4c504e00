"""1,000 lives of 20 years for a plant on wind and solar contracts with hourly matching.

python benchmarks/lives.py [TABLE.csv] [--count N]

The table has a scenario for each year from 2019, with price_per_mwh, wind_per_mw and solar_per_mw.
Without one it takes five German years under H2HUB_TEST_DATA.
"""

import argparse
import os
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from h2hub.config.load import load_config
from h2hub.finance.distribution import over_lives
from h2hub.optimize.executor import Executor
from h2hub.scenarios import refuelling
from h2hub.scenarios.generate import Generator, History
from h2hub.scenarios.set import COLUMNS
from h2hub.studies.sizing.project.appraise import by_scenario, mean_of, project_of
from h2hub.studies.sizing.project.life import Life
from h2hub.studies.sizing.project.lives import Lives
from h2hub.timeseries.years import whole_years

EXECUTOR = Executor(os.cpu_count() or 1)
DESIGN = {"electrolysers": 16, "tanks": 48, "compressors": 3}
DESIGN |= {"wind_mw": 310.09, "solar_mw": 271.29, "connection_mw": 80.0}
PLANT = yaml.safe_load(Path(__file__).with_name("hourly-plant.yaml").read_text("utf-8"))
PLANT["hub"]["hydrogen"]["sale_price_per_kg"] = 9
# With these, no two years of the life have the same plant.
PLANT |= {
    "finance": {"inflation": 0.02, "tax_rate": 0.3},
    "debt": {"share": 0.6, "rate": 0.055, "term_years": 15, "equity_return": 0.12},
    "ageing": {"energy_rise_per_1000_hours": 0.0017, "renewables_fade": {"solar": 0.005}},
    "certification": {"scheme": "rfnbo", "first_year": 2030, "grid_co2_kg_per_mwh": 357},
}


def generator_of(file, config):
    table = pd.read_csv(file)
    last = 2019 + table["scenario"].nunique()
    hours = pd.date_range("2019", str(last), freq="h", tz="UTC", inclusive="left")
    rows = np.cumsum(~((hours.month == 2) & (hours.day == 29))) - 1
    series = dict.fromkeys(COLUMNS, np.zeros(len(hours)))
    series["hydrogen_demand_kg"] = np.full(len(hours), config.offtake.kg_per_day / 24)
    series |= {
        x: table[x].to_numpy()[rows] for x in ("price_per_mwh", "wind_per_mw", "solar_per_mw")
    }
    history = History(whole_years(hours, "UTC", "prices"), series)
    fills = refuelling.from_settings(config.refuelling)
    return Generator(history, None, fills, config.scenarios, 0, config.seed)


def main():
    parser = argparse.ArgumentParser()
    usual = Path(os.environ.get("H2HUB_TEST_DATA", ""), "reference/plant/years.csv")
    parser.add_argument("table", nargs="?", type=Path, default=usual)
    parser.add_argument("--count", type=int, default=1000)
    given = parser.parse_args()
    if not given.table.is_file():
        print(f"No lives: there is no {given.table}.", file=sys.stderr)
        return
    config = load_config(PLANT, {"lives": {"count": given.count}})
    generator = generator_of(given.table, config)
    real = generator.historical_years()
    expected = project_of(
        config, DESIGN, mean_of(by_scenario(Life(config, DESIGN).run(real, EXECUTOR)))
    )
    print(f"The expected life costs {expected.cost_per_kg():.2f} EUR per kg.\n")
    print("| Years | Price levels | Seconds | P10, EUR per kg | P50 | P90 | Mean |")
    print("|---" * 7 + "|")
    for source, levels in (("table", "redrawn"), ("table", "persistent"), ("generated", "redrawn")):
        own = load_config(PLANT, {"lives": {"count": given.count, "price_levels": levels}})
        started = time.perf_counter()
        lives = Lives(Life(own, DESIGN), expected.years["energy_rise"], False, EXECUTOR)
        years, _ = (
            lives.resampled(real) if source == "table" else lives.generated(generator.fresh_years)
        )
        cost = over_lives(expected, expected.on(years), None, own)[0]["cost_per_kg_delivered"]
        spread = " | ".join(f"{cost[level]:.2f}" for level in ("p10", "p50", "p90", "mean"))
        print(
            f"| {source} | {levels} | {time.perf_counter() - started:.1f} | {spread} |", flush=True
        )


if __name__ == "__main__":
    main()

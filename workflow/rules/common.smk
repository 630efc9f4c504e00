import os
import sys
import time
from pathlib import Path

from h2hub.config.load import load_config
from h2hub.errors import HubError
from h2hub.stages.plan import Plan


def or_exit(function):
    """A plain message, where Snakemake would show a traceback."""
    try:
        return function()
    except HubError as error:
        sys.exit(f"\nError: {error}")


def read_settings():
    """config/config.yaml, then the file in H2HUB_CONFIG, then --configfile and --config.

    Snakemake has read --configfile already, but lets a repeated key pass, so it is read again.
    """
    named = filter(None, [os.environ.get("H2HUB_CONFIG")])
    files = [*Path("config").glob("config.yaml"), *named, *workflow.overwrite_configfiles]
    return load_config(*files, config)


STARTED = time.time()
SETTINGS = or_exit(read_settings)
PLAN = or_exit(lambda: Plan(SETTINGS))
OUT = PLAN.folder
CHECKS, SKIPPED = PLAN.checks()
# The sections that define the sizing problem, and those that the scenario generator reads.
CASE = ("hub", "finance", "sizing")
GENERATOR = ("scenarios", "refuelling", "seed")
SERIES = ["demand_response", "gas_prices", "gas_demand", "grid_co2"]
if SETTINGS.refuelling.hourly.path:
    SERIES.append("hydrogen_demand")

PRICES = {"prices": f"{OUT}/data/prices.csv", "prices_notes": f"{OUT}/data/prices.json"}
HISTORY = {**PRICES, "series": [f"{OUT}/data/{name}.csv" for name in SERIES]}
DRAWS = {**HISTORY, "refuelling_model": f"{OUT}/fit/refuelling.json"}
PRICE_MODEL = {"price_model": f"{OUT}/fit/prices.json"}
SIZED = {"scenarios": f"{OUT}/scenarios/reduced.parquet", "solution": f"{OUT}/sizing/solution.json"}


def step(call, *sections, **options):
    return or_exit(lambda: PLAN.step(call, *sections, **options))


def scenario_inputs():
    return {"file": HISTORY, "history": DRAWS, "generated": DRAWS | PRICE_MODEL}[
        SETTINGS.scenarios.source
    ]


def final_files():
    files = ["summary.txt", "sizing/operation.png"]
    if SETTINGS.scenarios.source == "generated" or "certificate" in CHECKS:
        files.append("fit/prices.png")
    if not PLAN.from_table and not SETTINGS.refuelling.hourly.path:
        files.append("fit/refuelling.png")
    if "validation" in CHECKS:
        files += ["scenarios/validation.json", "scenarios/validation.png"]
    files += [f"sizing/{name}.png" for name in ("frontier", "certificate") if name in CHECKS]
    return [f"{OUT}/{file}" for file in files]


def summary_inputs():
    parts = ["finance", *(c for c in ("certificate", "backtest", "replay") if c in CHECKS)]
    notes = [] if PLAN.from_table else [f"data/{name}" for name in ("prices", *SERIES)]
    notes += [] if PLAN.from_table else ["fit/refuelling"]
    return {
        "sizing": f"{OUT}/sizing/summary.json",
        **{part: f"{OUT}/sizing/{part}.json" for part in parts},
        "notes": [
            f"{OUT}/{name}.json" for name in (*notes, "scenarios/all", "scenarios/reduction")
        ],
    }


def show_summary():
    summary = Path(OUT, "summary.txt")
    if summary.exists() and summary.stat().st_mtime >= STARTED:
        print("", summary.read_text("utf-8"), sep="\n", flush=True)


def show_errors():
    for message in PLAN.errors():
        print(f"\nError: {message}\n", file=sys.stderr, flush=True)

import os
import shlex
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
    As a module of another workflow, ours takes only the settings that it is given.
    """
    if not workflow.modifier.is_main_snakefile():
        return load_config(config)
    named = filter(None, [os.environ.get("H2HUB_CONFIG")])
    files = [*Path("config").glob("config.yaml"), *named, *workflow.overwrite_configfiles]
    return load_config(*files, config)


# Snakemake hands this path to the shell unquoted, which fails in a folder with a space in its name.
if Path(sys.executable).exists():
    sys.executable = shlex.quote(sys.executable)

STARTED = time.time()
SETTINGS = or_exit(read_settings)
PLAN = or_exit(lambda: Plan(SETTINGS))
OUT = PLAN.folder
CHECKS, SKIPPED = PLAN.checks() if "sizing" in SETTINGS.studies else (set(), [])
# The sections that define the sizing problem, and those that the scenario generator reads.
CASE = ("hub", "finance", "sizing")
GENERATOR = ("scenarios", "refuelling", "seed")
MARKET_SERIES = ["demand_response", "gas_prices", "gas_demand", "grid_co2"]
SERIES = [*MARKET_SERIES, "hydrogen_demand"] if SETTINGS.refuelling.hourly.path else MARKET_SERIES
PRICING = ("pricing", "hub", "finance")

PRICES = {"prices": f"{OUT}/data/prices.csv", "prices_notes": f"{OUT}/data/prices.json"}
HISTORY = {**PRICES, "series": [f"{OUT}/data/{name}.csv" for name in SERIES]}
MARKET = {**PRICES, "series": [f"{OUT}/data/{name}.csv" for name in MARKET_SERIES]}
DRAWS = {**HISTORY, "refuelling_model": f"{OUT}/fit/refuelling.json"}
PRICE_MODEL = {"price_model": f"{OUT}/fit/prices.json"}
SIZED = {"scenarios": f"{OUT}/scenarios/reduced.parquet", "solution": f"{OUT}/sizing/solution.json"}


def step(call, *sections, **options):
    return or_exit(lambda: PLAN.step(call, *sections, **options))


def scenario_inputs():
    return {"file": HISTORY, "history": DRAWS, "generated": DRAWS | PRICE_MODEL}[
        SETTINGS.scenarios.source
    ]


def prepared_notes(*series):
    return [f"data/{name}.json" for name in ("prices", *series)]


def show_summary():
    summary = Path(OUT, "summary.txt")
    made = [file for file in (summary, Path(OUT, "report.html")) if file.exists()]
    if summary in made and max(file.stat().st_mtime for file in made) >= STARTED:
        print("", summary.read_text("utf-8"), sep="\n", flush=True)


def show_errors():
    for message in PLAN.errors():
        print(f"\nError: {message}\n", file=sys.stderr, flush=True)

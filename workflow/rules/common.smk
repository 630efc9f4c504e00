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
    """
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
CHECKS, SKIPPED = PLAN.checks()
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


def sizing_results():
    checks = [name for name in ("certificate", "backtest", "replay") if name in CHECKS]
    parts = {name: f"sizing/{name}.json" for name in ("finance", *checks)}
    notes = ["scenarios/all.json", "scenarios/reduction.json"]
    files = ["sizing/operation.png"]
    if not PLAN.from_table:
        notes += [*prepared_notes(*SERIES), "fit/refuelling.json"]
    if SETTINGS.scenarios.source == "generated" or "certificate" in CHECKS:
        files.append("fit/prices.png")
    if not PLAN.from_table and not SETTINGS.refuelling.hourly.path:
        files.append("fit/refuelling.png")
    if "validation" in CHECKS:
        files += ["scenarios/validation.json", "scenarios/validation.png"]
    files += [f"sizing/{name}.png" for name in ("frontier", "certificate") if name in CHECKS]
    return {"sizing": "sizing/summary.json", **parts}, notes, files


def pricing_results():
    plots = ("energy", "pipeline", "cash_flow", "premium", "tornado", "trade", "years")
    files = [f"pricing/{name}.png" for name in plots]
    return {"pricing": "pricing/summary.json"}, prepared_notes(*MARKET_SERIES), files


def markets_results():
    parts = {"markets": "markets/summary.json"}
    files = [f"markets/{name}.png" for name in ("operation", "stores", "budgets")]
    if SETTINGS.markets.backtest.enabled:
        parts["markets_backtest"] = "markets/backtest.json"
        files.append("markets/backtest.png")
    return parts, [], files


def study_results():
    """For each study that runs: the results in the closing table, the files whose warnings it
    shows, and its other files."""
    studies = {
        "sizing": sizing_results,
        "pricing": pricing_results,
        "markets": markets_results,
    }
    return [studies[name]() for name in SETTINGS.studies]


def final_files():
    files = [file for _, _, others in study_results() for file in others]
    return [f"{OUT}/{file}" for file in ("summary.txt", *files)]


def summary_inputs():
    results = study_results()
    notes = dict.fromkeys(f"{OUT}/{file}" for _, files, _ in results for file in files)
    parts = {name: f"{OUT}/{file}" for found, _, _ in results for name, file in found.items()}
    return {**parts, "notes": list(notes)}


def show_summary():
    summary = Path(OUT, "summary.txt")
    if summary.exists() and summary.stat().st_mtime >= STARTED:
        print("", summary.read_text("utf-8"), sep="\n", flush=True)


def show_errors():
    for message in PLAN.errors():
        print(f"\nError: {message}\n", file=sys.stderr, flush=True)

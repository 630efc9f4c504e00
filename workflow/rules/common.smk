import os
import sys
import time
from pathlib import Path

import oslex

from h2hub.config.load import given_keys, load_config, snakemake_layer
from h2hub.errors import HubError
from h2hub.hub.renewables import profile_columns
from h2hub.output import print_any_character
from h2hub.runner import events, reruns
from h2hub.runner.estimate import seconds_by_rule
from h2hub.runner.plan import plan_of
from h2hub.studies import STUDIES
from h2hub.studies.study import MARKET_SERIES


def or_exit(function):
    """A plain message, where Snakemake would show a traceback."""
    try:
        return function()
    except HubError as error:
        events.tell("error", message=str(error))
        sys.exit(f"\nError: {error}")


def read_settings():
    """config/config.yaml, then the file in H2HUB_CONFIG, then --configfile and --config.

    Snakemake has read --configfile already, but lets a repeated key pass and takes 010 for 8,
    so it is read again.
    As a module of another workflow, ours takes only the settings that it is given.
    """
    if not workflow.modifier.is_main_snakefile():
        return load_config(config)
    named = filter(None, [os.environ.get("H2HUB_CONFIG")])
    files = [*Path("config").glob("config.yaml"), *named, *workflow.overwrite_configfiles]
    return load_config(*files, snakemake_layer(config, workflow.config_settings))


# Snakemake hands this path to the shell unquoted, which fails in a folder with a space in its name.
if Path(sys.executable).exists():
    sys.executable = oslex.quote(sys.executable)

STARTED = time.time()
SETTINGS = or_exit(read_settings)
PLAN = or_exit(lambda: plan_of(SETTINGS, dry_run=workflow.output_settings.dryrun))
OUT = PLAN.folder
SKIPPED = [reason for study in PLAN.studies for reason in study.skipped]
# The sections that the scenario generator reads.
GENERATOR = ("scenarios", "refuelling", "offtake", "renewables", "fit", "seed")
PROFILES = profile_columns(SETTINGS.renewables)
SERIES = [*MARKET_SERIES, "hydrogen_demand"] if SETTINGS.has_hourly_demand else MARKET_SERIES

PRICES = {"prices": f"{OUT}/data/prices.csv", "prices_notes": f"{OUT}/data/prices.json"}
HISTORY = {**PRICES, "series": [f"{OUT}/data/{name}.csv" for name in SERIES]}
DRAWS = {
    **HISTORY,
    "profiles": [f"{OUT}/data/{name}.csv" for name in PROFILES],
    "refuelling_model": f"{OUT}/fit/refuelling.json",
}
PRICE_MODEL = {
    "price_model": f"{OUT}/fit/prices.json" if SETTINGS.scenarios.fits_distributions else []
}


def step(call, *sections, **options):
    return or_exit(lambda: PLAN.step(call, *sections, **options))


def plot_params(charts, *sections, **options):
    """For a rule whose outputs are named after charts in the module `charts`."""
    drawing = step("report.png:draw", *sections, **options)
    return {"step": drawing, "charts": charts, "code_of_charts": step(charts)["code"]}


def scenario_inputs():
    return {"file": HISTORY, "history": DRAWS, "generated": DRAWS | PRICE_MODEL}[
        SETTINGS.scenarios.source
    ]


def final_files():
    plots = [report(png, category=Path(png).parent.name.title()) for png in PLAN.files("plots")]
    return [f"{OUT}/summary.txt", f"{OUT}/report.html", *plots]


def markets_step(call, *sections):
    return step(call, *sections, sample=SETTINGS.markets.sample)


def bids_step(function, *unused):
    """Without the keys of `bids` that it does not use, so that another day keeps the backtest."""
    sections = [
        "bids",
        "hub",
        "renewables",
        "matching",
        "offtake",
        "refuelling",
        "preset",
        "solver",
    ]
    sections += ["prices", "currency", "gas_prices", "gas_demand", "grid_co2", "grid_demand"]
    found = step(
        f"studies.bids.steps:{function}", *sections, "demand_response_hours", of_prices=True
    )
    for key in unused:
        del found["settings"]["bids"][key]
        found["files"].pop(f"bids.{key}", None)
    return found


def transition_step(call, own, *sections):
    """Without the settings of the other parts, so that a new budget does not redo the draws."""
    found = step(call, "transition", *sections, sample=False)
    for part in {"robust", "carbon_sweep", "sensitivity", "break_even"} - set(own):
        del found["settings"]["transition"][part]
    return found


def transition_files(names, suffix):
    return {name: f"{OUT}/transition/{name}.{suffix}" for name in names}


def start():
    or_exit(PLAN.start)
    events.tell("holding")


def show_summary():
    summary = Path(OUT, "summary.txt")
    made = [file for file in (summary, Path(OUT, "report.html")) if file.exists()]
    fresh = summary in made and max(file.stat().st_mtime for file in made) >= STARTED
    if fresh and not events.watched():
        print_any_character()
        print("", summary.read_text("utf-8"), sep="\n", flush=True)


def show_errors():
    for message in PLAN.errors():
        events.tell("error", message=message)
        print(f"\nError: {message}\n", file=sys.stderr, flush=True)

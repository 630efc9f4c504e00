"""The sizing study: how big a hub to build."""

from typing import Any

from h2hub.config.project import SECTIONS, wants_neighbours, years_differ
from h2hub.hub.renewables import profile_columns
from h2hub.studies.sizing.checks.effort import about_effort, lighter_defaults
from h2hub.studies.sizing.config import (
    Alternatives,
    Backtest,
    Certificate,
    Frontier,
    Replay,
    Sizing,
    Validation,
)
from h2hub.studies.sizing.duration import seconds
from h2hub.studies.study import MARKET_SERIES, PRICES, Files, Study

_CHECKED = {
    "certificate": [f"sizing/certificate{end}" for end in (".json", "_years.csv", "_designs.csv")],
    "backtest": ["sizing/backtest.json", "sizing/backtest.csv"],
    "replay": ["sizing/replay.json"],
    "frontier": ["sizing/frontier.csv"],
    "alternatives": ["sizing/alternatives.json", "sizing/alternatives.csv"],
    "commitment": ["sizing/commitment.json", "sizing/commitment.csv"],
    "validation": ["scenarios/validation.json", "scenarios/validation.csv"],
}


def checks_to_run(config: Any) -> tuple[set[str], list[str]]:
    """The checks on the design that will run, and why any that was wanted cannot."""
    switched = ("certificate", "validation", "backtest", "replay")
    wanted = {name for name in switched if getattr(config, name).enabled}
    if config.frontier.weights:
        wanted.add("frontier")
    if config.alternatives.within or config.alternatives.designs:
        wanted.add("alternatives")
    if config.hub.electrolyser.needs_commitment:
        wanted.add("commitment")
    if config.scenarios.source != "generated":
        wanted.discard("validation")
    pooled = config.sizing.annual_limits == "on_average"
    tabled, risky = config.scenarios.source == "file", pooled and config.sizing.risk.weight > 0
    fresh = {"certificate", "backtest"}
    obstacles = [
        (tabled, fresh, "a scenario table gives no fresh years"),
        (pooled, {"frontier"}, "it needs annual_limits: each_scenario or none"),
        (
            risky,
            fresh | {"alternatives"},
            "on_average limits with a risk weight are beyond method benders",
        ),
    ]
    skipped = []
    for applies, names, reason in obstacles:
        if applies and wanted & names:
            skipped.append(f"No {' or '.join(sorted(wanted & names))}: {reason}.")
            wanted -= names
    return wanted, [*skipped, *about_effort(config, wanted)]


def _project_files(config: Any) -> list[str]:
    wanted = {
        "finance.xlsx cost_parts.csv tornado.csv": True,
        "years.csv": years_differ(config),
        "debt.csv": config.debt.share,
        "neighbours.json neighbours.csv": wants_neighbours(config),
        "lives.json lives.csv": config.lives.count,
    }
    return [f"sizing/{name}" for names, made in wanted.items() if made for name in names.split()]


def _files(config: Any) -> Files:
    checks, skipped = checks_to_run(config)
    results = ["scenarios/reduction.json", "scenarios/fan.csv"]
    results += [f"sizing/{name}.json" for name in ("summary", "finance", "operation")]
    results += [
        f"sizing/{name}.csv"
        for name in ("operation", "accounts", "convergence", "premium", "cash_flows")
    ]
    results += _project_files(config)
    results += [file for name, files in _CHECKED.items() if name in checks for file in files]
    plots = [f"sizing/{name}.png" for name in ("frontier", "certificate") if name in checks]
    plots += ["sizing/operation.png", *["scenarios/validation.png"] * ("validation" in checks)]
    read, prepared = ["scenarios/all.json"], {"sizing": "scenarios/all.json"}
    prepared["scenarios"] = "scenarios/all.parquet"
    if config.scenarios.source != "file":
        own = ["hydrogen_demand"] if config.has_hourly_demand else []
        profiles = profile_columns(config.renewables)
        read += [
            *(f"data/{n}.json" for n in ("prices", *MARKET_SERIES, *own, *profiles)),
            "fit/refuelling.json",
        ]
        results.append("data/prices.csv")
        plots += [] if own else ["fit/refuelling.png"]
        prepared |= PRICES
        if profiles and "validation" in checks:
            results += ["scenarios/duration_curves.csv", "scenarios/validation_years.csv"]
    draws = config.scenarios.source == "generated" or "certificate" in checks
    if draws and config.scenarios.fits_distributions:
        results += ["fit/prices.csv", "fit/quantiles.csv"]
        plots.append("fit/prices.png")
    swept = ["sizing/summary.json", "sizing/finance.json"]
    return Files(results, plots, prepared, read, skipped, swept)


_SETTINGS = Sizing, Alternatives, Frontier, Certificate, Validation, Backtest, Replay, *SECTIONS
STUDY = Study(
    {s.__name__.lower(): s for s in _SETTINGS},
    _files,
    lambda _: True,
    uses_hub=True,
    seconds=lambda config, cores: seconds(config, cores, checks_to_run(config)[0]),
    defaults=lighter_defaults,
)

"""Roughly how long the sizing study's steps work. Imports nothing heavy."""

from typing import Any

from h2hub.studies.sizing.checks.effort import beyond_kernel

# Seconds of one core for a year, for a hub on the grid alone and for one with renewables.
_DISPATCH = 0.004, 0.006
_SOLVE = 0.04, 0.12
_BY_LPS = 300
_BY_METHOD = {"benders": 1, "ef": 250, "ph": 800}
_HISTORY_YEARS = 8


def seconds(config: Any, cores: int, checks: set[str]) -> dict[str, float]:
    """By rule."""
    drawn = config.scenarios.source == "generated"
    made = config.scenarios.count if drawn else _HISTORY_YEARS
    kept, plant = min(config.reduction.keep or made, made), bool(config.renewables)
    slow = _BY_LPS if beyond_kernel(config) else 1
    dispatch, solve = (slow * x[plant] / cores for x in (_DISPATCH, _SOLVE))
    own = solve * max(_BY_METHOD[config.sizing.method] / slow, 1)
    fresh = config.certificate.replications * config.certificate.scenarios
    ranked = made * dispatch / slow  # By the kernel, whatever the plant.
    optional = {
        "certificate": fresh
        * (1.5 * solve if config.certificate.optimality_gap else 10 * dispatch),
        "frontier": len(config.frontier.weights) * kept * solve / 2,
        "backtest": (4 * ranked + 2 * kept * solve) * cores,
        "replay": 20 * kept * dispatch * cores,
        "alternatives": 3 * kept * solve,
        "commitment": 20.0,
    }
    return {name: optional[name] for name in checks & set(optional)} | {
        "reduce": 3 * ranked,
        "solve": kept * own,
        "operate": 5 * kept * dispatch,
        "sizing_summary": 2 * kept * own,
        "finance": 1.0,
        "lives": config.lives.count * config.finance.life_years * dispatch / 4,
    }

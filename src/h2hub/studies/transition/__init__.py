"""How many fuel-cell vehicles a grid can carry, after Hajimiragha et al. (2011)."""

from typing import Any

from h2hub.studies.study import Files, Study
from h2hub.studies.transition.config import Transition

PLAN_TABLES = ("years", "capacity", "routes", "flows", "power", "generation", "limits")


def sweeps_to_run(settings: Transition) -> list[str]:
    """The parts that can be switched off, and are not."""
    carbon, draws = settings.carbon_sweep.values_per_t, settings.sensitivity.draws
    return [name for name, on in (("carbon", carbon), ("sensitivity", draws)) if on]


def _files(config: Any) -> Files:
    sweeps = sweeps_to_run(config.transition)
    tables = [f"transition/{name}.csv" for name in (*PLAN_TABLES, "budgets", *sweeps)]
    tables += ["transition/draws.csv"] * ("sensitivity" in sweeps)
    results = ["transition/summary.json", "transition/network.png", *tables]
    plots = [f"transition/{name}.png" for name in ("network", "growth", "budgets", *sweeps)]
    return Files(results, plots, {"transition": "transition/case.json"})


def _seconds(config: Any, cores: int) -> dict[str, float]:
    """For a region of Ontario's size."""
    own = config.transition
    return {
        "transition_solve": 8,
        "transition_carbon": 0.5 * len(own.carbon_sweep.values_per_t),
        "transition_draws": 3 * own.sensitivity.draws / min(cores, own.sensitivity.jobs or 1),
    }


STUDY = Study({"transition": Transition}, _files, seconds=_seconds)

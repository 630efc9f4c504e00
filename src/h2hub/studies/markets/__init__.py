"""Tomorrow's schedule for a multi-energy hub, after Najafi et al. (2023)."""

from typing import Any

from h2hub.studies.markets.config import Markets
from h2hub.studies.study import Files, Study


def _files(config: Any) -> Files:
    results = ["summary.json", "schedule.csv", "regulation.csv", "budgets.csv"]
    plots = ["operation", "stores", "budgets"]
    if config.markets.backtest.enabled:
        results += ["backtest.json", "backtest.csv"]
        plots.append("backtest")
    results, plots = [f"markets/{x}" for x in results], [f"markets/{x}.png" for x in plots]
    return Files(results, plots, {"markets": "markets/case.json"})


def _seconds(config: Any, cores: int) -> dict[str, float]:
    solve = 1.2 * (config.markets.scenarios.keep / 10) ** 1.6
    backtest = {"markets_backtest": 30 * solve / cores} if config.markets.backtest.enabled else {}
    return {"markets_solve": 4 * solve / cores, "markets_summary": 4 * solve, **backtest}


STUDY = Study({"markets": Markets}, _files, seconds=_seconds)

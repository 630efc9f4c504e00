"""Tomorrow's bid curves for the plant that was sized, and their backtest."""

from typing import Any

from h2hub.studies.bids.config import Bids
from h2hub.studies.study import Files, Study


def _files(config: Any) -> Files:
    results = ["summary.json", "bids.csv", "outlook.csv", "schedule.csv", "next.yaml"]
    plots = ["bids"]
    if config.bids.backtest.first_day:
        results += ["backtest.json", "backtest.csv"]
        plots.append("backtest")
    results, plots = [f"bids/{x}" for x in results], [f"bids/{x}.png" for x in plots]
    return Files(results, plots, {"bids": "bids/inputs.json"})


def _seconds(config: Any, cores: int) -> dict[str, float]:
    period = config.bids.backtest
    days = (period.last_day - period.first_day).days + 1 if period.first_day else 0
    return {"bids_solve": 2, "bids_backtest": days * config.bids.scenarios / 50}


STUDY = Study({"bids": Bids}, _files, lambda config: False, uses_hub=True, seconds=_seconds)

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


STUDY = Study({"bids": Bids}, _files, by_default=lambda config: False, uses_hub=True)

"""The bids' captured share in real years, and the time of a day's bid and of a year's backtest.

python benchmarks/bids.py [day] [germany-2024] [germany-2025] [texas-2022] ...

The plant is that of config/examples/bids.yaml. The real years are those under
$H2HUB_TEST_DATA/data/renewables; without it, there is only `sample-2013`.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

import yaml

EXAMPLE = Path(__file__).parents[1] / "config/examples/bids.yaml"
FOLDER = Path(os.environ.get("H2HUB_TEST_DATA", "nowhere"), "data/renewables").resolve()
# ERCOT's limits on offers in 2022.
ERCOT = {"price_floor_per_mwh": -250, "price_cap_per_mwh": 5000}
MARKETS = {
    "germany": ("de-lu_2019-2025.csv", "Europe/Berlin", "EUR", {}),
    "spain": ("es_2017-2024.csv", "Europe/Madrid", "EUR", {}),
    "texas": ("ercot_2021-2022.csv", "America/Chicago", "USD", ERCOT),
}
REPORTED = ["germany-2024", "germany-2025", "texas-2022"] if FOLDER.is_dir() else ["sample-2013"]
DAY_SECONDS, YEAR_SECONDS, SHARE = 10, 300, {"germany-2024": 0.87}


def settings(case, *, tested):
    market, year = case.split("-")
    given, year = yaml.safe_load(EXAMPLE.read_text("utf-8")), int(year)
    if market == "sample":
        given["prices"]["years"] = [year - 1, year]
    else:
        file, zone, given["currency"], given["bids"]["market"] = MARKETS[market]
        given["prices"] = {"path": str(FOLDER / file), "column": "price_per_mwh", "time_zone": zone}
    period = {"first_day": date(year, 1, 1), "last_day": date(year, 12, 31)}
    given["bids"] |= {"day": date(year, 7, 15), "backtest": period if tested else {}}
    return given


def run(given, folder, target):
    """Seconds on the clock and of CPU for `h2hub run` in a new folder."""
    Path(folder, "case.yaml").write_text(yaml.safe_dump(given), "utf-8")
    command = [sys.executable, "-m", "h2hub", "run", "case.yaml", *target, "--cores", "2"]
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    done = subprocess.run(command, cwd=folder, text=True, capture_output=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.perf_counter() - started, sum(after[:2]) - sum(before[:2])


def verdict(met):
    return "met" if met else "MISSED"


def day():
    print("| One day | Seconds | CPU seconds | Target |\n" + "|---" * 4 + "|")
    only = ["results/bids/bids/bids.csv"]
    for name, minutes, target in (
        ("Hours, bids.csv alone", 60, only),
        ("Quarter-hours, bids.csv alone", 15, only),
        ("Hours, with the plot and the report", 60, []),
    ):
        given = settings(REPORTED[0], tested=False)
        given["bids"]["market"] = {"step_minutes": minutes}
        with tempfile.TemporaryDirectory() as folder:
            seconds, cpu = run(given, folder, target)
        met = f"{DAY_SECONDS} s: {verdict(seconds <= DAY_SECONDS)}"
        print(f"| {name} | {seconds:.1f} | {cpu:.1f} | {met} |", flush=True)


def years(cases):
    print(
        "| Year | Steady | Fixed | Curves | Perfect | Fixed captures | Curves capture | Promised "
        "| Earned | Unmet, kg | Error | Week ago | Yesterday | In band | Seconds | CPU seconds "
        "| Targets |\n" + "|---" * 17 + "|"
    )
    for case in cases:
        with tempfile.TemporaryDirectory() as folder:
            target = "results/bids/bids/backtest.json"
            seconds, cpu = run(settings(case, tested=True), folder, [target])
            found = json.loads(Path(folder, target).read_text("utf-8"))
        skill, share = found["forecast"], found["captured_share"]
        targets = f"{YEAR_SECONDS} s: {verdict(seconds <= YEAR_SECONDS)}"
        if case in SHARE:
            targets += f"; {SHARE[case]:.0%}: {verdict(share >= SHARE[case])}"
        cells = [
            case,
            *(f"{cost:,.0f}" for cost in found["costs"].values()),
            f"{found['operators']['fixed']['captured_share']:.1%}",
            f"{share:.2%}",
            *(f"{found[key]:,.0f}" for key in ("promised_saving", "earned_saving", "unmet_kg")),
            *(f"{skill[f'{key}error_per_mwh']:.1f}" for key in ("", "week_ago_", "yesterday_")),
            f"{skill['share_within_band']:.0%}",
            *(f"{x:.0f}" for x in (seconds, cpu)),
            targets,
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    asked = sys.argv[1:] or ["day", *REPORTED]
    if "day" in asked:
        day()
    if cases := [case for case in asked if case != "day"]:
        years(cases)

"""Time, peak memory and cost of whole processes: python benchmarks/sizing.py [methods] [scaling]

`methods` solves the same five full years by each method and by PyPSA; `scaling` solves 10, 100 and
1,000 full years with annual limits by Benders. The years are generated from the sample.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import psutil
from cases import generator

from h2hub.config.load import load_config
from h2hub.optimize.ranks import find_launcher
from h2hub.scenarios.set import write_scenarios

HERE = Path(__file__).parent
CORES = os.cpu_count() or 1


def measure(method, scenarios, settings, folder):
    answer = folder / "answer.json"
    command = [sys.executable, str(HERE / "solve_once.py"), method, scenarios, settings, answer]
    if method == "ph":
        command = [*find_launcher(None), "-n", str(min(CORES, 5)), *command]
    with (folder / "log").open("w") as log:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=log, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.2)
        seconds = time.perf_counter() - started
    if not answer.exists():
        sys.exit((folder / "log").read_text()[-3000:])
    result = json.loads(answer.read_text())
    answer.unlink()
    return result | {"seconds": seconds, "mb": max(peak / 1e6, result["mb"])}


def row(label, result, ratio):
    design = " / ".join(f"{size:.0f}" for size in result["design"])
    print(
        f"| {label} | {result['seconds']:.1f} | {ratio:.2f} | {result['mb']:,.0f} | {design} "
        f"| {result['cost']:,.2f} | {result['gap']:.4%} |",
        flush=True,
    )


def head(title, first, ratio):
    print(f"\n{title}\n\n| {first} | Seconds | {ratio} | Peak MB | Design | Cost | Gap |")
    print("|---" * 7 + "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["methods", "scaling"])
    parts = parser.parse_args().parts
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def years(count):
            path = folder / f"{count}.parquet"
            config = load_config({"scenarios": {"count": count}})
            started = time.perf_counter()
            write_scenarios(path, generator(config).planning_years())
            return path, time.perf_counter() - started

        limited, free = folder / "limited.yaml", folder / "free.yaml"
        limited.write_text("sizing: {annual_limits: each_scenario}")
        free.write_text("sizing: {annual_limits: none}")
        five, _ = years(5)
        measure("benders", five, limited, folder)  # Fills Numba's cache.
        if "methods" in parts:
            head("Five full years, no annual limits", "Method", "Times Benders")
            fastest = None
            for method in ("benders", "ef", "ph", "pypsa"):
                if method == "pypsa" and not find_spec("pypsa"):
                    print("\nPyPSA is not installed; `make benchmark` installs it.")
                    continue
                result = measure(method, five, free, folder)
                fastest = fastest or result["seconds"]
                row(method, result, result["seconds"] / fastest)
        if "scaling" in parts:
            head("Benders with annual limits", "Years", "Seconds per year, against 10 years")
            first = None
            for count in (10, 100, 1000):
                path, making = years(count)
                result = measure("benders", path, limited, folder)
                first = first or result["seconds"] / count
                row(f"{count:,}", result, result["seconds"] / count / first)
            print(f"\nFitting, generating and writing {count:,} years took {making:.1f} s.")


if __name__ == "__main__":
    main()

"""Time to build and solve the sample day: python benchmarks/markets.py [SCENARIOS ...]

Each row is a process of its own. `Whole` adds its start, the imports and drawing the scenarios.
"""

import argparse
import json
import resource
import subprocess
import sys
import time

GAP = 1e-4
TARGET_SECONDS = {10: 10, 100: 180}


def once(scenarios, budget, method):
    from h2hub.config.load import load_config
    from h2hub.markets.inputs import Inputs
    from h2hub.markets.problem import Scheduling
    from h2hub.solve import extensive  # noqa: F401

    markets = {"scenarios": {"keep": scenarios}, "method": method}
    config = load_config({"markets": markets, "solver": {"gap": GAP}})
    inputs = Inputs(config.markets, config.currency)
    case = inputs.case(inputs.day(), config.seed)
    started = time.perf_counter()
    solution = Scheduling(case, config.solver, budget).solve()
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    mb = peak / (1e6 if sys.platform == "darwin" else 1e3)
    print(json.dumps([seconds, mb, solution.cost, solution.gap]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", type=int, default=list(TARGET_SECONDS))
    parser.add_argument("--budgets", nargs="+", type=float, default=[0, 6])
    parser.add_argument("--method", choices=["ef", "ph"], default="ef")
    parser.add_argument("--once", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.once:
        return once(given.scenarios[0], given.budgets[0], given.method)
    print(
        "| Scenarios | Budget, h | Build and solve, s | Whole, s | Peak MB | Cost | Gap | Target |"
    )
    print("|---" * 8 + "|")
    for count in given.scenarios:
        for budget in given.budgets:
            options = [str(count), "--once", "--method", given.method, "--budgets", str(budget)]
            started = time.perf_counter()
            printed = subprocess.check_output([sys.executable, __file__, *options], text=True)
            whole = time.perf_counter() - started
            seconds, mb, cost, gap = json.loads(printed.splitlines()[-1])
            target = TARGET_SECONDS.get(count) if given.method == "ef" else None
            met = target and seconds < target and gap <= GAP
            verdict = f"{target} s: {'met' if met else 'MISSED'}" if target else ""
            print(
                f"| {count} | {budget:g} | {seconds:.1f} | {whole:.1f} | {mb:,.0f} | {cost:,.2f} "
                f"| {gap:.4%} | {verdict} |",
                flush=True,
            )


if __name__ == "__main__":
    main()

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


def once(scenarios, budget, given):
    from h2hub.config.load import load_config
    from h2hub.optimize import extensive  # noqa: F401
    from h2hub.studies.markets.inputs import Inputs
    from h2hub.studies.markets.problem import Scheduling

    markets = {
        "scenarios": {"keep": scenarios},
        "method": given.method,
        "regulation": {"adversary": given.adversary},
        "ph": {"max_iterations": given.iterations} if given.iterations else {},
    }
    config = load_config({"markets": markets, "solver": {"gap": GAP}, "seed": given.seed})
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
    parser.add_argument("--adversary", choices=["on_average", "each_scenario"])
    parser.add_argument("--iterations", type=int, help="of progressive hedging")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--once", nargs=2, type=float, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.once:
        return once(int(given.once[0]), given.once[1], given)
    print(
        "| Scenarios | Budget, h | Build and solve, s | Whole, s | Peak MB | Cost | Gap | Target |"
    )
    print("|---" * 8 + "|")
    for count in given.scenarios:
        for budget in given.budgets:
            options = [*sys.argv[1:], "--once", str(count), str(budget)]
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

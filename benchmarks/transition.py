"""Time the Ontario case on one core: python benchmarks/transition.py [--draws N] [--long SECONDS]

`--long` also gives the carbon sweep's plans that many seconds each to reach the plan's own gap, to
show how far the sweep's wider gap moves its figures.
"""

import argparse
import time

from h2hub.config.load import load_config
from h2hub.studies.transition import sensitivity
from h2hub.studies.transition.case import Case
from h2hub.studies.transition.planner import Planner
from h2hub.studies.transition.reading import read_region
from h2hub.studies.transition.sources import open_tables
from h2hub.studies.transition.sweeps import figures

TARGET_SECONDS = 10
PAPER_DRAWS = 1000


def ontario(**settings):
    given = load_config({"transition": settings}).transition
    return Case(read_region(open_tables(given).tables, given), given)


def solves():
    case = ontario()
    print("| Plan | Build and solve, s | Gap on the net benefit | Gap on the cost | Target |")
    print("|---" * 5 + "|")
    for name, variant in {
        "Robust, budget 20": case.robust(20),
        "Robust, full protection": case.robust(case.terms),
        "Deterministic": case,
        "Deterministic, no emission cost": case.with_emission_cost(False),
    }.items():
        started = time.perf_counter()
        result = Planner(variant, robust=variant.budget > 0).solve(variant)
        seconds = time.perf_counter() - started
        met = seconds < TARGET_SECONDS and result.status == "optimal"
        print(
            f"| {name} | {seconds:.1f} | {result.gap:.4%} "
            f"| {result.absolute_gap / result.cost:.6%} "
            f"| {TARGET_SECONDS} s: {'met' if met else 'MISSED'} |",
            flush=True,
        )


def draws(count):
    started = time.perf_counter()
    table = sensitivity.simulate(ontario(sensitivity={"draws": count}), 1, range(count))
    each = (time.perf_counter() - started) / len(table)
    hours = each * table["parameter"].nunique() * PAPER_DRAWS / 3600
    unproven = (table["status"] != "optimal").sum()
    print(
        f"\n{len(table):,} solves of {each:.3f} s, {unproven} unproven. "
        f"At that rate {PAPER_DRAWS:,} draws of each parameter take {hours:.1f} core-hours."
    )


def longer(seconds):
    case = ontario(time_limit_seconds=seconds).with_emission_cost(False)
    planner = Planner(case)
    print("\n| Carbon value | Sweep: penetration | Gap | Longer: penetration | Gap | Saved |")
    print("|---" * 6 + "|")
    for value in (125, 150, 200, 400):
        valued = case.changed("carbon", vehicles_per_t=value)
        quick, slow = figures(planner.compare(valued)), figures(planner.solve(valued))
        cells = " | ".join(f"{row['penetration']:.3%} | {row['gap']:.3%}" for row in (quick, slow))
        saved = (quick["cost"] - slow["cost"]) / quick["net_benefit"]
        print(f"| {value} | {cells} | {saved:.3%} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=10)
    parser.add_argument("--long", type=float)
    given = parser.parse_args()
    solves()
    if given.draws:
        draws(given.draws)
    if given.long:
        longer(given.long)

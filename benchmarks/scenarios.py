"""How good the generators and the reduction distances are on a history of your choice.

python benchmarks/scenarios.py generators|reduction [CONFIG.yaml ...]

Downloads must be there already; the workflow fetches them.
"""

import os
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from cases import generator

from h2hub.config.load import load_config
from h2hub.config.scenarios import Reduction
from h2hub.optimize.executor import Executor
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.checks.validation import validate
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.reduction import reduced

EXECUTOR = Executor(os.cpu_count() or 1)


def show(table):
    def cell(value):
        if isinstance(value, str):
            return value
        return "" if pd.isna(value) else f"{value:,.0f}" if abs(value) > 999 else f"{value:.3g}"

    table = table.reset_index()
    for row in [table.columns, ["---"] * table.shape[1], *table.to_numpy()]:
        print("| " + " | ".join(map(cell, row)) + " |")


def generators(config):
    """Each generator's years and design, against the real years."""
    base = generator(config)
    real, columns = base.historical_years(), {}
    for name in ("persistent", "bootstrap", "independent"):
        settings = config.scenarios.model_copy(update={"generator": name})
        case = Case.of(config, replace(base, settings=settings).planning_years())
        kept = case.on(reduced(case, config.reduction, EXECUTOR)[0])
        solution = BendersSizing(kept, config.solver, EXECUTOR).solve()
        table, on_real = validate(case, real, solution.design, EXECUTOR)
        table = table.set_index("statistic")
        for column, source, design in (
            ("history", "history", "hindsight"),
            (name, "generated", "chosen"),
        ):
            result = on_real[design]
            columns.setdefault(
                column,
                table[source].to_dict()
                | {
                    "design": " / ".join(map(str, result["design"].values())),
                    "promised_cost": solution.cost if design == "chosen" else None,
                    "cost_on_real_years": result["cost"],
                    "regret_percent_of_gross": 100 * result["regret_share_of_gross_cost"],
                    "years_with_unmet_limits": len(result["years_with_unmet_limits"]),
                },
            )
    show(pd.DataFrame(columns))


def reduction(config):
    """What the design of a reduced set costs on the whole set, above the whole set's best."""
    base, rows = generator(config), []
    for seed in range(1, 7):
        case = Case.of(config, replace(base, seed=seed).planning_years())
        whole = BendersSizing(case, config.solver, EXECUTOR)
        best = whole.solve()
        costs = {tuple(best.design): best.cost}
        for distance in ("cost", "plain"):
            for keep in (3, 5, 10, 40):
                kept = case.on(reduced(case, Reduction(keep=keep, distance=distance), EXECUTOR)[0])
                found = BendersSizing(kept, config.solver, EXECUTOR).solve(best.design)
                if (key := tuple(found.design)) not in costs:
                    costs[key] = (
                        case.scenarios.probability @ whole.recourse.price(found.design, 1e-7).cost
                    )
                rows.append((distance, keep, costs[key] - best.cost, abs(found.cost - best.cost)))
    table = pd.DataFrame(rows, columns=["distance", "kept", "regret", "error_in_cost"])
    table["infeasible"] = np.isinf(table["regret"])
    table["regret"] = table["regret"].mask(table["infeasible"])
    show(
        table.groupby(["kept", "distance"]).agg(
            {"regret": "mean", "error_in_cost": "mean", "infeasible": "sum"}
        )
    )


if __name__ == "__main__":
    {"generators": generators, "reduction": reduction}[sys.argv[1]](load_config(*sys.argv[2:]))

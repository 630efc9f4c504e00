"""Expected cost against risk."""

from collections.abc import Sequence

import pandas as pd

from h2hub.config.solver import Risk
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.optimize.risk import cvar
from h2hub.progress import progress
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.checks.out_of_sample import CHECK_SOLVER
from h2hub.studies.sizing.problem import BendersSizing


def frontier(case: Case, weights: Sequence[float], executor: Executor = SERIAL) -> pd.DataFrame:
    """The best design at each risk weight. Each solve starts from the cuts of those before it."""
    problem = BendersSizing(case, CHECK_SOLVER, executor)
    probability, level = case.scenarios.probability, case.sizing.risk.level
    rows, design, costs = [], None, {}
    for weight in progress(sorted(set(weights)), "Frontier", len(set(weights))):
        design = problem.solve(design, Risk(weight=weight, level=level)).design
        if (key := tuple(design.values())) not in costs:
            costs[key] = problem.price(design, 1e-8).cost
        mean, worst = float(probability @ costs[key]), cvar(costs[key], probability, level)
        rows.append({"risk_weight": weight, **design, "expected_cost": mean, "cvar": worst})
    return pd.DataFrame(rows)

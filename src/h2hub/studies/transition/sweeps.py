"""Plans over the budgets of uncertainty, and over the value of carbon."""

from typing import Any

import numpy as np

from h2hub.optimize.robust import violation_bound, violation_rate, worst_case
from h2hub.optimize.solution import finite
from h2hub.progress import progress
from h2hub.studies.transition.case import Case
from h2hub.studies.transition.planner import Planner, Result

Row = dict[str, Any]


def figures(result: Result) -> Row:
    """Penetration, vehicles, capacity and trucks are those of the last year."""
    plan, case = result.plan, result.case
    vehicles = plan.vehicles(case)[-1].sum()
    return {
        "cost": result.cost,
        "net_benefit": result.net_benefit,
        "penetration": float(vehicles / case.fleet[-1].sum()),
        "vehicles": round(float(vehicles)),
        "electrolysis_mw": float(plan.capacity_mw[-1].sum()),
        "trucks": int(plan.trucks[-1].sum()),
        "lower_bound": finite(result.lower_bound),
        "gap": finite(result.gap),
        "status": result.status,
    }


def budget_sweep(case: Case, seed: int) -> tuple[Result, list[Row]]:
    """The chosen plan, and a row for each plan with and without the cost of emissions. The
    deterministic plan's budget is None."""
    robust = case.settings.robust
    chosen = min(robust.budget, case.terms)
    budgets = {min(b, case.terms) for b in (0, chosen, case.terms, *robust.compare_budgets)}
    planner, rows = Planner(case, robust=True), []
    best = planner.solve(case.robust(chosen))
    for paid in (True, False):
        variant = case.with_emission_cost(paid)
        nominal = planner.compare(variant)
        rows.append({"emission_cost": paid, "budget": None, **figures(nominal), "change": 0.0})
        for budget in progress(sorted(budgets), "Budgets", len(budgets)):
            result = best
            if (paid, budget) != (True, chosen):
                result = planner.compare(variant.robust(budget), best.plan)
            change = (result.cost - nominal.cost) / abs(nominal.cost) if nominal.cost else None
            row = {"emission_cost": paid, "budget": float(budget), **figures(result)}
            rows.append(row | {"change": change, **violations(result, seed)})
    return best, rows


def violations(result: Result, seed: int) -> Row:
    """How often the cost exceeds the protected cost, when each term is uniform in its range:
    independently, as the theory has it, and with each price off alike in all years."""
    case, swings = result.case, result.plan.swings(result.case)
    allowance, draws = worst_case(swings.ravel(), case.budget), case.settings.robust.simulations
    generator = np.random.default_rng(seed)

    def rate(terms: np.ndarray) -> float:
        sizes = np.diff(np.r_[0:draws:10_000, draws])
        moves = (generator.uniform(-1, 1, (size, len(terms))) for size in sizes)
        return float(np.average([violation_rate(terms, allowance, m) for m in moves], None, sizes))

    return {
        "violation_probability": violation_bound(case.budget, case.terms),
        "simulated_violation": rate(swings.ravel()),
        "simulated_violation_lasting": rate(swings.sum(axis=0)),
    }


def carbon_sweep(case: Case) -> list[Row]:
    """A row for the deterministic plan at each value of carbon."""
    sweep = case.settings.carbon_sweep
    case, values = case.with_emission_cost(sweep.emission_cost), sorted(set(sweep.values_per_t))
    planner, rows = Planner(case), []
    for value in progress(values, "Carbon values", len(values)):
        valued = case.changed("carbon", vehicles_per_t=value)
        result = planner.compare(valued)
        rows.append({"carbon_value_per_t": value, **figures(result)})
    return rows

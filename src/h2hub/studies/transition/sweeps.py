"""Plans over the budgets of uncertainty, and over the value of carbon."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from h2hub.optimize.robust import violation_bound, violation_rate, worst_case
from h2hub.optimize.solution import finite
from h2hub.progress import progress
from h2hub.studies.transition.case import Case
from h2hub.studies.transition.model import Plan
from h2hub.studies.transition.planner import NOISE, Planner, Result

Row = dict[str, Any]
_FACTORS = ("mileage_factor", "economy_factor")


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

    def solve(variant: Case, paid: bool) -> Result:
        if (paid, variant.budget) != (True, chosen):
            return planner.compare(variant, best.plan)
        return best if variant.factors == best.case.factors else planner.solve(variant)

    for paid in (True, False):
        variant = case.with_emission_cost(paid)
        results = [planner.compare(variant)]
        for budget in progress(sorted(budgets), "Budgets", len(budgets)):
            results.append(solve(variant.robust(budget), paid))
        nominal, *protected = _at_worst(results, partial(solve, paid=paid))
        rows.append({"emission_cost": paid, "budget": None, **figures(nominal), "change": 0.0})
        for result in protected:
            change = (result.cost - nominal.cost) / abs(nominal.cost) if nominal.cost else None
            row = {"emission_cost": paid, "budget": float(result.case.budget), **figures(result)}
            factors = dict(zip(_FACTORS, result.case.factors, strict=True))
            rows.append(row | {"change": change, **violations(result, seed), **factors})
            if (paid, result.case.budget) == (True, chosen):
                best = result
    return planner.cleanest(best), rows


def _at_worst(results: list[Result], solve: Callable[[Case], Result]) -> list[Result]:
    """The deterministic plan, and then each budget's at the side of mileage and economy that
    costs most. None costs more than the next, even within the gaps: its plan would serve."""
    nominal, known = results[0].case, list(results)

    def plans_for(case: Case, *first: Result) -> Iterator[Plan]:
        fitted = (result.plan.fitted_to(case, result.case) for result in (*first, *known))
        return filter(None, fitted)

    def capped(result: Result, most: float) -> Result:
        if result.cost <= most:
            return result
        plan = min(plans_for(result.case, result), key=lambda plan: plan.cost(result.case))
        cost = plan.cost(result.case)
        return replace(result, plan=plan, cost=cost, lower_bound=min(result.lower_bound, cost))

    pairs, most = [], math.inf
    for result in reversed(results[1:]):
        worst = configured = capped(result, most)
        for side in nominal.sides[1:]:
            case = nominal.robust(result.case.budget, side)
            tie = worst.cost + NOISE * abs(worst.cost)
            if all(plan.cost(case) > tie for plan in plans_for(case, worst)):
                known.append(other := capped(solve(case), most))
                worst = other if other.cost > tie else worst
        pairs.append((configured, worst))
        most = worst.cost
    ordered = [capped(results[0], most)]
    for configured, worst in reversed(pairs):
        # A difference within the gap is no reason to count the vehicles at another mileage.
        stands = configured.cost >= max(ordered[-1].cost, worst.cost - configured.tolerance)
        ordered.append(configured if stands else worst)
    return ordered


def violations(result: Result, seed: int) -> Row:
    """How often the cost exceeds the protected cost, when each term is uniform in its range:
    independently, as the theory has it; with each price off alike in all years; and with all
    prices off alike."""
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
        "violation_together": _exceeds(allowance, _rise(result), swings[:, -1].sum()),
    }


def _rise(result: Result) -> float:
    """What the cost gains if every price rises by its whole deviation, a negative one too."""
    plan, case = result.plan, result.case
    rates = np.abs(case.energy_rate)
    trade = rates[:, :, 1:2] * plan.import_mw - rates[:, :, 2:] * plan.export_mw
    made = np.abs(case.output_rate) * plan.output_mw
    return float(case.settings.robust.deviation_share * (made.sum() + trade.sum()))


def _exceeds(level: float, *swings: float) -> float:
    """The chance that two independent uniform errors of these sizes add up to more."""
    small, large = sorted(map(abs, swings))
    if level >= (small + large) * (1 - 1e-12):
        return 0.0
    if level <= large - small:
        return float(1 - level / large) / 2
    return float((small + large - level) ** 2 / (8 * small * large))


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

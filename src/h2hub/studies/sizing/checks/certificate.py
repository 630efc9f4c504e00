"""How good a design is on fresh scenarios: multiple replications (Mak, Morton and Wood 1999)."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from h2hub.errors import InfeasibleError
from h2hub.finance.appraisal import cash_flows, levelised_cost
from h2hub.hub.component import Design
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.progress import progress
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.checks import out_of_sample
from h2hub.studies.sizing.config import Certificate
from h2hub.studies.sizing.problem import BendersSizing

_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_SMALLER_SETS = (1, 3, 10, 30, 100, 300)
_SIMULATED_LIVES = 5000


@dataclass(frozen=True)
class _Batch:
    years: pd.DataFrame
    gap: float | None
    vss: float | None
    designs: list[dict[str, Any]]


@dataclass(frozen=True)
class Certified:
    """The certificate, and the years behind it."""

    summary: dict[str, Any]
    years: pd.DataFrame
    designs: pd.DataFrame
    """The best design for sets of growing size."""


def certify(
    fresh: Callable[[int, int], Case],
    design: Design,
    ev_design: Design | None,
    value_at_risk: float,
    settings: Certificate,
    executor: Executor = SERIAL,
) -> Certified:
    """`fresh` gives so many independent years from a first number.

    `value_at_risk` is the design's on the years it was sized on. With a risk weight it is part of
    the decision under test; choosing it anew in each batch would flatter the design.
    """

    def batch(number: int) -> _Batch:
        case = fresh(number * settings.scenarios, settings.scenarios)
        risk = value_at_risk if settings.optimality_gap else None
        return _replicate(case, number + 1, design, ev_design, risk)

    each = executor.each(batch, range(settings.replications))
    batches = list(progress(each, "Replication", settings.replications))
    years = pd.concat([b.years for b in batches], ignore_index=True).drop(columns="probability")
    rows = [row for b in batches for row in b.designs]
    designs = pd.DataFrame(rows, columns=None if rows else ["scenarios", "replication", "feasible"])

    def interval(values: list[Any], sides: int) -> tuple[float, float]:
        t = scipy.special.stdtrit(len(values) - 1, 1 - (1 - settings.confidence) / sides)
        return float(np.mean(values)), float(t * np.std(values, ddof=1) / np.sqrt(len(values)))

    def two_sided(values: list[Any]) -> dict[str, float]:
        mean, half = interval(values, 2)
        return {"mean": mean, "low": mean - half, "high": mean + half}

    failed = years["unmet_limits"][years["unmet_limits"] != ""]
    vss = [b.vss for b in batches]
    summary: dict[str, Any] = {
        "design": design,
        "confidence": settings.confidence,
        "replications": settings.replications,
        "fresh_years": len(years),
        "cost": two_sided([b.years["cost"].mean() for b in batches]),
        "optimality_gap": None,
        "vss": None if None in vss else two_sided(vss),
        "years_with_unmet_limits": len(failed),
        "unmet_limits": {str(name): int(count) for name, count in failed.value_counts().items()},
        "reasons": {},
    }
    reasons = summary["reasons"]
    if settings.optimality_gap:
        gap, margin = interval([b.gap for b in batches], 1)
        summary["optimality_gap"] = {"mean": gap, "low": 0.0, "high": gap + margin}
    else:
        reasons["optimality_gap"] = "certificate.optimality_gap is off."
    if "misses_offtake" in years:
        missed = scipy.stats.binomtest(int(years["misses_offtake"].sum()), len(years))
        low, high = map(float, missed.proportion_ci(settings.confidence))
        summary["share_of_years_missing_offtake"] = {
            "mean": float(missed.statistic),
            "low": low,
            "high": high,
        }
    if None in vss:
        reasons["vss"] = "There is no mean-value design that can run."
    else:
        summary["ev_years_with_unmet_limits"] = int((years["ev_unmet_limits"] != "").sum())
    return Certified(summary | _distributions(years, fresh(0, 1), design), years, designs)


def _replicate(
    case: Case, number: int, design: Design, ev_design: Design | None, value_at_risk: float | None
) -> _Batch:
    """Without a `value_at_risk`, designs are run and none is sized."""
    unmet = out_of_sample.unmet_limits(case, design)
    years = out_of_sample.run(case, design, unmet)
    years.insert(0, "replication", number)
    years["unmet_limits"] = out_of_sample.describe(case, unmet)
    years = out_of_sample.with_shortfalls(years, case, design)
    years["cost_of_buying"] = case.buying()["cost"]

    vss = None
    if ev_design is not None:
        with suppress(InfeasibleError):
            ev_unmet = out_of_sample.unmet_limits(case, ev_design)
            either = unmet | ev_unmet
            ours = years if (either == unmet).all() else out_of_sample.run(case, design, either)
            vss = float((out_of_sample.run(case, ev_design, either)["cost"] - ours["cost"]).mean())
            years["ev_unmet_limits"] = out_of_sample.describe(case, ev_unmet)
    if value_at_risk is None:
        return _Batch(years, None, vss, [])

    count, risk, cost = len(case.scenarios), case.sizing.risk, years["cost"].to_numpy()
    tail = value_at_risk + np.maximum(cost - value_at_risk, 0).mean() / (1 - risk.level)
    objective = (1 - risk.weight) * cost.mean() + risk.weight * tail
    relaxed = BendersSizing(case, out_of_sample.CHECK_SOLVER, allowance=out_of_sample.waived(unmet))
    best = relaxed.solve(design)
    designs = []
    for size in [*(n for n in _SMALLER_SETS if n < count), count]:
        row: dict[str, Any] = {"scenarios": size, "replication": number, "feasible": True}
        try:
            found = best
            if size < count or unmet.any():
                part = case.take(range(size))
                found = BendersSizing(part, out_of_sample.CHECK_SOLVER).solve(design)
            designs.append(row | found.design | {"cost": found.cost})
        except InfeasibleError:
            designs.append(row | {"feasible": False})
    return _Batch(years, max(float(objective - best.lower_bound), 0.0), vss, designs)


def _distributions(years: pd.DataFrame, case: Case, design: Design) -> dict[str, Any]:
    """Adds each year's NPV and levelised cost to `years`."""
    owned = case.owned(design)
    records, life = years.to_dict("records"), case.finance.life_years
    npv = np.array([cash_flows(year, owned).npv() for year in records])
    years["npv_if_every_year_alike"] = npv
    years["levelised_cost_per_kg"] = np.array([levelised_cost(x, owned) for x in records], float)
    discount = (1.0 + case.finance.discount_rate) ** -np.arange(life)
    lives = np.random.default_rng(0).choice(npv, (_SIMULATED_LIVES, life))

    def describe(values: Any) -> dict[str, float] | None:
        if not len(values):
            return None
        quantiles = {f"q{100 * q:02.0f}": float(np.quantile(values, q)) for q in _QUANTILES}
        below = float(np.mean(values < 0))
        return {"mean": float(np.mean(values)), **quantiles, "share_below_zero": below}

    plant = {}
    if "shortfall_share" in years:
        plant["shortfall_share"] = describe(years["shortfall_share"])
    if "matched_mwh" in years:
        plant["matched_share"] = describe((years["matched_mwh"] / years["energy_mwh"]).dropna())
    return plant | {
        "annual_cost": describe(years["cost"]),
        "saving_against_buying": describe(years["cost_of_buying"] - years["cost"]),
        "npv_if_every_year_alike": describe(years["npv_if_every_year_alike"]),
        "npv_over_independent_years": describe(lives @ discount / discount.sum()),
        "levelised_cost_per_kg": describe(years["levelised_cost_per_kg"].dropna()),
    }

"""Run the likeliest years with whole modules, beside the operation that sized them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from h2hub.finance.totals import gross_cost
from h2hub.hub.commitment import Commitment
from h2hub.hub.component import Design
from h2hub.job import Job
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.optimize.solution import finite
from h2hub.optimize.windows import whole_by_windows
from h2hub.progress import progress
from h2hub.studies.sizing.case import Case, expected
from h2hub.studies.sizing.checks.out_of_sample import CHECK_SOLVER
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.steps import load_case, load_design
from h2hub.studies.sizing.subproblems import subproblem

_MOST_YEARS, _GAP = 2, 1e-4
_FIGURES = ("added_cost", "starts", "start_costs", "standby_mwh", "added_bought_kg")


def commitment(job: Job) -> None:
    """Write what the three settings add."""
    summary, table = committed(load_case(job), load_design(job), Executor(job.threads))
    job.write_table("table", table)
    job.write("summary", summary)


def committed(
    case: Case, design: Design, executor: Executor = SERIAL
) -> tuple[dict[str, Any], pd.DataFrame]:
    """A schedule gives `added_cost`, and the LP proves `least_added_cost`."""
    likeliest = np.argsort(-case.scenarios.probability, kind="stable")[:_MOST_YEARS]
    # Limits on average say nothing of a year alone.
    idle = not design["electrolysers"]
    case = (case.without_limits() if case.pooled or idle else case).take(likeliest)
    plain = case.accounts(design, BendersSizing(case, CHECK_SOLVER, executor).schedules(design))
    own = replace(case, extra={"commitment": Commitment()}, cache={})

    def one(s: int) -> dict[str, Any]:
        if idle:
            return dict.fromkeys(("least_added_cost", *_FIGURES), 0.0)
        lp, before = subproblem(own, s), plain.iloc[s]
        bounds = lp.program.column_bounds.copy()
        bounds[:, lp.design[0]] = own.vector(design)
        counts = lp.flows[0, [own.flows.index(name) for name in Commitment.integers]].ravel()
        loose = np.isin(lp.row_names, [limit.name for limit in own.limits])
        program, gap = replace(lp.program, column_bounds=bounds), _GAP * abs(gross_cost(before))
        point = whole_by_windows(program, lp.hours, counts, loose, gap)
        row = {"least_added_cost": max(point.bound - before["cost"], 0.0)}
        if math.isinf(point.cost):
            return row | dict.fromkeys(_FIGURES, math.nan)
        flows = lp.read(own, 0, point.values, slice(None))
        after = own.take([s]).accounts(design, [flows]).iloc[0]
        warm = np.sum([flows[name] for name in Commitment.integers], axis=0).round()
        return row | {
            "added_cost": max(after["cost"] - before["cost"], row["least_added_cost"]),
            "starts": own.to_year * np.diff(warm).clip(0).sum(),
            "start_costs": after["start_costs"],
            "standby_mwh": after["standby_mwh"],
            "added_bought_kg": after["bought_kg"] - before["bought_kg"],
        }

    rows = progress(executor.each(one, range(len(plain))), "Commitment", len(plain))
    table = plain[["scenario", "probability", "cost"]].join(pd.DataFrame(rows))
    summary: dict[str, Any] = {name: finite(x) for name, x in expected(table).items()}
    added, mean, reason = summary["added_cost"], expected(plain), ""
    if added is None:
        failed = table.loc[table["added_cost"].isna()].sort_values("least_added_cost").iloc[-1]
        verdict = (
            "there is no schedule"
            if math.isinf(failed["least_added_cost"])
            else "no schedule was found"
        )
        reason = f"In scenario {failed['scenario']} {verdict} that keeps every limit."
    summary |= {
        "scenarios": len(table),
        "added_per_kg": added and added / max(mean["demand_kg"], 1),
        "added_share": added and added / max(abs(gross_cost(mean)), 1),
        "reason": reason,
    }
    return summary, table

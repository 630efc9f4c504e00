"""The solves of the transition study."""

from importlib.metadata import version
from typing import Any

import pandas as pd

from h2hub.config.root import dump_sections
from h2hub.output import read_json
from h2hub.stages.job import Job
from h2hub.transition import sensitivity, sweeps
from h2hub.transition.case import Case
from h2hub.transition.layout import layout
from h2hub.transition.region import Region
from h2hub.transition.tables import tables_of

_PACKAGES = ("h2hub", "numpy", "pyomo", "highspy")


def solve(job: Job) -> None:
    case, data = _case(job)
    best, rows = sweeps.budget_sweep(case, job.config.seed)
    tables = tables_of(best.plan, best.case)
    tables |= {"budgets": pd.DataFrame(rows), "layout": layout(case.region)}
    for name, table in tables.items():
        _write_table(job, name, table, data)
    versions = {name: version(name) for name in _PACKAGES}
    job.write("settings", {**dump_sections(job.config), "versions": versions})
    limits = tables["limits"].groupby(["kind", "where"], sort=False)["year"].unique()
    job.write(
        "solution",
        {
            "data": data,
            "budget": best.case.budget,
            "status": best.status,
            "uncertain_terms": case.terms,
            "cost_without_vehicles": best.cost_without_vehicles,
            "costs": best.plan.costs(best.case),
            "rows": rows,
            "binding_limits": [
                {"kind": kind, "where": where, "years": years.tolist()}
                for (kind, where), years in limits.items()
            ],
        },
    )


def carbon(job: Job) -> None:
    case, data = _case(job)
    rows = sweeps.carbon_sweep(case)
    _write_table(job, "table", pd.DataFrame(rows), data)
    job.write("sweep", {"data": data, "rows": rows})


def draws(job: Job) -> None:
    (case, data), settings = _case(job), job.config.transition.sensitivity
    first = int(job.inputs["part"]) * settings.draws_per_job
    chosen = range(first, min(first + settings.draws_per_job, settings.draws))
    table = sensitivity.simulate(case, job.config.seed, chosen)
    job.write("draws", {"data": data, "rows": _records(table)})


def rank(job: Job) -> None:
    parts = [read_json(file) for file in job.files("parts") or []]
    table, data = pd.DataFrame([row for part in parts for row in part["rows"]]), parts[0]["data"]
    ranked = sensitivity.rank(table)
    _write_table(job, "draws", table.sort_values("draw", kind="stable"), data)
    _write_table(job, "table", ranked, data)
    job.write(
        "ranking",
        {
            "data": data,
            "draws": int(table["draw"].nunique()),
            "unproven_solves": int((table["status"] != "optimal").sum()),
            "rows": _records(ranked),
        },
    )


def _case(job: Job) -> tuple[Case, str]:
    saved = job.read("case")
    return Case(Region.model_validate(saved["region"]), job.config.transition), saved["data"]


def _write_table(job: Job, name: str, table: pd.DataFrame, data: str) -> None:
    job.write_table(name, table if data == "own" else table.assign(data=data))


def _records(table: pd.DataFrame) -> list[Any]:
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))

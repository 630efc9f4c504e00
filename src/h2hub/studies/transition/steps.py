"""The steps of the transition study that read its region and solve."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from h2hub.job import Job
from h2hub.output import read_json
from h2hub.readers.request import listed
from h2hub.report.rows import Rows
from h2hub.studies.transition import sensitivity, sweeps
from h2hub.studies.transition.adequacy import check_base_load
from h2hub.studies.transition.case import Asset, Case, Region
from h2hub.studies.transition.limits import limited_by
from h2hub.studies.transition.reading import read_region
from h2hub.studies.transition.sources import PLACEHOLDER, open_tables
from h2hub.studies.transition.tables import layout, tables_of

# Two regions can well share their years and periods.
_DISTINCTIVE = {"zones", "fleet", "load", "prices", "generation", "lines", "interties", "routes"}
_EFFECTS = ("co2_added_t", "co2_saved_t", "imports_added_mwh")


def prepare(job: Job) -> None:
    """Read and check the region's tables."""
    settings, currency = job.config.transition, job.config.currency
    sources = open_tables(settings)
    region = read_region(sources.tables, settings)
    check_base_load(Case(region, settings))

    warnings = [*sources.notes, *(w for table in sources.tables.values() for w in table.warnings)]
    cases = {case for kind, case in sources.shipped.items() if kind in _DISTINCTIVE}
    data = "reconstruction" if "ontario" in cases else "example" if cases else "own"
    if sources.shipped.get("prices") == "ontario" and currency != "CAD":
        warnings.append(
            f"The transition study has Ontario's prices, so all its money is CAD, not {currency}."
        )
        currency = "CAD"
    elif currency != "CAD":
        warnings.append(
            f"Under transition, costs and carbon values that you did not set are CAD figures, "
            f"read as {currency} without conversion."
        )
    prices = np.array(region.price_per_mwh)
    if region.interties and (dearer := np.argwhere(prices[:, :, 2] > prices[:, :, 1])).size:
        warnings.append(
            f"{sources.tables['prices'].name}: exports earn more than imports cost, first in "
            f"{region.years[dearer[0, 0]]}. No zone does both at once, but the plan may profit "
            "by carrying power from one zone's intertie to another's."
        )
    if prices[:, :, 0].min() < 0:
        warnings.append(
            f"{sources.tables['prices'].name} has negative prices, at which losses pay. Plans are "
            "then slow to prove; fewer transition.loss_blocks help."
        )
    assets: dict[str, Sequence[Asset]] = {"generation": region.generators, "lines": region.lines}
    assets["interties"] = region.interties
    if idle := [kind for kind, rows in assets.items() if not all(row.years for row in rows)]:
        warnings.append(f"Some rows of {' and '.join(idle)} are in service in no year of the plan.")
    if closed := [line.name for line in region.lines if line.closed and line.years]:
        warnings.append(
            f"{sources.tables['lines'].name}: a limit of 0 holds both ends of {listed(closed)} at "
            "one angle, which blocks the paths beside it. Remove a line that is out of service."
        )
    if marked := [t.name for t in sources.tables.values() if PLACEHOLDER in str(t.text("origin"))]:
        warnings.append(
            f"{listed(marked)}: rows whose origin says {PLACEHOLDER} hold made-up figures. Enter "
            "your own, and change the origin, before you decide anything."
        )
    job.write(
        "case",
        {
            "data": data,
            "currency": currency,
            "read": {
                kind: {"file": f"{case} (shipped)" if case else table.name, "rows": len(table)}
                for kind, table in sources.tables.items()
                for case in [sources.shipped.get(kind)]
            },
            "input_warnings": list(dict.fromkeys(warnings)),
            "region": region.model_dump(),
        },
    )


def solve(job: Job) -> None:
    """Write the robust plan, and the plans at other budgets."""
    case, data = _case(job)
    best, rows = sweeps.budget_sweep(case, job.config.seed)
    tables = tables_of(best.plan, best.case)
    tables |= {"budgets": pd.DataFrame(rows), "layout": layout(case.region)}
    effects = {name: getattr(best, name).round(6) + 0.0 for name in _EFFECTS}
    tables["years"] = tables["years"].assign(**effects)
    for name, table in tables.items():
        _write_table(job, name, table, data)
    job.write_settings("pyomo")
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
            "effects": {name: values.sum() for name, values in effects.items()},
            "limited_by": limited_by(best),
            "rows": rows,
            "binding_limits": [
                {"kind": kind, "where": where, "years": years.tolist()}
                for (kind, where), years in limits.items()
            ],
        },
    )


def carbon(job: Job) -> None:
    """Write the plans at each value of carbon."""
    case, data = _case(job)
    rows = sweeps.carbon_sweep(case)
    _write_table(job, "table", pd.DataFrame(rows), data)
    job.write("sweep", {"data": data, "rows": rows})


def draws(job: Job) -> None:
    """Solve one job's share of the draws."""
    (case, data), settings = _case(job), job.config.transition.sensitivity
    first = int(job.inputs["part"]) * settings.draws_per_job
    chosen = range(first, min(first + settings.draws_per_job, settings.draws))
    table = sensitivity.simulate(case, job.config.seed, chosen)
    job.write("draws", {"data": data, "rows": _records(table)})


def rank(job: Job) -> None:
    """Rank the parameters over all the draws."""
    parts = [read_json(file) for file in job.files("parts") or []]
    table, data = pd.DataFrame([row for part in parts for row in part["rows"]]), parts[0]["data"]
    ranked = sensitivity.rank(table)
    _write_table(job, "draws", table.sort_values("draw", kind="stable"), data)
    _write_table(job, "table", ranked, data)
    unproven = int((table["status"] != "optimal").sum())
    counts = {"draws": int(table["draw"].nunique()), "unproven_solves": unproven}
    job.write("ranking", {"data": data, **counts, "rows": _records(ranked)})


def _case(job: Job) -> tuple[Case, str]:
    saved = job.read("case")
    return Case(Region.model_validate(saved["region"]), job.config.transition), saved["data"]


def _write_table(job: Job, name: str, table: pd.DataFrame, data: str) -> None:
    job.write_table(name, table if data == "own" else table.assign(data=data))


def _records(table: pd.DataFrame) -> list[Any]:
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))


def check(job: Job, notes: list[str]) -> Rows:
    """What `h2hub check` says of this study. Warnings are added to `notes`."""
    case = job.read("transition")
    zones, years = (case["region"][key] for key in ("zones", "years"))
    notes += case["input_warnings"]
    yield "Transition", f"{len(zones)} zones, {years[0]} to {years[-1]}, data: {case['data']}"

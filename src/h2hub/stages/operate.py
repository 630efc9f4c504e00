"""Run the chosen design in every scenario: hourly operation and annual accounts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from h2hub.accounts import COSTS, REVENUES
from h2hub.errors import SolveError
from h2hub.output import FORMAT_VERSION, atomic
from h2hub.progress import progress
from h2hub.sizing.accounts import accounts, expected
from h2hub.sizing.case import FLOWS, Case
from h2hub.sizing.study import sizing_problem
from h2hub.solve.risk import cvar, measure, value_at_risk
from h2hub.solve.spread import Spread
from h2hub.stages.case import load_case, load_design
from h2hub.stages.job import Job

# The CSV is for people and spreadsheets; the Parquet file has every scenario.
_SCENARIOS_IN_CSV = 5


def operate(job: Job) -> None:
    case, design = load_case(job), load_design(job)
    scenarios, risk = case.scenarios, case.sizing.risk
    # The solve may have used up the time limit; running its design is not optional.
    solver = job.config.solver.model_copy(update={"time_limit_seconds": None})
    schedules = sizing_problem(case, solver, Spread(job.threads)).schedules(design)
    likeliest = np.argsort(-scenarios.probability, kind="stable")[:_SCENARIOS_IN_CSV].tolist()
    shown = {}

    with atomic(job.output("hourly")) as scratch:

        def written() -> Iterator[np.ndarray]:
            about = {"format_version": str(FORMAT_VERSION), "sample": str(job.sample).lower()}
            schema = _hourly(case, 0, np.zeros((len(FLOWS), scenarios.hours))).schema
            with pq.ParquetWriter(
                scratch, schema.with_metadata(about), use_dictionary=["scenario"]
            ) as writer:
                for s, flows in enumerate(progress(schedules, "Operate", len(scenarios))):
                    writer.write_table(hourly := _hourly(case, s, flows))
                    if s in likeliest:
                        shown[s] = hourly.to_pandas()
                    yield flows

        table = accounts(case, design, written())
        costs = table["cost"].to_numpy()
        objective = measure(costs, scenarios.probability, risk)
        _check(objective, job.read("solution"))

    job.write_table("hourly_csv", pd.concat([shown[s] for s in likeliest]).round(6))
    job.write_table("accounts", table)
    year = expected(table)
    summary = {
        "objective": objective,
        "value_at_risk": value_at_risk(costs, scenarios.probability, risk.level),
        "cvar": cvar(costs, scenarios.probability, risk.level),
        "costs": {name: year[name] for name in COSTS},
        "revenues": {name: year[name] for name in REVENUES},
        "expected_year": year,
    }
    job.write("summary", summary)


def _hourly(case: Case, scenario: int, flows: np.ndarray) -> pa.Table:
    scenarios = case.scenarios
    given = ("price_per_mwh", "hydrogen_demand_kg", "demand_response")
    return pa.table(
        {
            "scenario": pa.repeat(scenarios.names[scenario], scenarios.hours),
            "hour": np.arange(scenarios.hours, dtype=np.int32),
            **{name: scenarios[name][scenario] for name in given},
            "energy_mwh": flows[0] * case.hub.electrolyser.energy_kwh_per_kg / 1000,
            **dict(zip(FLOWS, flows, strict=True)),
        }
    )


def _check(objective: float, solution: dict) -> None:
    """The accounts share no code with the solvers' objectives, so this catches a slip in either."""
    slack = 1e-6 * abs(objective) + 0.01
    bound = -np.inf if solution["lower_bound"] is None else solution["lower_bound"]
    if not bound - slack <= objective <= solution["cost"] + slack:
        raise SolveError(
            f"The schedules cost {objective:.2f}, outside the solve's range of {bound:.2f} to "
            f"{solution['cost']:.2f}. If sizing/model.py was edited, edit sizing/accounts.py to "
            "match; otherwise look for settings or data of extreme size."
        )

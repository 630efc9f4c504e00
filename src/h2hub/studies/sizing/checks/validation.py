"""Generated years beside real ones: their prices and output, and what they mean for the hub."""

from typing import Any

import numpy as np
import pandas as pd

from h2hub.finance.totals import equipment_cost, gross_cost
from h2hub.hub.component import Design
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.scenarios.set import ScenarioSet
from h2hub.scenarios.statistics import price_statistics
from h2hub.scenarios.weather import output_statistics
from h2hub.studies.sizing.case import Case, expected
from h2hub.studies.sizing.checks import out_of_sample


def validate(
    generated: Case,
    real: ScenarioSet,
    design: Design,
    executor: Executor = SERIAL,
    few: ScenarioSet | None = None,
) -> tuple[pd.DataFrame, dict[str, Any] | None]:
    """A table of statistics, and the design's cost on the real years beside the best for them.

    Where years are slow to solve, `few` of the generated ones stand for all in the design's
    figures, and nothing is sized.
    """
    columns, scenarios = {}, generated.scenarios
    for name, every, run in (("history", real, real), ("generated", scenarios, few or scenarios)):
        columns[name] = {
            **price_statistics(every["price_per_mwh"]),
            **output_statistics(every, real, design),
            **_operated(generated.on(run), design, executor),
        }
    table = pd.DataFrame(columns).rename_axis("statistic").reset_index()
    if few:
        return table, None
    results, _ = out_of_sample.against_hindsight(generated.on(real), {"chosen": design}, executor)
    return table, results


def _operated(case: Case, design: Design, executor: Executor) -> dict[str, float]:
    unmet = out_of_sample.unmet_limits(case, design, executor)
    years = out_of_sample.run(case, design, unmet, executor)
    years = out_of_sample.with_shortfalls(years, case, design, executor)
    operating, weights = gross_cost(years) - equipment_cost(years), years["probability"]
    mean = float(weights @ operating)
    found = {
        "operating_cost_before_sales": mean,
        "operating_cost_sd": float(np.sqrt(weights @ (operating - mean) ** 2)),
    }
    if case.renewables:
        found["shortfall_share"] = expected(years)["shortfall_share"]
    return found

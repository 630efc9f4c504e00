"""Generated years beside real ones: their prices and output, and what they mean for the hub."""

from typing import Any

import pandas as pd

from h2hub.hub.accounts import equipment_cost, gross_cost
from h2hub.hub.component import Design
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.scenarios.set import ScenarioSet
from h2hub.scenarios.statistics import price_statistics
from h2hub.scenarios.weather import output_statistics
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.checks import out_of_sample


def validate(
    generated: Case, real: ScenarioSet, design: Design, executor: Executor = SERIAL
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """A table of statistics, and the design's cost on the real years beside the best for them."""
    columns = {}
    for name, case in (("history", generated.on(real)), ("generated", generated)):
        years = out_of_sample.run(
            case, design, out_of_sample.unmet_limits(case, design, executor), executor
        )
        operating = gross_cost(years) - equipment_cost(years)
        columns[name] = {
            **price_statistics(case.scenarios["price_per_mwh"]),
            **output_statistics(case.scenarios, real, design),
            "operating_cost_before_sales": operating.mean(),
            "operating_cost_sd": operating.std(ddof=0),
        }
    table = pd.DataFrame(columns).rename_axis("statistic").reset_index()
    results, _ = out_of_sample.against_hindsight(generated.on(real), {"chosen": design}, executor)
    return table, results

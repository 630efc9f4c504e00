"""Generated years beside real ones: their prices, and what they mean for the hub."""

from typing import Any

import numpy as np
import pandas as pd

from h2hub.accounts import gross_cost
from h2hub.scenarios.set import ScenarioSet
from h2hub.scenarios.validate import price_statistics
from h2hub.sizing import unseen
from h2hub.sizing.case import Case
from h2hub.solve.spread import ALONE, Spread


def validate(
    generated: Case, real: ScenarioSet, design: np.ndarray, spread: Spread = ALONE
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """A table of statistics, and the design's cost on the real years beside the best for them."""
    columns = {}
    for name, case in (("history", generated.on(real)), ("generated", generated)):
        years = unseen.run(case, design, unseen.unmet_limits(case, design, spread), spread)
        operating = gross_cost(years) - years["capital"] - years["upkeep"]
        columns[name] = price_statistics(case.scenarios["price_per_mwh"]) | {
            "operating_cost_before_sales": operating.mean(),
            "operating_cost_sd": operating.std(ddof=0),
        }
    table = pd.DataFrame(columns).rename_axis("statistic").reset_index()
    return table, unseen.against_hindsight(generated.on(real), {"chosen": design}, spread)[0]

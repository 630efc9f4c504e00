"""The spread of the scenarios' mean prices, by month and by hour of the day."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from h2hub.data.years import HOURS, MONTH_OF_DAY
from h2hub.scenarios.set import ScenarioSet

_SHARES = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}


def fan(scenarios: ScenarioSet, history: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """`history` holds the hourly prices of real years, by name."""
    groups = {"month": MONTH_OF_DAY.repeat(24)} if scenarios.hours == HOURS else {}
    groups["hour of day"] = np.arange(scenarios.hours) % 24
    rows = []
    for by, group in groups.items():
        for position in np.unique(group):
            hours = group == position
            means = scenarios["price_per_mwh"][:, hours].mean(axis=1)
            quantiles = np.quantile(
                means, list(_SHARES.values()), weights=scenarios.probability, method="inverted_cdf"
            )
            rows.append(
                {"by": by, "position": position}
                | dict(zip(_SHARES, quantiles, strict=True))
                | {f"history_{name}": prices[hours].mean() for name, prices in history.items()}
            )
    return pd.DataFrame(rows)

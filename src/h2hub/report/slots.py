"""The markets study's real-time table, across its scenarios."""

import numpy as np
import pandas as pd


def over_scenarios(slots: pd.DataFrame, column: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The least, the expected and the greatest value in each slot."""
    count = slots["scenario"].nunique()
    values, weights = (
        slots[name].to_numpy().reshape(count, -1) for name in (column, "probability")
    )
    return values.min(axis=0), (weights * values).sum(axis=0), values.max(axis=0)

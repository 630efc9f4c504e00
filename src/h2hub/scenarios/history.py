"""The prepared series, cut into whole years."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from h2hub.data.years import Years


@dataclass(frozen=True)
class History:
    years: Years
    series: dict[str, np.ndarray]
    """By the names of COLUMNS, each on the hours of the prices. Hydrogen demand is optional."""

    @cached_property
    def by_clock(self) -> dict[str, np.ndarray]:
        """Each series by year and hour of the local clock."""
        return {name: self.years.by_clock(values) for name, values in self.series.items()}

    def take(self, which: list[int]) -> "History":
        return replace(self, years=self.years.take(which))

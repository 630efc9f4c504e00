"""The electrolysers' stacks, which wear with their hours."""

from collections.abc import Iterable

import numpy as np

from h2hub.config.finance import Finance
from h2hub.config.project import Ageing
from h2hub.finance.cash_flows import HORIZON
from h2hub.hub.electrolyser import Electrolyser


class Stacks:
    """Follows them year by year. They are changed when their hours run out, within a year, and
    paid for at its end."""

    def __init__(self, unit: Electrolyser, ageing: Ageing, finance: Finance):
        ageing = ageing if ageing.enabled else Ageing()
        self.unit, self.project = unit, finance.life_years
        self.life = unit.life_years or self.project
        self.rise, self.limit = ageing.energy_rise_per_1000_hours / 1000, ageing.stack_life_hours
        self.hours = 0.0
        self.replaced = [0.0]
        """Sets of stacks in each year so far, from 0."""

    def wear(self, hours: float) -> float:
        """The mean rise in kWh per kg over the coming year, if it has these hours."""
        year, limit = len(self.replaced), self.limit
        if not (limit and hours) or year == self.project or year % self.life == 0:
            return self.rise * (self.hours + hours / 2)  # In a last year the old ones run on.
        sets, rest = divmod(self.hours + hours, limit)
        return self.rise * (sets * limit**2 + rest**2 - self.hours**2) / (2 * hours)

    def run(self, hours: float) -> None:
        """Go through a year."""
        age = len(self.replaced) % self.life
        if self.limit:
            sets = (self.hours + hours) * (1 + 1e-9) // self.limit
            self.hours = max(self.hours + hours - sets * self.limit, 0)
        else:
            sets = float(age % self.unit.stack_life_years == 0)
            self.hours = 0 if sets else self.hours + hours
        self.replaced.append(sets if age else 0)
        self.hours *= age > 0  # New modules come with new stacks.

    def through(self, hours: Iterable[float]) -> np.ndarray:
        """Go through these years, and on like the last. Returns the cost in each year from 0, as
        a share of the modules' price."""
        given = list(hours)
        for one in given + given[-1:] * (HORIZON - len(given)):
            self.run(one)
        return self.unit.stack_cost_share * np.array(self.replaced)

"""Run a design through many lives, each a sequence of fresh years."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from h2hub.finance.appraisal import Year
from h2hub.optimize.executor import Executor
from h2hub.progress import progress
from h2hub.scenarios.set import ScenarioSet, equally_likely
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.project.life import Conditions, Life, stacked_years

_BATCH = 50
# Each year of the life has its own numbers among the fresh years, far from the certificate's.
_NUMBERS_APART = 1_000_000
_ORDINARY = 0.97
_BUYING = "if_buying:"
_DOING = "Years of all lives"


def _levels(scenarios: ScenarioSet) -> np.ndarray:
    """Mean prices without the dearest hours' excess, since a storm does not last a life."""
    prices = scenarios["price_per_mwh"]
    return np.minimum(prices, np.quantile(prices, _ORDINARY, axis=1, keepdims=True)).mean(axis=1)


def _at_levels(scenarios: ScenarioSet, levels: np.ndarray) -> ScenarioSet:
    """Scaled, or shifted where a level is not above zero."""
    moved = replace(scenarios, values=scenarios.values.copy())
    for prices, own, level in zip(moved["price_per_mwh"], _levels(moved), levels, strict=True):
        prices[:] = prices * (level / own) if min(own, level) > 0 else prices + level - own
    return moved


@dataclass(frozen=True)
class Lives:
    """The stacks of every life wear as those of the expected one."""

    life: Life
    wear: Iterable[float]
    """The rise in kWh per kg in each year."""
    buying: bool
    """Whether to draw up the accounts of building nothing too."""
    executor: Executor

    @property
    def _persistent(self) -> bool:
        return bool(self.life.config.lives.price_levels == "persistent")

    def _conditions(self) -> dict[int, Conditions]:
        return {
            y: self.life.conditions(y, x) for y, x in zip(self.life.years, self.wear, strict=True)
        }

    def _accounts(
        self, years: Callable[[slice], ScenarioSet], count: int, conditions: Conditions
    ) -> dict[str, np.ndarray]:
        def batch(first: int) -> pd.DataFrame:
            scenarios = years(slice(first, min(first + _BATCH, count)))
            tables = [self.life.accounts(scenarios, conditions)]
            if self.buying:
                tables.append(Case.of(self.life.config, scenarios).buying().add_prefix(_BUYING))
            mean = scenarios["price_per_mwh"].mean(axis=1)
            level = _levels(scenarios) if self._persistent else mean
            return pd.concat(tables, axis=1).assign(mean_price_per_mwh=mean, level=level)

        table = pd.concat(self.executor.each(batch, range(0, count, _BATCH)))
        return {name: x.to_numpy(float) for name, x in table.select_dtypes("number").items()}

    def _split(self, accounts: list[dict[str, Any]]) -> tuple[Year, Year]:
        pairs = zip(self.life.years, accounts, strict=True)
        every = stacked_years(x | self.life.with_support(x, year) for year, x in pairs)
        buying = {n.removeprefix(_BUYING): x for n, x in every.items() if n.startswith(_BUYING)}
        return {n: x for n, x in every.items() if not n.startswith(_BUYING)}, buying

    def generated(self, fresh_years: Callable[[int, int], ScenarioSet]) -> tuple[Year, Year]:
        """The accounts by life and year, and those of buying. No year is used twice."""
        accounts: list[dict[str, Any]] = []
        for year, conditions in progress(self._conditions().items(), _DOING, len(self.life.years)):

            def years(part: slice, year: int = year) -> ScenarioSet:
                drawn = fresh_years(year * _NUMBERS_APART + part.start, part.stop - part.start)
                if year == 1 or not self._persistent:
                    return drawn
                return _at_levels(drawn, accounts[0]["level"][part])

            accounts.append(self._accounts(years, self.life.config.lives.count, conditions))
        return self._split(accounts)

    def resampled(self, table: ScenarioSet) -> tuple[Year, Year]:
        """Likewise from a table's scenarios, drawn by their probabilities."""
        config, conditions, accounts = self.life.config, self._conditions(), {}
        shape = config.lives.count, len(conditions)
        drawn = np.random.default_rng([config.seed, 3]).choice(
            len(table), shape, p=table.probability
        )
        # One number for a year's scenario and the scenario whose price level it takes.
        pairs = drawn * len(table) + (drawn[:, :1] if self._persistent else drawn)
        levels, distinct = _levels(table), dict.fromkeys(conditions.values())
        for alike in progress(distinct, _DOING, len(distinct)):
            columns = [year - 1 for year, own in conditions.items() if own == alike]
            needed = np.unique(pairs[:, columns])

            def years(part: slice, needed: np.ndarray = needed) -> ScenarioSet:
                own, level = np.divmod(needed[part], len(table))
                names = [table.names[s] for s in own]
                return _at_levels(
                    equally_likely(names, table.values[own], table.columns), levels[level]
                )

            found = self._accounts(years, len(needed), alike)
            for column in columns:
                rows = np.searchsorted(needed, pairs[:, column])
                accounts[column] = {name: x[rows] for name, x in found.items()}
        return self._split([accounts[column] for column in sorted(accounts)])

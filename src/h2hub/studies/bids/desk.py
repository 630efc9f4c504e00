"""An operator's day: bid before the auction, and run the plant on what cleared."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np

from h2hub.config.root import Config
from h2hub.hub.component import Design
from h2hub.studies.bids.forecast import WEEK
from h2hub.studies.bids.inputs import Inputs
from h2hub.studies.bids.model import Bid, Flows, Model
from h2hub.studies.bids.outlook import Outlooks
from h2hub.studies.bids.plant import Plant, State, Window, first_state

# Scenarios that the rest of the week is run in.
_LATER = 4


class Desk:
    """Days go by their numbers in `inputs.days`."""

    def __init__(self, config: Config, design: Design, inputs: Inputs):
        self.inputs, self.days, self.settings = inputs, inputs.days, config.bids
        self.plant = Plant(config, design)
        self.model = Model(self.plant, config.bids, config.solver)
        self.repayable = self.plant.repayable(
            inputs.window[: self.days.steps(inputs.first - 1).start]
        )
        self.start = first_state(config, self.plant, self.repayable)
        self.outlooks = Outlooks(inputs)
        self.outlook = lru_cache(2)(self.outlooks.of)

    def count(self, day: int, days: int = 1) -> int:
        """The steps in so many days."""
        steps = self.days.steps(day, days)
        return steps.stop - steps.start

    def stock_values(self, day: int, state: State) -> np.ndarray:
        """For the stock at the end of the day's horizon."""
        scenarios, horizon = (
            self.outlook(day).scenarios,
            self.count(day, self.settings.horizon_days),
        )
        chosen = np.unique(((np.arange(_LATER) + 0.5) * len(scenarios) / _LATER).astype(int))
        later = [self._ready(scenarios[s][horizon:]) for s in chosen]
        if later[0].clock.periods["month"][0] != scenarios[0].clock.periods["month"][0]:
            state = replace(state, peak_mw=0, positions={})
        return self.model.stock_values(state, later)

    def bid(self, day: int, state: State, values: np.ndarray, *, fixed: bool = False) -> Bid:
        """Curves from the scenarios, or a `fixed` schedule from the forecast."""
        outlook, horizon = self.outlook(day), self.count(day, self.settings.horizon_days)
        windows = [outlook.centre] if fixed else outlook.for_bids
        return self.model.bid(
            state, [self._ready(x[:horizon]) for x in windows], self.count(day), values
        )

    def came(self, day: int) -> Window:
        """A day with its prices, and its weather or else the forecast of it."""
        window = self.inputs.window[self.days.steps(day)]
        if unknown := [name for name, x in window.series.items() if np.isnan(x).any()]:
            expected = self.outlook(day).centre[: len(window)].series
            window = window.with_series({name: expected[name] for name in unknown})
        return self._ready(window)

    def operate(self, day: int, state: State, cleared: np.ndarray, values: np.ndarray) -> Flows:
        """The days after it are forecast anew, now that its prices are known."""
        window, days = self.came(day), self.settings.horizon_days
        if days > 1:
            after = self.outlook(day + 1).centre.series
            steps, today = self.days.steps(day, min(days, WEEK)), window.series
            series = {k: np.r_[today[k], after[k]][: steps.stop - steps.start] for k in today}
            window = self._ready(Window(series, self.days.clock[steps]))
        return self.model.operate(state, window, cleared, values)

    def period(self) -> Window:
        """All days from the first to the last."""
        first, last = self.inputs.first, self.inputs.last
        return self._ready(self.inputs.window[self.days.steps(first, last + 1 - first)])

    def imbalance_mw(
        self, window: Window, flows: Mapping[str, np.ndarray], cleared: np.ndarray
    ) -> np.ndarray:
        """What the plant takes beyond what cleared."""
        return self.plant.position(self.plant.operation(window, flows)) - cleared

    def _ready(self, window: Window) -> Window:
        return replace(window, repayable=self.repayable)

"""The second stage by the dispatch kernel, with the annual limits priced by multipliers."""

from functools import partial

import numpy as np

from h2hub.hub.renewables import profile_columns
from h2hub.optimize.benders import StoppingTest
from h2hub.optimize.executor import Executor
from h2hub.optimize.multipliers import Priced, Trials, price_limits
from h2hub.scenarios.set import COLUMNS, HOURS_PER_YEAR
from h2hub.studies.sizing.case import Case, Flows
from h2hub.studies.sizing.kernel import dispatch as kernel
from h2hub.studies.sizing.kernel import terms
from h2hub.studies.sizing.recourse import Operator, Recourse


class KernelRecourse(Recourse):
    """Runs the kernel on the case's arrays."""

    route = "kernel"

    def __init__(self, case: Case, executor: Executor, allowance: np.ndarray | None):
        super().__init__(case, executor, allowance)
        scenarios = case.scenarios
        self.plant, self.tariff = terms.plant_of(case), terms.tariff_of(case)
        self.to_size = terms.size_map(case)
        self.fixed = terms.fixed_costs(case, self.tariff[kernel.CHARGE])
        self.values = scenarios.values
        if (columns := (*COLUMNS, *profile_columns(case.renewables))) != scenarios.columns[
            : len(columns)
        ]:
            self.values = np.stack([scenarios[name] for name in columns], axis=1)

        periods = int(self.tariff[kernel.PERIOD, -1]) + 1
        known = terms.limit_terms(case, periods)
        self.weights = np.zeros((len(self.limits), kernel.PERIODS + periods))
        """Each limit's, on the kernel's totals."""
        self.required = np.zeros((len(scenarios), len(self.limits), 1 + len(case.sizes)))
        """By scenario and limit, as a cut over the design."""
        demand = case.to_year * scenarios["hydrogen_demand_kg"].sum(axis=1)
        for k, (weights, per_kg, per_mw) in enumerate(known[name] for name in self.limits):
            self.weights[k, list(weights)] = list(weights.values())
            self.required[:, k] = per_mw * HOURS_PER_YEAR * self.to_size[:, kernel.CAPACITY]
            self.required[:, k, 0] = per_kg * demand
        self.required[:, :, 0] -= np.where(self.enforced, self.allowance, 0)

    def prices(self, multipliers: np.ndarray, cost_weight: float = 1.0) -> np.ndarray:
        """What the kernel needs of multipliers, a row for each."""
        prices = multipliers @ self.weights
        prices[..., kernel.COST] = cost_weight
        return prices

    def slack(self, which: np.ndarray, designs: np.ndarray, totals: np.ndarray) -> np.ndarray:
        """Of each limit in the scenarios `which`, given the kernel's totals for a year."""
        required = self.required[which]
        return (
            totals @ self.weights.T
            - required[:, :, 0]
            - np.einsum("skd,sd->sk", required[:, :, 1:], designs)
        )

    def trial(
        self, design: np.ndarray, groups: np.ndarray, multipliers: np.ndarray, cost_weight: float
    ) -> Trials:
        """Run groups at given multipliers. `design` is one for all, or one for each scenario."""
        scenarios = self.case.scenarios
        which = np.arange(len(scenarios)) if self.case.pooled else groups
        designs = design[which] if design.ndim == 2 else np.tile(design, (len(which), 1))
        if self.case.pooled:
            multipliers = multipliers.repeat(len(which), axis=0)
        sizes, prices = self.sizes(designs), self.prices(multipliers, cost_weight)
        sums = self.case.to_year * self.executor.rows(
            lambda i: kernel.trials(
                self.values, which[i], self.tariff, self.plant, sizes[i], prices[i]
            ),
            len(which),
        )
        totals, fixed = sums[:, : prices.shape[1]], self.fixed[which]
        cost = totals[:, 0] + (prices * totals)[:, 1:].sum(axis=1) + _height(fixed, designs)
        cut = sums[:, prices.shape[1] : -1] @ self.to_size.T
        cut[:, 0] += sums[:, -1]
        cut += cost_weight * fixed + np.einsum("sk,skd->sd", multipliers, self.required[which])
        found = cost, self.slack(which, designs, totals), _height(cut, designs), cut
        return Trials(*map(self.by_group, found))

    def sizes(self, designs: np.ndarray) -> np.ndarray:
        """The kernel's `size` for each design."""
        sizes = designs @ self.to_size[1:] + self.to_size[0]
        sizes[..., kernel.START] = np.minimum(sizes[..., kernel.START], sizes[..., kernel.STORAGE])
        return sizes

    def design_limits(self) -> list[np.ndarray]:
        """The first stock fits in the tanks."""
        excess = self.to_size[:, kernel.START] - self.to_size[:, kernel.STORAGE]
        return [excess] if excess.max() > 0 else []

    def price(self, design: np.ndarray, gap: float, enough: StoppingTest | None = None) -> Priced:
        """Cost and bound of each group at a design, within `gap` of the expected cost."""
        trial = partial(self.trial, design)
        scale = self.scale(design)

        def tolerance(bounds: np.ndarray) -> float:
            return gap * abs(float(self.probability @ np.where(np.isfinite(bounds), bounds, 0)))

        priced = price_limits(trial, self.multipliers, self.enforced, scale, tolerance, enough)
        if np.isfinite(priced.cost).all():
            self.multipliers = priced.multipliers
        return priced

    def flows(self, design: np.ndarray, priced: Priced, scenario: int) -> Flows:
        """The mix of trials that `priced` found."""
        group = 0 if self.case.pooled else scenario
        series, size = self.values[scenario], self.sizes(design)
        start = size[kernel.START]
        run = partial(kernel.schedule, series, self.tariff, self.plant, size)
        parts = [
            priced.mix[group, turn]
            * run(self.prices(priced.tried[group, turn]), start, np.array([[np.inf, start]]))
            for turn in np.flatnonzero(priced.mix[group])
        ]
        return self._named(np.sum(parts, axis=0), start)

    def operator(self, design: np.ndarray, scenario: int) -> Operator:
        """Each plan starts from the stock that the plans before it left."""
        series, size = self.values[scenario], self.sizes(design)
        stocks = {0: size[kernel.START]}

        def plan(
            first: int, stop: int, horizon: int, multipliers: np.ndarray, worth: np.ndarray | None
        ) -> Flows:
            seen, tariff = (
                np.ascontiguousarray(x[:, first:horizon]) for x in (series, self.tariff)
            )
            wanted = np.array([[np.inf, size[kernel.START]]]) if worth is None else worth
            done = kernel.schedule(
                seen, tariff, self.plant, size, self.prices(multipliers), stocks[first], wanted
            )
            flows = self._named(done[:, : stop - first], stocks[first])
            stocks[stop] = min(flows["stock_kg"][-1], size[kernel.STORAGE])
            return flows

        return plan

    def _named(self, rows: np.ndarray, first_stock: float) -> Flows:
        made, net = rows[kernel.MADE_KG], rows[kernel.NET_KG]
        flows = {
            "made_kg": made,
            "stored_kg": net,
            "withdrawn_kg": -net,
            "stock_kg": first_stock + np.cumsum(net),
            "blended_kg": rows[kernel.BLENDED_KG],
            "surplus_kg": rows[kernel.SURPLUS_KG],
            "bought_kg": rows[kernel.BOUGHT_KG],
            "generated_mwh": rows[kernel.GENERATED_MWH],
            "export_mwh": rows[kernel.EXPORT_MWH],
            "matched_mwh": rows[kernel.MATCHED_MWH],
        }
        if points := self.case.hub.electrolyser.flows[1:]:
            shares = terms.at_load_points(
                self.case.hub.electrolyser, made, rows[kernel.ENERGY_MWH], rows[kernel.CAPACITY_MW]
            )
            flows |= dict(zip(points, shares, strict=True))
        return {name: np.maximum(flows[name], 0.0) for name in self.case.flows}


def _height(cuts: np.ndarray, designs: np.ndarray) -> np.ndarray:
    return cuts[:, 0] + np.einsum("sd,sd->s", cuts[:, 1:], designs)

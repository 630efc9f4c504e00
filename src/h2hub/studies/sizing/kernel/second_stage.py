"""The second stage by the dispatch kernel, with the annual limits priced by multipliers."""

from functools import partial

import numpy as np

from h2hub.hub.hub import Hub
from h2hub.optimize.benders import StoppingTest
from h2hub.optimize.executor import Executor
from h2hub.optimize.multipliers import Priced, Trials, price_limits
from h2hub.studies.sizing.case import Case, Flows
from h2hub.studies.sizing.kernel import dispatch as kernel
from h2hub.studies.sizing.recourse import Operator, Recourse

SIZES = ("electrolysers", "tanks", "compressors")
FLOWS = ("made_kg", "stored_kg", "withdrawn_kg", "blended_kg", "bought_kg", "stock_kg")
LIMITS = ("min_capacity_factor", "min_blend_margin", "max_blend_margin")


def rates_of(hub: Hub) -> kernel.Rates:
    """The hub's figures in the form that the hours need."""
    mwh_per_kg = hub.electrolyser.energy_kwh_per_kg / 1000
    carbon = hub.carbon.price_per_t / 1000
    reforming = carbon * hub.carbon.reformer_co2_kg_per_kg
    fee = hub.blending.fee_per_mmbtu * hub.blending.hydrogen_mmbtu_per_kg
    rates = kernel.Rates(
        mwh_per_kg=mwh_per_kg,
        compression_mwh_per_kg=hub.compressor.energy_kwh_per_kg / 1000,
        charge_per_mwh=hub.grid.charge_per_mwh,
        called_per_mwh=2 * hub.demand_response.rate_per_mwh,
        carbon_per_kg=carbon,
        make_per_kg=hub.electrolyser.water_l_per_kg * hub.electrolyser.water_price_per_l
        - reforming,
        buy_per_kg=hub.hydrogen.purchase_price_per_kg + reforming,
        blend_per_kg=fee + reforming - carbon * hub.carbon.gas_co2_kg_per_kg(hub.blending),
        mmbtu_per_kg=hub.blending.hydrogen_mmbtu_per_kg,
        sale_per_kg=hub.hydrogen.sale_price_per_kg,
        blend_kg_per_mmbtu=hub.blending.kg_per_mmbtu,
        curtailed_kg=hub.demand_response.min_curtailment_mw / mwh_per_kg,
    )
    return kernel.Rates(*map(float, rates))  # One type signature, so one compilation.


def _flows(schedule: np.ndarray, first_stock: float = 0.0) -> Flows:
    made, blended, bought, net = schedule
    rows = np.maximum([made, net, -net, blended, bought, first_stock + np.cumsum(net)], 0.0)
    return dict(zip(FLOWS, rows, strict=True))


class KernelRecourse(Recourse):
    """Sizes and limits go by their places in SIZES and LIMITS. There are all limits or none."""

    route = "kernel"

    def __init__(self, case: Case, executor: Executor, allowance: np.ndarray | None):
        super().__init__(case, executor, allowance)
        hub, scenarios = case.hub, case.scenarios
        self.rates = rates_of(hub)
        self.kg_per_unit = np.array(
            [
                hub.electrolyser.module_mw / self.rates.mwh_per_kg,
                hub.tank.usable_kg,
                hub.compressor.flow_kg_per_hour,
            ]
        )
        self.demand_kg = case.to_year * scenarios["hydrogen_demand_kg"].sum(axis=1)
        called_hours = case.to_year * scenarios["demand_response"].sum(axis=1)
        # The part of the cost that no operation changes, as a cut over the design.
        self.fixed = np.tile(
            [0, *(case.unit_costs[name].per_year for name in SIZES)], (len(scenarios), 1)
        )
        self.fixed[:, 0] -= self.demand_kg * hub.hydrogen.sale_price_per_kg
        module_rate = hub.demand_response.rate_per_mwh * hub.electrolyser.module_mw
        self.fixed[:, 1] -= called_hours * module_rate

        # Slack is counted in money, so that multipliers are of order 1 in any currency.
        self.per_kg = hub.worth_per_kg
        self.module_kg = self.kg_per_unit[0] * scenarios.hours * case.to_year
        least, most = case.sizing.blend_margin_per_kg
        self.required = np.zeros((len(scenarios), len(LIMITS), 4))
        self.required[:, 0, 1] = self.per_kg * case.sizing.min_capacity_factor * self.module_kg
        self.required[:, 1, 0] = least * self.demand_kg
        self.required[:, 2, 0] = -most * self.demand_kg
        self.required = self.required[:, : len(self.limits)]
        self.required[:, :, 0] -= np.where(self.enforced, self.allowance, 0)

    def prices(self, multipliers: np.ndarray, cost_weight: float = 1.0) -> np.ndarray:
        """What the kernel needs of multipliers, a row for each."""
        prices = np.zeros((*multipliers.shape[:-1], 3))
        prices[..., 0] = cost_weight
        if self.limits:
            prices[..., 1] = self.per_kg * multipliers[..., 0]
            prices[..., 2] = multipliers[..., 1] - multipliers[..., 2]
        return prices

    def slack(
        self, which: np.ndarray, designs: np.ndarray, made_kg: np.ndarray, margin: np.ndarray
    ) -> np.ndarray:
        """Of each limit in the scenarios `which`, given their annual totals."""
        required = self.required[which]
        achieved = np.stack([self.per_kg * made_kg, margin, -margin], axis=1)[:, : len(self.limits)]
        return achieved - required[:, :, 0] - required[:, :, 1] * designs[..., :1]

    def trial(
        self, design: np.ndarray, groups: np.ndarray, multipliers: np.ndarray, cost_weight: float
    ) -> Trials:
        """Run groups at given multipliers. `design` is one for all, or one for each scenario."""
        scenarios = self.case.scenarios
        which = np.arange(len(scenarios)) if self.case.pooled else groups
        designs = design[which] if design.ndim == 2 else np.tile(design, (len(which), 1))
        if self.case.pooled:
            multipliers = multipliers.repeat(len(which), axis=0)
        sizes, prices = designs * self.kg_per_unit, self.prices(multipliers, cost_weight)
        sums = self.case.to_year * self.executor.rows(
            lambda i: kernel.trials(scenarios.values, which[i], self.rates, sizes[i], prices[i]),
            len(which),
        )
        made, margin, fixed = sums[:, kernel.MADE], sums[:, kernel.MARGIN], self.fixed[which]
        cost = sums[:, kernel.COST] + prices[:, 1] * made + prices[:, 2] * margin
        cost += _height(fixed, designs)
        cut = sums[:, kernel.CONSTANT :]
        cut[:, 1:] *= self.kg_per_unit
        cut += cost_weight * fixed + np.einsum("sk,skd->sd", multipliers, self.required[which])
        found = cost, self.slack(which, designs, made, margin), _height(cut, designs), cut
        return Trials(*map(self.by_group, found))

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
        series, size = self.case.scenarios.values[scenario], design * self.kg_per_unit
        parts = [
            priced.mix[group, turn]
            * kernel.schedule(series, self.rates, size, self.prices(priced.tried[group, turn]), 0.0)
            for turn in np.flatnonzero(priced.mix[group])
        ]
        return _flows(np.sum(parts, axis=0))

    def operator(self, design: np.ndarray, scenario: int) -> Operator:
        """Each plan starts from the stock that the last one left."""
        series, size, stock = self.case.scenarios.values[scenario], design * self.kg_per_unit, 0.0

        def plan(first: int, stop: int, horizon: int, multipliers: np.ndarray) -> Flows:
            nonlocal stock
            seen = np.ascontiguousarray(series[:, first:horizon])
            done = kernel.schedule(seen, self.rates, size, self.prices(multipliers), stock)
            flows = _flows(done[:, : stop - first], stock)
            stock = min(flows["stock_kg"][-1], size[1])
            return flows

        return plan


def _height(cuts: np.ndarray, designs: np.ndarray) -> np.ndarray:
    return cuts[:, 0] + np.einsum("sd,sd->s", cuts[:, 1:], designs)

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

SIZES = ("electrolysers", "tanks", "compressors", "start_stock_kg")
FLOWS = ("made_kg", "stored_kg", "withdrawn_kg", "blended_kg", "bought_kg", "stock_kg")
LIMITS = ("max_bought_share", "min_capacity_factor", "min_blend_margin", "max_blend_margin")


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
        buy_per_kg=hub.hydrogen.purchase_price_per_kg + hub.carbon.debit_purchases * reforming,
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
    """Turns named sizes and limits into the kernel's arrays."""

    route = "kernel"

    def __init__(self, case: Case, executor: Executor, allowance: np.ndarray | None):
        super().__init__(case, executor, allowance)
        hub, scenarios = case.hub, case.scenarios
        self.rates = rates_of(hub)
        one = dict(zip(case.sizes, np.eye(len(case.sizes)), strict=True))
        output = one["electrolysers"] * hub.electrolyser.module_mw / self.rates.mwh_per_kg
        storage, share = one["tanks"] * hub.tank.usable_kg, hub.tank.start_share
        start = one["start_stock_kg"] if share == "chosen" else share * storage
        flow = one["compressors"] * hub.compressor.flow_kg_per_hour
        self.to_size = np.array([output, storage, flow, start]).T
        """From a design to the kernel's `size`."""

        demand = case.to_year * scenarios["hydrogen_demand_kg"].sum(axis=1)
        called_hours = case.to_year * scenarios["demand_response"].sum(axis=1)
        costs = [
            sum(x.per_year for x in case.fixed_costs),
            *(x.per_year for x in case.unit_costs.values()),
        ]
        self.fixed = np.tile(costs, (len(scenarios), 1))
        """The part of the cost that no operation changes, as a cut over the design."""
        self.fixed[:, 0] -= demand * hub.hydrogen.sale_price_per_kg
        if mwh := hub.delivery.energy_kwh_per_kg / 1000:
            paid = np.maximum(scenarios["price_per_mwh"] + hub.grid.charge_per_mwh, 0)
            self.fixed[:, 0] += (
                case.to_year * mwh * np.einsum("st,st->s", paid, scenarios["hydrogen_demand_kg"])
            )
        module_rate = hub.demand_response.rate_per_mwh * hub.electrolyser.module_mw
        self.fixed[:, 1:] -= np.outer(called_hours * module_rate, one["electrolysers"])

        # Each limit's weights on MADE, MARGIN and BOUGHT, and what it requires per kg of demand.
        # Slack is counted in money, so that multipliers are of order 1 in any currency.
        per_kg, (least, most) = hub.worth_per_kg, case.sizing.blend_margin_per_kg
        terms = {
            "max_bought_share": (0, 0, -per_kg, -per_kg * hub.hydrogen.max_bought_share),
            "min_capacity_factor": (per_kg, 0, 0, 0),
            "min_blend_margin": (0, 1, 0, least),
            "max_blend_margin": (0, -1, 0, -most),
        }
        table = np.reshape([terms[name] for name in self.limits], (-1, 4)).astype(float)
        self.weights = table[:, :-1]
        self.required = np.zeros((len(scenarios), len(table), 1 + len(one)))
        self.required[:, :, 0] = np.outer(demand, table[:, -1]) - np.where(
            self.enforced, self.allowance, 0
        )
        floor = case.sizing.min_capacity_factor * scenarios.hours * case.to_year * output
        self.required[:, :, 1:] = np.outer(self.weights[:, 0], floor)

    def prices(self, multipliers: np.ndarray, cost_weight: float = 1.0) -> np.ndarray:
        """What the kernel needs of multipliers, a row for each."""
        return np.insert(multipliers @ self.weights, 0, cost_weight, axis=-1)

    def slack(self, which: np.ndarray, designs: np.ndarray, totals: np.ndarray) -> np.ndarray:
        """Of each limit in the scenarios `which`, given their annual MADE, MARGIN and BOUGHT."""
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
        sizes, prices = self._sizes(designs), self.prices(multipliers, cost_weight)
        sums = self.case.to_year * self.executor.rows(
            lambda i: kernel.trials(scenarios.values, which[i], self.rates, sizes[i], prices[i]),
            len(which),
        )
        totals, fixed = sums[:, kernel.MADE : kernel.CONSTANT], self.fixed[which]
        cost = sums[:, kernel.COST] + (prices[:, 1:] * totals).sum(axis=1) + _height(fixed, designs)
        cut = np.c_[sums[:, kernel.CONSTANT], sums[:, kernel.CONSTANT + 1 :] @ self.to_size.T]
        cut += cost_weight * fixed + np.einsum("sk,skd->sd", multipliers, self.required[which])
        found = cost, self.slack(which, designs, totals), _height(cut, designs), cut
        return Trials(*map(self.by_group, found))

    def _sizes(self, designs: np.ndarray) -> np.ndarray:
        sizes = designs @ self.to_size
        sizes[..., kernel.START] = np.minimum(sizes[..., kernel.START], sizes[..., kernel.STORAGE])
        return sizes

    def design_limits(self) -> list[np.ndarray]:
        """The first stock fits in the tanks."""
        excess = self.to_size[:, kernel.START] - self.to_size[:, kernel.STORAGE]
        return [np.r_[0, excess]] if excess.max() > 0 else []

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
        series, size = self.case.scenarios.values[scenario], self._sizes(design)
        start = size[kernel.START]
        parts = [
            priced.mix[group, turn]
            * kernel.schedule(
                series, self.rates, size, self.prices(priced.tried[group, turn]), start
            )
            for turn in np.flatnonzero(priced.mix[group])
        ]
        return _flows(np.sum(parts, axis=0), start)

    def operator(self, design: np.ndarray, scenario: int) -> Operator:
        """Each plan starts from the stock that the last one left, and aims at the year's first."""
        series, size = self.case.scenarios.values[scenario], self._sizes(design)
        stock = size[kernel.START]

        def plan(first: int, stop: int, horizon: int, multipliers: np.ndarray) -> Flows:
            nonlocal stock
            seen = np.ascontiguousarray(series[:, first:horizon])
            done = kernel.schedule(seen, self.rates, size, self.prices(multipliers), stock)
            flows = _flows(done[:, : stop - first], stock)
            stock = min(flows["stock_kg"][-1], size[kernel.STORAGE])
            return flows

        return plan


def _height(cuts: np.ndarray, designs: np.ndarray) -> np.ndarray:
    return cuts[:, 0] + np.einsum("sd,sd->s", cuts[:, 1:], designs)

"""The three ways to price the vehicles' hydrogen, and the best schedule under each."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from h2hub.config.solver import Solver
from h2hub.optimize.multipliers import Trials, price_limits
from h2hub.studies.pricing.config import Mechanism
from h2hub.studies.pricing.dynamic import solve_dynamic
from h2hub.studies.pricing.station import Schedule, Station, Weights

# As a share of the production cost: cash flow itself is near zero when costs pass through.
_FINEST_GAP = 1e-6
_MOST_SOLVES = 300


@dataclass(frozen=True)
class Outcome:
    """The best schedule under a mechanism, and its year."""

    schedule: Schedule
    price_per_kg: float | None
    """None if vehicles take nothing."""
    year: dict[str, float]
    """The account at that price, with the exact booster energy."""
    gap: float
    status: str
    replay_difference: float
    """Exact less piecewise-linear production cost, as a share of it."""


def vehicles_pay(mechanism: Mechanism, year: dict[str, float]) -> float:
    """In a year. Where the price passes costs through, bought hydrogen is passed through too."""
    if mechanism == "market_price":
        return year["vehicle_sales"]
    if not year["demand_kg"]:
        return 0.0
    production = year["production_cost"]
    if mechanism == "adjusted_price":
        return production - year["gas_sales"] + year["hydrogen_purchases"]
    return production * (1 - year["blended_kg"] / year["made_kg"]) + year["hydrogen_purchases"]


def settled(mechanism: Mechanism, year: dict[str, float]) -> dict[str, float]:
    """The account with vehicles paying the mechanism's price."""
    sales = vehicles_pay(mechanism, year)
    more = sales - year["vehicle_sales"]
    return year | {
        "vehicle_sales": sales,
        "cost": year["cost"] - more,
        "revenue": year["revenue"] + more,
    }


def operate(station: Station, mechanism: Mechanism, solver: Solver) -> Outcome:
    """Run the station for the most cash flow under a mechanism."""
    target = max(solver.gap, _FINEST_GAP)
    flat = station.account(Schedule(station.withdrawn, 0 * station.withdrawn))
    scale = max(abs(flat["production_cost"]), 1.0)

    def optimise(weights: Weights) -> tuple[Schedule, float]:
        if station.settings.method == "dynamic":
            return solve_dynamic(station, weights), 0.0
        from h2hub.studies.pricing.model import solve_milp  # Pyomo is slow to import.

        return solve_milp(station, weights, solver, target * scale / 2)

    if mechanism == "market_price" or not flat["demand_kg"]:
        schedule, gap = optimise(Weights(production=1, gas_sales=1))
    elif mechanism == "adjusted_price":
        schedule, gap = optimise(Weights(production=0, gas_sales=0))
    else:
        schedule, gap = _BlendSearch(station, optimise, target * scale, scale).run()
    exact = station.account(schedule, exact=True)
    year, cost = settled(mechanism, exact), exact["production_cost"]
    price = year["vehicle_sales"] / year["demand_kg"] if year["demand_kg"] else None
    status = "optimal" if gap <= target * scale else "gap_not_closed"
    difference = (cost - station.account(schedule)["production_cost"]) / max(abs(cost), 1.0)
    return Outcome(schedule, price, year, gap / scale, status, difference)


@dataclass
class _BlendSearch:
    """`cost_price`: the hub bears production cost x the blended share, which is not linear.

    Branch and bound on the blended kg. Over a range of it the product has a linear lower bound,
    and two multipliers hold the linear solves to that range.
    """

    station: Station
    optimise: Callable[[Weights], tuple[Schedule, float]]
    tolerance: float
    scale: float

    def __post_init__(self) -> None:
        self.served = self.station.to_year * self.station.withdrawn.sum()
        self.solves, self.loss, self.cost = 0, np.inf, np.inf
        self.floors: list[tuple[float, float]] = []
        """Production cost is at least a + b x blended kg."""

    def run(self) -> tuple[Schedule, float]:
        station = self.station
        room = np.minimum(station.pipeline_kg, station.output_kg).sum()
        most = min(room, station.output_kg * len(station.withdrawn) - station.withdrawn.sum())
        most = max(station.to_year * most, 0.0)
        self._add_floor(0.0)
        ranges = [(self._bound(0.0, most), 0.0, most)]
        if ranges[0][0] < self.loss - self.tolerance:
            make = station.mwh_per_kg * (station["price_per_mwh"] + station.hub.grid.charge_per_mwh)
            for slope in np.unique(np.quantile(make, np.linspace(0.05, 0.95, 10)).clip(0)):
                self._add_floor(slope)
        while ranges[0][0] < self.loss - self.tolerance and self.solves < _MOST_SOLVES:
            whole, low, high = heapq.heappop(ranges)
            for part in ((low, (low + high) / 2), ((low + high) / 2, high)):
                heapq.heappush(ranges, (max(self._bound(*part), whole), *part))
        return self.best, max(self.loss - ranges[0][0], 0.0)

    def _consider(self, schedule: Schedule) -> dict[str, float]:
        year = self.station.account(schedule)
        loss = Weights(year["blended_kg"] / year["made_kg"], 1).of(year)
        # A tie goes to the later schedule only if that is cheaper.
        cheaper = year["production_cost"] < self.cost
        if loss < self.loss + (1e-6 if cheaper else -1e-6):
            self.best: Schedule = schedule
            self.loss, self.cost = loss, year["production_cost"]
        return year

    def _solve(self, weights: Weights) -> tuple[Schedule, dict[str, float], float]:
        self.solves += 1
        schedule, gap = self.optimise(weights)
        year = self._consider(schedule)
        return schedule, year, weights.of(year) - gap

    def _add_floor(self, slope: float) -> None:
        self.floors.append((self._solve(Weights(1, 0, 0, -slope))[2], slope))

    def _bound(self, low: float, high: float) -> float:
        """Under the loss of every schedule that blends from `low` to `high` kg."""
        share, top = low / (self.served + low), high / (self.served + high)
        floor = max(a + b * low for a, b in self.floors)
        # cost x s >= cost x share + floor x (s - share). The share s is concave in the kg, so it
        # lies above its chord and below its tangent.
        chord = (top - share) / (high - low) if high > low else 0.0
        rise = chord if floor >= 0 else self.served / (self.served + low) ** 2
        linear = Weights(share, 1, 1, floor * rise)
        per_kg, schedules = self.scale / self.served, []

        def trial(_: np.ndarray, multipliers: np.ndarray, cost_weight: float) -> Trials:
            if cost_weight == 0:
                return Trials(*np.zeros((4, 1)))
            up, down = per_kg * multipliers[0]
            priced = replace(linear, per_kg_blended=linear.per_kg_blended - up + down)
            schedule, year, bound = self._solve(priced)
            schedules.append(schedule)
            slack = per_kg * np.array([[year["blended_kg"] - low, high - year["blended_kg"]]])
            bound += up * low - down * high - floor * rise * low
            cost = linear.of(year) - floor * rise * low
            return Trials(np.array([cost]), slack, np.array([bound]), np.zeros(1))

        found = price_limits(
            trial,
            np.zeros((1, 2)),
            np.ones((1, 2), bool),
            np.array([self.scale]),
            lambda bound: max(self.tolerance, self.loss - bound[0]) / 4,
            lambda bound: bound[0] >= self.loss - self.tolerance or self.solves >= _MOST_SOLVES,
        )
        if np.isfinite(found.cost[0]):  # The best may lie between two solves.
            mix = found.mix[0, : len(schedules)]
            stored, blended = [s.stored for s in schedules], [s.blended for s in schedules]
            self._consider(Schedule(mix @ stored, mix @ blended))
        return float(found.bound[0])

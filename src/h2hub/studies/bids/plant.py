"""The hub's components at given sizes, over a few days that start from a given state.

Components count in hours. In shorter steps their flows are rates, each step is taken for an hour,
and so the stores are made as many times larger and the costs as many times smaller.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.root import Config
from h2hub.errors import InputError
from h2hub.hub.calendar import HOURS_PER_YEAR, MONTH_HOURS, month_of
from h2hub.hub.component import Design, Limit, Operation
from h2hub.hub.plant import components_of
from h2hub.optimize.linear import Builder, Linear

MATCHING = "matching_position"
LEVELS = ("stock_kg", "battery_mwh", "due_kg")
# To break a limit costs so many times the hydrogen that it stands for.
_BREACH = 10
_SIGNS = {"production": 1, "cost": 1, "revenue": -1}


@dataclass(frozen=True)
class State:
    """What one day leaves to the next, under the keys of `Bids`."""

    stock_kg: float
    battery_mwh: float = 0
    due_kg: float = 0
    peak_mw: float = 0
    positions: Mapping[str, float] = field(default_factory=dict)
    """By how much each limit is met so far in its month or year."""


@dataclass(frozen=True)
class Clock:
    """Of consecutive steps, for the limits that go by local months and years."""

    periods: Mapping[str, np.ndarray]
    """For `month` and `year`, the number of each step's."""
    hours_left: Mapping[str, np.ndarray]
    """In that period, after the step."""

    @classmethod
    def of(cls, starts: pd.DatetimeIndex, per_hour: int) -> "Clock":
        """From the steps' local starts."""
        local, periods, left = starts.tz_localize(None).to_numpy(), {}, {}
        for name, unit in (("month", "M"), ("year", "Y")):
            own = local.astype(f"M8[{unit}]")
            periods[name] = own.astype(int)
            left[name] = (own + 1 - local) / np.timedelta64(1, "h") - 1 / per_hour
        return cls(periods, left)

    def __getitem__(self, steps: slice) -> "Clock":
        return Clock(*({k: v[steps] for k, v in x.items()} for x in vars(self).values()))


@dataclass(frozen=True)
class Window:
    """Consecutive steps, as they came or might come."""

    series: Mapping[str, np.ndarray]
    clock: Clock
    repayable: Mapping[str, float] = field(default_factory=dict)
    """For each limit, what an hour after the window can be counted on to add to its position."""

    def __len__(self) -> int:
        return len(self.series["hour"])

    def __getitem__(self, steps: slice) -> "Window":
        series = {name: values[steps] for name, values in self.series.items()}
        return replace(self, series=series, clock=self.clock[steps])

    def with_series(self, series: Mapping[str, np.ndarray]) -> "Window":
        """With these in place of its own."""
        return replace(self, series={**self.series, **series})


@dataclass(frozen=True)
class Run:
    """A window's operation in a program."""

    year: Operation
    cost: Linear
    """Of each step."""
    steering: Linear
    """Charges that nobody pays: on a broken limit, and on a peak for the days after the window."""
    position: Linear
    """The MW taken from the grid; negative for export."""
    stock_kg: Linear


class Plant:
    """Raises InputError for sizes that do not fit the hub."""

    def __init__(self, config: Config, design: Design):
        hub, self.matching = config.hub, config.matching
        self.per_hour = n = 60 // config.bids.market.step_minutes
        self.design = _checked(config, design)
        self.capacity_kg = hub.tank.usable_kg * design["tanks"]
        self.capacity_mw = hub.electrolyser.module_mw * design["electrolysers"]
        self.kg_per_mwh = 1000 / hub.electrolyser.energy_kwh_per_kg
        tank = {"full_kg": n * hub.tank.usable_kg, "cushion_kg": 0, "start_share": "chosen"}
        tank["loss_share_per_day"] = 1 - (1 - hub.tank.loss_share_per_day) ** (1 / n)
        parts: dict[str, Any] = {"tank": hub.tank.model_copy(update=tank)}
        if hub.battery:
            parts["battery"] = hub.battery.model_copy(update={"hours": n * hub.battery.hours})
        self.hub = hub.model_copy(update=parts)
        settings = SimpleNamespace(
            hub=self.hub, renewables=config.renewables, matching=self.matching
        )
        self.components = components_of(settings)
        if self.matching.period in ("month", "year"):  # Its own months are a plain year's.
            self.components["matching"] = self.matching.model_copy(update={"period": "none"})
        self.flows = [flow for part in self.components.values() for flow in part.flows]
        self.most_export_mw = min(
            hub.grid.max_export_mw, self.design.get("connection_mw", hub.grid.max_mw or np.inf)
        )

    def operation(self, window: Window, flows: Mapping[str, Any], **more: Any) -> Operation:
        """All that follows from these flows, which are numbers or variables."""
        given = {**_dated(window), **self.design, **flows, **more}
        return Operation(self.hub, self.components.values(), given)

    def cost(self, year: Operation) -> Any:
        """Of each step: the running costs, less all revenue but that from the demand."""
        lines = [x for x in year.lines() if x.kind in _SIGNS and x.name != "vehicle_sales"]
        return sum(x.hourly * (_SIGNS[x.kind] / self.per_hour) for x in lines)

    def position(self, year: Operation) -> Any:
        """The MW at the meter, with compression and delivery."""
        taken = year["import_mwh"] + year["compression_mwh"] + year.get("delivery_mwh", 0)
        return taken - year.get("export_mwh", 0)

    def limits(self, year: Operation) -> Iterator[tuple[Limit, str]]:
        """Each, and the period within which it must hold."""
        yield from ((limit, "year") for limit in year.limits())
        if (period := self.matching.period) in ("month", "year"):
            claim = year["claim_mwh"] * self.matching.timed(year["price_per_mwh"])
            about = f"{period}ly matching", "matching.period", period
            worth = self.hub.worth_per_kg * self.kg_per_mwh
            yield Limit(MATCHING, year["supply_mwh"], claim, worth, *about), period

    def repayable(self, past: Window) -> dict[str, float]:
        """Half of the most that each position could have gained an hour, in the past's poorest
        four weeks."""
        idle = dict.fromkeys(self.flows, np.zeros(len(past)))
        if "generated_mwh" in idle:
            idle["generated_mwh"] = self.operation(past, idle)["available_mwh"]
        year = self.operation(past, idle)
        mwh = np.minimum(year.get("supply_mwh", 0), year["hydrogen_demand_kg"] / self.kg_per_mwh)
        matched = self.operation(
            past, idle | {"made_kg": mwh * self.kg_per_mwh, "matched_mwh": mwh}
        )
        found, weeks = {}, min(28 * 24 * self.per_hour, len(past))
        for pair in zip(self.limits(year), self.limits(matched), strict=True):
            gain = np.maximum(*(limit.achieved - limit.required for limit, _ in pair))
            poorest = pd.Series(gain).rolling(weeks, weeks // 2).mean().min()
            found[pair[0][0].name] = float(np.nan_to_num(poorest)) / 2
        return found

    def add(self, lp: Builder, window: Window, state: State, stock_kg: Any = None) -> Run:
        """Add the operation over a window. `stock_kg` replaces the state's."""
        n, steps = self.per_hour, len(window)
        if state.due_kg:
            so_far = window.series["hydrogen_demand_kg"].cumsum() + n * state.due_kg
            window = window.with_series({"hydrogen_demand_kg": np.diff(so_far.clip(0), prepend=0)})
        idle = self.operation(window, dict.fromkeys(self.flows, np.zeros(steps)))
        most = {k: v for part in self.components.values() for k, v in part.bounds(idle).items()}
        flows = {name: lp.variables(steps, 0, most.get(name, np.inf)) for name in self.flows}
        steering = 0 * flows["made_kg"][0]
        if "peak_mw" in flows:
            flows["peak_mw"], steering = self._peaks(lp, window, state)
        start = n * (state.stock_kg if stock_kg is None else stock_kg)
        year = self.operation(window, flows, start_stock_kg=start)
        rows = {
            k: v for part in self.components.values() for k, v in part.constraints(year).items()
        }
        if cyclic := rows.get("battery_balance"):
            first = (flows["battery_mwh"][-1] - n * state.battery_mwh) * (np.arange(steps) == 0)
            rows["battery_balance"] = cyclic.body + first == 0
        lp.require(*rows.values())
        for limit, period in self.limits(year):
            gain, own = (limit.achieved - limit.required) / n, window.clock.periods[period]
            for number in np.unique(own):
                position = gain[own == number].sum()
                position += state.positions.get(limit.name, 0) * (number == own[0])
                left = window.clock.hours_left[period][own == number][-1]
                lp.require(
                    position + (breach := lp.variables(1)) >= -left * window.repayable[limit.name]
                )
                steering += breach * (_BREACH * limit.worth)
        return Run(year, self.cost(year), steering, self.position(year), flows["stock_kg"] / n)

    def _peaks(self, lp: Builder, window: Window, state: State) -> tuple[Linear, Linear]:
        """A new peak costs a whole month's charge, of which the window takes its share of the
        hours that are left."""
        months = window.clock.periods["month"]
        _, first, own, steps = np.unique(months, True, True, True)
        peaks = lp.variables(len(first), state.peak_mw * (first == 0))
        left = window.clock.hours_left["month"][first] + 1 / self.per_hour
        whole = MONTH_HOURS[month_of(window.series["hour"][first])]
        share = steps / self.per_hour * (1 / left - 1 / whole).clip(0)
        return peaks[own], (peaks * share * self.hub.grid.peak_charge_per_mw_month).sum()

    def solved(self, run: Run, values: np.ndarray) -> dict[str, np.ndarray]:
        """The flows, less any that cancel, and with the stores' true levels."""
        flows = {name: run.year[name].at(values).clip(0) for name in self.flows}
        for part in self.components.values():
            flows |= part.netted(flows)
        return flows | {name: flows[name] / self.per_hour for name in LEVELS if name in flows}

    def after(self, state: State, day: Window, flows: Mapping[str, np.ndarray]) -> State:
        """The state that a day's flows leave, before any month or year is closed."""
        year, n = self.operation(day, flows), self.per_hour
        positions = {
            x.name: state.positions.get(x.name, 0) + float((x.achieved - x.required).sum()) / n
            for x, _ in self.limits(year)
        }
        return State(
            min(float(flows["stock_kg"][-1]), self.capacity_kg),
            float(flows["battery_mwh"][-1]) if self.hub.battery else 0,
            state.due_kg + float((year["hydrogen_demand_kg"] - year["delivered_kg"]).sum()) / n,
            max(state.peak_mw, float(year["import_mwh"].max())) if "peak_mw" in flows else 0,
            positions,
        )

    def closed(self, state: State, day: Window) -> tuple[State, dict[str, float]]:
        """With the periods that end with this day started afresh, and by how much each limit was
        missed in them."""
        ended = {name: left[-1] < 1e-9 for name, left in day.clock.hours_left.items()}
        period = {MATCHING: self.matching.period}
        done = {k: v for k, v in state.positions.items() if ended[period.get(k, "year")]}
        positions = {**state.positions, **dict.fromkeys(done, 0.0)}
        state = replace(state, positions=positions, peak_mw=0 if ended["month"] else state.peak_mw)
        return state, {name: -value for name, value in done.items() if value < -1e-4}


def stores(flows: Mapping[str, np.ndarray], step: int) -> tuple[float, float]:
    """After a step: the kg in stock less those that are due, and the MWh in the battery."""
    stock, battery, due = (flows[name][step] if name in flows else 0 for name in LEVELS)
    return float(stock - due), float(battery)


def _dated(window: Window) -> dict[str, Any]:
    """Its series, with `hour` counted from the year in which it starts."""
    hour = window.series["hour"]
    hour = hour - hour[0] // HOURS_PER_YEAR * HOURS_PER_YEAR
    horizon = int(hour[-1] // HOURS_PER_YEAR + 1) * HOURS_PER_YEAR
    return {**window.series, "hour": hour, "horizon_hours": horizon}


def _checked(config: Config, design: Design) -> dict[str, float]:
    if not config.hub.grid.connected:
        raise InputError("hub.grid.max_mw is 0, so the hub has nothing to bid for. Drop that key.")
    for key in ("standby_share", "start_cost_per_mw"):
        if getattr(config.hub.electrolyser, key):
            raise InputError(
                f"hub.electrolyser.{key}: the bids know a minimum load, but neither standby nor "
                "the cost of a start. Set it to 0 for this study."
            )
    parts = components_of(config)
    sizes = {size.name: size for key, part in parts.items() for size in part.sizes(key)}
    sizes.pop("start_stock_kg", None)
    given = {name: value for name, value in design.items() if name != "start_stock_kg"}
    keys = f"This hub's sizes are {', '.join(sizes)}."
    if "connection_mw" in given and config.hub.grid.max_mw is not None:
        given["connection_mw"] = min(given["connection_mw"], config.hub.grid.max_mw)
    if unknown := sorted({*given} - {*sizes, "connection_mw"}):
        raise InputError(f"bids.design.{unknown[0]}: unknown size. {keys}")
    for name, size in sizes.items():
        if name not in given:
            raise InputError(f"bids.design lacks {name}; give 0 if there is none. {keys}")
        if size.integer and given[name] % 1:
            raise InputError(f"bids.design.{name} is {given[name]:g}; give a whole number.")
    if not given["electrolysers"]:
        raise InputError("The design has no electrolyser to bid for. Give one in bids.design.")
    return given


def first_state(config: Config, plant: Plant, limits: Mapping[str, float]) -> State:
    """The configured state. Raises InputError for one that this plant cannot have."""
    bids, hub, share = config.bids, config.hub, config.hub.tank.start_share
    stock = bids.stock_kg
    if stock is None:
        stock = plant.capacity_kg * (share if share and share != "chosen" else 0.5)
    if stock > plant.capacity_kg * (1 + 1e-9):
        raise InputError(
            f"bids.stock_kg is {stock:,g}, but {plant.design['tanks']:g} tank(s) hold "
            f"{plant.capacity_kg:,g} usable kg. Give the stock above hub.tank.cushion_kg."
        )
    most = hub.battery.hours * plant.design["battery_mw"] if hub.battery else 0
    if bids.battery_mwh > most + 1e-6:
        raise InputError(
            f"bids.battery_mwh is {bids.battery_mwh:g}, but the battery holds {most:g}. Correct it."
        )
    idle = {
        "matching_position_mwh": (MATCHING not in limits, "matching.period: month or year"),
        "peak_mw": ("peak_mw" not in plant.flows, "hub.grid.peak_charge_per_mw_month"),
        "due_kg": ("due_kg" not in plant.flows, "hub.hydrogen.delivery_period"),
    }
    for key, (unused, setting) in idle.items():
        if unused and getattr(bids, key):
            raise InputError(f"bids.{key} only counts with {setting}. Set that, or drop it.")
    others = [name for name in limits if name != MATCHING]
    if unknown := sorted({*bids.positions} - {*others}):
        raise InputError(
            f"bids.positions.{unknown[0]} is no limit of this hub, which has "
            f"{', '.join(others) or 'none'}. Drop it."
        )
    positions = dict.fromkeys(limits, 0.0) | bids.positions
    if MATCHING in limits:
        positions[MATCHING] = bids.matching_position_mwh
    levels = min(stock, plant.capacity_kg), min(bids.battery_mwh, most)
    return State(*levels, bids.due_kg, bids.peak_mw, positions)

"""One scenario's model. The same limits hold on the hourly plan and on each slot's operation.

Regulation is the operation less the plan: one signed number, as up and down are priced alike.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from h2hub.config.solver import Solver
from h2hub.optimize.backend import add_distance, box_of
from h2hub.optimize.mixed import MixedProgram
from h2hub.optimize.robust import add_protection
from h2hub.studies.markets.case import Case
from h2hub.studies.markets.plant import CARRIERS, DUMPED, GAS, LOADS, MWH, POWER, SLACKS, Plant

# Per MWh of regulation. It decides between purchases that cost the same.
_BALANCING = 0.01


def build_model(case: Case, budget_hours: float, scenario: int) -> Any:
    """`budget_hours` is that of an adversary who sees this scenario alone."""
    plant, per_hour = case.plant, case.per_hour
    hours, slots = range(len(case.hours)), range(len(case.hours) * per_hour)
    model = pyo.ConcreteModel()
    on = model.on = pyo.Var(list(plant.regions), hours, domain=pyo.Integers, bounds=(0, 1))
    plan, actual = model.day_ahead, model.real_time = pyo.Block(), pyo.Block()
    add_steps(plan, plant, on, 1, case.forecast)
    add_steps(actual, plant, on, per_hour, case.demand[scenario])

    regulation = [actual.flow[POWER, k] - plan.flow[POWER, k // per_hour] for k in slots]
    most = case.hub.connection.max_regulation_mw
    model.regulation_limit = pyo.Constraint(
        [] if most is None else slots, rule=lambda _, k: (-(most or 0), regulation[k], most)
    )
    fee, balancing = case.hub.connection.imbalance_cost_per_mwh, case.hub.regulation.balanced
    charged = regulation if fee or balancing else []
    imbalance = add_distance(model, charged, [0] * len(slots), [1 / per_hour] * len(slots))
    model.store_returns = pyo.Constraint(
        list(plant.stores),
        hours[:-1] if case.hub.stores_return == "each_hour" else [],
        rule=lambda _, name, t: actual.level[name, (t + 1) * per_hour - 1] == plan.level[name, t],
    )
    # An hour pays for its actual slack. A plan could trade on slack that never occurs, so what it
    # has beyond that and its allowance is charged too. For load, that only steers the solve.
    slacks, allowance = range(len(SLACKS)), allowance_of(case).tolist()
    model.further_slack = pyo.Var(slacks, hours, bounds=lambda _, s, t: (-allowance[s][t], None))
    paid = {at: plan.slack[at] + further for at, further in model.further_slack.items()}

    def slack_is_paid(_: Any, s: int, t: int) -> Any:
        own = slots[t * per_hour : (t + 1) * per_hour]
        return sum(actual.slack[s, k] for k in own) <= per_hour * paid[s, t]

    model.slack_is_paid = pyo.Constraint(slacks, hours, rule=slack_is_paid)

    needed = partial(_needed_for_heat, case, case.demand[scenario, LOADS.index("heat")])
    model.needed_for_heat = pyo.Constraint(list(plant.regions), hours, rule=needed)

    model.swings = [x * regulation[k] for k, x in enumerate(case.swing_per_mw.tolist())]
    model.prices = pyo.Block()
    amounts = [sum(paid[s, t] for t in hours) for s in slacks]
    unreal = [amounts[s] - sum(actual.slack[s, :]) / per_hour for s in range(len(LOADS))]
    charges = _burning(case, plan, case.day_ahead_price) + _BALANCING * balancing * imbalance
    charges += _burning(case, actual, case.regulation_price) / per_hour
    model.steering = pyo.Expression(expr=charges + _priced(case.penalties[: len(LOADS)], unreal))
    model.cost = pyo.Expression(
        expr=_priced(case.day_ahead_price, [plan.flow[POWER, t] for t in hours])
        + _priced(case.regulation_price / per_hour, regulation)
        + _priced(case.by_slot(case.gas_price) / per_hour, [actual.flow[GAS, k] for k in slots])
        + _priced(case.penalties, amounts)
        + fee * imbalance
        + charges
        + add_protection(model.prices, model.swings, budget_hours * per_hour)
    )

    model.trial_bounds = _trial_bounds(case, model)
    # The plan's levels and slacks follow from these.
    model.design = dict(enumerate([*plan.flow.values(), *on.values()]))
    price = max(float(np.abs(case.day_ahead_price).mean()), 1.0)
    mw = [MWH[flow.unit] for flow in plant.flows]
    sizes = np.repeat(mw + [1.0] * len(plant.regions), len(hours))
    model.design_cost = dict(enumerate(price * sizes**2))
    return model


def allowance_of(case: Case) -> np.ndarray:
    """Slack x hour: the case's own, or what the best plan for the forecast leaves unserved."""
    if case.allowance is not None:
        return case.allowance
    hours, model = range(len(case.hours)), pyo.ConcreteModel()
    on = model.on = pyo.Var(list(case.plant.regions), hours, domain=pyo.Integers, bounds=(0, 1))
    add_steps(model, case.plant, on, 1, case.forecast)
    model.objective = pyo.Objective(
        expr=_priced(case.day_ahead_price, list(model.flow[POWER, :]))
        + _priced(case.gas_price, list(model.flow[GAS, :]))
        + _priced(case.penalties, [sum(model.slack[s, :]) for s in range(len(SLACKS))])
        + _burning(case, model, case.day_ahead_price)
    )
    chosen = [*model.slack.values(), *on.values()]
    slack = MixedProgram(model, chosen, Solver()).run(box_of(chosen)).design[: len(model.slack)]
    allowance = slack.reshape(len(SLACKS), -1).round(9).clip(0)
    allowance[DUMPED] = 0
    return allowance


def _burning(case: Case, block: Any, price: np.ndarray) -> Any:
    charges, flows = case.burning_charges(price), case.plant.flows
    charged = np.argwhere(charges).tolist()
    return sum(charges[f, k].item() * (block.flow[f, k] - flows[f].low) for f, k in charged)


def add_shared_adversary(
    budget_slots: float, block: Any, weighted: Sequence[tuple[float, Any]]
) -> Any:
    """Prices move against the expected regulation."""
    slots = range(len(weighted[0][1].swings))
    expected = [sum(p * model.swings[k] for p, model in weighted) for k in slots]
    return add_protection(block, expected, budget_slots)


def _needed_for_heat(case: Case, load: np.ndarray, model: Any, name: str, t: int) -> Any:
    """With a unit off, the hour's peak is short by what the others cannot give.

    The balance says so already, but not of a unit that the LP relaxation has partly on.
    """
    others = sum(x.most("heat") for x in case.plant.flows if x.switch != name)
    peak = max(range(t * case.per_hour, (t + 1) * case.per_hour), key=load.__getitem__)
    if (short := float(load[peak]) - others) <= 0:
        return pyo.Constraint.Skip
    unserved = model.real_time.slack[SLACKS.index(("heat", "unserved")), peak]
    return unserved >= short * (1 - model.on[name, t])


def _trial_bounds(case: Case, model: Any) -> list[tuple[Any, tuple[float, float]]]:
    """The dearest slacks are seldom used, and a store that returns to its plan each hour seldom
    meets a limit in between."""
    dear = case.penalties >= case.hub.penalties.unserved_per_mwh
    paid = [*model.further_slack.items(), *model.day_ahead.slack.items()]
    bounds = [(var, (0.0, 0.0)) for (s, _), var in paid if dear[s]]
    if case.hub.stores_return == "each_hour":
        last = len(case.regulation_price) - 1
        levels = model.real_time.level.items()
        bounds += [(var, (-np.inf, np.inf)) for (_, k), var in levels if k < last]
    return bounds


def _priced(prices: np.ndarray, amounts: Sequence[Any]) -> Any:
    return sum(price * amount for price, amount in zip(prices.tolist(), amounts, strict=True))


def add_steps(block: Any, plant: Plant, on: Any, per_hour: int, loads: np.ndarray) -> None:
    """The hub over steps of 1 / `per_hour` hours."""
    steps, flows = range(loads.shape[1]), plant.flows
    load = dict(zip(LOADS, loads.tolist(), strict=True))

    def flow_limits(_: Any, f: int, k: int) -> tuple[float, float]:
        return flows[f].low, flows[f].high

    def level_limits(_: Any, name: str, k: int) -> tuple[float, float]:
        store = plant.stores[name]
        return (store.initial, store.initial) if k == steps[-1] else (store.low, store.high)

    def slack_limits(_: Any, s: int, k: int) -> tuple[float, float | None]:
        carrier, kind = SLACKS[s]
        return 0, max(load[carrier][k], 0) if kind == "unserved" else None

    flow = block.flow = pyo.Var(range(len(flows)), steps, bounds=flow_limits)
    level = block.level = pyo.Var(list(plant.stores), steps, bounds=level_limits)
    slack = block.slack = pyo.Var(range(len(SLACKS)), steps, bounds=slack_limits)

    def balance(_: Any, carrier: str, k: int) -> Any:
        given = sum(g * flow[f, k] for f, x in enumerate(flows) if (g := x.gives.get(carrier)))
        given -= slack[SLACKS.index((carrier, "dumped")), k]
        if carrier not in load:
            return given == 0
        return given + slack[SLACKS.index((carrier, "unserved")), k] == load[carrier][k]

    def stock(_: Any, name: str, k: int) -> Any:
        before = level[name, k - 1] if k else plant.stores[name].initial
        fills = ((f, x.fills[name]) for f, x in enumerate(flows) if name in x.fills)
        filled = (share / per_hour * flow[f, k] for f, share in fills)
        return level[name, k] - sum(filled) == before

    def region(_: Any, name: str, edge: int, k: int) -> Any:
        weights, limit = plant.regions[name][edge]
        return sum(w * flow[f, k] for f, w in weights.items()) <= limit * on[name, k // per_hour]

    def ramp(_: Any, f: int, k: int, up: int) -> Any:
        low, high = (k - 1, k) if up else (k, k - 1)
        most = (flows[f].ramp_per_hour or 0) / per_hour
        if most >= flows[f].high - flows[f].low:
            return pyo.Constraint.Skip
        if flows[f].switch and k % per_hour == 0:  # A start or a stop is not a ramp.
            most += (flows[f].high - most) * (1 - on[flows[f].switch, low // per_hour])
        return flow[f, high] - flow[f, low] <= most

    edges = [(name, edge) for name, all in plant.regions.items() for edge in range(len(all))]
    ramped = [f for f, x in enumerate(flows) if x.ramp_per_hour]
    block.balance = pyo.Constraint(list(CARRIERS), steps, rule=balance)
    block.stock = pyo.Constraint(list(plant.stores), steps, rule=stock)
    block.region = pyo.Constraint([(*edge, k) for edge in edges for k in steps], rule=region)
    block.ramp = pyo.Constraint(ramped, steps[1:], (1, 0), rule=ramp)

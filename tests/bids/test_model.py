"""The day's programs, by hand and against a second formulation."""

import numpy as np
import pandas as pd
import pytest
from bids.desks import PLANT, assert_enterable
from scipy.optimize import linprog

from h2hub.config.load import load_config
from h2hub.studies.bids.model import Model
from h2hub.studies.bids.plant import Clock, Plant, State, Window

# A kg that is left is worth 3, so a MWh is worth 60.
VALUE = np.array([3.0])


def model_of(hub=None, **bids):
    config = load_config(PLANT, {"hub": hub or {}, "bids": bids})
    return Model(Plant(config, config.bids.design), config.bids, config.solver)


def window(prices, per_hour=1):
    count = len(prices)
    starts = pd.date_range("2024-01-10", periods=count, freq=f"{60 // per_hour}min", tz="UTC")
    none = ("demand_response", "gas_price_per_mmbtu", "gas_demand_mmbtu", "grid_co2_kg_per_mwh")
    series = dict.fromkeys(none, np.zeros(count)) | {
        "price_per_mwh": np.array(prices, float),
        "hydrogen_demand_kg": np.full(count, 20.0),
        "hour": 216 + np.arange(count) // per_hour,
    }
    return Window(series, Clock.of(starts, per_hour))


def mw_at(bid, *prices):
    return [bid.curves.cleared(np.array([float(price)]))[0] for price in prices]


EIGHT = [10, 20, 30, 40, 80, 90, 100, 110]


@pytest.mark.parametrize("per_hour", [1, 4])
def test_the_plant_runs_below_the_value_of_stock(per_hour):
    model = model_of(market={"step_minutes": 60 // per_hour})
    bid = model.bid(State(100), [window([x], per_hour) for x in EIGHT], 1, VALUE)
    assert mw_at(bid, -500, 60, 60.01, 4000) == [3, 3, 0, 0] and bid.run_below == [60]
    assert bid.costs * per_hour == pytest.approx([30, 60, 90, 120, 0, 0, 0, 0])
    assert (bid.stock_kg - 100) * per_hour == pytest.approx([40] * 4 + [-20] * 4)


def test_with_empty_tanks_demand_is_bid_for_until_buying_hydrogen_is_cheaper():
    bid = model_of().bid(State(0), [window([x]) for x in EIGHT], 1, VALUE)
    assert mw_at(bid, 60, 61, 499, 501) == [3, 1, 1, 0]


def test_no_hour_bids_its_full_load_far_above_the_scenarios():
    # The stock lasts four of today's eight hours, and power costs 50 after them.
    scenarios = [window([10 + x + hour for hour in range(8)] + [50] * 4) for x in range(8)]
    bid = model_of().bid(State(80), scenarios, 8, VALUE)
    assert bid.curves.cleared(np.full(8, 400.0)).tolist() == [0.5] * 8
    assert (bid.run_below < 61).all()


def test_the_grid_charge_and_compression_move_the_bid():
    hub = {"grid": {"charge_per_mwh": 100}, "compressor": {"energy_kwh_per_kg": 5}}
    bid = model_of(hub).bid(State(0), [window([x - 100]) for x in EIGHT], 1, VALUE)
    assert mw_at(bid, -40, -39, 399, 401) == [3.2, 1, 1, 0]


@pytest.mark.parametrize(
    ("stock", "cleared", "price", "made", "bought"),
    [
        (100, 1, 31, 20, 0),  # More would cost 31 + 30, and is worth 60.
        (100, 1, 29, 60, 0),
        (100, 1, 89, 20, 0),  # To sell it back earns 89 - 30.
        (100, 1, 91, 0, 0),
        (0, 0, 469, 20, 0),  # Bought hydrogen costs 500 a MWh.
        (0, 0, 471, 0, 20),
        (400, 3, 10, 20, 0),
    ],
)
def test_imbalance_is_taken_only_where_it_pays(stock, cleared, price, made, bought):
    flows = model_of().operate(State(stock), window([price]), np.array([cleared]), VALUE)
    assert [*flows["made_kg"], *flows["bought_kg"]] == pytest.approx([made, bought])


def test_a_module_runs_at_its_least_load_or_not_at_all():
    model = model_of({"electrolyser": {"min_load": 0.8}})
    # The tank lacks 6 kg, which 0.3 MW would make.
    bid = model.bid(State(14), [window([100])], 1, VALUE)
    flows = model.operate(State(14), window([100]), bid.curves.cleared(np.array([100])), VALUE)
    assert mw_at(bid, 100) == [0.8] and flows["made_kg"] == pytest.approx([16])
    assert mw_at(model_of().bid(State(14), [window([100])], 1, VALUE), 100) == [0.3]


def test_stock_is_worth_the_power_that_it_replaces():
    assert model_of().stock_values(State(0), [window([80] * 48)]) == pytest.approx([4] * 8)
    # Ten dear hours take 200 kg. Stock beyond that replaces cheap power.
    values = model_of().stock_values(State(0), [window([200] * 10 + [40] * 38)])
    assert values == pytest.approx([10] * 4 + [2] * 4)


def least_cost(prices, steps, today, stock, weight, level, budget, fixed=None):
    """The same problem for SciPy. `steps` says in which step of its curve each price falls."""
    (count, hours), names, rows, equal = prices.shape, {}, [], []

    def x(*name):
        return names.setdefault(name, len(names))

    def vector(terms):
        found = np.zeros(len(names))
        np.add.at(found, [k for k, _ in terms], [v for _, v in terms])
        return found

    cost = [(x("var"), weight), (x("swing"), budget)]
    for s in range(count):
        own = [(x("stock", s, hours - 1), -3)]
        for t in range(hours):
            own += [(x("mw", s, t), prices[s, t]), (x("bought", s, t), 25)]
            flows = [(x("stock", s, t), 1), (x("mw", s, t), -20), (x("bought", s, t), -1)]
            before = [(x("stock", s, t - 1), -1)] if t else []
            equal.append((flows + before, stock * (t == 0) - 20))
            if t < today:
                own.append((x("off", s, t), 30))
                for sign in (1, -1):
                    off = [(x("mw", s, t), sign), (x("bid", t, steps[s, t]), -sign)]
                    rows.append([*off, (x("off", s, t), -1)])
        rows.append([*own, (x("var"), -1), (x("excess", s), -1)])
        cost += [(k, v * (1 - weight) / count) for k, v in own]
        cost.append((x("excess", s), weight / (1 - level) / count))
    for t in range(today):
        rows += [[(x("bid", t, k + 1), 1), (x("bid", t, k), -1)] for k in range(steps.max())]
        moved = [(x("mw", s, t), np.ptp(prices[:, t]) / 2 / count) for s in range(count)]
        rows.append([*moved, (x("swing"), -1), (x("beyond", t), -1)])
        cost.append((x("beyond", t), 1))
    most = {"mw": (0, 3), "stock": (0, 400), "bought": (0, 20), "var": (None, None)}
    bounds = [
        (fixed[name[1:]],) * 2 if name[0] == "bid" and fixed is not None else most.get(name[0])
        for name in names
    ]
    equalities = [vector(terms) for terms, _ in equal], [side for _, side in equal]
    bounds = [pair or (0, None) for pair in bounds]
    return linprog(vector(cost), [*map(vector, rows)], [0] * len(rows), *equalities, bounds).fun


@pytest.mark.parametrize(
    ("seed", "weight", "budget"), [(0, 0, 0), (1, 0, 0), (2, 0.6, 0), (3, 0, 2.5), (4, 0.9, 1)]
)
def test_the_curves_are_as_good_as_those_of_a_second_formulation(seed, weight, budget):
    rng = np.random.default_rng(seed)
    prices = rng.normal(60, 30, (12, 9)) + rng.normal(0, 25, (12, 1))
    risk, market = {"weight": weight, "level": 0.75}, {"lot_mw": 1e-6}
    model, stock = model_of(risk=risk, budget_hours=budget, market=market), [30, 380][seed % 2]
    curves = model.bid(State(stock), [*map(window, prices)], 6, VALUE).curves
    steps = (prices[:, :6, None] > curves.limits).sum(axis=-1)
    problem = prices, steps, 6, stock, weight, 0.75, budget
    assert least_cost(*problem, curves.mw) == pytest.approx(least_cost(*problem), abs=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_any_curve_keeps_the_markets_limits(seed):
    rng = np.random.default_rng(seed)
    market = {
        "max_points": [2, 3, 4, 7][seed % 4],
        "lot_mw": rng.choice([0.1, 0.25, 1]).item(),
        "tick_per_mwh": rng.choice([0.01, 0.1, 5]).item(),
        "price_floor_per_mwh": rng.choice([-500, 0]).item(),
        "price_cap_per_mwh": rng.choice([120, 4000]).item(),
    }
    model = model_of({"compressor": {"energy_kwh_per_kg": 2}}, market=market)
    prices = rng.normal(50, 50, (12, 6))
    curves = model.bid(State(rng.uniform(0, 400)), [*map(window, prices)], 6, VALUE).curves
    points = curves.points(model.settings.market)
    assert_enterable(points, model.settings.market)
    for product, curve in points.groupby("product"):
        for price, mw in curve[["price_per_mwh", "buy_mw"]].to_numpy():
            assert curves.cleared(np.full(6, price))[product - 1] == mw

"""The pricing study against the MILP, brute force and published values."""

import itertools
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hubs import EXACT, hours_of, scenarios_of

from h2hub.config.finance import Cost
from h2hub.config.load import load_config
from h2hub.errors import InputError
from h2hub.finance.cash_flows import equipment
from h2hub.finance.totals import gross_cost
from h2hub.hub import realgas
from h2hub.studies.pricing.dynamic import solve_dynamic
from h2hub.studies.pricing.mechanisms import operate
from h2hub.studies.pricing.model import solve_milp
from h2hub.studies.pricing.sensitivity import tornado
from h2hub.studies.pricing.station import Schedule, Station, Weights, studied_rows, weekly_demand
from h2hub.studies.pricing.summary import trade

MECHANISMS = ["cost_price", "adjusted_price", "market_price"]


def station_of(settings=None, **columns):
    config = load_config(settings or {})
    return Station(scenarios_of(**columns).values[0], config.hub, config.finance, config.pricing)


def week(seed=0, hours=168, settings=None, **columns):
    rng = np.random.default_rng(seed)
    local = hours_of("2013-01-07", "2013-02-01")[:hours]
    usual = {
        "price_per_mwh": rng.normal(25, 25, hours),
        "hydrogen_demand_kg": weekly_demand(local, load_config(settings or {}).pricing.demand),
        "demand_response": rng.random(hours) < 0.15,
    }
    return station_of(settings, **usual | columns)


@pytest.mark.parametrize(
    ("kelvin", "mpa", "z", "mol_per_l"),
    [
        (200, 1, 1.00675450, 0.59732645),
        (300, 10, 1.05985282, 3.78267048),
        (400, 50, 1.24304763, 12.09449023),
        (500, 200, 1.74461629, 27.57562673),
        (200, 200, 2.85953449, 42.06006952),
    ],
)
def test_density_at_the_test_points_of_lemmon_huber_and_leachman(kelvin, mpa, z, mol_per_l):
    assert realgas.compressibility(10 * mpa, kelvin) == pytest.approx(z, abs=1e-8)
    assert realgas.density_kg_per_m3(10 * mpa, kelvin) == pytest.approx(
        2.01588 * mol_per_l, rel=1e-7
    )


@pytest.mark.parametrize("kelvin", [223, 294, 373])
def test_pressure_inverts_density(kelvin):
    bar = np.geomspace(1, 1000, 20)
    assert realgas.pressure_bar(realgas.density_kg_per_m3(bar, kelvin), kelvin) == pytest.approx(
        bar
    )


def test_the_papers_hub():
    station = week()
    assert station.account(Schedule(station.withdrawn, np.zeros(168)))["capital"] == pytest.approx(
        302_024
    )
    assert station.pressure_bar(np.array([0, station.storage_kg])) == pytest.approx([30, 172])
    assert station["hydrogen_demand_kg"].reshape(7, 24).sum(axis=1).max() == pytest.approx(670)
    stock, energy = station.booster_curve
    assert (np.diff(np.diff(energy) / np.diff(stock)) > 0).all()
    # By hand, from 30 to 350 bar: z 1.12, 4,124 J/(kg K) x 294 K x 3.44 x 1.043 / 0.65.
    assert energy[0] * 1000 == pytest.approx(2.08, rel=0.01)


@pytest.mark.parametrize("seed", range(40))
def test_the_dynamic_program_finds_the_optimum_of_the_milp(seed):
    rng = np.random.default_rng(seed)
    hours = int(rng.choice([1, 5, 24, 48]))
    settings = {
        "pricing": {
            "tanks": int(rng.choice([1, 1, 4])),
            "electrolysers": int(rng.choice([1, 2, 2, 3])),
        },
        "hub": {"demand_response": {"min_curtailment_mw": rng.choice([0, 1, 1, 1.7, 5])}},
    }
    station = station_of(
        settings,
        price_per_mwh=np.round(rng.normal(25, 40, hours), rng.choice([-2, 2])),
        hydrogen_demand_kg=rng.uniform(0, rng.choice([30, 55, 120]), hours)
        * (rng.random(hours) < 0.9),
        demand_response=(rng.random(hours) < rng.choice([0.1, 0.4])) * rng.choice([1, 1, 0.5]),
        gas_demand_mmbtu=rng.uniform(0, 400, hours),
        gas_price_per_mmbtu=rng.uniform(2, 25, hours),
        grid_co2_kg_per_mwh=rng.uniform(0, 250, hours),
    )
    for weights in (Weights(1, 1), Weights(0, 0), Weights(0.1, 1, 1, 1.5)):
        schedule = solve_dynamic(station, weights)
        ours, truth = (
            station.account(schedule),
            station.account(solve_milp(station, weights, EXACT, 1e-4)[0]),
        )
        assert weights.of(ours) == pytest.approx(weights.of(truth), abs=0.1)
        assert weights.production or ours["production_cost"] == pytest.approx(
            truth["production_cost"], rel=1e-4
        )
        stock = np.cumsum(schedule.stored - station.withdrawn)
        assert stock.min() > -1e-6 and stock.max() < station.storage_kg + 1e-6 and stock[-1] < 1e-6
        assert (schedule.stored + schedule.blended).max() <= station.output_kg + 1e-6


@pytest.mark.parametrize("gas_price", [3, 14, 22, 40])
@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_brute_force_with_the_papers_own_equations(mechanism, gas_price):
    """Three hours, 40 kg an hour at most, and every schedule in steps of 4 kg."""
    price, demand, called = np.array([10.0, 30, 70]), np.array([8.0, 28, 24]), np.array([0, 1, 0])
    station = station_of(
        {"hub": {"electrolyser": {"energy_kwh_per_kg": 50}}},
        price_per_mwh=price,
        hydrogen_demand_kg=demand,
        demand_response=called,
        gas_price_per_mmbtu=np.full(3, gas_price),
    )
    grid = np.array(list(itertools.product(np.arange(0, 41.0, 4), repeat=5)))
    stored = np.c_[grid[:, :2], 60 - grid[:, :2].sum(axis=1)]
    made, stock = stored + grid[:, 2:], np.cumsum(stored - demand, axis=1)
    possible = ((stored >= 0) & (made <= 40) & (stock >= 0)).all(axis=1)

    def figures(stored, blended):
        made, stock = stored + blended, np.cumsum(stored - demand, axis=1)
        mwh = 0.05 * made + 0.0012521 * stored + demand * np.interp(stock, *station.booster_curve)
        cost = 326_024 + 2920 * (mwh @ (price + 8) + 0.0314 * made.sum(axis=1))
        kg, served = 2920 * blended.sum(axis=1), 2920 * 60
        levelised, gas = cost / (served + kg), 0.136 * gas_price
        paid = {
            "cost_price": levelised,
            "adjusted_price": levelised + (levelised - gas) * kg / served,
            "market_price": 8,
        }[mechanism]
        idle = 2 - 0.05 * made[:, 1]
        given = np.where(idle >= 1 - 1e-9, idle, 0)
        carbon = 0.015 * (0.136 * 54.203 / 0.805 - 0.05 * 80)
        services = 2920 * 21.5 * (given - (2 - given)) + kg * (carbon - 0.136 * 0.055)
        return paid * served + gas * kg + services - cost, cost

    cash, cost = figures(stored[possible], grid[possible, 2:])
    outcome = operate(station, mechanism, EXACT)
    (ours,), (our_cost,) = figures(outcome.schedule.stored[None], outcome.schedule.blended[None])
    assert outcome.status == "optimal" and cash.max() - 1 <= ours <= cash.max() + 300
    assert -outcome.year["cost"] == pytest.approx(ours, abs=100)
    if ours < cash.max() + 0.01:
        assert our_cost <= cost[cash > cash.max() - 0.01].min() + 0.01


def test_the_mechanisms_on_an_ordinary_fortnight():
    outcomes = [operate(week(hours=336), mechanism, EXACT) for mechanism in MECHANISMS]
    cost, adjusted, market = outcomes
    assert cost.year["blended_kg"] == pytest.approx(0, abs=1e-6)
    assert cost.price_per_kg < adjusted.price_per_kg < market.price_per_kg == pytest.approx(8)
    assert adjusted.year["capacity_factor"] > market.year["capacity_factor"]
    assert gross_cost(market.year) <= min(gross_cost(o.year) for o in outcomes) + 1
    assert all(0 < abs(o.replay_difference) < 0.001 for o in outcomes)


def test_both_methods_give_the_same_prices():
    for mechanism in MECHANISMS:
        fast, milp = (
            operate(week(hours=48, settings={"pricing": {"method": method}}), mechanism, EXACT)
            for method in ("dynamic", "milp")
        )
        assert fast.price_per_kg == pytest.approx(milp.price_per_kg, rel=1e-4)


def test_the_largest_demand_is_the_one_beyond_which_the_hub_buys():
    station = week()
    most = station.largest_demand(always_curtailing=False)
    assert station.largest_demand(always_curtailing=True) < most
    for factor, buys in ((0.9999, False), (1.001, True), (3, True)):
        larger = week(hydrogen_demand_kg=factor * most * station["hydrogen_demand_kg"])
        year = operate(larger, "cost_price", EXACT).year
        assert (year["bought_kg"] > 0) == buys
        assert year["made_kg"] - year["blended_kg"] + year["bought_kg"] == pytest.approx(
            year["demand_kg"]
        )


def test_the_tornado():
    station = week()
    table = tornado(station, EXACT).set_index("input")
    year = operate(station, "market_price", EXACT).year
    capital = table.loc["Capital cost"]
    assert capital["break_even_if_higher"] - capital["break_even"] == pytest.approx(
        0.2 * 302_024 / year["demand_kg"]
    )
    assert np.all(np.diff(np.ptp(table.to_numpy(), axis=1)) <= 0)
    hub = load_config({"hub": {"grid": {"charge_per_mwh": 6.4}}}).hub
    cheaper = operate(replace(station, hub=hub), "market_price", EXACT).year
    assert table.loc["Grid charge", "break_even_if_lower"] == pytest.approx(
        gross_cost(cheaper) / year["demand_kg"]
    )


def test_every_point_of_the_trade_raises_the_same_revenue():
    config = load_config()
    year = {"demand_kg": 1000, "net_curtailed_mwh": -5, "co2_credited_t": 40}
    owned = equipment([(1, Cost(capital_per_year=700))], config.finance)
    table = trade(owned, year, config.hub, [20])
    revenue = table.iloc[:, 1:] @ [-5, 40, 1000]
    assert len(table) == 25 and list(revenue) == pytest.approx([8000 - 107.5 + 600 + 700] * 25)


def test_the_year_that_is_studied():
    hours = hours_of("2012-01-01", "2015-01-01")
    assert str(hours[studied_rows(hours, "UTC", None)[0]].date()) == "2012-11-01"
    later = hours[9000:]
    assert list(later[studied_rows(later, "UTC", None)]) == list(
        hours_of("2014-01-01", "2015-01-01")
    )
    assert len(studied_rows(hours, "UTC", date(2012, 2, 1))) == 8760
    with pytest.raises(InputError, match=r"pricing\.first_day"):
        studied_rows(hours, "UTC", date(2014, 6, 1))

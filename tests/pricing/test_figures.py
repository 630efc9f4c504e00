"""Every figure that the pricing study writes, on years that can be worked out by hand.

Prices and demand are flat, every tenth hour is called, and the tank holds nothing, so each hour
stands alone. The booster passes 16 of the 18 kg that vehicles take in an hour; the rest is bought.
"""

import numpy as np
import numpy_financial as npf
import pandas as pd
import pytest
from hubs import hours_of
from projects import ledger

from h2hub.config.load import load_config
from h2hub.job import Job
from h2hub.output import read_csv, read_json, write_csv, write_json
from h2hub.studies.pricing import steps
from h2hub.studies.pricing.station import Station
from h2hub.studies.pricing.summary import summary
from h2hub.timeseries.stored import with_time

SETTINGS = {
    "hub": {"electrolyser": {"energy_kwh_per_kg": 50}, "demand_response": {"rate_per_mwh": 40}},
    "pricing": {
        "tank_floor_bar": 349.9999,
        "tank_full_bar": 350,
        "booster": {"flow_kg_per_hour": 16},
        "demand": {"busiest_day_kg": 432, "day_weights": [1] * 7, "hour_weights": [1] * 24},
    },
    "premium": {"target_years": [8]},
}
CAPITAL, UPKEEP = 2 * 108_000 + 30_421.5 + 25_442 + 30_160.5, 24_000
GAS_CO2_KG = 0.136 / 0.805 * 54.203
INPUTS = {
    "Electricity price": ("price", 40),
    "Vehicle demand": ("demand", 18),
    "Gas price": ("gas", 35),
    "Grid charge": ("charge", 8),
    "Electricity per kg": ("mwh", 0.05),
    "Demand-response rate": ("rate", 40),
    "Carbon price": ("carbon", 15),
    "Capital cost": ("capital", CAPITAL),
    "Upkeep": ("upkeep", UPKEEP),
    "Discount rate": ("interest", 0.08),
}


def near(expected):
    return pytest.approx(expected, rel=1e-5, abs=1e-4)


def annuity(rate, years):
    return sum((1 + rate) ** -year for year in range(1, years + 1))


def by_hand(**changes):
    """The 2 MW run flat out and blend what is left; in 876 called hours they only serve."""
    x = pd.Series(dict(INPUTS.values()) | changes)
    served = min(x.demand, 16)
    blended = 7884 * (2 / x.mwh - served)
    made, bought = 8760 * served + blended, 8760 * (x.demand - served)
    mwh = made * x.mwh + 8760 * served * 1.2521 / 1000
    capital = x.capital * annuity(0.08, 20) / annuity(x.interest, 20)
    production = capital + x.upkeep + mwh * (x.price + x.charge) + made * 0.0314
    net_mwh, offset = 876 * (2 - 2 * served * x.mwh), blended * (GAS_CO2_KG - 80 * x.mwh) / 1000
    gas, demand = blended * 0.136 * x.gas, 8760 * x.demand
    gross = production + 6.94 * bought + blended * 0.136 * 0.055
    gross -= gas + x.rate * net_mwh + x.carbon * offset
    prices = {
        "market_price": 8,
        "adjusted_price": (production - gas + 6.94 * bought) / demand,
        "cost_price": (production * 8760 * served / made + 6.94 * bought) / demand,
    }
    figures = {"made": made, "blended": blended, "bought": bought, "demand": demand}
    figures |= {"production": production, "gross": gross, "net_mwh": net_mwh, "offset": offset}
    return pd.Series(figures | prices)


def shortfall(year, mechanism):
    """Of the yearly revenue that repays the outlay in 8 years."""
    revenue = year[mechanism] * year.demand - year.gross + CAPITAL
    return CAPITAL * annuity(0.08, 20) / annuity(0.08, 8) - revenue


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, hours = tmp_path_factory.mktemp("pricing"), hours_of("2013-01-01", "2015-01-01")
    series = {
        "price_per_mwh": np.where(hours.year == 2013, 30, 40),
        "demand_response": (np.arange(len(hours)) % 10 == 0).astype(int),
        "gas_demand_mmbtu": 1000,
        "gas_price_per_mmbtu": 35,
        "grid_co2_kg_per_mwh": 80,
    }
    for name, values in series.items():
        write_csv(folder / name, with_time(pd.DataFrame({name: values}, hours)))
    write_json(folder / "prices_notes", {"time_zone": "UTC"})
    names = "prices_notes hourly operation tornado years premium by_year trade cash_flows summary"
    files = {name: folder / name for name in names.split()}
    prices, *others = (folder / name for name in series)
    job = Job(load_config(SETTINGS), files | {"prices": prices, "series": others}, files)
    for step in (steps.operate, steps.sensitivity, summary):
        step(job)
    return files


@pytest.mark.parametrize("mechanism", ["cost_price", "adjusted_price", "market_price"])
def test_each_mechanisms_figures(files, mechanism):
    found, year = read_json(files["summary"])["mechanisms"][mechanism], by_hand()
    revenue = year[mechanism] * year.demand - year.gross + CAPITAL
    expected = {
        "hydrogen_price_per_kg": year[mechanism],
        "capacity_factor": 0.9 + 0.1 * 0.4,
        "blended_kg": 7884 * 24,
        "bought_kg": 8760 * 2,
        "co2_offset_t": year.offset,
        # Petrol, less the grid's CO2 for what is served and the reformer's for what is bought.
        "vehicles_co2_avoided_t": 8.76 * (18 * 19 - 16 * 4 - 2 * 9),
        "levelised_cost_per_kg": year.production / year.made,
        "break_even_price_per_kg": year.gross / year.demand,
        "net_revenue_per_year": revenue,
        "outlay": CAPITAL * annuity(0.08, 20),
        "npv": (revenue - CAPITAL) * annuity(0.08, 20),
        "exact_replay_difference": 0,
    }
    assert {key: found[key] for key in expected} == near(expected)
    assert revenue * annuity(found["irr"], 20) == near(found["outlay"])
    table = read_csv(files["premium"]).set_index(["mechanism", "capital_basis"])
    row = table.loc[mechanism, "present_value"]
    assert row["shortfall_per_year"] == near(shortfall(year, mechanism))
    sales = year[mechanism] * year.demand + 40 * year.net_mwh + 15 * year.offset
    rise = 1 + shortfall(year, mechanism) / sales
    prices = ["hydrogen_price_per_kg", "demand_response_rate_per_mwh", "carbon_price_per_t"]
    assert list(row[prices]) == near([rise * year[mechanism], rise * 40, rise * 15])


def test_the_summary(files):
    found, year = read_json(files["summary"]), by_hand()
    assert (found["first_day"], found["last_day"]) == ("2014-01-01", "2014-12-31")
    assert (found["called_hours"], found["busiest_day_kg"]) == near((876, 432))
    assert found["largest_daily_demand_kg"] == near(16 * 24)
    assert list(found["base_prices"].values()) == near([year.adjusted_price, 40, 15])
    assert found["premium"][0]["shortfall_per_year"] == near(shortfall(year, "adjusted_price"))
    assert "buys 17,520 kg a year (11.11%)" in found["warnings"][0]


def test_the_largest_demand_of_a_hub_that_always_curtails():
    config, series = load_config(SETTINGS), np.c_[[40, 5, 1, 0, 4, 80]].repeat(24, axis=1)
    booster = config.pricing.booster.model_copy(update={"flow_kg_per_hour": 87})
    settings = config.pricing.model_copy(update={"booster": booster})
    station = Station(series, config.hub, config.finance, settings)
    found = [station.largest_demand(always_curtailing=always) for always in (False, True)]
    assert found == near([40 / 5, 20 / 5])


def test_a_called_and_an_ordinary_hour(files):
    hours = read_csv(files["hourly"]).query("mechanism == 'market_price'").iloc[10:12]
    kmol_of_gas = (1000 - 24 * 0.136) / 0.805
    expected = {
        "demand_response": [1, 0],
        "energy_mwh": [0.8, 2],
        "made_kg": [16, 40],
        "blended_kg": [0, 24],
        "bought_kg": [2, 2],
        "stored_kg": [16, 16],
        "withdrawn_kg": [16, 16],
        "compression_mwh": [16 * 1.2521 / 1000] * 2,
        "curtailed_mw": [1.2, 0],
        "co2_offset_kg": [0, 24 * (GAS_CO2_KG - 4)],
        "pressure_bar": [350, 350],
        "pipeline_mole_fraction": [0, 12 / (12 + kmol_of_gas)],
    }
    for column, values in expected.items():
        assert list(hours[column]) == near(values), column


def test_each_years_premium(files):
    table = read_csv(files["by_year"]).query("capital_basis == 'present_value'")
    years = [by_hand(price=30), by_hand(price=40)]
    assert list(table["year"]) == [2013, 2014]
    assert list(table["base_price_per_kg"]) == near([year.adjusted_price for year in years])
    assert list(table["shortfall_per_year"]) == near(
        [shortfall(year, "adjusted_price") for year in years]
    )


def test_every_bar_of_the_tornado(files):
    table = read_csv(files["tornado"]).set_index("input")
    assert set(table.index) == set(INPUTS)
    for name, (key, value) in INPUTS.items():
        years = [by_hand(**{key: factor * value}) for factor in (0.8, 1, 1.2)]
        assert list(table.loc[name]) == near([year.gross / year.demand for year in years]), name


def test_every_point_of_the_trade_repays_in_eight_years(files):
    table, year = read_csv(files["trade"]), by_hand()
    rate, carbon = table["demand_response_rate_per_mwh"], table["carbon_price_per_t"]
    assert set(rate) == {0, 40, 80, 160, 320} and set(carbon) == {0, 15, 30, 60, 120}
    gain = (rate - 40) * year.net_mwh + (carbon - 15) * year.offset
    needed = year.adjusted_price + (shortfall(year, "adjusted_price") - gain) / year.demand
    assert list(table["hydrogen_price_per_kg"]) == near(list(needed))


def test_premium_prices_pay_back_after_tax_inflation_and_a_grant(files, tmp_path):
    finance = {"tax_rate": 0.3, "inflation": 0.03, "depreciation_years": 4, "grant_share": 0.2}
    outputs = {name: tmp_path / name for name in files}
    summary(Job(load_config(SETTINGS | {"finance": finance}), files, outputs))
    (target,), year = (
        read_json(outputs["summary"])["mechanisms"]["market_price"]["premium"],
        by_hand(),
    )
    net = target["hydrogen_price_per_kg"] * year.demand - year.gross + CAPITAL
    net += (target["demand_response_rate_per_mwh"] - 40) * year.net_mwh
    net += (target["carbon_price_per_t"] - 15) * year.offset
    paid, earned = np.r_[0.8 * CAPITAL * annuity(0.08, 20), [0] * 8], net * 1.03 ** np.arange(9)
    earned[0] = 0
    cash = earned - paid - ledger(paid, earned, 0.3, [0.25] * 4)
    assert npf.npv(1.08 * 1.03 - 1, cash) == pytest.approx(0, abs=1e-4 * paid[0])

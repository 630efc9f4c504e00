"""Scenario generators for the benchmarks, built from the library without the workflow."""

from h2hub.runner.plan import Plan
from h2hub.scenarios import refuelling
from h2hub.scenarios.generate import Generator, History, level_factor, sample_history
from h2hub.timeseries import prepare
from h2hub.timeseries.ontario import IESO_CLOCK
from h2hub.timeseries.profiles import prepare_profile
from h2hub.timeseries.years import whole_years


def history(config):
    if config.prices.source == "sample":
        sample = sample_history(*config.prices.first_and_last_year)
        prices, raw = prepare.Prepared(sample["price_per_mwh"], IESO_CLOCK), {}
        rise = prepare.hourly_rise(sample["demand_mw"])
        called = prepare.neediest_hours(rise, config.demand_response_hours.per_year, IESO_CLOCK)
    else:
        raw = {key: [r.path for r in remotes] for key, remotes in Plan(config).remotes.items()}
        prices, _ = prepare.prepare_prices(config.prices, config.currency, raw.get("prices"))
        hours, grid = config.demand_response_hours, config.grid_demand
        called = prepare.prepare_demand_response(prices, hours, grid, raw.get("grid_demand")).values
    gas = prepare.prepare_gas_prices(
        prices, config.gas_prices, config.currency, raw.get("gas_prices")
    )
    series = {
        "price_per_mwh": prices.values,
        "demand_response": called,
        "gas_price_per_mmbtu": gas.values,
        "gas_demand_mmbtu": prepare.prepare_gas_demand(prices, config.gas_demand).values,
        "grid_co2_kg_per_mwh": prepare.prepare_grid_co2(prices, config.grid_co2).values,
    }
    for name, source in config.renewables.items():
        sample = config.prices.source == "sample"
        found = prepare_profile(prices, name, source.profile, sample, source.technology)
        series[f"{name}_per_mw"] = found.values
    if config.offtake.kg_per_day is not None:
        series["hydrogen_demand_kg"] = prepare.prepare_offtake(prices, config.offtake).values
    years = whole_years(prices.values.index, prices.time_zone, "prices")
    return History(years, {name: values.to_numpy() for name, values in series.items()})


def generator(config):
    past = history(config)
    fills = refuelling.from_settings(config.refuelling)
    spread, factor = (
        config.refuelling.fleet_spread,
        level_factor(past.mean_prices, config.scenarios),
    )
    unfitted = Generator(
        past, None, fills, config.scenarios, spread, config.seed, config.fit, factor
    )
    return unfitted.refitted(list(range(len(past.years))))

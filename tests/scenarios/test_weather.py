"""Years of wind, sun and price together: their statistics, the generator, and the sample."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hubs import history_of, hours_of

from h2hub.config.load import load_config
from h2hub.config.scenarios import Fit, Refuelling, Scenarios
from h2hub.scenarios import refuelling, weather
from h2hub.scenarios.generate import PRICE, Generator, level_factor, sample_history
from h2hub.scenarios.reduce import fast_forward
from h2hub.scenarios.set import COLUMNS, equally_likely
from h2hub.timeseries.ontario import IESO_CLOCK
from h2hub.timeseries.profiles import on_hours
from h2hub.timeseries.sample_profiles import sample_profile

SOURCES = ("wind", "solar")
MIX = {"wind_mw": 1, "solar_mw": 1}


def generator_of(prices, zone, output):
    series = {f"{name}_per_mw": np.asarray(output[name]) for name in SOURCES}
    history = history_of(prices, zone, hydrogen_demand_kg=np.ones(len(prices)), **series)
    settings = Scenarios(generator="conditional", count=24)
    return Generator(history, None, refuelling.from_settings(Refuelling()), settings, 0, 1)


@pytest.fixture(scope="module")
def base():
    """A market of its own kind: a merit order, negative in a glut, with a blackout in a calm."""
    rng, hours = np.random.default_rng(0), hours_of("2013-01-01", "2017-01-01")
    year, season = hours.year - 2013, np.cos(hours.day_of_year * 2 * np.pi / 365)
    air, sky = (pd.Series(rng.normal(0, 10, len(hours))).ewm(alpha=0.02).mean() for _ in "ab")
    wind = 0.9 / (1 + np.exp(1 - 0.5 * season - 1.3 * air.to_numpy()))
    sun = np.maximum(np.cos((hours.hour - 12) * np.pi / 12) - 0.2 * season - 0.2, 0)
    solar = sun * np.take([0.9, 0.8, 0.7, 0.6], year) / (1 + np.exp(air - sky - 1).to_numpy() / 2)
    load = 1 - 1.1 * wind - 0.7 * solar - 0.15 * (hours.day_of_week > 4)
    price = np.take([50, 90, 60, 40], year) * np.sinh(load) + rng.normal(0, 4, len(hours))
    blackout = (year == 1) & (hours.day_of_year // 4 == 11)
    output = {"wind": np.where(blackout, 0.02, wind), "solar": solar}
    return generator_of(pd.Series(np.where(blackout, 2000, price), hours), "UTC", output)


def assert_like(real, generated):
    real, generated = (weather.output_statistics(x, real, MIX) for x in (real, generated))
    margins = {"capacity_factor": 0.01, "capture_rate": 0.03, "correlation": 0.05}
    margins |= {"correlation_with_price": 0.05, "solar_capacity_factor_sd": 0.008}
    # A few real years may be alike by chance, so generated ones may differ more.
    assert generated["wind_capacity_factor_sd"] > 0.75 * real.pop("wind_capacity_factor_sd")
    for key, value in real.items():
        margin = next((m for end, m in margins.items() if key.endswith(end)), 0.1 * value)
        assert "30_days" in key or generated[key] == pytest.approx(value, abs=margin), key


def test_generated_years_behave_like_the_history(base):
    many = base.settings.model_copy(update={"count": 120})
    real, made = base.historical_years(), replace(base, settings=many).planning_years()
    assert real.columns == made.columns == (*COLUMNS, "wind_per_mw", "solar_per_mw")
    assert real["wind_per_mw"][1] == pytest.approx(base.history.series["wind_per_mw"][8760:17520])
    assert_like(real, made)
    for column in (PRICE, "wind_per_mw", "solar_per_mw"):
        assert real[column].min() <= made[column].min() <= made[column].max() <= real[column].max()
    assert not made["solar_per_mw"][:, ::24].any()
    assert np.mean(made[PRICE] < 0) == pytest.approx(np.mean(real[PRICE] < 0), rel=0.15)
    assert made[PRICE].mean() == pytest.approx(real[PRICE].mean(), rel=0.03)
    assert made[PRICE].mean(axis=1).std() == pytest.approx(real[PRICE].mean(axis=1).std(), rel=0.15)
    for column in ("wind_per_mw", "solar_per_mw"):
        seasons = [x[column].reshape(len(x), 4, -1).mean(axis=(0, 2)) for x in (made, real)]
        assert seasons[0] == pytest.approx(seasons[1], abs=0.03)
    for column in (PRICE, "wind_per_mw", "solar_per_mw"):
        days = [x[column].reshape(-1, 24).mean(axis=0) / x[column].mean() for x in (made, real)]
        assert days[0] == pytest.approx(days[1], abs=0.05)


def test_years_are_new_and_a_blackout_keeps_its_calm(base):
    real, made = base.historical_years(), base.planning_years()
    alike = np.corrcoef(made["wind_per_mw"], real["wind_per_mw"])[: len(made), len(made) :]
    assert alike.max() < 0.6
    spikes = made[PRICE] == 2000
    assert spikes.any(axis=1).mean() == 0.25 and set(made["wind_per_mw"][spikes]) == {0.02}
    assert (base.fresh_years(0, 3).values[2] == base.fresh_years(2, 1).values[0]).all()


def test_the_future_has_the_level_and_the_spread_that_are_asked_for(base):
    settings = base.settings.model_copy(update={"price_level_per_mwh": 100, "count": 40})
    factor = level_factor(base.history.by_clock[PRICE], settings)
    assert replace(base, price_factor=factor).historical_years()[PRICE].mean() == pytest.approx(100)
    settings = settings.model_copy(update={"price_spread_per_mwh": 10})
    made = replace(base, settings=settings, price_factor=factor).planning_years()
    means = made[PRICE].mean(axis=1)
    assert (means.mean(), means.std()) == pytest.approx((100, 10), abs=1.5)
    assert_like(base.historical_years(), made)
    bounded = replace(base, fit=Fit(price_floor_per_mwh=0, price_cap_per_mwh=70)).fresh_years(0, 2)
    assert (bounded[PRICE].min(), bounded[PRICE].max()) == (0, 70)


def test_a_refitted_generator_knows_only_its_years(base):
    made = base.refitted([0, 2]).planning_years()
    assert made[PRICE].max() < 200
    assert made["solar_per_mw"].mean() > 1.03 * base.historical_years()["solar_per_mw"].mean()


def test_a_constant_price_and_a_dead_source_stay_so():
    hours = hours_of("2013-01-01", "2014-01-01")
    output = {"wind": np.zeros(8760), "solar": np.ones(8760)}
    made = generator_of(pd.Series(-5.0, hours), "UTC", output).fresh_years(0, 1)
    assert [set(made[x][0]) for x in (PRICE, "wind_per_mw", "solar_per_mw")] == [{-5}, {0}, {1}]


def test_renewables_change_only_an_unset_generator():
    plant = {"renewables": {"wind": {"max_mw": 1, "price_per_mwh": 1}}}
    layers = [{}], [plant], [plant, {"scenarios": {"generator": "persistent"}}]
    found = [load_config(*one).scenarios.generator for one in layers]
    assert found == ["persistent", "conditional", "persistent"]


@pytest.mark.parametrize(
    ("file", "zone"), [("de-lu_2019-2025", "Europe/Berlin"), ("ercot_2021-2022", "America/Chicago")]
)
def test_real_markets(shared, file, zone):
    table = pd.read_csv(shared / f"data/renewables/{file}.csv", index_col=0, parse_dates=True)
    base = generator_of(table[PRICE], zone, table)
    made = replace(base, settings=Scenarios(generator="conditional", count=42)).planning_years()
    assert_like(base.historical_years(), made)


def test_statistics_by_hand():
    """Two years of two days. Wind blows on one of them, and the sun on the other in the first."""
    values = np.zeros((2, len(COLUMNS) + 2, 48))
    values[:, 0] = np.repeat([[10, 30], [20, 60]], 24, axis=1)
    values[:, -2] = np.repeat([[0.8, 0], [0.4, 0]], 24, axis=1)
    values[:, -1] = np.repeat([[0, 0.2], [0.1, 0.1]], 24, axis=1)
    years = equally_likely(["a", "b"], values, (*COLUMNS, "wind_per_mw", "sun_per_mw"))
    found = weather.output_statistics(years, years, {"wind_mw": 10, "sun_mw": 20})
    expected = {
        "wind_capacity_factor": 0.3,
        "wind_capacity_factor_sd": 0.1,
        "wind_capture_rate": 0.5,
        "sun_capture_rate": 1.25,
        "wind_correlation_with_price": -1,
        "wind_and_sun_correlation": -0.5,
        "wind_deficit_1_days_mwh_per_mw": 24 * 0.3,
        "deficit_1_days_mwh": 24 * (5 - (4 + 2) / 2),
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-6)
    curve = weather.duration_curves({"history": years}).set_index("share_of_hours")
    assert list(curve["wind_per_mw"].iloc[[0, 30, -1]]) == [0.8, 0.4, 0]
    assert list(weather.deepest_deficits(np.r_[[2] * 9, [0] * 30, [2] * 9][None], 1, 1)) == [24]


def test_a_crisis_and_a_drift_are_pointed_out(base):
    past, years = base.history.by_clock, base.history.years.first_years
    (crisis,) = weather.crises(past[PRICE], years, Scenarios())
    (levelled,) = weather.crises(past[PRICE], years, Scenarios(price_spread_per_mwh=5))
    assert "price_spread_per_mwh" in crisis and "price_spread_per_mwh" not in levelled
    assert "in 2014 (February" in crisis and "skip_years: [2014]" in crisis
    assert not list(weather.crises(past[PRICE][[0, 2]], [2013, 2015], Scenarios()))
    falling = np.array([0.2, 0.18, 0.16, 0.14])[:, None] * np.ones(8760)
    (drift,) = weather.drifts("pv", falling, past[PRICE], years)
    assert "capacity factor of pv drifts from 0.200 in 2013 to 0.140 in 2016" in drift
    assert not list(weather.drifts("pv", falling[[1, 3, 0, 2]], past[PRICE], years))


def test_one_year_of_weather_is_pointed_out(base):
    """In a market with summer time and a leap year, the copies of a year are not quite equal."""
    hours, zone = hours_of("2019-01-01", "2022-01-01", "Europe/Berlin"), "Europe/Berlin"
    own = pd.Series(base.history.series["wind_per_mw"][:8760], hours_of("2013", "2014"))
    copied = on_hours(own, hours, "UTC+01:00", "p")[0]
    (note,) = weather.repeats("wind", history_of(copied, zone).by_clock[PRICE])
    assert "only one year of weather" in note
    assert not list(weather.repeats("solar", base.history.by_clock["solar_per_mw"][:2]))


def test_needed_scenarios_take_at_most_half_of_the_places():
    points = np.array([0, 1, 2, 3, 4, 50, 51.0])
    distance, even = np.abs(points[:, None] - points), np.full(7, 1 / 7)
    kept = [list(fast_forward(distance, even, keep, [0, 4]).kept) for keep in (1, 3, 4)]
    assert kept == [[3], [3, 0, 5], [3, 0, 4, 5]]


def test_the_sample_has_weather_that_goes_with_its_prices():
    prices = sample_history(2004, 2006)[PRICE]
    wind, sea, sun = (sample_profile(x, prices, IESO_CLOCK) for x in ("wind", "offshore", "solar"))
    assert [x.mean() for x in (wind, sea, sun)] == pytest.approx([0.21, 0.35, 0.09], rel=0.15)
    assert wind.corr(prices) < -0.1 and wind.corr(sea) > 0.6 and wind.autocorr(24) > 0.3
    assert not sun[sun.index.tz_convert(IESO_CLOCK).hour == 0].any()
    assert sample_profile("wind", prices[-8760:], IESO_CLOCK).equals(wind[-8760:])

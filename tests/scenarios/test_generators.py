import json
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from hubs import case_of, history_of, hours_of

from h2hub.config.files import SeriesFile
from h2hub.config.scenarios import Fit, Reduction, Refuelling, Scenarios
from h2hub.config.solver import Solver
from h2hub.readers.series import read_series
from h2hub.scenarios import refuelling
from h2hub.scenarios.generate import PRICE, Generator, sample_history
from h2hub.scenarios.prices import PriceModel, fit_prices
from h2hub.scenarios.statistics import correlation, price_statistics
from h2hub.studies.sizing.checks.out_of_sample import against_hindsight
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.reduction import reduced


def generator_of(history, fit=None):
    model, table = fit_prices(history.by_clock[PRICE], history.years.weekdays, fit or Fit())
    assert len(table) == 96 * 5 and table["chosen"].sum() == 96
    return Generator(history, model, refuelling.from_settings(Refuelling()), Scenarios(), 0, 1)


@pytest.fixture(scope="module")
def base():
    """On a history that is none of the generators' own: levels, weekends, a slow wave, spikes."""
    rng = np.random.default_rng(0)
    hours = hours_of("2013-01-01", "2016-01-01", "Europe/Berlin")
    local = hours.tz_convert("Europe/Berlin")
    wave = pd.Series(rng.normal(0, 60, len(hours))).ewm(alpha=0.05).mean().to_numpy()
    price = np.take([30, 55, 40], local.year - 2013) + wave + rng.normal(0, 4, len(hours))
    price += (
        25 * (local.hour == 18)
        - 12 * (local.day_of_week > 4)
        + 90 * (rng.random(len(hours)) < 0.003)
    )
    called = (price > 70).astype(float)
    return generator_of(
        history_of(pd.Series(price, hours), "Europe/Berlin", demand_response=called)
    )


def years(base, count=60, **settings):
    return replace(base, settings=Scenarios(count=count, **settings)).planning_years()


def assert_like(real, generated, yearly_spread=True):
    real, generated = price_statistics(real), price_statistics(generated)
    assert generated["mean_per_mwh"] == pytest.approx(real["mean_per_mwh"], rel=0.03)
    for lag in ("correlation_1_h", "correlation_24_h"):
        assert generated[lag] == pytest.approx(real[lag], abs=0.1)
    spread = "yearly_mean_sd_per_mwh"
    assert not yearly_spread or generated[spread] == pytest.approx(real[spread], rel=0.25)


def test_persistent_years_behave_like_the_history(base):
    prices = years(base)[PRICE]
    assert_like(base.history.by_clock[PRICE], prices)
    assert prices.reshape(-1, 24).mean(axis=0).argmax() == 18
    by_weekday = prices[:, : 364 * 24].reshape(60, 52, 7, 24).mean(axis=(1, 3))
    assert np.median(np.ptp(by_weekday, axis=1)) == pytest.approx(12, abs=4)


def test_independent_years_keep_the_distribution_and_nothing_else(base):
    real, drawn = (
        price_statistics(p)
        for p in (base.history.by_clock[PRICE], years(base, generator="independent")[PRICE])
    )
    assert drawn["quantile_0.9_per_mwh"] == pytest.approx(real["quantile_0.9_per_mwh"], rel=0.05)
    assert drawn["correlation_1_h"] < 0.1 and drawn["yearly_mean_sd_per_mwh"] < 0.5


@pytest.mark.parametrize("days", [1, 7, 91])
def test_the_bootstrap_keeps_prices_with_their_called_hours_and_season(base, days):
    dated = dict(base.history.series, grid_co2_kg_per_mwh=np.arange(3 * 8760.0) // 24 % 365)
    drawn = years(
        replace(base, history=replace(base.history, series=dated)),
        5,
        generator="bootstrap",
        block_days=days,
    )
    assert ((drawn[PRICE] > 70) == drawn["demand_response"]).all()
    assert np.isin(drawn[PRICE], base.history.series[PRICE]).all()
    moved = np.abs(drawn["grid_co2_kg_per_mwh"] - np.arange(8760) // 24)
    assert moved.max() <= 18 + days and moved.mean() > 1


@pytest.mark.parametrize("generator", ["persistent", "bootstrap", "independent"])
def test_a_shift_and_a_spread(base, generator):
    means = years(base, 100, generator=generator, price_shift_per_mwh=20, price_spread_per_mwh=3)[
        PRICE
    ].mean(axis=1)
    assert means.mean() == pytest.approx(base.history.by_clock[PRICE].mean() + 20, abs=0.3)
    assert means.std() == pytest.approx(3, rel=0.1)


def test_the_fleet_varies_by_year(base):
    fixed, varied = (
        years(replace(base, fleet_spread=s), 100)["hydrogen_demand_kg"].sum(axis=1)
        for s in (0, 0.2)
    )
    assert varied.mean() == pytest.approx(fixed.mean(), rel=0.02)
    assert varied.std() / varied.mean() == pytest.approx(0.2, rel=0.15)


def test_a_year_depends_on_the_seed_alone(base):
    few, more = years(base, 3), years(base, 8)
    assert (few.values == more.values[:3]).all()
    assert (base.fresh_years(2, 2).values == base.fresh_years(0, 4).values[2:]).all()
    others = years(replace(base, seed=2), 3), base.fresh_years(0, 3)
    assert not any(np.isin(other[PRICE][:, :50], few[PRICE]).all() for other in others)
    stored = PriceModel.from_json(
        json.loads(json.dumps(asdict(base.prices), default=np.ndarray.tolist))
    )
    assert (years(replace(base, prices=stored), 3).values == few.values).all()


def test_historical_years_are_the_real_hours(base):
    real = base.historical_years()
    assert real.names == ("2013", "2014", "2015")
    assert (real[PRICE].ravel() == base.history.series[PRICE]).all()


def test_heavy_tails_stop_at_the_market_limits():
    hours = hours_of("2013-01-01", "2014-01-01")
    prices = pd.Series(30 + 10 * np.random.default_rng(0).standard_cauchy(8760), hours).clip(
        -2000, 2000
    )
    fit = Fit(price_floor_per_mwh=-100, price_cap_per_mwh=500)
    drawn = years(generator_of(history_of(prices), fit), 5, generator="independent")[PRICE]
    assert (drawn.min(), drawn.max()) == (-100, 500)


def test_a_tariff_without_noise_comes_back_as_it_is():
    hours = hours_of("2013-01-01", "2014-01-01")
    tariff = pd.Series(np.where(hours.hour < 7, 0.0, 60.0), hours)
    assert years(generator_of(history_of(tariff)), 2)[PRICE][1] == pytest.approx(
        tariff.to_numpy(), abs=1e-3
    )


def test_correlation_against_numpy():
    prices = np.random.default_rng(0).normal(size=(1, 8760)).cumsum(axis=1) % 9
    assert correlation(prices, (24,))[0] == pytest.approx(
        np.corrcoef(prices[0, 24:], prices[0, :-24])[0, 1], abs=0.01
    )


def test_the_sample_has_ontarios_yearly_means():
    sample = sample_history(2004, 2005)
    assert len(sample) == 8784 + 8760
    means = sample["price_per_mwh"].groupby(sample.index.tz_convert("Etc/GMT+5").year).mean()
    assert list(means) == pytest.approx([49.95, 68.49], abs=0.2)


@pytest.mark.parametrize(
    ("pattern", "column"),
    [
        ("ieso/PUB_PriceHOEPPredispOR_20*.csv", "HOEP"),
        ("markets/nyiso_dayahead*", "DAM Zonal LBMP"),
    ],
)
def test_on_real_prices(shared, pattern, column):
    files = [
        f
        for f in sorted((shared / "data").glob(pattern))
        if "nyiso" in f.name or "2003" <= f.stem[-4:] <= "2013"
    ]
    zone = "Etc/GMT+5" if column == "HOEP" else "America/New_York"
    prices = read_series(SeriesFile(column=column, time_zone=zone), "price", "prices", files=files)
    generator = generator_of(history_of(prices.values, prices.time_zone))
    real, case = generator.historical_years(), case_of(generator.planning_years())
    assert_like(real[PRICE], case.scenarios[PRICE], yearly_spread=column == "HOEP")
    design = BendersSizing(case.on(reduced(case, Reduction(keep=40))[0]), Solver()).solve().design
    result = against_hindsight(case.on(real), {"ours": design})[0]["ours"]
    assert result["regret_share_of_gross_cost"] < 0.003 and not result["years_with_unmet_limits"]

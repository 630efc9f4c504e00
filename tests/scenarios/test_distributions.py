import numpy as np
import pandas as pd
import pytest
from scipy import stats

from h2hub.config.scenarios import Refuelling
from h2hub.errors import InputError
from h2hub.scenarios import refuelling
from h2hub.scenarios.marginals import FAMILIES, fit_family

TRUTH = {
    "log_logistic": stats.fisk(5, -30, 70),
    "logistic": stats.logistic(20, 9),
    "normal": stats.norm(-5, 12),
    "log_normal": stats.lognorm(0.6, -10, 40),
    "johnson_su": stats.johnsonsu(-0.8, 1.1, 25, 12),
}
SHARES = np.array([0.02, 0.3, 0.5, 0.8, 0.98])


@pytest.mark.parametrize("family", FAMILIES)
def test_a_fit_recovers_scipys_distribution(family):
    truth = TRUTH[family]
    prices = truth.rvs(20_000, random_state=0)
    fit = fit_family(family, prices)
    assert 0 <= fit.log_likelihood(prices) - truth.logpdf(prices).sum() < 10
    assert fit.price(stats.norm.ppf(SHARES)) == pytest.approx(
        truth.ppf(SHARES), abs=0.1 * truth.std()
    )
    assert fit.price(fit.score(prices)) == pytest.approx(prices)
    assert fit.chi_squared(prices) < stats.chi2(14).ppf(0.999)


def test_the_log_logistic_is_stable_at_its_logistic_limit():
    prices = TRUTH["logistic"].ppf((np.arange(2000) + 0.5) / 2000)
    fit = fit_family("log_logistic", prices)
    assert abs(fit.shapes[0]) < 1e-3
    assert fit.price(stats.norm.ppf(SHARES)) == pytest.approx(
        TRUTH["logistic"].ppf(SHARES), abs=0.1
    )


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(5))
def test_no_price_of_the_history_lies_outside_its_fit(family, seed):
    rng = np.random.default_rng(seed)
    prices = np.r_[
        rng.lognormal(3.5, 0.6, 900), rng.uniform(-140, 0, 20), 1900, np.zeros(80 * seed)
    ]
    fit = fit_family(family, prices)
    assert fit.price(fit.score(prices)) == pytest.approx(prices, abs=1e-3)


def test_the_papers_fleet_takes_two_and_a_quarter_million_kg():
    model = refuelling.from_settings(Refuelling())
    demand = model.draw(np.random.default_rng(0), np.arange(10 * 8760) % 24)
    assert demand.sum() / 10 == pytest.approx(2.25e6, rel=0.01) and demand.min() >= 0
    by_hour = demand.reshape(-1, 24).mean(axis=0)
    assert list(np.flatnonzero(by_hour > 250)) == list(range(9, 22))


def test_draws_from_a_sparse_log_have_its_hourly_means():
    rng = np.random.default_rng(0)
    hours = pd.date_range("2024-01-01", periods=24 * 60, freq="h", tz="Europe/Berlin")
    times = hours.repeat(rng.poisson(np.where(hours.hour < 6, 0.1, 3) * (hours.hour != 3)))
    fills = pd.Series(rng.uniform(1, 6, len(times)), times)
    drawn = refuelling.from_log(fills, None).draw(rng, np.arange(24 * 20_000) % 24).reshape(-1, 24)
    counts = np.bincount(times.hour, minlength=24) / 60
    assert drawn.mean(axis=0) == pytest.approx(counts * fills.mean(), rel=0.08)
    assert refuelling.from_log(fills, 500).fills_per_day == 500
    with pytest.raises(InputError, match="at least 7"):
        refuelling.from_log(fills[:50], None)

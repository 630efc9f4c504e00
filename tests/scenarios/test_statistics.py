"""The figures that describe scenarios, against hand calculations."""

import numpy as np
import pandas as pd
import pytest
from hubs import hours_of, scenarios_of
from scipy import stats

from h2hub.config.load import load_config
from h2hub.config.scenarios import Fit
from h2hub.job import Job
from h2hub.output import write_csv, write_json
from h2hub.scenarios.marginals import Distribution, fit_marginals
from h2hub.scenarios.reduce import plain_distances
from h2hub.scenarios.set import COLUMNS, read_scenarios
from h2hub.scenarios.statistics import fan, price_statistics
from h2hub.scenarios.steps import from_table
from h2hub.timeseries.stored import with_time


def test_quantiles_follow_the_probabilities():
    hours = np.arange(8760)
    year = hours % 24 + 100.0 * (hours < 31 * 24)
    scenarios = scenarios_of([0.1, 0.7, 0.2], price_per_mwh=year + np.c_[[-10, 0, 30]])
    table = fan(scenarios, {"2020": 2 * year}).set_index(["by", "position"])
    assert table.loc["month", 1].tolist() == [101.5, 111.5, 111.5, 111.5, 141.5, 223]
    assert table.loc[("month", 2), "q50"] == 11.5
    assert np.allclose(table.loc["hour of day", "q50"], np.arange(24) + 100 * 31 / 365)


def test_a_short_table_has_no_months():
    table = fan(scenarios_of(price_per_mwh=[[1, 2, 3]]), {})
    assert table[["position", "q95"]].to_numpy().tolist() == [[0, 1], [1, 2], [2, 3]]


def test_the_mean_scenario_and_a_subset_follow_the_probabilities():
    columns = {"price_per_mwh": [[10, 0], [20, 0], [50, 100]], "demand_response": [[1], [1], [0]]}
    scenarios = scenarios_of([0.7, 0.2, 0.1], **columns)
    mean = scenarios.mean()
    assert list(mean.probability) == [1]
    assert np.allclose(mean.values[0].T, [[16, 100, 0.9, 1000, 4, 80], [10, 100, 0.9, 1000, 4, 80]])
    two = scenarios.take([2, 1])
    assert two.names == ("s2", "s1") and two.probability == pytest.approx([1 / 3, 2 / 3])
    assert two.mean()["price_per_mwh"][0] == pytest.approx([30, 100 / 3])
    assert list(scenarios.take([2, 1], np.array([3, 1])).probability) == [0.75, 0.25]


def test_the_statistics_of_two_years():
    """Each day of the first is 12 hours at -10 and 12 at 30; of the second, at 0 and at 100."""
    prices = np.tile(np.repeat([[-10.0, 30], [0, 100]], 12, axis=1), 365)
    quantiles = {0.01: -10, 0.1: -10, 0.5: 15, 0.9: 100, 0.99: 100, 0.999: 100}
    assert price_statistics(prices) == pytest.approx(
        {
            "mean_per_mwh": 30,
            **{f"quantile_{share}_per_mwh": value for share, value in quantiles.items()},
            "negative_share": 0.25,
            "correlation_1_h": (8759 - 2 * 729) / 8760,  # 729 of the pairs of hours differ.
            "correlation_24_h": 364 / 365,
            "correlation_168_h": 358 / 365,
            "daily_spread_per_mwh": 70,
            "yearly_mean_sd_per_mwh": 20,
        }
    )


def test_the_merits_of_a_fit():
    prices, fit = np.array([1.0, 2, 3, 4, 4.5, 4.6, 6, 9]), Distribution("normal", 5, 2)
    assert fit.aic(prices) == pytest.approx(2 * 2 - 2 * stats.norm(5, 2).logpdf(prices).sum())
    # The quartiles are 3.65, 5 and 6.35, so the bins hold 3, 3, 1 and 1 for 2 each.
    assert fit.chi_squared(prices) == pytest.approx(4 * 1 / 2)


def test_the_tables_of_a_seasons_hour():
    prices = np.random.default_rng(0).normal(40, 10, (1, 8760))
    marginals, table = fit_marginals(prices, Fit(distribution="normal"))
    seen = prices.reshape(365, 24)[151:243, 7]  # June to August
    cell = "season == 'Jun-Aug' and hour == 7"
    fits, quantiles = table.query(cell), marginals.against(prices).query(cell)
    assert np.allclose(fits[fits["chosen"]][["location", "scale"]], [seen.mean(), seen.std()])
    assert list(fits["rank_by_aic"]) == [1, 2, 3, 4, 5] and fits["aic"].is_monotonic_increasing
    shares = quantiles["quantile"]
    assert np.allclose(quantiles["history"], np.quantile(seen, shares))
    assert np.allclose(quantiles["fitted"], stats.norm(seen.mean(), seen.std()).ppf(shares))


def test_the_plain_distance_counts_each_column_by_its_own_spread():
    scenarios = scenarios_of(price_per_mwh=[[0, 0], [20, 20]], hydrogen_demand_kg=[[0, 0], [2, 2]])
    assert plain_distances(scenarios)[0] == pytest.approx([0, np.sqrt(2**2 + 2**2)])


def test_a_short_table_takes_the_last_years_means_and_the_price_shift(tmp_path):
    hours = hours_of("2013-01-01", "2015-01-01")
    rising = (hours.hour + 100 * (hours.year - 2013)).to_numpy()
    series = dict.fromkeys(COLUMNS, rising) | {"demand_response": 0}
    for name, values in series.items():
        write_csv(tmp_path / name, with_time(pd.DataFrame({name: values}, hours)))
    files = {name: tmp_path / name for name in ("prices_notes", "scenarios", "notes")}
    write_json(files["prices_notes"], {"time_zone": "UTC"})
    table = tmp_path / "table.csv"
    table.write_text("scenario,hour,price_per_mwh,hydrogen_demand_kg\na,0,10,1\na,1,20,2\n")
    config = load_config({"scenarios": {"path": table, "price_shift_per_mwh": 5}})
    prices, *others = (tmp_path / name for name in series)
    from_table(Job(config, files | {"prices": prices, "series": others}, files))
    found = read_scenarios(files["scenarios"]).values[0].T.tolist()
    assert found == [[15, 1, 0, 111.5, 111.5, 111.5], [25, 2, 0, 111.5, 111.5, 111.5]]

import numpy as np
from hubs import scenarios_of

from h2hub.scenarios.statistics import fan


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

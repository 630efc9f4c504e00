import itertools

import numpy as np
import pytest

from h2hub.optimize.master import lowest_point
from h2hub.optimize.risk import cvar, value_at_risk


@pytest.mark.parametrize("most_to_branch", [0, 4])
@pytest.mark.parametrize("seed", range(40))
def test_the_lowest_point_is_that_of_enumeration(seed, most_to_branch, monkeypatch):
    monkeypatch.setattr("h2hub.optimize.master._MOST_TO_BRANCH", most_to_branch)
    rng = np.random.default_rng(seed)
    cuts = rng.integers(-9, 10, (rng.integers(1, 12), 4)).astype(float)
    limits = rng.integers(-5, 4, (rng.integers(0, 4), 4)).astype(float)
    lower = rng.integers(-4, 3, 3)
    upper = lower + rng.integers(0, 9, 3)
    points = np.array([(1, *p) for p in itertools.product(*map(range, lower, upper + 1))])
    allowed = points[(points @ limits.T <= 0).all(axis=1)]
    point, value = lowest_point(cuts, limits, lower, upper, np.ones(3, bool))
    assert value == pytest.approx((allowed @ cuts.T).max(axis=1).min(initial=np.inf))
    assert value == np.inf or (cuts @ [1, *point]).max() == pytest.approx(value)


def test_cvar_splits_the_scenario_on_its_edge():
    costs, probability = np.array([10.0, 30, 20]), np.array([0.5, 0.1, 0.4])
    assert cvar(costs, probability, 0.75) == pytest.approx((0.1 * 30 + 0.15 * 20) / 0.25)
    assert value_at_risk(costs, probability, 0.75) == 20

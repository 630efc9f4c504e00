import itertools

import numpy as np
import pytest

from h2hub.optimize.lattice import lowest_point
from h2hub.optimize.risk import cvar, value_at_risk


@pytest.mark.parametrize("seed", range(40))
def test_the_lowest_point_is_that_of_enumeration(seed):
    rng = np.random.default_rng(seed)
    planes = rng.integers(-9, 10, (rng.integers(1, 12), 4)).astype(float)
    walls = rng.integers(-5, 4, (rng.integers(0, 4), 4)).astype(float)
    lower = rng.integers(-4, 3, 3)
    upper = lower + rng.integers(0, 9, 3)
    points = np.array([(1, *p) for p in itertools.product(*map(range, lower, upper + 1))])
    allowed = points[(points @ walls.T <= 0).all(axis=1)]
    point, value = lowest_point(planes, walls, lower, upper)
    assert value == (allowed @ planes.T).max(axis=1).min(initial=np.inf)
    assert value == np.inf or (planes @ [1, *point]).max() == value


def test_cvar_splits_the_scenario_on_its_edge():
    costs, probability = np.array([10.0, 30, 20]), np.array([0.5, 0.1, 0.4])
    assert cvar(costs, probability, 0.75) == pytest.approx((0.1 * 30 + 0.15 * 20) / 0.25)
    assert value_at_risk(costs, probability, 0.75) == 20

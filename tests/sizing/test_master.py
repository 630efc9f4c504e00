import itertools

import numpy as np
import pytest

from h2hub.config.solver import Solver
from h2hub.optimize import master, simplex
from h2hub.optimize.benders import Benders, Cuts
from h2hub.optimize.master import lowest_point
from h2hub.optimize.risk import NEUTRAL, cvar, value_at_risk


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


@pytest.mark.parametrize("seed", range(60))
def test_the_dense_simplex_agrees_with_highs(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 8)
    integer, upper = rng.random(count) < 0.5, rng.choice([0.0, 3, 100, 2000], count)
    at = rng.uniform(0, 1, (rng.integers(1, 60), count)) * upper
    slopes = (at - upper / 3) * rng.choice([0, 10, 1e4], count)
    cuts = np.c_[
        5e7 + ((at - upper / 3) * slopes).sum(axis=1) / 2 - (at * slopes).sum(axis=1), slopes
    ]
    normals = rng.normal(size=(rng.integers(0, 4), count))
    limits = np.c_[-normals @ upper / 2, normals]
    point, bound = simplex.lowest(cuts, limits, 0 * upper, upper, integer)
    assert bound == pytest.approx(
        master._by_highs(cuts, limits, 0 * upper, upper, integer)[1], rel=1e-9
    )
    if bound < np.inf:
        assert (cuts @ [1, *point]).max() == pytest.approx(bound, rel=1e-9)
        assert (limits @ [1, *point] < 1e-6).all()
        assert point[integer] == pytest.approx(point[integer].round(), abs=1e-6)


def test_cvar_splits_the_scenario_on_its_edge():
    costs, probability = np.array([10.0, 30, 20]), np.array([0.5, 0.1, 0.4])
    assert cvar(costs, probability, 0.75) == pytest.approx((0.1 * 30 + 0.15 * 20) / 0.25)
    assert value_at_risk(costs, probability, 0.75) == 20


def bowl(centre, seen):
    """A search whose scenarios cost their squared distance from the rows of `centre`."""

    def oracle(design, *_):
        seen.append(design)
        cost, slope = 100 + ((design - centre) ** 2).sum(axis=1), 2 * (design - centre)
        return Cuts(cost, np.c_[cost - slope @ design, slope], {})

    count, sizes = centre.shape
    box = np.zeros(sizes), np.full(sizes, 200.0)
    return Benders(oracle, np.full(count, 1 / count), *box, np.arange(sizes) == 0)


def test_a_size_that_starts_at_nothing_reaches_its_optimum_without_a_leap_to_the_bounds():
    seen, centre = [], np.array([[20, 60, 90.0]])
    found = bowl(centre, seen).minimise(np.array([20, 60, 0.0]), Solver(gap=1e-4))
    assert found.cost == pytest.approx(100, 1e-4) and np.max(seen) < 160


def test_the_master_stops_in_a_box_that_cannot_beat_the_best_cost():
    rng, cuts = np.random.default_rng(0), []
    search = bowl(rng.uniform(20, 40, (200, 4)), [])
    for design in rng.uniform(0, 100, (60, 4)):
        search.evaluate(design, 0, NEUTRAL, np.inf)
    _, bound = search.lowest(cuts, np.zeros(4), NEUTRAL, (search.lower, search.upper), -1e4)
    assert bound > -1e4 and len(cuts) < 12

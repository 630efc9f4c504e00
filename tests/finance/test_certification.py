"""The worked cases of the Commission and of 26 CFR 1.45V-4, and matching against an LP."""

import numpy as np
import pytest
from scipy.optimize import linprog

from h2hub.config.project import Certification, TaxCredit
from h2hub.finance.certification import Hours, credit_per_kg, matched_energy, rfnbo, us_45v

ONE = np.zeros(1, int)
UNINDEXED = TaxCredit(inflation_factor=1)


def rules(scheme, grid, **more):
    return Certification(scheme=scheme, first_year=2027, grid_co2_kg_per_mwh=grid, **more)


def batch(renewable_gj, grid_gj, auxiliary_gj):
    """At an efficiency of 60 % and 120 MJ per kg."""
    energy = renewable_gj + grid_gj
    return Hours(*np.c_[[5 * energy, energy / 3.6, renewable_gj / 3.6, auxiliary_gj / 3.6]])


@pytest.mark.parametrize(
    ("hours", "g_per_mj", "share"),
    [(batch(60e3, 12e3, 3.6e3), 18.1, 60 / 72), (batch(40, 60, 5), 54.2, 0)],
)
def test_the_commissions_month_and_hour(hours, g_per_mj, share):
    found, kg = rfnbo(hours, ONE, rules("rfnbo", 50 * 3.6)), hours.made_kg.sum()
    assert found["co2_kg"] / kg / 0.12 == pytest.approx(g_per_mj, abs=0.05)
    assert found["certified_kg"] / kg == pytest.approx(share)
    assert found["failed_kg"] == (0 if share else kg)


def test_other_power_counts_in_the_countrys_share_if_the_batch_passes():
    for grid, share in (10, 0.7), (400, 0):
        found = rfnbo(batch(50, 50, 0), ONE, rules("rfnbo", grid, grid_renewable_share=0.4))
        assert found["certified_kg"] == pytest.approx(500 * share)


@pytest.mark.parametrize(
    ("g_per_mj", "most"),
    [(99.3, 0.17), (99.9, 0.17), (54.1, 0.32), (27.1, 0.63), (22.9, 0.75), (19.6, 0.87)],
)
def test_the_most_unmatched_power_in_a_country(g_per_mj, most):
    for unmatched, fails in (most - 0.006, 0), (most + 0.006, 1):
        hours = Hours(*np.c_[[1, 0.055, 0.055 * (1 - unmatched), 0]])
        assert rfnbo(hours, ONE, rules("rfnbo", 3.6 * g_per_mj))["failed_kg"] == fails


def test_swedens_grid_passes_with_no_matching_at_all():
    found = rfnbo(Hours(*np.c_[[1, 0.055, 0, 0]]), ONE, rules("rfnbo", 3.6 * 4.1))
    assert (found["failed_kg"], found["certified_kg"]) == (0, 0)


@pytest.mark.parametrize(("unmatched", "credit"), [(0.02, 3), (0.021, 1), (0.18, 0.6), (0.19, 0)])
def test_the_most_unmatched_power_in_the_top_and_the_last_tier(unmatched, credit):
    hours = Hours(*np.c_[[1, 0.055, 0.055 * (1 - unmatched), 0]])
    found = us_45v(hours, False, rules("45v", 400), UNINDEXED)
    assert found["credit_earned"] == pytest.approx(credit)


def test_a_month_carries_hours_that_fail_alone_and_transport_counts():
    hours = Hours(np.full(10, 20.0), np.ones(10), np.r_[np.ones(9), 0], np.zeros(10))
    month, hour = (rfnbo(hours, x, rules("rfnbo", 360)) for x in (np.zeros(10, int), np.arange(10)))
    assert (month["failed_kg"], hour["failed_kg"], hour["certified_kg"]) == (0, 20, 180)
    far = rules("rfnbo", 360, other_co2_kg_per_kg=1.6)
    assert rfnbo(hours, np.zeros(10, int), far) == {
        "co2_kg": 680,
        "certified_kg": 0,
        "failed_kg": 200,
    }


def test_the_tiers_their_edges_and_their_rounding():
    co2 = np.array([0, 0.449, 0.45, 1.499, 1.5, 2.5, 4, 4.001])
    assert credit_per_kg(co2, UNINDEXED) == pytest.approx([3, 3, 1, 1, 0.75, 0.6, 0.6, 0])
    assert credit_per_kg(co2[::2], TaxCredit()) == pytest.approx([3.185, 1.065, 0.795, 0.635])
    assert credit_per_kg(0, TaxCredit(inflation_factor=1.0364)) == pytest.approx(5 * 0.622)
    assert credit_per_kg(1.0, TaxCredit(inflation_factor=1, wage_multiplier=1)) == 0.2


@pytest.mark.parametrize(
    ("by", "hourly", "grid", "credit"),
    [
        ("year", True, 800, 1_800_000),
        ("hour", True, 800, 6_900_000),
        ("hour", False, 800, 1_800_000),  # No election before matching is hourly,
        ("hour", True, 1800, 0),  # nor if the year's mean is above 4 kg,
        ("hour", True, 100, 7_200_000),  # nor if it pays less.
    ],
)
def test_the_regulations_plant_on_wind_for_23_hours_a_day(by, hourly, grid, credit):
    energy, windy = np.full(8760, 132_000 / 8760), np.arange(8760) % 24 > 0
    hours = Hours(np.full(8760, 2_400_000 / 8760), energy, energy * windy, energy)
    found = us_45v(hours, hourly, rules("45v", grid), TaxCredit(inflation_factor=1, by=by))
    assert found["credit_earned"] == pytest.approx(credit)
    assert found["co2_kg"] == pytest.approx(5500 * grid)


def test_matching_turns_hourly_in_the_year_that_is_set():
    assert [rules("rfnbo", 0).period(y) for y in (1, 3, 4)] == ["month", "month", "hour"]
    assert [rules("45v", 0, hourly_from_year=2028).period(y) for y in (1, 2)] == ["year", "hour"]


@pytest.mark.parametrize("seed", range(20))
def test_the_claim_is_the_largest_that_the_rules_allow(seed):
    rng = np.random.default_rng(seed)
    energy, supply = rng.uniform(0, 1, (2, 12)) * [[1], [rng.choice([0, 0.5, 2])]]
    exempt, periods = rng.random(12) < rng.choice([0, 0.4]), np.arange(12) // rng.choice([1, 4, 12])
    stored = supply * rng.uniform(-0.4, 0.5, 12) * rng.integers(2)
    own = periods == np.unique(periods)[:, None]
    rows = np.r_[own * ~exempt, np.ones((1, 12))]
    most = np.r_[own @ supply, supply.sum()] - rows @ stored
    best = linprog(-np.ones(12), rows, most, bounds=np.c_[0 * energy, energy])
    matched = matched_energy(energy, supply, stored, periods, exempt)
    assert matched.sum() == pytest.approx(-best.fun) and (rows @ matched <= most + 1e-9).all()
    assert ((matched >= 0) & (matched <= energy + 1e-12)).all()


def test_a_battery_does_not_turn_grid_power_into_matched_power():
    # Of its 4 MWh, it takes 1 from the wind. The last hour's wind is left over.
    energy, supply, stored = np.array([[0, 0, 3.2, 0], [1, 0, 0, 9], [1, 3, -3.2, 0]])
    matched = matched_energy(energy, supply, stored, np.arange(4), np.zeros(4, bool))
    assert list(matched) == pytest.approx([0, 0, 0.8, 0])

"""Figures that weigh scenarios or scale a short horizon, on cases where that matters."""

import numpy as np
import pytest
from hubs import case_of, design_of, scenarios_of
from plants import by_hand, fixed, with_weather
from projects import Studied

from h2hub.studies.sizing.binding import binding_caps
from h2hub.studies.sizing.checks.certificate import certify
from h2hub.studies.sizing.checks.replay import _stock_owed
from h2hub.studies.sizing.config import Certificate
from h2hub.studies.sizing.power import sources

UNEVEN = [0.75, 0.25]


def test_the_capture_rate():
    prices = scenarios_of(UNEVEN, price_per_mwh=[[40, 120], [100, 200]])
    wind = {"wind": {"price_per_mwh": 30, "max_mw": 1}}
    case = case_of(with_weather(prices, wind=[[1, 0], [0, 0.2]]), renewables=wind)
    found = sources(case, {"wind_mw": 1}, {"wind_mwh": 0})["wind"]
    captured = (0.75 * 40 + 0.25 * 0.2 * 200) / 0.8
    assert found["capacity_factor"] == pytest.approx(0.4)
    assert found["capture_price_per_mwh"] == pytest.approx(captured)
    assert found["capture_rate"] == pytest.approx(captured / (0.75 * 80 + 0.25 * 150))


def test_the_hours_at_a_limit():
    shares = [{("Export", "key"): share} for share in (0.2, 1)]
    (found,) = binding_caps(shares, np.array(UNEVEN))
    assert found["text"] == "Export is at its limit in 40 % of hours (key)."


def test_the_chance_of_missing_the_threshold(tmp_path):
    """The grid's CO2 counts only in the rarer year, which has no wind."""
    years = scenarios_of(UNEVEN, price_per_mwh=np.full((2, 2), 40), hydrogen_demand_kg=20)
    settings = by_hand(electrolyser=fixed(1), tank=fixed(0), compressor=fixed(0)) | {
        "renewables": {"wind": {"delivery": "grid", "price_per_mwh": 40, "min_mw": 1, "max_mw": 1}},
        "certification": {"scheme": "rfnbo", "first_year": 2030, "grid_co2_kg_per_mwh": 360},
        "finance": {"life_years": 2},
    }
    table = Studied(tmp_path, with_weather(years, wind=[[1], [0]]), settings).table("years")
    assert list(table["chance_above_threshold"]) == [0.25] * 2
    assert list(table["chance_of_a_failed_batch"]) == [0.25] * 2


def test_the_share_of_years_in_which_buying_is_cheaper():
    """A module costs 1 per kg, and power 2, 2, 2 or 24.5, against 25 for buying."""
    years = scenarios_of(price_per_mwh=np.outer([40, 40, 40, 490], [1, 1]), hydrogen_demand_kg=20)
    case = case_of(years, **by_hand(electrolyser={"capital_per_year": 175_200}))
    fresh = lambda first, count: case.take(range(first, first + count))  # noqa: E731
    found = certify(fresh, design_of(1, 0, 0), None, 0, Certificate(replications=2, scenarios=2))
    saving = found.summary["saving_against_buying"]
    assert saving["share_below_zero"] == 0.25
    assert saving["mean"] == pytest.approx(175_200 * (3 * 22 - 0.5) / 4)


def test_a_replay_that_ends_short_of_its_first_stock_pays_for_it():
    tank = {"full_kg": 20, "cushion_kg": 0, "start_share": 0.5}
    case = case_of(scenarios_of(price_per_mwh=[40, 40]), **by_hand(tank=tank))
    for last, short in ((4, 16), (30, 0)):
        owed = _stock_owed(case, design_of(1, 2, 1), {"stock_kg": np.array([20, last])})
        assert owed == pytest.approx(4380 * short * 25)

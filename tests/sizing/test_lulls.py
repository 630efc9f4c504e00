"""Years in which a plant with renewables falls short: kept by reduction, counted by the checks."""

from dataclasses import replace

import numpy as np
import pytest
from hubs import case_of, scenarios_of

from h2hub.config.scenarios import Reduction
from h2hub.studies.sizing.checks.certificate import certify
from h2hub.studies.sizing.checks.out_of_sample import against_hindsight, shortfalls
from h2hub.studies.sizing.config import Certificate
from h2hub.studies.sizing.reduction import reduced

DESIGN = {"electrolysers": 1, "tanks": 0, "compressors": 0, "wind_mw": 2.0}


def plant(wind, period="hour", **hydrogen):
    """A demand of 20 kg an hour needs 1 MW, which 2 MW of wind give at half their rating."""
    wind = np.array(wind, float)
    years = scenarios_of(price_per_mwh=np.full(wind.shape, 40), hydrogen_demand_kg=20)
    values = np.concatenate([years.values, wind[:, None]], axis=1)
    return case_of(
        replace(years, values=values, columns=(*years.columns, "wind_per_mw")),
        hub={
            "electrolyser": {"module_mw": 1, "energy_kwh_per_kg": 50, "max_units": 1},
            "tank": {"max_units": 0},
            "compressor": {"max_units": 0},
            "blending": {"max_mole_fraction": 0},
            "hydrogen": {"purchase_price_per_kg": 20} | hydrogen,
        },
        renewables={"wind": {"delivery": "grid", "price_per_mwh": 50, "max_mw": 2}},
        matching={"period": period},
        sizing={"annual_limits": "none"},
    )


WIND = [[1, 1], [0.5, 0.45], [1, 0], [0.5, 0.5]]


@pytest.mark.parametrize(
    ("period", "expected"), [("hour", [0, 0.05, 0.5, 0]), ("year", [0, 0.05, 0, 0])]
)
def test_a_shortfall_is_what_cannot_be_made_however_cheap_buying_is(period, expected):
    case = plant(WIND, period, purchase_price_per_kg=0.1)
    assert shortfalls(case, DESIGN) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("share", "missed"), [(1, ["s1", "s2"]), (0.1, ["s2"]), (0, ["s1", "s2"])])
def test_years_that_miss_the_offtake_are_counted(share, missed):
    case = plant(WIND, max_bought_share=share)
    result = against_hindsight(case, {"planned": DESIGN})[0]["planned"]
    assert result["years_missing_offtake"] == missed
    assert result["years_with_unmet_limits"] == (missed if share < 1 else [])
    settings = Certificate(replications=2, scenarios=2)
    found = certify(lambda first, n: case.take(range(first, first + n)), DESIGN, None, 0, settings)
    assert found.summary["share_of_years_missing_offtake"] == len(missed) / 4
    assert found.summary["shortfall_share"]["mean"] == pytest.approx(0.55 / 4, abs=1e-5)
    assert found.summary["matched_share"]["mean"] == pytest.approx(1)


@pytest.mark.parametrize("distance", ["cost", "plain"])
def test_reduction_keeps_the_worst_lull_however_unlikely(distance):
    case = plant([[1, 1], [0.9, 0.9], [0.3, 0.3], [0.29, 0.29]])
    case = case.on(case.scenarios.take(range(4), np.array([50, 10, 40, 0.01])))
    assert "s3" in reduced(case, Reduction(keep=2, distance=distance))[0].names

"""Years in which a plant with renewables falls short: kept by reduction, counted by the checks."""

from dataclasses import replace

import numpy as np
import pytest
from hubs import case_of, scenarios_of

from h2hub.config.load import load_config
from h2hub.config.scenarios import Reduction
from h2hub.studies.sizing import checks_to_run, subproblems
from h2hub.studies.sizing.checks.certificate import certify
from h2hub.studies.sizing.checks.effort import beyond_kernel
from h2hub.studies.sizing.checks.out_of_sample import against_hindsight, shortfalls
from h2hub.studies.sizing.checks.validation import validate
from h2hub.studies.sizing.config import Certificate
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.recourse import route_of
from h2hub.studies.sizing.reduction import reduced

DESIGN = {"electrolysers": 1, "tanks": 0, "compressors": 0, "wind_mw": 2.0}


def plant(wind, period="hour", battery=None, **hydrogen):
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
            "battery": battery,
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
    # Clopper and Pearson's interval for 1 and for 2 of 4.
    low, high = {1: (0.0063, 0.8059), 2: (0.0676, 0.9324)}[len(missed)]
    expected = {"mean": len(missed) / 4, "low": low, "high": high}
    assert found.summary["share_of_years_missing_offtake"] == pytest.approx(expected, abs=1e-4)
    assert result["shortfall_share"] == pytest.approx(0.55 / 4, abs=1e-5)
    assert found.summary["shortfall_share"]["mean"] == pytest.approx(0.55 / 4, abs=1e-5)
    assert found.summary["matched_share"]["mean"] == pytest.approx(1)


@pytest.mark.parametrize("distance", ["cost", "plain"])
def test_reduction_keeps_the_worst_lull_however_unlikely(distance):
    case = plant([[1, 1], [0.9, 0.9], [0.3, 0.3], [0.29, 0.29]])
    case = case.on(case.scenarios.take(range(4), np.array([50, 10, 40, 0.01])))
    assert "s3" in reduced(case, Reduction(keep=2, distance=distance))[0].names


BATTERY = {"capital_per_mw_year": 1000, "max_mw": 1, "hours": 1, "round_trip_efficiency": 0.8}


def test_a_battery_is_certified_and_validated_without_sizing_again(monkeypatch):
    """It carries 0.8 of the spare MWh into the calm hour, so a tenth of that year is short."""
    monkeypatch.delattr(BendersSizing, "solve")
    case, design = plant(WIND, battery=BATTERY), DESIGN | {"battery_mw": 1.0}
    settings = Certificate(replications=2, scenarios=2, optimality_gap=False)
    found = certify(lambda first, n: case.take(range(first, first + n)), design, None, 0, settings)
    assert list(found.years["shortfall_share"]) == pytest.approx([0, 0.05, 0.1, 0], abs=1e-5)
    assert found.summary["optimality_gap"] is None and found.designs.empty

    week = replace(case.scenarios, values=np.tile(case.scenarios.values, 96))
    few = week.take([0, 2], np.array([3, 1]))
    table, hindsight = validate(case.on(week), week.take([1]), design, few=few)
    table = table.set_index("statistic")
    assert list(table.loc["shortfall_share"]) == pytest.approx([0.05, 0.025], abs=1e-5)
    assert table.loc["wind_capacity_factor", "generated"] == pytest.approx(np.mean(WIND))
    assert hindsight is None


def test_whole_years_are_reduced_without_an_lp(monkeypatch):
    monkeypatch.delattr(subproblems, "_compile")
    wind = np.full((4, 2200), 0.6) + np.c_[[0, 0.1, 0.2, 0.3]]
    wind[3, 500:600] = 0
    assert "s3" in reduced(plant(wind, battery=BATTERY), Reduction(keep=2))[0].names


@pytest.mark.parametrize(
    "hub",
    [
        {},
        {"battery": BATTERY},
        {"heat": {"price_per_mwh": 10}},
        {"heat": {"price_per_mwh": 10, "max_mw": 1}},
        {"grid": {"peak_charge_per_mw_month": 1}},
        {"tank": {"loss_share_per_day": 0.01}},
        {"hydrogen": {"delivery_period": "day"}},
        {"tank": {"start_share": "chosen"}, "grid": {"connection_per_mw_year": 1}},
    ],
)
def test_the_settings_tell_which_plants_go_by_lps(hub):
    case = case_of(scenarios_of(price_per_mwh=[1, 2]), hub=hub)
    assert bool(beyond_kernel(case)) == (route_of(case).route == "lp")


def test_a_plant_that_goes_by_lps_has_lighter_defaults_and_says_so():
    def effort(**settings):
        config = load_config({"hub": {"battery": BATTERY}} | settings)
        fresh, (checks, notes) = config.certificate, checks_to_run(config)
        found = config.reduction.keep, fresh.scenarios, fresh.optimality_gap, "frontier" in checks
        return found, " ".join(notes)

    found, note = effort()
    assert found == (5, 3, False, False)
    assert all(x in note for x in ("hub.battery", "on 5 years", "30 fresh years", "no frontier"))
    assert effort(hub={}) == ((40, 30, True, True), "")
    assert effort(scenarios={"source": "history"})[0][0] is None
    asked = {"reduction": {"keep": 40}, "frontier": {"weights": [1]}}
    found, note = effort(certificate={"scenarios": 30, "optimality_gap": True}, **asked)
    assert found == (40, 30, True, True) and "300 fresh years" in note

"""Other designs, against brute force and by hand."""

import itertools

import numpy as np
import pytest
from hubs import EXACT, headline_of, ordinary, scenarios_of
from plants import by_hand, fixed, with_step, with_weather

from h2hub.errors import InputError
from h2hub.studies.sizing.alternatives.steps import alternatives
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.problem import BendersSizing


def shown_with(folder, scenarios, settings, **own):
    settings = settings | {"alternatives": own}
    return with_step(headline_of(folder, scenarios, settings), alternatives, settings)


@pytest.mark.parametrize(("seed", "weight"), [(0, 0), (1, 0), (2, 0.5)])
def test_the_ranges_are_those_of_brute_force(tmp_path, seed, weight):
    most = {"electrolyser": 14, "tank": 9, "compressor": 3}
    hub = {name: {"max_units": units} for name, units in most.items()}
    settings = {"hub": hub, "sizing": {"annual_limits": "none", "risk": {"weight": weight}}}
    shown = shown_with(tmp_path, scenarios := ordinary(hours=24, seed=seed), settings, within=0.02)
    case = Case.of(shown.config, scenarios)
    designs = np.array([*itertools.product(range(1, 15), range(10), range(4))])
    costs = np.array([*map(BendersSizing(case, EXACT).cost_of, map(case.named, designs))])
    sales = shown.run.json("sizing/operation.json")["expected_year"]["vehicle_sales"]
    near = designs[costs <= costs.min() + 0.02 * (costs.min() + sales)]
    found = shown.run.json("sizing/alternatives.json")
    assert [*found["ranges"].values()] == np.c_[near.min(axis=0), near.max(axis=0)].tolist()
    for row in found["designs"]:
        (cost,) = costs[(designs == [*row["design"].values()]).all(axis=1)]
        assert row["above_optimum"] == pytest.approx(cost - costs.min(), abs=1e-3 * sales)


def plant(**hub):
    """1 / 0.42 MW match the module, and an hour then costs 60. Each MW more adds 4.2."""
    settings = by_hand(**{"electrolyser": fixed(1), "tank": fixed(0), "compressor": fixed(0)} | hub)
    settings["renewables"] = {"wind": {"delivery": "grid", "price_per_mwh": 60, "max_mw": 9}}
    scenarios = scenarios_of(price_per_mwh=[50, 50], hydrogen_demand_kg=20)
    return with_weather(scenarios, wind=0.42), settings | {"matching": {"period": "hour"}}


def test_continuous_sizes_are_round_and_given_designs_are_costed(tmp_path):
    own = {"big": {"wind_mw": 10}, "two": {"electrolysers": 2}}
    shown = shown_with(tmp_path, *plant(), within=0.04, designs=own)
    rows = shown.run.table("sizing/alternatives.csv").set_index("name")
    assert rows["wind_mw"].to_dict() == pytest.approx(
        {"optimum": 1 / 0.42, "big": 10, "two": 1 / 0.42, "round sizes": 2.4, "most wind": 2.9},
        1e-4,
    )
    big = rows.loc["big", ["above_optimum", "share_above_optimum", "above_optimum_per_kg"]]
    assert big.to_list() == pytest.approx([32 * 8760, 32 / 60, 32 / 20], 1e-4)
    answer = shown.answer("Sizing")
    assert "design big costs 280,000 CAD a year more (+53.3 %, +1.60 CAD per kg)." in answer
    assert "within 4 % of the least cost have 2.381 to 2.9 MW of wind" in answer
    assert shown.exhibit("Other designs").rows[1][-2:] == ["280,320", "53.33"]


@pytest.mark.parametrize("rest", [{}, {"electrolysers": 1, "tanks": 0, "compressors": 0}])
def test_a_given_design_that_fails_a_limit_says_so(tmp_path, rest):
    firm = plant(hydrogen={"max_bought_share": 0})
    shown = shown_with(tmp_path, *firm, designs={"small": {"wind_mw": 1} | rest})
    assert "Your design small cannot run. A hub of" in shown.answer("Sizing")
    assert shown.run.json("sizing/alternatives.json")["designs"][1]["cost"] is None


@pytest.mark.parametrize(("sizes", "words"), [({"wind": 1}, "wind_mw"), ({"tanks": 1.5}, "whole")])
def test_sizes_that_there_are_not_are_refused(tmp_path, sizes, words):
    with pytest.raises(InputError, match=f"alternatives.designs.mine.*{words}"):
        shown_with(tmp_path, *plant(), designs={"mine": sizes})

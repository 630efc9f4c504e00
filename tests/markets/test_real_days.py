"""Days of real markets on which the schedule once went wrong, with their right costs."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest
from days import EXACT

from h2hub.config.load import load_config, read_yaml
from h2hub.studies.markets import tables
from h2hub.studies.markets.inputs import Inputs
from h2hub.studies.markets.problem import sweep

EXAMPLES = Path(__file__).parents[2] / "config/examples"
NO_CONVERSION = {"chp": {}, "fuel_cells": {}, "power_to_methane": {}}
BARE = NO_CONVERSION | {"boilers": {}, "electricity_load": {"peak_mw": 0}}
BARE |= {"heat_load": {"peak_mw": 0}}


def solved(shared, market, day, budget, **settings):
    """With the paper's defaults and three scenarios."""
    settings["scenarios"] = {"keep": 3}
    example = read_yaml(EXAMPLES / f"markets-{market}.yaml")["markets"]
    for key in ("day_ahead_prices", "real_time_prices"):
        path = shared / "data/markets" / Path(example[key]["path"]).name
        settings[key] = example[key] | {"path": path}
    config = load_config({"currency": "USD", "markets": settings})
    case = Inputs(config.markets, "USD").case(day, config.seed)
    return sweep(case, EXACT, [budget])[budget]


def test_a_large_load_in_new_york_is_shed_only_for_the_regulation_limit(shared):
    hub = {"electricity_load": {"peak_mw": 40}, "connection": {"max_import_mw": 80}}
    hub |= NO_CONVERSION
    solution, operation = solved(shared, "new-york", date(2019, 2, 14), 0, **hub)
    assert solution.cost == pytest.approx(70_973.64, abs=0.01)
    assert np.minimum(operation.plan.slack[:3], operation.plan.slack[3:6]).max() < 1e-9
    assert any("max_regulation_mw" in cause for cause in tables.causes(operation))


@pytest.mark.parametrize("min_mw", [0, 0.4])
def test_in_houstons_storm_the_electrolyser_is_off(shared, min_mw):
    hub = BARE | {"electrolysers": {"electrolyser": {"min_mw": min_mw}}, "slot_minutes": 15}
    solution, _ = solved(shared, "houston", date(2021, 2, 17), 6, **hub)
    assert solution.cost == pytest.approx(8177, abs=1)

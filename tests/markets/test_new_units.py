"""New kinds of unit, added as the manual says."""

import re
from pathlib import Path
from textwrap import indent

import days
import pytest
from days import BARE, EXACT, HHV, day_of

from h2hub.studies.markets import config, tables, units
from h2hub.studies.markets.plant import SLACKS, Flow
from h2hub.studies.markets.problem import Scheduling

PAGE = (Path(__file__).parents[2] / "docs/markets.md").read_text("utf-8")
BOILER = BARE | {"boilers": {"boiler": {"min_mw": 1}}}


class Reformer(units.Unit):
    """Takes heat and power, and gives hydrogen with no tank between."""

    def flows(self, name):
        gives = {"hydrogen": 1, "heat": -0.1, "electricity": -0.2}
        return [Flow(f"{name}_out", 0, 10, gives, unit="kg_per_hour")]


@pytest.fixture(autouse=True)
def with_the_recipe(monkeypatch):
    kind, field = re.findall(r"```python\n(.*?)```", PAGE.split("## Add a unit")[1], re.DOTALL)
    exec(kind, scope := dict(vars(units)))
    monkeypatch.setattr(units, "HeatPump", scope["HeatPump"], raising=False)
    field += "reformers: dict[Text, Reformer] = {}"
    scope = vars(config) | {"Reformer": Reformer}
    exec(f"class Markets(Markets):\n{indent(field, '    ')}", scope)
    monkeypatch.setattr(days, "Markets", scope["Markets"])


@pytest.mark.parametrize(
    ("heat", "drawn", "cost"), [(2.4, 0.8, 12), (3.4, 0.8, 12 + 20 / 0.85), (5, 1, 15 + 40 / 0.85)]
)
def test_the_heat_pump_of_the_manual(heat, drawn, cost):
    case = day_of([15], loads=(0, heat, 0), heat_pumps={"pump": {}}, **BOILER)
    solution, operation = Scheduling(case, EXACT).schedule()
    assert solution.cost == pytest.approx(cost)
    assert tables.schedule_table(operation)["pump_power_expected_mw"][0] == pytest.approx(drawn)


def test_a_unit_that_takes_heat_is_no_source_of_it():
    case = day_of([15], loads=(0, 1, 5), reformers={"r": {}}, **BOILER)
    assert Scheduling(case, EXACT).solve().cost == pytest.approx(15 + 1.5 * 20 / 0.85)
    assert [flow.most("heat") for flow in case.plant.flows] == [0, 0, 3, 0]


def test_a_negative_price_never_pays_for_venting_what_a_new_unit_makes():
    hub = BARE | {"reformers": {"r": {}}, "heat_pumps": {"p": {}}, "fuel_cells": {"f": {}}}
    vented = day_of([-500], **hub).penalties[SLACKS.index(("hydrogen", "dumped"))]
    assert vented == pytest.approx(30 + 500 * 0.2)
    vented = day_of([-500]).penalties[SLACKS.index(("hydrogen", "dumped"))]
    assert vented == pytest.approx(30 + 500 * HHV / 0.6)

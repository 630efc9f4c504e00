"""Every method and figure on plants with renewables: the reference optima, and each other."""

from dataclasses import replace

import numpy as np
import pytest
from plants import awkward_plant, reference

from h2hub.config.solver import Risk, Solver
from h2hub.errors import InfeasibleError
from h2hub.optimize.value import values_of
from h2hub.studies.sizing.problem import sizing_problem

TIGHT = Solver(gap=1e-7)
SHORT = ("hourly", "monthly", "on-site", "premium", "firm", "depot", "battery")


@pytest.mark.parametrize(
    "name", [*(f"short-{x}" for x in SHORT), "years-hourly", "years-monthly", "years-cavern"]
)
def test_the_reference_optima_are_reached(shared, name):
    case, known = reference(shared, name)
    found = sizing_problem(case, TIGHT).solve()
    assert found.status == "optimal" and found.cost == pytest.approx(known["rp"], 1e-6)
    assert found.design.keys() == known["design"].keys()


def by(method, case, **more):
    return replace(case, sizing=case.sizing.model_copy(update={"method": method, **more}))


LP = [
    {},
    {},
    {"battery": {"hours": 2, "capital_per_mw_year": 2e4, "max_mw": 2}},
    {"tank": {"max_units": 5, "capital_per_year": 5000, "loss_share_per_day": 0.1}},
    {"hydrogen": {"delivery_period": "day"}},
    {"grid": {"peak_charge_per_mw_month": 5000, "max_export_mw": 1}},
]


@pytest.mark.parametrize("seed", range(12))
def test_benders_and_the_extensive_form_give_the_same_figures(seed):
    case = awkward_plant(seed, count=3, hours=7, **LP[seed % len(LP)])
    figures = []
    for method in ("benders", "ef"):
        problem = sizing_problem(by(method, case, risk=Risk(weight=seed % 2 / 2)), TIGHT)
        try:
            found = problem.solve()
        except InfeasibleError:
            figures.append(None)
            continue
        values = values_of(problem, found)
        figures.append([found.cost, values.ws.cost, values.ev.cost if values.ev else np.inf])
    assert figures[0] == (figures[1] and pytest.approx(figures[1], rel=1e-6, abs=1))


@pytest.mark.parametrize("seed", [1, 2])
def test_progressive_hedging_brackets_the_optimum(seed):
    case = awkward_plant(seed, count=2, hours=7, **LP[seed]).without_limits()
    best = sizing_problem(case, TIGHT).solve().cost
    found = sizing_problem(by("ph", case), Solver(gap=1e-3)).solve()
    assert found.lower_bound - 1 <= best <= found.cost + 1
    assert found.cost == pytest.approx(best, 1e-2)

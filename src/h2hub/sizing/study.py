"""The sizing problem, by the configured method."""

from typing import TYPE_CHECKING

from h2hub.config.sizing import Solver
from h2hub.sizing.case import Case
from h2hub.sizing.fast import FastSizing
from h2hub.solve.spread import ALONE, Spread

if TYPE_CHECKING:
    from h2hub.sizing.reference import PyomoSizing


def sizing_problem(
    case: Case, solver: Solver, spread: Spread = ALONE
) -> "FastSizing | PyomoSizing":
    if case.sizing.method == "benders":
        return FastSizing(case, solver, spread)
    from h2hub.sizing.reference import PyomoSizing  # Pyomo is slow to import.

    return PyomoSizing(case, solver, spread)

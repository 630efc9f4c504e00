"""The sizing problem, by the configured method."""

from typing import TYPE_CHECKING

from h2hub.config.solver import Solver
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.fast import FastSizing

if TYPE_CHECKING:
    from h2hub.studies.sizing.reference import PyomoSizing


def sizing_problem(
    case: Case, solver: Solver, executor: Executor = SERIAL
) -> "FastSizing | PyomoSizing":
    if case.sizing.method == "benders":
        return FastSizing(case, solver, executor)
    from h2hub.studies.sizing.reference import PyomoSizing  # Pyomo is slow to import.

    return PyomoSizing(case, solver, executor)

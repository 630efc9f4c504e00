"""Say which scenarios and limits make a case infeasible."""

import numpy as np

from h2hub.config.solver import Solver
from h2hub.errors import InfeasibleError
from h2hub.optimize.benders import Benders
from h2hub.studies.sizing.case import LIMITS, UNITS, Case
from h2hub.studies.sizing.kernel.recourse import Recourse

_ANY_DESIGN = Solver(gap=1)


def check_curtailment(case: Case, modules: int) -> None:
    worst = int(case.modules_to_curtail.argmax())
    if case.modules_to_curtail[worst] > modules:
        raise InfeasibleError(
            f"Scenario {case.scenarios.names[worst]} calls for a curtailment of "
            f"{case.hub.demand_response.min_curtailment_mw:g} MW, which {modules} electrolysers "
            "cannot give. Lower hub.demand_response.min_curtailment_mw or allow more modules."
        )


def explain(case: Case, design: np.ndarray | None = None) -> str | None:
    """A smallest set of limits that no design, or not this one, meets. None if there is none."""
    lower, upper = (case.fewest_units, case.most_units) if design is None else (design, design)

    def blocked(part: Case, allowance: np.ndarray | None) -> list[int]:
        recourse = Recourse(part, allowance=allowance)
        benders = Benders(recourse.cuts, recourse.probability, lower, upper)
        try:
            benders.minimise(lower, _ANY_DESIGN)
        except InfeasibleError:
            return sorted({group for group, _ in benders.walls})
        return []

    suspects = blocked(case, None)
    if not suspects:
        return None
    while not case.pooled and len(suspects) > 1:  # Halve while a half is still infeasible.
        halves = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        half = next((h for h in halves if blocked(case.on(case.scenarios.take(h)), None)), None)
        if half is None:
            break
        suspects = half
    part = case if case.pooled else case.on(case.scenarios.take(suspects))
    allowance = np.zeros((len(suspects), len(LIMITS)))
    for limit in np.ndindex(allowance.shape):
        allowance[limit] = np.inf
        if not blocked(part, allowance):
            allowance[limit] = 0

    floor, (least, most) = case.sizing.min_capacity_factor, case.sizing.blend_margin_per_kg
    names = (
        f"the capacity-factor floor (sizing.min_capacity_factor: {floor:g})",
        f"the least blending margin (sizing.blend_margin_per_kg: {least:g})",
        f"the most blending margin (sizing.blend_margin_per_kg: {most:g})",
    )
    faults = " together with ".join(
        f"{names[limit]} "
        + ("on average" if case.pooled else f"in scenario {part.scenarios.names[group]}")
        for group, limit in np.argwhere(allowance == 0)
    )
    sizes = ", ".join(
        f"{low} to {high} {unit}" if low < high else f"{low} {unit[:-1] if low == 1 else unit}"
        for unit, low, high in zip(UNITS, lower, upper, strict=True)
    )
    if design is not None:
        return f"A hub of {sizes} cannot meet {faults}."
    return (
        f"No hub of {sizes} meets {faults}. Loosen that, widen min_units or max_units under hub, "
        "or set sizing.annual_limits: none."
    )

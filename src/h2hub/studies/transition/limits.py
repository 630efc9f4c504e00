"""Which limits hold the number of vehicles down.

A limit that the plan reaches need not matter: a full line may only shift the base load's supply.
So each kind that is reached is eased, and the plan is solved again.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from h2hub.errors import InfeasibleError, OutOfTimeError
from h2hub.progress import progress
from h2hub.studies.transition.case import Case, Generator
from h2hub.studies.transition.planner import Planner, Result
from h2hub.studies.transition.tables import limits_reached

_LEAST_GAIN = 0.01


def _doubled(case: Case, table: str, *columns: str) -> Case:
    return case.with_each(table, lambda row: {name: 2 * getattr(row, name) for name in columns})


def _any_adoption(case: Case) -> Case:
    free = case.with_region(max_penetration=[1.0] * len(case.age))
    return free.changed("vehicles", curve="table")


def _double_routes(case: Case) -> Case:
    most = case.settings.trucks.max_route_kg_per_day
    return case.changed("trucks", max_route_kg_per_day=2 * most)


def _double_supply(case: Case) -> Case:
    """The new plants are like the dearest: more cheap ones would ease the cost, not a limit."""
    units, price = case.region.generators, np.array(case.region.price_per_mwh)[:, :, 0].mean()

    def cost(unit: Generator) -> float:
        own = price if unit.cost_per_mwh is None else unit.cost_per_mwh
        return own + unit.co2_t_per_mwh * case.settings.carbon.plants_per_t

    dearest = max(units, key=cost).model_dump(include={"cost_per_mwh", "co2_t_per_mwh"})
    more = [unit.model_copy(update=dearest | {"min_mw": 0}) for unit in units]
    return _doubled(case.with_region(generators=units + more), "interties", "max_import_mw")


_EASED: dict[str, Callable[[Case], Case]] = {
    "build_rate": lambda case: case.with_each("zones", lambda _: {"max_added_mw_per_year": None}),
    "electrolysis": lambda case: case.with_each("zones", lambda _: {"max_electrolysis_mw": None}),
    "adoption": _any_adoption,
    "full_load": lambda case: case.changed("electrolysis", min_load_share=0.0),
    "route": _double_routes,
    "line": lambda case: _doubled(case, "lines", "limit_mw", "reverse_limit_mw"),
    "supply": _double_supply,
}


def limited_by(best: Result) -> list[dict[str, Any]]:
    """The kinds of limit whose easing brings more vehicles, most first. If none does alone, all
    are tried as `several`. Empty: more vehicles do not pay."""
    places = _places(best)
    rows = [_gain(best, [kind]) for kind in progress(list(places), "Limits", len(places))]
    found = [row | {"where": places[row["kind"]]} for row in rows if row]
    if not found and (row := _gain(best, list(_EASED))):
        return [row | {"kind": "several", "where": []}]
    return sorted(found, key=lambda row: (-row["year"], -row["vehicles"]))


def _places(best: Result) -> dict[str, list[str]]:
    """The kinds that may bind, and where each is reached in the last year in which it is."""
    plan, case = best.plan, best.case
    reached: dict[str, dict[int, list[str]]] = {}
    for year, _, kind, where, limit, _ in limits_reached(plan, case):
        kind = "supply" if kind in ("generation", "import") else kind
        # Nothing is built in the first year, and twice nothing is nothing.
        matters = limit or kind in ("build_rate", "electrolysis", "adoption")
        if kind in _EASED and year > case.region.years[0] and matters:
            reached.setdefault(kind, {}).setdefault(year, []).append(where)
    places = {kind: list(dict.fromkeys(years[max(years)])) for kind, years in reached.items()}
    return places | ({"full_load": []} if case.settings.electrolysis.min_load_share else {})


def _gain(best: Result, kinds: list[str]) -> dict[str, Any] | None:
    """What easing these kinds brings, in the last year or else in the one that gains most."""
    case = reduce(lambda eased, kind: _EASED[kind](eased), kinds, best.case)
    try:
        eased = Planner(case, robust=case.budget > 0).compare(case)
    except (InfeasibleError, OutOfTimeError):
        return None
    before, after = (result.plan.vehicles(case).sum(axis=1) for result in (best, eased))
    gains = after - before * (1 + _LEAST_GAIN) - 0.5
    # Plans that are equal within their gaps can differ by a few trucks.
    pays = eased.net_benefit > best.net_benefit + best.absolute_gap + 1e-9 * abs(best.cost)
    if not pays or max(gains[-1], gains.sum()) <= 0:
        return None
    y = -1 if gains[-1] > 0 else int(np.argmax(gains))
    return {
        "kind": kinds[0],
        "year": case.region.years[y],
        "vehicles": round(float(after[y])),
        "penetration": float(after[y] / case.fleet[y].sum()),
        "net_benefit": eased.net_benefit,
        "status": eased.status,
    }

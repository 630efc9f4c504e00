"""Refuse a grid that cannot be balanced before any vehicle is added."""

import math
import time

import pyomo.environ as pyo

from h2hub.errors import InputError, OutOfTimeError, SolveError
from h2hub.readers.request import shown
from h2hub.studies.transition import grid, search
from h2hub.studies.transition.case import Case, Snapshot
from h2hub.studies.transition.search import Program

_SHORT = (
    "the grid cannot serve the base load of {}. Add generation, imports or line capacity, or "
    "correct the load."
)
_SURPLUS = (
    "power that must be taken has nowhere to go in {}. Lower min_mw or min_import_mw, add exports "
    "or line capacity, or set transition.curtailment_cost_per_mwh."
)


def check_base_load(case: Case) -> None:
    """Raise InputError for the first period in which a zone is short of power, or has too much."""
    region = case.region
    for year, period in region.snapshots:
        lacking = _imbalance(case, (year, period))
        for sign, word, message in ((1, "short", _SHORT), (-1, "too much", _SURPLUS)):
            zones = [
                f"{shown(name)} ({abs(mw):,.6g} MW {word})"
                for name, mw in zip(region.names, lacking, strict=True)
                if sign * mw > 1e-7
            ]
            if zones:
                when = f"In {region.years[year]}, period {shown(region.periods[period])}, "
                raise InputError(when + message.format(", ".join(zones)))


def _imbalance(case: Case, snapshot: Snapshot, ordered: bool = False) -> list[float]:
    """The least power that each zone would need from nowhere. Negative: to be rid of."""
    region, (year, period) = case.region, snapshot
    zones = range(len(region.zones))
    model = pyo.ConcreteModel()
    model.short = pyo.Var(zones, bounds=(0, None))
    model.surplus = pyo.Var(zones, bounds=(0, None))
    for z in zones:
        load, must_run = region.load_mw[year][period][z], region.must_run_mw(year, period, z)
        model.short[z].setub(load + region.trade_mw(year, z, "min_export"))
        model.surplus[z].setub(must_run + region.trade_mw(year, z, "min_import"))
    model.grid = pyo.Block()
    grid.add_grid(model.grid, case, snapshot, [model.surplus[z] - model.short[z] for z in zones])
    if ordered:
        grid.order_losses(model.grid, case.settings.loss_blocks)
    slack = sum(model.short.values()) + sum(model.surplus.values())
    # Without binaries, a price on losses keeps them in order wherever wasting power is needless.
    penalty = 0 if ordered else 1e-3 * sum(model.grid.loss.values())
    model.objective = pyo.Objective(expr=slack + penalty)
    program, deadline = Program(model), time.monotonic() + case.settings.time_limit_seconds
    point = program.relaxed(program.bounds, deadline)
    if math.isfinite(point.cost):
        bounds = program.bounds
        point = search.minimise(program, bounds, point, [bounds], lambda _: 1e-8, deadline)
    if point.timed_out:
        raise OutOfTimeError(
            f"The time limit ran out while the grid of {region.years[year]} was checked. Raise "
            "transition.time_limit_seconds, or lower loss_blocks."
        )
    if math.isinf(point.cost):
        raise SolveError("HiGHS could not balance the grid. Look for data of extreme size.")
    program.load(point.values)
    lacking = [model.short[z].value - model.surplus[z].value for z in zones]
    if not ordered and (
        max(map(abs, lacking)) > 1e-7 or grid.has_fictitious_losses(model.grid, case)
    ):
        return _imbalance(case, snapshot, True)
    return lacking

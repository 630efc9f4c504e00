"""Refuse a grid that cannot be balanced before any vehicle is added."""

import math
import time
from collections.abc import Iterator

import pyomo.environ as pyo

from h2hub.errors import InputError, OutOfTimeError, SolveError
from h2hub.readers.request import listed, shown
from h2hub.studies.transition import grid, search
from h2hub.studies.transition.case import Case, Line, Snapshot
from h2hub.studies.transition.search import Program

_NOISE_MW = 1e-7
_MOST_DOUBLINGS = 12
Remedy = tuple[str, Case]
"""What to tell the user, and the case once it is done."""


def check_base_load(case: Case) -> None:
    """Raise InputError for the first period in which a zone is short of power, or has too much."""
    region = case.region
    for snapshot in region.snapshots:
        lacking, _ = _imbalance(case, snapshot)
        for sign, word, fault in (
            (1, "short", "the grid cannot serve the base load of"),
            (-1, "too much", "power that must be taken has nowhere to go in"),
        ):
            zones = [
                f"{shown(name)} ({abs(mw):,.6g} MW {word})"
                for name, mw in zip(region.names, lacking, strict=True)
                if sign * mw > _NOISE_MW
            ]
            if zones:
                year, period = region.named(*snapshot)
                advice = _advice(case, snapshot, _total(lacking), short=sign > 0)
                raise InputError(
                    f"In {year}, period {shown(period)}, {fault} {', '.join(zones)}. {advice}"
                )


def _advice(case: Case, snapshot: Snapshot, imbalance_mw: float, short: bool) -> str:
    """Each remedy is tried, and only those that help are named."""
    remedies = [*_line_remedies(case, snapshot), *_minimum_remedies(case, snapshot)]
    left = {text: _total(_imbalance(changed, snapshot)[0]) for text, changed in remedies}
    local = "add generation or imports there" if short else "add exports there"
    local += ", or correct the load"
    if cures := [text for text, mw in left.items() if mw <= _NOISE_MW]:
        return f"To mend it, {'; or '.join(cures)}; or {local}."
    helps = [text for text, mw in left.items() if mw < 0.99 * imbalance_mw]
    partly = f" It helps, but is not enough alone, to {'; or to '.join(helps)}." if helps else ""
    return f"To mend it, {local}.{partly}"


def _minimum_remedies(case: Case, snapshot: Snapshot) -> Iterator[Remedy]:
    region = case.region
    for column in ("min_import_mw", "min_export_mw"):
        ties = (tie for tie in region.interties if snapshot[0] in tie.years)
        if zones := {region.names[tie.zone]: 0 for tie in ties if getattr(tie, column)}:
            lowered = [tie.model_copy(update={column: 0}) for tie in region.interties]
            yield f"lower {column} of {listed(list(zones))}", case.with_region(interties=lowered)
    if names := [unit.name for unit in region.running(*snapshot).values() if unit.min_mw]:
        text = f"lower min_mw of {listed(list(dict.fromkeys(names)))}"
        if case.settings.curtailment_cost_per_mwh is None:
            text += ", or set transition.curtailment_cost_per_mwh"
        yield text, case.with_each("generators", lambda _: {"min_mw": 0})


def _line_remedies(case: Case, snapshot: Snapshot) -> Iterator[Remedy]:
    lines = case.region.lines
    if closed := [line for line in case.region.in_service(snapshot[0]).values() if line.closed]:
        text = (
            f"remove the row of {listed([line.name for line in closed])}, whose limit of 0 holds "
            "both ends at one angle and so blocks the paths beside it"
        )
        yield text, case.with_region(lines=[line for line in lines if line not in closed])

    def widened(names: dict[str, dict[str, float]]) -> Case:
        return case.with_each("lines", lambda line: names.get(line.name, {}))

    # Full lines are widened until the grid balances, or no line is to blame.
    limits: dict[str, dict[str, float]] = {}
    for _ in range(_MOST_DOUBLINGS):
        lacking, full = _imbalance(widened(limits), snapshot)
        if (left := _total(lacking)) <= _NOISE_MW or not full:
            break
        for line, column in full:
            limits.setdefault(line.name, {})[column] = 2 * getattr(line, column) + left
    for name in list(limits):
        others = {other: values for other, values in limits.items() if other != name}
        if _total(_imbalance(widened(others), snapshot)[0]) <= left + _NOISE_MW:
            limits = others
    if limits:
        yield f"raise the limit of the line {listed(list(limits))}", widened(limits)


def _total(lacking: list[float]) -> float:
    return sum(map(abs, lacking))


def _imbalance(
    case: Case, snapshot: Snapshot, ordered: bool = False
) -> tuple[list[float], list[tuple[Line, str]]]:
    """The least power that each zone would need from nowhere, negative if it is to be rid of;
    and the lines that are then full, each with the column of its limit."""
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
        max(map(abs, lacking)) > _NOISE_MW or grid.has_fictitious_losses(model.grid, case)
    ):
        return _imbalance(case, snapshot, True)
    return lacking, [
        (line, column)
        for k, line in region.in_service(year).items()
        for way, column in ((1, "limit_mw"), (-1, "reverse_limit_mw"))
        if way * model.grid.flow[k].value >= line.most_flow_mw(way) - grid.NOISE_MW
    ]

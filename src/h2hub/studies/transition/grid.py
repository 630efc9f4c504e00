"""The power network in one period of one year: DC flow with losses."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from h2hub.studies.transition.case import Case, Snapshot

DIRECTIONS = (1, -1)
NOISE_MW = 1e-5


def add_grid(block: Any, case: Case, snapshot: Snapshot, extra_load: Sequence[Any]) -> None:
    """Fill an empty block. A line's limits are the widths of its loss blocks."""
    region, (year, period), count = case.region, snapshot, case.settings.loss_blocks
    zones = range(len(region.zones))
    units, lines = region.running(year, period), region.in_service(year)
    pieces = {(k, way): lines[k].blocks(way, count) for k in lines for way in DIRECTIONS}
    may_curtail = case.settings.curtailment_cost_per_mwh is not None

    def trade(way: str) -> Any:
        return lambda _, z: [region.trade_mw(year, z, f"{end}_{way}") for end in ("min", "max")]

    block.output = pyo.Var(list(units), bounds=lambda _, g: (units[g].min_mw, units[g].max_mw))
    block.imported = pyo.Var(zones, bounds=trade("import"))
    block.exported = pyo.Var(zones, bounds=trade("export"))
    spare = [may_curtail * region.must_run_mw(year, period, z) for z in zones]
    block.curtailed = pyo.Var(zones, bounds=lambda _, z: (0, spare[z]))
    # In hundredths of a radian, which keeps the coefficients near 1.
    block.angle = pyo.Var(zones, bounds=lambda _, z: (None, None) if z else (0, 0))
    block.piece = pyo.Var(
        list(pieces), range(count), bounds=lambda _, k, way, n: (0, pieces[k, way][0])
    )
    block.flow = pyo.Var(list(lines))
    block.loss = pyo.Var(list(lines))

    def parts(k: int) -> list[tuple[int, float, Any]]:
        slopes = {way: enumerate(pieces[k, way][1].tolist()) for way in DIRECTIONS}
        return [(way, x, block.piece[k, way, n]) for way in DIRECTIONS for n, x in slopes[way]]

    def power_balance(b: Any, z: int) -> Any:
        made = sum(b.output[g] for g, unit in units.items() if unit.zone == z)
        sent = sum(
            (1 if z == line.start else -1) * b.flow[k] + b.loss[k] / 2
            for k, line in lines.items()
            if z in (line.start, line.end)
        )
        net = made - b.curtailed[z] + b.imported[z] - b.exported[z] - sent - extra_load[z]
        return net == region.load_mw[year][period][z]

    def power_flow(b: Any, k: int) -> Any:
        line = lines[k]
        apart = b.angle[line.start] - b.angle[line.end]
        return b.flow[k] == line.mw_per_radian / 100 * apart

    block.power_balance = pyo.Constraint(zones, rule=power_balance)
    block.power_flow = pyo.Constraint([k for k in lines if not lines[k].dc], rule=power_flow)
    block.flow_is = pyo.Constraint(
        list(lines), rule=lambda b, k: b.flow[k] == sum(way * x for way, _, x in parts(k))
    )
    block.loss_is = pyo.Constraint(
        list(lines), rule=lambda b, k: b.loss[k] == sum(slope * x for _, slope, x in parts(k))
    )


def order_losses(block: Any, count: int) -> None:
    """Binaries that forbid wasting power: `used` says that a block may carry some."""
    piece = block.piece
    block.used = pyo.Var(list(piece), domain=pyo.Binary)
    block.block_used = pyo.Constraint(
        list(piece), rule=lambda b, *at: piece[at] <= piece[at].ub * b.used[at]
    )
    block.block_order = pyo.Constraint(
        [at for at in piece if at[2] < count - 1],
        rule=lambda b, k, way, n: piece[k, way, n] >= piece[k, way, n].ub * b.used[k, way, n + 1],
    )
    block.one_direction = pyo.Constraint(
        list(block.flow), rule=lambda b, k: b.used[k, 1, 0] + b.used[k, -1, 0] == 1
    )


def separate_trade(block: Any) -> None:
    """Binaries that let a zone import or export beyond its minimum, but not both."""
    sides = {"import": block.imported, "export": block.exported}
    zones = [z for z in block.imported if all(v[z].ub > v[z].lb for v in sides.values())]
    block.importing = pyo.Var(zones, domain=pyo.Binary)

    def one_way_trade(b: Any, z: int, side: str) -> Any:
        var, allowed = sides[side][z], b.importing[z] if side == "import" else 1 - b.importing[z]
        return var <= var.lb + (var.ub - var.lb) * allowed

    block.one_way_trade = pyo.Constraint(zones, list(sides), rule=one_way_trade)


def binaries_for(block: Any, flow_mw: Any, import_mw: Any) -> list[tuple[Any, bool]]:
    """Each of the block's binaries, with the value that allows these flows and imports."""
    pairs = []
    for (k, way, n), used in getattr(block, "used", {}).items():
        ahead = (flow_mw[k] >= 0) == (way > 0)
        pairs.append((used, ahead and (n == 0 or abs(flow_mw[k]) > n * block.piece[k, way, n].ub)))
    for z, importing in getattr(block, "importing", {}).items():
        pairs.append((importing, import_mw[z] > block.imported[z].lb + NOISE_MW))
    return pairs


def has_fictitious_losses(block: Any, case: Case) -> bool:
    """Whether a line of the solved block loses more than its flow would."""
    count, lines = case.settings.loss_blocks, case.region.lines
    true = {k: lines[k].loss_mw(flow.value, count) for k, flow in block.flow.items()}
    return any(block.loss[k].value - loss > NOISE_MW for k, loss in true.items())


def trades_both_ways(block: Any) -> bool:
    """Whether a zone of the solved block both imports and exports beyond its minimums."""
    pairs = zip(block.imported.values(), block.exported.values(), strict=True)
    return any(min(var.value - var.lb for var in pair) > NOISE_MW for pair in pairs)

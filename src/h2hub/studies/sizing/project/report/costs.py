"""The waterfall and the tornado of the cost per kg."""

import numpy as np

from h2hub.config.project import has_contracts
from h2hub.finance.streams import label
from h2hub.report.blocks import Run
from h2hub.report.charts import BLUE, GREEN, ORANGE, Chart, Panel, Trace
from h2hub.studies.sizing.project.report.shared import PARTS, TORNADO

_WIDEST = 12


def _names(run: Run) -> dict[str, str]:
    """An owned farm's price per MWh is its variable O&M, and no contract's."""
    names = {"contract_market_value": "Contracted power, at market value"}
    if not has_contracts(run.config):
        upkeep = "Renewables' variable O&M"
        return names | dict.fromkeys(("power_contracts", "renewable_energy"), upkeep)
    return names | {"power_contracts": "Contract price of power"}


def _words(key: str) -> str:
    """A part of the cost, or an input."""
    if key.endswith("_per_mw"):
        return f"{label(key.removesuffix('_per_mw'))} output"
    if key.endswith("_capital"):
        return f"{_words(key.removesuffix('_capital'))}, CAPEX"
    names = {"energy_kwh_per_kg": "kWh per kg", "upkeep": "Upkeep (fixed O&M)"}
    return names.get(key) or label(key.removesuffix("_mw"))


def waterfall(run: Run) -> Chart:
    """The parts of the cost per kg, each starting where the last one ends."""
    rows = run.table(PARTS)
    rows = rows.iloc[np.argsort(rows["cost_per_kg"].to_numpy(float) < 0, kind="stable")]
    parts = rows["cost_per_kg"].to_numpy(float)
    own, pairs = _names(run), zip(rows["part"], parts, strict=True)
    names = [f"{own.get(key) or _words(key)}: {x:z,.2f}" for key, x in pairs]
    starts, costs, total = np.cumsum(parts) - parts, int((parts >= 0).sum()), parts.sum()
    traces = [
        Trace("bars", names[part], parts[part], name, colour, low=starts[part])
        for part, name, colour in (
            (slice(costs), "Cost", ORANGE),
            (slice(costs, None), "Income", GREEN),
        )
        if names[part]
    ]
    traces.append(Trace("bars", [f"Cost per kg: {total:z,.2f}"], [total], "Total", BLUE, low=[0]))
    panel = Panel("", f"Real {run.money} per kg delivered", traces, stacked=True, horizontal=True)
    note = "Levelised over the life. Equipment counts its upkeep and replacements."
    return Chart("The parts of the cost per kg", note, [PARTS], [panel])


def tornado(run: Run) -> Chart:
    """The inputs that move the cost per kg most."""
    rows = run.table(TORNADO)[:_WIDEST]
    moved = zip(rows["input"], rows["moved_by"], strict=True)
    prices = _names(run) | {"electricity": "Market price of power"}
    names = [f"{prices.get(key) or _words(key)} ±{100 * by:g} %" for key, by in moved]
    middle = rows["cost_per_kg"]
    traces = [
        Trace("bars", names, rows[f"cost_if_{way}"] - middle, f"Input {way}", colour)
        for way, colour in (("lower", BLUE), ("higher", ORANGE))
    ]
    title = f"Change from {middle.mean():z,.2f} {run.money} per kg, real"
    note = "Each input is moved alone, with the design held. Prices, costs and rates also hold the"
    note += " schedule, which an operator could improve on."
    panel = Panel("", title, traces, stacked=True, horizontal=True)
    return Chart("What moves the cost per kg", note, [TORNADO], [panel])

"""The chart of a week of operation."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from h2hub.report.blocks import Run
from h2hub.report.charts import BLUE, GREEN, GREY, ORANGE, PALE, PINK, RED, SKY, Chart, Panel, Trace

_WEEK = 168


def week(run: Run) -> Chart:
    """Prices, power, flows of hydrogen and stock in a week of the first scenario."""
    hourly = run.table(file := "sizing/operation.csv")
    year = hourly[hourly["scenario"] == (name := hourly["scenario"].iloc[0])]
    first, which = max(len(year) - _WEEK, 0) // 48 * 24, "middle week"
    if own := [key for key in ("available_mwh", "contracted_mwh") if key in year]:
        output = np.r_[0, year[own].sum(axis=1).cumsum()]
        starts = np.arange(0, max(len(year) - _WEEK, 0) + 1, 24)
        first = starts[(output[np.minimum(starts + _WEEK, len(year))] - output[starts]).argmin()]
        which = "week with the least renewable output"
    rows = year.iloc[first:][:_WEEK]
    hour, called = rows["hour"], rows[rows["demand_response"] > 0]
    prices = [
        Trace("line", hour, rows["price_per_mwh"], "Price", GREY, step="mid"),
        *[Trace("dots", called["hour"], called["price_per_mwh"], "Demand response", PINK)]
        * bool(year["demand_response"].any() or not own),
    ]
    delivered = rows.get("delivered_kg", rows["hydrogen_demand_kg"])
    direct = delivered - rows["withdrawn_kg"] - rows["bought_kg"]
    flows = [
        Trace("bars", hour, direct, "Straight to customers", BLUE),
        Trace("bars", hour, rows["withdrawn_kg"], "From the tanks", GREEN),
        Trace("bars", hour, rows["bought_kg"], "Bought", ORANGE),
        Trace("bars", hour, -rows["stored_kg"], "Into the tanks", SKY),
    ]
    if year["blended_kg"].any() or not own:
        flows.append(Trace("bars", hour, -rows["blended_kg"], "Blended", PALE))
    if "surplus_kg" in rows:
        flows.append(Trace("bars", hour, -rows["surplus_kg"], "Sold as surplus", PINK))
    panels = [
        Panel("", f"{run.money} per MWh", prices),
        *([Panel("", "MW", list(_power(rows)), stacked=True)] if "import_mwh" in rows else []),
        Panel("", "kg per hour", flows, stacked=True),
        Panel("Hour of the scenario", "Stock, kg", [Trace("line", hour, rows["stock_kg"])]),
    ]
    note = f"The {which} of the likeliest scenario, {name}."
    note += " Hydrogen below zero does not go to customers."
    return Chart("A week of operation", note, [file], panels)


def _power(rows: pd.DataFrame) -> Iterator[Trace]:
    """The bars add up to the electrolysers' line, and off the grid to compression beside it."""
    for key, name, sign, colour in (
        ("generated_mwh", "Generated on site", 1, GREEN),
        ("import_mwh", "Imported", 1, BLUE),
        ("discharge_mwh", "From the battery", 1, ORANGE),
        ("charge_mwh", "Into the battery", -1, SKY),
        ("export_mwh", "Exported", -1, PINK),
    ):
        if key in rows:
            yield Trace("bars", rows["hour"], sign * rows[key], name, colour)
    for key, name, colour in (
        ("energy_mwh", "Electrolysers", "#000000"),
        ("available_mwh", "Available on site", GREY),
        ("contracted_mwh", "Contracted output", RED),
    ):
        if key in rows:
            dotted = key != "energy_mwh"
            yield Trace("line", rows["hour"], rows[key], name, colour, step="mid", dotted=dotted)

"""The charts of a year of operation, and of a week of it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from h2hub.report.blocks import Run
from h2hub.report.charts import BLUE, GREEN, GREY, ORANGE, PALE, PINK, RED, SKY, Chart, Panel, Trace

_WEEK = 168
_FILE = "sizing/operation.csv"


def week(run: Run) -> Chart:
    """Prices, power, flows of hydrogen and stock in a week of the first scenario."""
    year = _first_scenario(run)
    which, first = next(iter(_weeks(year).items()))
    note = f"The {which.lower()} of the {_about(year)}"
    return Chart(
        "A week of operation", note, [_FILE], _panels(run, year, year.iloc[first:][:_WEEK])
    )


def whole_year(run: Run) -> Chart:
    """All hours of that scenario, for the page."""
    year = _first_scenario(run)
    note = f"The {_about(year)}"
    return Chart("A year of operation", note, [_FILE], _panels(run, year, year), weeks=_weeks(year))


def _first_scenario(run: Run) -> pd.DataFrame:
    hourly = run.table(_FILE)
    return hourly[hourly["scenario"] == hourly["scenario"].iloc[0]]


def _about(year: pd.DataFrame) -> str:
    early = " It may buy before the tanks are empty: waiting would cost no less."
    return (
        f"likeliest scenario, {year['scenario'].iloc[0]}. Hydrogen below zero does not go to "
        f"customers.{early * bool((year['bought_kg'] * year['stock_kg']).any())}"
    )


def _own(year: pd.DataFrame) -> list[str]:
    return [key for key in ("available_mwh", "contracted_mwh") if key in year]


def _weeks(year: pd.DataFrame) -> dict[str, int]:
    """The first hour of each week worth a look, by its name."""
    starts = np.arange(0, max(len(year) - _WEEK, 0) + 1, 24)

    def least(hourly: pd.Series) -> int:
        total = np.r_[0, hourly.cumsum()]
        return int(starts[(total[np.minimum(starts + _WEEK, len(year))] - total[starts]).argmin()])

    if own := _own(year):
        first = {"Week with the least renewable output": least(year[own].sum(axis=1))}
    else:
        first = {"Middle week": max(len(year) - _WEEK, 0) // 48 * 24}
    return first | {"Dearest week": least(-year["price_per_mwh"])}


def _panels(run: Run, year: pd.DataFrame, rows: pd.DataFrame) -> list[Panel]:
    own = _own(year)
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
    return [
        Panel("", f"{run.money} per MWh", prices),
        *([Panel("", "MW", list(_power(rows)), stacked=True)] if "import_mwh" in rows else []),
        Panel("", "kg per hour", flows, stacked=True),
        Panel("Hour of the scenario", "Stock, kg", [Trace("line", hour, rows["stock_kg"])]),
    ]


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

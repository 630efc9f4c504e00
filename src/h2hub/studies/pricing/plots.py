"""The plots of the pricing study."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from h2hub.job import Job
from h2hub.report import canvas
from h2hub.report.canvas import new_figure
from h2hub.report.colours import BLUE, GREEN, GREY, ORANGE

COLOURS = {"cost_price": BLUE, "adjusted_price": ORANGE, "market_price": GREEN}
_PRICES = {
    "hydrogen_price_per_kg": "Hydrogen, {}/kg",
    "demand_response_rate_per_mwh": "Demand response, {}/MWh",
    "carbon_price_per_t": "Carbon, {}/t",
}


def _weekly(hourly: pd.DataFrame, mechanism: str) -> Any:
    """Grouped by week; a last part week joins the one before it."""
    own = hourly[hourly["mechanism"] == mechanism].select_dtypes("number")
    return own.groupby(1 + np.minimum(np.arange(len(own)) // 168, 51))


def energy(hourly: pd.DataFrame, money: str) -> Figure:
    figure = new_figure(12, 4.8, "Weekly energy use and price")
    weeks, against = figure.subplots(1, 2, sharey=True, width_ratios=(2, 1))
    for name, colour in COLOURS.items():
        mean = _weekly(hourly, name).mean()
        weeks.plot(mean["energy_mwh"], color=colour, label=name)
        against.plot(mean["price_per_mwh"], mean["energy_mwh"], "o", color=colour, ms=4)
    price = weeks.twinx()
    price.plot(mean["price_per_mwh"], ":", color=GREY, label="Price")
    price.set(ylabel=f"Mean price, {money}/MWh")
    weeks.set(xlabel="Week", ylabel="Mean electrolyser power, MW")
    against.set(xlabel=f"The week's mean price, {money}/MWh")
    figure.legend(loc="outside right upper")
    return figure


def pipeline(hourly: pd.DataFrame, limit: float) -> Figure:
    figure = new_figure(10, 4.8, f"Hydrogen's share in the pipeline (limit: {100 * limit:g} mol %)")
    ax = figure.subplots()
    for name, colour in COLOURS.items():
        share = _weekly(hourly, name)["pipeline_mole_fraction"]
        ax.plot(100 * share.mean(), color=colour, label=f"{name}, mean")
        ax.plot(100 * share.max(), ":", color=colour, label=f"{name}, highest hour")
    ax.set(xlabel="Week", ylabel="Mol %")
    figure.legend(loc="outside right center")
    return figure


def cash_flow(summary: Mapping[str, Any], rate: float, life: int, money: str) -> Figure:
    figure = new_figure(11, 4.8, "Cumulative discounted cash flow")
    axes = figure.subplots(1, 2, sharey=True)
    factor = np.r_[0, np.cumsum((1 + rate) ** -np.arange(1.0, life + 1))]
    for ax, basis in zip(axes, ("present_value", "sum_of_charges"), strict=True):
        for name, result in summary["mechanisms"].items():
            flow = factor * result["net_revenue_per_year"] - result["bases"][basis]["outlay"]
            ax.plot(flow / 1e6, color=COLOURS[name], label=name)
        ax.axhline(0, color=GREY, lw=0.8)
        ax.locator_params("x", integer=True)
        ax.set(title=f"Outlay: {basis.replace('_', ' ')}", xlabel="Year")
    axes[0].set(ylabel=f"Million {money}")
    axes[0].legend()
    return figure


def premium(summary: Mapping[str, Any], money: str) -> Figure:
    figure = new_figure(13, 4.8, f"Base and premium prices under {summary['mechanism']}")
    bases = summary["mechanisms"][summary["mechanism"]]["bases"]
    for ax, (key, label) in zip(figure.subplots(1, 3), _PRICES.items(), strict=True):
        ax.bar_label(
            ax.bar(0, summary["base_prices"][key], 0.4, color=GREY, label="Base"), fmt="%.3g"
        )
        for shift, colour, basis in zip((-0.2, 0.2), (BLUE, ORANGE), bases, strict=True):
            prices = np.array([target[key] for target in bases[basis]["premium"]], float)
            name = f"Outlay: {basis.replace('_', ' ')}"
            bars = ax.bar(
                np.arange(1, len(prices) + 1) + shift, prices, 0.4, color=colour, label=name
            )
            ax.bar_label(bars, fmt="%.3g", fontsize="small")
        lives = [str(target["years"]) for target in summary["premium"]]
        ax.set_xticks(range(len(lives) + 1), ["Base", *lives])
        ax.set(xlabel="Years to pay back", ylabel=label.format(money))
    figure.legend(*ax.get_legend_handles_labels(), loc="outside right upper")
    return figure


def tornado(table: pd.DataFrame, share: float, money: str) -> Figure:
    figure = new_figure(8, 5, "What moves the break-even hydrogen price")
    ax, table = figure.subplots(), table[::-1]
    rows = np.arange(len(table))
    # Side by side, because both moves can raise the price.
    for side, colour, shift in (("lower", BLUE, 0.2), ("higher", ORANGE, -0.2)):
        change, label = table[f"break_even_if_{side}"] - table["break_even"], f"{share:.0%} {side}"
        ax.barh(rows + shift, change, 0.4, table["break_even"], color=colour, label=label)
    ax.set_yticks(rows, table["input"])
    ax.set(xlabel=f"Break-even price, {money}/kg")
    ax.legend(loc="lower right")
    return figure


def trade(table: pd.DataFrame, money: str) -> Figure:
    years = table["years"].min()
    figure = new_figure(8, 5, f"Prices that make NPV zero in {years:g} years")
    ax = figure.subplots()
    hydrogen, response, carbon = _PRICES
    for price, rows in table[table["years"] == years].groupby(carbon):
        ax.plot(rows[response], rows[hydrogen], "o-", label=f"{price:g}")
    ax.set(xlabel=_PRICES[response].format(money), ylabel=_PRICES[hydrogen].format(money))
    if len(table):
        figure.legend(title=_PRICES[carbon].format(money), loc="outside right center")
    return figure


def years(table: pd.DataFrame, basis: str, money: str) -> Figure:
    figure = new_figure(9, 5, "Premium hydrogen price in each year of the history")
    ax, table = figure.subplots(), table[table["capital_basis"] == basis]
    for life, rows in table.groupby("years"):
        ax.plot(
            rows["year"], rows["hydrogen_price_per_kg"], "o-", label=f"Pays back in {life} years"
        )
    ax.plot(rows["year"], rows["base_price_per_kg"], "s:", color=GREY, label="Base price")
    ax.set(xlabel="If every year were like", ylabel=f"{money}/kg")
    ax.tick_params("x", rotation=45)
    ax.legend()
    return figure


def plots(job: Job) -> None:
    config, summary = job.config, job.read("summary")
    money, finance = config.currency, config.finance
    hourly, moves, trades, by_year = (
        pd.read_csv(job.input(name), dtype={"year": str})
        for name in ("hourly", "tornado", "trade", "by_year")
    )
    drawn = {
        "energy": energy(hourly, money),
        "pipeline": pipeline(hourly, config.hub.blending.max_mole_fraction),
        "cash_flow": cash_flow(summary, finance.discount_rate, finance.life_years, money),
        "premium": premium(summary, money),
        "tornado": tornado(moves, config.pricing.tornado_share, money),
        "trade": trade(trades, money),
        "years": years(by_year, summary["capital_basis"], money),
    }
    for name, figure in drawn.items():
        canvas.save(figure, job.output(name), job.sample)

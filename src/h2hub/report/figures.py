"""The plots of the fits, the scenarios and the sizing study."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from scipy import special

from h2hub.report.canvas import new_figure
from h2hub.report.colours import BLUE, GREEN, GREY, ORANGE
from h2hub.scenarios.marginals import CELL_OF_HOUR, Marginals
from h2hub.scenarios.refuelling import RefuellingModel
from h2hub.scenarios.statistics import correlation
from h2hub.timeseries.years import SEASONS


def price_fits(prices: np.ndarray, marginals: Marginals, table: pd.DataFrame, money: str) -> Figure:
    figure = new_figure(13, 9, f"Price fits: history against the fitted quantiles, {money}/MWh")
    axes = figure.subplots(3, 4)
    for season, name in enumerate(SEASONS):
        for row, hour in enumerate((3, 17)):
            cell = 24 * season + hour
            seen = np.sort(prices[:, cell == CELL_OF_HOUR].ravel())
            fit = marginals.cells[cell]
            fitted = fit.price(special.ndtri((np.arange(len(seen)) + 0.5) / len(seen)))
            ax = axes[row, season]
            ax.plot(fitted.clip(marginals.floor, marginals.cap), seen, ".", color=BLUE, ms=3)
            ax.axline((seen[0], seen[0]), slope=1, color=GREY, lw=0.8)
            ax.set(title=f"{name}, {hour}:00, {fit.family}", xlabel="Fitted", ylabel="History")
        ax = axes[2, season]
        for family, fits in table[table["season"] == name].groupby("family"):
            ax.semilogy(fits["hour"], fits["chi_squared"], label=family)
        ax.set(
            title=f"{name}: all candidates", xlabel="Hour", ylabel="Chi-squared (lower is better)"
        )
    figure.legend(*ax.get_legend_handles_labels(), loc="outside right lower")
    return figure


def refuelling(model: RefuellingModel) -> Figure:
    figure = new_figure(10, 4, f"Refuelling: {model.fills_per_day:,.0f} fills a day")
    hourly, daily = figure.subplots(1, 2)
    days = model.draw(np.random.default_rng(0), np.tile(np.arange(24), 2000)).reshape(-1, 24)
    hourly.fill_between(
        range(24),
        *np.quantile(days, [0.05, 0.95], axis=0),
        step="mid",
        color=BLUE,
        alpha=0.25,
        label="5 to 95 %",
    )
    hourly.step(range(24), days.mean(axis=0), where="mid", color=BLUE, label="Mean")
    hourly.set(xlabel="Hour of day", ylabel="Demand, kg per hour")
    hourly.legend()
    daily.hist(days.sum(axis=1), 30, color=BLUE)
    daily.set(xlabel="Demand, kg per day", ylabel="Days of 2,000 drawn")
    return figure


def validation(real: np.ndarray, generated: np.ndarray, money: str) -> Figure:
    figure = new_figure(12, 8, "Generated years against history")
    (quantiles, memory), (means, days) = figure.subplots(2, 2)
    shares, lags = np.linspace(0.005, 0.995, 199), np.arange(1, 200)
    for name, prices, colour in (("History", real, GREY), ("Generated", generated, BLUE)):
        quantiles.plot(100 * shares, np.quantile(prices, shares), color=colour, label=name)
        memory.plot(lags, correlation(prices, lags), color=colour)
        means.ecdf(prices.mean(axis=1), color=colour)
        days.plot(prices[0, 2400 : 2400 + 336], color=colour, lw=0.9)
    quantiles.set(xlabel="Percentile of hours", ylabel=f"Price, {money}/MWh")
    quantiles.legend()
    memory.set(xlabel="Lag, hours", ylabel="Correlation within a year")
    means.set(xlabel=f"A year's mean price, {money}/MWh", ylabel="Share of years at or below")
    days.set(xlabel="Hours of two April weeks, first year of each", ylabel=f"Price, {money}/MWh")
    return figure


def operation(hourly: pd.DataFrame, money: str) -> Figure:
    """The middle week of the first scenario."""
    name = hourly["scenario"].iloc[0]
    year = hourly[hourly["scenario"] == name]
    week = year.iloc[max(len(year) // 2 - 84, 0) :][:168]
    figure = new_figure(12, 8, f"A week of operation in scenario {name}")
    price, supply, stock = figure.subplots(3, sharex=True, height_ratios=(1, 2, 1))
    hours = week["hour"]
    price.step(hours, week["price_per_mwh"], where="mid", color=GREY)
    called = week[week["demand_response"] > 0]
    price.plot(called["hour"], called["price_per_mwh"], "o", color=ORANGE, label="Demand response")
    price.set(ylabel=f"Price, {money}/MWh")
    price.legend(loc="upper left", bbox_to_anchor=(1, 1))
    direct = week["made_kg"] - week["stored_kg"] - week["blended_kg"]
    labels = "Straight to vehicles", "From the tanks", "Bought"
    supply.stackplot(
        hours,
        direct,
        week["withdrawn_kg"],
        week["bought_kg"],
        step="mid",
        labels=labels,
        colors=(BLUE, GREEN, ORANGE),
    )
    supply.stackplot(
        hours,
        -week["stored_kg"],
        -week["blended_kg"],
        step="mid",
        labels=("Into the tanks", "Blended"),
        colors=("#8fd3bf", "#cc79a7"),
    )
    supply.set(ylabel="kg per hour (below zero: not to vehicles)")
    supply.legend(loc="upper left", bbox_to_anchor=(1, 1))
    stock.plot(hours, week["stock_kg"], color=GREEN)
    stock.set(xlabel="Hour", ylabel="Stock, kg")
    return figure


def frontier(table: pd.DataFrame, money: str) -> Figure:
    figure = new_figure(7, 5, "Expected cost against risk")
    ax = figure.subplots()
    ax.plot(table["cvar"], table["expected_cost"], "o-", color=BLUE)
    for design, rows in table.groupby(["electrolysers", "tanks", "compressors"]):
        weights = ", ".join(f"{weight:g}" for weight in rows["risk_weight"])
        point = rows["cvar"].iloc[0], rows["expected_cost"].iloc[0]
        label = f"{' / '.join(map(str, design))}\nweight {weights}"
        ax.annotate(label, point, (6, 6), textcoords="offset points", fontsize="small")
    ax.margins(0.25)
    ax.set(
        title="Electrolysers / tanks / compressors",
        xlabel=f"CVaR, {money} a year",
        ylabel=f"Expected cost, {money} a year",
    )
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    return figure


def certificate(years: pd.DataFrame, designs: pd.DataFrame, money: str) -> Figure:
    figure = new_figure(
        13, 7.5, f"The design on {len(years)} fresh years, and the best design for fresh sets"
    )
    top, bottom = figure.subplots(2, 3)
    met = years["unmet_limits"].isna()
    histograms = (
        (years["cost"] / 1e6, f"Annual cost, million {money}"),
        (years["npv_if_every_year_alike"] / 1e6, f"NPV if every year were alike, million {money}"),
        (years["levelised_cost_per_kg"], f"Levelised cost, {money}/kg"),
    )
    for ax, (values, label) in zip(top, histograms, strict=True):
        names = f"Limits met ({met.sum()})", f"A limit unmet ({(~met).sum()})"
        ax.hist(
            [values[met].dropna(), values[~met].dropna()],
            25,
            stacked=True,
            color=(BLUE, ORANGE),
            label=names,
        )
        ax.set(xlabel=label, ylabel="Years")
    top[0].legend()
    sizes = sorted(set(designs["scenarios"]))
    for ax, unit in zip(bottom, ("electrolysers", "tanks", "compressors"), strict=True):
        if unit in designs:
            for (size, count), times in designs.groupby(["scenarios", unit]).size().items():
                ax.scatter(
                    sizes.index(size),
                    count,
                    200 * times / designs["replication"].max() + 10,
                    color=BLUE,
                )
        ax.set_xticks(range(len(sizes)), map(str, sizes))
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.margins(0.15)
        ax.set(xlabel="Scenarios sized on (dot area: replications)", ylabel=unit.capitalize())
    return figure

"""The charts that need the fitted models. Apart from report.py, which is spared their imports."""

from functools import partial

import numpy as np
from scipy import special

from h2hub.report.blocks import Run
from h2hub.report.charts import BLUE, GREY, Chart, Panel, Trace, histogram
from h2hub.scenarios.generate import level_factor
from h2hub.scenarios.marginals import CELL_OF_HOUR
from h2hub.scenarios.prices import PriceModel
from h2hub.scenarios.refuelling import RefuellingModel
from h2hub.scenarios.set import read_scenarios
from h2hub.scenarios.statistics import correlation
from h2hub.timeseries.stored import read_hourly
from h2hub.timeseries.years import SEASONS, whole_years


def _history(run: Run) -> np.ndarray:
    prices, zone = read_hourly(run.files["data/prices.csv"]), run.json("data/prices.json")
    return whole_years(prices.index, zone["time_zone"], "prices").by_clock(prices.to_numpy())


def price_fits(run: Run) -> Chart:
    """A night and an evening hour of each season, and how well every family fits."""
    marginals = PriceModel.from_json(run.json("fit/prices.json")["model"]).marginals
    prices, fits, panels = _history(run), run.table("fit/prices.csv"), []
    for hour in (3, 17):
        for season, name in enumerate(SEASONS):
            fit = marginals.cells[cell := 24 * season + hour]
            seen = np.sort(prices[:, cell == CELL_OF_HOUR].ravel())
            fitted = fit.price(special.ndtri((np.arange(len(seen)) + 0.5) / len(seen)))
            fitted = fitted.clip(marginals.floor, marginals.cap)
            dots = Trace("dots", fitted, seen, "", GREY, size=2)
            traces = [dots, Trace("line", seen[[0, -1]], seen[[0, -1]], "", GREY, width=0.8)]
            panels.append(Panel("Fitted", "History", traces, f"{name}, {hour}:00, {fit.family}"))
    for name in SEASONS:
        families = fits[fits["season"] == name].groupby("family")
        traces = [Trace("line", own["hour"], own["chi_squared"], kind) for kind, own in families]
        panels.append(Panel("Hour", "Chi-squared (lower is better)", traces, name, log=True))
    title = f"Price fits: history against the fitted quantiles, {run.money} per MWh"
    return Chart(title, "", [], panels, len(SEASONS))


def refuelling(run: Run) -> Chart:
    """Demand by hour and by day, over days drawn from the model."""
    model, hours = RefuellingModel(**run.json("fit/refuelling.json")["model"]), np.arange(24)
    days = model.draw(np.random.default_rng(0), np.tile(hours, 2000)).reshape(-1, 24)
    low, high = np.quantile(days, [0.05, 0.95], axis=0)
    band = Trace("band", hours, high, "5 to 95 %", BLUE, low, "mid")
    mean = Trace("line", hours, days.mean(axis=0), "Mean", BLUE, step="mid")
    hourly = Panel("Hour of day", "Demand, kg per hour", [band, mean])
    daily = histogram("Demand, kg per day", "Days of 2,000 drawn", {"": days.sum(axis=1)})
    return Chart(f"Refuelling: {model.fills_per_day:,.0f} fills a day", "", [], [hourly, daily], 2)


def validation(run: Run) -> Chart:
    """Quantiles, memory, yearly means and two weeks, of generated years and of the history."""
    real, settings = _history(run), run.config.scenarios
    real = real * level_factor(real, settings) + settings.price_shift_per_mwh
    generated = read_scenarios(run.files["scenarios/all.parquet"])["price_per_mwh"]
    shares, lags = np.linspace(0.005, 0.995, 199), np.arange(1, 200)
    quantiles, memory, means, weeks = [], [], [], []
    for prices, name, colour in ((real, "History", GREY), (generated, "Generated", BLUE)):
        line = partial(Trace, "line", name=name, colour=colour)
        quantiles.append(line(100 * shares, np.quantile(prices, shares)))
        memory.append(line(lags, correlation(prices, lags)))
        yearly, below = np.sort(prices.mean(axis=1)), np.linspace(0, 1, len(prices) + 1)
        means.append(line(np.r_[yearly[0], yearly], below, step="post"))
        weeks.append(line(range(336), prices[0, 2400 : 2400 + 336], width=0.9))
    price = f"{run.money} per MWh"
    panels = [
        Panel("Percentile of hours", price, quantiles),
        Panel("Lag, hours", "Correlation within a year", memory),
        Panel(f"A year's mean price, {price}", "Share of years at or below", means),
        Panel("Hours of two April weeks, first year of each", price, weeks),
    ]
    return Chart("Generated years against history", "", [], panels, 2)

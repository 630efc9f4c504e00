"""Statistics of wind and solar output beside the price, and what in a history is not weather."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
import scipy

from h2hub.config.scenarios import Scenarios
from h2hub.hub.calendar import MONTHS
from h2hub.report.rows import CRISIS, ONE_YEAR, joined
from h2hub.scenarios.set import COLUMNS, ScenarioSet
from h2hub.timeseries.years import MONTH_OF_DAY

LULL_DAYS = (1, 7, 30)
# A month this much dearer than the history's median month is no ordinary one.
_CRISIS = 2.5
# A drift is named if it is significant at this level, and moves the figure by this share.
_DRIFT_LEVEL, _DRIFT_SHARE, _DRIFT_YEARS = 0.05, 0.1, 4
_SAME_HOURS = 0.9


def sources_of(scenarios: ScenarioSet) -> list[str]:
    """The names of the sources whose output it holds."""
    return [column.removesuffix("_per_mw") for column in scenarios.columns[len(COLUMNS) :]]


def total_output(scenarios: ScenarioSet, design: Mapping[str, float]) -> np.ndarray:
    """A design's MW by scenario and hour."""
    each = (design[f"{x}_mw"] * scenarios[f"{x}_per_mw"] for x in sources_of(scenarios))
    return sum(each, np.zeros((len(scenarios), scenarios.hours)))


def deepest_deficits(output: np.ndarray, steady: float, days: int) -> np.ndarray:
    """In each year, the most energy by which so many days in a row fall short of a steady load."""
    hours = min(24 * days, output.shape[1])
    total = np.pad(output.cumsum(axis=1), ((0, 0), (1, 0)))
    return steady * hours - (total[:, hours:] - total[:, :-hours]).min(axis=1)


def capture_rates(output: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """Each year's mean price weighted by output, over its plain mean; NaN without either."""
    plain = output.mean(axis=1) * prices.mean(axis=1)
    return (output * prices).mean(axis=1) / np.where(plain > 0, plain, np.nan)


def _correlations(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Within each year; 0 for a constant series."""
    one, other = (x - x.mean(axis=1, keepdims=True) for x in (one, other))
    size = np.sqrt((one**2).sum(axis=1) * (other**2).sum(axis=1))
    return (one * other).sum(axis=1) / np.maximum(size, 1e-9)


def output_by_year(
    scenarios: ScenarioSet, real: ScenarioSet, design: Mapping[str, float]
) -> pd.DataFrame:
    """A row for each scenario. Deficits are against the mean output of the `real` years."""
    names, prices, found = sources_of(scenarios), scenarios["price_per_mwh"], {}
    for name in names:
        output, steady = scenarios[f"{name}_per_mw"], real[f"{name}_per_mw"].mean()
        found[f"{name}_capacity_factor"] = output.mean(axis=1)
        found[f"{name}_capture_rate"] = capture_rates(output, prices)
        found[f"{name}_correlation_with_price"] = _correlations(output, prices)
        for days in LULL_DAYS:
            found[f"{name}_deficit_{days}_days_mwh_per_mw"] = deepest_deficits(output, steady, days)
    for one, other in combinations(names, 2):
        pair = scenarios[f"{one}_per_mw"], scenarios[f"{other}_per_mw"]
        found[f"{one}_and_{other}_correlation"] = _correlations(*pair)
    if names:
        output, steady = total_output(scenarios, design), total_output(real, design).mean()
        for days in LULL_DAYS:
            found[f"deficit_{days}_days_mwh"] = deepest_deficits(output, steady, days)
    return pd.DataFrame(found, pd.Index(scenarios.names, name="scenario"))


def output_statistics(
    scenarios: ScenarioSet, real: ScenarioSet, design: Mapping[str, float]
) -> dict[str, float]:
    """The means of `output_by_year` over equally likely years, and the yields' spread."""
    years = output_by_year(scenarios, real, design)
    yields = years[[f"{name}_capacity_factor" for name in sources_of(scenarios)]]
    return years.mean().to_dict() | yields.std(ddof=0).add_suffix("_sd").to_dict()


def duration_curves(sets: Mapping[str, ScenarioSet]) -> pd.DataFrame:
    """For each named set, the price and the outputs that are exceeded in each share of hours."""
    shares, tables = np.linspace(0.005, 0.995, 100), []
    for years, scenarios in sets.items():
        columns = ["price_per_mwh", *scenarios.columns[len(COLUMNS) :]]
        curves = {column: np.quantile(scenarios[column], 1 - shares) for column in columns}
        tables.append(pd.DataFrame({"years": years, "share_of_hours": shares, **curves}))
    return pd.concat(tables)


def crises(prices: np.ndarray, first_years: Sequence[int], settings: Scenarios) -> Iterator[str]:
    """A note on years with far dearer months than most. Prices are by year and hour."""
    month = MONTH_OF_DAY.repeat(24) - 1
    means = np.array([np.bincount(month, year) / np.bincount(month) for year in prices])
    usual = np.median(means)
    dear = np.flatnonzero(means.max(axis=1) > _CRISIS * usual).tolist()
    if usual <= 0 or not dear:
        return
    peaks = (f"{first_years[y]} ({MONTHS[means[y].argmax()]}: {means[y].max():,.0f})" for y in dear)
    remedies = [f"prices.skip_years: {[first_years[y] for y in dear]}"] * (len(dear) < len(prices))
    repeated = "that"
    if settings.price_spread_per_mwh is not None:
        repeated = "its swings, around the yearly means that you set,"
    elif settings.source == "generated":
        # A level alone scales all years alike, and leaves the crisis as far above the others.
        remedies.append("scenarios.price_level_per_mwh with price_spread_per_mwh")
    yield (
        f"{CRISIS} in {joined(peaks)}, against {usual:,.0f} per MWh in the median month. "
        f"The scenarios repeat {repeated} in {len(dear)} of every {len(prices)} years."
        + (f" If you do not expect that, set {', or '.join(remedies)}." if remedies else "")
    )


def repeats(name: str, output: np.ndarray) -> Iterator[str]:
    """A note on a source with one year of weather. Its output is by year and hour."""
    # A year that stands in for others differs from them only where the clocks change.
    if np.ptp(output) > 0 and np.mean(output == output[0], axis=1).min() > _SAME_HOURS:
        yield (
            f"The output of {name} has {ONE_YEAR}, so the scenarios have no lean years and no "
            "worse lull than about that year's. The store may be too small, and the risk of "
            "missing the offtake is understated. Give a profile of three years or more."
        )


def drifts(
    name: str, output: np.ndarray, prices: np.ndarray, first_years: Sequence[int]
) -> Iterator[str]:
    """Notes on a source's trends. Its output and the prices are by year and hour."""
    figures = {
        "capacity factor": (output.mean(axis=1), f"set renewables.{name}.profile.capacity_factor"),
        "capture rate": (capture_rates(output, prices), "read its market value with care"),
    }
    for figure, (values, remedy) in figures.items():
        if len(values) < _DRIFT_YEARS or not np.ptp(values) > 0:
            continue
        line = scipy.stats.linregress(first_years, values)
        first, last = (line.intercept + line.slope * first_years[end] for end in (0, -1))
        if line.pvalue < _DRIFT_LEVEL and abs(last - first) > _DRIFT_SHARE * values.mean():
            yield (
                f"The {figure} of {name} drifts from {first:.3f} in {first_years[0]} to {last:.3f} "
                f"in {first_years[-1]}. The scenarios take that for chance, around "
                f"{values.mean():.3f}. Keep the later years with prices.years, or {remedy}."
            )

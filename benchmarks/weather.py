"""Generated years of wind, sun and price against real ones, fitted and held out.

python benchmarks/weather.py [speed] [targets] [generators]

The real years are those under $H2HUB_TEST_DATA/data/renewables; without it, the sample's.
"""

import os
import resource
import sys
import time
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import scipy
from cases import generator
from scenarios import EXECUTOR, show

from h2hub.config.load import load_config
from h2hub.scenarios import weather
from h2hub.scenarios.generate import PRICE, Generator
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.reduction import reduced
from h2hub.timeseries.years import HOURS, MONTH_OF_DAY, SEASON_OF_DAY, split_years

MARKETS = {
    "Germany": ("de-lu_2019-2025.csv", "Europe/Berlin", []),
    "Germany without 2021-22": ("de-lu_2019-2025.csv", "Europe/Berlin", [2021, 2022]),
    "Texas": ("ercot_2021-2022.csv", "America/Chicago", []),
    "Spain": ("es_2017-2024.csv", "Europe/Madrid", []),
}
# 24 t a day from contracts matched by the hour, and about its best design in Germany.
PLANT = Path(__file__).with_name("hourly-plant.yaml")
DESIGN = {"electrolysers": 16, "tanks": 48, "compressors": 3}
DESIGN |= {"wind_mw": 310, "solar_mw": 271, "connection_mw": 80}


def markets(*names):
    folder = Path(os.environ.get("H2HUB_TEST_DATA", "nowhere"), "data/renewables")
    if not folder.is_dir():
        yield "Sample", load_config(PLANT)
        return
    for name in names:
        file, zone, skipped = MARKETS[name]
        path = folder / file
        prices = {"path": path, "column": PRICE, "time_zone": zone, "skip_years": skipped}
        sources = {source: {"profile": {"path": path}} for source in ("wind", "solar")}
        yield name, load_config(PLANT, {"prices": prices, "renewables": sources})


def speed():
    """Reading the files, fitting, and generating 1,000 years."""
    for name, config in markets("Germany"):
        start, base = time.perf_counter(), generator(config)
        years = replace(base, settings=base.settings.model_copy(update={"count": 1000}))
        years = years.planning_years()
        seconds = time.perf_counter() - start
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        size = peak / (1e9 if sys.platform == "darwin" else 1e6)
        print(f"{name}: {len(years):,} years in {seconds:.1f} s, with at most {size:.2f} GB")


class Copula(Generator):
    """A Gaussian copula with one historical year's spectra and cross-spectra, at random phases.

    Prices have that year's distribution by season and hour; outputs all years', by month and hour.
    """

    @cached_property
    def margins(self):
        found = {}
        for name in (PRICE, *self.history.profiles):
            values, own = self.history.by_clock[name], name == PRICE
            cell = 24 * (SEASON_OF_DAY if own else MONTH_OF_DAY).repeat(24) + np.arange(HOURS) % 24
            cell = np.broadcast_to(
                cell + 1000 * own * np.arange(len(values))[:, None], values.shape
            )
            cell = np.unique(cell, return_inverse=True)[1].reshape(values.shape)
            counts = np.bincount(cell.ravel())
            ranks = pd.Series(values.ravel()).groupby(cell.ravel()).rank().to_numpy()
            scores = scipy.special.ndtri((ranks.reshape(values.shape) - 0.5) / counts[cell])
            ordered = values.ravel()[np.lexsort((values.ravel(), cell.ravel()))]
            found[name] = (
                np.fft.rfft(scores),
                ordered,
                (counts.cumsum() - counts)[cell],
                counts[cell],
            )
        return found

    def _market(self, rng, year, effect):
        columns = {name: series[year] for name, series in self.history.by_clock.items()}
        phases = np.r_[1, np.exp(2j * np.pi * rng.random(HOURS // 2))]
        for name, (spectra, ordered, first, count) in self.margins.items():
            scores = np.fft.irfft(spectra[year] * phases)
            shares = scipy.special.ndtr(scores.mean() + (scores - scores.mean()) / scores.std())
            columns[name] = ordered[first[year] + (shares * (count[year] - 1e-6)).astype(int)]
        return columns


def figures(config, years, steady):
    """What each year means for one design."""
    case, output = Case.of(config, years), weather.total_output(years, DESIGN)
    cost = BendersSizing(case, config.solver, EXECUTOR).price(DESIGN, 1e-4).cost
    found = {"cost, million": cost / 1e6}
    found["7-day deficit, GWh"] = weather.deepest_deficits(output, steady, 7) / 1000
    for name in config.renewables:
        found[f"{name} capacity factor"] = years[f"{name}_per_mw"].mean(axis=1)
        found[f"{name} capture rate"] = weather.capture_rates(years[f"{name}_per_mw"], years[PRICE])
    return pd.DataFrame(found)


def generators():
    """Each year is held out in turn. The score (CRPS) is lower the nearer, given the spread."""
    rows = {}
    for name, config in markets("Germany", "Spain", "Texas"):
        base = generator(config)
        real, count = base.historical_years(), len(base.history.years)
        steady = weather.total_output(real, DESIGN).mean()
        truth, scores = figures(config, real, steady), {}
        settings = base.settings.model_copy(update={"count": 42})
        blocks = settings.model_copy(update={"generator": "bootstrap"})
        for year in range(count):
            known = replace(base.refitted([y for y in range(count) if y != year]), seed=year)
            rivals = {
                "conditional": replace(known, settings=settings),
                "copula": Copula(**vars(replace(known, settings=settings))),
                "bootstrap": replace(known, settings=blocks),
            }
            drawn = {k: figures(config, x.planning_years(), steady) for k, x in rivals.items()}
            for rival, values in (drawn | {"history": truth.drop(year)}).items():
                x = values.to_numpy()
                error = np.abs(x - truth.loc[year].to_numpy()).mean(axis=0)
                scores.setdefault(rival, []).append(error - np.abs(x[:, None] - x).mean((0, 1)) / 2)
        rows |= {(name, rival): np.mean(each, axis=0) for rival, each in scores.items()}
    show(pd.DataFrame(rows, truth.columns).T)


def against(config, years, real, best):
    """The figures of the targets: `years`, and the design from them, against the `real` ones."""
    ours, theirs = (pd.Series(weather.output_statistics(x, real, DESIGN)) for x in (years, real))
    case = Case.of(config, years)
    kept = case.on(reduced(case, config.reduction, EXECUTOR)[0])
    found = BendersSizing(kept, config.solver, EXECUTOR).solve()
    met = BendersSizing(case.on(real), config.solver, EXECUTOR).cost_of(found.design)

    def judged(value, most, form):
        return f"{value:{form}} {'met' if abs(value) <= most else '**missed**'}"

    error, share = ours - theirs, (ours / theirs - 1).filter(like="deficit_7")
    return {
        **{k: judged(x, 0.01, "+.3f") for k, x in error.filter(regex="factor$").items()},
        **{k: judged(x, 0.03, "+.3f") for k, x in error.filter(like="capture").items()},
        **{k: judged(x, 0.1, "+.1%") for k, x in share.items()},
        # Where contracts earn more than the plant costs, these costs are negative.
        "cost above the best": judged((met - best.cost) / abs(best.cost), 0.01, ".1%"),
        "promised above met": judged((found.cost - met) / abs(met), 0.03, "+.1%"),
        "promised; met; best, million": "; ".join(
            f"{cost / 1e6:.1f}" for cost in (found.cost, met, best.cost)
        ),
        "design": " / ".join(f"{size:.0f}" for size in found.design.values()),
        "best design": " / ".join(f"{size:.0f}" for size in best.design.values()),
    }


def targets():
    """Generated less real. On years held out, the fitted years themselves stand beside them."""
    for name, config in markets("Germany without 2021-22", "Germany", "Texas"):
        base, columns = generator(config), {}
        train, test = split_years(base.history.years.first_years, None)
        known, real = base.refitted(train), base.historical_years()
        trials = [
            (real, {"fitted": base.planning_years}),
            (
                real.take(test),
                {"held out": known.planning_years, "history": known.historical_years},
            ),
        ]
        for years, sources in trials:
            best = BendersSizing(Case.of(config, years), config.solver, EXECUTOR).solve()
            columns |= {k: against(config, source(), years, best) for k, source in sources.items()}
        print(f"\n{name}; held out: {', '.join(real.take(test).names)}")
        show(pd.DataFrame(columns))


if __name__ == "__main__":
    for part in sys.argv[1:] or ("speed", "targets", "generators"):
        {x.__name__: x for x in (speed, targets, generators)}[part]()

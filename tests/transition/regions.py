"""Small regions for the tests of the transition study."""

from pathlib import Path

import numpy as np

from h2hub.config.load import load_config
from h2hub.job import Job
from h2hub.studies.transition import PLAN_TABLES, steps
from h2hub.studies.transition.case import Case, Generator, Intertie, Line, Region, Route, Zone
from h2hub.studies.transition.reading import read_region
from h2hub.studies.transition.shipped import copy_case
from h2hub.studies.transition.sources import open_tables
from h2hub.studies.transition.summary import summary

BY_HAND = Path(__file__).parents[2] / "config/examples/transition-three-zones.yaml"


def read_case(*layers):
    settings = load_config(*layers).transition
    return Case(read_region(open_tables(settings).tables, settings), settings)


def write_tables(folder, **tables):
    """The three zones. A table is replaced by a text, edited by a pair, or removed by None."""
    copy_case("three-zones", folder)
    for name, change in tables.items():
        path = folder / f"{name}.csv"
        if change is None:
            path.unlink()
        elif isinstance(change, str):
            path.write_text(change, "utf-8")
        else:
            assert change[0] in path.read_text("utf-8")
            path.write_text(path.read_text("utf-8").replace(*change), "utf-8")


def three_zones(folder, settings=None, **tables):
    write_tables(folder, **tables)
    own = {"region": {"path": folder}, "plan_gap": 0}
    return read_case(BY_HAND, {"transition": own}, {"transition": settings or {}})


def run_steps(folder, *settings):
    """The study's steps in turn, on the tables in `folder`/region. Returns the results' folder."""
    own = {"region": {"path": folder / "region"}, "plan_gap": 0}
    config = load_config(BY_HAND, *({"transition": layer} for layer in (own, *settings)))
    out, inputs = folder / "results", {"part": 0}

    def run(step, tables=(), **files):
        files |= {name: f"{name}.csv" for name in tables}
        step(Job(config, inputs, {name: out / file for name, file in files.items()}))
        inputs.update({Path(x).stem: out / x for x in files.values() if x.endswith(".json")})

    run(steps.prepare, case="case.json")
    tables = [*PLAN_TABLES, "layout", "budgets"]
    run(steps.solve, tables, solution="solution.json", settings="settings.json")
    if config.transition.carbon_sweep.values_per_t:
        run(steps.carbon, table="carbon.csv", sweep="carbon.json")
    if config.transition.sensitivity.draws:
        run(steps.draws, draws="0.json")
        inputs["parts"] = [out / "0.json"]
        run(steps.rank, ["draws"], table="sensitivity.csv", ranking="sensitivity.json")
    run(summary, summary="summary.json")
    return out


def random_case(seed):
    """Three zones on a loop. Some seeds have negative prices, surplus power, exports dearer than
    imports, short-lived trucks or a large minimum on a route. From 12 on, some have part load,
    generators with their own cost, or a DC line."""
    rng = np.random.default_rng(seed)
    years = [0, 1, 2]

    def between(low, high):
        return float(rng.uniform(low, high))

    def one_of(*options):
        return options[rng.integers(len(options))]

    def line(a, b):
        return Line(
            name=f"{a}-{b}",
            start=a,
            end=b,
            years=years[1:] if (a, b) == (2, 0) else years,
            limit_mw=between(110, 160),
            reverse_limit_mw=between(110, 160),
            resistance_pu=between(0.01, 0.06),
            reactance_pu=between(0.1, 0.3),
        )

    def unit(zone, least, most, co2):
        limits = {"min_mw": least, "max_mw": most, "co2_t_per_mwh": co2}
        return Generator(zone=zone, name="unit", years=years, periods=[0], **limits)

    def tie(zone):
        least = {"min_import_mw": one_of(0, 3), "min_export_mw": one_of(0, 2)}
        return Intertie(zone=zone, years=years, max_import_mw=30, max_export_mw=25, **least)

    region = Region(
        years=[2030, 2031, 2032],
        petrol_km_per_litre=[between(8, 12) for _ in years],
        max_penetration=None,
        periods=["night"],
        hours_per_year=[3000],
        zones=[
            Zone(
                name=name,
                vehicles=between(0.5, 1.5) * vehicles,
                growth_per_year=between(-0.02, 0.05),
                max_added_mw_per_year=added,
                max_electrolysis_mw=one_of(None, 18),
                longitude=None,
                latitude=None,
            )
            for name, vehicles, added in (("a", 2e4, None), ("b", 3e4, 12), ("c", 9e4, 4))
        ],
        load_mw=rng.uniform(20, 45, (3, 1, 3)).tolist(),
        price_per_mwh=rng.uniform(one_of(-25, 15), 40, (3, 1, 3)).tolist(),
        generators=[unit(0, one_of(0, 170), 175, 0), unit(1, 0, 30, 0.4), unit(2, 0, 40, 1)],
        interties=[tie(0), tie(2)],
        lines=[line(0, 1), line(1, 2), line(2, 0)],
        routes=[
            Route(start=start, end=end, distance_km=km)
            for a, b, km in ((0, 2, between(20, 90)), (1, 2, between(20, 90)))
            for start, end in ((a, b), (b, a))
        ],
    )
    settings = {
        "plan_gap": 0,
        "comparison_gap": 0,
        "loss_blocks": 2,
        "curtailment_cost_per_mwh": between(5, 60),
        "vehicles": {
            "penetration": one_of("uniform", "by_zone"),
            "curve": one_of("slow", "rapid"),
            "curve_end": 0.15,
        },
        "electrolysis": {"cost_per_mw_year": one_of(0, 20_000)},
        "carbon": {"vehicles_per_t": between(100, 300)},
        "trucks": {
            "min_route_kg_per_day": one_of(0, 200, 700),
            "max_route_kg_per_day": 1100,
            "cab_life_years": one_of(1, 5),
            "cab_price": 30_000,
        },
    }
    if seed >= 12:
        settings["electrolysis"]["min_load_share"] = one_of(0, 0.9, 1)
        for generator in region.generators[1:]:
            generator.cost_per_mwh = one_of(None, between(-5, 60))
        region.lines[1].dc = bool(one_of(False, True))
    return Case(region, load_config({"transition": settings}).transition)

"""Small cases that the tests share."""

import numpy as np
import pandas as pd
from reports import Shown

from h2hub.config.load import load_config
from h2hub.config.project import years_differ
from h2hub.config.solver import Solver
from h2hub.job import Job
from h2hub.output import write_json
from h2hub.scenarios.generate import History
from h2hub.scenarios.set import COLUMNS, ScenarioSet, write_scenarios
from h2hub.studies.sizing import steps
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.checks.steps import run_replay
from h2hub.studies.sizing.finance import finance
from h2hub.studies.sizing.project.steps import life
from h2hub.timeseries.years import whole_years

EXACT = Solver(gap=0)
USUAL = dict(zip(COLUMNS, (40, 100, 0, 1000, 4, 80), strict=True))


def scenarios_of(probability=None, **columns):
    """From columns by scenario and hour; the others are constant."""
    count, hours = np.broadcast_shapes(*(np.shape(np.atleast_2d(c)) for c in columns.values()))
    values = np.empty((count, len(COLUMNS), hours))
    for index, name in enumerate(COLUMNS):
        values[:, index] = columns.get(name, USUAL[name])
    probability = np.full(count, 1 / count) if probability is None else np.array(probability)
    return ScenarioSet(tuple(f"s{i}" for i in range(count)), probability, values)


def design_of(electrolysers, tanks, compressors):
    return {"electrolysers": electrolysers, "tanks": tanks, "compressors": compressors}


def case_of(scenarios, **settings):
    return Case.of(load_config(settings), scenarios)


def ordinary(count=3, hours=48, seed=0):
    rng = np.random.default_rng(seed)
    shape, day = (count, hours), np.sin(np.arange(hours) * np.pi / 12 - 2)
    return scenarios_of(
        rng.dirichlet(np.full(count, 4)),
        price_per_mwh=rng.uniform(20, 70, (count, 1)) + 25 * day + rng.normal(0, 12, shape),
        hydrogen_demand_kg=(120 + 70 * day) * rng.uniform(0.3, 1.7, shape),
        demand_response=rng.random(shape) < 0.1,
    )


def awkward(seed, count=None, **sizing):
    """Negative prices, spikes, ties, zero demand, and limits from slack to impossible."""
    rng = np.random.default_rng(seed)
    shape = (count or rng.integers(1, 4), rng.choice([1, 2, 7, 24, 40]))

    def sometimes(values, instead, chance):
        return np.where(
            rng.random(shape) < rng.choice([0, 0, chance, 1], p=[0.3, 0.2, 0.45, 0.05]),
            instead,
            values,
        )

    price = sometimes(sometimes(rng.normal(35, 40, shape), 2000, 0.1), -150, 0.2)
    scenarios = scenarios_of(
        rng.dirichlet(np.full(shape[0], 2)),
        price_per_mwh=np.round(price, rng.choice([-2, -1, 2])),
        hydrogen_demand_kg=sometimes(
            np.round(rng.uniform(0, 120, shape), rng.choice([-1, 1])), 0, 0.4
        ),
        demand_response=sometimes(np.zeros(shape), rng.choice([1, 0.3]), 0.3),
        gas_demand_mmbtu=sometimes(rng.uniform(0, 900, shape), 0, 0.3),
        gas_price_per_mmbtu=sometimes(rng.uniform(2, 30, shape), 70, 0.1),
        grid_co2_kg_per_mwh=sometimes(np.full(shape, 80), 700, 0.5),
    )
    hub = {
        "electrolyser": {"max_units": 6, "min_units": int(rng.integers(2))},
        "tank": {"max_units": 5, "capital_per_year": rng.choice([0, 5000, 30000.0])},
        "compressor": {"max_units": 3, "energy_kwh_per_kg": rng.choice([0, 1.25, 20])},
        "hydrogen": {"purchase_price_per_kg": rng.choice([0.5, 3, 6.94])},
        "carbon": {"price_per_t": rng.choice([0, 15, 200.0])},
    }
    least = rng.choice([0, 0, 0.5, 2])
    limits = {
        "min_capacity_factor": rng.choice([0, 0.3, 0.65, 0.9, 1]),
        "blend_margin_per_kg": [least, least + rng.choice([0, 0.3, 1.5, 50])],
    }
    return case_of(scenarios, hub=hub, sizing=limits | sizing)


def as_table(scenarios):
    count, hours = len(scenarios), scenarios.hours
    return pd.DataFrame(
        {
            "scenario": np.repeat(scenarios.names, hours),
            "probability": scenarios.probability.repeat(hours),
            "hour": np.tile(np.arange(hours), count),
            **{name: scenarios[name].ravel() for name in COLUMNS},
        }
    )


def hours_of(first, last, zone="UTC"):
    """From the local midnight `first` up to `last`."""
    return pd.date_range(first, last, freq="h", tz=zone, inclusive="left").tz_convert("UTC")


def history_of(prices, zone="UTC", **series):
    columns = {
        n: np.full(len(prices), float(v)) for n, v in USUAL.items() if n != "hydrogen_demand_kg"
    }
    columns |= {"price_per_mwh": prices.to_numpy(), **series}
    return History(whole_years(prices.index, zone, "prices"), columns)


def run_steps(folder, scenarios, settings):
    """The sizing study's steps from the solve to the finance, in this process."""
    write_scenarios(folder / "scenarios.parquet", scenarios)
    write_json(folder / "reduction.json", {"kept": len(scenarios)})
    files = {n: folder / f"{n}.json" for n in ("reduction", "solution", "settings", "operation")}
    files["made"] = files["reduction"]
    files |= {n: folder / f"{n}.csv" for n in ("convergence", "accounts", "premium", "cash_flows")}
    files |= {n: folder / f"{n}.csv" for n in ("tornado", "debt", "years")}
    files |= {
        "parts": folder / "cost_parts.csv",
        "workbook": folder / "finance.xlsx",
        "scenarios": folder / "scenarios.parquet",
        "hourly": folder / "operation.parquet",
        "hourly_csv": folder / "operation.csv",
    }
    config = load_config(settings)
    for step, name in (
        (steps.solve, ""),
        (steps.operate, "operation"),
        (steps.values, "summary"),
        *[(life, "")] * years_differ(config),
        (finance, "finance"),
    ):
        step(Job(config, files, files | {"summary": folder / f"{name}.json"}))
    return files


def headline_of(folder, scenarios, settings):
    """The sizing study from the solve to its page, in this process, with the replay."""
    (own := folder / "sizing").mkdir(parents=True)
    settings = {"studies": ["sizing"], "scenarios": {"source": "file", "path": "x"}} | settings
    run_steps(own, scenarios, settings)
    files = {"scenarios": own / "scenarios.parquet", "solution": own / "solution.json"}
    run_replay(
        Job(
            load_config(settings),
            files,
            {"table": own / "replay.csv", "summary": own / "replay.json"},
        )
    )
    made = {
        "source": "file",
        "scenarios": len(scenarios),
        "configured": ["grid_co2_kg_per_mwh"],
        "sample": False,
    }
    files = {f"sizing/{file.name}": file.read_text() for file in own.glob("*.[jc]s*")}
    files |= {"scenarios/all.json": made, "scenarios/reduction.json": {"kept": len(scenarios)}}
    files["scenarios/fan.csv"] = "by,position,q05,q25,q50,q75,q95\nmonth,1,1,2,3,4,5"
    return Shown(folder, files, {"currency": load_config(settings).currency} | settings)

"""Small plants with renewables, and the reference cases."""

import json
from dataclasses import replace

import numpy as np
from hubs import USUAL, case_of, scenarios_of
from reports import Shown

from h2hub.config.load import load_config
from h2hub.hub.renewables import profile_columns
from h2hub.job import Job
from h2hub.scenarios.table import read_scenario_table
from h2hub.studies.sizing.case import Case


def reference(folder, name, **more):
    """A case of `folder`/reference/plant, and its known optimum."""
    folder = folder / "reference/plant"
    config = load_config(folder / f"{name}.yaml", more)
    source = config.scenarios.model_copy(update={"path": str(folder / config.scenarios.path)})
    scenarios, _ = read_scenario_table(
        source,
        lambda column, hours: np.full(hours, USUAL[column]),
        True,
        profile_columns(config.renewables),
    )
    return Case.of(config, scenarios), json.loads((folder / "expected.json").read_text())[name]


def with_weather(scenarios, **profiles):
    """The scenarios with each source's output per MW, by scenario and hour."""
    shape = scenarios["price_per_mwh"].shape
    more = np.stack([np.broadcast_to(x, shape) for x in profiles.values()], axis=1)
    columns = (*scenarios.columns, *(f"{name}_per_mw" for name in profiles))
    return replace(scenarios, values=np.hstack([scenarios.values, more]), columns=columns)


def awkward_plant(seed, count=1, hours=None, **hub):
    """Any plant with one store: negative prices, ties, calm spells and rules that cannot be met."""
    rng = np.random.default_rng(seed)
    shape = (count, hours or rng.choice([1, 2, 7, 24, 40]))

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def sometimes(values, instead, chance):
        return np.where(rng.random(shape) < pick(0, chance, chance), instead, values)

    price = sometimes(sometimes(rng.normal(45, 50, shape), 900, 0.1), -120, 0.2)
    scenarios = scenarios_of(
        rng.dirichlet(np.full(count, 2)),
        price_per_mwh=np.round(price, pick(-2, -1, 2)),
        hydrogen_demand_kg=sometimes(np.round(rng.uniform(0, 70, shape), pick(-1, 1)), 0, 0.3),
        demand_response=sometimes(np.zeros(shape), 1, 0.15),
        gas_demand_mmbtu=pick(0, 0, rng.uniform(0, 400, shape)),
        gas_price_per_mmbtu=rng.uniform(2, 40, shape),
    )
    calm = np.arange(shape[1]) < pick(0, 0, 10, 1e9)
    wind, sun = (sometimes(rng.random(shape).round(pick(1, 3)), 0, 0.4) * ~calm for _ in range(2))
    grid = pick(
        {},
        {"max_mw": 0},
        {"max_mw": 2.5, "max_export_mw": pick(0, 1, 9)},
        *[{"connection_per_mw_year": 2e4, "max_mw": 8, "max_export_mw": pick(0, 1, 9)}] * 3,
        {"max_export_mw": 2},
    ) | {"charge_per_mwh": pick(0, 10), "hourly_charge_per_mwh": pick([], [], [0, 20] * 12)}
    sources = {
        name: pick(
            {"capital_per_mw_year": 9e4, "price_per_mwh": pick(0, 2)},
            {"delivery": "grid", "price_per_mwh": 60}
            if grid.get("max_mw") != 0
            else {"price_per_mwh": 30},
        )
        | {"max_mw": 12}
        for name in ("wind", "sun")
    }
    matching = {"period": pick("hour", "hour", "month", "year"), "min_share": pick(0, 0.7, 1, 1)}
    matching |= {"premium_per_kg": pick(0, 3), "exempt_below_per_mwh": pick(None, 20)}
    curve = [(0.15, 62), (0.3, 50), (0.7, 52), (0.9, 54.5)]
    hub = {
        "electrolyser": {
            "min_units": 0,
            "max_units": 6,
            "part_load": [
                {"load": x, "energy_kwh_per_kg": kwh}
                for x, kwh in pick([], [], curve[1:2], curve[:1], curve)
            ],
        },
        "tank": {
            "max_units": 5,
            "start_share": pick(0, 0.5, 1, "chosen"),
            "capital_per_year": 5000,
            "max_injection_kg_per_hour": pick(None, None, 12),
            "max_withdrawal_kg_per_hour": pick(None, None, 10),
        },
        "compressor": {"max_units": 3, "energy_kwh_per_kg": pick(0, 1.25, 20)},
        "hydrogen": {
            "purchase_price_per_kg": pick(3, 7, 25),
            "max_bought_share": pick(1, 1, 0.3, 0),
        }
        | pick({}, {"surplus_price_per_kg": 2.5, "max_surplus_kg_per_hour": 20}),
        "delivery": {"energy_kwh_per_kg": pick(0, 2)},
        "heat": pick(None, {"price_per_mwh": 50}),
        "demand_response": {"min_curtailment_mw": pick(0, 1)},
        "carbon": {"price_per_t": pick(0, 100)},
        "grid": grid,
    } | hub
    return case_of(
        with_weather(scenarios, wind=wind, sun=sun),
        hub=hub,
        renewables=sources,
        matching=pick({}, matching, matching, matching),
        sizing={
            "annual_limits": pick("none", "none", "each_scenario"),
            "min_capacity_factor": 0.2,
            "blend_margin_per_kg": [0, 1],
        },
    )


def some_designs(case, seed, count=10):
    """With zero sizes and ties among them, and the first stock within the tanks."""
    rng = np.random.default_rng(seed)
    least, most = case.vector(case.least), case.vector(case.most)
    designs = np.maximum(
        np.round(most * rng.choice([0, 0.2, 0.5, 0.8, 1], (count, len(most)))), least
    )
    if "start_stock_kg" in case.sizes:
        names = list(case.sizes)
        designs[:, names.index("start_stock_kg")] *= (
            designs[:, names.index("tanks")] / case.most["tanks"]
        )
    return designs


def fixed(units):
    return {"min_units": units, "max_units": units}


def by_hand(**hub):
    """Settings in which all equipment is free, 1 MWh makes 20 kg, and a kg is bought at 25."""
    free = {"capital_per_year": 0, "upkeep_per_year": 0, "min_units": 0}
    own = {
        "electrolyser": free | {"energy_kwh_per_kg": 50, "water_price_per_l": 0, "max_units": 3},
        "tank": free | {"max_units": 2},
        "compressor": free | {"energy_kwh_per_kg": 0, "max_units": 2},
        "hydrogen": {
            "purchase_price_per_kg": 25,
            "sale_price_per_kg": 0,
            "purchase_is_penalty": False,
        },
        "grid": {"charge_per_mwh": 0},
        "carbon": {"price_per_t": 0},
        "blending": {"max_mole_fraction": 0},
    }
    own |= {name: own.get(name, {}) | part for name, part in hub.items()}
    return {"hub": own, "sizing": {"annual_limits": "none"}}


def with_step(shown, step, settings):
    """What `headline_of` showed, with the two files of one more step."""
    own, name = shown.folder / "sizing", step.__name__
    inputs = {key: own / f"{key}.json" for key in ("solution", "operation")}
    outputs = {"summary": own / f"{name}.json", "table": own / f"{name}.csv"}
    step(Job(shown.config, inputs | {"scenarios": own / "scenarios.parquet"}, outputs))
    paths = [*shown.run.files.values(), *outputs.values()]
    files = {f"{file.parent.name}/{file.name}": file.read_text() for file in paths}
    table = {"studies": ["sizing"], "scenarios": {"source": "file", "path": "x"}}
    return Shown(shown.folder, files, table | {"currency": shown.config.currency} | settings)

"""From prepared series to the sizing study's files, through the steps between them."""

import numpy as np
import pandas as pd
import pytest
from hubs import hours_of, run_steps

from h2hub.config.load import load_config
from h2hub.job import Job
from h2hub.output import read_json, write_json
from h2hub.scenarios import steps
from h2hub.scenarios.set import read_scenarios
from h2hub.studies.sizing.steps import values
from h2hub.timeseries.prepare import beside_prices
from h2hub.timeseries.stored import with_time

# A module makes 20 kg an hour, and costs 120,000 a year.
PLAIN = {
    "hub": {
        "electrolyser": {"energy_kwh_per_kg": 50, "water_price_per_l": 0},
        "tank": {"max_units": 0},
        "hydrogen": {"purchase_price_per_kg": 7, "sale_price_per_kg": 9},
        "grid": {"charge_per_mwh": 0},
        "carbon": {"price_per_t": 0},
        "blending": {"max_mole_fraction": 0},
    },
    "sizing": {"annual_limits": "none"},
    "demand_response_hours": {"per_year": 0},
    "gas_prices": {"source": "constant"},
}


def by_weekday(file, year, column, working, weekend):
    hours = hours_of(f"{year}-01-01", f"{year + 1}-01-01")
    series = {column: np.where(hours.day_of_week < 5, working, weekend)}
    with_time(pd.DataFrame(series, hours)).to_csv(file, index=False)
    return str(file)


def summary_of(folder, **scenarios):
    """Prices of 2024 that are dear on working days, and a demand of 2023 on those days only."""
    demand = by_weekday(folder / "demand.csv", 2023, "kg", 20, 0)
    settings = PLAIN | {"scenarios": scenarios, "refuelling": {"hourly": {"path": demand}}}
    config, notes, made = load_config(settings), folder / "notes.json", folder / "made.json"
    write_json(zone := folder / "prices.json", {"time_zone": "UTC"})
    files = {
        "prices": by_weekday(folder / "prices.csv", 2024, "price_per_mwh", 100, 10),
        "prices_notes": zone,
        "refuelling_model": folder / "fills.json",
        "series": [
            folder / f"{name}.csv"
            for name in (
                "hydrogen_demand",
                "demand_response",
                "gas_prices",
                "gas_demand",
                "grid_co2",
            )
        ],
    }
    for file in files["series"]:
        beside_prices(Job(config, files, {"series": file, "notes": notes}))
    steps.fit_refuelling(
        Job(config, files, {"model": files["refuelling_model"], "table": folder / "fills.csv"})
    )
    steps.from_history(Job(config, files, {"scenarios": folder / "all.parquet", "notes": made}))
    files = run_steps(folder, read_scenarios(folder / "all.parquet"), settings)
    values(Job(config, files | {"made": made}, {"summary": folder / "summary.json"}))
    return read_json(folder / "summary.json")


def test_a_demand_of_another_year_meets_the_prices_of_its_own_weekdays(tmp_path):
    summary = summary_of(tmp_path, source="history")
    kg = 261 * 24 * 20  # 2024 has 262 working days, of which 29 February is left out.
    assert summary["design"]["electrolysers"] == 1
    assert summary["rp"] == pytest.approx(120_000 + kg * (0.05 * 100 - 9))
    assert summary["cvar"] is None and "One scenario" in summary["reasons"]["cvar"]


@pytest.mark.parametrize("spread", [None, 10])
def test_years_drawn_from_one_year_give_risk_only_with_a_spread(tmp_path, spread):
    summary = summary_of(tmp_path, generator="bootstrap", count=2, price_spread_per_mwh=spread)
    for name in ("cvar", "vss", "evpi"):
        assert (summary[name] is None) == (spread is None)
        assert ("One year of prices" in summary["reasons"].get(name, "")) == (spread is None)

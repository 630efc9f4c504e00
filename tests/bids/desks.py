"""A plant that can be worked out by hand, and prices for it.

Three modules of 1 MW make 20 kg a MWh, 1 MW meets the demand, and the tank holds 400 kg.
"""

import json
from datetime import date, timedelta

import numpy as np
import pandas as pd

from h2hub.config.load import load_config
from h2hub.job import Job
from h2hub.studies.bids import steps
from h2hub.studies.bids.desk import Desk
from h2hub.studies.bids.inputs import Inputs

ZONE, DAY = "Europe/Berlin", date(2024, 2, 14)
PLANT = {
    "preset": "europe-2025",
    "studies": ["bids"],
    "offtake": {"kg_per_day": 480},
    "hub": {
        "electrolyser": {"module_mw": 1, "energy_kwh_per_kg": 50, "water_price_per_l": 0},
        "tank": {"full_kg": 400, "cushion_kg": 0},
        "compressor": {"flow_kg_per_hour": 100, "energy_kwh_per_kg": 0},
        "hydrogen": {"purchase_price_per_kg": 25},
        "grid": {"charge_per_mwh": 0},
    },
    "bids": {
        "design": {"electrolysers": 3, "tanks": 1, "compressors": 1},
        "stock_kg": 100,
        "scenarios": 8,
    },
}


def sized(**sizes):
    """The plant's design, with these sizes added or changed."""
    return {"design": PLANT["bids"]["design"] | sizes}


def series(day=DAY, before=40, after=4, minutes=60):
    """Columns by local time. `two` is 20 until noon and 100 after; `noisy` follows the wind."""
    ends = (pd.Timestamp(day + timedelta(n), tz=ZONE) for n in (-before, after))
    times = pd.date_range(*ends, freq=f"{minutes}min", inclusive="left")
    rng, hours = np.random.default_rng(1), np.arange(len(times)) * minutes / 60
    knots = np.arange(0, hours[-1] + 12, 12)
    wind = np.interp(hours, knots, rng.uniform(0.05, 0.95, len(knots)))
    two = np.where(times.hour < 12, 20.0, 100.0)
    noisy = 70 + two / 2 - 120 * wind + rng.normal(0, 4, len(times))
    return pd.DataFrame({"two": two, "noisy": noisy, "wind": wind}, times).round(3)


def saved(path, table, **keys):
    """The keys that read it back."""
    table.tz_convert("UTC").to_csv(path, index_label="time_utc", date_format="%Y-%m-%dT%H:%M:%SZ")
    return {"path": str(path), **keys}


def priced(path, prices):
    return saved(path, prices.to_frame("Price (EUR/MWh)"), time_zone=ZONE)


def settings(folder, prices, *more, day=DAY, days=0):
    """With `days`, a backtest of so many."""
    bids = {"day": day}
    if days:
        bids["backtest"] = {"first_day": day, "last_day": day + timedelta(days - 1)}
    return load_config(PLANT, {"prices": priced(folder / "p.csv", prices), "bids": bids}, *more)


def desk_of(config):
    inputs = Inputs(config, {}, backtest=bool(config.bids.backtest.first_day))
    return Desk(config, config.bids.design, inputs)


def solved(folder, config, **inputs):
    """The files of the day's step, by name."""
    names = ["summary.json", "bids.csv", "outlook.csv", "schedule.csv", "next.yaml"]
    files = {name.split(".")[0]: folder / "bids" / name for name in names}
    (folder / "bids").mkdir(exist_ok=True)
    steps.solve(Job(config, inputs, files))
    tables = {name: pd.read_csv(files[name]) for name in ("bids", "outlook", "schedule")}
    texts = {name: files[name].read_text("utf-8") for name in ("summary", "next")}
    return tables | texts | {"summary": json.loads(texts["summary"])}


def backtested(folder, config):
    """The backtest's figures and its table."""
    files = {"summary": folder / "bids/backtest.json", "table": folder / "bids/backtest.csv"}
    (folder / "bids").mkdir(exist_ok=True)
    steps.run_backtest(Job(config, {}, files))
    return json.loads(files["summary"].read_text("utf-8")), pd.read_csv(files["table"])


def cleared_mw(bids, prices):
    """As an exchange reads bids.csv: by lines between its points."""
    curves = zip(bids.groupby("product"), prices, strict=True)
    return np.array([np.interp(p, x["price_per_mwh"], x["buy_mw"]) for (_, x), p in curves])


def assert_enterable(bids, market):
    for _, curve in bids.groupby("product"):
        price, mw = curve["price_per_mwh"].to_numpy(), curve["buy_mw"].to_numpy()
        assert (price[0], price[-1]) == (market.price_floor_per_mwh, market.price_cap_per_mwh)
        assert len(curve) <= market.max_points
        assert (np.diff(price) > 0).all() and (np.diff(mw) <= 0).all()
        for multiples in (price / market.tick_per_mwh, mw / market.lot_mw):
            assert np.abs(multiples - multiples.round()).max() < 1e-6

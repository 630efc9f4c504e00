"""The presets, and demand as people give it."""

import numpy as np
import pandas as pd
import pytest
from hubs import hours_of

from h2hub.config.load import given_keys, given_settings, load_config
from h2hub.config.presets import MONEY, figures
from h2hub.config.root import dump_sections
from h2hub.config.scenarios import Offtake, Refuelling
from h2hub.errors import InputError
from h2hub.scenarios.refuelling import from_settings
from h2hub.timeseries.years import align

STEADY = {"offtake": {"kg_per_day": 100}}


def hub_of(preset, **hub):
    return load_config({"preset": preset, "hub": hub} | STEADY).hub


def test_the_default_preset_is_the_defaults():
    assert dump_sections(load_config({"preset": "ontario-2012"})) == dump_sections(load_config())


@pytest.mark.parametrize("preset", ["europe-2025", "us-2025"])
def test_a_current_preset_carries_nothing_of_ontario(preset):
    config = load_config({"preset": preset} | STEADY)
    hub = config.hub
    assert (config.currency, config.studies) == (MONEY[preset][0], ["sizing"])
    assert config.sizing.annual_limits == "none" and not hub.carbon.debit_purchases
    assert not any(
        [
            hub.blending.max_mole_fraction,
            *dict(hub.demand_response).values(),
            hub.carbon.price_per_t,
            config.grid_co2.kg_per_mwh,
            config.demand_response_hours.per_year,
            hub.electrolyser.min_units,
        ]
    )
    with pytest.raises(InputError, match=r"no demand: give offtake\.kg_per_day"):
        load_config({"preset": preset})
    for again in dump_sections(config), given_settings(config):
        assert dump_sections(load_config(again)) == dump_sections(config)
    assert [*given_keys(load_config(given_settings(config)))] == [
        "offtake",
        "offtake.kg_per_day",
        "preset",
    ]


def test_prices_follow_the_size_of_a_unit_and_give_way_to_the_users():
    module = hub_of("europe-2025", electrolyser={"module_mw": 5}).electrolyser
    assert (module.purchase_price, module.upkeep_per_year) == (10_980_000, 219_600)
    assert (module.stack_life_years, module.stack_cost_share) == (
        11,
        pytest.approx(494 / 2196, abs=1e-4),
    )
    hub = hub_of("us-2025", electrolyser={"technology": "alkaline"}, tank={"full_kg": 100})
    assert (hub.electrolyser.purchase_price, hub.electrolyser.energy_kwh_per_kg) == (1_439_000, 55)
    assert (hub.tank.purchase_price, hub.tank.cushion_kg, hub.compressor.purchase_price) == (
        60_500,
        6,
        207_500,
    )
    own = hub_of("us-2025", electrolyser={"purchase_price": 1e6}, tank={"capital_per_year": 9})
    assert (own.electrolyser.upkeep_per_year, own.tank.purchase_price) == (50_000, None)
    assert hub.hydrogen.purchase_is_penalty
    assert (
        hub_of("us-2025", hydrogen={"purchase_price_per_kg": 6}).hydrogen.purchase_is_penalty
        is None
    )


def test_every_figure_has_its_unit_and_source():
    assert all(row["unit"] and row["source"] and float(row["value"]) >= 0 for row in figures())
    assert all(
        MONEY[row["preset"]][0] in row["unit"] for row in figures() if "price" in row["figure"]
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"preset": "mars"}, "europe-2025"),
        ({"preset": ["us-2025"]}, "preset"),
        ({"preset": "us-2025", "hub": 3}, "hub: should hold keys"),
        ({"preset": "us-2025", "hub": {"tank": {"full_kg": "big"}}}, "hub.tank.full_kg"),
        ({"preset": "us-2025", "hub": {"electrolyser": {"technology": "soec"}}}, "'pem' or"),
        ({"hub": {"electrolyser": {"technology": "pem"}}}, "needs preset"),
        ({"refuelling": {"vehicles": 3}} | STEADY, "not both"),
        ({"offtake": {"weekdays": [1, 1, 1, 1, 1, 0, 0]}}, "give kg_per_day"),
        ({"offtake": {"kg_per_day": 1, "profile": [0] * 24}}, "above 0"),
        ({"hub": {"tank": {"start_share": "half"}}}, "hub.tank.start_share"),
    ],
)
def test_a_fault_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        load_config(settings)


def test_an_offtake_keeps_its_weekly_total_in_any_shape():
    offtake = Offtake(kg_per_day=1000, profile=[3] * 12 + [1] * 12, weekdays=[2] * 5 + [0, 0])
    week = offtake.kg(np.arange(168) // 24, np.arange(168) % 24)
    assert week.sum() == pytest.approx(7000) and not week[120:].any()
    assert week[[0, 12]] == pytest.approx([1400 / 16, 1400 / 48])


@pytest.mark.parametrize(
    "shape",
    [
        {"busy_hours": [0, 5]},
        {"busy_hours": [21, 4]},
        {"busy_hours": [21, 4], "busy_share": 0.16667, "quiet_share": 0},
    ],
)
def test_fills_keep_their_daily_total(shape):
    model = from_settings(Refuelling(vehicles=40, fill_kg=25, fill_range_kg=(20, 30), **shape))
    days = model.draw(np.random.default_rng(0), np.tile(np.arange(24), 20_000)).reshape(-1, 24)
    hourly = days.mean(axis=0)
    assert hourly.sum() == pytest.approx(1000, abs=2)
    busy = [*range(6)] if shape["busy_hours"] == [0, 5] else [0, 1, 2, 3, 4, 21, 22, 23]
    assert list(np.flatnonzero(hourly > hourly.mean())) == busy
    assert "quiet_share" not in shape or not hourly[12]


@pytest.mark.parametrize(("own", "wanted"), [(2023, 2024), (2024, 2021), (2020, 2024)])
def test_a_series_of_another_year_keeps_its_weekdays_hours_and_season(own, wanted):
    def coded(year):
        hours = hours_of(f"{year}-01-01", f"{year + 1}-01-01", "Europe/Berlin")
        local = hours.tz_convert("Europe/Berlin")
        return pd.Series(10_000.0 * local.day_of_year + 100 * local.day_of_week + local.hour, hours)

    truth = coded(wanted)
    found, warning = align(coded(own), truth.index, "Europe/Berlin", "refuelling.hourly")
    assert (found % 10_000 // 100 == truth % 10_000 // 100).all() and "weekday" in warning
    assert (found % 100 != truth % 100).sum() <= 1  # The hour that a clock skips.
    assert np.abs(found // 10_000 - truth // 10_000).max() <= 7

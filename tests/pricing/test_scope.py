"""A setting of the plant either moves the pricing study's figures or is named beside them."""

import numpy as np
import pytest
from hubs import ordinary

from h2hub.config.load import load_config
from h2hub.config.solver import Solver
from h2hub.studies import STUDIES
from h2hub.studies.pricing.mechanisms import operate
from h2hub.studies.pricing.scope import priced_hub
from h2hub.studies.pricing.station import Station

LEFT_OUT = {
    "electrolyser.part_load": [{"load": 0.5, "energy_kwh_per_kg": 50}],
    "electrolyser.min_load": 0.2,
    "tank.loss_share_per_day": 0.1,
    "tank.start_share": "chosen",
    "hydrogen.max_bought_share": 0,
    "hydrogen.delivery_period": "day",
    "hydrogen.max_surplus_kg_per_hour": 5,
    "grid.max_mw": 1,
    "grid.max_export_mw": 1,
    "grid.connection_per_mw_year": 9000,
    "grid.peak_charge_per_mw_month": 900,
    "grid.hourly_charge_per_mwh": [5] * 24,
    "delivery": {"energy_kwh_per_kg": 3},
    "heat": {"price_per_mwh": 30},
    "battery": {"capital_per_mw_year": 90_000, "max_mw": 5},
}
COUNTED = {
    "electrolyser.module_mw": 2,
    "electrolyser.water_l_per_kg": 20,
    "electrolyser.upkeep_per_year": 1,
    "tank.full_kg": 200,
    "tank.purchase_price": 5,
    "compressor.flow_kg_per_hour": 10,
    "hydrogen.purchase_price_per_kg": 9,
    "grid.charge_per_mwh": 1,
    "blending.gas_mmbtu_per_kmol": 0.5,
    "demand_response.rate_per_mwh": 99,
    "carbon.gas_co2_kg_per_kmol": 99,
}


def config_of(key, value):
    for name in reversed(f"hub.{key}".split(".")):
        value = {name: value}
    return load_config(value)


def said(config):
    return " ".join(STUDIES["pricing"].files(config).skipped)


def year_of(config, hub):
    series = ordinary(1, 24).values[0].copy()
    series[1] *= np.linspace(0.01, 1, 24)
    station = Station(series, hub, config.finance, config.pricing)
    return operate(station, "adjusted_price", Solver()).year


@pytest.mark.parametrize("key", LEFT_OUT)
def test_what_is_left_out_is_named_and_moves_nothing(key):
    config, plain = config_of(key, LEFT_OUT[key]), load_config()
    assert said(config) == f"Pricing leaves out hub.{key}, which only sizing counts."
    assert year_of(config, priced_hub(config.hub)) == year_of(plain, plain.hub)


@pytest.mark.parametrize("key", COUNTED)
def test_the_rest_counts(key):
    config, plain = config_of(key, COUNTED[key]), load_config()
    assert not said(config)
    found = year_of(config, priced_hub(config.hub))
    assert found == year_of(config, config.hub) != year_of(plain, plain.hub)


def test_other_sections_are_named():
    config = load_config(
        {
            "renewables": {"wind": {"capital_per_mw_year": 1, "max_mw": 5}},
            "matching": {"period": "hour"},
            "offtake": {"kg_per_day": 5},
            "debt": {"share": 0.5, "rate": 0.05},
        }
    )
    assert "leaves out renewables, matching, offtake, debt, which" in said(config)

"""`h2hub init` on a user's files."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hubs import hours_of

from h2hub.config.load import load_config
from h2hub.config.root import dump_sections
from h2hub.runner.main import main

HOURS = hours_of("2023-01-01", "2024-01-01", "Europe/Berlin")
PRICES = np.random.default_rng(0).normal(60, 25, len(HOURS)).round(2)
ZONE = ["--time-zone", "Europe/Berlin"]


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def init(columns, *options, name="my prices #1.csv"):
    pd.DataFrame({"time": HOURS, **columns}).to_csv(name, index=False)
    return main(["init", "site", "--prices", name, *ZONE, *options])


def test_wind_beside_the_prices_is_found_and_comments_hold_the_presets_figures(capsys, monkeypatch):
    wind = np.random.default_rng(1).random(len(HOURS)).round(3)
    assert init({"price [EUR/MWh]": PRICES, "wind": wind}, "--kg-per-day", "2000") == 0
    said = capsys.readouterr().out
    assert f"mean {PRICES.mean():.2f}" in said and f"capacity factor {wind.mean():.3f}" in said
    monkeypatch.chdir("site")
    config, text = load_config("config.yaml"), Path("config.yaml").read_text("utf-8")
    assert Path(config.renewables["wind"].profile.path).samefile("../my prices #1.csv")
    assert (config.currency, config.offtake.kg_per_day) == ("EUR", 2000)
    assert len(text.splitlines()) < 50

    # The prices of hydrogen are examples. All other comments say what holds already.
    opened, count = re.subn(r"(?m)^( +)# (?!\w+price_per_kg)", r"\1", text)
    Path("opened.yaml").write_text(opened, "utf-8")
    assert count >= 7 and dump_sections(load_config("opened.yaml")) == dump_sections(config)


def test_the_files_currency_chooses_the_preset_unless_one_is_named(capsys):
    assert init({"price [USD/MWh]": PRICES}, "--preset", "europe-2025") == 1
    assert "USD" in capsys.readouterr().err
    assert init({"price [USD/MWh]": PRICES}) == 0
    assert load_config("site/config.yaml").preset == "us-2025"


@pytest.mark.parametrize(
    ("options", "generator"),
    [
        ([], "conditional"),
        (["--preset", "ontario-2012"], "persistent"),
        (["--set", "scenarios.generator=bootstrap"], "bootstrap"),
    ],
)
def test_a_new_case_on_prices_alone_keeps_its_storms_whole(options, generator):
    assert init({"price": PRICES}, *options) == 0
    assert load_config("site/config.yaml").scenarios.generator == generator


def test_a_file_in_doubt_names_the_option_and_writes_nothing(capsys):
    columns = {"North [EUR/MWh]": PRICES, "South [EUR/MWh]": PRICES + 7}
    assert init(columns) == 1 and not Path("site").exists()
    assert "--column" in capsys.readouterr().err
    assert init(columns, "--column", "South") == 0
    assert f"mean {PRICES.mean() + 7:.2f}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--prices", "absent.csv"], "absent.csv"),
        (["--column", "a"], "--prices"),
        (["--set", "hub.grid.charge=3"], "hub.grid.charge"),
        (["--kg-per-day", "-5"], "offtake.kg_per_day"),
        (["--kg-per-day", "nan"], "offtake.kg_per_day"),
        (["--kg-per-day", "inf"], "offtake.kg_per_day"),
    ],
)
def test_mistakes_are_named(capsys, options, message):
    assert main(["init", "site", *options]) == 1
    assert message in capsys.readouterr().err and not Path("site").exists()

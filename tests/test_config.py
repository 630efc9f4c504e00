import json
from pathlib import Path

import pandas as pd
import pytest

from h2hub.config.load import load_config
from h2hub.config.root import Config, dump_sections, from_sections
from h2hub.errors import InputError
from h2hub.output import atomic, read_json, write_csv, write_json
from h2hub.runner.plan import Plan

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sizng: {method: ef}", "sizng: unknown key. Did you mean sizing?"),
        ("hub: {tank: {ful_kg: 9}}", "Did you mean hub.tank.full_kg?"),
        ("sizing: {gap: 0}", "Did you mean solver.gap?"),
        ("solver: {gap: .nan}", "solver.gap"),
        ("hub: {grid: {charge_per_mwh: .inf}}", "hub.grid.charge_per_mwh"),
        ("finance: {discount_rate: 8}", "finance.discount_rate: should be less than or equal to 1"),
        ("scenarios: {count: true}", "should be a number"),
        ("scenarios: {count: yes}", "should be a valid integer"),
        ("scenarios: {count: 1000000}", "5000"),
        ("sizing: {method: simplex}", "'benders', 'ef' or 'ph'"),
        ("sizing: {method: ph, annual_limits: on_average}", "method ph cannot do"),
        ("sizing: {annual_limits: on_average, risk: {weight: 1}}", "method benders cannot do"),
        ("sizing: 3", "sizing: should hold keys"),
        ("hub: {tank: {cushion_kg: 90}}", "below full_kg"),
        ("hub: {tank: {purchase_price: 9, capital_per_year: 1}}", "not both"),
        ("hub: {electrolyser: {stack_life_years: 9}}", "only counts with purchase_price"),
        ("prices: {source: file}", "give its path"),
        ("prices: {source: ieso, path: a.csv}", "set source: file"),
        ("prices: {time_zone: Europe/Berlin}", "only counts for a file"),
        ("prices: {years: [2013, 2003]}", "[first, last]"),
        ("{currency: EUR, gas_prices: {source: henry_hub}}", "exchange_rate"),
        ("name: ../elsewhere", "name:"),
        ("name: $(touch x)", "name:"),
        ("seed: 1\nseed: 2", "line 2: the key seed stands twice"),
        ("prices:\n\tsource: file", "line 2"),
        ("- a list", "key: value"),
        ("seed: " + "[" * 5000 + "]" * 5000, "nested"),
        ("seed: &a [*a]", "nested"),
        ("seed: !!python/object/apply:os.getcwd []", "line 1"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named(tmp_path, text, message):
    (path := tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError) as error:
        load_config(path)
    assert message in str(error.value) and "mine.yaml" in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_on_windows(tmp_path, encoding):
    text = "name: Québec 1\r\nhub:\r\nsolver: {gap: 1e-3}\r\n"
    text += "prices:\r\n  path: données\\prix 1.csv\r\n"
    (path := tmp_path / "mine.yaml").write_bytes(text.encode(encoding))
    config = load_config(path)
    assert (config.name, config.solver.gap) == ("Québec 1", 0.001)
    assert (config.prices.source, config.prices.path) == ("file", "données/prix 1.csv")


def test_later_layers_win_key_by_key():
    config = load_config(
        {"hub": {"tank": {"full_kg": 99, "max_units": 5}}}, {"hub": {"tank": {"max_units": 7}}}
    )
    assert (config.hub.tank.full_kg, config.hub.tank.max_units) == (99, 7)


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/**/*.yaml")), ids=lambda path: path.name)
def test_shipped_files_load_and_survive_being_saved_whole(path):
    whole = dump_sections(load_config(path))
    assert dump_sections(load_config(json.loads(json.dumps(whole)))) == whole


def test_a_step_cannot_read_what_it_did_not_declare():
    config = from_sections(dump_sections(Config(), ["seed", "hub"]))
    assert (config.seed, config.hub) == (1, Config().hub)
    with pytest.raises(AttributeError):
        _ = config.solver


def test_a_failed_write_keeps_the_old_file(tmp_path):
    write_json(path := tmp_path / "a.json", {"x": 1})
    with pytest.raises(ValueError):
        write_json(path, {"x": float("nan")})
    with pytest.raises(KeyboardInterrupt), atomic(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert read_json(path) == {"x": 1} and list(tmp_path.iterdir()) == [path]


def test_names_stay_text_in_csv(tmp_path):
    write_csv(path := tmp_path / "a.csv", pd.DataFrame({"name": ["=1+1", "a,b"], "x": [-1.5, 2]}))
    assert path.read_text() == 'name,x\n\'=1+1,-1.5\n"a,b",2\n'


@pytest.mark.parametrize("name", ["plant-europe", "plant-us"])
def test_the_example_plants_need_no_download(name):
    config = load_config(ROOT / f"config/examples/{name}.yaml")
    assert config.renewables and not any(Plan(config).remotes.values())

"""What a user types in a configuration stays as typed."""

import subprocess
import sys
import unicodedata
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from reading.exports import write

from h2hub.config.load import load_config, snakemake_layer
from h2hub.config.root import dump_sections
from h2hub.errors import InputError
from h2hub.runner.launch import launches

TYPED = """
name: 1.10
seed: 010
prices:
  path: 007
  where: {node: 010, 010: NO, 8: 1_000, 1.50: 12:30, day: 2024-01-15T00:00:00Z, id: 0x1F}
  sheet: 2024.10
  time_columns: 01
  time_zone: +10:00
  local_time_zone: -03
hub: {electrolyser: {purchase_price: 050400}, grid: {charge_per_mwh: 1.50}}
solver: {gap: 1e-3}
replay: {enabled: no}
markets: {day: 2019-02-14, slot_minutes: 05}
"""


def load(folder, content):
    return load_config(write(folder, content, "mine.yaml"))


def assert_as_typed(config):
    prices = config.prices
    assert (config.name, config.seed, prices.path, prices.sheet) == ("1.10", 10, "007", "2024.10")
    assert prices.where == {
        **{"node": "010", "010": "NO", "8": "1_000", "1.50": "12:30"},
        **{"day": "2024-01-15T00:00:00Z", "id": "0x1F"},
    }
    assert (prices.time_zone, prices.local_time_zone) == ("UTC+10:00", "UTC-03:00")
    assert prices.time_columns == ["01"]
    assert (config.hub.electrolyser.purchase_price, config.solver.gap) == (50400, 0.001)
    assert (config.markets.day, config.markets.slot_minutes) == (date(2019, 2, 14), 5)
    assert config.replay.enabled is False
    assert (type(config.seed), type(config.hub.grid.charge_per_mwh)) == (int, float)


def test_values_stay_as_typed_when_loaded_saved_and_loaded_again(tmp_path):
    assert_as_typed(config := load(tmp_path, TYPED))
    assert_as_typed(load(tmp_path, yaml.safe_dump(dump_sections(config), allow_unicode=True)))


def test_values_stay_as_typed_through_snakemake(tmp_path):
    write(tmp_path, TYPED, "mine.yaml")
    write(tmp_path, "prices: {where: {zone: 020}}", "more.yaml")
    workflow = Path(__file__).parents[2] / "workflow/rules/common.smk"
    dump = "Path('seen.json').write_text(SETTINGS.model_dump_json())"
    write(tmp_path, f"include: {str(workflow)!r}\n{dump}\n", "Snakefile")
    write(tmp_path, "", "007")
    options = ["--configfile", "mine.yaml", "more.yaml", "--config", "name=2.50", "--list-rules"]
    subprocess.run([sys.executable, "-m", "snakemake", *options], cwd=tmp_path, check=True)
    seen = load_config(tmp_path / "seen.json")
    assert (seen.name, seen.prices.where.pop("zone")) == ("2.50", "020")
    assert_as_typed(seen.model_copy(update={"name": "1.10"}))


def test_what_another_snakefile_sets_is_kept(tmp_path):
    file, parsed = write(tmp_path, "name: 1.10\nseed: 010"), {"name": 1.1, "seed": 8}
    given = SimpleNamespace(configfiles=[file], config={}, config_args=[], overwrite_config=parsed)
    config = load_config(snakemake_layer({**parsed, "seed": 3, "currency": "EUR"}, given))
    assert (config.name, config.seed, config.currency) == ("1.10", 3, "EUR")


def test_a_configfile_that_snakemake_cannot_read_is_named(tmp_path):
    path = write(tmp_path, "name: Québec".encode("cp1252"), "mine.yaml")
    with pytest.raises(InputError, match="Save it as UTF-8"):
        launches(["--configfile", str(path)])


def test_the_command_finds_the_folder_of_a_name_as_typed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert launches(["--config", "name=010"])[0].results() == Path("results/010")


@pytest.mark.parametrize(
    ("text", "encoding", "name"),
    [
        (unicodedata.normalize("NFD", "name: Köln"), "utf-8", "Köln"),
        ("name: दिल्ली", "utf-8", "दिल्ली"),
        ("name:\u00a0Port\u00a0Sud\u00a0\nhub:\n\u00a0\u00a0tank: {}", "utf-8", "Port Sud"),
        ("name: Южный порт", "utf-16-le", "Южный порт"),
        ("name: Южный порт", "utf-32", "Южный порт"),
        ("name: Größe på Île", "cp1252", "Größe på Île"),
        ("# Южный порт\nname: port", "cp1251", "port"),
        ("name: 2024-01-15", "utf-8", "2024-01-15"),
        ("name: off", "utf-8", "off"),
    ],
)
def test_names_in_any_script_and_encoding(tmp_path, text, encoding, name):
    assert load(tmp_path, text.encode(encoding)).name == name


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Северный", "cp1251"), ("Łódź", "cp1250"), ("Płock", "cp1250"), ("港", "gb18030")],
)
def test_another_code_page_is_named_as_the_cause(tmp_path, name, encoding):
    with pytest.raises(InputError, match=r"line 2: .*Save the file as UTF-8"):
        load(tmp_path, f"seed: 1\nname: {name}".encode(encoding))


def test_a_currency_in_small_letters(tmp_path):
    assert load(tmp_path, "currency: eur").currency == "EUR"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("currency: €", "currency: should be a code of three letters, such as EUR"),
        ("solver: {time_limit_seconds: 10:00}", "time_limit_seconds: should be a valid number"),
        ("markets: {day: 2019-02-30}", "markets.day: should be a valid date"),
    ],
)
def test_a_value_that_cannot_be_meant_names_its_key(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, text)

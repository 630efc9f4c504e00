"""What the release wrote still opens and reruns, and all that it offered is still there.

`record.py` made what is stored here. New keys, columns, files and words fail none of these tests.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from released import record

import h2hub
from h2hub.config.files import TableFile
from h2hub.config.load import load_config
from h2hub.config.schema import json_schema
from h2hub.output import read_csv, read_json
from h2hub.runner.main import main
from h2hub.scenarios.prices import PriceModel
from h2hub.scenarios.refuelling import RefuellingModel
from h2hub.scenarios.set import read_scenarios
from h2hub.scenarios.table import read_scenario_table
from h2hub.studies.markets.case import Case

HERE = Path(__file__).parent
WRITTEN = HERE / "written"
SURFACE = json.loads((HERE / "surface.json").read_text("utf-8"))
# They tell how an answer was reached or worded, so they need only be there.
NOT_FIGURES = {"seconds", "iterations", "versions", "warnings", "convergence.csv"}
# Sizing's offset took off bought hydrogen twice. The credit still does, under its own name.
CORRECTED = {"co2_offset_t": "co2_credited_t"}


def differences(old, new, at="", figures=True):
    """Where `new` lacks something of `old`, or has another figure. Sentences may be reworded."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{at}.{key} is gone"
            else:
                same = figures and key not in NOT_FIGURES
                yield from differences(
                    value, new.get(CORRECTED.get(key), new[key]), f"{at}.{key}", same
                )
    elif not figures or (isinstance(old, str) and old.count(" ") > 3):
        return
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{at}[{index}]")
    elif new != (pytest.approx(old, 1e-5, 1e-5, nan_ok=True) if isinstance(old, float) else old):
        yield f"{at} was {old!r}, and is {new!r}"


def content(file):
    if file.suffix == ".json":
        return read_json(file)
    table = (read_csv if file.suffix == ".csv" else pd.read_parquet)(file)
    if "regulation_gas" in table:  # Plans of equal cost split the gas differently.
        table["day_ahead_gas"] += table.pop("regulation_gas")
    return table.to_dict("list")


def changes_in(case, results):
    stored = list((WRITTEN / case).glob("*/**/*.*"))
    assert len(stored) > 10
    found = []
    for file in stored:
        name = file.relative_to(WRITTEN)
        old, new = ({file.name: content(folder / name)} for folder in (WRITTEN, results))
        found += differences(old, new, name.parent.as_posix())
    return found


def test_only_a_loss_or_another_figure_is_a_difference():
    old = {"a": [1.0, None], "b": {"c": "optimal", "seconds": 1.0}}
    assert not list(differences(old, {"a": [1, None], "b": {"c": "optimal", "seconds": 2}, "d": 0}))
    assert len(list(differences(old, {"a": [1.001, 0], "b": {"c": "time_limit"}}))) == 4


def test_every_study_reruns_to_the_same_figures(sample_run):
    assert changes_in("default", sample_run.results.parent) == []


def test_a_scenario_table_reruns_to_the_same_figures(compared_runs):
    assert changes_in("dear", compared_runs.results.parent) == []


def test_the_headline_has_the_same_figures(sample_run):
    old, new = (read_json(f / "headline.json") for f in (WRITTEN / "default", sample_run.results))
    assert set(old) <= set(new) and set(old["settings"]) <= set(new["settings"])
    sections = {section["title"]: section for section in new["sections"]}
    for section in old["sections"]:
        now = sections[section["title"]]
        assert set(section) <= set(now)
        values = [fact["value"] for fact in now["facts"]]
        year = read_json(sample_run.results / "sizing/operation.json")["expected_year"]
        values += [year[key] for key in CORRECTED.values()]
        for fact in section["facts"]:
            assert set(fact) <= set(now["facts"][0])
            assert any(not list(differences(fact["value"], value)) for value in values), fact


def test_the_other_files_are_still_written_with_their_columns(sample_run, compared_runs):
    for name, columns in SURFACE["other_files"].items():
        file = (sample_run if name.startswith("default/") else compared_runs).results.parent / name
        assert file.is_file() and set(columns) <= set(record.columns_of(file)), name


def test_stored_results_are_compared_with_new_ones(sample_run, tmp_path):
    folders = [str(WRITTEN / "default"), str(sample_run.results)]
    assert main(["compare", *folders, "--into", str(tmp_path)]) == 0
    table = pd.read_csv(tmp_path / "comparison.csv").set_index("figure")
    profit = -read_json(WRITTEN / "default/sizing/summary.json")["rp"]
    assert [float(x) for x in table.loc["Expected profit"].iloc[-2:]] == pytest.approx([profit] * 2)


def test_stored_results_open():
    results = h2hub.Results(folder := WRITTEN / "default")
    for study in SURFACE["defaults"]["studies"]:
        stored = json.loads((folder / study / "summary.json").read_text("utf-8"))
        assert not list(differences(stored, results.summary(study) | {"format_version": 1}))
    for file in folder.rglob("*.csv"):
        table = results.table(file.relative_to(folder).as_posix())
        assert table.shape == pd.read_csv(file).shape


def test_the_stored_configuration_is_the_case_that_was_run():
    assert load_config(WRITTEN / "default/config.yaml").model_dump() == (
        load_config(HERE / "cases/sample.yaml").model_dump()
    )


def test_stored_scenarios_fits_and_cases_open():
    given, _ = read_scenario_table(TableFile(path=HERE / "cases/years.csv"), None)
    file = WRITTEN / "dear/scenarios/all.parquet"
    for found in (read_scenarios(file), read_scenario_table(TableFile(path=file), None)[0]):
        assert found.names == given.names and np.array_equal(found.values, given.values)
        assert found.probability == pytest.approx(given.probability)
    rng, folder = np.random.default_rng(0), WRITTEN / "default"
    prices = PriceModel.from_json(read_json(folder / "fit/prices.json")["model"])
    year = prices.persistent_year(rng.standard_normal(8760), np.arange(365) % 7, 25)
    assert year.mean() == pytest.approx(25, abs=0.01)
    fills = RefuellingModel(**read_json(folder / "fit/refuelling.json")["model"])
    assert fills.draw(rng, np.arange(8760) % 24).sum() == pytest.approx(2.25e6, rel=0.02)
    hub = load_config(folder / "config.yaml").markets
    assert Case.from_json(hub, read_json(folder / "markets/case.json")).demand.shape == (2, 3, 144)


def test_keys_keep_their_defaults_and_choices():
    old, new = SURFACE["defaults"], load_config().model_dump(mode="json")
    assert [name for name in new["studies"] if name in old["studies"]] == old["studies"]
    assert list(differences(old, new | {"studies": old["studies"]})) == []
    assert set(SURFACE["choices"]) <= set(record.choices_in(json_schema()))


def test_rules_keep_their_names(tmp_path):
    assert set(SURFACE["rules"]) <= set(
        record.rules_in(record.command(tmp_path, *record.LIST_RULES))
    )


@pytest.mark.parametrize(("command", "flags"), SURFACE["flags"].items())
def test_commands_keep_their_flags(capsys, command, flags):
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    assert set(flags) <= set(record.flags_in(capsys.readouterr().out))


def test_the_api_keeps_its_signatures():
    assert issubclass(h2hub.HubError, Exception)
    for name, old in SURFACE["api"].items():
        new = record.signatures()[name]
        placed = [parameter for parameter in old if parameter[1] == "POSITIONAL_OR_KEYWORD"]
        assert new[: len(placed)] == placed and all(parameter in new for parameter in old), name
        assert all(p in old or p[2] != "required" or p[1].startswith("VAR") for p in new), name

"""The h2hub command, the Python API, and the workflow as a module of another."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import warm
from browser import opened
from hubs import EXACT, as_table, case_of, hours_of, ordinary

import h2hub
from h2hub.config.files import TableFile
from h2hub.runner.launch import launches
from h2hub.runner.main import main
from h2hub.scenarios.table import read_scenario_table
from h2hub.studies.sizing.problem import BendersSizing

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def in_the_project(project, monkeypatch):
    monkeypatch.chdir(project.folder)


def python(*arguments, status=0):
    done = subprocess.run(
        [warm.python(), *arguments], text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    assert done.returncode == status and "Traceback" not in done.stdout, done.stdout
    return done.stdout


def command(*arguments, status=0):
    return python("-m", "h2hub", *arguments, status=status)


def examples(language):
    text = (ROOT / "docs/python.md").read_text("utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def write_prices(file, seed=0):
    hours = hours_of("2023-01-01", "2024-01-01", "Europe/Berlin")
    prices = np.random.default_rng(seed).normal(60, 25, len(hours)).round(2)
    pd.DataFrame({"time": hours, "price [EUR/MWh]": prices}).to_csv(file, index=False)
    return prices


def test_init_then_check_and_what_a_changed_price_file_reruns():
    assert main(["init", "my hub"]) == 0
    config = Path("my hub/config.yaml")
    assert "rule solve" in command("run", "my hub", "-n", "--workflow-profile", "none")
    text = (
        config.read_text("utf-8")
        .replace("source: sample", "path: prices.csv\n  time_zone: Europe/Berlin")
        .replace("[sizing]", "[sizing, pricing]")
    )
    text = re.sub(r"(?s)renewables:.*?\nhub:", "hub:", text) + "scenarios: {count: 3}\n"
    config.write_text(text, "utf-16")
    assert main(["init", "my hub"]) == 1 and config.read_text("utf-16") == text
    assert "prices.csv does not exist" in command("check", "my hub", status=1)

    prices = write_prices("my hub/prices.csv")
    output = command("check", "my hub")
    assert f"mean {prices.mean():.2f}" in output and "Nothing was solved" in output
    assert not list(Path("my hub/results/my-hub").glob("[sp][ir][zi]*ing"))
    late = ["--config", "pricing={first_day: 2023-06-01}"]
    assert "pricing.first_day" in command("check", "my hub", *late, status=1)

    def would_run():
        output = command("run", "my hub", "-n", "--workflow-profile", "none")
        return set(re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE))

    before = would_run()
    write_prices("my hub/prices.csv", seed=1)
    prepared = {
        "prices",
        "demand_response",
        "gas_prices",
        "gas_demand",
        "grid_co2",
        "hydrogen_demand",
    }
    assert would_run() - before == {"fit_prices", "scenarios", *(f"prepare_{n}" for n in prepared)}


def test_a_copied_region_is_checked_and_keeps_its_mark():
    assert main(["init", "grid", "--region", "three-zones"]) == 0
    assert "3 zones, 2030 to 2032, data: example" in command("check", "grid")


def test_several_cases_are_compared(compared_runs):
    shutil.copytree(compared_runs.folder, ".", dirs_exist_ok=True)
    scenarios, _ = read_scenario_table(TableFile(path="years.csv"), None)
    charges, files = {"cheap": 0, "dear": 150}, ["cheap.yaml", "dear.yaml"]
    assert "would both write" in command("run", *files, "--config", "name=same", status=1)
    assert "comparison.csv" in compared_runs.output
    table = pd.read_csv("results/comparison.csv").set_index("figure")
    for name, charge in charges.items():
        settings = {
            "hub": {"grid": {"charge_per_mwh": charge}},
            "sizing": {"annual_limits": "none"},
        }
        best = BendersSizing(case_of(scenarios, **settings), EXACT).solve()
        assert float(table.loc["Expected profit", name]) == pytest.approx(-best.cost)
        assert float(table.loc["hub.grid.charge_per_mwh", name]) == charge
        assert int(table.loc["Electrolysers", name]) == best.design["electrolysers"]

    other = json.loads(Path("results/dear/headline.json").read_text().replace("CAD", "EUR"))
    Path("euro").mkdir()
    Path("euro/headline.json").write_text(json.dumps(other))
    assert main(["compare", "results/dear", "euro", "--into", "both"]) == 0
    outlays = pd.read_csv("both/comparison.csv").query("figure == 'Outlay'").set_index("unit")
    assert outlays[["results/dear/", "euro/"]].notna().to_numpy().tolist() == [[1, 0], [0, 1]]
    with opened(Path("results/comparison.html").absolute()) as page:
        assert page.locator("th").all_inner_texts()[:3] == ["", "cheap", "dear"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare", "nowhere"], "nowhere has no readable headline.json"),
        (["init", "broken.yaml/hub"], "Cannot use broken.yaml"),
        (["init", "hub", "--region", "mars"], "Choose ontario or three-zones"),
        (["check", "absent.yaml"], "Cannot read the configuration absent.yaml"),
        (["check", "broken.yaml"], "broken.yaml, line 1"),
        (["run", "--configfile", "broken.yaml"], "broken.yaml, line 1"),
        (["run", "--config", "seed"], "name=value"),
        (["run", "--snakefile", "other"], "its own Snakefile"),
        (["run", ".", "--directory", "other"], "Leave out --directory"),
    ],
)
def test_mistakes_are_named(capsys, arguments, message):
    Path("broken.yaml").write_text("name: a: b")
    assert main(arguments) == 1
    assert message in capsys.readouterr().err


def test_options_reach_snakemake_as_they_are():
    Path("solve").mkdir()
    (case,) = launches(["solve", "a.yaml", "-c", "3", "--profile=default", "--config", "name=x y"])
    assert (case.file, case.makes_everything) == (Path("a.yaml"), False)
    profile = f"--profile={ROOT / 'profiles/default'}"
    assert case.options == ["solve", "-c", "3", profile, "--config", "name=x y"]


def test_the_documented_python_example():
    prices = write_prices("day-ahead.csv")
    output = python("-c", examples("python")[0])
    assert f"{prices.mean():.2f} EUR per MWh" in output
    results = h2hub.Results("results/notebook")
    assert str(results.summary("sizing")["design"]) in output
    assert np.allclose(results.table("sizing/operation.csv")["price_per_mwh"], prices)
    with pytest.raises(h2hub.HubError, match="its study has run"):
        results.summary("markets")


def test_a_failed_step_raises_its_message(monkeypatch):
    monkeypatch.setattr(sys, "executable", warm.python())
    Path("years.csv").write_text("scenario,hour\na,0\n")
    with pytest.raises(h2hub.HubError, match=r"years\.csv"):
        h2hub.run({"scenarios": {"source": "file", "path": "years.csv"}}, cores=1)


def test_the_documented_module():
    Path("Snakefile").write_text(examples("snakemake")[0])
    Path("config").mkdir()
    Path("config/config.yaml").write_text("only_the_other_workflow_knows: this")
    snakemake = ["-m", "snakemake", "--cores", "2", "--configfile", "config/config.yaml"]
    Path("years.csv").write_text("scenario,hour\na,0\n")
    assert "Error: years.csv" in python(*snakemake, status=1)
    as_table(scenarios := ordinary()).to_csv("years.csv", index=False)
    python(*snakemake)
    best = BendersSizing(case_of(scenarios), EXACT).solve()
    assert json.loads(Path("chosen.json").read_text())["design"] == best.design

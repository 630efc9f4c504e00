"""`h2hub sweep`, against solving each point alone."""

import sys
from pathlib import Path

import pandas as pd
import pytest
import warm
import yaml
from hubs import EXACT, as_table, case_of, ordinary

import h2hub
from h2hub.runner.main import main
from h2hub.studies.sizing.problem import BendersSizing

SETTINGS = {"sizing": {"annual_limits": "none"}, "solver": {"gap": 0}}
CHARGE = "hub.grid.charge_per_mwh"


@pytest.fixture(autouse=True)
def in_a_case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    as_table(ordinary()).to_csv("years.csv", index=False)
    table = {"scenarios": {"source": "file", "path": "years.csv"}}
    Path("config.yaml").write_text(yaml.safe_dump(SETTINGS | table))


def test_a_grid_gives_each_points_optimum_and_reruns_only_what_changes(capsys, monkeypatch):
    monkeypatch.setattr(sys, "executable", warm.python())
    assert main(["sweep", f"{CHARGE}=0,150", "sensitivity.share=0.1,0.2", "--cores", "1"]) == 0
    said = capsys.readouterr()
    ran = [line.split()[-4] for line in said.err.splitlines() if " took " in line]
    assert [ran.count(step) for step in ("scenarios", "solve", "finance")] == [1, 2, 4]
    table = h2hub.Results("results/default").table("sweep")
    assert table[CHARGE].tolist() == [0, 0, 150, 150]
    for _, row in table.iterrows():
        hub = {"grid": {"charge_per_mwh": row[CHARGE]}}
        case = case_of(ordinary(), hub=hub, sizing=SETTINGS["sizing"])
        design = BendersSizing(case, EXACT).solve().design
        assert (row["Electrolysis, MW"], row["Tanks"]) == (design["electrolysers"], design["tanks"])
        own = h2hub.Results(Path("results/default", row["folder"]))
        cost = row["Cost per kg delivered, CAD per kg"]
        assert own.table("cost_parts")["cost_per_kg"].sum() == pytest.approx(cost)
        assert f"{cost:.2f}" in said.out
    assert "Design and cost" in Path("results/default/sweep.html").read_text("utf-8")
    assert pd.isna(table["error"]).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Name a setting and its values"),
        (["name=a,b"], "name cannot be swept"),
        (["seed=1", "seed=2"], "seed stands twice"),
        (["hub.grid.charge=1,2"], "hub.grid.charge"),
        ([f"{CHARGE}=1,dear"], CHARGE),
        ([f"seed={','.join(map(str, range(401)))}"], "401 points"),
        (["seed=1,2", "--config", "seed=3"], "sets a key that is swept"),
    ],
)
def test_mistakes_are_named_before_anything_runs(capsys, arguments, message):
    assert main(["sweep", *arguments]) == 1
    assert message in capsys.readouterr().err and not Path("results").exists()

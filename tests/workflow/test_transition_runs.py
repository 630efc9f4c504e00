"""The transition study as a user runs it."""

import shutil

import pandas as pd
import pytest
from browser import opened
from transition.regions import BY_HAND, write_tables

from h2hub.config.load import read_yaml

NAMES = {"Dam": "NA", "Town": "001", "City": r"=$\frac$ <b>é"}


def test_a_users_region_and_what_reruns(project):
    write_tables(folder := project.folder / "my region")
    for path in folder.iterdir():
        text = path.read_text("utf-8")
        for old, new in NAMES.items():
            text = text.replace(old, new)
        path.write_text(text, "utf-8")
    own = read_yaml(BY_HAND)["transition"] | {
        "region": {"path": "my region"},
        "carbon_sweep": {"values_per_t": [40, 55, 125]},
        "sensitivity": {"draws": 2, "draws_per_job": 1},
    }
    settings = {"studies": ["transition"], "transition": own}
    output = project.run(settings)
    assert "15,000; Share of the fleet: 6.00 %" in output and "line 001 - =$" in output
    assert {path.name for path in project.results.glob("[!.]*") if path.is_dir()} == {
        "logs",
        "transition",
    }
    results, summary = project.results / "transition", project.json("transition/summary.json")
    assert len(list(results.glob("*.png"))) == 5 and summary["status"] == "optimal"
    assert summary["cost"] == pytest.approx(54_401_000) == sum(summary["costs"].values())
    assert [row["budget"] for row in summary["budgets"]] == [0, 1, 2, 4, 6, 12]
    assert [row["vehicles"] for row in summary["carbon_sweep"]] == [0, 5000, 15_000]
    first = {row["parameter"] for row in summary["sensitivity"]["parameters"][:2]}
    assert first == {"Annual mileage", "Fuel-cell economy"} and summary["sensitivity"]["draws"] == 2
    zones = pd.read_csv(results / "capacity.csv", dtype=str, keep_default_na=False)["zone"]
    assert list(zones[:3]) == ["NA", "001", "'" + NAMES["City"]]

    finished = shutil.copytree(project.results, project.folder / "finished")
    (results / "draws/1.json").unlink()
    (results / "sensitivity.json").unlink()
    own["robust"]["budget"] = 3
    plan = project.run(settings, "--dry-run", "--workflow-profile=none")
    assert "part=1" in plan and "part=0" not in plan
    assert "rule transition_solve" in plan and "rule transition_carbon" not in plan

    text = (folder / "load.csv").read_text("utf-8")
    (folder / "load.csv").write_text(text.replace("2032,night,50", "2032,night,500"), "utf-8")
    assert "In 2032, period 'night', the grid cannot serve" in project.fail(settings)
    assert not (results / "case.json").exists()

    with opened(finished / "report.html") as page:
        assert "carries 15,000 fuel-cell vehicles by 2032" in page.inner_text("#answer")
        cells = page.locator("figure:has-text('The zones in') td:first-child").all_inner_texts()
        assert cells == list(NAMES.values())
        assert page.inner_text(".sample").startswith("An example.")  # Its prices are still ours.


def test_ontario_is_marked_as_a_reconstruction(project):
    short = {
        "robust": {"compare_budgets": []},
        "carbon_sweep": {"values_per_t": []},
        "sensitivity": {"draws": 0},
    }
    settings = {"studies": ["transition"], "currency": "EUR", "transition": short}
    output = project.run(settings, "summary.txt")
    assert "RECONSTRUCTION" in output and "CAD (present value)" in output and "SAMPLE" not in output
    summary = project.json("transition/summary.json")
    assert summary["data"] == "reconstruction" and summary["currency"] == "CAD"
    assert round(summary["break_even_price_per_kg"], 2) == 6.4
    for path in (project.results / "transition").glob("*.csv"):
        assert set(pd.read_csv(path)["data"]) == {"reconstruction"}, path.name

"""The recipes of docs/architecture.md, followed in a copy of the repository."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/architecture.md").read_text("utf-8")

# A kg an hour of reformer that runs all year saves (6.94 - 0.17 x 4) x 8,760 = 54,838 and costs
# 4,000. Above 40.5 it would run only in the rare year, and save 0.05 x 54,838 = 2,742.
SIZE_THE_REFORMER = """
import json
from pathlib import Path

from hubs import run_steps, scenarios_of
from reports import Shown, series

from h2hub.config.load import load_config
from h2hub.errors import InputError
from h2hub.studies.sizing.week import week

years = scenarios_of([0.95, 0.05], price_per_mwh=1000, hydrogen_demand_kg=[[40.5] * 2, [100] * 2])
hub = {"reformer": {}, "electrolyser": {"min_units": 0}, "carbon": {"price_per_t": 0}}
for method in ("ef", "ph", "benders"):
    (folder := Path(method, "sizing")).mkdir(parents=True)
    settings = {"hub": hub, "sizing": {"method": method, "annual_limits": "none"}}
    run_steps(folder, years, settings)

texts = [f for f in folder.iterdir() if f.suffix in (".json", ".csv")]
files = {f"sizing/{f.name}": f.read_text() for f in texts}
files["scenarios/all.json"] = {"source": "file", "scenarios": 2, "sample": False, "configured": []}
files["scenarios/reduction.json"] = {"kept": 2}
files["scenarios/fan.csv"] = "by,position"
table = {"studies": ["sizing"], "scenarios": {"source": "file", "path": "years.csv"}}
shown = Shown(Path("shown"), files, settings | table)
seen = {"text": shown.text, "answer": shown.answer("Sizing"), "facts": shown.facts("Sizing")}
seen["costs"] = series(shown.exhibit("Revenues and costs").panels[0])[1]
seen["supplied"] = series(week(shown.run).panels[1])[0][2]

layers = ({"hub": {"reformer": x}} for x in ({"max_kg_per_hour": 7}, {"capital_per_year": 9}))
reformer = load_config(*layers).hub.reformer
seen["layered"] = [reformer.max_kg_per_hour, reformer.capital_per_year]
seen["dropped"] = load_config({"hub": hub}, {"hub": {"reformer": None}}).hub.reformer
try:
    load_config({"hub": {"reformer": {"max_kg_per_hr": 7}}})
except InputError as error:
    seen["mistyped"] = str(error)
Path("seen.json").write_text(json.dumps(seen))
"""


def follow(recipe, folder):
    """Returns the files that the recipe touched, and a way to run Python on the changed copy."""
    for name in ("src", "workflow", "profiles", "config"):
        shutil.copytree(ROOT / name, folder / "copy" / name)
    text = PAGE.split(f"## {recipe}\n")[1].split("\n## ")[0]
    blocks = re.findall(r"```(\w+)\n# (\S+)\n(.*?)```", text, re.DOTALL)
    for language, name, content in blocks:
        (file := folder / "copy" / name).parent.mkdir(exist_ok=True)
        if language == "diff":
            lines = content.splitlines(keepends=True)
            old, new = ("".join(x[1:] for x in lines if x[0] != sign) for sign in "+-")
            content = file.read_text("utf-8")
            assert old in content
            content = content.replace(old, new)
        file.write_text(content, "utf-8")
    paths = os.pathsep.join(map(str, [folder / "copy/src", ROOT / "tests"]))

    def python(*arguments):
        line, environment = [sys.executable, *arguments], os.environ | {"PYTHONPATH": paths}
        done = subprocess.run(line, cwd=folder, env=environment, text=True, capture_output=True)
        assert done.returncode == 0, done.stdout + done.stderr

    return {name for _, name, _ in blocks}, python


def test_add_a_unit(tmp_path):
    touched, python = follow("Add a unit", tmp_path)
    assert len(touched) == 2
    python("-c", SIZE_THE_REFORMER)
    capital, gas = 40.5 * 4000, 40.5 * 8760 * 0.17 * 4
    bought, sold = 0.05 * 59.5 * 8760 * 6.94, (0.95 * 40.5 + 0.05 * 100) * 8760 * 8
    for method in ("benders", "ef", "ph"):
        summary = json.loads((tmp_path / method / "sizing/summary.json").read_text("utf-8"))
        design = {"electrolysers": 0, "tanks": 0, "compressors": 0, "reformer_kg_per_hour": 40.5}
        assert summary["design"] == pytest.approx(design, abs=1e-4), method
        assert summary["rp"] == pytest.approx(capital + gas + bought - sold)
        assert (summary["method"], summary["subproblems"]) == (method, "lp")

    seen = json.loads((tmp_path / "seen.json").read_text("utf-8"))
    assert "Reformer: 40.5 kg per hour" in seen["text"]
    assert "40.5 kg per hour of reformer" in seen["answer"]
    levelised = (capital + gas) / (40.5 * 8760)
    assert seen["facts"]["Levelised cost [EUR per kg]"] == pytest.approx(levelised)
    assert dict(zip(*seen["costs"][1:], strict=True))["Reformer gas"] == pytest.approx(gas)
    assert seen["supplied"] == pytest.approx([40.5, 40.5])
    assert seen["layered"] == [7, 9] and seen["dropped"] is None
    assert "Did you mean hub.reformer.max_kg_per_hour?" in seen["mistyped"]


def test_add_a_study(tmp_path):
    touched, python = follow("Add a study", tmp_path)
    assert len(touched) == 5
    hours = pd.date_range("2023-01-01", periods=8760, freq="h", tz="UTC", name="time")
    pd.Series(10 + hours.hour, hours, name="price").to_csv(tmp_path / "prices.csv")
    (tmp_path / "mine.yaml").write_text(
        "studies: [cheap_hours]\nprices: {path: prices.csv}\ncheap_hours: {below_per_mwh: 19}"
    )
    results = tmp_path / "results/default"
    python("-m", "h2hub", "check", "mine.yaml")
    assert re.search("Cheap hours +below 19 per MWh", (results / "check.txt").read_text("utf-8"))
    python("-m", "h2hub", "run", "mine.yaml")
    # Nine hours of each day cost 10 to 18.
    assert re.search("Share of cheap hours +37.5 %", (results / "summary.txt").read_text("utf-8"))
    assert "Share of cheap hours" in (results / "report.html").read_text("utf-8")

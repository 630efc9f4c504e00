"""The tutorial's commands as they stand, on files of the same shape and with fewer scenarios."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import warm
import yaml
from hubs import hours_of

import h2hub

PAGE = (Path(__file__).parents[2] / "docs/tutorial.md").read_text("utf-8")
# A case's config/config.yaml lies under its own file.
SMALL = {
    "scenarios": {"source": "history"},
    "frontier": {"weights": []},
    "sensitivity": {"dispatch": False},
    "alternatives": {"within": 0},
    "solver": {"gap": 0.01},
    **{name: {"enabled": False} for name in ("certificate", "backtest", "replay")},
}


def download(folder):
    rng, hours = np.random.default_rng(0), hours_of("2023-01-01", "2024-01-01", "Europe/Berlin")
    local = hours.tz_convert("Europe/Berlin")
    prices = {"Datum von": local.strftime("%d.%m.%Y %H:%M")}
    for country in ("Deutschland/Luxemburg", "Belgien"):
        prices[f"{country} [€/MWh] Originalauflösungen"] = rng.normal(80, 30, len(hours)).round(2)
    pd.DataFrame(prices).to_csv(folder / "prices.csv", sep=";", decimal=",", index=False)
    sun = 0.5 * np.sin((local.hour.to_numpy() - 6) * np.pi / 12).clip(0)
    for name, output in (("wind", rng.random(len(hours)) ** 2), ("solar", sun)):
        rows = {"time": hours.tz_convert("UTC").strftime("%Y-%m-%d %H:%M"), "electricity": output}
        head = "# Renewables.ninja\n# Units: time in UTC, electricity in kW\n"
        head += '# {"units": {"time": "UTC", "electricity": "kW"}, "params": {"capacity": "1"}}\n'
        (folder / f"{name}.csv").write_text(head + pd.DataFrame(rows).round(3).to_csv(index=False))


def test_its_commands_lead_to_a_decision_and_a_workbook(tmp_path):
    download(tmp_path)
    (tmp_path / "works/config").mkdir(parents=True)
    (tmp_path / "works/config/config.yaml").write_text(yaml.safe_dump(SMALL))
    command = f'h2hub() {{ {shlex.quote(warm.python())} -m h2hub "$@"; }}\n'
    env, said = {k: v for k, v in os.environ.items() if k != "H2HUB_CONFIG"}, []
    for block in re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL):
        line = ["bash", "-ec", command + block]
        said.append(subprocess.run(line, cwd=tmp_path, env=env, text=True, capture_output=True))
        assert said[-1].returncode == 0, said[-1].stderr
    init, check, run, sweep, offer = said
    assert "Output of solar" in init.stdout and "A whole run" in check.stdout

    results = h2hub.Results(tmp_path / "works/results/my-hub")
    cost = results.table("figures").set_index("name").loc["Cost per kg delivered", "value"]
    assert f"{cost:.2f} EUR per kg" in run.stdout and "Value against buying" in run.stdout
    assert len(run.stdout.splitlines()) < 30 and run.stdout.endswith("report.html\n")
    assert all(" took " in line or "still running" in line for line in run.stderr.splitlines())

    none, some = pd.read_csv(results.folder / "sweep.csv")["Cost per kg delivered, EUR per kg"]
    assert some < none and f"{none:.2f}" == f"{cost:.2f}"
    assert "Point 1" not in sweep.stderr and "prepare_prices" not in sweep.stderr
    assert "solve took" not in offer.stderr and "Your design offer costs" in offer.stdout
    assert results.table("alternatives").set_index("name").loc["offer", "electrolysers"] == 40
    (workbook,) = re.findall(r"`(\S+\.xlsx)`", PAGE)
    assert len(openpyxl.load_workbook(tmp_path / workbook, read_only=True).sheetnames) > 2

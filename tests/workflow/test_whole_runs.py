"""The workflow as a user runs it."""

import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
import warm
from browser import MARKUP, opened, view
from hubs import EXACT, as_table, case_of, hours_of, ordinary
from runs import SAMPLE, Project

import h2hub
from h2hub.config.load import load_config
from h2hub.studies.sizing.problem import BendersSizing

SOLVE_AND_AFTER = {
    "solve",
    "operate",
    "sizing_summary",
    "finance",
    "certificate",
    "validate",
    "replay",
}


def table_settings(project, scenarios, name="my {table}; $(touch x).csv"):
    as_table(scenarios).to_csv(project.folder / name, index=False)
    return {"scenarios": {"source": "file", "path": name}, "prices": {"years": [2013, 2013]}}


def test_from_the_sample_and_what_reruns(sample_run, tmp_path):
    project, settings, output = Project(sample_run.folder), SAMPLE, sample_run.output
    assert "SAMPLE DATA" in output and "Results are in results/default/" in output
    for file in {*project.results.rglob("*.json")} - {*project.results.glob(".fingerprints/*")}:
        assert project.json(file)["sample"] == ("transition" not in file.parts)
    summary = project.json("sizing/summary.json")
    assert summary["status"] == "optimal"
    assert (
        summary["lower_bound"] <= summary["rp"] and summary["ws"] <= summary["rp"] <= summary["eev"]
    )
    operation = project.json("sizing/operation.json")
    assert sum(operation["costs"].values()) - sum(operation["revenues"].values()) == pytest.approx(
        summary["rp"]
    )
    hourly = pd.read_csv(project.results / "sizing/operation.csv")
    supplied = hourly.eval("made_kg - stored_kg - blended_kg + withdrawn_kg + bought_kg")
    assert len(hourly) == 3 * 8760 and np.allclose(
        supplied, hourly["hydrogen_demand_kg"], atol=1e-4
    )
    assert len(pd.read_csv(project.results / "data/prices.csv")) == 8760 + 8784
    backtest = project.json("sizing/backtest.json")
    assert (backtest["sized_on"], backtest["tested_on"]) == (["2012"], ["2013"])
    assert backtest["designs"]["planned"]["regret"] > -100

    assert project.would_run(settings) == set()
    assert project.would_run(settings | {"premium": {"target_years": [5]}}) == {
        "finance",
        "pricing_summary",
        "plot_pricing",
        "summary",
        "report",
    }
    after_hub = project.would_run(settings | {"hub": {"tank": {"full_kg": 100}}})
    assert after_hub >= SOLVE_AND_AFTER and not after_hub & {"fit_prices", "scenarios"}

    shutil.copytree(Path(h2hub.__file__).parent, code := tmp_path / "code/h2hub")
    project.env["PYTHONPATH"] = str(code.parent)
    with (code / "report/page.css").open("a") as file:
        file.write("/* edited */\n")
    assert project.would_run(settings) == {"report"}
    with (code / "report/png.py").open("a") as file:
        file.write("# edited\n")
    after_plot = project.would_run(settings) - {"summary", "report"}  # They read network.png.
    assert after_plot and all(rule.startswith("plot_") for rule in after_plot)
    with (code / "studies/sizing/model.py").open("a") as file:
        file.write("# edited\n")
    after_model = project.would_run(settings)
    assert after_model >= SOLVE_AND_AFTER | {"reduce"}  # Its distances are the model's costs.
    assert not after_model & {"fit_prices", "scenarios"}
    del project.env["PYTHONPATH"]

    assert load_config(project.results / "config.yaml").model_dump() == (
        load_config(settings).model_dump()
    )
    project.run(settings, "--report=snakemake.html")
    bundled = (project.folder / "snakemake.html").read_text("utf-8")
    assert '"report.html"' in bundled and '"operation.png"' in bundled

    with opened(project.results / "report.html") as page:
        assert page.inner_text("body").startswith("Sample data.")
        answer = page.inner_text("#answer")
        assert f"Build {summary['design']['electrolysers']} electrolysers" in answer
        assert f"a profit of {-summary['rp'] / 1e6:.2f} million CAD a year" in answer
        assert page.locator(":is(#part-1, #part-2, #part-3) .chart").count() >= 13


def test_a_table_by_the_extensive_form_and_a_changed_file(project):
    scenarios = ordinary()
    names = tuple(f"={index}{MARKUP}" for index in range(3))
    file = "<b>my {table}; $(touch x).csv"
    settings = table_settings(project, replace(scenarios, names=names), file)
    settings |= {"sizing": {"method": "ef"}}
    output = project.run(settings)
    assert "SAMPLE" not in output and "No backtest or certificate" in output
    best, summary = (
        BendersSizing(case_of(scenarios), EXACT).solve(),
        project.json("sizing/summary.json"),
    )
    assert summary["design"] == best.design and summary["rp"] == pytest.approx(best.cost)
    assert not list(project.folder.rglob("x"))
    table_settings(project, ordinary(seed=1), file)
    assert project.would_run(settings, "sizing/solution.json") == {"scenarios", "reduce", "solve"}
    with opened(project.results / "report.html") as page:
        text = page.text_content("main")
        assert "Sample" not in text and file in text
        assert f"scenario, {names[scenarios.probability.argmax()]}." in text
        view(page, "Risk and backtests")
        chart = page.locator("figure:has-text('Profit by scenario') .chart")
        chart.evaluate("c => Plotly.Fx.hover(c, [{curveNumber: 0, pointNumber: 0}])")
        assert MARKUP in chart.locator(".hovertext").text_content()


def test_downloads_from_a_local_server_and_files_put_there_by_hand(project, server):
    hours = hours_of("2013-01-01", "2014-01-01")
    rows = pd.DataFrame({"Date": hours.strftime("%Y-%m-%d"), "Hour": hours.hour + 1})
    rng = np.random.default_rng(0)
    price, days = rng.normal(30, 9, 8760).round(2), pd.bdate_range("2012-12-20", "2014-01-10")

    def report(**column):
        return (
            "\\\\A report,,\n\\\\Created at 2014-01-31,,\n\\\\For 2013,,\n"
            + rows.assign(**column).to_csv(index=False)
        ).encode()

    server.replies = {
        "/PriceHOEPPredispOR/PUB_PriceHOEPPredispOR_2013.csv": [report(HOEP=price)],
        "/gas": [pd.DataFrame({"Date": days, "Price": 3.5}).to_csv(index=False).encode()],
    }
    settings = {
        "prices": {"source": "ieso", "years": [2013, 2013]},
        "downloads": {"ieso_url": server.url, "henry_hub_url": f"{server.url}/gas"},
        "scenarios": {"source": "history"},
    }
    output = project.fail(settings, "scenarios/all.parquet", "--keep-going")
    assert "save it as resources/ieso/PUB_Demand_2013.csv" in output
    demand = report(**{"Ontario Demand": rng.integers(12_000, 20_000, 8760)})
    (project.folder / "resources/ieso/PUB_Demand_2013.csv").write_bytes(demand)
    project.run(settings, "scenarios/all.parquet")
    assert (
        len(server.requests) == 3 and project.would_run(settings, "scenarios/all.parquet") == set()
    )
    year = pd.read_parquet(project.results / "scenarios/all.parquet")
    assert (year["price_per_mwh"] == price).all() and year["demand_response"].sum() == 801
    assert pd.read_csv(project.results / "data/prices.csv")["time_utc"][0] == "2013-01-01T05:00:00Z"


def test_a_short_price_file_is_prepared_but_cannot_be_fitted(project):
    rows = "".join(f"01.03.2024 {hour:02}:00;{hour},5\n" for hour in range(24))
    (project.folder / "prix été.csv").write_text("Datum von;Preis [€/MWh]\n" + rows, "cp1252")
    prices = {"source": "file", "path": "prix été.csv", "time_zone": "Europe/Berlin"}
    output = project.fail({"currency": "EUR", "prices": prices}, "fit/prices.json")
    assert output.count("at least one whole year") == 1
    first = pd.read_csv(project.results / "data/prices.csv").iloc[0]
    assert (first["time_utc"], first["price_per_mwh"]) == ("2024-02-29T23:00:00Z", 0.5)
    assert project.json("data/prices.json")["time_zone"] == "Europe/Berlin"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sizing": {"metod": "ef"}}, "Did you mean sizing.method?"),
        ({"scenarios": {"source": "file", "path": "absent.csv"}}, "absent.csv"),
        ({"prices": {"source": "ieso", "years": [2024, 2025]}}, "April 2025"),
    ],
)
def test_bad_settings_stop_before_anything_runs(project, settings, message):
    assert project.fail(settings, "--dry-run").count(message) == 1


@pytest.mark.processes
def test_a_run_killed_in_mid_solve_resumes(project):
    scenarios = ordinary(3, 168)
    settings = table_settings(project, scenarios) | {"sizing": {"method": "ef"}}
    project.run(settings, "scenarios/reduced.parquet")
    project.python = sys.executable
    command, log = (
        project.command(settings, "sizing/solution.json"),
        project.results / "logs/solve.log",
    )
    run = psutil.Popen(command, cwd=project.folder, env=project.env, stderr=subprocess.DEVNULL)
    while run.poll() is None and not (log.exists() and "Running" in log.read_text()):
        time.sleep(0.02)
    family = [run, *run.children(recursive=True)]
    for process in family:
        process.send_signal(signal.SIGSTOP)
    try:
        project.python = warm.python()
        assert "Another run is writing" in project.fail(settings, "sizing/solution.json")
    finally:
        for process in family:
            process.kill()
    run.wait()
    assert not (project.results / "sizing/solution.json").exists()
    project.python = sys.executable  # With another hash seed than the run from nothing below.
    project.run(settings, "sizing/solution.json")
    best = BendersSizing(case_of(scenarios), EXACT).solve()
    resumed = project.json("sizing/solution.json")
    assert resumed["cost"] == pytest.approx(best.cost)
    shutil.rmtree(project.results)
    project.python = warm.python()
    project.run(settings, "sizing/solution.json")
    assert project.json("sizing/solution.json") | {"seconds": 0} == resumed | {"seconds": 0}


def test_an_environment_in_a_folder_with_a_space(project, tmp_path):
    (linked := tmp_path / "my env").symlink_to(sys.prefix)
    command = project.command({}, "fit/refuelling.json")
    command[0] = linked / Path(sys.executable).relative_to(sys.prefix)
    subprocess.run(command, cwd=project.folder, env=project.env, check=True)
    assert project.json("fit/refuelling.json")["model"]["fills_per_day"] == 1766

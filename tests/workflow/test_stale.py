"""No result is shown as that of settings that it was not made with."""

import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest
from hubs import as_table, ordinary
from runs import Project

import h2hub
from h2hub import fingerprints, output
from h2hub.config.load import read_yaml
from h2hub.runner.main import main


def test_a_copied_folder_reruns_and_a_failed_run_marks_what_it_left(compared_runs, tmp_path):
    copy = Project(tmp_path / "copy")
    shutil.copytree(compared_runs.folder, copy.folder, ignore=shutil.ignore_patterns(".snakemake"))
    shutil.move(copy.folder / "results/dear", copy.results)
    settings = read_yaml(copy.folder / "dear.yaml") | {"name": "default"}
    results, finance = h2hub.Results(copy.results), "sizing/finance.json"
    assert copy.would_run(settings, finance) == set()

    before, costs = copy.json(finance), results.table("sizing/accounts.csv")
    changed = settings | {"premium": {"target_years": [3]}}
    assert copy.would_run(changed, finance) == {"finance"}
    assert "solve" in copy.would_run(settings | {"finance": {"life_years": 9}}, finance)
    assert results.table("sizing/premium.csv")["years"][0] == 8  # A dry run changes nothing.

    copy.fail(changed | {"grid_co2": {"path": "absent.csv"}})
    for name in ("report.html", "summary.txt"):
        assert (copy.results / name).read_text("utf-8").count("OUT OF DATE") == 1
    with pytest.raises(h2hub.HubError, match=r"out of date: premium\.target_years changed"):
        results.table("sizing/premium.csv")
    assert main(["compare", str(copy.results), "--into", str(tmp_path)]) == 1

    copy.run(changed, finance)
    assert (
        copy.json(finance)["premium"][0]["years"] == 3
        and copy.json(finance)["npv"] == before["npv"]
    )
    assert results.table("sizing/accounts.csv").equals(costs)
    assert {"report", "summary"} <= copy.would_run(settings)


@pytest.mark.processes
def test_an_orphan_cannot_publish_over_a_later_run(project):
    as_table(ordinary(3, 168)).to_csv(project.folder / "years.csv", index=False)
    settings, target = (
        {"scenarios": {"path": "years.csv"}, "sizing": {"method": "ef"}},
        "sizing/solution.json",
    )
    project.run(settings, "scenarios/reduced.parquet")
    run = psutil.Popen(
        [sys.executable, *project.command(settings, target)[1:]],  # Its jobs are its children.
        cwd=project.folder,
        env=project.env,
        stderr=subprocess.DEVNULL,
    )
    while run.poll() is None and not (project.results / ".fingerprints/solve.json").exists():
        time.sleep(0.01)
    orphans = run.children(recursive=True)
    for process in orphans:
        process.send_signal(signal.SIGSTOP)
    run.kill()
    run.wait()
    try:
        project.run(settings | {"sizing": {"method": "benders"}}, target)
    finally:
        for process in orphans:
            process.send_signal(signal.SIGCONT)
    while any(p.is_running() and p.status() != psutil.STATUS_ZOMBIE for p in orphans):
        time.sleep(0.05)
    assert orphans and project.json(target)["method"] == "benders"
    assert not list(project.results.glob("logs/*.error"))


def job(folder, name, settings, inputs=(), finish=True):
    files = [str(folder / f"{n}.json") for n in inputs], [str(folder / f"{name}.json")]
    claim = fingerprints.Claim(
        folder / f"logs/{name}.log", {"step": {"settings": settings}}, *files
    )
    if finish:
        claim.finish()
    return claim


def test_a_study_that_is_switched_off_is_stale_only_if_its_own_settings_change(tmp_path):
    job(tmp_path, "prices", {"prices": {"path": "a"}})
    job(tmp_path, "solve", {"hub": {"tanks": 1}}, ["prices"])
    job(tmp_path, "plot", {}, ["solve"])
    fingerprints.note_settings(
        tmp_path, {"settings": {"hub": {"tanks": 1}, "studies": ["markets"]}}
    )
    assert fingerprints.why_stale(tmp_path, "plot.json") is None
    job(tmp_path, "prices", {"prices": {"path": "b"}})
    assert fingerprints.why_stale(tmp_path, "plot.json") == "prices.json was made anew after it"
    job(tmp_path, "solve", {"hub": {"tanks": 1}}, ["prices"], finish=False)
    assert "did not finish" in fingerprints.why_stale(tmp_path, "solve.json")
    (tmp_path / ".fingerprints/solve.json").write_text("[damaged")
    assert fingerprints.why_stale(tmp_path, "solve.json") is None


def test_a_claim_that_is_taken_over_writes_nothing(tmp_path, monkeypatch):
    first = job(tmp_path, "solve", {}, finish=False)
    output.write_json(file := tmp_path / "solve.json", {"by": "the later run"})
    job(tmp_path, "solve", {})
    monkeypatch.setattr(output, "before_publishing", [first.check])
    with pytest.raises(fingerprints.SupersededError):
        output.write_json(file, {"by": "the orphan"})
    assert output.read_json(file) == {"by": "the later run"} and not list(tmp_path.glob(".*part*"))

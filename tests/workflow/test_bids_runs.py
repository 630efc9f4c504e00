"""The bids study as a user runs it."""

from runs import ROOT

from h2hub.config.load import read_yaml

EXAMPLE = read_yaml(ROOT / "config/examples/bids.yaml") | {"name": "default"}


def test_the_example_runs_offline_and_another_day_keeps_its_backtest(project):
    bids = EXAMPLE["bids"] | {"backtest": {"first_day": "2013-07-01", "last_day": "2013-07-02"}}
    output = project.run(EXAMPLE | {"bids": bids})
    summary, tested = project.json("bids/summary.json"), project.json("bids/backtest.json")
    assert "SAMPLE DATA" in output and summary["sample"] and tested["days"] == 2
    page = (project.results / "report.html").read_text("utf-8")
    assert f"the bids cleared a net purchase of {summary['cleared']['mwh']:.1f} MWh" in page
    assert len(list(project.results.glob("bids/*.png"))) == 2
    again = project.would_run(EXAMPLE | {"bids": bids | {"day": "2013-07-16"}})
    assert "bids_solve" in again and not again & {"bids_backtest", "solve"}
    assert {"solve", "bids_solve"} <= project.would_run(EXAMPLE | {"bids": {}})

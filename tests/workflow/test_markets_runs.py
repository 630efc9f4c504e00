"""The markets study as a user runs it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from browser import opened
from days import assert_tables_hold, worst_moves
from runs import SAMPLE

from h2hub.config.load import load_config, read_yaml
from h2hub.studies.markets.inputs import Inputs

EXAMPLES = Path(__file__).parents[2] / "config/examples"


def test_the_study_reads_neither_the_prices_nor_sizings_settings(project):
    (project.folder / "prices.csv").write_text("only sizing reads this")
    settings = {
        "studies": ["markets"],
        "currency": "EUR",
        "prices": {"path": "prices.csv"},
        "markets": {"scenarios": {"keep": 1}, "regulation": {"compare_budgets_hours": []}},
    }
    settings["markets"]["regulation"]["budget_hours"] = 0
    output = project.run(settings, "summary.txt")
    assert "SAMPLE DATA" in output and "does not use `prices`" in output
    left = project.would_run(settings | {"sizing": {"method": "ef"}})
    assert {rule for rule in left if not rule.startswith("plot_")} == {"summary", "report"}


def test_the_sample_day_adds_up_from_its_files(sample_run):
    project, settings = sample_run, SAMPLE
    folder = project.results / "markets"
    assert all(project.json(file)["sample"] for file in folder.glob("*.json"))
    assert len(list(folder.glob("*.png"))) == 4
    plan, slots = (pd.read_csv(folder / f"{name}.csv") for name in ("schedule", "regulation"))
    assert set(plan["data"]) == {"sample"} and (len(plan), len(slots)) == (24, 2 * 144)
    assert_tables_hold(load_config(settings).markets, plan, slots)

    summary = project.json("markets/summary.json")
    assert [row["budget"] for row in summary["budgets"]] == [0, 6]
    assert summary["ws"] <= summary["rp"] == summary["budgets"][0]["cost"] <= summary["eev"]
    assert summary["status"] == "optimal"
    slots["mwh"] = slots["probability"] * slots["electricity_purchase_regulation_mw"] / 6
    by_slot = slots.groupby("time_utc")
    mwh, price = by_slot["mwh"].sum(), by_slot["expected_price_per_mwh"].first()
    swings = (summary["deviation_share"] * price.abs() * mwh).to_numpy()
    paid = (
        plan["day_ahead_price_per_mwh"] @ plan["electricity_purchase_mw"]
        + price @ mwh
        + 20 * slots["probability"] @ slots["gas_purchase_mw"] / 6
        + summary["costs"]["penalties"]
        + worst_moves(swings, 36) @ swings
    )
    assert summary["cost"] == pytest.approx(paid, abs=0.01) == sum(summary["costs"].values())
    again = project.would_run(settings | {"sizing": {"method": "ef"}})
    assert "report" in again and not any("markets" in rule for rule in again)
    with opened(project.results / "report.html") as page:
        assert f"buy {plan['electricity_purchase_mw'].sum():.1f} MWh" in page.inner_text("#answer")
        section = page.locator("section:has(> h2:has-text('Markets'))")
        assert section.locator("h3:text-is('Backtest')").count() == 1


@pytest.mark.parametrize(("name", "mean"), [("new-york", 32.4332), ("houston", 1516.4097)])
def test_the_examples_read_their_markets(shared, name, mean):
    settings = read_yaml(EXAMPLES / f"markets-{name}.yaml")
    for key in ("day_ahead_prices", "real_time_prices"):
        source = settings["markets"][key]
        source["path"] = shared / "data/markets" / Path(source["path"]).name
    inputs = Inputs(load_config(settings).markets, "USD")
    month = [inputs.real_time(inputs.day().replace(day=day), "") for day in range(1, 29)]
    assert np.mean(month) == pytest.approx(mean, abs=1e-4)
    assert inputs.case(inputs.day(), 1).deviation_share > 0

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from browser import opened
from runs import SAMPLE

SETTINGS = SAMPLE | {"studies": ["pricing"]}


def test_the_study_and_its_awkward_cases(sample_run, project):
    shutil.copytree(sample_run.folder, project.folder, dirs_exist_ok=True)
    output = sample_run.output
    summary = project.json("pricing/summary.json")
    assert "SAMPLE DATA" in output and summary["first_day"] == "2012-11-01"
    assert [target["years"] for target in summary["premium"]] == [8, 9, 10]
    assert all(abs(target["npv_at_premium"]) < 1e-3 for target in summary["premium"])
    hourly = pd.read_csv(project.results / "pricing/operation.csv")
    assert np.allclose(
        hourly.eval("withdrawn_kg + bought_kg"), hourly["hydrogen_demand_kg"], atol=1e-5
    )
    assert hourly["pressure_bar"].between(30 - 1e-4, 172 + 1e-4).all()
    assert not hourly["curtailed_mw"].between(1e-5, 1 - 1e-5).any()
    for name, result in summary["mechanisms"].items():
        own = hourly[hourly["mechanism"] == name]
        assert result["status"] == "optimal" and abs(result["exact_replay_difference"]) < 0.001
        assert result["capacity_factor"] == pytest.approx(own["energy_mwh"].mean() / 2, abs=1e-6)
    assert set(pd.read_csv(project.results / "pricing/premium_by_year.csv")["year"]) == {2012, 2013}
    again = project.would_run(SETTINGS | {"premium": {"target_years": [12]}})
    assert again == {"pricing_summary", "plot_pricing", "summary", "report"}

    no_revenue = {"hydrogen": {"sale_price_per_kg": 1}, "carbon": {"price_per_t": 0}}
    output = project.run(
        SETTINGS | {"hub": no_revenue, "pricing": {"demand": {"busiest_day_kg": 3000}}}
    )
    assert " never " in output and "cannot serve all demand" in output
    assert project.json("pricing/summary.json")["premium"][0]["carbon_price_per_t"] == 0

    output = project.run(SETTINGS | {"pricing": {"demand": {"busiest_day_kg": 0}}})
    assert "Vehicles take no hydrogen" in output and "nan" not in re.findall(r"\w+", output)

    with opened(sample_run.results / "report.html") as page:
        price = summary["premium"][0]["hydrogen_price_per_kg"]
        assert f"8 years it must get {price:.2f} CAD per kg" in page.inner_text("#answer")
    with opened(project.results / "report.html") as page:
        assert "has no break-even price" in page.inner_text("#answer")

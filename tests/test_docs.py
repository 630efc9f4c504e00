import re
import runpy
import subprocess
from pathlib import Path

import pyomo.environ as pyo
import pytest
import warm
from days import day_of
from hubs import case_of, ordinary
from transition.regions import random_case

from h2hub.config.load import load_config
from h2hub.studies.markets import model as markets
from h2hub.studies.pricing import model as pricing
from h2hub.studies.pricing.station import Station
from h2hub.studies.sizing import model as sizing
from h2hub.studies.transition import model as transition

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), ROOT / "config/README.md"]
EVERY_RULE = """
studies: [sizing, pricing, bids, markets, transition]
hub: {electrolyser: {min_load: 0.1}}
alternatives: {within: 0.01}
subsidy: {premium_per_kg: 1}
lives: {count: 100}
bids: {backtest: {first_day: 2013-06-01, last_day: 2013-06-02}}
"""


def test_the_configuration_reference_is_current():
    page = runpy.run_path(ROOT / "docs/write_config_reference.py")["page"]()
    assert page == (ROOT / "config/README.md").read_text("utf-8"), (
        "run docs/write_config_reference.py"
    )


def test_every_constraint_is_on_its_page():
    config, scenarios = load_config(), ordinary()
    station = Station(scenarios.values[0], config.hub, config.finance, config.pricing)
    models = {
        "sizing": sizing.build_model(case_of(scenarios), 0),
        "markets": markets.build_model(day_of([30, 40], loads=(1, 1, 1)), 1, 0),
        "pricing": pricing.build_model(station),
        "transition": transition.build_model(random_case(0), True, [(0, 0)], [(0, 0)]),
    }
    for study, model in models.items():
        page = (ROOT / f"docs/{study}.md").read_text("utf-8")
        for constraint in model.component_objects(pyo.Constraint):
            assert f"{constraint.local_name}`" in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_drawn_rule_graph_is_part_of_the_real_one(tmp_path):
    (tmp_path / "all.yaml").write_text(EVERY_RULE)
    command = [warm.python(), "-m", "h2hub", "run", "all.yaml", "--rulegraph", "mermaid-js"]
    real = subprocess.run(command, cwd=tmp_path, text=True, capture_output=True, check=True).stdout
    names = dict(re.findall(r"(id\d+)\[(\w+)\]", real))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(id\d+) --> (id\d+)", real)}
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    drawn = set(re.findall(r"(\w+)(?= --> (\w+))", page))
    assert len(drawn) > 20 and drawn <= edges

"""The SLURM profile against the rules. Needs no SLURM."""

import re
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
PROFILE = yaml.safe_load((ROOT / "profiles/slurm/config.yaml").read_text("utf-8"))
RULES = {
    name: body
    for file in ROOT.glob("workflow/rules/*.smk")
    for name, body in re.findall(r"^rule (\w+):\n((?: .*\n)+)", file.read_text("utf-8"), re.M)
}


def test_every_threaded_rule_has_its_threads():
    threaded = {name for name, body in RULES.items() if "threads:" in body}
    assert set(PROFILE["set-threads"]) == threaded
    assert max(PROFILE["set-threads"].values()) <= PROFILE["cores"] == PROFILE["max-threads"]


def test_resources_are_set_for_rules_that_exist():
    assert set(PROFILE["set-resources"]) <= set(RULES)

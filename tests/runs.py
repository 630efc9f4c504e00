"""Whole runs of the workflow. The longest are made once, for all tests that read them."""

import compileall
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import warm
import yaml

from h2hub.config.load import read_yaml

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests/released/cases"
SAMPLE = read_yaml(CASES / "sample.yaml")


class Project:
    """A user's working folder, run without an activated environment."""

    def __init__(self, folder):
        self.folder, self.results = folder, folder / "results/default"
        self.env = {k: v for k, v in os.environ.items() if k != "H2HUB_CONFIG"}
        self.python = warm.python()

    def command(self, settings, *arguments):
        (self.folder / "mine.yaml").write_text(
            yaml.safe_dump(settings, allow_unicode=True), "utf-8"
        )
        targets = [a if a.startswith("-") else f"results/default/{a}" for a in arguments]
        snakemake = [self.python, "-m", "snakemake", "-s", str(ROOT / "Snakefile"), *targets]
        return [*snakemake, "--cores", "2", "--configfile", "mine.yaml"]

    def _run(self, settings, *arguments):
        done = subprocess.run(
            self.command(settings, *arguments),
            cwd=self.folder,
            env=self.env,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=900,
        )
        assert "Traceback" not in done.stdout, done.stdout
        return done.returncode, done.stdout

    def run(self, settings, *arguments):
        status, output = self._run(settings, *arguments)
        assert status == 0, output
        return output

    def fail(self, settings, *arguments):
        status, output = self._run(settings, *arguments)
        assert status != 0, output
        return output

    def would_run(self, settings, *targets):
        output = self.run(settings, *targets, "--dry-run", "--workflow-profile=none")
        return set(re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE)) - {"all"}

    def json(self, name):
        def refuse(constant):
            raise AssertionError(f"{name} holds {constant}")

        content = json.loads((self.results / name).read_text("utf-8"), parse_constant=refuse)
        assert content["format_version"] == 1
        return content


@pytest.fixture
def project(tmp_path):
    (folder := tmp_path / "mes données").mkdir()
    return Project(folder)


@pytest.fixture(scope="session")
def sample_run(tmp_path_factory):
    """Every study on `SAMPLE`, with what it printed as `output`. Tests must not change it."""
    run = Project(tmp_path_factory.mktemp("sample") / "mes données")
    run.folder.mkdir()
    run.output = run.run(SAMPLE)
    return run


@pytest.fixture(scope="session")
def compared_runs(tmp_path_factory):
    """`h2hub run cheap.yaml dear.yaml`, likewise."""
    run = Project(shutil.copytree(CASES, tmp_path_factory.mktemp("compared") / "mes données"))
    line = [run.python, "-m", "h2hub", "run", "--cores", "2", "cheap.yaml", "dear.yaml"]
    done = subprocess.run(line, cwd=run.folder, text=True, capture_output=True)
    run.output = done.stdout + done.stderr
    assert done.returncode == 0 and "Traceback" not in run.output, run.output
    return run


def pytest_configure(config):
    # Where Python may not write bytecode, every job would compile the package anew.
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(ROOT / "src", quiet=2)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all readers of the shared runs, which compile the kernels. The other starts
    with tests that need none, so as not to compile them too. The short tests come last."""
    shared = {item for item in items if {"sample_run", "compared_runs"} & set(item.fixturenames)}
    for item in shared:
        item.add_marker(pytest.mark.xdist_group("shared_runs"))
    order = {"markets": 0, "reading": 0, "transition": 0, "workflow": 1}
    items.sort(key=lambda item: (item not in shared, order.get(item.path.parent.name, 2)))

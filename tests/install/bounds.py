"""The versions and systems that pyproject.toml allows: `make test-bounds`."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

ROOT = Path(__file__).parents[2]
UV = [sys.executable, "-m", "uv"]
NEEDS = [ROOT / "pyproject.toml", "--extra", "mpi"]
# With the run below, these reach every library.
TESTS = [
    "tests/reading/test_formats.py",
    "tests/reading/test_nested.py",
    "tests/reading/test_yaml.py",
    "tests/data",
    "tests/workflow/test_arguments.py",
    "tests/workflow/test_ranks.py::test_progressive_hedging[2]",
    "tests/transition/test_import.py",
]
LEFT_OUT = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "H2HUB_CONFIG", "H2HUB_TEST_DATA")


def call(*command, cwd=ROOT):
    env = {name: value for name, value in os.environ.items() if name not in LEFT_OUT}
    done = subprocess.run(command, cwd=cwd, env=env, text=True, capture_output=True)
    assert done.returncode == 0, done.stdout[-20_000:] + done.stderr[-20_000:]
    return done.stdout


def lower_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for need in map(Requirement, project["dependencies"] + project["optional-dependencies"]["mpi"]):
        (least,) = (one.version for one in need.specifier if one.operator == ">=")
        yield need.name, Version(least)


@pytest.mark.parametrize("resolution", ["lowest-direct", "highest"])
def test_the_versions_at_each_end(tmp_path, resolution):
    # With a space, as under Program Files.
    call(*UV, "venv", "--python", sys.executable, tmp_path / "an env")
    python = tmp_path / "an env/bin/python"
    install = [*UV, "pip", "install", "--python", python]
    call(*install, "--resolution", resolution, "-r", *NEEDS)
    call(*install, "--no-deps", ROOT)
    call(*install, "pytest", "openpyxl", "playwright")
    if resolution == "lowest-direct":
        listed = json.loads(call(*UV, "pip", "list", "--python", python, "--format", "json"))
        found = {one["name"]: Version(one["version"]) for one in listed}
        assert {name: found[name] for name, _ in lower_bounds()} == dict(lower_bounds())

    shutil.copy(ROOT / ".test/config/config.yaml", tmp_path)
    call(python, "-m", "h2hub", "run", "--cores", "1", cwd=tmp_path)
    (summary,) = tmp_path.glob("results/*/sizing/summary.json")
    assert json.loads(summary.read_text("utf-8"))["status"] == "optimal"
    call(python, "-m", "pytest", "-q", "--tb=short", *TESTS)


@pytest.mark.parametrize("system", ["x86_64-pc-windows-msvc", "aarch64-apple-darwin"])
def test_other_systems_need_no_compiler(system):
    # connection-pool, which Snakemake needs, is plain Python but has no wheel.
    wheels = ["--only-binary", ":all:", "--no-binary", "connection-pool"]
    pins = call(*UV, "pip", "compile", *NEEDS, "--python-platform", system, *wheels)
    assert ("\nmpich==" in pins) == ("windows" not in system)


@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_other_systems_have_all_that_we_call(system, tmp_path):
    """The standard library's type stubs say which system has which module and function."""
    call(sys.executable, "-m", "mypy", "--platform", system, "--cache-dir", tmp_path)

"""What reaches Snakemake from the command line and the environment."""

import os
from pathlib import Path

import pytest
from snakemake.cli import parse_args

import h2hub
from h2hub.packaged import workflow_file
from h2hub.runner import launch
from h2hub.runner.display import Outcome
from h2hub.runner.main import main


@pytest.fixture
def sent(tmp_path, monkeypatch):
    """Given `h2hub run`'s arguments, Snakemake's own reading of what it is started with."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    for folder, text in {"hub": "", "mine": "cores: 77\nlatency-wait: 33"}.items():
        Path(folder).mkdir()
        Path(folder, "config.yaml").write_text(text)
    Path("both.yaml").write_text("seed: 3")
    started = []
    monkeypatch.setattr(launch.Launch, "hand_over", lambda case: started.append(case) or 0)
    monkeypatch.setattr(launch.Launch, "run", lambda case: started.append(case) or Outcome(0))

    def send(line):
        assert main(["run", *line.split()]) == 0
        command, environment = started[-1].command(), started[-1].environment()
        with monkeypatch.context() as there:
            for name in os.environ.keys() - environment.keys():
                there.delenv(name)
            return parse_args(command[3:])[1]

    return send


@pytest.mark.parametrize(
    "line",
    [
        "hub --cores 1 solve --config seed=2",
        "--cores 1 solve -n hub --config seed=2",
        "--cores 1 --config seed=2 solve hub",
        "--cores=1 --config seed=2 --configfile both.yaml hub solve -n",
        "--forcerun solve --cores 1 solve --config seed=2 -q hub",
        "hub --cores 1 --config seed=2 --forcerun reduce -- solve",
    ],
)
def test_cases_and_targets_stand_anywhere(sent, line):
    given = sent(line)
    assert (given.targets, given.cores, given.config) == (["solve"], 1, ["seed=2"])
    assert Path(given.directory) == Path("hub").absolute()
    assert bool(given.forcerun) == ("--forcerun" in line)


@pytest.mark.parametrize(
    ("variable", "line", "wait"),
    [("mine", "", 33), ("none", "", 5), ("slurm", "--profile mine", 33), ("", "", 5)],
)
def test_the_profile_variable_counts_as_the_option(sent, monkeypatch, variable, line, wait):
    monkeypatch.setenv("SNAKEMAKE_PROFILE", variable)
    given = sent(line)
    assert (given.latency_wait, given.cores == 77) == (wait, wait == 33)
    assert given.nolock and given.rerun_incomplete


def test_the_profile_variable_may_name_a_shipped_profile(monkeypatch):
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "slurm")
    shipped = workflow_file("profiles/slurm")
    assert launch.Launch(Path(), None).command()[-1] == f"--profile={shipped}"


def test_the_api_is_listed():
    assert [name for name in dir(h2hub) if not name.startswith("_")] == h2hub.__all__

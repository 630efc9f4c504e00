import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]


class Project:
    """A user's working folder, run without an activated environment."""

    def __init__(self, folder):
        self.folder, self.results = folder, folder / "results/default"
        self.env = {k: v for k, v in os.environ.items() if k != "H2HUB_CONFIG"}

    def command(self, settings, *arguments):
        (self.folder / "mine.yaml").write_text(
            yaml.safe_dump(settings, allow_unicode=True), "utf-8"
        )
        targets = [a if a.startswith("-") else f"results/default/{a}" for a in arguments]
        snakemake = [sys.executable, "-m", "snakemake", "-s", str(ROOT / "Snakefile"), *targets]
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

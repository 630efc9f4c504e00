"""Install into a clean environment, and run far from the checkout: `make test-install`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
SMALL = yaml.safe_load((ROOT / ".test/config/config.yaml").read_text("utf-8"))


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_clean_install_runs(tmp_path, source):
    env = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "H2HUB_CONFIG")}

    def call(*command):
        done = subprocess.run(command, cwd=tmp_path, env=env, text=True, capture_output=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    call(sys.executable, "-m", "venv", "env")
    pip, h2hub = [tmp_path / "env/bin/pip", "install", "--quiet"], tmp_path / "env/bin/h2hub"
    pins = ["-c", ROOT / "constraints.txt"]
    if source == "wheel":
        call(sys.executable, "-m", "build", "--outdir", "dist", ROOT)
        call(*pip, *pins, f"{next(tmp_path.glob('dist/*.whl'))}[mpi]")
        settings = SMALL | {"sizing": {"ranks": 2}}
    else:
        # Without the `mpi` extra: one rank must not need an MPI library.
        call(*pip, *pins, f"git+{ROOT.as_uri()}")
        settings = SMALL | {"studies": ["sizing", "markets"]}
    assert call(h2hub, "--version").startswith("h2hub 0.")
    call(h2hub, "init", "my hub")
    assert "Nothing was solved" in call(h2hub, "check", "my hub")
    (tmp_path / "my hub/config.yaml").write_text(yaml.safe_dump(settings))
    call(h2hub, "run", "my hub", "--cores", "2")
    results = tmp_path / "my hub/results" / settings["name"]
    for study in settings["studies"]:
        assert (results / study / "summary.json").is_file()
    assert json.loads((results / "sizing/summary.json").read_text())["status"] == "optimal"
    assert 'id="plotly"' in (results / "report.html").read_text("utf-8")

"""What `import h2hub` offers."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from h2hub.config.load import given_settings, load_config
from h2hub.errors import HubError, InputError
from h2hub.fingerprints import refuse_stale
from h2hub.output import read_csv, read_json
from h2hub.runner.launch import Launch
from h2hub.runner.plan import plan_of
from h2hub.timeseries.prepare import prepare_prices


@dataclass(frozen=True)
class Results:
    """A folder such as results/my-hub. A file that its latest run left out of date is refused."""

    folder: Path | str

    def summary(self, study: str) -> dict[str, Any]:
        """A study's summary.json."""
        return read_json(self._file(f"{study}/summary.json"))

    def table(self, name: str) -> pd.DataFrame:
        """A CSV file, such as sizing/operation.csv."""
        return read_csv(self._file(name))

    def _file(self, name: str) -> Path:
        if not (path := Path(self.folder, name)).is_file():
            raise InputError(f"{path} does not exist. Check its name, and that its study has run.")
        refuse_stale(Path(self.folder), name)
        return path


def run(*config: str | Path | Mapping[str, Any], cores: int | None = None) -> Results:
    """Run the workflow in the working directory, on YAML files or mappings laid over each other.

    Only what is out of date runs. Raises HubError with the cause if a step fails.
    """
    settings = load_config(*config)
    plan = plan_of(settings)
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "settings.yaml")
        file.write_text(yaml.safe_dump(given_settings(settings), sort_keys=False), "utf-8")
        outcome = Launch(Path(), file, ["--cores", str("all" if cores is None else cores)]).run()
    if outcome.status:
        raise HubError("\n".join(dict.fromkeys(outcome.errors)))
    return Results(Path(plan.folder).absolute())


def read_prices(path: str | Path, currency: str, **keys: Any) -> pd.Series:
    """Prices per MWh by the start of each hour in UTC. `keys` are those of `prices`.

    What was understood of the file, and any warnings, are in the series' `attrs`.
    """
    config = load_config({"currency": currency, "prices": {"source": "file", "path": path, **keys}})
    read, _ = prepare_prices(config.prices, config.currency)
    prices = read.values.rename("price_per_mwh")
    prices.attrs = {**read.notes, "time_zone": read.time_zone, "warnings": read.warnings}
    return prices

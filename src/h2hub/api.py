"""What `import h2hub` offers."""

import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from h2hub.config.load import given_settings, load_config
from h2hub.errors import HubError, InputError
from h2hub.fingerprints import refuse_stale, why_stale
from h2hub.output import read_csv, read_json
from h2hub.report.brief import Headline, as_html, as_text
from h2hub.runner.launch import Launch
from h2hub.runner.plan import plan_of
from h2hub.timeseries.prepare import prepare_prices

# Tables that are made from a JSON result.
_MADE = {"design": "sizing/summary.json", "figures": "headline.json"}


@dataclass(frozen=True)
class Results:
    """A folder such as results/my-hub. A file that its latest run left out of date is refused.

    Printed, or in a notebook, it shows the answer.
    """

    folder: Path | str

    def summary(self, study: str) -> dict[str, Any]:
        """A study's summary.json."""
        return read_json(self._file(f"{study}/summary.json"))

    def tables(self) -> list[str]:
        """The names of its tables that are up to date."""
        folder = Path(self.folder)
        found = sorted([*folder.glob("*.csv"), *folder.glob("*/*.csv")])
        files = [file.relative_to(folder).as_posix() for file in found]
        made = {name: file for name, file in _MADE.items() if (folder / file).is_file()}
        made |= {x.removesuffix(".csv"): x for x in files}
        return [name for name, file in made.items() if not why_stale(folder, file)]

    def table(self, name: str) -> pd.DataFrame:
        """A table by its name, such as design, figures or cash_flows.

        Where several studies have one of a name, give the study too, as in sizing/operation.
        """
        if name == "design":
            sizes = self.summary("sizing")["design"]
            return pd.DataFrame({"size": sizes}).rename_axis("unit")
        if name == "figures":
            sections = read_json(self._file(_MADE[name]))["sections"]
            rows = [{"section": x["title"], **fact} for x in sections for fact in x["facts"]]
            return pd.DataFrame(rows, dtype=object).drop(columns="decimals")
        return read_csv(self._file(name if name.endswith(".csv") else f"{self._full(name)}.csv"))

    def _full(self, name: str) -> str:
        """A table that is out of date is found too, so that the error says why."""
        folder, current = Path(self.folder), self.tables()
        kept = [f"{x.parent.name}/{x.stem}" for x in sorted(folder.glob("*/*.csv"))]
        for names in (current, [*kept, *(x.stem for x in folder.glob("*.csv"))]):
            found = [x for x in names if name in (x, x.partition("/")[2])]
            if len(found) > 1:
                raise InputError(f"Several tables are named {name}. Ask for {' or '.join(found)}.")
            if found:
                return found[0]
        known = f"It has {', '.join(current)}." if current else "Check that its case has run."
        raise InputError(f"{folder} has no table {name}. {known}")

    def _answer(self, worded: Callable[[Headline], str], plain: Callable[[str], str]) -> str:
        try:
            return worded(read_json(self._file("headline.json")))
        except HubError as error:
            return plain(str(error))

    def __str__(self) -> str:
        return self._answer(lambda headline: as_text(headline, most_lines=1000), str)

    def _repr_html_(self) -> str:
        names = f"<p>Tables: {escape(', '.join(self.tables()))}</p>"
        return self._answer(as_html, lambda text: f"<p>{escape(text)}</p>") + names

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

"""What a study's report is made of, and how numbers are worded. All text is plain."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from h2hub.config.root import Config
from h2hub.job import Job
from h2hub.output import read_csv, read_json
from h2hub.report.brief import CAVEATS, UNPROVEN, once_for_all
from h2hub.report.charts import Chart
from h2hub.report.diagram import Diagram
from h2hub.studies import STUDIES

Part = Mapping[str, Any]
"""A JSON result, or a mapping in one."""
MISSING = "\N{EN DASH}"
STATUS = {
    "optimal": "optimal",
    "time_limit": f"{UNPROVEN}: time limit",
    "gap_not_closed": f"{UNPROVEN}: the gap is wider than asked",
}
_UNITS = {"mw": "MW", "mwh": "MWh", "kg_per_hour": "kg per hour", "kg": "kg", "bar": "bar"}
_TERMS = {"Upkeep": "Upkeep (fixed O&M)", "Capital": "Capital (annualised CAPEX)"}


class Run:
    """A step's input `results`, by their paths in the results folder, the configuration, and
    the keys of it that the user set."""

    def __init__(self, config: Config, files: Iterable[Path] | None, given: Iterable[str] = ()):
        self.config, self.given = config, set(given)
        self.files = {f"{file.parent.name}/{file.name}": file for file in files or ()}

    def __contains__(self, name: str) -> bool:
        return name in self.files

    def json(self, name: str) -> dict[str, Any]:
        """A JSON result."""
        return read_json(self.files[name])

    def table(self, name: str) -> pd.DataFrame:
        """A CSV result."""
        return read_csv(self.files[name])

    @property
    def money(self) -> str:
        """The configured currency."""
        return self.config.currency

    def sections(self) -> list["Section"]:
        """Those of each study that ran."""
        modules = (f"h2hub.studies.{n}.report" for n in STUDIES if n in self.config.studies)
        return [
            replace(one, qualifiers=once_for_all(one.qualifiers, self.config.renewables))
            for module in modules
            for one in import_module(module).sections(self)
        ]


@dataclass(frozen=True)
class Fact:
    """A headline figure. Cases are compared by its name and unit."""

    name: str
    value: float | str | None
    unit: str = ""
    decimals: int = 0
    reason: str = ""
    """Why there is no value."""
    note: str = ""

    @classmethod
    def of(
        cls, name: str, part: Part, key: str, unit: str = "", decimals: int = 0, note: str = ""
    ) -> "Fact":
        """A result's value or its reason. A fraction is shown in per cent if the unit says so."""
        if (value := part[key]) is None:
            reason = part.get("reasons", {}).get(key) or part.get("reason") or "Unknown."
            return cls(name, None, unit, decimals, reason)
        return cls(name, 100 * value if unit == "%" else value, unit, decimals, note=note)

    @property
    def text(self) -> str:
        """The value, rounded."""
        return number(self.value, self.decimals)


@dataclass(frozen=True)
class Exhibit:
    """A table or a picture, with the `files` behind it."""

    title: str
    note: str = ""
    files: Sequence[str] = ()
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    png: Path | None = None
    wide: bool = False


Figures = Iterator[Sequence[Fact] | Exhibit]
"""The facts of each line of the closing table, and the tables that belong in it."""


@dataclass(frozen=True)
class Section:
    """A part of the page, of headline.json and of the closing table."""

    title: str
    introduction: str
    figures: Sequence[Sequence[Fact] | Exhibit] = ()
    summaries: Sequence[str] = ()
    """The files that hold the figures."""
    exhibits: Iterable[Exhibit | Chart] = ()
    """For the page alone. A generator spares the closing table their making."""
    data: str = ""
    """A key of CAVEATS, if the section does not rest on real data."""
    answer: Sequence[str] = ()
    """Sentences for the top of the page. The first stands out."""
    settings: Sequence[str] = ()
    """The keys that are listed even at their defaults."""
    sources: Sequence[tuple[str, str]] = ()
    """Each input that is not a user's file, and where it came from."""
    qualifiers: Sequence[str] = ()
    """What the answer rests on, shown beside it."""
    key_figures: Sequence[Fact] = ()
    """The few that stand out below the report's first answer, and at the end of a run."""
    diagram: Diagram | None = None
    """Of the plant that the report's first answer names."""

    @property
    def facts(self) -> list[Fact]:
        """The figures that are not in tables."""
        return [fact for line in self.figures if not isinstance(line, Exhibit) for fact in line]


def notes_of(job: Job, files: Iterable[Path]) -> list[str]:
    """The warnings in JSON results, and those of the run as a whole."""
    notes = [w for f in files if f.suffix == ".json" for w in read_json(f).get("warnings", [])]
    return once_for_all([*notes, *job.inputs["skipped"]], job.config.renewables)


def unsaid(notes: Iterable[str], sections: Sequence[Section]) -> list[str]:
    """The notes that do not already stand beside an answer."""
    return [note for note in notes if not any(note in one.qualifiers for one in sections)]


def origin(part: Part) -> str:
    """A result's key of CAVEATS, if any."""
    return "sample" if part["sample"] else part["data"] if part.get("data") in CAVEATS else ""


def number(value: Any, decimals: int = 0) -> str:
    """Rounded for a table. Text stays as it is."""
    if isinstance(value, str):
        return value
    return MISSING if value is None or pd.isna(value) else f"{value:z,.{decimals}f}"


def amount(value: float, money: str) -> str:
    """Rounded for a sentence."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,.2f} {word} {money}"
    return f"{round(value, -3) if abs(value) >= 1e5 else value:z,.0f} {money}"


def words(key: str) -> str:
    """A key as a label."""
    label = key.replace("_", " ").capitalize()
    return _TERMS.get(label, label).replace("Chp ", "CHP ")


def with_unit(key: str) -> tuple[str, str]:
    """A key's label and the unit that it ends in, if any: wind_mw gives Wind and MW."""
    suffix = next((suffix for suffix in _UNITS if key.endswith(f"_{suffix}")), "")
    return words(key.removesuffix(f"_{suffix}")), _UNITS.get(suffix, "")


def table(title: str, note: str, file: str, rows: Any, columns: Part) -> Exhibit:
    """`rows` is a frame or mappings. `columns` gives each key's heading and decimals."""
    records = rows.to_dict("records") if isinstance(rows, pd.DataFrame) else rows
    cells = [[number(row.get(key), n) for key, (_, n) in columns.items()] for row in records]
    headings = [heading for heading, _ in columns.values()]
    return Exhibit(title, note, [file], headings, cells, wide=len(columns) > 4)


def terms(run: Run) -> Iterator[str]:
    """What the finance figures count, where tax or inflation is set."""
    finance = run.config.finance
    if finance.tax_rate or finance.inflation:
        tax = f"after tax at {100 * finance.tax_rate:g} %" if finance.tax_rate else "before tax"
        yield (
            f"NPV, IRR and figures per kg are {tax}, and are real (in the money of year 0) unless "
            "marked nominal."
        )


def unproven(part: Part, what: str) -> Iterator[str]:
    """The answer's warning, if the solve did not finish."""
    if part["status"] != "optimal":
        gap = "no bound is known" if part["gap"] is None else f"the gap is {part['gap']:.2%}"
        yield f"This {what} is {STATUS[part['status']]}; {gap}."


def any_unproven(rows: pd.DataFrame) -> bool:
    """Whether any of a table's solves did not finish."""
    return bool((rows["status"] != "optimal").any())


def solve_facts(part: Part, how: str = "", gap_of: str = "") -> list[Fact]:
    """The status and the gap of a solve."""
    gap = Fact.of("Proven gap", part, "gap", "%", 4, gap_of)
    return [Fact("Solve", STATUS[part["status"]], note=how), gap]


def value_facts(part: Part, unit: str) -> Figures:
    """The values of the stochastic solution and of perfect information."""
    yield [Fact.of("Planning for uncertainty (VSS)", part, "vss", unit)]
    yield [Fact.of("Perfect information (EVPI)", part, "evpi", unit)]


def premium_prices(money: str) -> dict[str, str]:
    """The heading of each price that rises to pay a hub back."""
    return {
        "hydrogen_price_per_kg": f"Hydrogen, {money} per kg",
        "demand_response_rate_per_mwh": f"Demand response, {money} per MWh",
        "carbon_price_per_t": f"Carbon, {money} per t",
    }


def premium_table(run: Run, file: str, rows: pd.DataFrame) -> Exhibit:
    """The prices for each target life, on the configured capital basis."""
    rows = rows[rows["capital_basis"] == run.config.premium.capital_basis]
    reasons = rows["reason"].dropna().unique() if "reason" in rows else []
    note = " ".join(["The three prices move together, by their shares of revenue.", *reasons])
    columns = {"years": ("Years", 0)} | {k: (v, 2) for k, v in premium_prices(run.money).items()}
    columns["shortfall_per_year"] = (f"Change in revenue, {run.money} a year", 0)
    return table("Prices that pay back within a target life", note, file, rows, columns)

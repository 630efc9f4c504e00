"""The steps of the bids study."""

from collections.abc import Iterator, Mapping
from typing import Any

import yaml

from h2hub.job import Job
from h2hub.output import write_text
from h2hub.report.rows import Rows, counted
from h2hub.studies.bids.backtest import backtest
from h2hub.studies.bids.day import Day
from h2hub.studies.bids.desk import Desk
from h2hub.studies.bids.inputs import Inputs

_KEYS = {
    "matching_position": "matching.period",
    "min_matched_share": "matching.min_share",
    "matched_volume": "matching.exempt_below_per_mwh",
    "max_bought_share": "hub.hydrogen.max_bought_share",
}


def _inputs(job: Job, *, tested: bool = False) -> Inputs:
    raw = {name: job.files(f"raw_{name}") for name in ("prices", "gas_prices")}
    return Inputs(job.config, raw, backtest=tested)


def _desk(job: Job, *, tested: bool = False) -> tuple[Desk, dict[str, Any]]:
    """With what both of the study's summaries say of the plant and its data."""
    config, inputs = job.config, _inputs(job, tested=tested)
    design, warnings = config.bids.design, inputs.warnings
    if not design:
        sized = job.read("solution")
        design = sized["design"]
        if sized["status"] != "optimal":
            warnings.append("The design that the bids take from sizing is not proven optimal.")
    desk = Desk(config, design, inputs)
    return desk, {
        "time_zone": inputs.zone,
        "currency": config.currency,
        "design": desk.plant.design,
        "design_from": "bids.design" if config.bids.design else "sizing",
        "read": inputs.notes,
        "warnings": list(dict.fromkeys(warnings)),
    }


def _missed(who: str, limits: Mapping[str, float]) -> Iterator[str]:
    for name, amount in limits.items():
        unit = "kg" if name == "max_bought_share" else "MWh"
        yield (
            f"{who} missed the limit of {_KEYS.get(name, name)} by {amount:,.1f} {unit}. No cost "
            "is counted for that."
        )


def solve(job: Job) -> None:
    """Write the day's bids and, if it has cleared, its schedule and the next run's settings."""
    desk, about = _desk(job)
    day = Day(desk)
    job.write_table("bids", day.bids())
    job.write_table("outlook", day.outlook())
    job.write_table("schedule", day.schedule)
    figures, following = day.figures(), day.next_settings()
    text = f"# No prices yet. When they are known, run again with bids.day: {figures['day']}.\n"
    if following:
        text = yaml.safe_dump({"bids": following}, allow_unicode=True, sort_keys=False)
    write_text(job.output("next"), text)
    about["warnings"] += _missed("The schedule", day.missed)
    job.write("summary", figures | about)


def run_backtest(job: Job) -> None:
    """Write each operator's days, and the figures of the whole period."""
    desk, about = _desk(job, tested=True)
    table, figures = backtest(desk)
    for name, own in figures["operators"].items():
        about["warnings"] += _missed(f"In the backtest, operator '{name}'", own["limits_missed"])
    job.write_table("table", table)
    job.write("summary", figures | about)


def prepare(job: Job) -> None:
    """Read and check all that the bids and their backtest will use."""
    config, rows, warnings = job.config, {}, list[str]()
    for tested in (False, True)[: 1 + bool(config.bids.backtest.first_day)]:
        inputs = _inputs(job, tested=tested)
        if config.bids.design:
            Desk(config, config.bids.design, inputs).outlook(inputs.first)
        days, warnings = inputs.days, warnings + inputs.warnings
        if tested:
            count = counted(inputs.last + 1 - inputs.first, "day")
            rows["Bids' backtest"] = f"{count} from {days.date(inputs.first)}"
            continue
        products = counted(len(days.day[days.steps(inputs.first)]), "product")
        state = "cleared" if inputs.cleared else "not cleared yet"
        sample = ", SAMPLE DATA" * job.sample
        rows["Bids"] = f"{days.date(inputs.first)} ({inputs.zone}), {products}, {state}{sample}"
        rows["Bids' design"] = "as in bids.design" if config.bids.design else "to be sized"
    job.write("inputs", {"rows": rows, "input_warnings": warnings})


def check(job: Job, notes: list[str]) -> Rows:
    """What `h2hub check` says of this study. Warnings are added to `notes`."""
    understood = job.read("bids")
    notes += understood["input_warnings"]
    yield from understood["rows"].items()

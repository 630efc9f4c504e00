"""What minimum load, standby and starts add, in the answer and as a table."""

from collections.abc import Iterator

from h2hub.report import blocks
from h2hub.report.blocks import Exhibit, Run, amount
from h2hub.report.rows import counted

_SUMMARY, _TABLE = "sizing/commitment.json", "sizing/commitment.csv"


def answer(run: Run) -> Iterator[str]:
    """One sentence, if they are set."""
    if _SUMMARY not in run:
        return
    found, start = run.json(_SUMMARY), "Minimum load, standby and starts are not in those figures."
    added, least = found["added_cost"], found["least_added_cost"]
    if added is None:
        yield f"{start} {found['reason']}"
        return
    better = f"; the best schedule adds at least {amount(least, run.money)}" * (least < 0.9 * added)
    yield (
        f"{start} They add {amount(added, run.money)} a year, or {found['added_per_kg']:.2f} "
        f"{run.money} per kg, in {counted(found['scenarios'], 'scenario')}{better}."
    )


def exhibits(run: Run) -> Iterator[Exhibit]:
    """A row for each year that was run."""
    if _TABLE in run:
        columns = {
            "scenario": ("Scenario", 0),
            "added_cost": (f"Added, {run.money} a year", 0),
            "least_added_cost": ("Proven least", 0),
            "starts": ("Cold starts", 0),
            "standby_mwh": ("Standby, MWh", 0),
            "added_bought_kg": ("More bought, kg", 0),
        }
        note = "The chosen design in the likeliest years, with each module running, warm or cold."
        yield blocks.table(
            "Minimum load, standby and starts", note, _TABLE, run.table(_TABLE), columns
        )

"""The other designs, in the answer and as a table."""

from collections.abc import Iterator

from h2hub.report import blocks
from h2hub.report.blocks import Exhibit, Run
from h2hub.report.rows import joined
from h2hub.studies.sizing.checks.report import sizes

SUMMARY = "sizing/alternatives.json"


def answer(run: Run) -> Iterator[str]:
    """What the user's designs cost more, and how flat the optimum is."""
    if SUMMARY not in run:
        return
    found = run.json(SUMMARY)
    for row in found["designs"]:
        if row["kind"] == "given" and row["reason"]:
            yield f"Your design {row['name']} cannot run. {row['reason']}"
        elif row["kind"] == "given":
            more = row["above_optimum"]
            yield (
                f"Your design {row['name']} costs {blocks.amount(abs(more), run.money)} a year "
                f"{'less' if more < 0 else 'more'} ({100 * row['share_above_optimum']:+z.1f} %, "
                f"{row['above_optimum_per_kg']:+z.2f} {run.money} per kg)."
            )
    ranges = []
    for key, (least, most) in found["ranges"].items():
        name, unit = blocks.with_unit(key)
        if least < most:
            span = " to ".join(f"{float(f'{end:.4g}'):,.12g}" for end in (least, most))
            ranges.append(f"{span} {f'{unit} of ' * bool(unit)}{name.lower()}")
    if ranges:
        yield (
            f"Designs within {100 * found['within']:g} % of the least cost have "
            f"{joined(ranges)}, "
            "each with the other sizes to suit."
        )


def exhibits(run: Run) -> Iterator[Exhibit]:
    """A row for each design."""
    if SUMMARY not in run:
        return
    designs = run.json(SUMMARY)["designs"]
    rows = [
        row
        | row["design"]
        | {"share": row["share_above_optimum"] and 100 * row["share_above_optimum"]}
        for row in designs
    ]
    best = designs[0]["design"]
    columns = {"name": ("Design", 0)}
    for key, size in zip(best, sizes(best), strict=True):
        columns[key] = f"{size.name}, {size.unit}".removesuffix(", "), size.decimals
    columns |= {
        "outlay": (f"Outlay, {run.money}", 0),
        "above_optimum": (f"Above the optimum, {run.money} a year", 0),
        "share": ("%", 2),
    }
    note = "On the scenarios that sized the optimum. The share is of its cost before sales."
    yield blocks.table("Other designs", note, "sizing/alternatives.csv", rows, columns)

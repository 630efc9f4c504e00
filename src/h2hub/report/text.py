"""The closing table: the sections' figures as text."""

import re
from collections.abc import Iterator, Sequence

from h2hub.job import Job
from h2hub.output import write_text
from h2hub.report.blocks import Exhibit, Fact, Run, Section, notes_of, unsaid
from h2hub.report.brief import caveat
from h2hub.report.rows import row, wrap


def summary(job: Job) -> None:
    """The step that writes summary.txt."""
    run, target = Run(job.config, job.files("results"), job.inputs["given"]), job.output("text")
    sections = run.sections()
    lines = [f"h2hub: {job.config.name}", *(x for one in sections for x in _lines(one)), ""]
    lines += [wrap(x, "Note: ") for x in unsaid(notes_of(job, run.files.values()), sections)]
    lines.append(f"Results are in {target.parent}/; start with report.html.\n")
    write_text(target, "\n".join(lines))


def _lines(section: Section) -> Iterator[str]:
    if section.figures:
        yield f"\n{section.title}" + (f" ({caveat(section.data)})" if section.data else "")
    if section.qualifiers:  # Without them, the answer only repeats the figures.
        yield wrap(" ".join(section.answer), "  ")
        yield from (wrap(text, "  - ") for text in section.qualifiers)
        yield ""
    for line in section.figures:
        if isinstance(line, Exhibit):
            yield wrap(f"{line.title}. {line.note}", "  ")
            if line.rows:  # A heading's unit goes below it.
                names, _, units = zip(*(x.partition(", ") for x in line.columns), strict=True)
                yield aligned([[f"    {x}", *rest] for x, *rest in (names, units, *line.rows)])
        else:
            others = (f"{fact.name}: {_value(fact)}" for fact in line[1:])
            text = "; ".join([_value(line[0]), *others])
            whole = re.sub(r"(?<=\d) (?!\()", "\0", text)  # A number stays beside its unit.
            yield row(line[0].name, whole, 42).replace("\0", " ")


def _value(fact: Fact) -> str:
    shown = fact.reason if fact.value is None else f"{fact.text} {fact.unit}".rstrip()
    return f"{shown} ({fact.note})" if fact.note else shown


def aligned(lines: Sequence[Sequence[str]]) -> str:
    """Cells in columns, the first to the left and the others to the right."""
    first, *widths = (max(map(len, column)) for column in zip(*filter(None, lines), strict=True))
    cells = (x and [x[0].ljust(first), *map(str.rjust, x[1:], widths)] for x in lines)
    return "\n".join("  ".join(line).rstrip() for line in cells)

"""The steps that end a run: the closing table, the page and its headline figures."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path

import yaml

from h2hub.config.root import dump_sections
from h2hub.job import Job
from h2hub.output import read_json, write_text
from h2hub.report.page.about import settings_as_text
from h2hub.report.page.blocks import Run
from h2hub.report.page.page import render, sections_of
from h2hub.report.text import summary_text
from h2hub.studies import STUDIES


def notes_of(job: Job, files: Iterable[Path]) -> list[str]:
    """The warnings in JSON results, and those of the run as a whole."""
    notes = [
        w for file in files if file.suffix == ".json" for w in read_json(file).get("warnings", [])
    ]
    if job.config.currency != "CAD" and any(STUDIES[name].uses_hub for name in job.config.studies):
        notes.append(
            f"Costs and tariffs that you did not set are 2012 CAD figures, read as "
            f"{job.config.currency} without conversion."
        )
    return list(dict.fromkeys([*notes, *job.inputs["skipped"]]))


def summary(job: Job) -> None:
    files = job.files("results") or []
    notes, parts = notes_of(job, files), {}
    for file in (file for file in files if file.suffix == ".json"):
        study, stem = file.parent.name, file.stem
        name = study if stem == "summary" else stem if study == "sizing" else f"{study}_{stem}"
        parts[name] = read_json(file)
    target, config = job.output("text"), job.config
    write_text(target, summary_text(config.name, config.currency, str(target.parent), parts, notes))


def report(job: Job) -> None:
    page, config = job.output("page"), job.config
    files = job.files("results") or []
    notes = notes_of(job, files)
    sections = sections_of(Run(config, {f.relative_to(page.parent).as_posix(): f for f in files}))
    settings = yaml.safe_dump(dump_sections(config), allow_unicode=True, sort_keys=False)
    write_text(job.output("settings"), settings)
    headline = {
        "name": config.name,
        "notes": notes,
        "settings": settings_as_text(config),
        "sections": [
            {
                "title": section.title,
                "data": section.data,
                "answer": section.answer,
                "facts": [asdict(fact) for fact in section.facts],
            }
            for section in sections
        ],
    }
    sample = any(section.data == "sample" for section in sections)
    replace(job, sample=sample).write("headline", headline)
    write_text(page, render(config.name, sections, notes))

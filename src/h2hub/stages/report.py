"""The page, its headline figures, and the settings behind them."""

from dataclasses import asdict, replace

import yaml

from h2hub.config.root import dump_sections
from h2hub.output import write_text
from h2hub.report.page.about import settings_as_text
from h2hub.report.page.blocks import Run
from h2hub.report.page.page import render, sections_of
from h2hub.stages.job import Job
from h2hub.stages.summary import notes_of


def report(job: Job) -> None:
    page, config = job.output("page"), job.config
    noted = job.files("noted") or []
    files = [*noted, *(job.files("shown") or [])]
    notes = notes_of(job, noted)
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

"""Write small result files, run the report's steps on them, and read what a user would see."""

import json
import re
from functools import cached_property

import numpy as np

from h2hub.config.load import given_keys, load_config
from h2hub.job import Job
from h2hub.report import page, png, text
from h2hub.report.blocks import Exhibit, Run


class Shown:
    """`files` holds a mapping for each JSON file, and text for any other."""

    def __init__(self, folder, files, settings):
        self.folder, self.config = folder, load_config({"currency": "EUR", **settings})
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            lines = json.dumps(content) if isinstance(content, dict) else content
            (folder / name).write_text(re.sub(r"\n +", "\n", lines.strip()) + "\n")
        self.inputs = {"results": [str(folder / name) for name in files], "skipped": []}
        self.inputs["given"] = given_keys(self.config)
        self.run = Run(self.config, [folder / name for name in files], self.inputs["given"])

    def _job(self, inputs=(), sample=False, **outputs):
        outputs = {key: str(self.folder / name) for key, name in outputs.items()}
        return Job(self.config, self.inputs | dict(inputs), outputs, sample=sample)

    @cached_property
    def text(self):
        """The closing table, with single spaces."""
        text.summary(self._job(text="summary.txt"))
        return " ".join((self.folder / "summary.txt").read_text("utf-8").split())

    @cached_property
    def html(self):
        page.report(self._job(page="report.html", headline="headline.json", settings="config.yaml"))
        return (self.folder / "report.html").read_text("utf-8")

    def headline(self, title):
        assert self.html
        sections = json.loads((self.folder / "headline.json").read_text("utf-8"))["sections"]
        return next(section for section in sections if section["title"] == title)

    def facts(self, title):
        """By name and unit, as `compare` matches them."""
        return {
            f"{fact['name']} [{fact['unit']}]".removesuffix(" []"): (
                round(fact["value"], 9) if isinstance(fact["value"], float) else fact["value"]
            )
            for fact in self.headline(title)["facts"]
        }

    def answer(self, title):
        return " ".join(self.headline(title)["answer"])

    def exhibit(self, title):
        """The table or chart of the page whose title starts so."""
        (found,) = (
            one
            for section in self.run.sections()
            for one in [*section.exhibits, *(x for x in section.figures if isinstance(x, Exhibit))]
            if one.title.startswith(title)
        )
        return found

    def draw(self, module, *names, sample=False):
        """Run the plot step. Returns each PNG's figure."""
        figures, original = [], png.figure_of
        png.figure_of = lambda chart: figures.append(original(chart)) or figures[-1]
        try:
            png.draw(self._job({"charts": module}, sample, **{n: f"{n}.png" for n in names}))
        finally:
            png.figure_of = original
        assert all((self.folder / f"{n}.png").read_bytes()[1:4] == b"PNG" for n in names)
        return figures


def plain(values):
    """As a list, rounded, with None for NaN."""
    return [
        value
        if isinstance(value, str)
        else None
        if value is None or np.isnan(value)
        else round(float(value), 9)
        for value in values
    ]


def series(panel):
    """Each trace's name, places and values, and a band's lower edge."""
    return [
        (trace.name, plain(trace.x), plain(trace.y), plain(trace.low))
        if trace.kind == "band"
        else (trace.name, plain(trace.x), plain(trace.y))
        for trace in panel.traces
    ]


def titles(chart):
    return [(panel.x_title, panel.y_title) for panel in chart.panels]

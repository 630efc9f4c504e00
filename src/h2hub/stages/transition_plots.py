"""Draw the plots of the transition study."""

import pandas as pd

from h2hub.report import canvas, transition_figures
from h2hub.report.transition_text import CAVEATS
from h2hub.stages.job import Job

_TEXT = ("zone", "from_zone", "to_zone", "line", "period", "parameter")


def draw(job: Job) -> None:
    saved = job.read("case")
    money = saved["currency"]
    tables = {name: _read(job, name) for name in job.inputs if name not in ("case", "solution")}
    figures = {
        "network": transition_figures.network(
            *(tables[name] for name in ("layout", "capacity", "flows", "routes"))
        ),
        "growth": transition_figures.growth(tables["years"], tables["capacity"]),
        "budgets": transition_figures.budgets(tables["budgets"], money),
    }
    if "carbon" in tables:
        figures["carbon"] = transition_figures.carbon(tables["carbon"], money)
    if "sensitivity" in tables:
        figures["sensitivity"] = transition_figures.sensitivity(tables["sensitivity"], money)
    chosen = job.read("solution")["status"] != "optimal"
    unproven = {"network": chosen, "growth": chosen}
    for name, table in (("budgets", "budgets"), ("carbon", "carbon"), ("sensitivity", "draws")):
        unproven[name] = table in tables and (tables[table]["status"] != "optimal").any()
    for name, figure in figures.items():
        caveats = [CAVEATS[saved["data"]]] if saved["data"] in CAVEATS else []
        if unproven.get(name):
            caveats.append("NOT PROVEN OPTIMAL: see `status` in the tables.")
        if caveats:
            figure.supxlabel("\n".join(caveats), color="firebrick", fontsize="medium")
        canvas.save(figure, job.output(name), sample=False)


def _read(job: Job, name: str) -> pd.DataFrame:
    """Names stay text, such as NA and 001, and lose the mark that guards a spreadsheet."""
    table = pd.read_csv(
        job.input(name), dtype=dict.fromkeys(_TEXT, str), keep_default_na=False, na_values=[""]
    )
    for column in table.columns.intersection(_TEXT):
        table[column] = table[column].str.replace(r"^'([=+@-])", r"\1", regex=True)
    return table

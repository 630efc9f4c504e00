"""Draw the plots of the transition study."""

from h2hub.output import read_csv
from h2hub.report import canvas, transition_figures
from h2hub.report.transition_text import CAVEATS
from h2hub.stages.job import Job


def draw(job: Job) -> None:
    saved = job.read("case")
    money = saved["currency"]
    tables = {
        name: read_csv(job.input(name)) for name in job.inputs if name not in ("case", "solution")
    }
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

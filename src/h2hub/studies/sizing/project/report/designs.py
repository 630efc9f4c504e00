"""The report on other designs over the whole life."""

from collections.abc import Iterator

import numpy as np

from h2hub.report import blocks
from h2hub.report.blocks import Exhibit, Fact, Part, Run, amount
from h2hub.studies.sizing.headline import listed
from h2hub.studies.sizing.project.report.shared import FINANCE, NEIGHBOURS, SOME

# Another design is named in the answer if it gains this share of the outlay.
_MATERIAL = 0.005


def fact(run: Run) -> Fact:
    """The NPV that the chosen design leaves."""
    others = run.json(NEIGHBOURS)
    note = f"the best of {others['compared']} others"
    return Fact.of("NPV left to another design", others, "npv_left", run.money, note=note)


def answer(run: Run, finance: Part) -> Iterator[str]:
    """The better design, if there is one."""
    others = run.json(NEIGHBOURS)
    if others["npv_left"] <= _MATERIAL * finance["outlay"]:
        return
    best, penalty = others["best"], finance["purchase_is_penalty"]
    short = max(best["bought_share"], finance["bought_share"]) >= SOME
    terms = "NPV, with the penalty for unmet demand" if penalty and short else "NPV"
    text = (
        f"Over the whole life another design is worth {amount(others['npv_left'], run.money)} "
        f"more ({terms}): {listed(run, others['best_design'])}."
    )
    costs = best["cost_per_kg_delivered"], finance["cost_per_kg_delivered"]
    if None not in costs:
        text += f" Its hydrogen costs {costs[0]:z,.2f} {run.money} per kg (real)"
        text += f" against {costs[1]:z,.2f}" + short * (
            f", with {100 * best['bought_share']:.1f} % {'not met' if penalty else 'bought'} "
            f"against {100 * finance['bought_share']:.1f} %"
        )
        text += "."
    text += " That leaves out the weight on risk." * bool(run.config.sizing.risk.weight)
    yield (
        f"{text} To appraise it, give those sizes as the least and the most, as in "
        "hub.electrolyser.min_units and max_units."
    )


def table(run: Run) -> Exhibit:
    """Each design that was tried."""
    rows = run.table(file := "sizing/neighbours.csv")
    columns = {"design": ("Design", 0)}
    for key in run.json(NEIGHBOURS)["best_design"]:
        name, unit = blocks.with_unit(key)
        columns[key] = f"{name}, {unit}".removesuffix(", "), int(bool(unit))
    columns["npv_gain"] = f"NPV above the chosen one, {run.money}", 0
    penalty, rows["share"] = run.json(FINANCE)["purchase_is_penalty"], 100 * rows["bought_share"]
    columns["cost_per_kg_delivered"] = f"Real {run.money} per kg", 2
    columns["share"] = "Not met, %" if penalty else "Bought, %", 2
    note = "Sizing sees the new plant at the prices of year 0, without subsidies for a term."
    note += " A rough figure comes from a few years dispatched as one."
    note += " The NPV counts the penalty for unmet demand, as sizing does." * penalty
    rows["design"] += np.where(rows["rough"], " (rough)", "")
    return blocks.table("Other designs over the whole life", note, file, rows, columns)

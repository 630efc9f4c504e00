"""What the chosen design is worth: alone, and against building nothing and buying the hydrogen."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.finance import DEFAULT_CHARGE_RATE
from h2hub.config.root import Config
from h2hub.finance.appraisal import Year, appraise, known, premium_rows, worth
from h2hub.finance.cash_flows import unit_cost
from h2hub.finance.certification import threshold
from h2hub.finance.debt import Loan, cash_for_debt, largest_loan
from h2hub.finance.project import Project
from h2hub.finance.totals import equipment_cost
from h2hub.finance.workbook import Cases, write_workbook
from h2hub.hub.component import Design
from h2hub.job import Job
from h2hub.optimize.executor import Executor
from h2hub.studies.sizing.power import profit_on_power
from h2hub.studies.sizing.project.appraise import (
    buying_is_an_alternative,
    buying_of,
    load_project,
    project_of,
)
from h2hub.studies.sizing.project.notes import about_settings

_TERMS = {
    "real": [
        *("outlay", "end_value", "irr", "equity_irr", "net_revenue_per_year"),
        *("levelised_cost_per_kg", "cost_per_kg_delivered", "break_even_price_per_kg"),
    ],
    "nominal": [
        *("irr_nominal", "equity_irr_nominal", "loan", "largest_loan_at_p90"),
        *("levelised_cost_per_kg_nominal", "cost_per_kg_delivered_nominal"),
    ],
}
_TORNADO_COLUMNS = ["input", "moved_by", "cost_if_lower", "cost_per_kg", "cost_if_higher"]
_ROUNDING = 1e-9


def finance(job: Job) -> None:
    """The step that appraises the expected life, and writes its cash flows and the workbook."""
    config, operated = job.config, job.read("operation")
    design, (project, scenarios) = job.read("solution")["design"], load_project(job)
    buying = buying_of(project, design, operated["buying_year"])
    flows = project.flows
    above = flows - (buying.flows if any(design.values()) else flows)
    figures = appraise(project.years, project.owned, config.hub, config.premium)
    delivered = _delivered(project)
    figures["reasons"] |= delivered.pop("reasons")
    summary = {"currency": config.currency, "above_buying": worth(above), **delivered, **figures}
    summary |= profit_on_power(config, project)
    rates = {"real": config.finance.discount_rate, "nominal": config.finance.nominal_rate}
    summary |= {"discount_rate": rates, "terms": _TERMS}
    summary["scenarios"] = len(scenarios["probability"])
    warnings = [*about_settings(config), *_warnings(config, project, operated["expected_year"])]

    cautious = None
    if config.debt.share:
        one = summary["scenarios"] == 1 and "One scenario gives no P90 year."
        why_not = one or job.read("made").get("no_risk") or ""
        cautious = None if why_not else project.at_p90(scenarios)
        summary["debt"], columns = _debt(Loan.on(flows, config.debt), project, cautious, why_not)
        job.write_table("debt", pd.DataFrame(columns))
    if "year" in scenarios:
        job.write_table("years", pd.DataFrame(_years(config, project, scenarios)))
    table = flows.table() | {
        "net_if_buying": flows.net() - above.net(),
        "above_buying": above.net(),
    }
    job.write_table("cash_flows", pd.DataFrame(table))
    job.write_table("premium", pd.DataFrame(premium_rows(figures)))
    some = delivered["cost_per_kg_delivered"] is not None
    parts = project.cost_by_part() if some else {}
    job.write_table("parts", pd.DataFrame(parts.items(), columns=["part", "cost_per_kg"]))
    rows = _tornado(job, project, design, warnings) if some else []
    job.write_table("tornado", pd.DataFrame(rows, columns=_TORNADO_COLUMNS))
    compared = buying if summary["buying_is_an_alternative"] and any(design.values()) else None
    ours = summary | summary["bases"]["present_value"]
    cases = Cases(project, compared, cautious)
    write_workbook(job.output("workbook"), cases, config, ours, sample=job.sample)
    job.write("summary", summary | {"warnings": warnings})


def _delivered(project: Project) -> dict[str, Any]:
    costs = {
        "cost_per_kg_delivered": known(project.cost_per_kg()),
        "cost_per_kg_delivered_nominal": known(project.cost_per_kg("fixed")),
    }
    return {
        "purchase_is_penalty": project.penalty,
        "buying_is_an_alternative": buying_is_an_alternative(project),
        **costs,
        "bought_share": project.not_made_share,
        "reasons": {name: "No hydrogen is delivered." for name, x in costs.items() if x is None},
    }


def _warnings(config: Config, project: Project, year: Year) -> Iterator[str]:
    settings = config.finance
    if settings.charge_rate is None:
        held = settings.model_copy(update={"charge_rate": DEFAULT_CHARGE_RATE})
        charged = sum(x.size * unit_cost(x.cost, held).per_year for x in project.units.values())
        if abs(apart := equipment_cost(year) - charged) > 1e-3 * year["capital"] + _ROUNDING:
            yield (
                f"The design was chosen with each annual charge as given, but the outlay takes "
                f"them to hold 8 % interest, so the finance figures differ from the yearly ones by "
                f"{abs(apart):,.0f} a year. Set finance.charge_rate to the rate that they hold "
                f"(0.08 for the defaults) to size at {100 * settings.discount_rate:g} % too."
            )
    if settings.grant + settings.grant_share * (outlay := project.owned.outlay) > outlay > 0:
        yield f"finance.grant: grants count only up to the outlay of {outlay:,.0f}."
    if (waived := np.atleast_1d(project.years.get("limit_waived", 0))).any():
        yield (
            f"In {100 * waived.mean():.3g} % of its years, first in year "
            f"{(waived > 0).argmax() + 1} of operation, the plant cannot meet an annual limit. "
            "The limit is waived there."
        )


def _debt(
    loan: Loan, project: Project, cautious: Project | None, why_not: str
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The loan's figures and columns, with those of a life of P90 years if there is one."""
    figures, columns = loan.figures(project.flows), loan.table(project.flows)
    if cautious is None:
        missing = ("largest_loan_at_p90", "least_cover_at_p90")
        figures["reasons"] |= dict.fromkeys(missing, why_not)
        return figures | dict.fromkeys(missing), columns
    low = cautious.flows
    figures["largest_loan_at_p90"] = largest_loan(low, loan.debt)
    figures["least_cover_at_p90"] = known(loan.least_cover(low))
    if figures["least_cover_at_p90"] is None:
        figures["reasons"]["least_cover_at_p90"] = figures["reasons"]["least_cover"]
    columns["cash_for_debt_at_p90"] = cash_for_debt(low, loan.debt) + 0.0
    return figures, columns | {"cover_at_p90": loan.cover(low)}


def _years(config: Config, project: Project, scenarios: Year) -> dict[str, Any]:
    """The columns of years.csv: means over the scenarios, and chances."""
    years, rules, credit = project.years, config.certification, config.subsidy.tax_credit
    number, made = (
        1 + np.arange(len(years["cost"])),
        np.where(years["made_kg"] > 0, years["made_kg"], np.nan),
    )
    shown = ("made_kg", "bought_kg", "operating_hours", "energy_rise", "subsidy", "tax_credit")
    columns = {"operating_year": number, **{name: years[name] for name in shown}}
    columns["bought_kg"] = project.not_made_kg
    columns["energy_kwh_per_kg"] = 1000 * years["energy_mwh"] / made
    if rules.scheme == "none":
        return columns

    def chance(happens: np.ndarray) -> np.ndarray:
        return np.sum(scenarios["probability"] * happens, axis=0)

    co2, kg = scenarios["co2_kg"], scenarios["made_kg"]
    columns |= {
        "calendar_year": rules.first_year + number - 1,
        "matching": [rules.period(year) for year in number],
        "co2_kg_per_kg": years["co2_kg"] / made,
        "certified_share": years["certified_kg"] / made,
        "failed_share": years["failed_kg"] / made,
        "chance_above_threshold": chance(co2 > (threshold(rules, credit) + _ROUNDING) * kg),
        "chance_of_a_failed_batch": chance(scenarios["failed_kg"] > 1e-6 * kg),
    }
    if rules.scheme == "45v":
        columns["chance_below_top_tier"] = chance((co2 >= credit.tiers[0][0] * kg) & (kg > 0))
    return columns


def _tornado(job: Job, project: Project, design: Design, warnings: list[str]) -> list[list[Any]]:
    """The widest swing first."""
    settings, cost = job.config.sensitivity, project.cost_per_kg()
    rows = [
        [name, settings.share, low, cost, high]
        for name, (low, high) in project.tornado(settings.share).items()
    ]
    if settings.dispatch and any(design.values()):
        for name, (low, high) in _dispatched(job, project, design, warnings):
            rows.append([name, settings.dispatch_share, cost + low, cost, cost + high])
    moving = [row for row in rows if np.ptp(row[2:]) > _ROUNDING]
    return sorted(moving, key=lambda row: -np.ptp(row[2:]))


def _dispatched(
    job: Job, project: Project, design: Design, warnings: list[str]
) -> Iterator[tuple[str, tuple[float, float]]]:
    """The changes in the cost per kg with the kWh per kg, and each source's output."""
    from h2hub.scenarios.set import read_scenarios  # Only here does the step need a solver.
    from h2hub.studies.sizing.project.life import Life

    config, share = job.config, job.config.sensitivity.dispatch_share
    if job.read("solution")["subproblems"] != "kernel":
        warnings.append(
            "The tornado leaves out the kWh per kg and the renewables' output, since each year of "
            "this case takes LPs."
        )
        return
    scenarios = read_scenarios(job.input("scenarios"))

    def cost(**scale: float) -> float:
        years = Life(config, design, scale).roughly(scenarios, Executor(job.threads))
        return float(project_of(config, design, years, project.penalty).cost_per_kg())

    middle, built = cost(), [name for name in config.renewables if design[f"{name}_mw"]]
    for name in ("energy_kwh_per_kg", *(f"{name}_per_mw" for name in built)):
        yield name, (cost(**{name: 1 - share}) - middle, cost(**{name: 1 + share}) - middle)

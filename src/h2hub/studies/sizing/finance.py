"""What the chosen design is worth: alone, and against building nothing and buying the hydrogen."""

from collections.abc import Iterator
from dataclasses import replace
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
from h2hub.finance.workbook import write_workbook
from h2hub.hub.accounts import equipment_cost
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
    warnings = list(_warnings(config, project, operated["expected_year"]))

    if config.debt.share:
        loan = Loan.on(flows, config.debt)
        summary["debt"], columns = _debt(loan, project, scenarios)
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
    write_workbook(job.output("workbook"), project, compared, config, ours, sample=job.sample)
    job.write("summary", summary | {"warnings": warnings})


def _delivered(project: Project) -> dict[str, Any]:
    demand, bought = (np.sum(project.years[name]) for name in ("demand_kg", "bought_kg"))
    costs = {
        "cost_per_kg_delivered": known(project.cost_per_kg()),
        "cost_per_kg_delivered_nominal": known(project.cost_per_kg("fixed")),
    }
    return {
        "purchase_is_penalty": project.penalty,
        "buying_is_an_alternative": buying_is_an_alternative(project),
        **costs,
        "bought_share": bought / demand if demand else 0.0,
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
    if settings.inflation:
        contracts = {"contract_payments", "renewable_energy"} & set(project.flows.lines)
        for stream, name, used in (
            ("subsidy", "The premium", config.subsidy.premium_per_kg),
            ("power_contracts", "The price of contracted power", contracts),
        ):
            if used and stream not in settings.escalation:
                yield (
                    f"{name} is taken to rise with inflation. If it does not, set "
                    f"finance.escalation.{stream}: fixed."
                )
    timed = config.ageing.applies and config.ageing.stack_life_hours
    if timed and config.hub.electrolyser.purchase_price is None:
        yield (
            "An annual charge holds the stacks, so ageing.stack_life_hours restores their "
            "efficiency at no further cost. Give hub.electrolyser.purchase_price to pay for each."
        )
    if (waived := np.atleast_1d(project.years.get("limit_waived", 0))).any():
        yield (
            f"In {100 * waived.mean():.3g} % of its years, first in year "
            f"{(waived > 0).argmax() + 1} of operation, the plant cannot meet an annual limit. "
            "The limit is waived there."
        )


def _debt(loan: Loan, project: Project, scenarios: Year) -> tuple[dict[str, Any], dict[str, Any]]:
    """A P90 year is the one whose cash nine scenarios in ten reach."""
    flows, debt, weights = project.flows, loan.debt, scenarios["probability"][:, 0]
    figures, columns = loan.figures(flows), loan.table(flows)
    figures["largest_loan_at_p90"] = None
    if len(weights) == 1:
        figures["reasons"]["largest_loan_at_p90"] = "One scenario gives no P90 year."
        return figures, columns
    cash = cash_for_debt(replace(project, years=scenarios).flows, debt)
    low = 0.0 - np.quantile(-cash, 0.9 - _ROUNDING, axis=0, weights=weights, method="inverted_cdf")
    figures["largest_loan_at_p90"] = largest_loan(flows, debt, low)
    service = np.where(loan.service > 0, loan.service, np.nan)
    return figures, columns | {"cash_for_debt_at_p90": low, "cover_at_p90": low / service}


def _years(config: Config, project: Project, scenarios: Year) -> dict[str, Any]:
    """The columns of years.csv: means over the scenarios, and chances."""
    years, rules, credit = project.years, config.certification, config.subsidy.tax_credit
    number, made = (
        1 + np.arange(len(years["cost"])),
        np.where(years["made_kg"] > 0, years["made_kg"], np.nan),
    )
    shown = ("made_kg", "bought_kg", "operating_hours", "energy_rise", "subsidy", "tax_credit")
    columns = {"operating_year": number, **{name: years[name] for name in shown}}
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

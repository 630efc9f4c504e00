"""The transition study's headline figures, with the break-even price of an off-peak plant."""

from typing import Any

import numpy as np

from h2hub.finance.equipment import annuity_factor
from h2hub.job import Job
from h2hub.studies.transition.case import DAYS, Case, Region


def break_even(case: Case) -> dict[str, float]:
    """At the first year's prices and efficiency, before tax, delivery and dispensing."""
    plant, process = case.settings.break_even, case.settings.electrolysis
    rate, hours = case.settings.discount_rate, np.array(case.region.hours_per_year)
    hydrogen_kw = plant.plant_kw * process.efficiency
    kg_per_hour = hydrogen_kw / process.heating_value_kwh_per_kg
    kg_per_year = kg_per_hour * float(hours.sum())
    outlay = (
        plant.electrolyser_price_per_kg_per_hour * kg_per_hour
        + plant.compressor_price_per_kw * plant.compression_share * hydrogen_kw
        + plant.storage_price_per_kg * kg_per_year / DAYS
    )
    upkeep = plant.upkeep_share * outlay
    price_per_mwh = np.array(case.region.price_per_mwh)[0, :, 0]
    electricity = plant.plant_kw / 1000 * float(hours @ price_per_mwh)
    yearly = outlay / annuity_factor(rate, plant.life_years) + upkeep + electricity
    return {
        "price_per_kg": yearly / kg_per_year,
        "outlay": outlay,
        "upkeep_per_year": upkeep,
        "electricity_per_year": electricity,
        "hours_per_year": float(hours.sum()),
        "kg_per_hour": kg_per_hour,
    }


_NO_BOUND = "The solver stopped before it had proven a bound."
_FEW_DRAWS = 30


def summary(job: Job) -> None:
    """Write summary.json."""
    settings, saved, solved = job.config.transition, job.read("case"), job.read("solution")
    region = Region.model_validate(saved["region"])
    plant = break_even(Case(region, settings))
    carbon = job.read("carbon")["rows"] if "carbon" in job.inputs else []
    ranking: dict[str, Any] = {"rows": [], "draws": 0, "unproven_solves": 0}
    ranking |= job.read("sensitivity") if "sensitivity" in job.inputs else {}
    (nominal, *budgets), (nominal_free, *budgets_free) = (
        [row for row in solved["rows"] if row["emission_cost"] == paid] for paid in (True, False)
    )
    chosen = next(row for row in budgets if row["budget"] == solved["budget"])

    warnings = list(saved["input_warnings"])
    if not settings.electrolysis.cost_per_mw_year:
        warnings.append(
            "The transition plan shows what the grid can carry, not what pays: it leaves out the "
            "price of vehicles, stations and plants. transition.electrolysis.cost_per_mw_year "
            "adds the plants."
        )
    plans = [*solved["rows"], *carbon]
    unproven = sum(row["status"] != "optimal" for row in plans) + ranking["unproven_solves"]
    if unproven:
        warnings.append(
            f"{unproven} plan(s) of the transition study are not proven optimal: see `status` in "
            "its tables. Raise transition.time_limit_seconds and comparison_seconds."
        )
    reasons: dict[str, str] = {}
    if any(row["gap"] is None or row["lower_bound"] is None for row in plans):
        reasons |= dict.fromkeys(("gap", "lower_bound"), _NO_BOUND)
    if any(row["change"] is None for row in solved["rows"]):
        reasons["change"] = "The deterministic plan costs nothing."
    if ranking["draws"] == 1:
        reasons["standard_error"] = "One draw has no spread."
    job.write(
        "summary",
        {
            "data": saved["data"],
            "currency": saved["currency"],
            "first_year": region.years[0],
            "last_year": region.years[-1],
            "zones": len(region.zones),
            **_plain(chosen),
            **{key: solved[key] for key in ("cost_without_vehicles", "costs", "uncertain_terms")},
            "deviation_share": settings.robust.deviation_share,
            "deterministic": _plain(nominal),
            "budgets": list(map(_plain, budgets)),
            "without_emission_cost": {
                "deterministic": _plain(nominal_free),
                "budgets": list(map(_plain, budgets_free)),
            },
            "binding_limits": solved["binding_limits"],
            "carbon_sweep": carbon,
            "sensitivity": {
                "draws": ranking["draws"],
                "rough": 0 < ranking["draws"] < _FEW_DRAWS,
                "parameters": ranking["rows"],
            },
            "break_even_price_per_kg": plant.pop("price_per_kg"),
            "break_even": plant,
            "reasons": reasons,
            "warnings": warnings,
        },
    )


def _plain(row: dict[str, Any]) -> dict[str, Any]:
    dropped = ["emission_cost", *["budget"] * (row["budget"] is None)]
    return {key: value for key, value in row.items() if key not in dropped}

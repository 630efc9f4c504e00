"""The transition study's headline figures, with the break-even price of an off-peak plant."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from h2hub.finance.cash_flows import annuity_factor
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
    warnings += _cautions(Case(region, settings), solved, chosen)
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
            **solved["effects"],
            "limited_by": solved["limited_by"],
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


def _cautions(case: Case, solved: dict[str, Any], chosen: dict[str, Any]) -> Iterator[str]:
    """What the plan's net benefit hides."""
    settings, region = case.settings, case.region
    if not settings.electrolysis.cost_per_mw_year:
        yield (
            "The transition plan shows what its limits allow, not what pays: it leaves out the "
            "price of vehicles, stations and plants. transition.electrolysis.cost_per_mw_year "
            "adds the plants."
        )
    added, saved = (solved["effects"][f"co2_{name}_t"] for name in ("added", "saved"))
    if added > saved + 0.5:
        yield (
            f"The transition plan raises CO2: power plants emit {added:,.0f} t more, to save "
            f"{saved:,.0f} t from petrol. It pays {settings.carbon.plants_per_t:g} for a tonne "
            f"emitted and earns {settings.carbon.vehicles_per_t:g} for one saved. Give "
            "transition.carbon.plants_per_t and vehicles_per_t one value to weigh them alike."
        )
    if added > 0.5 and any(x.co2_t_per_mwh and x.cost_per_mwh is None for x in region.generators):
        yield (
            "Plants that burn fuel run for the vehicles, and those without a cost_per_mwh in the "
            "generation table are booked at the period's price, whatever their fuel costs."
        )
    if any(row["kind"] == "full_load" for row in solved["limited_by"]):
        yield (
            "The transition plan would carry more vehicles if plants could run at less load. "
            "Lower transition.electrolysis.min_load_share to let them."
        )
    if (side := (chosen["mileage_factor"], chosen["economy_factor"])) != case.sides[0]:
        taken, configured = (case.robust(0, x).kg_per_day_per_vehicle for x in (side, None))
        fuelled = chosen["vehicles"] * taken / configured
        yield (
            f"The robust plan takes mileage at {100 * side[0]:g} % and fuel-cell economy at "
            f"{100 * side[1]:g} %, as that side of their ranges costs more than the one set. "
            f"At the one set, the same hydrogen would fuel {fuelled:,.0f} vehicles."
        )


def _plain(row: dict[str, Any]) -> dict[str, Any]:
    dropped = ["emission_cost", *["budget"] * (row["budget"] is None)]
    return {key: value for key, value in row.items() if key not in dropped}

"""An operation as tables for people."""

from typing import Any

import numpy as np
import pandas as pd

from h2hub.hub import realgas
from h2hub.studies.markets.case import Case
from h2hub.studies.markets.operation import Operation, Steps
from h2hub.studies.markets.plant import CARRIERS, LOADS, POWER, SLACKS

# Below this, in MWh or kg, a slack is the solver's rounding.
_NOTHING = 1e-5


def amount_name(slack: tuple[str, str]) -> str:
    """A slack's column, such as heat_unserved_mwh."""
    carrier, kind = slack
    return f"{carrier}_{kind}_{'kg' if carrier == 'hydrogen' else 'mwh'}"


def schedule_table(operation: Operation) -> pd.DataFrame:
    """The day-ahead plan, by hour."""
    case = operation.case
    expected = zip(case.plant.flows, operation.expected_flow, strict=True)
    columns = {
        **_times(case.hours),
        **_steps(case, operation.plan, case.forecast),
        **{f"{name}_on": on for name, on in zip(case.plant.regions, operation.on, strict=True)},
        **{f"{flow.name}_expected_{flow.unit}": row for flow, row in expected},
        "day_ahead_price_per_mwh": case.day_ahead_price,
        "gas_price_per_mwh": case.gas_price,
    }
    return _tidy(pd.DataFrame(columns))


def regulation_table(operation: Operation) -> pd.DataFrame:
    """The real-time operation, by scenario and slot."""
    case, actual, times = operation.case, operation.actual, _times(operation.case.slots)
    names = [f"{flow.name}_regulation_{flow.unit}" for flow in case.plant.flows]
    tables = []
    for s, regulation in enumerate(operation.regulation):
        columns = {"scenario": s + 1, "probability": case.probability[s], **times}
        columns |= dict(zip(names, regulation, strict=True))
        steps = Steps(actual.flow[s], actual.level[s], actual.slack[s])
        columns |= _steps(case, steps, case.demand[s])
        tables.append(pd.DataFrame(columns).assign(expected_price_per_mwh=case.regulation_price))
    return _tidy(pd.concat(tables, ignore_index=True))


def shortfalls(operation: Operation) -> list[dict[str, Any]]:
    """Each hour in which the plan or a scenario leaves load unserved or dumps something."""
    case = operation.case
    actual = operation.slack
    return [
        {
            "time_local": case.hours[t].isoformat(),
            "what": amount_name(SLACKS[s]),
            "planned": float(operation.plan.slack[s, t]),
            "expected": float(case.probability @ actual[:, s, t]),
            "most": float(actual[:, s, t].max()),
            "probability": float(case.probability @ (actual[:, s, t] > _NOTHING)),
        }
        for s, t in np.argwhere(np.maximum(operation.plan.slack, actual.max(axis=0)) > _NOTHING)
    ]


def shortfall_warnings(found: list[dict[str, Any]]) -> list[str]:
    """A sentence for each kind of shortfall."""
    warnings = []
    for what in dict.fromkeys(row["what"] for row in found):
        rows = [row for row in found if row["what"] == what]
        carrier, kind, unit = what.split("_")
        hours = ", ".join(row["time_local"][11:16] for row in rows)
        planned, expected = (sum(row[key] for row in rows) for key in ("planned", "expected"))
        warnings.append(
            f"The markets schedule has {carrier} {kind} in the hour(s) from {hours}: "
            f"{planned:,.3f} {unit.replace('mwh', 'MWh')} in the plan, {expected:,.3f} expected."
        )
    return warnings


def causes(operation: Operation) -> list[str]:
    """A sentence for each setting that leaves load unserved though the hub could serve it."""
    case, actual, said = operation.case, operation.actual, []

    def unserved(carrier: str, where: np.ndarray) -> float:
        rates = actual.slack[:, SLACKS.index((carrier, "unserved"))] * where
        return float(case.probability @ rates.sum(axis=1)) / case.per_hour

    stores = zip(case.plant.stores.values(), actual.level.swapaxes(0, 1), strict=True)
    stock = sum((level - x.low for x, level in stores if x.unit == "kg"), np.zeros(1))
    # Where power is dearer than the penalty, the plan itself turns vehicles away.
    served = case.by_slot(operation.plan.slack[SLACKS.index(("hydrogen", "unserved"))]) < _NOTHING
    kg = unserved("hydrogen", (stock > _NOTHING) & served)
    if case.hub.stores_return == "each_hour" and kg > _NOTHING:
        said.append(
            f"Vehicles are refused {kg:,.2f} kg while the tanks hold hydrogen, because "
            "markets.stores_return is each_hour. That penalty also swells the value of planning "
            "for uncertainty (VSS). With end_of_day the tanks act as a buffer."
        )
    line = case.hub.connection
    if line.max_regulation_mw is not None:
        limited = operation.regulation[:, POWER] > line.max_regulation_mw - _NOTHING
        spare = actual.flow[:, POWER] < line.max_import_mw - _NOTHING
        if (mwh := unserved("electricity", limited & spare)) > _NOTHING:
            said.append(
                f"{mwh:,.2f} MWh of load is shed for markets.connection.max_regulation_mw, while "
                "the connection has room. If your market only prices imbalance, set it to null "
                "and give imbalance_cost_per_mwh."
            )
    return said


def _times(starts: pd.DatetimeIndex) -> dict[str, Any]:
    utc = starts.tz_convert("UTC").strftime("%Y-%m-%dT%H:%M:%SZ")
    return {"time_local": [start.isoformat() for start in starts], "time_utc": utc}


def _steps(case: Case, steps: Steps, loads: np.ndarray) -> dict[str, np.ndarray]:
    plant = case.plant
    columns = {f"{x.name}_{x.unit}": row for x, row in zip(plant.flows, steps.flow, strict=True)}
    for (name, store), level in zip(plant.stores.items(), steps.level, strict=True):
        columns[f"{name}_level_{store.unit}"] = level
        if store.m3_and_kelvin:
            m3, kelvin = store.m3_and_kelvin
            columns[f"{name}_pressure_bar"] = realgas.pressure_bar(level.clip(0) / m3, kelvin)
    for carrier, row in zip(LOADS, loads, strict=True):
        columns[f"{carrier}_load_{CARRIERS[carrier]}"] = row
    for (carrier, kind), row in zip(SLACKS, steps.slack, strict=True):
        columns[f"{carrier}_{kind}_{CARRIERS[carrier]}"] = row
    return columns


def _tidy(table: pd.DataFrame) -> pd.DataFrame:
    """Without the solver's last digits and negative zeros."""
    numbers = table.select_dtypes(float).columns.drop("probability", errors="ignore")
    table[numbers] = table[numbers].round(7) + 0.0
    return table

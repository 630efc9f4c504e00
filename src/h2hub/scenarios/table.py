"""Read a user's table of scenarios."""

import difflib
from collections.abc import Callable

import numpy as np
import pandas as pd

from h2hub.config.files import TableFile
from h2hub.config.scenarios import MAX_SCENARIOS
from h2hub.errors import InputError
from h2hub.readers.request import listed
from h2hub.readers.table import Table, read_table
from h2hub.readers.words import fold
from h2hub.scenarios.set import COLUMNS, ScenarioSet

REQUIRED = ("scenario", "hour", "price_per_mwh", "hydrogen_demand_kg")
KNOWN = ("scenario", "probability", "hour", *COLUMNS)
_LARGE = 1e9
_RANGES = {
    "probability": (0, 1),
    "hour": (0, _LARGE),
    "price_per_mwh": (-_LARGE, _LARGE),
    "demand_response": (0, 1),
    "gas_price_per_mmbtu": (-_LARGE, _LARGE),
}


def read_scenario_table(
    source: TableFile,
    fallback: Callable[[str, int], np.ndarray],
    with_demand: bool = True,
    profiles: tuple[str, ...] = (),
) -> tuple[ScenarioSet, list[str]]:
    """The scenarios, and warnings. `fallback` gives a missing column for so many hours."""
    columns, known = (*COLUMNS, *profiles), (*KNOWN, *profiles)
    table = read_table(source, "scenarios", known)
    header = {name: found for name in known if (found := table.find(name))}
    required = (*(REQUIRED if with_demand else REQUIRED[:-1]), *profiles)
    warnings = _check_header(table, header, required)
    codes, names = pd.factorize(table.text(header["scenario"]))
    names = [str(name) for name in names]
    blank = (codes < 0) | (codes == (names.index("") if "" in names else -1))
    if blank.any():
        where = table.locate(int(blank.argmax()))
        raise InputError(f"{where}: the scenario has no name. Give one.")
    if not 0 < len(names) <= MAX_SCENARIOS:
        raise InputError(f"{table.name} has {len(names):,} scenarios. Give 1 to {MAX_SCENARIOS:,}.")

    def numbers(name: str) -> np.ndarray:
        values = table.numbers(header[name])
        low, high = (0, 1) if name in profiles else _RANGES.get(name, (0, _LARGE))
        wrong = ~((values >= low) & (values <= high))
        if wrong.any():
            row = int(wrong.argmax())
            found = "has no value" if np.isnan(values[row]) else f"is {values[row]:g}"
            raise InputError(
                f"{table.locate(row)}: {name} {found}. Give a number from {low:g} to {high:g}."
            )
        return values

    hour = _hours(table, numbers("hour"), codes, names)
    hours = len(table) // len(names)
    probability = np.full(len(names), 1 / len(names))
    if "probability" in header:
        probability = _probabilities(table, numbers("probability"), codes, names)
    values = np.empty((len(names), len(columns), hours))
    for index, name in enumerate(columns):
        if name in header:
            values[codes, index, hour] = numbers(name)
        else:
            values[:, index] = fallback(name, hours)
    if missing := [name for name in COLUMNS if name not in header]:
        warnings.append(f"{table.name} lacks {', '.join(missing)}: taken from the configuration.")
    return ScenarioSet(tuple(names), probability, values, columns), [*table.warnings, *warnings]


def _check_header(table: Table, header: dict[str, str], required: tuple[str, ...]) -> list[str]:
    others = [column for column in table.columns if column not in header.values()]
    absent = [name for name in dict.fromkeys((*KNOWN, *required)) if name not in header]
    for column in others:
        if column.endswith("_per_mw") and not any(name.endswith("_per_mw") for name in absent):
            continue  # A source that this case leaves out.
        # A mistyped column must not fall back on the configuration unnoticed.
        if close := difflib.get_close_matches(column.lower(), absent, n=1, cutoff=0.7):
            raise InputError(
                f"{table.name}: the column '{column}' is unknown. Rename it to {close[0]}, or "
                "remove it."
            )
    if missing := [name for name in required if name not in header]:
        raise InputError(
            f"{table.name} lacks the column {', '.join(missing)}. It needs {', '.join(required)}, "
            f"and has {listed(table.columns)}."
        )
    return [f"{table.name}: the columns {', '.join(others[:20])} are not used."] if others else []


def _hours(table: Table, given: np.ndarray, codes: np.ndarray, names: list[str]) -> np.ndarray:
    """Counted from 0. Every scenario must have each hour from the first to the last, once."""
    hour = given.astype(np.int64)
    if (hour != given).any():
        row = int((hour != given).argmax())
        raise InputError(f"{table.locate(row)}: hour is {given[row]:g}. Give a whole number.")
    first = int(hour.min())
    hour -= first
    hours = int(hour.max()) + 1
    if len(names) * hours == len(hour) and np.bincount(codes * hours + hour).max() == 1:
        return hour
    twice = pd.Index(codes * hours + hour).duplicated()
    if twice.any():
        row = int(twice.argmax())
        raise InputError(
            f"{table.locate(row)}: scenario {names[codes[row]]} has hour {hour[row] + first} "
            "twice. Remove one."
        )
    short = int(np.bincount(codes).argmin())
    own = np.append(np.sort(hour[codes == short]), -1)
    lacking = int((own != np.arange(len(own))).argmax())
    for other in names:
        if other != names[short] and fold(other) == fold(names[short]):
            raise InputError(
                f"{table.name}: the scenarios '{names[short]}' and '{other}' differ only in letter "
                "case or accents, and the first lacks hours. If they are one, spell them alike."
            )
    raise InputError(
        f"{table.name}: scenario {names[short]} has {len(own) - 1:,} hours and lacks hour "
        f"{lacking + first}. Give every scenario each hour from {first} to {first + hours - 1}."
    )


def _probabilities(
    table: Table, given: np.ndarray, codes: np.ndarray, names: list[str]
) -> np.ndarray:
    first_rows = np.unique(codes, return_index=True)[1]
    probability = given[first_rows]
    differs = np.abs(given - probability[codes]) > 1e-12
    if differs.any():
        row = int(differs.argmax())
        raise InputError(
            f"{table.locate(row)}: scenario {names[codes[row]]} has the probability {given[row]:g} "
            f"here and {probability[codes[row]]:g} before. Give it one."
        )
    if probability.min() == 0:
        s = int(probability.argmin())
        raise InputError(
            f"{table.locate(int(first_rows[s]))}: scenario {names[s]} has the probability 0. "
            "Give it one above 0, or remove it."
        )
    if abs(probability.sum() - 1) > 1e-5:
        raise InputError(
            f"{table.name}: the scenarios' probabilities sum to {probability.sum():.8g}, not 1. "
            "Correct them, or remove the column to make the scenarios equally likely."
        )
    return probability / probability.sum()

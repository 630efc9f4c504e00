"""Choose the sheet, the column and the rows that hold the values.

Where only one can be meant it is taken. Otherwise the error lists the candidates with their means,
and proposes one only if all the others are plainly something else.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.header import stacked
from h2hub.readers.numbers import (
    holds_numbers,
    is_missing,
    number_rows,
    read_numbers,
    split_units,
)
from h2hub.readers.request import SeriesRequest, listed, shown
from h2hub.readers.roles import Roles, find_roles
from h2hub.readers.sheet import Column, Sheet, columns_named, one_column
from h2hub.readers.units import PER_EURO, Quantity, currencies

_NAMES: dict[Quantity, words.Words] = {
    "price": words.PRICE,
    "gas_price": words.PRICE,
    "power": words.POWER,
    "gas_demand": words.GAS,
    "hydrogen": words.HYDROGEN,
    "co2": words.CO2,
    "temperature": words.TEMPERATURE,
    "flag": words.FLAG,
    "output": words.OUTPUT,
}
_LISTED = 50
_BARE_POWER = re.compile(r"(?i)[kmg]w")


def choose_sheets(sheets: list[Sheet], name: str, request: SeriesRequest) -> list[Sheet]:
    """The sheets or lists of one document to read: those with one header continue each other."""
    source = request.source
    wanted = [*source.where, *source.time_columns, *filter(None, [source.column])]
    sheets = [s for s in sheets if all(columns_named(s, column) for column in wanted)] or sheets
    tables = [s for s in sheets if any(map(holds_numbers, s.columns[not s.depths :]))]
    long = {_layout(s) for s in tables if len(s) > 1 or s.depths}
    sheets = tables = [s for s in tables if _layout(s) in long] or sheets
    values = {id(sheet): _value_names(sheet, request) for sheet in sheets}
    if not source.column:
        sheets = [s for s in sheets if values[id(s)] != []] or sheets
    main = max(sheets, key=len)

    def minor(sheet: Sheet) -> bool:
        if len(sheet) == len(main) or _layout(sheet) == _layout(main):
            return False
        if not sheet.depths:
            return len(sheet) <= 20  # A cover sheet has a release date and a few numbers.
        return words.AGGREGATE(sheet.tab) or all(map(words.SUMMARY, values[id(sheet)] or [""]))

    sheets = [sheet for sheet in sheets if not minor(sheet)]
    if len(set(map(_layout, sheets))) > 1 and not source.column:
        raise _which_sheet(f"{name} holds several series.", sheets, request)
    if left := [s.tab for s in tables if not any(s is kept for kept in sheets)]:
        request.warn(
            f"{name}: {listed(s.tab for s in sheets)} was read, and {listed(left)} left out. "
            f"To read another, set {request.key}.sheet."
        )
    return sheets


def _which_sheet(cause: str, sheets: Sequence[Sheet], request: SeriesRequest) -> InputError:
    """The error that lists sheets with their means."""
    means = []
    for sheet in sheets[:_LISTED]:
        quiet = replace(request, warnings=[])
        try:
            long = stacked(sheet)
            means.append(_mean(long, choose_column(long, find_roles(long, quiet), quiet), quiet))
        except InputError:
            means.append(np.nan)
    return request.ask(f"{cause} It has {with_means([s.tab for s in sheets], means)}.", "sheet")


def choose_column(sheet: Sheet, roles: Roles, request: SeriesRequest) -> int:
    """The column of values: the configured one, or the only one that can be meant."""
    if sheet.stacked:
        return len(sheet.columns) - 1
    if request.source.column is not None:
        return one_column(sheet, request.source.column, "column", request)
    names, quantity = sheet.names, request.quantity
    others, numeric = _candidates(sheet, roles, quantity)
    filters = {i for name in request.source.where for i in columns_named(sheet, name)}
    numeric = [index for index in numeric if index not in filters]
    if not numeric:
        # Reading the likeliest column reports the cell that is at fault.
        named = [index for index in others if _NAMES[quantity](names[index])]
        if len(named) == 1 or len(others) == 1:
            return (named or others)[0]
        raise InputError(
            f"{sheet.name} has no column of numbers among {listed(names)}. Check that it is the "
            "right file and that its values were exported."
        )
    fitting = _in_currency(sheet, _fitting(sheet, numeric, quantity), request)
    if len(fitting) == 1:
        # If the first column of prices came out empty, the next is no substitute for it.
        fitting = [
            index
            for index in others
            if index < fitting[0]
            and (_NAMES[quantity](names[index]) or currencies(names[index]))
            and all(map(is_missing, sheet.columns[index].sample()))
            and not _is_something_else(sheet, index, quantity)
        ] + fitting
    if len(fitting) == 1:
        return fitting[0]

    choices = fitting or numeric
    labels = [names[i] if names.count(names[i]) == 1 else f"column {i + 1}" for i in choices]
    means = [_mean(sheet, index, request) for index in choices[:_LISTED]]
    cause = "several columns that may hold" if fitting else "no column that is plainly"
    cause = (
        f"{sheet.name} has {cause} the {quantity.replace('_', ' ')}: {with_means(labels, means)}."
    )
    # Where the rows say what they hold, one header such as MW serves prices and all else.
    varying = [i for i in numeric if _varies(sheet, i) and not _is_label(sheet, i, quantity)]
    if not fitting and len(varying) == 1 and _BARE_POWER.fullmatch(names[varying[0]]):
        cells = [c for i in others if i not in numeric for c in sheet.columns[i].sample()]
        if any(_NAMES[quantity].whole(cell) for cell in cells):
            raise request.propose(cause, column=labels[choices.index(varying[0])])
    raise request.ask(cause, "column")


def which_rows(
    cause: str, sheet: Sheet, labels: list[int], values: np.ndarray, request: SeriesRequest
) -> InputError:
    """The error for rows of several series, which the columns `labels` tell apart."""
    levels = {index: sheet.columns[index].as_text() for index in labels}
    only = {i: _only_fitting(sheet.names[i], c, values, request) for i, c in levels.items()}
    index = next((index for index in labels if only[index] is not None), labels[0])
    column, name, known = levels[index], sheet.names[index], ~np.isnan(values)
    counts = np.bincount(column.codes[known], minlength=len(column.levels))
    sums = np.bincount(column.codes[known], values[known], len(column.levels))
    means = np.divide(sums, counts, out=np.full(len(sums), np.nan), where=counts > 0)
    texts, order = zip(
        *sorted((t, n) for n, t in enumerate(column.levels.to_pylist())), strict=True
    )
    cause += f" {shown(name)} holds {with_means(texts, means[list(order)].tolist())}."
    if others := [sheet.names[other] for other in labels if other != index]:
        cause += f" They also differ in {listed(others)}."
    if only[index] is not None:
        return request.propose(cause, where={**request.source.where, name: only[index]})
    return request.ask(cause, "where", {**request.source.where, name: ...})


def names_something_else(name: str, quantity: Quantity) -> bool:
    """Whether a header or a label speaks of another quantity, or of a part of a price."""
    money = bool(currencies(name)) or words.PRICE(name)
    if quantity in ("price", "gas_price"):
        measured = re.search(r"(?i)[(\[][kmg]w[)\]]|^[kmg]w$", name) is not None
        demand = words.POWER(name) and not re.search(r"(?i)power|load.zone|^last$", name)
        other = measured or demand or words.VOLUME(name) or words.TEMPERATURE(name)
        other = other or words.CO2(name)
        return words.COMPONENT(name) or _is_other_good(name, quantity) or (other and not money)
    if quantity == "temperature":
        return words.NOT_AIR(name)
    return money or (not _NAMES[quantity](name) and words.TEMPERATURE(name))


def _layout(sheet: Sheet) -> tuple[str, ...]:
    return tuple(map(words.squeeze, sheet.names))


def _value_names(sheet: Sheet, request: SeriesRequest) -> list[str] | None:
    """The columns that may hold the quantity; None if the sheet must be read to tell."""
    head = stacked(sheet.take(np.arange(min(len(sheet), 200))))
    try:
        roles = find_roles(head, replace(request, warnings=[]).with_settings(column=None))
    except InputError:
        return None
    numeric = _candidates(head, roles, request.quantity)[1]
    fitting = [i for i in numeric if not _is_something_else(head, i, request.quantity)]
    return [head.names[index] for index in fitting] if numeric else None


def _candidates(sheet: Sheet, roles: Roles, quantity: Quantity) -> tuple[list[int], list[int]]:
    """The columns that can change with the time, and those of them that hold values."""
    depth = max(sheet.depth(i) for role, i in roles.of.items() if role not in ("zone", "repeat"))
    others = [
        i for i in range(len(sheet.columns)) if i not in roles.temporal and sheet.depth(i) >= depth
    ]
    return others, [
        i
        for i in others
        if holds_numbers(sheet.columns[i])
        or (quantity == "flag" and _is_yes_or_no(sheet.columns[i]))
    ]


def _fitting(sheet: Sheet, numeric: list[int], quantity: Quantity) -> list[int]:
    """A column whose meaning is unknown may be another zone, so it stays a candidate."""
    names = sheet.names
    named = [i for i in numeric if _NAMES[quantity](names[i]) or currencies(names[i])]
    counters = [i for i in numeric if i not in named and _is_counter(sheet, i) and len(numeric) > 1]
    rest = [index for index in numeric if index not in counters]
    fitting = [index for index in rest if not _is_something_else(sheet, index, quantity)]
    if any(words.spaced(name) == "congestion" for name in names):
        fitting = [index for index in fitting if words.spaced(names[index]) != "energy"] or fitting
    if quantity not in ("price", "gas_price", "power", "output"):
        fitting = [index for index in fitting if _NAMES[quantity](names[index])] or fitting
    if len(fitting) == 1 and fitting[0] not in named:
        # Under an unknown name, a constant or a serial number is no likelier than the others.
        cells = [sheet.columns[fitting[0]].cell(row) for row in range(min(len(sheet), 200))]
        whole = all(cell.isdecimal() and len(cell) < 10 for cell in cells)
        serial = whole and set(np.diff([int(cell) for cell in cells])) <= {0, 1}
        rivals = [i for i in rest if i != fitting[0] and not _is_label(sheet, i, quantity)]
        if (serial or not _varies(sheet, fitting[0])) and any(_varies(sheet, i) for i in rivals):
            return []
        # Nor is it the price only because the money beside it is for something else.
        if any(_is_other_money(sheet, names[i], quantity) for i in rivals):
            return []
    elif len(fitting) == 1 and quantity == "price" and _holds_all_day(sheet, fitting[0]):
        # A daily mean or a limit has the better name, where the prices stand under a bare MW.
        bare = [i for i in rest if _BARE_POWER.fullmatch(names[i])]
        return fitting + [index for index in bare if not _holds_all_day(sheet, index)]
    return fitting


def _in_currency(sheet: Sheet, fitting: list[int], request: SeriesRequest) -> list[int]:
    """Of one price in several currencies, the configured one."""
    names, wanted = sheet.names, request.currency
    if not wanted or len(fitting) < 2 or len({_without_currency(names[i]) for i in fitting}) > 1:
        return fitting
    if stated := [index for index in fitting if wanted in currencies(names[index])]:
        return stated
    unstated = [index for index in fitting if not currencies(names[index])]
    if len(unstated) == 1:
        other = next(index for index in fitting if index not in unstated)
        rate = PER_EURO.get(wanted, np.nan) / PER_EURO[min(currencies(names[other]))]
        means = abs(_mean(sheet, unstated[0], request)), rate * abs(_mean(sheet, other, request))
        if max(means) > 3 * min(means):
            return fitting  # By the rate between them, it is in a third currency.
        request.warn(
            f"{sheet.name}: no column says that it is in {wanted}, so {shown(names[unstated[0]])} "
            f"was taken to be, and not {listed(names[i] for i in fitting if i != unstated[0])}. "
            "If it is in another currency, set currency."
        )
    return unstated or fitting


def _only_fitting(
    name: str, column: Column, values: np.ndarray, request: SeriesRequest
) -> str | None:
    """The label that names the quantity, if every other names something else."""
    labels: list[str] = column.levels.to_pylist()
    if len(labels) > _LISTED or words.PLACE.whole(name):  # A place may be called anything.
        return None
    parts = any(words.spaced(label) == "congestion" for label in labels)
    wanted = {request.currency or ""}
    fitting = [
        label
        for label in labels
        if not names_something_else(label, request.quantity)
        and not (parts and "energy" in words.spaced(label).split())
        and not (request.currency and wanted.isdisjoint(currencies(label) or wanted))
    ]
    if len(fitting) != 1 or words.AGGREGATE(label := fitting[0]):
        return None
    own = values[(column.codes == labels.index(label)) & ~np.isnan(values)]
    named = _NAMES[request.quantity](label) or wanted & currencies(label)
    flat = request.quantity == "price" and len(np.unique(own)) < 2
    return label if named and not flat else None


def _mean(sheet: Sheet, index: int, request: SeriesRequest) -> float:
    alone = sheet.select([index]).take(number_rows(sheet.columns[index]))
    alone.columns = [split_units(alone.columns[0])[0]]
    try:
        return float(read_numbers(alone, 0, request).mean()) if len(alone) else np.nan
    except InputError:
        return np.nan


def with_means(names: Sequence[str], means: Sequence[float]) -> str:
    """Candidates for a message, each with its mean if it has one."""
    texts = [
        shown(name) + ("" if np.isnan(mean) else f" (mean {mean:.6g})")
        for name, mean in zip(names[:_LISTED], means, strict=False)
    ]
    return ", ".join(texts) + (
        f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    )


def _varies(sheet: Sheet, index: int) -> bool:
    return len(set(sheet.columns[index].sample())) > 1


def _holds_all_day(sheet: Sheet, index: int) -> bool:
    cells = [sheet.columns[index].cell(row) for row in range(min(len(sheet), 200))]
    return len(set(cells)) <= 1 + len(cells) // 20


def _is_counter(sheet: Sheet, index: int) -> bool:
    """Whole numbers that count up from 0 or 1, and may begin again; or unnamed row numbers."""
    cells = [sheet.columns[index].cell(row) for row in range(min(len(sheet), 200))]
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    numbers = np.array([int(cell) for cell in cells])
    if not sheet.headers[index] and index == 0 and len(set(cells)) == len(cells):
        return True
    counts = np.isin(np.diff(numbers), (0, 1)) | (numbers[1:] == numbers[0])
    return bool(numbers[0] <= 1 and counts.all() and np.ptp(numbers) >= 2)


def _without_currency(name: str) -> str:
    return " ".join(
        word for word in words.spaced(name).split() if not currencies(word.upper() + "/")
    )


def _is_yes_or_no(column: Column) -> bool:
    cells = {cell.lower() for cell in column.sample() if not is_missing(cell)}
    return bool(cells) and cells <= words.TRUE | words.FALSE


def _is_label(sheet: Sheet, index: int, quantity: Quantity) -> bool:
    name, cells = sheet.names[index], sheet.columns[index].sample()
    own = _NAMES[quantity](name)
    if name in ("total", "limit", "count") and len(set(cells)) == 1 and len(sheet.columns) > 2:
        return cells[0].isdecimal()
    naming = words.IDENTIFIER(name) or words.PLACE.whole(re.sub(r"(?i)^price", "", name))
    if not naming or currencies(name) or (quantity == "flag" and own):
        return False
    # An "index" or an "ID" with decimals may well be a price.
    whole = not any(re.search(r"[.,]\d*[1-9]", cell) for cell in cells)
    last = words.spaced(name).split()[-1]
    labels = not own or words.IDENTIFIER.whole(last) or not words.IDENTIFIER(name)
    return (whole and labels and "price index" not in name.lower()) or name.endswith("itude")


def _is_other_good(name: str, quantity: Quantity) -> bool:
    return words.CARBON_PRICE(name) or (quantity == "price" and words.FUEL_PRICE(name))


def _is_other_money(sheet: Sheet, name: str, quantity: Quantity) -> bool:
    """The price of another good, or a bill beside the energy that it is for."""
    if quantity not in ("price", "gas_price"):
        return False
    if _is_other_good(name, quantity):
        return True
    if not words.AMOUNT(name) or words.PRICE(name) or re.search(r"(?i)/|per\b|wh", name):
        return False
    return any(re.search(r"(?i)[kmg]wh", other) and not currencies(other) for other in sheet.names)


def _is_something_else(sheet: Sheet, index: int, quantity: Quantity) -> bool:
    name = sheet.names[index]
    money = _is_other_money(sheet, name, quantity)
    return money or _is_label(sheet, index, quantity) or names_something_else(name, quantity)

"""Choose the column of values, where only one can be meant."""

import re

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.numbers import holds_numbers, is_missing
from h2hub.readers.request import SeriesRequest, listed
from h2hub.readers.rows import one_column
from h2hub.readers.sheet import Column, Sheet
from h2hub.readers.units import Quantity, currencies

_NAMES: dict[Quantity, words.Words] = {
    "price": words.PRICE,
    "gas_price": words.PRICE,
    "power": words.POWER,
    "gas_demand": words.GAS,
    "hydrogen": words.HYDROGEN,
    "co2": words.CO2,
    "temperature": words.TEMPERATURE,
    "flag": words.FLAG,
}


def choose_column(
    sheet: Sheet, timely: set[int], quantity: Quantity, currency: str | None, request: SeriesRequest
) -> int:
    if sheet.stacked:
        return len(sheet.columns) - 1
    if request.source.column is not None:
        return one_column(sheet, request.source.column, "column", request)
    names = sheet.names
    others = [index for index in range(len(names)) if index not in timely]
    numeric = [
        i
        for i in others
        if holds_numbers(sheet.columns[i])
        or (quantity == "flag" and _is_yes_or_no(sheet.columns[i]))
    ]
    if not numeric:
        # Reading the likeliest column reports the cell that is at fault.
        named = [index for index in others if _NAMES[quantity](names[index])]
        if len(named) == 1 or len(others) == 1:
            return (named or others)[0]
        raise InputError(
            f"{sheet.name} has no column of numbers among {listed(names)}. Check that it is the "
            "right file and that its values were exported."
        )
    # A column whose meaning is unknown may be another zone, so it stays a candidate.
    fitting = [index for index in numeric if not _is_something_else(sheet, index, quantity)]
    fitting = [index for index in fitting if not _is_bookkeeping(sheet, index)] or fitting
    if any(words.spaced(name) == "congestion" for name in names):
        fitting = [index for index in fitting if words.spaced(names[index]) != "energy"] or fitting
    if quantity not in ("price", "gas_price", "power"):
        fitting = [index for index in fitting if _NAMES[quantity](names[index])] or fitting
    if currency and len(fitting) > 1:
        kept = [i for i in fitting if currency in (currencies(names[i]) or {currency})]
        fitting = (
            kept if len({_without_currency(names[i]) for i in fitting}) == 1 and kept else fitting
        )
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
    choices = [names[index] for index in fitting or numeric]
    cause = "several columns that may hold" if fitting else "no column that is plainly"
    likely = next((name for name in choices if _NAMES[quantity](name)), choices[0])
    raise request.doubt(
        f"{sheet.name} has {cause} the {quantity.replace('_', ' ')}: {listed(choices)}.",
        column=likely if names.count(likely) == 1 else f"column {names.index(likely) + 1}",
    )


def _is_bookkeeping(sheet: Sheet, index: int) -> bool:
    """Row numbers without a name, or the count of rows that a JSON reply opens with."""
    cells = [sheet.columns[index].cell(row) for row in range(min(len(sheet), 20))]
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    if not sheet.headers[index]:
        return index == 0 and len(set(cells)) == len(cells)
    return sheet.names[index] in ("total", "limit", "count") and len(set(cells)) == 1


def _without_currency(name: str) -> str:
    return " ".join(word for word in words.spaced(name).split() if not currencies(word + "/"))


def _is_yes_or_no(column: Column) -> bool:
    cells = {cell.lower() for cell in column.sample() if not is_missing(cell)}
    return bool(cells) and cells <= words.TRUE | words.FALSE


def _is_something_else(sheet: Sheet, index: int, quantity: Quantity) -> bool:
    name = sheet.names[index]
    own = _NAMES[quantity](name)
    money = bool(currencies(name)) or words.PRICE(name)
    if words.IDENTIFIER(name) and not currencies(name) and not (quantity == "flag" and own):
        # An "index" or an "ID" with decimals may well be a price.
        whole = not any(re.search(r"[.,]\d*[1-9]", cell) for cell in sheet.columns[index].sample())
        labels = not own or words.IDENTIFIER.whole(words.spaced(name).split()[-1])
        if (whole and labels and "price index" not in name.lower()) or name.endswith("itude"):
            return True
    if quantity in ("price", "gas_price"):
        measured = re.search(r"(?i)[(\[][kmg]w[)\]]|^[kmg]w$", name) is not None
        demand = words.POWER(name) and not re.search(r"(?i)power|load.zone", name)
        other = measured or demand or words.VOLUME(name) or words.TEMPERATURE(name)
        return words.COMPONENT(name) or (other and not money)
    if quantity == "temperature":
        return words.NOT_AIR(name)
    return money or (not own and words.TEMPERATURE(name))

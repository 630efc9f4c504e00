"""Choose the column of values, read it in the project's unit, and check its currency."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.numbers import holds_numbers, is_missing, read_numbers
from h2hub.readers.request import SeriesRequest, listed, shown
from h2hub.readers.sheet import Column, Sheet, one_column
from h2hub.readers.units import (
    EXAMPLES,
    UNITS,
    Quantity,
    Unit,
    UnknownUnitError,
    currencies,
    read_unit,
)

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
_RANGES: dict[Quantity, tuple[float, float]] = {
    "gas_demand": (0, 1e12),
    "hydrogen": (0, 1e12),
    "temperature": (-90, 60),
    "flag": (0, 1),
}
_PLACEHOLDERS = (-9999, -99999, -999999, 99999, 999999)


def choose_column(sheet: Sheet, temporal: set[int], request: SeriesRequest) -> int:
    """The column of values: the configured one, or the only one that can be meant."""
    if sheet.stacked:
        return len(sheet.columns) - 1
    if request.source.column is not None:
        return one_column(sheet, request.source.column, "column", request)
    names, quantity, currency = sheet.names, request.quantity, request.currency
    others = [index for index in range(len(names)) if index not in temporal]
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
        if kept and len({_without_currency(names[i]) for i in fitting}) == 1:
            fitting = kept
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
    raise request.error(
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


@dataclass
class Values:
    """A column's numbers, with their unit and currency."""

    numbers: np.ndarray
    """In the project's unit, but still per interval where `unit.amount` says so."""
    unit: Unit
    stated: str | None
    """The text that gave the unit."""
    currency: str | None


def read_values(sheet: Sheet, index: int, request: SeriesRequest) -> Values:
    """A column's numbers in the project's unit, checked for range and currency."""
    quantity = request.quantity
    if quantity == "flag":
        column = sheet.columns[index]
        answers = dict.fromkeys(words.TRUE, "1") | dict.fromkeys(words.FALSE, "0")
        texts = Column.of_text([answers.get(t.lower(), t) for t in column.levels.to_pylist()])
        sheet.columns[index] = Column(texts.codes[column.codes], texts.levels, column.exact)
    numbers = read_numbers(sheet, index, request)
    statements = _statements(sheet, index, ~np.isnan(numbers), request)
    unit, stated = _unit(statements, sheet, request)
    if stated is None and quantity != "flag":
        _check_assumed(numbers, sheet, index, request)
    found = None
    if quantity in ("price", "gas_price"):
        found = _currency(statements, sheet, request)
    converted = numbers * unit.factor + unit.shift
    if quantity == "price" and unit.factor == 1000 and request.source.unit is None:
        _check_per_kwh(converted, sheet, stated or "", found, request)
    low, high = _RANGES.get(quantity, (-1e12, 1e12))
    if (wrong := (converted < low) | (converted > high)).any():
        raise InputError(
            f"{sheet.cite(int(np.argmax(wrong)), index)} is outside {low:g} to {high:g} "
            f"({UNITS[quantity]}). Correct or empty the cell, or set {request.key}.unit."
        )
    if (odd := np.isin(numbers, _PLACEHOLDERS)).any():
        row = int(np.argmax(odd))
        request.warn(
            f"{sheet.locate(row)}: {numbers[row]:g} was read as a value. If it stands for a "
            "missing one, empty such cells."
        )
    return Values(converted, unit, stated, found)


def _statements(
    sheet: Sheet, index: int, valued: np.ndarray, request: SeriesRequest
) -> list[list[str]]:
    """Texts that may state the unit or the currency, from the nearest to the farthest."""
    names, cells = sheet.names, []
    for other, name in enumerate(names):
        if other != index and words.UNIT(name) and not holds_numbers(sheet.columns[other]):
            levels = [t for t in sheet.columns[other].take(valued).levels.to_pylist() if t]
            if len({words.fold(level) for level in levels}) > 1:
                raise request.error(
                    f"{sheet.name} has several values in {shown(name)}: {listed(levels)}.",
                    where={**request.source.where, name: levels[0]},
                )
            cells += levels
    signs = {re.sub(r"[-+\d.,() ]", "", cell) for cell in sheet.columns[index].sample()}
    own = [" ".join([names[index], *cells, *sorted(sign for sign in signs if currencies(sign))])]
    corner = [names[0]] if sheet.stacked else []
    # Farther from the values, a unit of price must look like one, and any other must not.
    priced = request.quantity in ("price", "gas_price")

    def fitting(texts: Iterable[str]) -> list[str]:
        return [
            text
            for text in texts
            if len(text) > 1
            and (bool(currencies(text)) == priced or (priced and re.search(r"(?i)/|per", text)))
        ]

    return [own, fitting(request.source.where.values()), fitting([*sheet.preamble, *corner])]


def _unit(
    statements: list[list[str]], sheet: Sheet, request: SeriesRequest
) -> tuple[Unit, str | None]:
    quantity, given = request.quantity, request.source.unit
    examples = EXAMPLES[quantity]
    found: dict[Unit, str] = {}
    for texts in statements:
        for text in texts:
            try:
                unit = read_unit(text, quantity)
            except UnknownUnitError:
                if given is None and texts is statements[0]:
                    raise request.error(
                        f"{sheet.name}: the unit in {shown(text)} cannot be converted to "
                        f"{UNITS[quantity]}. State what one unit is, as in {listed(examples)}.",
                        unit=examples[-1],
                    ) from None
                continue
            if unit is not None:
                found.setdefault(unit, text)
        if found:
            break
    if given is not None:
        try:
            unit = read_unit(given, quantity, configured=True)
        except UnknownUnitError:
            unit = None
        if unit is None:
            remedy = f"Write one like {listed(examples)}." if examples else "Remove it."
            raise InputError(f"{request.key}.unit: {shown(given)} does not fit here. {remedy}")
        if found and unit not in found:
            request.warn(f"{request.key}.unit overrides {listed(found.values())} in {sheet.name}.")
        return unit, given
    if len(found) > 1:
        raise request.error(
            f"{sheet.name} mentions several units: {listed(found.values())}.", unit=examples[0]
        )
    default = Unit(amount=quantity in ("hydrogen", "gas_demand"))
    return next(iter(found.items()), (default, None))


def _check_per_kwh(
    prices: np.ndarray, sheet: Sheet, stated: str, currency: str | None, request: SeriesRequest
) -> None:
    """Cents that a header does not mention would make every price 100 times too high."""
    if (prices > 2000).sum() <= (prices <= 2000).sum():
        return
    cause = f"{sheet.name}: the values of {shown(stated)} are high for a price per kWh"
    if currency is None:
        raise request.error(f'{cause}, and may be cents: "ct/kWh" or "per kWh".', unit="ct/kWh")
    if currency in ("EUR", "GBP", "CHF", "USD", "CAD", "AUD", "dollars"):
        request.warn(f"{cause}. If they are cents, set {request.key}.unit to ct/kWh.")


def _check_assumed(numbers: np.ndarray, sheet: Sheet, index: int, request: SeriesRequest) -> None:
    name, sizes = sheet.names[index], np.abs(numbers[~np.isnan(numbers)])
    quantity, usual = request.quantity, np.quantile(sizes, 0.95) if len(sizes) else np.nan
    # One IESO report gives MWh in each five minutes without saying so.
    if words.squeeze(name) == "ontariodemand" and sheet.matching("interval") and usual < 3000:
        raise request.error(
            f"{sheet.name}: {shown(name)} is too small for MW, and may be MWh in each interval.",
            unit="MWh",
        )
    if request.publisher:
        return
    if quantity == "price" and 0 < usual < 1:
        raise request.error(
            f"{sheet.name} states no unit for {shown(name)}, and its values look too small for "
            f"a price per MWh: {listed(EXAMPLES[quantity])} or the like.",
            unit="per kWh",
        )
    request.warn(
        f"{sheet.name} states no unit for {shown(name)}; it was read as "
        f"{UNITS[quantity].replace('per hour', 'in each interval')}. If that is wrong, set "
        f"{request.key}.unit."
    )


def _currency(statements: list[list[str]], sheet: Sheet, request: SeriesRequest) -> str | None:
    found: set[str] = set()
    for texts in [[request.source.unit or ""], *statements]:
        if found := set().union(*map(currencies, texts)):
            break
    if (
        (publisher := request.publisher)
        and publisher.currency
        and (not found or publisher.currency in found)
    ):
        found = {publisher.currency}
    wanted, named = request.currency, "dollars" if len(found) > 5 else " or ".join(sorted(found))
    if wanted and found and wanted.upper() not in found:
        example = next((code for code in ("USD", "NOK") if code in found), min(found))
        raise InputError(
            f"{sheet.name} gives prices in {named}, but the configured currency is {wanted}, and "
            "prices are not converted. Use a column or file in that currency, or state every "
            f"cost in the file's currency and add to the configuration:\n\ncurrency: {example}"
        )
    return wanted or named if len(found) > 1 else named or None

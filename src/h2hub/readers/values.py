"""Read the column of values in the project's unit, and check its currency."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.numbers import holds_numbers, read_numbers
from h2hub.readers.publishers import Publisher
from h2hub.readers.request import SeriesRequest, listed, shown
from h2hub.readers.sheet import Column, Sheet
from h2hub.readers.units import (
    EXAMPLES,
    UNITS,
    Quantity,
    Unit,
    UnknownUnitError,
    currencies,
    read_unit,
)

_RANGES: dict[Quantity, tuple[float, float]] = {
    "gas_demand": (0, 1e12),
    "hydrogen": (0, 1e12),
    "temperature": (-90, 60),
    "flag": (0, 1),
}
_PLACEHOLDERS = (-9999, -99999, -999999, 99999, 999999)


@dataclass
class Values:
    numbers: np.ndarray
    """In the project's unit, but still per interval where `unit.amount` says so."""
    unit: Unit
    stated: str | None
    """The text that gave the unit."""
    currency: str | None


def read_values(
    sheet: Sheet,
    index: int,
    quantity: Quantity,
    currency: str | None,
    publisher: Publisher | None,
    request: SeriesRequest,
) -> Values:
    if quantity == "flag":
        column = sheet.columns[index]
        answers = dict.fromkeys(words.TRUE, "1") | dict.fromkeys(words.FALSE, "0")
        texts = Column.of_text([answers.get(t.lower(), t) for t in column.levels.to_pylist()])
        sheet.columns[index] = Column(texts.codes[column.codes], texts.levels, column.exact)
    numbers = read_numbers(sheet, index, request)
    statements = _statements(sheet, index, ~np.isnan(numbers), quantity, request)
    unit, stated = _unit(statements, sheet, quantity, request)
    if stated is None and quantity != "flag":
        _check_assumed(numbers, sheet, index, quantity, publisher, request)
    found = None
    if quantity in ("price", "gas_price"):
        found = _currency(statements, sheet, currency, publisher, request)
    converted = numbers * unit.factor + unit.shift
    if quantity == "price" and unit.factor == 1000 and request.source.unit is None:
        _check_per_kwh(converted, sheet, stated or "", found, request)
    low, high = _RANGES.get(quantity, (-1e12, 1e12))
    if (wrong := (converted < low) | (converted > high)).any():
        row = int(np.argmax(wrong))
        raise InputError(
            f"{sheet.locate(row)}: {shown(sheet.columns[index].cell(row))} in "
            f"{shown(sheet.names[index])} is outside {low:g} to {high:g} ({UNITS[quantity]}). "
            f"Correct or empty the cell, or set {request.key}.unit."
        )
    if (odd := np.isin(numbers, _PLACEHOLDERS)).any():
        row = int(np.argmax(odd))
        request.warn(
            f"{sheet.locate(row)}: {numbers[row]:g} was read as a value. If it stands for a "
            "missing one, empty such cells."
        )
    return Values(converted, unit, stated, found)


def _statements(
    sheet: Sheet, index: int, valued: np.ndarray, quantity: Quantity, request: SeriesRequest
) -> list[list[str]]:
    """Texts that may state the unit or the currency, from the nearest to the farthest."""
    names, cells = sheet.names, []
    for other, name in enumerate(names):
        if other != index and words.UNIT(name) and not holds_numbers(sheet.columns[other]):
            levels = [t for t in sheet.columns[other].take(valued).levels.to_pylist() if t]
            if len({words.fold(level) for level in levels}) > 1:
                raise request.doubt(
                    f"{sheet.name} has several values in {shown(name)}: {listed(levels)}.",
                    where={**request.source.where, name: levels[0]},
                )
            cells += levels
    signs = {re.sub(r"[-+\d.,() ]", "", cell) for cell in sheet.columns[index].sample()}
    own = [" ".join([names[index], *cells, *sorted(sign for sign in signs if currencies(sign))])]
    corner = [names[0]] if sheet.stacked else []
    # Farther from the values, a unit of price must look like one, and any other must not.
    priced = quantity in ("price", "gas_price")

    def fitting(texts: Iterable[str]) -> list[str]:
        return [
            text
            for text in texts
            if len(text) > 1
            and (bool(currencies(text)) == priced or (priced and re.search(r"(?i)/|per", text)))
        ]

    return [own, fitting(request.source.where.values()), fitting([*sheet.preamble, *corner])]


def _unit(
    statements: list[list[str]], sheet: Sheet, quantity: Quantity, request: SeriesRequest
) -> tuple[Unit, str | None]:
    examples, given = EXAMPLES[quantity], request.source.unit
    found: dict[Unit, str] = {}
    for texts in statements:
        for text in texts:
            try:
                unit = read_unit(text, quantity)
            except UnknownUnitError:
                if given is None and texts is statements[0]:
                    raise request.doubt(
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
        raise request.doubt(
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
        raise request.doubt(f'{cause}, and may be cents: "ct/kWh" or "per kWh".', unit="ct/kWh")
    if currency in ("EUR", "GBP", "CHF", "USD", "CAD", "AUD", "dollars"):
        request.warn(f"{cause}. If they are cents, set {request.key}.unit to ct/kWh.")


def _check_assumed(
    numbers: np.ndarray,
    sheet: Sheet,
    index: int,
    quantity: Quantity,
    publisher: Publisher | None,
    request: SeriesRequest,
) -> None:
    name, sizes = sheet.names[index], np.abs(numbers[~np.isnan(numbers)])
    usual = np.quantile(sizes, 0.95) if len(sizes) else np.nan
    # One IESO report gives MWh in each five minutes without saying so.
    if words.squeeze(name) == "ontariodemand" and sheet.matching("interval") and usual < 3000:
        raise request.doubt(
            f"{sheet.name}: {shown(name)} is too small for MW, and may be MWh in each interval.",
            unit="MWh",
        )
    if publisher:
        return
    if quantity == "price" and 0 < usual < 1:
        raise request.doubt(
            f"{sheet.name} states no unit for {shown(name)}, and its values look too small for "
            f"a price per MWh: {listed(EXAMPLES[quantity])} or the like.",
            unit="per kWh",
        )
    request.warn(
        f"{sheet.name} states no unit for {shown(name)}; it was read as "
        f"{UNITS[quantity].replace('per hour', 'in each interval')}. If that is wrong, set "
        f"{request.key}.unit."
    )


def _currency(
    statements: list[list[str]],
    sheet: Sheet,
    wanted: str | None,
    publisher: Publisher | None,
    request: SeriesRequest,
) -> str | None:
    found: set[str] = set()
    for texts in [[request.source.unit or ""], *statements]:
        if found := set().union(*map(currencies, texts)):
            break
    if publisher and publisher.currency and (not found or publisher.currency in found):
        found = {publisher.currency}
    if wanted and found and wanted.upper() not in found:
        example = next((code for code in ("USD", "NOK") if code in found), min(found))
        named = "dollars" if len(found) > 5 else " or ".join(sorted(found))
        raise InputError(
            f"{sheet.name} gives prices in {named}, but the configured currency is {wanted}, and "
            "prices are not converted. Use a column or file in that currency, or state every "
            f"cost in the file's currency and add to the configuration:\n\ncurrency: {example}"
        )
    if len(found) > 1:
        return wanted or ("dollars" if len(found) > 5 else " or ".join(sorted(found)))
    return next(iter(found), None)

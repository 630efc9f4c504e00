"""Read the column of values in the project's unit, and check its currency."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.choice import names_something_else, which_rows
from h2hub.readers.numbers import (
    holds_numbers,
    read_numbers,
    refuse_mixed_currencies,
    split_units,
)
from h2hub.readers.request import SeriesRequest, listed, shown
from h2hub.readers.sheet import Column, Sheet, matches
from h2hub.readers.units import (
    EXAMPLES,
    PER_EURO,
    UNITS,
    Quantity,
    Unit,
    UnknownUnitError,
    currencies,
    read_unit,
    unit_words,
    unknown_money,
)

_RANGES: dict[Quantity, tuple[float, float]] = {
    "gas_demand": (0, 1e12),
    "hydrogen": (0, 1e12),
    "temperature": (-90, 60),
    "flag": (0, 1),
}
# In euros per MWh: no market is dearer for most of its hours.
_DEAR = 2000
_PLACEHOLDERS = (-9999, -99999, -999999, 99999, 999999)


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
    column, in_cells = split_units(sheet.columns[index])
    _refuse_mixed_units(sheet, index, in_cells, request)
    columns = [*sheet.columns[:index], column, *sheet.columns[index + 1 :]]
    numbers = read_numbers(replace(sheet, columns=columns), index, request)
    own, *farther = _statements(sheet, index, numbers, list(in_cells), request)
    if request.currency == "IDR":  # Rp is then the rupiah, and no hundredth of a franc.
        own = [re.sub(r"(?i)\brp\b\.?", "IDR", text) for text in own]
    unit, stated = _unit([[" ".join(own)], *farther], sheet, request)
    found = None
    if quantity in ("price", "gas_price"):
        found = _currency([[text] for text in own] + farther, sheet, request)
        if (percent := matches(column.levels, "%")[column.codes]).any():
            cell = sheet.cite(int(np.argmax(percent)), index)
            raise InputError(f"{cell} is a percentage, not a price. Format it as a number.")
        if stated and (word := unknown_money(stated)) and word.upper() != request.currency:
            _doubt_money(word, stated, unit, sheet, request)
    size = PER_EURO.get(found or request.currency or "", 1)
    if stated is None and quantity not in ("flag", "output"):
        _check_assumed(numbers, sheet, index, size, request)
    converted = numbers * unit.factor + unit.shift
    per_kwh = quantity == "price" and unit.factor == 1000 and request.source.unit is None
    if per_kwh and (converted > _DEAR * size).sum() > (converted <= _DEAR * size).sum():
        # Cents that a header does not mention would make every price 100 times too high.
        cause = f"{sheet.name}: the values of {shown(stated or '')} are high for a price per kWh"
        if found is None:
            raise request.ask(f'{cause}, and may be cents: "ct/kWh" or "per kWh".', "unit")
        request.warn(f"{cause}. If they are hundredths, set {request.key}.unit to ct/kWh.")
    elif quantity == "price" and request.source.unit is None and not request.publisher:
        _doubt_size(converted, size, sheet, request)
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


def _doubt_size(prices: np.ndarray, size: float, sheet: Sheet, request: SeriesRequest) -> None:
    """A header may be wrong, or a factor may stand elsewhere in the file."""
    remedy = f"If that is wrong, set {request.key}.unit."
    for name, column in zip(sheet.names, sheet.columns, strict=True):
        if words.SCALE.whole(name) and set(column.sample()) != {"1"}:
            request.warn(f"{sheet.name}: {shown(name)} was not applied to the prices. {remedy}")
    sizes = np.abs(prices[~np.isnan(prices)])
    if not (sizes.any() and request.currency):
        return
    if (small := np.quantile(sizes, 0.95) < size) or np.quantile(sizes, 0.05) > _DEAR * size:
        request.warn(
            f"{sheet.name}: the prices were read with a mean of {np.nanmean(prices):.4g} per MWh, "
            f"which is very {'low' if small else 'high'}. {remedy}"
        )


def _doubt_money(word: str, stated: str, unit: Unit, sheet: Sheet, request: SeriesRequest) -> None:
    """A price per kWh is often in hundredths of a currency, under a name that we do not know."""
    cause = f"{sheet.name}: {shown(word)} in {shown(stated)} is no currency that is known here"
    if unit.factor > 100:
        raise request.ask(f'{cause}. Hundredths are "ct/kWh", and wholes "per kWh".', "unit")
    request.warn(f"{cause}, and was taken for {request.currency or 'the configured one'}.")


def _refuse_mixed_units(
    sheet: Sheet, index: int, units: dict[str, int], request: SeriesRequest
) -> None:
    """Cells that carry a unit must agree, and bare numbers among them need the header's word."""
    refuse_mixed_currencies(sheet, index, units)
    meanings: dict[Unit | str, int] = {}
    for text, row in units.items():
        try:
            unit = read_unit(f"({text})", request.quantity)
        except UnknownUnitError:
            unit = None
        # A currency alone leaves the unit to the header.
        if unit or unit_words(text) or request.quantity not in ("price", "gas_price"):
            if not (unit or request.source.unit or "cents" in unit_words(text)):
                raise InputError(
                    f"{sheet.cite(row, index)} cannot be converted to {UNITS[request.quantity]}. "
                    f"Check {request.key}.column, or set {request.key}.unit."
                )
            meanings.setdefault(unit or text, row)
    column, rows = sheet.columns[index], list(meanings.values())
    if len(rows) == 1 and not request.source.unit:
        bare = matches(column.levels, r"^[^\pL°¢]*\d[^\pL°¢]*$")[column.codes]
        bare |= False if column.exact is None else ~np.isnan(column.exact)
        with suppress(UnknownUnitError):
            if bare.any() and read_unit(sheet.names[index], request.quantity) not in meanings:
                rows.append(int(np.argmax(bare)))
    if len(rows) > 1:
        raise InputError(
            f"{sheet.cite(rows[1], index)} lacks the unit of {shown(column.cell(rows[0]))}. "
            "Give all cells one unit."
        )


def _statements(
    sheet: Sheet, index: int, numbers: np.ndarray, in_cells: list[str], request: SeriesRequest
) -> list[list[str]]:
    """Texts that may state the unit or the currency, from the nearest to the farthest."""
    names, valued = sheet.names, ~np.isnan(numbers)
    priced = request.quantity in ("price", "gas_price")
    cells, labels = [], list(request.source.where.values())
    for other, (name, column) in enumerate(zip(names, sheet.columns, strict=True)):
        if other == index or not (words.UNIT(name) or (priced and len(column.levels) == 1)):
            continue
        about = sheet.headers[other][1:] and sheet.headers[other][-1]
        if holds_numbers(column) or (about in names and about != names[index]):
            continue
        levels = [text for text in column.take(valued).levels.to_pylist() if text]
        if not words.UNIT(name):
            labels += [text for text in levels if re.search(r"(?i)/ ?[kmg]wh|/ ?mmbtu", text)]
        elif len({words.fold(level) for level in levels}) > 1:
            cause = f"{sheet.name} has rows in several units."
            raise which_rows(cause, sheet, [other], numbers, request)
        elif (
            not names_something_else(name, request.quantity)
            or any(map(currencies, levels)) == priced
        ):
            cells += levels
    # A currency in a unit says more about these values than one that stands alone.
    cells.sort(key=lambda text: "/" not in text)
    own = [names[index], *(f"({text})" for text in in_cells), *cells]
    corner = [names[0]] if sheet.stacked else []
    # Farther from the values, a unit of price must look like one, and any other must not.

    def fitting(texts: Iterable[str]) -> list[str]:
        return [
            text
            for text in texts
            if len(text) > 1
            and (bool(currencies(text)) == priced or (priced and re.search(r"(?i)/|per", text)))
        ]

    return [own, fitting(labels), fitting([*sheet.preamble, *corner])]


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
                    raise request.ask(
                        f"{sheet.name}: the unit in {shown(text)} cannot be converted to "
                        f"{UNITS[quantity]}. A unit is written like {listed(examples)}.",
                        "unit",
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
        raise request.ask(f"{sheet.name} mentions several units: {listed(found.values())}.", "unit")
    default = Unit(amount=quantity in ("hydrogen", "gas_demand"))
    return next(iter(found.items()), (default, None))


def _check_assumed(
    numbers: np.ndarray, sheet: Sheet, index: int, size: float, request: SeriesRequest
) -> None:
    name, sizes = sheet.names[index], np.abs(numbers[~np.isnan(numbers)])
    quantity, usual = request.quantity, np.quantile(sizes, 0.95) if len(sizes) else np.nan
    # One IESO report gives MWh in each five minutes without saying so.
    if words.squeeze(name) == "ontariodemand" and sheet.matching("interval") and usual < 3000:
        raise request.ask(
            f"{sheet.name}: {shown(name)} is too small for MW, and may be MWh in each interval.",
            "unit",
        )
    if request.publisher:
        return
    if quantity == "price" and 0 < usual < size:
        raise request.ask(
            f"{sheet.name} states no unit for {shown(name)}, and its values (mean "
            f"{np.nanmean(numbers):.4g}) look too small for a price per MWh. They may be "
            '"per kWh", "ct/kWh" or "per MWh".',
            "unit",
        )
    request.warn(
        f"{sheet.name} states no unit for {shown(name)}; it was read as "
        f"{UNITS[quantity].replace('per hour', 'in each interval')}. If that is wrong, set "
        f"{request.key}.unit."
    )


def _currency(statements: list[list[str]], sheet: Sheet, request: SeriesRequest) -> str | None:
    found: set[str] = set()
    for texts in [[request.source.unit or ""], *statements]:
        # The nearest statement counts; a farther one may say which dollar or crown it means.
        stated = set().union(*map(currencies, texts))
        found = found & stated or found or stated
    publisher, wanted = request.publisher, request.currency
    if publisher and publisher.currency and (not found or publisher.currency in found):
        found = {publisher.currency}
    named = "dollars" if len(found) > 5 else " or ".join(sorted(found))
    if wanted and found and wanted.upper() not in found:
        remedy = f"add to the configuration:\n\ncurrency: {named}"
        remedy = remedy if len(found) == 1 else "set currency to its code."
        raise InputError(
            f"{sheet.name} gives prices in {named}, but the configured currency is {wanted}, and "
            "prices are not converted. Use a column or file in that currency, or state every cost "
            f"in the file's currency and {remedy}"
        )
    return (wanted or named) if len(found) > 1 else (named or None)

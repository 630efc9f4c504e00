"""Read numbers with either decimal mark, and never guess at 1,234."""

import re
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.readers.request import Request, shown
from h2hub.readers.sheet import Column, Sheet, matches
from h2hub.readers.units import currencies, is_unit

_MISSING = (
    r"(?i)^(?:[-\x{2010}-\x{2015}\x{2212}.?*…]*|#?n[/.]? ?[adev]\.?|#nv|nan|null|none|nil|m|"
    r"missing|k\. ?a\.|no data|not available|<na>|\\n)$"
)
_SIGN = r"(?:(?:US|CA|AU|NZ|[ACR])?\$|[€£¥]|EUR|USD|CAD|GBP|AUD)"
_SPACE = "[ \u00a0\u202f\u2009]"
_TIDY = (
    ("[\u2212\u2013]", "-"),
    (rf"^([-+(]?){_SIGN}{_SPACE}?|{_SPACE}?{_SIGN}$", r"\1"),
    (r"^\(([\d., ]+)\)$|^([\d.,]+)-$", r"-\1\2"),
    (rf"^\+|^(-){_SPACE}", r"\1"),
)
_GROUP = "[ \u00a0\u202f\u2009'\u2019]"


def _pattern(decimal: str, thousands: str) -> str:
    grouped = (
        rf"[1-9]\d{{0,2}}(?:(?:[{thousands}]\d\d)*(?:[{thousands}]\d{{3}})+|(?:{_GROUP}\d{{3}})+)"
    )
    digits = rf"(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)"
    return rf"^-?{digits}(?:[eE][-+]?\d+|{_SPACE}?%)?$"


_VALID = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_ONES = str.maketrans("23456789", "1" * 8)
_ANY = re.compile("|".join(_VALID.values()), re.ASCII)
# A sign, a currency, the number, a unit, and what closes a negative number.
_MEASURED = re.compile(
    r"([-+(\u2212\u2013]?)([^-+\d.,(\u2212\u2013]*?) ?"
    r"([-(\u2212\u2013]?[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?[-)]?)(.*?)([-)])?"
)
_IS_MISSING = re.compile(re.sub(r"\\x\{(\w+)\}", r"\\u\1", _MISSING))


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return len(cell) < 400 and _is_number(cell.translate(_ONES))


@lru_cache(maxsize=20_000)
def _is_number(cell: str) -> bool:
    if _ANY.match(cell):
        return True
    for pattern, replacement in _TIDY:
        cell = re.sub(pattern, replacement, cell)
    return _ANY.match(cell) is not None


def is_missing(cell: str) -> bool:
    """Whether a cell is empty or marks a missing value."""
    return _IS_MISSING.match(cell) is not None


def holds_numbers(column: Column) -> bool:
    """Whether most of a column's filled cells are numbers."""
    cells = [cell for cell in column.sample() if not is_missing(cell)]
    if not cells:
        # A sample can miss the few numbers among many missing marks.
        cells = [cell for cell in column.levels[:60].to_pylist() if not is_missing(cell)]
    return bool(cells) and 2 * sum(is_number(c) or bool(_split(c)[1]) for c in cells) >= len(cells)


def number_rows(column: Column) -> np.ndarray:
    """Which cells are numbers, whatever their decimal mark."""
    column = split_units(column)[0]
    texts = _tidy(column.levels)
    found: np.ndarray = (matches(texts, _VALID["."]) | matches(texts, _VALID[","]))[column.codes]
    return found if column.exact is None else found | ~np.isnan(column.exact)


def split_units(column: Column) -> tuple[Column, dict[str, int]]:
    """The column without units or currencies in its cells, and the first row of each of them."""
    worded = np.flatnonzero(matches(column.levels, r"[^-+\d.,eE ]"))
    parts = [_split(text) for text in column.levels.take(worded).to_pylist()]
    if not any(unit for _, unit in parts):
        return column, {}
    numbers, units = (
        np.array(column.levels.to_pylist(), object),
        np.full(len(column.levels), "", object),
    )
    numbers[worded], units[worded] = zip(*parts, strict=True)
    kinds = pa.array(units, pa.string()).dictionary_encode()
    used, rows = np.unique(kinds.indices.to_numpy()[column.codes], return_index=True)
    firsts = sorted(zip(rows.tolist(), kinds.dictionary.take(used).to_pylist(), strict=True))
    plain = Column(column.codes, pa.array(numbers, pa.large_string()), column.exact)
    return plain, {unit: row for row, unit in firsts if unit}


def refuse_mixed_currencies(sheet: Sheet, index: int, units: dict[str, int]) -> None:
    """Refuse a column whose cells, with these units, name different currencies."""
    named = [(currencies(unit), row) for unit, row in units.items() if currencies(unit)]
    for found, row in named[1:]:
        if not found & named[0][0]:
            raise InputError(
                f"{sheet.cite(row, index)} is in another currency than "
                f"{shown(sheet.columns[index].cell(named[0][1]))} above it. Keep to one."
            )


def _split(cell: str) -> tuple[str, str]:
    """A cell's number and its unit; the cell and no unit if it is not of that form."""
    if len(cell) < 60 and (match := _MEASURED.fullmatch(cell)):
        number, unit = match[1] + match[3] + (match[5] or ""), f"{match[2]}{match[4]}".strip()
        if unit and is_unit(unit) and is_number(number):
            return number, unit
    return cell, ""


def as_floats(cells: pa.Array, decimal: str | None) -> np.ndarray | None:
    """Plain numbers whose first cells prove their decimal mark; None for anything else."""
    mark = _proven(cells[:200])
    if mark is None or decimal not in (None, mark):
        return None
    if mark == ",":
        if matches(cells, r"\.").any():
            return None
        cells = pc.replace_substring(cells, ",", ".")
    try:
        values: np.ndarray = cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    return values


def read_numbers(sheet: Sheet, index: int, request: Request[TableFile]) -> np.ndarray:
    """A column's numbers, with NaN for missing ones; any other cell is an error."""
    column = sheet.columns[index]

    def first(levels: np.ndarray) -> str:
        return sheet.cite(int(np.argmax(levels[column.codes])), index)

    texts = _tidy(column.levels)
    valid = {mark: matches(texts, pattern) for mark, pattern in _VALID.items()}
    number = valid["."] | valid[","]
    if (wrong := ~number & ~matches(column.levels, _MISSING)).any():
        raise InputError(f"{first(wrong)} is not a number. Correct the cell or leave it empty.")

    mark = request.source.decimal or _majority(valid, column)
    if mark is None:
        doubtful = number & matches(texts, "[.,]")
        mark = _mark_of_sheet(sheet) if doubtful.any() else "."
        if mark is None and sheet.separator == "," and not (number & matches(texts, ",")).any():
            mark = "."
        if mark is None:
            raise request.ask(
                f"{first(doubtful)} may hold a decimal mark or a thousands separator: "
                'the decimal mark is either "." or ",".',
                "decimal",
            )
    if (wrong := number & ~valid[mark]).any():
        whose = f"{request.key}.decimal" if request.source.decimal else "the other rows"
        raise InputError(
            f'{first(wrong)} does not fit the decimal mark "{mark}" of {whose}. '
            "Use one decimal mark throughout."
        )

    levels = np.full(len(texts), np.nan)
    texts = texts.filter(pa.array(number))
    plain = pc.replace_substring_regex(texts, rf"[^-+\deE{mark}]", "")
    levels[number] = pc.replace_substring(plain, ",", ".").cast(pa.float64()).to_numpy()
    levels[number] /= np.where(matches(texts, "%"), 100, 1)
    values: np.ndarray = levels[column.codes]
    if column.exact is not None:
        np.copyto(values, column.exact, where=~np.isnan(column.exact))
    if (infinite := np.isinf(values)).any():
        cell = sheet.cite(int(np.argmax(infinite)), index)
        raise InputError(f"{cell} is not a finite number. Correct the cell or leave it empty.")
    return values


def _tidy(texts: pa.Array) -> pa.Array:
    if matches(texts, r"[^-\d.,]|.-").any():
        for pattern, replacement in _TIDY:
            texts = pc.replace_substring_regex(texts, pattern, replacement)
    return texts


def _majority(valid: dict[str, np.ndarray], column: Column) -> str | None:
    point, comma = valid["."] & ~valid[","], valid[","] & ~valid["."]
    if point.any() and comma.any():
        return "." if point[column.codes].sum() >= comma[column.codes].sum() else ","
    return "." if point.any() else "," if comma.any() else None


def _proven(texts: pa.Array) -> str | None:
    point, comma = matches(texts, _VALID["."]), matches(texts, _VALID[","])
    proofs = bool((point & ~comma).any()), bool((comma & ~point).any())
    return {(True, False): ".", (False, True): ","}.get(proofs)


def _mark_of_sheet(sheet: Sheet) -> str | None:
    marks = {_proven(_tidy(c.levels[:100_000])) for c in sheet.columns if holds_numbers(c)}
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None

"""Pick columns by name and rows by value."""

import difflib
import re

import numpy as np

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.request import Request, listed, shown
from h2hub.readers.sheet import Sheet


def columns_named(sheet: Sheet, name: str) -> list[int]:
    """A header matches whole, by one of its rows, without its unit, or as `column 3`."""
    wanted = words.squeeze(name)
    if found := sheet.matching(name):
        return found
    for index, parts in enumerate(sheet.headers):
        short = [re.split(r"[(\[]", part)[0] for part in (*parts, " ".join(parts))]
        short += [re.sub(r"(?i)\bprices?\b", "", part) for part in short]
        if wanted and wanted in (*map(words.squeeze, (*parts, *short)), f"column{index + 1}"):
            found.append(index)
    return found


def one_column(sheet: Sheet, name: str, setting: str, request: Request[TableFile]) -> int:
    found, names = columns_named(sheet, name), sheet.names
    if len(found) == 1:
        return found[0]
    if found:
        choices = ", ".join(f"{shown(names[i])} (column {i + 1})" for i in found[:30])
        raise InputError(
            f"{request.key}.{setting}: {shown(name)} fits several columns of {sheet.name}: "
            f"{choices}. Write the whole name, or the place, as in 'column {found[0] + 1}'."
        )
    raise InputError(
        f"{request.key}.{setting}: {sheet.name} has no column {shown(name)}. "
        f"{_suggestion(name, names)}Choose from {listed(names)}."
    )


def keep_where(sheet: Sheet, request: Request[TableFile]) -> Sheet:
    for name, value in request.source.where.items():
        index = one_column(sheet, name, "where", request)
        column = sheet.columns[index].as_text()
        levels = column.levels.to_pylist()
        for form in (str.strip, _plain, _number):
            wanted = form(value)
            hits = np.array([form(level) == wanted for level in levels], bool)
            if hits.any():
                break
        else:
            raise InputError(
                f"{request.key}.where: no row of {sheet.name} has {shown(value)} in "
                f"{shown(sheet.names[index])}. {_suggestion(value, levels)}"
                f"Choose from {listed(sorted(levels))}."
            )
        sheet = sheet.take(hits[column.codes])
    return sheet


def refuse_overlong(sheet: Sheet) -> None:
    if sheet.overlong.any():
        raise InputError(
            f"{sheet.locate(int(np.argmax(sheet.overlong)))} has more cells than the header's "
            f"{len(sheet.headers)}. Put quotes around a cell that holds the separator, such as "
            "a number with a comma, or name every column."
        )


def _plain(text: str) -> str:
    return " ".join(words.fold(text).split())


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("nan")


def _suggestion(name: str, options: list[str]) -> str:
    close = difflib.get_close_matches(name, [option[:200] for option in options[:5000]], n=1)
    return f"Did you mean {shown(close[0])}? " if close else ""

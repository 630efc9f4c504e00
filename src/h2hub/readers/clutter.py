"""Tell the rows of a series from the notes, totals and headers among them."""

import numpy as np
import pyarrow.compute as pc

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.numbers import number_rows
from h2hub.readers.request import SeriesRequest, shown
from h2hub.readers.roles import Roles
from h2hub.readers.shapes import shape_of
from h2hub.readers.sheet import Column, Sheet


def data_rows(sheet: Sheet, roles: Roles, value: int, request: SeriesRequest) -> Sheet:
    """Drops notes, repeated headers and totals, and carries a merged date down its day."""
    of = roles.of
    lead = next(of[role] for role in ("stamp", "date", "year") if role in of)
    within = next((of[role] for role in ("clock", "hour", "period") if role in of), None)
    valued = number_rows(sheet.columns[value])
    keep = np.ones(len(sheet), bool)
    for index in [lead] if within is None else [within, lead]:
        column = sheet.columns[index].as_text()
        timeless = _without_time(column)
        if index == lead and within is not None and (blank := column.empty() & keep).any():
            last = np.maximum.accumulate(np.where(~timeless, np.arange(len(sheet)), 0))
            column = column.take(np.where(blank & ~timeless[last], last, np.arange(len(sheet))))
            sheet.columns[lead], timeless = column, _without_time(column)
        keep &= ~timeless
    if "year" not in of:
        # A note may hold digits, and spill over into the column of values.
        dates = sheet.columns[lead].as_text()
        suspects = np.unique(dates.codes[keep & ~valued])
        texts = dates.levels.take(suspects).to_pylist()
        notes = suspects[np.array([not (shape_of(t) or t[:5].isdigit()) for t in texts], bool)]
        keep &= valued | ~np.isin(dates.codes, notes)
    for row in np.flatnonzero(~keep & valued).tolist():
        cells = [column.cell(row) for column in sheet.columns]
        below = row + 1 == len(sheet) or sheet.origin[row + 1] != sheet.origin[row]
        heading = cells[value] in sheet.headers[value] or cells[lead].startswith("#")
        if not (heading or any(words.SUMMARY(cell) or words.NOTE(cell) for cell in cells)):
            if (
                not below
                and keep[row : row + 50][sheet.origin[row : row + 50] == sheet.origin[row]].any()
            ):
                raise InputError(
                    f"{sheet.locate(row)} has the value {shown(cells[value])} but no time. "
                    "Correct or remove the row."
                )
            request.warn(f"{sheet.locate(row)} has a value but no time, and was left out.")

    _refuse_second_table(sheet, lead, value, keep, valued)
    if not keep.any():
        raise InputError(f"{sheet.name} has no row with a time. Check that it is the right file.")
    return sheet.take(keep)


def _refuse_second_table(
    sheet: Sheet, lead: int, value: int, keep: np.ndarray, valued: np.ndarray
) -> None:
    """Below another header, the column may hold another zone or unit."""
    followed = np.append(keep[1:] & (np.diff(sheet.origin) == 0), False)
    for row in np.flatnonzero(~keep & ~valued & followed & ~sheet.columns[value].empty()).tolist():
        first, name = (sheet.columns[index].cell(row) for index in (lead, value))
        own = [words.squeeze(part) for part in sheet.headers[value]]
        heads = first in sheet.headers[lead] or words.DATE.whole(first) or words.TIME.whole(first)
        if heads and words.squeeze(name) not in own:
            raise InputError(
                f"{sheet.locate(row)} begins another table, with {shown(name)} in place of "
                f"{shown(sheet.names[value])}. Save each table as a file of its own."
            )


def _without_time(column: Column) -> np.ndarray:
    prose = r"^\D*$|^[#*\\©(]|^\pL{2,}:|^\pL+ \pL{2,} \pL+"
    prose += r"|(?i)^(total|average|mean|sum|min|max|base|peak|off)"
    found: np.ndarray = pc.match_substring_regex(column.levels, prose).to_numpy(False)
    return found[column.codes]

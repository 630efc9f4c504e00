"""Bring tables with a column for each hour or each day to one row for each interval."""

import re
from dataclasses import replace

import numpy as np

from h2hub.readers import limits, words
from h2hub.readers.header import hour_headers
from h2hub.readers.numbers import holds_numbers
from h2hub.readers.shapes import is_date
from h2hub.readers.sheet import Column, Sheet

_DATE_IN_TEXT = re.compile(
    r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|\d\d? [^\W\d]{3,10} \d{4}|[^\W\d]{3,10} \d\d?, \d{4}"
)


def with_title_date(sheet: Sheet) -> Sheet:
    """A daily report may give its date only above the table."""
    titles = [line for line in sheet.preamble if not words.BOOKKEEPING(line)]
    dates = {text for line in titles for text in _DATE_IN_TEXT.findall(line) if is_date(text)}
    if len(dates) != 1 or any(map(is_date, sheet.names)):
        return sheet
    timed = (words.DATE, words.YEAR, words.DAY)
    if any(test(name) for name in sheet.names for test in timed if not words.PRICE(name)):
        return sheet
    if any(is_date(cell) for column in sheet.columns for cell in column.sample(3)):
        return sheet
    columns = [Column.repeat(dates.pop(), len(sheet)), *sheet.columns]
    return replace(sheet, headers=[("Date",), *sheet.headers], columns=columns)


def stacked(sheet: Sheet) -> Sheet:
    names = sheet.names
    labels = hour_headers(names) or hour_headers(["".join(parts[-1:]) for parts in sheet.headers])
    if labels:
        example = names[min(labels)]
        heading = "Period" if words.PERIOD(example) else "Hour"
        heading += " ending" if words.END(example) else " starting" if words.START(example) else ""
    else:
        labels = {i: name for i, name in enumerate(names) if i and is_date(name)}
        heading = "Date"
        if not labels or any(is_date(cell) for cell in sheet.columns[0].sample(3)):
            return sheet
    limits.check_shape(sheet.name, len(sheet) * len(labels), 1)
    # Numbers after the hours are their daily means and extremes.
    kept = [
        index
        for index, column in enumerate(sheet.columns)
        if index not in labels and (index < min(labels) or not holds_numbers(column))
    ]
    rows, places = np.divmod(np.arange(len(sheet) * len(labels)), len(labels))
    values = Column.join([sheet.columns[index] for index in labels])
    units = re.findall(r"[(\[].*[)\]]", names[min(labels)]) or sheet.headers[min(labels)][:-1]
    long = replace(
        sheet, headers=[sheet.headers[i] for i in kept], columns=[sheet.columns[i] for i in kept]
    ).take(rows)
    long.headers += [(heading,), ("values", *units)]
    long.columns += [
        Column.of_text(list(labels.values())).take(places),
        values.take(places * len(sheet) + rows),
    ]
    long.stacked = True
    return long

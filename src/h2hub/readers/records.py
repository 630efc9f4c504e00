"""Read a source into records: a value and an instant for each row of each layout in it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.choice import choose_column
from h2hub.readers.clock import Clock, find_clock
from h2hub.readers.clutter import data_rows
from h2hub.readers.documents import documents
from h2hub.readers.ends import settle_ends
from h2hub.readers.formats import read_sheets
from h2hub.readers.header import hour_headers
from h2hub.readers.numbers import holds_numbers
from h2hub.readers.publishers import IESO, Publisher, find_publisher, latest_issues
from h2hub.readers.request import SeriesRequest, listed
from h2hub.readers.roles import NoTimeError, find_roles
from h2hub.readers.rows import columns_named, keep_where, refuse_overlong
from h2hub.readers.sheet import Sheet
from h2hub.readers.stacking import stacked, with_title_date
from h2hub.readers.timing import Timing, read_timing
from h2hub.readers.units import Quantity
from h2hub.readers.values import Values, read_values


@dataclass
class Records:
    """Rows of one layout. All arrays run in the order of the sheet."""

    sheet: Sheet
    column: int
    timely: set[int]
    values: Values
    timing: Timing
    clock: Clock
    publisher: Publisher | None
    request: SeriesRequest
    notes: dict[str, Any]


def read_records(
    request: SeriesRequest,
    quantity: Quantity,
    currency: str | None,
    files: Sequence[Path] | None,
    default_zone: str | None,
    events: bool = False,
) -> list[Records]:
    layouts: dict[tuple[object, ...], list[Sheet]] = {}
    for sheet in latest_issues(list(_sheets(request, files))):
        # Titles may hold the unit or the clock, so they must agree in more than their dates.
        titles = tuple(re.sub(r"(?<![-+\d])\d[-\d:./ ]*", "", line) for line in sheet.preamble)
        layouts.setdefault((tuple(sheet.headers), sheet.separator, titles), []).append(sheet)
    found = [
        _records(Sheet.join(sheets), request, quantity, currency, default_zone, events)
        for sheets in layouts.values()
    ]
    for note in ("column", "currency"):
        stated = list(dict.fromkeys(r.notes[note] for r in found if r.notes[note]))
        if note == "currency" and len({name for name in stated if len(name) == 3}) > 1:
            raise InputError(f"{request.key}.path has prices in {listed(stated)}. Keep to one.")
        if note == "column" and len(set(map(words.squeeze, stated))) > 1:
            request.warn(f"Values were joined from columns of different names: {listed(stated)}.")
    return found


def _sheets(request: SeriesRequest, files: Sequence[Path] | None) -> Iterator[Sheet]:
    """The sheets that hold a series."""
    skipped: list[InputError] = []
    usable = False
    known: list[tuple[str, ...]] = []
    for document in documents(request, files):
        sheets = [with_title_date(sheet) for sheet in read_sheets(document, request, None)]
        failure = InputError(
            f"{request.key}.path: {document.name} is empty or has only a header. Download it again."
        )
        dated = []
        for sheet in sheets:
            try:
                # One look at each layout is enough.
                if not usable or document.is_workbook or sheet.headers != known:
                    find_roles(
                        stacked(sheet.take(np.arange(min(len(sheet), 200)))), _plain(request)
                    )
            except NoTimeError as error:
                failure = error
                continue
            except InputError:
                pass
            dated.append(sheet)
            known, usable = sheet.headers, True
        if not dated:
            skipped.append(failure)
        yield from _of_workbook(dated, document.name, request) if len(dated) > 1 else dated
    if not usable:
        raise skipped[0]
    for failure in skipped[:5]:
        request.warn(f"Left out: {failure}")
    if len(skipped) > 5:
        request.warn(f"{len(skipped) - 5:,} more files without a series were left out.")


def _plain(request: SeriesRequest) -> SeriesRequest:
    return replace(request, warnings=[])


def _of_workbook(sheets: list[Sheet], name: str, request: SeriesRequest) -> list[Sheet]:
    """Sheets with one header continue each other; any other choice is the user's."""
    source = request.source
    wanted = [*source.where, *source.time_columns, *filter(None, [source.column])]
    sheets = [s for s in sheets if all(columns_named(s, column) for column in wanted)] or sheets
    tables = [s for s in sheets if any(map(holds_numbers, s.columns[1:])) and len(s) > 1]
    sheets = tables or sheets
    longest = max(map(len, sheets))
    main = next(sheet for sheet in sheets if len(sheet) == longest)
    # A cover sheet has a release date and a few numbers.
    sheets = [s for s in sheets if s.headers == main.headers or len(s) > min(20, longest - 1)]
    if len({tuple(map(words.squeeze, sheet.names)) for sheet in sheets}) > 1 and not source.column:
        tabs = [sheet.tab or "" for sheet in sheets]
        raise request.doubt(
            f"{name} has a series on several sheets: {listed(tabs)}.", sheet=tabs[0]
        )
    return sheets


def _records(
    sheet: Sheet,
    request: SeriesRequest,
    quantity: Quantity,
    currency: str | None,
    default_zone: str | None,
    events: bool,
) -> Records:
    publisher = find_publisher(sheet)
    if publisher:
        settings = dict(publisher.settings)
        if publisher is IESO and any(map(words.PERIOD, sheet.names)):
            settings["step_minutes"] = 5
        unset = {k: v for k, v in settings.items() if getattr(request.source, k) is None}
        request = replace(request, source=request.source.model_copy(update=unset))
    request = _column_as_row(sheet, request)
    sheet = stacked(keep_where(sheet, request))
    roles = find_roles(sheet, request)
    column = choose_column(sheet, roles.timely, quantity, currency, request)
    sheet = data_rows(sheet, roles, column, request)
    values = read_values(sheet, column, quantity, currency, publisher, request)
    timing, real = read_timing(sheet, roles, ~np.isnan(values.numbers), request)
    if not real.any():
        raise InputError(f"{sheet.name} has no row with both a time and a value. Check the file.")
    sheet, timing, values.numbers = sheet.take(real), timing.take(real), values.numbers[real]
    refuse_overlong(sheet)
    if (odd := sheet.odd & ~np.isnan(values.numbers)).any():
        request.warn(
            f"{sheet.locate(int(np.argmax(odd)))} has more or fewer cells than most rows "
            f"({odd.sum():,} such in all). Check that it is whole and its value in its place."
        )

    basis = settle_ends(timing, sheet, request, events or quantity == "temperature")
    names = sheet.names
    clock = find_clock(timing, sheet, roles, values.numbers, publisher, request, default_zone)
    notes = {
        "table": sheet.name,
        "rows": len(sheet),
        "column": names[column],
        "time_columns": [names[index] for index in sorted(roles.of.values())],
        "where": dict(request.source.where),
        "publisher": publisher and publisher.name,
        "clock": clock.zone,
        "clock_from": clock.basis,
        "stamps": "end" if timing.ends else "start",
        "stamps_from": publisher.name if publisher and basis == "the configuration" else basis,
        "date_order": timing.order,
        "unit_from": values.stated,
        "factor": values.unit.factor,
        "currency": values.currency,
    }
    return Records(sheet, column, roles.timely, values, timing, clock, publisher, request, notes)


def _column_as_row(sheet: Sheet, request: SeriesRequest) -> SeriesRequest:
    """`column` may name a zone or a component that the file keeps in rows."""
    name = request.source.column
    if name is None or columns_named(sheet, name):
        return request
    for header, column in zip(sheet.names, sheet.columns, strict=True):
        levels = column.levels.to_pylist() if len(column.levels) < 50_000 else []
        if words.fold(name) in map(words.fold, levels) and not holds_numbers(column):
            update = {"column": None, "where": {**request.source.where, header: name}}
            return replace(request, source=request.source.model_copy(update=update))
    hours = hour_headers(sheet.names)
    if hours and words.squeeze(name) not in words.squeeze(sheet.names[min(hours)]):
        raise InputError(
            f"{request.key}.column: {sheet.name} has a column for each hour, and no row for "
            f"{name!r}. Remove the key, and choose rows with {request.key}.where."
        )
    return request

"""Read a source into records: a value and an instant for each row of each layout in it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from h2hub.errors import InputError
from h2hub.readers import words
from h2hub.readers.choice import choose_column, choose_sheets
from h2hub.readers.clock import Clock, find_clock
from h2hub.readers.documents import documents
from h2hub.readers.formats import read_sheets
from h2hub.readers.header import hour_headers, stacked, with_title_date
from h2hub.readers.numbers import holds_numbers
from h2hub.readers.parts import with_parts_joined
from h2hub.readers.positions import with_positions
from h2hub.readers.request import Publisher, SeriesRequest, listed
from h2hub.readers.roles import NoTimeError, data_rows, find_roles
from h2hub.readers.sheet import Sheet, columns_named, keep_where, refuse_overlong, without_unit
from h2hub.readers.timing import Timing, read_timing, settle_ends
from h2hub.readers.values import Values, read_values

IESO = Publisher("IESO", "Etc/GMT+5", "CAD", {"stamps": "end", "decimal": "."})
AEMO = Publisher("AEMO", "Etc/GMT-10", "AUD", {"stamps": "end"})
OURS = Publisher("h2hub", "UTC", None, {"stamps": "start"})


@dataclass
class Records:
    """Rows of one layout. All arrays run in the order of the sheet."""

    sheet: Sheet
    column: int
    temporal: set[int]
    values: Values
    timing: Timing
    clock: Clock
    request: SeriesRequest
    notes: dict[str, Any]


def read_records(request: SeriesRequest, events: bool = False) -> list[Records]:
    """The records of each layout among the source's files; `events` is for a log."""
    layouts: dict[tuple[object, ...], list[Sheet]] = {}
    for sheet in _latest_issues(list(_sheets(request))):
        # Titles may hold the unit or the clock, so they must agree in more than their dates.
        titles = tuple(re.sub(r"(?<![-+\d])\d[-\d:./ ]*", "", line) for line in sheet.preamble)
        layout = (tuple(sheet.headers), sheet.separator, titles, sheet.zone, sheet.epoch)
        layouts.setdefault(layout, []).append(sheet)
    found = [_records(Sheet.join(sheets), request, events) for sheets in layouts.values()]
    for note in ("column", "currency"):
        stated = list(dict.fromkeys(r.notes[note] for r in found if r.notes[note]))
        if note == "currency" and len({name for name in stated if len(name) == 3}) > 1:
            raise InputError(f"{request.key}.path has prices in {listed(stated)}. Keep to one.")
        if note == "column" and len(set(map(words.squeeze, stated))) > 1:
            request.warn(f"Values were joined from columns of different names: {listed(stated)}.")
    return found


def _sheets(request: SeriesRequest) -> Iterator[Sheet]:
    """The sheets that hold a series."""
    skipped: list[InputError] = []
    usable = False
    known: list[tuple[str, ...]] = []
    for document in documents(request):
        sheets = list(map(request.revise, read_sheets(document, request, None)))
        sheets = [with_positions(with_title_date(with_parts_joined(x)), request) for x in sheets]
        failure = InputError(
            f"{request.key}.path: {document.name} is empty or has only a header. Download it again."
        )
        dated = []
        for sheet in sheets:
            try:
                # One look at each layout is enough.
                if not usable or len(sheets) > 1 or sheet.headers != known:
                    head = stacked(sheet.take(np.arange(min(len(sheet), 200))))
                    find_roles(head, replace(request, warnings=[]))
            except NoTimeError as error:
                failure = error
                continue
            except InputError:
                pass
            dated.append(sheet)
            known, usable = sheet.headers, True
        if not dated:
            skipped.append(failure)
        elif undated := [s.tab for s in sheets if s.depths and not any(s is d for d in dated)]:
            request.warn(f"{document.name}: {listed(undated)} has no dates, and was left out.")
        yield from choose_sheets(dated, document.name, request) if len(dated) > 1 else dated
    if not usable:
        raise skipped[0]
    for failure in skipped[:5]:
        request.warn(f"Left out: {failure}")
    if len(skipped) > 5:
        request.warn(f"{len(skipped) - 5:,} more files without a series were left out.")


def _records(sheet: Sheet, request: SeriesRequest, events: bool) -> Records:
    publisher = _find_publisher(sheet)
    if publisher:
        settings = dict(publisher.settings)
        if publisher is IESO and any(map(words.PERIOD, sheet.names)):
            settings["step_minutes"] = 5
        unset = {k: v for k, v in settings.items() if getattr(request.source, k) is None}
        request = replace(request, publisher=publisher).with_settings(**unset)
    request = _column_as_row(sheet, request)
    sheet = stacked(keep_where(sheet, request))
    roles = find_roles(sheet, request)
    column = choose_column(sheet, roles, request)
    sheet = data_rows(sheet, roles, column, request)
    values = read_values(sheet, column, request)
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

    basis = settle_ends(timing, sheet, request, events or request.quantity == "temperature")
    names = sheet.names
    clock = find_clock(timing, sheet, roles, values.numbers, request)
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
    return Records(sheet, column, roles.temporal, values, timing, clock, request, notes)


def _column_as_row(sheet: Sheet, request: SeriesRequest) -> SeriesRequest:
    """`column` may name a zone or a component that the file keeps in rows."""
    name = request.source.column
    if name is None or columns_named(sheet, name):
        return request
    for header, column in zip(sheet.names, sheet.columns, strict=True):
        levels = column.levels.to_pylist() if len(column.levels) < 50_000 else []
        if without_unit(name) in map(without_unit, levels) and not holds_numbers(column):
            return request.with_settings(column=None, where={**request.source.where, header: name})
    hours = hour_headers(sheet.names)
    if hours and words.squeeze(name) not in words.squeeze(sheet.names[min(hours)]):
        raise InputError(
            f"{request.key}.column: {sheet.name} has a column for each hour, and no row for "
            f"{name!r}. Remove the key, and choose rows with {request.key}.where."
        )
    return request


def _find_publisher(sheet: Sheet) -> Publisher | None:
    """The publisher whose titles or headers these are, if it is known."""
    names = [words.squeeze(name) for name in sheet.names]
    titles = "\n".join(sheet.preamble)
    if re.search(r"(?im)^\\\\created at|^\{http://www\.(ieso\.ca|theimo\.com)/schema\}", titles):
        return IESO
    if names[:2] == ["date", "hour"] and (
        names[2:] == ["hoep"] or {"ontariodemand", "zonestotal"} <= set(names)
    ):
        return IESO
    if {"settlementdate", "rrp"} <= set(names) and {"region", "regionid"} & set(names):
        return AEMO
    if names[:2] == ["timeutc", "pricepermwh"] and names[2:] in ([], ["filled"]):
        return OURS
    return None


def _latest_issues(sheets: list[Sheet]) -> list[Sheet]:
    """The sheets without IESO's earlier issues: name_v1, name_v2, then the bare name."""
    issues: dict[str, tuple[float, int]] = {}
    for index, sheet in enumerate(sheets):
        match = re.fullmatch(r"(.*PUB_\w+?)(?:_v(\d{1,9}))?(\.(?:csv|xml))", sheet.origins[0])
        name = match[1] + match[3] if match else f"{index}"
        issue = (float(match[2] or "inf") if match else 0, index)
        issues[name] = max(issue, issues.get(name, issue))
    return [sheets[index] for index in sorted(index for _, index in issues.values())]

"""Turn the lists in XML and JSON into tables.

A row is a record of an innermost list, with the fields of the records around it. Arrays of one
length are the columns of one list. Lists with the same fields are one table, in which the column
`list` names each row's; any other list is a table of its own.
"""

import json
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Any
from xml.etree import ElementTree

import numpy as np

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.readers import limits, words
from h2hub.readers.numbers import is_number
from h2hub.readers.request import Request, shown
from h2hub.readers.shapes import is_date, is_unix_time
from h2hub.readers.sheet import Column, Sheet, find_tab

# A text, or a record of named children in order. A name stands once for each item of its list.
Node = str | list[tuple[str, "Node"]]
Record = list[tuple[str, Node]]
Tags = tuple[str, ...]
_ROOT = "record"


@dataclass
class _List:
    path: Tags
    rows: int
    columns: dict[Tags, Column]
    """By the path of each field."""
    own: set[str]
    numeric: bool


@dataclass
class _Budget:
    """Counts over a document, as each list takes a copy of the fields around it."""

    name: str
    lists: int = 0
    columns: int = 0
    cells: int = 0

    def spend(self, lists: int, rows: int, columns: int) -> None:
        self.lists += lists
        self.columns += max(lists, 1) * columns
        self.cells += rows * columns
        limits.check_shape(self.name, rows, columns)
        limits.check(self.name, self.lists, limits.LISTS, "lists")
        limits.check(self.name, self.columns, limits.LIST_COLUMNS, "columns in all its lists")
        limits.check(self.name, self.cells, limits.SHEET_CELLS, "cells")


def read_tree(text: str, name: str, request: Request[TableFile], series: bool) -> list[Sheet]:
    """The tables in an XML or JSON document, or the configured one."""
    root, titles = _parse_xml(text, name) if text[0] == "<" else (_parse_json(text, name), [])
    if isinstance(root, str):
        return []
    lists = _lists([_zip_arrays(root, {}, name, series)], (), {}, _Budget(name))
    labels = _labels([found.path for found in lists])
    groups: list[dict[str, _List]] = []
    for label, found in zip(labels, lists, strict=True):
        alike = (g for g in groups if all(_same_fields(found, other) for other in g.values()))
        if (group := next(alike, None)) is None:
            groups.append(group := {})
        group[label] = found
    if request.source.sheet is not None:
        label = find_tab(labels, name, request)
        groups = [{label: lists[labels.index(label)]}]
    sheets = []
    for group in groups:
        tab = next(iter(group))
        origin = f"{name}, list {shown(tab)}" if len(groups) > 1 else name
        sheet = _sheet(group, origin, len(group) > 1 or "list" in request.source.where)
        sheet.preamble, sheet.tabs = titles, [tab]
        sheets.append(sheet)
    return sheets


def _parse_xml(text: str, name: str) -> tuple[Node, list[str]]:
    if "<html" in text[:2000].lower() or "<table" in text[:200].lower():
        raise InputError(
            f"{name} is a web page, not a data file. If a spreadsheet opens it as a table, save "
            "that as .xlsx or CSV; otherwise download the data again."
        )
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise InputError(f"{name} declares a document type, which is not read. Export it as CSV.")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{name} is not whole XML: {error}. Download it again.") from None
    return _from_xml(root, name, 0), [root.tag]


def _from_xml(element: ElementTree.Element, name: str, depth: int) -> Node:
    limits.check(name, depth, limits.TREE_DEPTH, "levels of nesting")
    text = (element.text or "").strip()
    children: Record = [(k, v) for k, v in element.items() if "{" not in k]
    if len(element) == 0 and not children:
        return text
    if len(element) == 0 and (text or len(children) < 2):
        text = text or element.get("v") or element.get("value") or ""
        about = [(k, v) for k, v in element.items() if words.UNIT(k) or _is_time(v)]
        return [(element.tag.rpartition("}")[2], text), *about] if about else text
    return children + [
        (child.tag.rpartition("}")[2], _from_xml(child, name, depth + 1))
        for child in element
        if "XMLSchema}" not in child.tag
    ]


def _parse_json(text: str, name: str) -> Node:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record: dict[str, Any] = {}
        for key, value in pairs:
            if record.setdefault(key, value) != value:
                raise InputError(f"{name} has the key {shown(key)} twice in one object. Keep one.")
        return record

    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=unique
    )
    # JSON Lines and replies saved one after another are lists of documents.
    parts, at, space = [], 0, re.compile(r"[\s\x1a]*")
    try:
        while at < len(text):
            part, at = decoder.raw_decode(text, at)
            parts += part if isinstance(part, list) else [part]
            at = space.match(text, at).end()  # type: ignore[union-attr]
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not whole JSON: {error}. Download it again.") from None
    return _from_json({_ROOT: parts[0] if len(parts) == 1 else parts}, name, 0)


def _from_json(content: Any, name: str, depth: int) -> Node:
    limits.check(name, depth, limits.TREE_DEPTH, "levels of nesting")
    if isinstance(content, list):
        content = {f"column {n}": item for n, item in enumerate(content, 1)}
    if not isinstance(content, dict):
        return "" if content is None else _whole(str(content))
    record: Record = []
    for key, value in content.items():
        if isinstance(value, str):
            record.append((_whole(key), _whole(value)))
        else:
            items = _items(content, key)
            record += [(_whole(key), _from_json(item, name, depth + 1)) for item in items]
    return record


def _whole(text: str) -> str:
    """Half of a surrogate pair is valid in JSON, and is no character."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def _items(record: dict[str, Any], key: str) -> list[Any]:
    """The list that a value stands for, in any of the ways that JSON holds a table."""
    value = record[key]
    if isinstance(value, dict) and len(value) > 1:
        if all(map(_is_time, value)):
            name = "value" if key == _ROOT else key
            return [
                {"time": time} | (item if isinstance(item, dict) else {name: item})
                for time, item in value.items()
            ]
        if all(number == str(n) for n, number in enumerate(value)):
            return list(value.values())
    if not isinstance(value, list):
        return [value]
    if not value or not all(isinstance(row, list) for row in value):
        return value
    for names in (*map(record.get, ("columns", "fields", "headers", "header")), value[0]):
        if isinstance(names, list) and names is not value[0]:
            names = [item.get("name") if isinstance(item, dict) else item for item in names]
        if isinstance(names, list) and len(names) == len(value[0]) and all(map(_is_name, names)):
            rows = value[1:] if names is value[0] else value
            if len(set(names)) == len(names) and all(len(row) <= len(names) for row in rows):
                value = [dict(zip(names, row, strict=False)) for row in rows]
                index = record.get("index")
                if isinstance(index, list) and len(index) == len(value):
                    value = [{"column 0": i} | row for i, row in zip(index, value, strict=True)]
                break
    return value


def _is_name(cell: Any) -> bool:
    return isinstance(cell, str) and not (is_number(cell) or is_date(cell))


def _is_time(text: str) -> bool:
    return is_date(text) or is_unix_time(text)


def _is_value(node: Node) -> bool:
    return isinstance(node, str) and is_number(node) and not is_unix_time(node)


def _zip_arrays(record: Record, times: dict[str, list[str]], name: str, series: bool) -> Record:
    """Arrays of one length become a list of records. `times` are arrays of a record around it."""
    flat = {tag for tag, child in record if isinstance(child, str)}
    if len(flat) == len(record):
        return record
    by_tag: dict[str, list[Any]] = defaultdict(list)
    for tag, child in record:
        by_tag[tag].append(child)
    arrays = {t: c for t, c in by_tag.items() if len(c) > 1 and all(isinstance(x, str) for x in c)}
    own = dict([(t, c) for t, c in arrays.items() if _is_time(c[0])][:3])
    times = own or times or _axis(record)
    result: Record = [
        (tag, child if isinstance(child, str) else _zip_arrays(child, times, name, series))
        for tag, child in record
        if tag not in arrays
    ]
    by_length: dict[int, dict[str, list[str]]] = defaultdict(dict)
    for tag, cells in arrays.items():
        by_length[len(cells)][tag] = cells
    for length, group in by_length.items():
        tag = next((t for t, cells in group.items() if any(map(_is_value, cells))), "")
        for other, stamps in times.items():
            if len(stamps) == length:
                group.setdefault(other, stamps)
            elif tag and 2 * length > len(stamps):
                raise InputError(
                    f"{name}: {shown(tag)} has {length:,} values, but {shown(other)} has "
                    f"{len(stamps):,} times. Download it again, or give each time one value."
                )
        if series and tag and not times.keys() & group.keys():
            group = {"position": [str(n + 1) for n in range(length)]} | group
        rows = zip(*group.values(), strict=True)
        result += [(tag or next(iter(group)), list(zip(group, row, strict=True))) for row in rows]
    return result


def _axis(record: Record) -> dict[str, list[str]]:
    """An array of times that has a record to itself, as a chart's axis has beside its series."""
    found = []
    for _, child in record if len(record) < 20 else ():
        if not isinstance(child, str) and all(isinstance(cell, str) for _, cell in child):
            tag, count = (Counter(tag for tag, _ in child).most_common(1) or [("", 0)])[0]
            cells = [str(cell) for other, cell in child if other == tag]
            if count > 1 and len(child) < count + 5 and _is_time(cells[0]):
                found.append({tag: cells})
    return found[0] if len(found) == 1 else {}


def _lists(
    records: list[Record], path: Tags, around: dict[Tags, Column], budget: _Budget
) -> list[_List]:
    """The innermost lists of numbers at or below these records, which share a path."""
    fields: dict[Tags, dict[int, str]] = {}
    inner: dict[Tags, list[tuple[int, Record]]] = {}
    single: dict[Tags, list[tuple[int, Record]]] = {}

    def gather(owned: list[tuple[int, Record]], prefix: Tags) -> None:
        nested = defaultdict(list)
        for owner, record in owned:
            for tag, child in record:
                if isinstance(child, str):
                    fields.setdefault((*prefix, tag), {})[owner] = child
                else:
                    nested[(*prefix, tag)].append((owner, child))
        for tags, children in nested.items():
            if len({owner for owner, _ in children}) < len(children):
                inner[tags] = children
            else:
                single[tags] = children
                gather(children, tags)

    gather(list(enumerate(records)), path)
    budget.spend(0, len(records), len(fields))
    rows = sum(map(len, inner.values())) + len(records) * bool(inner)
    budget.spend(len(inner), rows, len(around) + len(fields) + len(single))
    models, paths = [dict(children[0][1]) for children in inner.values()], list(inner)
    for tags, children in single.items():
        # XML does not tell a list of one from a record, and JSON's writers often do not.
        if not _leads_to(tags, paths) and any(_continues(children[0][1], m) for m in models):
            budget.spend(1, len(children), len(around) + len(fields))
            inner[tags] = children
    columns = {
        tags: Column.of_text([cells.get(row, "") for row in range(len(records))])
        for tags, cells in fields.items()
    }
    numeric = {tags for tags, cells in fields.items() if any(map(_is_value, cells.values()))}

    found: list[_List] = []
    childless = set(range(len(records))) - {o for children in inner.values() for o, _ in children}
    for tags, children in inner.items():
        # The numbers of a record beside the list are counts and averages.
        kept = around | {
            field: column
            for field, column in columns.items()
            if _leads_to(field[:-1], [tags])
            or not (field in numeric or any(field[:n] in inner for n in range(len(field))))
        }
        children = children + [(owner, []) for owner in sorted(childless) if not found]
        owners = np.array([owner for owner, _ in children])
        kept = {field: column.take(owners) for field, column in kept.items()}
        found += _lists([record for _, record in children], tags, kept, budget)
    own = _List(path, len(records), around | columns, {t[-1] for t in fields}, bool(numeric))
    of_numbers = [other for other in found if other.numeric]
    return of_numbers or (found if found and len(records) == 1 else [own])


def _leads_to(tags: Tags, paths: list[Tags]) -> bool:
    return any(path[: len(tags)] == tags for path in paths)


def _continues(record: Record, model: dict[str, Node]) -> bool:
    shared = [child for tag, child in record if tag in model]
    dated = any(isinstance(child, str) and _is_time(child) for child in shared)
    return (dated or len(shared) == len(model) > 1) and any(map(_is_value, shared))


def _same_fields(one: _List, other: _List) -> bool:
    return one.own <= other.own or other.own <= one.own


def _labels(paths: list[Tags]) -> list[str]:
    """The names of lists: the parts of their paths that not all of them share."""
    shared = set(paths[0]).intersection(*paths) if len(paths) > 1 else {_ROOT}
    labels = [" ".join(t for t in path if t not in shared) or "".join(path[-1:]) for path in paths]
    return labels if len(set(labels)) == len(labels) else [" ".join(path) for path in paths]


def _sheet(group: dict[str, _List], name: str, labelled: bool) -> Sheet:
    depths: dict[Tags, float] = {}
    parts = []
    for label, found in group.items():
        part = {}
        for header, (column, depth) in _named(found).items():
            part[header], depths[header] = column, max(depth, depths.get(header, -np.inf))
        if labelled:
            header = ("list", "name") if ("list",) in part else ("list",)
            part[header], depths[header] = Column.repeat(label, found.rows), 0
        parts.append((part, Column.repeat("", found.rows)))
    rows = sum(found.rows for found in group.values())
    limits.check(name, rows * len(depths), limits.SHEET_CELLS, "cells")
    columns = [Column.join([part.get(h, empty) for part, empty in parts]) for h in depths]
    sheet = Sheet.of(name, list(depths), columns, np.arange(1, rows + 1, dtype=np.int32))
    return replace(sheet, row_word="record", separator=",", depths=depths)


def _named(found: _List) -> dict[Tags, tuple[Column, float]]:
    """A field is known by its own name, or with the names above it where several share that."""

    def depth(field: Tags) -> float:
        pairs = enumerate(zip(field[:-1], found.path, strict=False))
        shared = next((n for n, (a, b) in pairs if a != b), min(len(field) - 1, len(found.path)))
        beside = shared < min(len(field) - 1, len(found.path))
        return shared - len(found.path) - beside / 2

    depths = {field: depth(field) for field in found.columns}
    namesakes = defaultdict(list)
    for field in found.columns:
        namesakes[field[-1:]].append(field)
        namesakes[("", *field[-2:])].append(field)
    named = {}
    for field, column in found.columns.items():
        header = field[-1:]
        if any(depths[other] >= depths[field] for other in namesakes[header] if other != field):
            header = field[-2:] if len(namesakes[("", *field[-2:])]) == 1 else field
            header = header if len(header) > 1 else (_ROOT, *header)
        named[header] = column, depths[field]
    return named

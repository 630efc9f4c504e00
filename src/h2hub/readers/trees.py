"""Flatten XML and JSON: a row for each innermost repeated record, with its parents' fields."""

import json
from collections import Counter
from typing import Any
from xml.etree import ElementTree

import numpy as np

from h2hub.errors import InputError
from h2hub.readers import limits
from h2hub.readers.sheet import Column, Sheet

# A text, or named children in order.
Node = str | list[tuple[str, "Node"]]
Row = dict[str, str]


def read_xml(text: str, name: str) -> Sheet:
    """The table in an XML document."""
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
    sheet = _sheet(_from_xml(root, name, 0), name)
    sheet.preamble = [root.tag]
    return sheet


def read_json(text: str, name: str) -> Sheet:
    """The table in a JSON document."""
    try:
        content = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not whole JSON: {error}. Download it again.") from None
    return _sheet(_from_json({"record": content}, name, 0), name)


def _from_xml(element: ElementTree.Element, name: str, depth: int) -> Node:
    limits.check(name, depth, limits.TREE_DEPTH, "levels of nesting")
    if len(element) == 0 and ((element.text or "").strip() or len(element.attrib) < 2):
        return (element.text or "").strip()
    children: list[tuple[str, Node]] = [(k, v) for k, v in element.items() if "{" not in k]
    return children + [
        (child.tag.rpartition("}")[2], _from_xml(child, name, depth + 1))
        for child in element
        if "XMLSchema}" not in child.tag
    ]


def _from_json(content: Any, name: str, depth: int) -> Node:
    limits.check(name, depth, limits.TREE_DEPTH, "levels of nesting")
    if isinstance(content, list):
        content = {f"column {n}": item for n, item in enumerate(content, 1)}
    if not isinstance(content, dict):
        return "" if content is None else str(content)
    return [
        (key, _from_json(item, name, depth + 1))
        for key, value in content.items()
        for item in (value if isinstance(value, list) else [value])
    ]


def _rows(node: list[tuple[str, Node]]) -> list[Row]:
    counts = Counter(tag for tag, _ in node)
    own: Row = {}
    branches: dict[str, list[Row]] = {}
    for tag, child in node:
        if not isinstance(child, str):
            branches.setdefault(tag, []).extend(_rows(child))
        elif counts[tag] == 1:
            own[tag] = child
    repeated = [rows for rows in branches.values() if len(rows) > 1]
    if repeated:
        # Single records beside the repeated ones are titles and averages.
        longest = max(map(len, repeated))
        rows = [row for rows in repeated if 20 * len(rows) >= longest for row in rows]
        return [own | row for row in rows]
    for tag, rows in branches.items():
        for key, value in rows[0].items():
            own[f"{tag} {key}" if key in own else key] = value
    return [own]


def _sheet(root: Node, name: str) -> Sheet:
    rows = [] if isinstance(root, str) else _rows(root)
    names = list(dict.fromkeys(key for row in rows for key in row))
    limits.check_shape(name, len(rows), len(names))
    limits.check(name, len(rows) * len(names), limits.SHEET_CELLS, "cells")
    columns = [Column.of_text([row.get(key, "") for row in rows]) for key in names]
    lines = np.arange(1, len(rows) + 1, dtype=np.int32)
    sheet = Sheet.of(name, [(key,) for key in names], columns, lines)
    sheet.row_word, sheet.separator = "record", ","
    return sheet

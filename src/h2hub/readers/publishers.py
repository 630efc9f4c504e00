"""Facts that a publisher documents but leaves out of its files. Layouts need no entry here."""

import re
from dataclasses import dataclass
from typing import Any

from h2hub.readers.sheet import Sheet
from h2hub.readers.words import squeeze


@dataclass(frozen=True)
class Publisher:
    name: str
    clock: str
    currency: str | None
    settings: dict[str, Any]
    """Used where the configuration does not set them."""


IESO = Publisher("IESO", "Etc/GMT+5", "CAD", {"stamps": "end", "decimal": "."})
AEMO = Publisher("AEMO", "Etc/GMT-10", "AUD", {"stamps": "end"})
OURS = Publisher("h2hub", "UTC", None, {"stamps": "start"})


def find_publisher(sheet: Sheet) -> Publisher | None:
    names = [squeeze(name) for name in sheet.names]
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


def latest_issues(sheets: list[Sheet]) -> list[Sheet]:
    """IESO reissues a report as name_v1, name_v2 and so on; the bare name is the latest."""
    issues: dict[str, tuple[float, int]] = {}
    for index, sheet in enumerate(sheets):
        match = re.fullmatch(r"(.*PUB_\w+?)(?:_v(\d{1,9}))?(\.(?:csv|xml))", sheet.origins[0])
        name = match[1] + match[3] if match else f"{index}"
        issue = (float(match[2] or "inf") if match else 0, index)
        issues[name] = max(issue, issues.get(name, issue))
    return [sheets[index] for index in sorted(index for _, index in issues.values())]

"""The grammar of a date or time. It looks only at a cell's shape: its text with digits as 0."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from h2hub.readers.words import month_number

LONGEST = 120
ZEROS = str.maketrans("123456789", "0" * 9)
# Hours east of UTC. BST, IST and CST name several zones; the clock checks them for that.
LABELS = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1},
    **{"MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "IST": 5.5, "SGT": 8, "AWST": 8, "JST": 9},
    **{"KST": 9, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
    **{"NST": -3.5, "NDT": -2.5, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6},
    **{"CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}

_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_YEAR = r"(?P<year>0000|00(?![:0]))"
_DATES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?P<year>0000) ?[-/.年] ?(?P<month>00?) ?[-/.月] ?(?P<day>00?)(?!0)[日.]?",
        r"(?P<first>00?) ?(?P<by>[-/.]) ?(?P<second>00?) ?(?P=by) ?" + _YEAR + r"\.?",
        r"(?P<day>00?)(?:st|nd|rd|th|\.)?(?: de |[-/ ])?" + _NAME + r"(?: de |, |[-/ ])?" + _YEAR,
        _NAME + r"[-/ ](?P<day>00?)(?:st|nd|rd|th)?(?:, ?|[-/ ])" + _YEAR,
        r"(?P<year>0000)[-/ ]" + _NAME + r"[-/ ](?P<day>00?)(?!0)",
        r"(?P<year>0000)(?P<month>00)(?P<day>00)(?=(?:00){0,3}(?![0.,]))",
        r"(?P<year>0000)[-/M]?(?P<month>00)$",
        r"(?P<month>00?)/(?P<year>0000)$",
        _NAME + r"[-/ ](?P<year>0000)$",
    )
]
_WEEKDAY = re.compile(r"[^\W\d_]{2,10}\.?,? ")
_AFTER_DATE = re.compile(r"T|,? +(?:- |at |klo |kl\.? )?|[_:,]|", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?P<hour>00?)(?P<mark>[AB])?(?P<by>[:h.])(?P<minute>00)"
    r"(?:[:.](?P<second_of>00)(?:[.,](?P<fraction>0)0*)?)?(?!0)",
    re.IGNORECASE,
)
_PACKED = re.compile(r"(?P<hour>00)(?P<minute>00)(?P<second_of>00)?(?!0)")
_BARE = re.compile(r"(?:(?P<ending>HE) ?|H|Hour )?(?P<hour>00?)(?!0)", re.IGNORECASE)
_SUFFIX = re.compile(
    r" ?(?:(?P<half>[AP])\.?M\b\.?|Uhr|h\b|(?P<mark>[ABX]\b|\*|\(?DST\)?))", re.IGNORECASE
)
_LABEL = re.compile(rf" ?[(\[]?(?P<label>{'|'.join(LABELS)})\b[)\]]?", re.IGNORECASE)
_OFFSET = re.compile(
    r" ?\(?(?:UTC|GMT)?(?P<sign>[-+\u2212])(?P<offset_hour>00?)(?::?(?P<offset_minute>00))?(?!0)\)?"
)
_ZONE_NAME = re.compile(r" ?\[?[A-Za-z]+/[A-Za-z_]+\]?| \([^\d()]+\)")
_DASH = re.compile(r" ?(?:[-\u2013\u2014~/]|to|bis|à) ?", re.IGNORECASE)


@dataclass
class Shape:
    """Where the fields of one moment stand in a cell, and what its letters say."""

    spans: dict[str, tuple[int, int]] = field(default_factory=dict)
    letters: dict[str, str] = field(default_factory=dict)
    end: "Shape | None" = None

    @property
    def dated(self) -> bool:
        """Whether there is a date."""
        return "year" in self.spans

    @property
    def timed(self) -> bool:
        """Whether there is a time of day."""
        return "hour" in self.spans

    def _take(self, pattern: re.Pattern[str], text: str, at: int) -> int:
        match = pattern.match(text, at)
        if match is None:
            return at
        for name, value in match.groupdict().items():
            if value and value[0] == "0":
                self.spans[name] = match.span(name)
            elif value:
                self.letters.setdefault(name, value.upper())
        return match.end()


def shape_of(cell: str) -> Shape | None:
    """The shape of a date, time or range; None for any other cell."""
    return parse_shape(cell.translate(ZEROS)) if len(cell) <= LONGEST else None


def is_date(cell: str) -> bool:
    """Whether a cell is a date, with or without a time."""
    shape = shape_of(cell)
    if shape is None or not shape.dated:
        return False
    # Not every number of eight digits is a date.
    packed = r"(19|20)\d\d(0[1-9]|1[012])(0[1-9]|[12]\d|3[01])"
    return not cell[:8].isdigit() or re.match(packed, cell) is not None


def is_unix_time(cell: str) -> bool:
    """Whether a cell looks like the seconds or milliseconds since 1970 of a day from 2001 on."""
    return re.fullmatch(r"[12]\d{9}(\d{3})?", cell, re.ASCII) is not None


@lru_cache(maxsize=20_000)
def parse_shape(text: str) -> Shape | None:
    """A moment or a range of two; None for any other text."""
    if "0" not in text or len(text) > LONGEST:
        return None
    text = re.sub(r"\s", " ", text)
    for offsets in (True, False):
        start, at = _moment(text, 0, offsets)
        if start.spans and at == len(text):
            return start
        if start.spans and (dash := _DASH.match(text, at)):
            start.end, at = _moment(text, dash.end(), True)
            if start.end.spans and at == len(text):
                return start
    return None


def _moment(text: str, at: int, offsets: bool) -> tuple[Shape, int]:
    shape, at = _date(text, at)
    begin = shape._take(_AFTER_DATE, text, at) if shape.dated else at
    for pattern in (_CLOCK, _PACKED, _BARE):
        if pattern is _PACKED and not shape.dated:
            continue
        after = shape._take(pattern, text, begin)
        if after > begin:
            break
    else:
        return shape, at
    if shape.dated and text[at:begin] == " - " and text[after : after + 1] in tuple("./-"):
        # The start of a range's second date, not an hour.
        return _date(text, 0)
    at = shape._take(_SUFFIX, text, after)
    if not shape.dated and pattern is _CLOCK and text[at : at + 1] == " ":
        date, after = _date(text, at + 1)
        if date.dated:
            shape, at = Shape(date.spans | shape.spans, shape.letters | date.letters), after
    # Without a date or seconds, 00:00-01:00 is a range and not an offset.
    dash_is_sign = offsets and shape.dated and ("second_of" in shape.spans or "T" in text[:begin])
    dash_is_sign = dash_is_sign or (shape.dated and text[at:].lstrip() == "-0000")
    if dash_is_sign or not text[at:].lstrip().startswith("-"):
        at = shape._take(_OFFSET, text, at)
    at = shape._take(_LABEL, text, at)
    if "sign" in shape.letters:
        at = shape._take(_ZONE_NAME, text, at)
    return shape, at


def _date(text: str, at: int) -> tuple[Shape, int]:
    weekday = _WEEKDAY.match(text, at)
    for begin in (at, weekday.end()) if weekday else (at,):
        for pattern in _DATES:
            shape = Shape()
            after = shape._take(pattern, text, begin)
            if after > begin and month_number(shape.letters.get("name", "jan")):
                return shape, after
    return Shape(), at

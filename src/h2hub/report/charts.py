"""Charts as plain data. plots.py draws them with plotly, and png.py with matplotlib."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle
from typing import Any, Literal

import numpy as np

# Colours that stay apart for colour-blind readers (Okabe and Ito 2008).
BLUE, ORANGE, GREEN, PINK, GREY = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#555555"
SKY, RED, PALE = "#56b4e9", "#d55e00", "#bbbbbb"
_SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, RED, "#f0e442", GREY, "#000000", PALE)


@dataclass(frozen=True)
class Trace:
    """Values `y` at places `x`, which are numbers or names. "joined" is a line with dots."""

    kind: Literal["line", "dots", "joined", "bars", "band"]
    x: Any
    y: Any
    name: str = ""
    colour: str = ""
    """If unset, the next in the panel."""
    low: Any = None
    """A band's lower edge, or where each bar starts."""
    step: Literal["", "mid", "post"] = ""
    """Whether a value holds around its place, or from it to the next."""
    width: float = 1.5
    dotted: bool = False
    size: Any = 6
    """The diameter of all dots, or of each."""
    error: Any = None
    labels: Sequence[str] = ()
    """For each point: printed in a PNG, and shown on pointing in the page."""


@dataclass(frozen=True)
class Panel:
    """Traces on one pair of axes."""

    x_title: str
    y_title: str
    traces: Sequence[Trace]
    title: str = ""
    stacked: bool = False
    horizontal: bool = False
    """Whether `x` runs down the side and `y` along the bottom."""
    log: bool = False
    """Whether `y` is logarithmic."""

    @property
    def names(self) -> list[str]:
        """The places along `x`, if they are names."""
        return list(dict.fromkeys(x for one in self.traces for x in one.x if isinstance(x, str)))

    @property
    def coloured(self) -> list[Trace]:
        """The traces, each with a colour."""
        turns = zip(self.traces, cycle(_SERIES))
        return [replace(trace, colour=trace.colour or colour) for trace, colour in turns]


@dataclass(frozen=True)
class Chart:
    """Panels in rows of `across`. Those of a single column share their `x`."""

    title: str
    note: str
    files: Sequence[str]
    """The results behind it."""
    panels: Sequence[Panel]
    across: int = 1
    unproven: bool = False
    """Whether it shows a solve that is not proven optimal."""
    by_hand: Callable[[Any], None] | None = None
    """Draws on the matplotlib figure what no panel can describe. Not for the page."""
    weeks: Mapping[str, int] = field(default_factory=dict)
    """The first hour of each week worth a look, by name, if `x` is the hour of a year. The page
    then shows daily means, and zooms to any week."""


def histogram(x_title: str, y_title: str, groups: Mapping[str, Any], bins: int = 25) -> Panel:
    """The counts of named groups of values, stacked in shared bins."""
    values = np.concatenate(list(groups.values()))
    edges = np.histogram_bin_edges(values[np.isfinite(values)], bins)
    middles = (edges[:-1] + edges[1:]) / 2
    bars = [Trace("bars", middles, np.histogram(v, edges)[0], name) for name, v in groups.items()]
    return Panel(x_title, y_title, bars, stacked=True)

"""Progress of long steps."""

import sys
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

T = TypeVar("T")


def progress(items: Iterable[T], what: str, total: int | None = None) -> Iterable[T]:
    """A bar once the step has taken a few seconds; redrawn seldom if it goes to a file."""
    interval = 0.5 if sys.stderr.isatty() else 10
    return tqdm(items, what, total, delay=3, mininterval=interval, leave=False)

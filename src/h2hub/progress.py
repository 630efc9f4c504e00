"""Progress of long steps, through the log."""

import logging
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
log = logging.getLogger(__name__)

_EVERY_SECONDS = 2


def progress(items: Iterable[T], what: str, total: int) -> Iterator[T]:
    """The items, with a line in the log every few seconds."""
    told = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - told > _EVERY_SECONDS:
            log.info("%s: %d of %d", what, done, total)
            told = time.monotonic()

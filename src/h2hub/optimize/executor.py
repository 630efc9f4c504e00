"""Share independent pieces of work among threads and MPI ranks."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np

from h2hub.errors import HubError

T = TypeVar("T")
R = TypeVar("R")
_pool = cache(ThreadPoolExecutor)


@dataclass(frozen=True)
class Executor:
    """Every rank makes the same calls and gets the same results, whatever the counts."""

    threads: int = 1
    comm: Any = None
    """An mpi4py communicator."""

    def each(self, work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """On this rank's threads. `work` must not itself use an Executor with threads."""
        return map(work, items) if self.threads == 1 else _pool(self.threads).map(work, items)

    def rows(self, work: Callable[[np.ndarray], np.ndarray], count: int) -> np.ndarray:
        """The rows of `work` for the indices below `count`. A failure is raised on all ranks."""
        mine = np.arange(count)
        if self.comm is not None:
            mine = np.array_split(mine, self.comm.size)[self.comm.rank]
        found: Any
        try:
            pieces = np.array_split(mine, max(min(self.threads, len(mine)), 1))
            found = np.concatenate(list(self.each(work, pieces))) if pieces[1:] else work(mine)
        except HubError as error:
            found = error
        parts = self._gather(found)
        if failure := next((part for part in parts if isinstance(part, HubError)), None):
            raise failure
        return np.concatenate(parts)

    def on_any_rank(self, condition: bool) -> bool:
        """Whether the condition holds anywhere, so that all ranks decide alike."""
        return any(self._gather(condition))

    def _gather(self, own: T) -> list[T]:
        return [own] if self.comm is None or self.comm.size == 1 else self.comm.allgather(own)


SERIAL = Executor()

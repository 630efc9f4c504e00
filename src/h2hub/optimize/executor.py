"""Share independent pieces of work among threads and MPI ranks."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
R = TypeVar("R")


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads)


@dataclass(frozen=True)
class Executor:
    """Every rank makes the same calls and gets the same results, whatever the counts."""

    threads: int = 1
    comm: Any = None
    """An mpi4py communicator."""

    def each(self, work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """On this rank's threads. `work` must not itself use a Executor with threads."""
        return map(work, items) if self.threads == 1 else _pool(self.threads).map(work, items)

    def rows(self, work: Callable[[np.ndarray], np.ndarray], count: int) -> np.ndarray:
        """The rows that `work` gives for the indices 0 to count - 1, in order."""
        mine = np.arange(count)
        if self.comm is not None:
            mine = np.array_split(mine, self.comm.size)[self.comm.rank]
        if self.threads == 1 or len(mine) < 2:
            found = work(mine)
        else:
            pieces = np.array_split(mine, min(self.threads, len(mine)))
            found = np.concatenate(list(self.each(work, pieces)))
        return found if self.comm is None else np.concatenate(self.comm.allgather(found))

    def on_any_rank(self, condition: bool) -> bool:
        if self.comm is None or self.comm.size == 1:
            return condition
        return any(self.comm.allgather(condition))


SERIAL = Executor()

"""The threads that this process may use, in the variable by which Snakemake limits each job."""

import os

_VARIABLE = "OMP_NUM_THREADS"
_OF_LINEAR_ALGEBRA = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def limit() -> int:
    """One, outside a job."""
    given = os.environ.get(_VARIABLE, "")
    return max(int(given), 1) if given.isdecimal() else 1


def environment(threads: int) -> dict[str, str]:
    """The variables that hold another process to so many."""
    return dict.fromkeys((_VARIABLE, *_OF_LINEAR_ALGEBRA), str(max(threads, 1)))


def hold_to(threads: int) -> None:
    """Set this process's limit."""
    os.environ.update(environment(threads))

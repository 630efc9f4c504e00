"""Build a linear program straight into arrays, with the arithmetic of `Hourly`.

For the many small programs of a backtest, where Pyomo would take longer than the solve.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from h2hub.optimize.highs import LinearProgram


@dataclass(frozen=True, eq=False)
class Linear:
    """A vector of linear expressions. One of length 1 stands for any length."""

    columns: np.ndarray
    """Expression x term, as are the factors."""
    factors: np.ndarray
    constant: np.ndarray
    __array_ufunc__ = None  # So that NumPy leaves `array * linear` to this class.

    def __len__(self) -> int:
        return len(self.constant)

    def __getitem__(self, at: Any) -> "Linear":
        at = [at] if isinstance(at, int) else at
        return Linear(self.columns[at], self.factors[at], self.constant[at])

    def sum(self) -> "Linear":
        """Of all its expressions."""
        terms = self.columns.reshape(1, -1), self.factors.reshape(1, -1)
        return Linear(*terms, self.constant.sum(keepdims=True))

    def at(self, values: np.ndarray) -> np.ndarray:
        """Its values, given those of all columns."""
        return (values[self.columns] * self.factors).sum(axis=1) + self.constant

    def _spread(self, length: int) -> "Linear":
        return self if len(self) == length else self[np.zeros(length, int)]

    def __add__(self, other: Any) -> "Linear":
        constant = self.constant + (other.constant if isinstance(other, Linear) else other)
        own = self._spread(len(constant))
        if not isinstance(other, Linear):
            return Linear(own.columns, own.factors, constant)
        other = other._spread(len(constant))
        columns = np.concatenate([own.columns, other.columns], axis=1)
        return Linear(columns, np.concatenate([own.factors, other.factors], axis=1), constant)

    def __mul__(self, factor: Any) -> "Linear":
        if not isinstance(factor, np.ndarray):
            terms = slice(None if factor else 0)
            return Linear(
                self.columns[:, terms], self.factors[:, terms] * factor, self.constant * factor
            )
        own = self._spread(len(factor))
        return Linear(own.columns, own.factors * factor[:, None], own.constant * factor)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Linear":
        return self * -1

    def __sub__(self, other: Any) -> "Linear":
        return self + -other

    def __rsub__(self, other: Any) -> "Linear":
        return -self + other

    def __truediv__(self, divisor: Any) -> "Linear":
        return self * (1 / divisor)

    def __le__(self, other: Any) -> "Rows":
        return Rows(self - other, -np.inf, 0)

    def __ge__(self, other: Any) -> "Rows":
        return Rows(self - other, 0, np.inf)

    def __eq__(self, other: Any) -> "Rows":  # type: ignore[override]
        return Rows(self - other, 0, 0)


class Rows(NamedTuple):
    """Expressions that must lie within bounds."""

    body: Linear
    low: float
    high: float


class Builder:
    """Collects variables and rows."""

    def __init__(self) -> None:
        self._bounds: list[np.ndarray] = []
        self._rows: list[Rows] = []
        self._count = 0

    def variables(self, count: int, low: Any = 0.0, high: Any = np.inf) -> Linear:
        """So many new ones."""
        self._bounds.append(bounds := np.empty((2, count)))
        bounds[0], bounds[1] = low, high
        self._count += count
        columns = np.arange(self._count - count, self._count)[:, None]
        return Linear(columns, np.ones((count, 1)), np.zeros(count))

    def require(self, *rows: Rows) -> None:
        """Add constraints."""
        self._rows += rows

    def distance(self, body: Linear) -> Linear:
        """The absolute values of expressions, if they are given a cost."""
        above, below = self.variables(len(body)), self.variables(len(body))
        self.require(body == above - below)
        return above + below

    def program(self, cost: Linear) -> LinearProgram:
        """The program that minimises the sum of `cost`."""
        bodies = [rows.body for rows in self._rows]
        lengths = [len(body) for body in bodies]
        terms = np.repeat([body.columns.shape[1] for body in bodies], lengths)
        factors = np.concatenate([body.factors.ravel() for body in bodies])
        columns = np.concatenate([body.columns.ravel() for body in bodies])
        shape = len(terms), self._count
        matrix = sparse.csr_array((factors, columns, np.r_[0, terms.cumsum()]), shape)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        sides = np.repeat([rows[1:] for rows in self._rows], lengths, axis=0).T
        sides = sides - np.concatenate([body.constant for body in bodies])
        costs = np.bincount(cost.columns.ravel(), cost.factors.ravel(), self._count)
        bounds = np.concatenate(self._bounds, axis=1)
        return LinearProgram(costs, matrix, bounds, sides, float(cost.constant.sum()))

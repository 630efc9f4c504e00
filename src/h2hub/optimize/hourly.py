"""Linear expressions over Pyomo variables for every hour at once, with NumPy's arithmetic.

Coefficients are summed as arrays, so a year's model builds in a fraction of the time.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn import generate_standard_repn


@dataclass(frozen=True, eq=False)
class Hourly:
    """`hourly[t]` and `hourly.sum()` are Pyomo expressions. Write it left of a Pyomo operand."""

    terms: dict[int, tuple[np.ndarray, np.ndarray]]
    """Variables and their coefficients by hour, under the identity of the variables."""
    constant: np.ndarray
    __array_ufunc__ = None  # So that NumPy leaves `array * hourly` to this class.

    @classmethod
    def of(cls, variables: Any) -> "Hourly":
        """From one variable for each hour."""
        own = np.fromiter(variables, object)
        return cls({id(own): (own, np.ones(len(own)))}, np.zeros(len(own)))

    def __len__(self) -> int:
        return len(self.constant)

    def __getitem__(self, at: Any) -> Any:
        if not isinstance(at, slice) and np.ndim(at) == 0:
            pairs = [(c[at].item(), v[at]) for v, c in self.terms.values()]
            return _linear(pairs, self.constant[at])
        terms = [(variables[at], factors[at]) for variables, factors in self.terms.values()]
        return Hourly({id(term[0]): term for term in terms}, self.constant[at])

    def sum(self) -> Any:
        """Over the hours."""
        pairs = [pair for v, c in self.terms.values() for pair in zip(c.tolist(), v, strict=True)]
        return _linear(pairs, self.constant.sum())

    def __add__(self, other: Any) -> "Hourly":
        if hasattr(other, "is_expression_type"):  # A size, the same in every hour.
            form, ones = generate_standard_repn(other), np.ones(len(self))
            pairs = zip(form.linear_vars, form.linear_coefs, strict=True)
            terms = {id(v): (np.fromiter([v] * len(self), object), c * ones) for v, c in pairs}
            other = Hourly(terms, form.constant * ones)
        if not isinstance(other, Hourly):
            return Hourly(self.terms, self.constant + other)
        terms = dict(self.terms)
        for key, (variables, factors) in other.terms.items():
            terms[key] = variables, factors + terms[key][1] if key in terms else factors
        return Hourly(terms, self.constant + other.constant)

    def __mul__(self, factor: Any) -> "Hourly":
        if isinstance(factor, Hourly) or hasattr(factor, "is_expression_type"):
            raise TypeError("a product of variables is not linear")
        terms = {key: (v, c * factor) for key, (v, c) in self.terms.items()}
        return Hourly(terms, self.constant * factor)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Hourly":
        return self * -1

    def __sub__(self, other: Any) -> "Hourly":
        return self + -other

    def __rsub__(self, other: Any) -> "Hourly":
        return -self + other

    def __truediv__(self, divisor: Any) -> "Hourly":
        return self * (1 / divisor)

    def __le__(self, other: Any) -> list[Any]:
        return [(None, body, side) for body, side in (self - other)._sides()]

    def __ge__(self, other: Any) -> list[Any]:
        return [(side, body, None) for body, side in (self - other)._sides()]

    def __eq__(self, other: Any) -> list[Any]:  # type: ignore[override]
        return (self - other)._sides()

    def _sides(self) -> list[Any]:
        pairs = (zip(c.tolist(), v, strict=True) for v, c in self.terms.values())
        bodies = map(_linear, zip(*pairs, strict=True))
        return list(zip(bodies, (-self.constant).tolist(), strict=True))


def _linear(pairs: Any, constant: float = 0.0) -> Any:
    terms = [MonomialTermExpression(pair) for pair in pairs if pair[0]]
    return LinearExpression([*terms, float(constant)] if constant else terms)

"""The solver, the risk measure and progressive hedging, which studies share."""

from typing import Literal

from pydantic import Field

from h2hub.config.base import Fraction, Number, Positive, Section, Whole


class Solver(Section):
    """The solver, and when it stops."""

    name: Literal["highs", "gurobi", "cplex", "xpress", "cbc", "glpk"] = "highs"
    """For `ef` and `ph`. Any but `highs` must be installed separately."""
    gap: Fraction = 1e-6
    """Stop when the cost is proven within this share of the optimum."""
    time_limit_seconds: Positive | None = None
    """For each solve. The best design so far is then reported with its gap."""


class Risk(Section):
    """How much the worst years count."""

    weight: Fraction = 0
    """Minimise (1 - weight) x expected cost + weight x CVaR."""
    level: Number = Field(default=0.9, gt=0, le=0.9999)
    """CVaR is the mean cost of the worst (1 - level) of years."""


class ProgressiveHedging(Section):
    """The settings of method `ph`."""

    max_iterations: Whole = Field(default=30, ge=1, le=10_000)
    """Most iterations."""
    rho: Positive = 0.1
    """Weight of the proximal term, as a share of each unit's annual cost."""

"""The budgeted robust counterpart of Bertsimas and Sim (2004).

Each uncertain term of a cost may move by a share of its largest swing, and the shares add up to at
most the budget. The worst such move is a small LP, whose dual joins the model that is minimised.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo


def add_protection(block: Any, swings: Sequence[Any], budget: float) -> Any:
    """Fill an empty block, and return what to add to the cost. At the optimum it is `worst_case`.

    A swing is a linear expression of either sign: a coefficient's deviation times its quantity.
    """
    if budget == 0:
        return 0.0
    add_adversary(block, swings)
    return protection(block, min(budget, len(swings)))


def add_adversary(block: Any, swings: Sequence[Any]) -> None:
    """The variables and constraints of the dual, which are the same for every budget."""
    terms = range(len(swings))
    block.swing = pyo.Var(terms)
    block.threshold = pyo.Var(domain=pyo.NonNegativeReals)
    block.excess = pyo.Var(terms, domain=pyo.NonNegativeReals)
    block.swing_is = pyo.Constraint(terms, rule=lambda b, term: b.swing[term] == swings[term])
    block.covered = pyo.Constraint(
        terms,
        (1, -1),
        rule=lambda b, term, sign: b.threshold + b.excess[term] >= sign * b.swing[term],
    )


def protection(block: Any, budget: Any) -> Any:
    """The dual's objective. The budget may be a mutable parameter."""
    return budget * block.threshold + sum(block.excess.values())


def worst_case(swings: np.ndarray, budget: float) -> float:
    """The most that the budget can add to the cost: the largest swings, the last one in part."""
    largest = np.sort(np.abs(swings))[::-1]
    return float(largest @ np.clip(budget - np.arange(len(largest)), 0, 1))


def violation_bound(budget: float, terms: int) -> float:
    """The chance that the protected cost is exceeded, if the terms move independently and
    symmetrically. It is the normal approximation to Bertsimas and Sim's bound."""
    if budget >= terms:
        return 0.0
    return math.erfc((budget - 1) / math.sqrt(2 * terms)) / 2


def violation_rate(swings: np.ndarray, allowance: float, moves: np.ndarray) -> float:
    """The share of the rows of `moves`, each term's from -1 to 1, that add more than allowed."""
    return float(np.mean(moves @ swings > allowance + 1e-12 * np.abs(swings).sum()))

"""The risk measure: a weighted sum of expected cost and conditional value at risk."""

import numpy as np

from h2hub.config.solver import Risk

NEUTRAL = Risk()


def tail_weights(costs: np.ndarray, probability: np.ndarray, level: float) -> np.ndarray:
    """The distribution of the costliest (1 - level) of probability."""
    order = np.argsort(-costs, kind="stable")
    taken = np.minimum(np.cumsum(probability[order]), 1 - level)
    weights = np.empty(len(costs))
    weights[order] = np.diff(taken, prepend=0) / (1 - level)
    return weights


def cvar(costs: np.ndarray, probability: np.ndarray, level: float) -> float:
    """The mean cost of the worst (1 - level) of probability."""
    return float(tail_weights(costs, probability, level) @ costs)


def value_at_risk(costs: np.ndarray, probability: np.ndarray, level: float) -> float:
    """The least cost among the worst (1 - level) of probability."""
    return float(costs[tail_weights(costs, probability, level) > 1e-12].min())


def risk_weights(costs: np.ndarray, probability: np.ndarray, risk: Risk) -> np.ndarray:
    """Weights that give the measure of `costs`, and at most the measure of any other costs."""
    if risk.weight == 0:
        return probability
    tail = tail_weights(costs, probability, risk.level)
    return (1 - risk.weight) * probability + risk.weight * tail


def measure(costs: np.ndarray, probability: np.ndarray, risk: Risk) -> float:
    """(1 - weight) x expected cost + weight x CVaR."""
    if np.isposinf(costs).any():
        return np.inf
    return float(risk_weights(costs, probability, risk) @ costs)

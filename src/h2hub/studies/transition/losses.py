"""A line's losses, as a square of its flow and as straight blocks. Flow is at mid-line."""

import math

import numpy as np

from h2hub.studies.transition.region import Line

BASE_MVA = 100


def mw_per_radian(line: Line) -> float:
    return BASE_MVA * line.reactance_pu / (line.resistance_pu**2 + line.reactance_pu**2)


def loss_per_mw2(line: Line) -> float:
    """Conductance x angle x angle, in terms of the flow."""
    conductance = BASE_MVA * line.resistance_pu / (line.resistance_pu**2 + line.reactance_pu**2)
    return conductance / mw_per_radian(line) ** 2


def most_flow_mw(line: Line, way: int) -> float:
    """The flow at which the sending end, with its half of the loss, meets the limit."""
    limit = line.limit_mw if way > 0 else line.reverse_limit_mw
    return 2 * limit / (1 + math.sqrt(1 + 2 * loss_per_mw2(line) * limit))


def blocks(line: Line, way: int, count: int) -> tuple[float, np.ndarray]:
    """The width of a block, and the loss per MW in each. `way` is 1 or -1."""
    width = most_flow_mw(line, way) / count
    return width, loss_per_mw2(line) * width * (2 * np.arange(count) + 1)


def loss_mw(line: Line, flow_mw: np.ndarray, count: int) -> np.ndarray:
    """With the blocks of one direction filled in order."""
    steps = np.linspace(0, 1, count + 1)
    points = np.r_[-most_flow_mw(line, -1) * steps[:0:-1], most_flow_mw(line, 1) * steps]
    loss: np.ndarray = np.interp(flow_mw, points, loss_per_mw2(line) * points**2)
    return loss

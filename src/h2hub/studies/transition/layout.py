"""Where to draw each zone."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

from h2hub.studies.transition.region import Region


def layout(region: Region) -> pd.DataFrame:
    """A schematic: zones a line apart stand about one unit apart. Coordinates, where given, set
    the bearings, since on a true map the zones of a city crowd each other."""
    count = len(region.zones)
    joined = np.zeros((count, count))
    for line in region.lines:
        joined[line.start, line.end] = 1
    hops = np.minimum(shortest_path(joined, directed=False), count)
    east = np.array([zone.longitude for zone in region.zones], float)
    north = np.array([zone.latitude for zone in region.zones], float)
    places = np.c_[east * np.cos(np.radians(north.mean())), north]
    mapped = bool(np.isfinite(places).all() and np.ptp(places, axis=0).any())
    if mapped:
        places -= places.mean(axis=0)
        start = places / np.abs(places).max() * hops.max() / 2
    else:
        centre = np.eye(count) - 1 / count
        sizes, axes = np.linalg.eigh(-centre @ hops**2 @ centre / 2)
        start = np.c_[axes * np.sqrt(np.abs(sizes)), np.zeros(count)][:, [count - 1, count - 2]]
    # Zones that start on one spot must be able to part.
    points = _relax(start + np.random.default_rng(0).normal(0, 0.01, start.shape), hops)
    if mapped:
        left, _, right = np.linalg.svd(points.T @ places)
        points = points @ left @ right
    return pd.DataFrame(
        {
            "zone": region.names,
            "x": points[:, 0].round(4),
            "y": points[:, 1].round(4),
            "longitude": east,
            "latitude": north,
        }
    )


def _relax(points: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Stress majorisation, with near pairs weighted most."""
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(60):
        apart = np.linalg.norm(points[:, None] - points, axis=2)
        pull = weights * wanted / np.maximum(apart, 1e-9)
        points = inverse @ (np.diag(pull.sum(axis=1)) - pull) @ points
    return points

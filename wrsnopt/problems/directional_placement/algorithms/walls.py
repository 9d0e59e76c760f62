"""The walls that can matter to each sensor, and points along them."""

import numpy as np
from scipy.spatial import KDTree

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.core.errors import InputError

MOST_NEAR_WALLS = 50_000_000


def walls_near(points: Floats, segments: Floats, reach: float) -> tuple[Ints, Ints]:
    """Where each point's part of the second array begins, and the segments within its reach."""
    owners, total = [np.zeros(0, dtype=np.int64)], 0
    tree = KDTree(points if len(segments) else points[:1])
    for start, end in segments[:, :4].reshape(-1, 2, 2):
        step = end - start
        near = np.array(
            tree.query_ball_point(start + step / 2, np.hypot(*step) / 2 + reach), np.int64
        )
        along = np.clip((points[near] - start) @ step / (step @ step), 0, 1)
        owners.append(near[np.hypot(*(points[near] - start - along[:, None] * step).T) <= reach])
        if (total := total + len(owners[-1])) > MOST_NEAR_WALLS:
            raise InputError(
                f"walls: there are over {MOST_NEAR_WALLS:,} pairs of a sensor and a segment within "
                "radius; simplify the walls, or split the area"
            )
    walls = np.repeat(np.arange(len(segments)), [len(each) for each in owners[1:]])
    order = np.argsort(sensors := np.concatenate(owners), kind="stable")
    return np.searchsorted(sensors[order], np.arange(len(points) + 1)), walls[order]


def points_along(segments: Floats, spacing: float) -> Floats:
    """With the ends of each segment."""
    rows = [
        np.linspace(start, end, 2 + min(1000, int(np.hypot(*(end - start)) / spacing)))
        for start, end in segments[:, :4].reshape(-1, 2, 2)
    ]
    return np.vstack([np.zeros((0, 2)), *rows])

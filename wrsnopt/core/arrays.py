"""Array types, and the step from records to arrays."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def positions(places: Iterable[Any]) -> Floats:
    """One row of x and y for each place."""
    return np.array([(place.x, place.y) for place in places], dtype=float).reshape(-1, 2)


def distances(these: Floats, those: Floats) -> Floats:
    """The distance from each of `these` (rows) to each of `those` (columns)."""
    flat = np.hypot(these[:, :1] - those[:, 0], these[:, 1:2] - those[:, 1])
    return np.hypot(flat, these[:, 2:] - those[:, 2]) if these.shape[1] > 2 else flat


def positions_in_space(places: Iterable[Any]) -> Floats:
    """One row of x, y and z for each place."""
    return np.array([(place.x, place.y, place.z) for place in places], dtype=float).reshape(-1, 3)

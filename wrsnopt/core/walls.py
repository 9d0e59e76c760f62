"""Walls, and the checkers' way to find the power that passes them."""

import itertools
import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, field_validator

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.core.memo import once_per_instance
from wrsnopt.core.record import Coordinate, NonNegative, Record
from wrsnopt.core.verdict import TOLERANCE

MOST_SEGMENTS = 100_000
_FEW_PAIRS = 20_000


class Wall(Record):
    """Each of its segments that the straight way crosses takes `loss_db` off the power."""

    points: tuple[tuple[Coordinate, Coordinate], ...]
    loss_db: NonNegative

    @field_validator("points")
    @classmethod
    def _has_length(cls, points: tuple[Any, ...]) -> tuple[Any, ...]:
        if len(set(points)) < 2:
            raise ValueError(
                "a wall needs at least two different points; add one, or remove the wall"
            )
        return points


def _not_too_many(walls: tuple[Wall, ...]) -> tuple[Wall, ...]:
    if (count := sum(len(wall.points) - 1 for wall in walls)) > MOST_SEGMENTS:
        raise ValueError(
            f"there are {count:,} segments, and the limit is {MOST_SEGMENTS:,}; simplify them"
        )
    return walls


Walls = Annotated[tuple[Wall, ...], AfterValidator(_not_too_many)]


def segments_of(walls: Sequence[Wall]) -> Floats:
    """Rows of x and y at both ends, the loss in dB, and the tolerance times the length."""
    rows = [
        (*p, *q, wall.loss_db, TOLERANCE * math.dist(p, q))
        for wall in walls
        for p, q in itertools.pairwise(wall.points)
        if p != q and wall.loss_db
    ]
    return np.array(rows, dtype=float).reshape(-1, 6)


@once_per_instance
def wall_segments(instance: Any) -> Floats:
    """`segments_of` its walls. The array is shared, so it must not be changed."""
    return segments_of(instance.walls)


def passing(segments: Floats, x: float, y: float, xs: Floats, ys: Floats) -> Floats:
    """The fraction of the power that is left on the way from a transmitter to each point.

    A wall does not block what stands on it.
    """
    if not len(segments):
        return np.ones(len(xs))
    points, walls = _pairs(segments, x, y, xs, ys)
    px, py, qx, qy, loss, margin = segments[walls].T
    bx, by = xs[points], ys[points]
    here, there = _side(px, py, qx, qy, x, y), _side(px, py, qx, qy, bx, by)
    is_between = (np.minimum(here, there) < -margin) & (np.maximum(here, there) > margin)
    is_met = (_side(x, y, bx, by, px, py) > 0) != (_side(x, y, bx, by, qx, qy) > 0)
    return 10 ** (-np.bincount(points, loss * (is_between & is_met), len(xs)) / 10)


def _side(ax: Any, ay: Any, bx: Any, by: Any, x: Any, y: Any) -> Floats:
    return (bx - ax) * (y - ay) - (by - ay) * (x - ax)


def _pairs(segments: Floats, x: float, y: float, xs: Floats, ys: Floats) -> tuple[Ints, Ints]:
    """The points and segments worth testing: those that lie in the same direction."""
    if len(xs) * len(segments) <= _FEW_PAIRS:
        return np.divmod(np.arange(len(xs) * len(segments)), len(segments))
    bearings = np.arctan2(ys - y, xs - x)
    order = np.argsort(bearings)
    twice = np.concatenate([bearings[order], bearings[order] + 2 * np.pi])
    low, high = np.sort(np.arctan2(segments[:, [1, 3]] - y, segments[:, [0, 2]] - x), axis=1).T
    low, high = np.where(high - low > np.pi, (high, low + 2 * np.pi), (low, high))
    turn = 2 * np.pi * (low < 1e-6 - np.pi)  # so that the padding does not fall off the start
    first, end = twice.searchsorted(low + turn - 1e-6), twice.searchsorted(high + turn + 1e-6)
    walls = np.repeat(np.arange(len(segments)), end - first)
    places = np.arange(len(walls)) - np.repeat(np.cumsum(end - first) - end, end - first)
    return order[places % len(xs)], walls

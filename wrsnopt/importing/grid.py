"""Candidate sites where the user has none: a square grid over the sensors' area."""

import math

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.errors import InputError
from wrsnopt.core.instance import MOST_PLACES


def round_spacing(points: Floats, count: int) -> float:
    """A round spacing that gives about `count` sites."""
    width, height = np.ptp(points, axis=0).tolist()
    rough = max(math.sqrt(width * height / count), max(width, height) / count)
    if rough < 1e-9:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(rough))
    steps = (float(f"{step * decade:.3g}") for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10))
    return min(steps, key=lambda spacing: abs(spacing - rough))


def grid(points: Floats, spacing: float) -> Floats:
    """Centred on the points' bounding box, and reaching its edges."""
    low, high = points.min(axis=0), points.max(axis=0)
    gaps = np.ceil((high - low) / spacing - 1e-9)
    if (count := math.prod((gaps + 1).tolist())) > MOST_PLACES:
        raise InputError(
            f"spacing: {spacing:g} m makes {count:.3g} sites, and the limit is {MOST_PLACES:,}; "
            "widen it"
        )
    xs, ys = (
        (low[axis] + high[axis]) / 2 + spacing * (np.arange(gaps[axis] + 1) - gaps[axis] / 2)
        for axis in (0, 1)
    )
    sites = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
    return sites.round(6 - math.floor(math.log10(spacing))) + 0.0


def cells_along(lines: list[Floats], spacing: float) -> Floats:
    """The points of a grid that are nearest to the lines, which are sampled once in each cell."""
    starts = np.vstack(lines)
    steps = np.vstack([np.diff(line, axis=0, append=line[-1:]) for line in lines])
    counts = 1 + np.hypot(*steps.T) // spacing
    if counts.sum() > len(starts) + 20 * MOST_PLACES:
        raise InputError(f"spacing: {spacing:g} m is too fine for such long tracks; widen it")
    segment = np.repeat(np.arange(len(starts)), counts.astype(np.int64))
    fractions = (np.arange(len(segment)) - np.searchsorted(segment, segment)) / counts[segment]
    cells = np.round((starts[segment] + fractions[:, None] * steps[segment]) / spacing)
    distinct = np.unique(cells[:, 1] + 1j * cells[:, 0])
    points = spacing * np.column_stack([distinct.imag, distinct.real])
    return points.round(6 - math.floor(math.log10(spacing))) + 0.0

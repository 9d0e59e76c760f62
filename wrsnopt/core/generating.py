"""What the generators of all problems share."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from wrsnopt.core.arrays import Floats
from wrsnopt.core.instance import MOST_PLACES
from wrsnopt.core.record import Count

PlaceCount = Annotated[Count, Field(le=MOST_PLACES)]


def scatter(
    rng: np.random.Generator, prefix: str, count: int, side: float, corner: float = 0.0
) -> list[dict[str, Any]]:
    """Places uniform on a square."""
    points = rounded(corner + side * rng.random((count, 2)), side).tolist()
    return [{"id": f"{prefix}{k}", "x": x, "y": y} for k, (x, y) in enumerate(points, 1)]


def rounded(values: Floats, scale: float) -> Floats:
    """To about a millionth of `scale`, which keeps files short."""
    return np.round(values, 5 - math.floor(math.log10(scale)))

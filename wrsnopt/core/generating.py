"""What the generators of all problems share."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from wrsnopt.core.instance import MOST_PLACES
from wrsnopt.core.record import Count

PlaceCount = Annotated[Count, Field(le=MOST_PLACES)]


def scatter(
    rng: np.random.Generator, prefix: str, count: int, side: float, corner: float = 0.0
) -> list[dict[str, Any]]:
    """Places uniform on a square, rounded to about a millionth of its side for short files."""
    points = corner + side * rng.random((count, 2))
    rounded = np.round(points, 5 - math.floor(math.log10(side))).tolist()
    return [{"id": f"{prefix}{k}", "x": x, "y": y} for k, (x, y) in enumerate(rounded, 1)]

"""The quickest ways in a matrix of travel times."""

import numpy as np
from numpy.typing import NDArray

from wrsnopt.core.arrays import Floats
from wrsnopt.jit.kernels import kernel


@kernel
def take_shortcuts(seconds: Floats, via: NDArray[np.int32]) -> None:
    """Floyd and Warshall's algorithm, by way of any place but the last. Gains within rounding are not worth a stop."""
    for middle in range(len(seconds) - 1):
        onward = seconds[middle]
        for origin in range(len(seconds)):
            first, row, turns = seconds[origin, middle], seconds[origin], via[origin]
            for goal in range(len(row)):
                if first + onward[goal] < row[goal] * (1 - 1e-12):
                    row[goal], turns[goal] = first + onward[goal], middle
